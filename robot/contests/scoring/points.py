"""A contact's own points: those of the first clause that fits it, times every factor that does."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from math import acos, cos, degrees, radians, sin

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.schema import PointsClause
from robot.contests.scoring.conditions import Check, all_of, checks_of, own_exchange
from robot.contests.scoring.entrant_rules import EntrantRules

Points = Callable[[Contact], int]
_KM_IN_A_DEGREE = 111.2


def points_of(terms: EntrantRules) -> Points:
    """Return a function that gives a contact's points under the entrant's rules."""
    special, first = terms.edition.special_stations, terms.clauses[0]
    factors = [
        (all_of(checks), factor.times)
        for factor in terms.contest.rules.factors
        if (checks := checks_of(factor, terms)) is not None
    ]
    flat = first.points
    if not factors and first == PointsClause(points=flat):
        return lambda contact: special.get(contact.call, flat)
    clauses = [
        (
            all_of([*checks, *_short_forms(clause, terms)]),
            clause.points,
            list(_extras(clause, terms)),
        )
        for clause in terms.clauses
        if (checks := checks_of(clause, terms)) is not None
    ]

    def points(contact: Contact) -> int:
        if contact.call in special:
            return special[contact.call]
        for fits, earned, extras in clauses:
            if not fits(contact):
                continue
            # A judge may have restored a line whose number is unusable.
            for extra in extras if contact.received.values else ():
                earned += extra(contact)
            for applies, times in factors:
                if applies(contact):
                    earned *= times
            return earned
        return 0

    return points


def _short_forms(clause: PointsClause, terms: EntrantRules) -> Iterator[Check]:
    """Yield the checks for a clause's keys `worked`, `two_sided`, `place` and `within_km`."""
    if kind := clause.worked:
        yield lambda contact: kind in contact.received.kinds
    if clause.two_sided is not None:
        yield lambda contact: clause.two_sided == bool(contact.sent.values)
    if clause.place:
        yield lambda contact: clause.place == _place(contact.call, terms)
    if (most := clause.within_km) is not None:
        name = next(f.name for f in terms.contest.exchange.fields if f.type == "locator")
        distance = _distance(name, terms)
        yield lambda contact: (km := distance(contact)) is not None and km <= most


def _place(call: str, terms: EntrantRules) -> str | None:
    own, other = map(terms.contest.countries.entity, (terms.callsign, call))
    if not own or not other:
        return None
    if own.prefix == other.prefix:
        return "own-country"
    return "own-continent" if own.continent == other.continent else "other-continent"


def _extras(clause: PointsClause, terms: EntrantRules) -> Iterator[Points]:
    """Yield a function for each `plus_` key of the clause, giving the points that it adds."""
    if clause.plus_field:
        index = terms.contest.exchange.index[clause.plus_field]
        yield lambda contact: int(contact.received.values[index] or 0)
    if clause.plus_distance:
        distance = _distance(clause.plus_distance, terms)
        yield lambda contact: (distance(contact) or 0) // clause.km_per_point
    if clause.plus_table:
        yield _from_table(clause.plus_table, clause.table, terms)


def _distance(name: str, terms: EntrantRules) -> Callable[[Contact], int | None]:
    """Measure in steps or in kilometres, as the field's type says; None if an end is unknown."""
    form, listener = terms.contest.exchange, terms.placing.listener
    index = form.index[name]
    columns = form.fields[index].columns

    def distance(contact: Contact) -> int | None:
        sent, received = () if listener else contact.sent.values, contact.received.values
        here, there = (sent and sent[index]) or terms.home_square, received and received[index]
        if not here or not there:
            return None
        return (
            _steps(str(here), str(there), columns)
            if columns
            else _kilometres(str(here), str(there))
        )

    return distance


def _from_table(name: str, table: dict[str, dict[str, int]], terms: EntrantRules) -> Points:
    """Return a function that looks points up: our value picks the row, theirs the column."""
    traits, sent = terms.contest.traits, own_exchange(terms)
    trait, row_of = traits.reader(name), traits.key_finder(name, tuple(table))
    column_of = {key: traits.key_finder(name, tuple(row)) for key, row in table.items()}

    def points(contact: Contact) -> int:
        row = row_of(trait(terms.callsign, sent(contact)))
        if row is None:
            return 0
        column = column_of[row](trait(contact.call, contact.received))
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
    east = (ord(locator[0]) - ord("A")) * 20 + int(locator[2]) * 2 - 180
    north = (ord(locator[1]) - ord("A")) * 10 + int(locator[3]) - 90
    if len(locator) == 4:
        return radians(north + 0.5), radians(east + 1)
    across, up = (ord(letter) - ord("A") + 0.5 for letter in locator[4:6])
    return radians(north + up / 24), radians(east + across / 12)
