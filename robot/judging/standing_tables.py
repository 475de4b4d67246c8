"""The `[[standings]]` of the rules: who is in one, how they are grouped, and each group's result.

A standing makes one table, or one for each value of its `per`. A row is a station, or with `team`
all the stations that share a club, a region or the like.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from robot.contests import Contest
from robot.contests.rulebook.exchange import NO_EXCHANGE
from robot.contests.rulebook.regions import FOREIGN, REGIONS
from robot.contests.rulebook.schema import OF_THE_ENTRY, BestResults, CategoryFilter, Standing
from robot.contests.rulebook.subcategories import Subcategory, fits_filter
from robot.contests.scoring.categories import has_any_word
from robot.contests.scoring.category_checks import check_overlays, why_not_in
from robot.judging.results import (
    Member,
    Result,
    StandingRow,
    StandingTable,
    TableId,
    places,
    places_by,
)
from robot.logs import Problem
from robot.logs.callsigns import to_latin

ScoreIn = Callable[[Result, Standing], int]
"""Returns a station's score in a standing, which may count only some hours of its log."""


def set_apart(entrants: Sequence[Result], contest: Contest) -> None:
    """Give each station the first standing with `apart` that it is in, if there is one."""
    for standing in contest.rules.standings:
        if standing.apart:
            left = [result for result in entrants if result.among is None]
            for table, group in _split_into_tables(standing, stations_in(standing, left)).items():
                for result in group:
                    result.among = table


def make_tables(
    entrants: Sequence[Result], contest: Contest, score_in: ScoreIn
) -> list[StandingTable]:
    """Return the tables that stand beside the categories' own, in the order of the rules."""
    ranked = [result for result in entrants if result.is_ranked]
    tables = []
    for standing in contest.rules.standings:
        if standing.apart:
            continue
        groups = _split_into_tables(standing, stations_in(standing, ranked))
        for table in sorted(groups, key=lambda t: list(map(contest.category_order, t.values))):
            scores = {result.callsign: score_in(result, standing) for result in groups[table]}
            if rows := _rows(standing, groups[table], scores):
                tables.append(StandingTable(table, standing, rows))
    return tables


def stations_in(standing: Standing, entrants: Iterable[Result]) -> list[Result]:
    """Return the stations that meet all of the standing's conditions."""
    return [
        result
        for result in entrants
        if result.category_rules
        and result.claimed.terms
        and (not standing.overlay or has_any_word(_overlays_asked(result), standing.overlay))
        and not why_not_in(standing, result.claimed.terms, result.claimed.operators)
    ]


def overlay_problems(result: Result) -> list[Problem]:
    """Return a warning for each overlay that a station is entered in, and does not fit."""
    log = result.claimed
    if log.terms is None:
        return []
    return list(check_overlays(_overlays_asked(result), log.terms, log.operators))


def _overlays_asked(result: Result) -> str:
    return result.decided("overlay") or result.claimed.category_text


def group_value(result: Result, name: str) -> str | None:
    """Return a station's value for a name in `team` or `per`, or None if it is not known."""
    contest = result.claimed.contest
    if is_of_the_entry(contest, name):
        return (result.club if name == "club" else result.district) or None
    if is_a_region(contest, name) and (decided := result.decided("region")):
        return to_latin(decided)
    sent = result.claimed.terms.usual_sent if result.claimed.terms else NO_EXCHANGE
    value = contest.traits.reader(name)(result.callsign, sent)
    return None if value is None else str(value)


def is_of_the_entry(contest: Contest, name: str) -> bool:
    """Return True for `club` and `district`, unless the rules give the name to a field."""
    return name in OF_THE_ENTRY and not contest.traits.needs_exchange(name)


def is_a_region(contest: Contest, name: str) -> bool:
    """Return True for `region`, and for a field of the exchange by which teams are made."""
    teams = [standing.team for standing in contest.rules.standings]
    return name == "region" or (name in teams and name in contest.exchange.index)


def is_region_code(contest: Contest, text: str) -> bool:
    """Return True if the judges may give this as a station's region."""
    fields = [field for field in contest.rules.exchange if is_a_region(contest, field.name)]
    code = to_latin(text)
    if not fields:
        return code in REGIONS
    return any(code in field.values or (code and not field.values) for field in fields)


def table_value(result: Result, name: str) -> str | None:
    """Return a station's value for a name in `per`, which may also be about its category."""
    if name == "category":
        return result.category
    if name in result.claimed.contest.rules.divisions:
        category = result.category_rules
        return category.classes.get(name, "") if isinstance(category, Subcategory) else ""
    return group_value(result, name)


def _passes(wanted: CategoryFilter, result: Result) -> bool:
    """Return True if the filter takes the category of this station."""
    return result.category_rules is not None and fits_filter(result.category_rules, wanted)


def _split_into_tables(
    standing: Standing, stations: Iterable[Result]
) -> dict[TableId, list[Result]]:
    """Group the stations by their values of the standing's `per`, leaving out unknown ones."""
    groups: dict[TableId, list[Result]] = {}
    for result in stations:
        values = [table_value(result, name) for name in standing.per]
        if None not in values:
            table = TableId(standing.name, tuple(map(str, values)))
            groups.setdefault(table, []).append(result)
    return groups


def _with_places(
    stations: Sequence[Result], scores: dict[str, int]
) -> Iterator[tuple[Result, int]]:
    return places(stations, stations[0].claimed.contest, lambda result: scores[result.callsign])


def _rows(
    standing: Standing, stations: Sequence[Result], scores: dict[str, int]
) -> list[StandingRow]:
    """Return the rows of one table with their places: of the stations, or of their teams."""
    if not standing.team:
        return [
            StandingRow(place, r.callsign, scores[r.callsign], [Member(r, scores[r.callsign])])
            for r, place in _with_places(stations, scores)
        ]
    by_places = standing.sum == "places"
    worth = _category_places(stations, scores) if by_places else scores
    sign = 1 if by_places else -1
    teams: dict[str, list[Result]] = {}
    for result in sorted(stations, key=lambda r: (sign * worth[r.callsign], r.callsign)):
        name = group_value(result, standing.team)
        if name and (standing.team, name) != ("district", FOREIGN):
            teams.setdefault(name, []).append(result)
    parts = standing.best or (BestResults(count=len(stations)),)
    # A place that a team leaves empty counts as the one after the last.
    penalties = [
        sum(_passes(part, result) for result in stations) + 1 if by_places else 0 for part in parts
    ]
    rows = []
    for name, team in sorted(teams.items()):
        counted, penalty = _choose_members(team, parts, penalties)
        if counted and len(team) >= standing.min_members:
            members = [Member(result, worth[result.callsign]) for result in counted]
            rows.append(StandingRow(0, name, sum(m.worth for m in members) + penalty, members))
    placed = places_by(rows, lambda row: (-sign * row.score,))
    return [replace(row, place=place) for row, place in placed]


def _choose_members(
    team: Sequence[Result], parts: Sequence[BestResults], penalties: Sequence[int]
) -> tuple[list[Result], int]:
    """Return the stations that count, each once, and the penalty. `team` has its best first."""
    counted: dict[str, Result] = {}
    penalty = 0
    for part, for_each_missing in zip(parts, penalties, strict=True):
        best = [r for r in team if _passes(part, r) and r.callsign not in counted][: part.count]
        counted.update((result.callsign, result) for result in best)
        penalty += (part.count - len(best)) * for_each_missing
    return list(counted.values()), penalty


def _category_places(stations: Sequence[Result], scores: dict[str, int]) -> dict[str, int]:
    """Return each station's place among these stations of its category."""
    categories: dict[str | None, list[Result]] = {}
    for result in stations:
        categories.setdefault(result.category, []).append(result)
    return {
        result.callsign: place
        for group in categories.values()
        for result, place in _with_places(group, scores)
    }
