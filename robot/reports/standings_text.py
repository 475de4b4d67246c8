"""Standings and conditions for a place in words: their rules, tables, teams and awards."""

from collections.abc import Iterator

from msgspec.structs import replace

from robot.contests import Contest
from robot.contests.rulebook.contest import in_language
from robot.contests.rulebook.regions import region_name
from robot.contests.rulebook.schema import CategoryFilter, PlaceCondition, Standing
from robot.judging import Result, Results
from robot.judging.awards import GivenAward
from robot.judging.results import TableId, UnmetCondition
from robot.judging.standing_tables import is_of_the_entry, overlay_problems
from robot.judging.suspicions import Suspicion
from robot.reports.scoring_text import condition_in_words, side_words
from robot.reports.texts import Texts


def standing_title(contest: Contest, name: str, say: Texts) -> str:
    """Return the title of the standing with this name, or the name if it has none."""
    return in_language(standing_named(contest, name).title, say.language) or name


def table_title(contest: Contest, table: TableId | None, say: Texts) -> str:
    """Return a table's title, such as "Youth: low power", or "" for no table."""
    if table is None:
        return ""
    per = zip(standing_named(contest, table.standing).per, table.values, strict=True)
    values = ", ".join(filter(None, (_table_value_in_words(contest, *pair, say) for pair in per)))
    title = standing_title(contest, table.standing, say)
    return f"{title}: {values}" if values else title


def team_name(contest: Contest, grouping: str, value: str, say: Texts) -> str:
    """Return the name of a club, a region or the like. `grouping` is a standing's `team`."""
    if contest.traits.needs_exchange(grouping):
        return value  # The rules have given the name to a field of their own.
    if grouping == "region":
        return region_name(value, say.language)
    if grouping == "district":
        return say.word("within", value)
    if grouping in ("country", "entity"):
        place = contest.countries.by_prefix.get(value.upper())
        # A starred entry, such as Sicily, carries its parent's name.
        if place and place.prefix != place.country:
            return f"{place.name} ({value})"
        return place.name if place else value
    return say.word(grouping, value) if grouping == "continent" else value


def awarded_team(award: GivenAward, say: Texts) -> str:
    """Return the name of the team that earned the award, or "" if a station did."""
    contest = award.result.claimed.contest
    grouping = standing_named(contest, award.table.standing).team if award.table else None
    return team_name(contest, grouping, award.row.name, say) if grouping and award.row else ""


def award_table(award: GivenAward, say: Texts) -> str:
    """Return where an award was earned, such as "Regions: Moscow", or "" for a plain category."""
    title = table_title(award.result.claimed.contest, award.table, say)
    team = awarded_team(award, say)
    return f"{title}: {team}" if team else title


def unmet_sentences(result: Result, say: Texts) -> Iterator[str]:
    """Yield what the entrant is told of each unmet condition for a place or an overlay."""
    yield from map(say.problem, overlay_problems(result))
    for unmet in result.unsettled:
        key = "standings.may-lose" if unmet.rule.judges_decide else "standings.no-place"
        yield say(key, fault=unmet_in_words(unmet, say))


def unmet_suspicions(results: Results, say: Texts) -> Iterator[Suspicion]:
    """Yield each condition for a place that a log does not meet, for the judges to decide on."""
    for result in results.entrants:
        for unmet in result.unsettled:
            values: dict[str, object] = {"fault": unmet_in_words(unmet, say)}
            if unmet.rule.judges_decide:
                offers = {"disqualify": "", "admit": ""}
                yield Suspicion("may-lose-place", result.callsign, values, offers)
            else:
                yield Suspicion("lost-place", result.callsign, values, {"admit": ""})


def unmet_in_words(unmet: UnmetCondition, say: Texts) -> str:
    """Return what a log lacks for a place, with its figures."""
    return say(
        f"unmet.{unmet.code}",
        count=unmet.found,
        total=unmet.total,
        limit=f"{unmet.limit:g}",
        which=_which_qsos_in_words(unmet.rule, say),
    )


def standing_sentences(contest: Contest, say: Texts) -> Iterator[str]:
    """Yield each of the contest's standings in plain words."""
    some_are_apart = False
    for standing in contest.rules.standings:
        conditions = list(_who_phrases(standing, say))
        # A station is ranked apart only once, by the first standing that takes it.
        if standing.apart and some_are_apart:
            conditions.append(
                say("standing-rules.not-above" if conditions else "standing-rules.others")
            )
        some_are_apart |= standing.apart
        who = "; ".join(conditions) or say("standing-rules.everyone")
        title = standing_title(contest, standing.name, say)
        yield " ".join(
            [say("standing-rules.who", title=title, who=who), *_how_phrases(contest, standing, say)]
        )


def place_condition_sentences(contest: Contest, say: Texts) -> Iterator[str]:
    """Yield each of the contest's conditions for a place in plain words."""
    for rule in contest.rules.place_conditions:
        limits = {
            "few-qsos": rule.min_qsos,
            "many-lost-with-no-log" if rule.with_no_log else "many-lost": rule.max_lost_percent,
            "bad-serials": rule.max_bad_serials_percent,
        }
        whose = [*side_words(rule.mine, "mine", say)]
        if rule.categories:
            whose.append(say("condition.categories", values=", ".join(rule.categories)))
        for name, limit in limits.items():
            if limit is None:
                continue
            fault = say(
                f"place-rules.{name}", limit=f"{limit:g}", which=_which_qsos_in_words(rule, say)
            )
            key = "place-rules.may-lose" if rule.judges_decide else "place-rules.loses"
            sentence = say(key, fault=fault)
            if whose:
                sentence = say("rules.only-if", sentence=sentence, what=say.all_of(whose))
            yield sentence


def standing_named(contest: Contest, name: str) -> Standing:
    """Return the rules of the standing with this name."""
    return next(standing for standing in contest.rules.standings if standing.name == name)


def _table_value_in_words(contest: Contest, name: str, value: str, say: Texts) -> str:
    """Return the name of the category, class, region or the like that a table is for."""
    if name == "category":
        return contest.category_title(value, say.language)
    if name in contest.rules.divisions:
        titles = (part.title for part in contest.rules.divisions[name] if part.code == value)
        return in_language(next(titles, {}), say.language) or value
    return team_name(contest, name, value, say)


def _which_qsos_in_words(rule: PlaceCondition, say: Texts) -> str:
    what = condition_in_words(replace(rule, mine={}, categories=()), say)
    return f" ({what})" if what else ""


def _category_phrases(wanted: CategoryFilter, say: Texts) -> list[str]:
    operators = [say(f"standing-rules.{wanted.operators}")] if wanted.operators else []
    return [*operators, *wanted.categories]


def _who_phrases(standing: Standing, say: Texts) -> Iterator[str]:
    """Yield the phrases that say who is in a standing."""
    if kinds := _category_phrases(standing, say):
        yield ", ".join(kinds)
    yield from side_words(standing.mine, "mine", say)
    if standing.overlay:
        yield say("standing-rules.overlay", word=standing.overlay[0].rstrip("*"))
    if standing.max_age:
        yield say("standing-rules.max-age", age=standing.max_age)


def _how_phrases(contest: Contest, standing: Standing, say: Texts) -> Iterator[str]:
    """Yield the phrases that say how a standing is grouped and added up."""

    def grouping(name: str) -> str:
        return say.sentences.get(f"grouping.{name}") or say.word("field", name)

    if standing.apart:
        yield say("standing-rules.apart")
    if standing.per:
        yield say("standing-rules.per", names=say.all_of(map(grouping, standing.per)))
    if standing.operating_hours:
        yield say("standing-rules.hours", hours=standing.operating_hours)
    if not standing.team:
        return
    yield say("standing-rules.team", name=grouping(standing.team))
    if is_of_the_entry(contest, standing.team) and standing.team == "club":
        yield say("standing-rules.club")
    parts = []
    for part in standing.best:
        best = say(f"standing-rules.best-{standing.sum}", count=part.count)
        kinds = _category_phrases(part, say)
        parts.append(f"{best} ({', '.join(kinds)})" if kinds else best)
    what = " + ".join(parts) or say("standing-rules.all-scores")
    yield say(f"standing-rules.sum-{standing.sum}", what=what)
    if standing.min_members > 1:
        yield say("standing-rules.min-members", count=standing.min_members)
