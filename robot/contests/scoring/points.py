"""A line's own points: those of the first clause that fits it, times every factor that does."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from math import acos, cos, degrees, radians, sin

from robot.contests.rulebook.schema import PointsClause
from robot.contests.scoring.conditions import LogColumns
from robot.contests.scoring.entrant_rules import EntrantRules

Points = Callable[[int], int]
"""Gives points by the index of a line."""
_KM_IN_A_DEGREE = 111.2


def points_of(log: LogColumns) -> list[int]:
    """Return each line's points, should it count."""
    terms, points = log.terms, [0] * len(log.contacts)
    # Going backwards leaves each line with the first clause that fits it.
    for clause in reversed(terms.clauses):
        fitting, earned = _lines_that_fit(clause, log), clause.points
        for index in fitting:
            points[index] = earned
        for extra in _extras(clause, log):
            for index in fitting:
                # A judge may restore a line whose number is unusable.
                points[index] += extra(index) if log.received[index].values else 0
    for factor in terms.contest.rules.factors:
        for index in log.where(factor):
            points[index] *= factor.times
    if special := terms.edition.special_stations:
        for index, call in enumerate(log.calls):
            points[index] = special.get(call, points[index])
    return points


def _lines_that_fit(clause: PointsClause, log: LogColumns) -> Sequence[int]:
    """Return the lines that meet a clause's condition, and the keys that only points have."""
    found = log.where(clause)
    if clause.worked:
        found = [index for index in found if clause.worked in log.received[index].kinds]
    if clause.two_sided is not None:
        found = [i for i in found if clause.two_sided == bool(log.contacts[i].sent.values)]
    if clause.place:
        found = [index for index in found if clause.place == _place(log.calls[index], log.terms)]
    if clause.within_km is not None:
        name = next(f.name for f in log.terms.contest.exchange.fields if f.type == "locator")
        distance = _distance(name, log)
        found = [i for i in found if (km := distance(i)) is not None and km <= clause.within_km]
    return found


def _place(call: str, terms: EntrantRules) -> str | None:
    """Return where a station is from the entrant, as `place` names it; None if unknown."""
    own, other = map(terms.contest.countries.entity, (terms.callsign, call))
    if not own or not other:
        return None
    if own.prefix == other.prefix:
        return "own-country"
    return "own-continent" if own.continent == other.continent else "other-continent"


def _extras(clause: PointsClause, log: LogColumns) -> Iterator[Points]:
    """Yield a function for each `plus_` key of the clause, giving the points that it adds."""
    if clause.plus_field:
        field = log.terms.contest.exchange.index[clause.plus_field]
        yield lambda index: int(log.received[index].values[field] or 0)
    if clause.plus_distance:
        distance = _distance(clause.plus_distance, log)
        yield lambda index: (distance(index) or 0) // clause.km_per_point
    if clause.plus_table:
        yield _from_table(clause.plus_table, clause.table, log)


def _distance(name: str, log: LogColumns) -> Callable[[int], int | None]:
    """Measure in steps or in kilometres, as the field's type says; None if an end is unknown."""
    terms, form = log.terms, log.terms.contest.exchange
    field = form.index[name]
    columns = form.fields[field].columns

    def distance(index: int) -> int | None:
        sent = () if terms.is_listener else log.contacts[index].sent.values
        received = log.received[index].values
        here, there = (sent and sent[field]) or terms.home_square, received and received[field]
        if not here or not there:
            return None
        if columns:
            return _steps(str(here), str(there), columns)
        return _kilometres(str(here), str(there))

    return distance


def _from_table(name: str, table: dict[str, dict[str, int]], log: LogColumns) -> Points:
    """Return a function that looks points up: our value picks the row, theirs the column."""
    traits, mine, theirs = log.terms.contest.traits, log.mine(name), log.theirs(name)
    row_of = traits.key_finder(name, tuple(table))
    column_of = {key: traits.key_finder(name, tuple(row)) for key, row in table.items()}

    def points(index: int) -> int:
        row = row_of(mine[index])
        if row is None:
            return 0
        column = column_of[row](theirs[index])
        return 0 if column is None else table[row][column]

    return points


def _steps(here: str, there: str, columns: str) -> int:
    """Count steps between squares, a diagonal one as one."""
    across = abs(columns.index(here[0]) - columns.index(there[0]))
    return max(across, abs(int(here[1]) - int(there[1])))


def _kilometres(here: str, there: str) -> int:
    """Return the whole kilometres between the centres of two Maidenhead locators."""
    (north, east), (other_north, other_east) = _centre(here), _centre(there)
    nearness = sin(north) * sin(other_north)
    nearness += cos(north) * cos(other_north) * cos(east - other_east)
    # Rounding first keeps an exact 139 km from becoming 138.99999.
    return int(round(degrees(acos(max(-1, min(1, nearness)))) * _KM_IN_A_DEGREE, 6))


@lru_cache(maxsize=1 << 14)
def _centre(locator: str) -> tuple[float, float]:
    """Return the latitude and longitude of a locator's centre, in radians."""
    east = (ord(locator[0]) - ord("A")) * 20 + int(locator[2]) * 2 - 180
    north = (ord(locator[1]) - ord("A")) * 10 + int(locator[3]) - 90
    if len(locator) == 4:
        return radians(north + 0.5), radians(east + 1)
    across, up = (ord(letter) - ord("A") + 0.5 for letter in locator[4:6])
    return radians(north + up / 24), radians(east + across / 12)
