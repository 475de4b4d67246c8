"""A contest's rules in plain words, made from its rules file."""

from collections.abc import Iterable, Iterator
from datetime import date

from robot.common.text import capitalized
from robot.contests import Contest, Edition
from robot.contests.rulebook.schema import Award, Calendar, Category, Field, Repeats, Rules
from robot.logs.times import to_datetime
from robot.reports.sample_log import SAMPLE_CALL, sample_log
from robot.reports.scoring_text import (
    condition_in_words,
    counting_sentences,
    definitions,
    points_sentences,
    scopes,
    side_words,
    worth,
)
from robot.reports.season import describe_season
from robot.reports.standings_text import (
    place_condition_sentences,
    standing_sentences,
    standing_title,
)
from robot.reports.texts import Texts

__all__ = ["SAMPLE_CALL", "describe", "sample_log"]


def describe(contest: Contest, edition: Edition, say: Texts) -> dict[str, list[str]]:
    """Return sentences under their headings."""
    rules = contest.rules
    sections = {
        "organizer": _organizer(contest, say),
        "when": [*describe_series(contest, edition, say), *_when(rules, edition, say)],
        "exchange": _exchange_sentences(contest, say),
        "scoring": _scoring_sentences(rules, edition, say),
        "listeners": _listener_sentences(rules, say),
        "categories": (_category_sentence(contest, c, edition, say) for c in rules.categories),
        "letter": _demand_sentences(contest, say),
        "judging": [*_judging_sentences(rules, say), *place_condition_sentences(contest, say)],
        "standings": standing_sentences(contest, say),
        "awards": (_award_sentence(contest, award, say) for award in rules.awards),
    }
    listed = {say(f"rules.{name}"): list(sentences) for name, sentences in sections.items()}
    return {heading: sentences for heading, sentences in listed.items() if sentences}


def _organizer(contest: Contest, say: Texts) -> Iterator[str]:
    if name := contest.organizer(say.language):
        yield name
    for key in ("email", "address", "site"):
        if contact := getattr(contest.rules.organizer, key):
            yield say(f"rules.{key}", contact=contact)


def describe_series(contest: Contest, edition: Edition, say: Texts) -> Iterator[str]:
    """Yield sentences on when a series is held, and none for a contest held once a year."""
    rules, year = contest.rules, edition.year
    if not rules.is_series:
        return
    if rules.calendar and rules.calendar.every != "year":
        yield from _calendar_phrases(rules.calendar, year, say)
        if listed := [e.first_day for e in rules.editions if e.first_day.year == year]:
            yield say("series.also", year=year, days=_days(listed, say))
    else:
        days = (held.starts_at.date() for held in contest.editions.in_year(year))
        yield say("series.listed", year=year, days=_days(days, say))
    yield say("series.one-log-each")
    if rules.season:
        yield from describe_season(rules.season, say)
    yield say("series.shown", edition=edition.id)


def _calendar_phrases(calendar: Calendar, year: int, say: Texts) -> Iterator[str]:
    """Yield the phrases that say on which days a series is held."""
    weekday = say.word("weekday", calendar.weekday or "")
    if calendar.every == "week":
        yield say("series.week", weekday=weekday)
    elif calendar.day:
        yield say("series.month-day", day=calendar.day)
    else:
        yield say("series.month-weekday", nth=say(f"nth.{calendar.nth}"), weekday=weekday)
    if calendar.full_weekend:
        yield say("series.full-weekend")
    if calendar.days_after:
        yield say("series.days-after", count=calendar.days_after)
    if calendar.months:
        names = say("series.month-names").split()
        yield say("series.months", months=", ".join(names[m - 1] for m in calendar.months))
    if calendar.first_day:
        yield say("series.first-day", day=say.day(calendar.first_day))
    if calendar.last_day:
        yield say("series.last-day", day=say.day(calendar.last_day))
    if skipped := [day for day in calendar.skip if day.year >= year]:
        yield say("series.skip", days=", ".join(map(str, sorted(skipped))))


def _days(days: Iterable[date], say: Texts) -> str:
    """Return days of one year in words, such as "3 March, 10 March"."""
    months = say("common.months").split()
    return ", ".join(f"{day.day} {months[day.month - 1]}" for day in sorted(days))


def _when(rules: Rules, edition: Edition, say: Texts) -> Iterator[str]:
    """Yield the sentences on the contest's times, deadline, bands, modes and who may enter."""

    def span(start: int, end: int) -> dict[str, str]:
        return {"start": say.moment(to_datetime(start)), "last": say.moment(to_datetime(end - 1))}

    yield say("rules.period", **span(edition.start, edition.end))
    for number, (minutes, period) in enumerate(zip(edition.periods, rules.periods, strict=True), 1):
        only = [*map(say.band, period.bands), *(say.word("within", m) for m in period.modes)]
        part = say("rules.part", number=number, **span(minutes.start, minutes.stop))
        yield ", ".join([part, *only]) + "."
    yield say("rules.deadline", day=say.day(edition.deadline))
    yield say("rules.bands", bands=", ".join(map(say.band, rules.bands)))
    yield say("rules.modes", modes=", ".join(say.word("within", mode) for mode in rules.modes))
    if rules.segments:
        segments = ", ".join(f"{s.low:.10g}–{s.high:.10g}" for s in rules.segments)
        yield say("rules.segments", segments=segments)
    if rules.window_hours:
        yield say("rules.window", hours=rules.window_hours)
    if rules.entrants_from:
        yield say("rules.entrants-from", prefixes=", ".join(rules.entrants_from))


def _exchange_sentences(contest: Contest, say: Texts) -> Iterator[str]:
    """Yield the sentences that say what stations send."""
    rules = contest.rules
    columns = (
        say.any_of(_field_phrase(f, say) for f in column) for column in contest.exchange.columns
    )
    yield capitalized("; ".join(columns)) + "."
    for field in rules.exchange:
        name = say.word("field", field.name)
        if what := condition_in_words(field, say):
            yield say("rules.required", field=name, what=what)
        if field.spellings:
            pairs = ", ".join(f"{other} = {usual}" for other, usual in field.spellings.items())
            yield say("rules.spellings", field=name, pairs=pairs)
    if rules.sample_exchanges:
        yield say("rules.example", example=rules.sample_exchanges[0])
    if rules.chain:
        yield say("rules.chain")
    for kind in rules.kinds:
        values = " / ".join(kind.values) or f"{kind.min or 0}–{kind.max or '…'}"
        names = {"kind": say.word("kind", kind.name), "field": say.word("field", kind.field)}
        yield capitalized(say("rules.kind", values=values, **names))


def _field_phrase(field: Field, say: Texts) -> str:
    """Return a field's name, with its values, length or range in brackets."""
    notes = [" / ".join(field.values)] if field.values else []
    if field.length and field.shortest in (None, field.length):
        notes.append(say("rules.length", length=field.length))
    notes += [say("rules.shape", shape=field.shape)] if field.shape else []
    notes += [f"{field.min or 0}–{field.max}"] if field.max else []
    notes += [say("rules.optional")] if field.optional else []
    return say.word("field", field.name) + (f" ({', '.join(notes)})" if notes else "")


def _scoring_sentences(rules: Rules, edition: Edition, say: Texts) -> Iterator[str]:
    """Yield the sentences on points, multipliers, repeats and band changes."""
    yield from definitions(rules, say)
    if ways := [condition_in_words(way, say) for way in rules.eligible]:
        yield say("rules.eligible", what=f"; {say('rules.or')} ".join(ways))
    if len(rules.points) > 2:
        yield say("rules.first-fits")
    yield from points_sentences(rules.points, rules, say)
    for call, points in edition.special_stations.items():
        yield worth(call, say("rules.amount", points=points), say)
    yield from counting_sentences(rules, say)
    yield from _repeat_sentences(rules.repeats, say)
    if rules.band_changes is not None:
        yield say("rules.band-changes", count=rules.band_changes)


def _repeat_sentences(repeats: Repeats, say: Texts) -> Iterator[str]:
    """Yield the sentences that say when a station may be worked again."""
    if repeats.once_per is not None:
        yield say("rules.once", scopes=scopes(say, repeats.once_per))
    if repeats.round_minutes:
        yield say("rules.round", minutes=repeats.round_minutes)
    if repeats.gap_minutes:
        apart = scopes(say, repeats.gap_per or ["anywhere"])
        yield say("rules.gap", minutes=repeats.gap_minutes, scopes=apart)
    if repeats.portable_is_same:
        yield say("rules.portable-is-same")


def _listener_sentences(rules: Rules, say: Texts) -> Iterator[str]:
    """Yield the sentences on listeners' logs, if the contest takes any."""
    listeners, clauses = rules.listeners, rules.listeners.points or rules.points
    if any(category.operators == "listener" for category in rules.categories):
        yield say("rules.listener-line" if listeners.both_callsigns else "rules.listener-line-one")
        yield from points_sentences(clauses, rules, say)
        yield from _repeat_sentences(listeners.repeats or rules.repeats, say)
        if listeners.credit_only:
            kind = say.word("kind", listeners.credit_only)
            yield capitalized(say("rules.credit-only", kind=kind)) + "."
        if any(clause.plus_distance for clause in clauses):
            yield say("rules.listener-square")


def _category_sentence(contest: Contest, category: Category, edition: Edition, say: Texts) -> str:
    """Return the sentence that says who enters a category, and under what limits."""
    title = contest.category_title(category.code, say.language)
    notes = [title if category.title else say(f"rules.{category.operators}")]
    if category.team:
        notes.append(say("rules.team", size="–".join(map(str, dict.fromkeys(category.team)))))
    if category.max_age:
        notes.append(say("rules.born", year=edition.year - category.max_age))
    notes += [say("rules.licence", licence=category.licence)] if category.licence else []
    notes += [f"LOCATION: {category.locations[0]}"] if category.locations else []
    notes += side_words(category.mine, "mine", say)
    if not category.title:
        notes += [say.word("kind", category.sends)] if category.sends else []
        notes += [word for word in category.words[:1] if len(notes) == 1 and "*" not in word]
    return f"{category.code}: {'; '.join([*notes, *_limit_phrases(category, say)])}."


def _limit_phrases(category: Category, say: Texts) -> Iterator[str]:
    """Yield a phrase for each limit on a category's bands, modes and hours."""
    only = [
        *map(say.band, category.bands),
        *filter(None, [say.word("within", category.mode or "")]),
    ]
    if only:
        yield say("rules.only", what=", ".join(only))
    if category.best_bands:
        yield say("rules.best-bands", count=category.best_bands)
    if category.credit_only:
        yield say("rules.credit-only", kind=say.word("kind", category.credit_only))
    if hours := category.operating_hours:
        yield say("rules.operating-hours", hours=hours, minutes=category.break_minutes)
    if category.band_changes is not None:
        yield say("rules.own-band-changes", count=category.band_changes)
    if category.hourly_band_changes is not None:
        yield say("rules.hourly-changes", count=category.hourly_band_changes)
    if minutes := category.minutes_on_band:
        yield say("rules.mode-stay" if category.stay_in_mode else "rules.band-stay", count=minutes)
    if category.multiplier_band:
        yield say("rules.multiplier-band")
    if category.warn_only:
        yield say("rules.warn-only")


def _demand_sentences(contest: Contest, say: Texts) -> Iterator[str]:
    """Yield the sentences on the subject, the file and the header that a log must have."""
    demands = contest.rules.demands
    subject = f"{contest.code} {SAMPLE_CALL}"
    yield say("rules.subject-demanded" if demands.subject else "rules.subject", subject=subject)
    for name in ("attachment", "text_file", "callsign_filename", "joined_exchange"):
        if getattr(demands, name):
            yield say(f"rules.{name}")
    if demands.headers:
        key = "rules.russian-headers" if demands.russian_headers else "rules.headers"
        yield say(key, tags=", ".join(demands.headers))
    if contest.rules.paper_table:
        yield say("rules.paper-table")


def _judging_sentences(rules: Rules, say: Texts) -> Iterator[str]:
    """Yield the sentences on the cross-check, penalties and ties."""
    check = rules.cross_check
    yield say("rules.tolerance", minutes=check.tolerance_minutes)
    yield from (say(f"rules.void-{what}") for what in check.void_both or ["own"])
    if check.busted_exchange_points:
        yield say("rules.partial", points=check.busted_exchange_points)
    for fault, times in check.penalties.items():
        yield say("rules.penalty", fault=say(f"fined.{fault}"), times=times)
    if check.no_log == "count" and check.no_log_min_logs:
        yield say("rules.no-log-often", logs=check.no_log_min_logs)
    else:
        yield say(f"rules.no-log-{check.no_log}")
    if check.no_log_points is not None:
        yield worth(say("rules.without-log"), say("rules.amount", points=check.no_log_points), say)
    yield from (say(f"tie-break.{name}") for name in check.tie_break)


def _award_sentence(contest: Contest, award: Award, say: Texts) -> str:
    """Return the sentence that says who gets an award."""
    first, last = award.places or (0, 0)
    places = "everyone" if not first else "place" if first == last else "places"
    notes = [say(f"awarded.{places}", first=first, last=last), say(f"awarded.{award.within}")]
    if not first and award.within == "category":
        notes.pop()
    if award.standing:
        notes[1:] = [say("awarded.standing", title=standing_title(contest, award.standing, say))]
    if award.categories:
        notes.append(f"({', '.join(award.categories)})")
    sentence = f"{capitalized(say.word('award', award.award))} — {' '.join(notes)}"
    if award.min_entrants:
        sentence += f", {say('awarded.least', count=award.min_entrants)}"
    if award.participation_from:
        sentence += f"; {say('awarded.participation', first=award.participation_from)}"
    return f"{sentence}." if award.to == "station" else f"{sentence}; {say(f'awarded.{award.to}')}."
