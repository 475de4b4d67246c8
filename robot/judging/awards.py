"""Who gets what, by the `[[awards]]` of the rules file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from robot.contests.rulebook.regions import DISTRICTS, FOREIGN
from robot.contests.rulebook.schema import Award
from robot.judging.results import Result, Results, StandingRow, TableId, group_by_table, places

_Group = tuple[str, TableId | None, list[Result], Callable[[Result], int]]


@dataclass(frozen=True)
class GivenAward:
    """One award, and the station that it goes to."""

    award: str
    result: Result
    place: int
    within: str
    """A mode or a district; empty for a category or a standing."""
    to: str
    person: str = ""
    """The operator or coach; empty for the station, or when the log names nobody."""
    table: TableId | None = None
    """The table of a standing in which the place was taken."""
    row: StandingRow | None = None
    """Its row there, which may be a team's. None for a place in a category."""
    is_for_participation: bool = False

    @property
    def score(self) -> int:
        """The result that earned the award: the team's, the overlay's or the station's own."""
        return self.row.score if self.row else self.result.final.total


def list_awards(results: Results) -> list[GivenAward]:
    """Return all awards, in the order of the rules."""
    apart = {standing.name for standing in results.contest.rules.standings if standing.apart}
    awarded: list[GivenAward] = []
    for rule in results.contest.rules.awards:
        in_categories = rule.standing is None or rule.standing in apart
        candidates = _category_places if in_categories else _standing_places
        for award, has_points in candidates(rule, results):
            first = rule.participation_from
            took_part = first is not None and (award.place >= first or not has_points)
            if _is_earned(rule, award.place, has_points, took_part):
                for person in _people(rule, award.result):
                    awarded.append(replace(award, person=person, is_for_participation=took_part))
    return awarded


def _is_earned(rule: Award, place: int, has_points: bool, took_part: bool) -> bool:
    """Return True if the rule gives its award for this place."""
    # "For taking part" that begins below the last place is given besides the places.
    if rule.places is None or (took_part and (rule.participation_from or 0) > rule.places[1]):
        return True
    # A place with no points earns what is given to all, but nothing more.
    return has_points and rule.places[0] <= place <= rule.places[1]


def _category_places(rule: Award, results: Results) -> Iterator[tuple[GivenAward, bool]]:
    """Yield the award that each station in the categories may get, and whether it has points."""
    for within, table, group, score in _groups(rule, results):
        if len(group) >= rule.min_entrants:
            for result, place in places(group, results.contest, score):
                award = GivenAward(rule.award, result, place, within, rule.to, table=table)
                yield award, score(result) > 0


def _standing_places(rule: Award, results: Results) -> Iterator[tuple[GivenAward, bool]]:
    """Yield the award that each station in the standing may get, and whether it has points."""
    for table in results.tables:
        if table.id.standing != rule.standing or len(table.rows) < rule.min_entrants:
            continue
        for row in table.rows:
            stations = [member.result for member in row.members]
            has_points = row.score > 0 and any(result.final.total for result in stations)
            # A team's one cup is sent to its first station.
            for result in stations[:1] if rule.to == "station" else stations:
                if not rule.categories or result.category in rule.categories:
                    award = GivenAward(rule.award, result, row.place, "", rule.to)
                    yield replace(award, table=table.id, row=row), has_points


def _total(result: Result) -> int:
    return result.final.total


def _in_mode(mode: str) -> Callable[[Result], int]:
    return lambda result: result.points_by_mode[mode]


def _groups(rule: Award, results: Results) -> Iterator[_Group]:
    """Yield the groups within which an award is given: by mode, category or district."""
    rules = results.contest.rules
    codes = rule.categories or [category.code for category in rules.categories]
    ranked = [r for r in results.entrants if r.is_ranked and r.category in codes]
    if rule.within == "mode":
        yield from ((mode, None, ranked, _in_mode(mode)) for mode in rules.modes)
        return
    for code in codes:
        group = [result for result in ranked if result.category == code]
        if rule.within == "category":
            for (_, among), part in group_by_table(group).items():
                if rule.standing is None or (among and among.standing == rule.standing):
                    yield "", among, part, _total
            continue
        for district in DISTRICTS:
            if (district == FOREIGN) == (rule.within == "foreign"):
                yield district, None, [r for r in group if r.district == district], _total


def _people(rule: Award, result: Result) -> list[str]:
    """Return the names of those who get a station's award. "" stands for the station itself."""
    if rule.to in ("station", "members"):
        return [""]
    coaches = rule.to == "coaches"
    names = [p.name or p.callsign for p in result.claimed.operators if p.is_coach == coaches]
    return names or ([] if coaches else [result.claimed.name])
