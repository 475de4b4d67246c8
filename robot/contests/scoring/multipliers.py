"""Bonuses and multipliers: things that count once."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.schema import Counted
from robot.contests.scoring.conditions import Check, all_of, checks_of
from robot.contests.scoring.entrant_rules import EntrantRules

NOTHING = -1


class OnceCounter(NamedTuple):
    things: Sequence[int]
    """For each line, a number for the thing that it has to count, or NOTHING."""
    points: int
    weight: int


def counters_of(contacts: Sequence[Contact], terms: EntrantRules) -> list[OnceCounter]:
    rules: list[tuple[Counted, int, int]] = [(b, b.points, 0) for b in terms.bonuses]
    rules += [(m, 0, m.weight) for m in terms.contest.rules.multipliers]
    return [
        OnceCounter(_things(contacts, rule, checks, terms), points, weight)
        for rule, points, weight in rules
        if (checks := checks_of(rule, terms)) is not None
    ]


def _things(
    contacts: Sequence[Contact], rule: Counted, checks: list[Check], terms: EntrantRules
) -> Sequence[int]:
    """Return, for each contact, the number of the thing that the rule counts in it, or NOTHING."""
    traits = terms.contest.traits
    if traits.needs_exchange(rule.each):
        trait = traits.reader(rule.each)
        values = [trait(contact.call, contact.received) for contact in contacts]
    else:
        values = list(map(traits.of_callsign(rule.each), [contact.call for contact in contacts]))
    if checks:
        passes = all_of(checks)
        values = [v if passes(c) else None for v, c in zip(values, contacts, strict=True)]
    scopes = [_scope(name, contacts, terms) for name in rule.per]
    # A thing's number is the index of the first line that has it.
    firsts: dict[tuple[object, ...], int] = {}
    things = list(map(firsts.setdefault, zip(values, *scopes, strict=True), count()))
    if None in values:
        things = [NOTHING if v is None else t for v, t in zip(values, things, strict=True)]
    return array("i", things)


def _scope(name: str, contacts: Sequence[Contact], terms: EntrantRules) -> Iterable[object]:
    if name == "band":
        return [contact.band for contact in contacts]
    if name == "mode":
        return [contact.mode for contact in contacts]
    return [terms.edition.period_of(contact.minute) for contact in contacts]


def tally(
    contacts: Sequence[Contact], counters: list[OnceCounter], counted: list[int], points: list[int]
) -> dict[str, int]:
    """Add each bonus to the line that earns it, and return the multipliers by band.

    `counted` holds the indexes of the lines that may earn any, in time order.
    """
    multipliers: dict[str, int] = {}
    for things, bonus, weight in counters:
        # Going backwards leaves each thing with the earliest line that has it.
        firsts = {things[index]: index for index in reversed(counted)}
        firsts.pop(NOTHING, None)
        for index in firsts.values():
            points[index] += bonus
            if weight:
                band = contacts[index].band
                multipliers[band] = multipliers.get(band, 0) + weight
    return multipliers
