"""The shortest time that a station must stay on a band: the ten-minute rule.

The minutes run from the first QSO on a band: after one at 03:12, another band is free at 03:22.
A category may also have a multiplier band, where only new multipliers count and the same minutes
apply. Many logs do not say which radio made a QSO, so every way to share the QSOs between the two
is kept, and a QSO breaks the rule only if it fits none of them.
"""

from collections.abc import Iterator
from typing import NamedTuple

from robot.contests.contacts.model import Contact
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.multipliers import NOTHING, OnceCounter
from robot.contests.scoring.statuses import OK, Status


class Stay(NamedTuple):
    place: tuple[str, str]
    """The band, and the mode if the station must stay in that too."""
    until: int
    """The first minute in which the radio may move."""


_FREE = Stay(("", ""), 0)
Radios = tuple[Stay, Stay]
"""The main radio, and the one for multipliers."""


def past_band_stay(
    lines: Iterator[tuple[int, Contact]],
    terms: EntrantRules,
    faults: list[Status],
    counters: list[OnceCounter],
) -> dict[int, bool]:
    """Return the indexes of the good lines that left a band too soon. `lines` are by time.

    Each has True if it would have been allowed as a new multiplier.
    """
    choice = terms.category_choice
    minutes = choice.agreed(lambda category: category.minutes_on_band)
    if not minutes:
        return {}
    by_mode = choice.agreed(lambda category: category.stay_in_mode)
    has_multiplier_band = any(category.multiplier_band for category in choice.candidates)
    multipliers = [counter.things for counter in counters if counter.weight and has_multiplier_band]
    ways: set[Radios] = {(_FREE, _FREE)}
    worked: set[tuple[int, int]] = set()
    stay = _FREE
    past: dict[int, bool] = {}
    for index, contact in lines:
        # An entrant marks a QSO with X-QSO: just so that it does not break this rule.
        if contact.excluded:
            continue
        place = contact.band, contact.mode if by_mode else ""
        if place != stay.place:
            stay = Stay(place, contact.minute + minutes)
        brings = {(n, each[index]) for n, each in enumerate(multipliers) if each[index] != NOTHING}
        is_new = not brings <= worked
        if allowed := {to for way in ways for to in _moves(way, stay, contact.minute, is_new)}:
            ways = allowed
            if faults[index] == OK:
                worked |= brings
        elif faults[index] == OK:
            as_new = (to for way in ways for to in _moves(way, stay, contact.minute, is_new=True))
            past[index] = bool(multipliers) and any(as_new)
    return past


def _moves(radios: Radios, stay: Stay, minute: int, is_new: bool) -> Iterator[Radios]:
    """Yield where the radios are after a QSO, for each of them that may make it."""
    main, second = (Stay(radio.place, 0) if radio.until <= minute else radio for radio in radios)
    if main.place == stay.place:
        yield main, second
        return
    if not main.until:
        yield stay, second
    if is_new and second.place == stay.place:
        yield main, second
    elif is_new and not second.until:
        yield main, stay
