"""Limits on how an entrant operates: band changes, and hours on the air.

All lines in the period and on a contest band are counted, whether they score or not. Each function
takes their indexes in time order, and returns those past the limit.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from robot.contests.contacts.model import Contact
from robot.contests.scoring.conditions import LogColumns
from robot.contests.scoring.multipliers import OnceCounter
from robot.contests.scoring.statuses import Status
from robot.contests.scoring.ten_minute_rule import past_band_stay


class PastLimits(NamedTuple):
    """The indexes of the lines that break each limit."""

    band_changes: list[int]
    hourly_changes: list[int]
    operating_time: list[int]
    band_stay: dict[int, bool]
    """Each has True if it would have been allowed as a new multiplier."""


def past_limits(
    log: LogColumns, order: list[int], faults: list[Status], counters: list[OnceCounter]
) -> PastLimits:
    """Return the lines that break a limit. `order` has the indexes of all lines, by time."""
    terms, minutes, bands = log.terms, log.minutes, log.bands
    start, end, allowed = terms.edition.start, terms.edition.end, set(terms.contest.rules.bands)
    on_the_air = [i for i in order if start <= minutes[i] < end and bands[i] in allowed]
    first_too_many = _first_band_change_too_many(log, on_the_air)
    return PastLimits(
        [] if first_too_many is None else order[order.index(first_too_many) :],
        _past_hourly_changes(log, on_the_air),
        _past_operating_time(log, on_the_air),
        past_band_stay(((i, log.contacts[i]) for i in on_the_air), terms, faults, counters),
    )


def _first_band_change_too_many(log: LogColumns, on_the_air: Sequence[int]) -> int | None:
    """Return the index of the line that makes one band change too many, or None."""
    limit, bands = log.terms.band_changes, log.bands
    if limit is None:
        return None
    changes, band = -1, ""
    for index in on_the_air:
        if bands[index] != band:
            changes, band = changes + 1, bands[index]
            if changes > limit:
                return index
    return None


def _past_hourly_changes(log: LogColumns, on_the_air: Sequence[int]) -> list[int]:
    """Return the lines past the limit. Each transmitter has its own count in each clock hour."""
    limit = log.terms.category_choice.agreed(lambda category: category.hourly_band_changes)
    if limit is None:
        return []
    bands: dict[str, str] = {}
    changes: Counter[tuple[str, int]] = Counter()
    past = []
    for index in on_the_air:
        contact = log.contacts[index]
        transmitter = _transmitter(contact)
        hour = transmitter, contact.minute // 60
        changes[hour] += bands.get(transmitter, contact.band) != contact.band
        bands[transmitter] = contact.band
        if changes[hour] > limit:
            past.append(index)
    return past


def _past_operating_time(log: LogColumns, on_the_air: list[int]) -> list[int]:
    """Return the lines past the limit. A pause counts too, unless it is as long as a break."""
    choice, minutes = log.terms.category_choice, log.minutes
    hours = choice.agreed(lambda category: category.operating_hours)
    if hours is None:
        return []
    shortest_break = min(category.break_minutes for category in choice.candidates)
    left, previous = hours * 60, 0
    for index in on_the_air:
        pause, previous = minutes[index] - previous, minutes[index]
        if pause < shortest_break:
            left -= pause
            if left <= 0:
                return on_the_air[on_the_air.index(index) :]
    return []


def _transmitter(contact: Contact) -> str:
    """Return the 0 or 1 that follows the received exchange, and "0" if there is none."""
    *before, last = contact.text.upper().split()[-2:] or [""]
    return last if last == "1" and before == contact.received.text.split()[-1:] else "0"
