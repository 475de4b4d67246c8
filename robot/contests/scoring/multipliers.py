"""Bonuses and multipliers: things that count once."""

from array import array
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import NamedTuple

from robot.contests.rulebook.schema import Counted
from robot.contests.scoring.conditions import LogColumns

NOTHING = -1


class OnceCounter(NamedTuple):
    things: Sequence[int]
    """For each line, a number for the thing that it has to count, or NOTHING."""
    points: int
    weight: int


def counters_of(log: LogColumns) -> list[OnceCounter]:
    """Return a counter for each bonus and each multiplier that is open to the entrant."""
    rules: list[tuple[Counted, int, int]] = [(b, b.points, 0) for b in log.terms.bonuses]
    rules += [(m, 0, m.weight) for m in log.terms.contest.rules.multipliers]
    return [
        OnceCounter(_things(log, rule), points, weight)
        for rule, points, weight in rules
        if log.fits_the_entrant(rule)
    ]


def first_indexes(keys: Iterable[Hashable]) -> list[int]:
    """Return where each key first stands: 0, 1, 0 for "a", "b", "a"."""
    firsts: dict[Hashable, int] = {}
    return list(map(firsts.setdefault, keys, count()))


def _things(log: LogColumns, rule: Counted) -> Sequence[int]:
    """Return the number of the thing that the rule counts in each line, or NOTHING."""
    values = log.theirs(rule.each)
    scopes = [_scope(name, log) for name in rule.per]
    numbers = first_indexes(zip(values, *scopes, strict=True) if scopes else values)
    things = [NOTHING] * len(values)
    for index in log.where(rule):
        if values[index] is not None:
            things[index] = numbers[index]
    return array("i", things)


def _scope(name: str, log: LogColumns) -> Iterable[object]:
    if name == "period":
        return map(log.terms.edition.period_of, log.minutes)
    return log.bands if name == "band" else log.modes


def tally(
    bands: Sequence[str], counters: list[OnceCounter], counted: list[int], points: list[int]
) -> dict[str, int]:
    """Add each bonus to the line that earns it, and return the multipliers by band.

    `counted` holds the indexes of the lines that may earn any, in time order.
    """
    multipliers: dict[str, int] = {}
    for things, bonus, weight in counters:
        # Going backwards leaves each thing with the earliest line that has it.
        firsts = {things[index]: index for index in reversed(counted)}
        firsts.pop(NOTHING, None)
        if bonus:
            for index in firsts.values():
                points[index] += bonus
        if weight:
            for band, new in Counter([bands[index] for index in firsts.values()]).items():
                multipliers[band] = multipliers.get(band, 0) + new * weight
    return multipliers
