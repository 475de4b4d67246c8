"""The statuses that a line gets by itself, without regard to the log's other lines."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.schema import Segment
from robot.contests.scoring.conditions import all_of, checks_of
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.multipliers import OnceCounter
from robot.contests.scoring.operating_limits import (
    on_the_air,
    past_band_changes,
    past_hourly_changes,
    past_operating_time,
)
from robot.contests.scoring.statuses import OK, Status
from robot.contests.scoring.ten_minute_rule import past_band_stay
from robot.logs.bands import BANDS
from robot.logs.callsigns import home_call

Faults = Iterator[tuple[int, Status]]


def line_faults(contacts: Sequence[Contact], terms: EntrantRules) -> list[Status]:
    """Give each line the first status that it shows by itself."""
    start, end, special = terms.edition.start, terms.edition.end, terms.edition.special_stations
    bands, modes = set(terms.bands), terms.modes
    off_segment, own = _off_segment(contacts, terms), home_call(terms.callsign) or "?"
    statuses = [
        Status.UNREADABLE
        if c.flaw
        else Status.EXCLUDED
        if c.excluded
        else Status.OUT_OF_PERIOD
        if not start <= c.minute < end
        else Status.WRONG_BAND
        if c.band not in bands
        else Status.WRONG_BAND
        if off_segment and (c.khz, c.mode) in off_segment
        else Status.WRONG_MODE
        if c.mode not in modes
        else Status.WORKED_SELF
        if own in c.call and home_call(c.call) == own
        else OK
        if c.received.values or (c.received.text and c.call in special)
        else Status.BAD_EXCHANGE
        for c in contacts
    ]
    for index, status in (*_off_period(contacts, terms), *_lacking_fields(contacts, terms)):
        if statuses[index] == OK:
            statuses[index] = status
    return statuses


def entrant_faults(
    contacts: Sequence[Contact],
    order: Sequence[int],
    terms: EntrantRules,
    faults: list[Status],
    counters: list[OnceCounter],
) -> dict[Status, list[int]]:
    """Return the indexes of the lines that would count for another entrant, gravest fault first."""
    late, changes = [], past_band_changes(contacts, order, terms)
    if not terms.limits_only_warn:
        late = past_operating_time(contacts, order, terms)
        changes += past_hourly_changes(contacts, order, terms)
        changes += past_band_stay(on_the_air(contacts, order, terms), terms, faults, counters)
    return {
        Status.OVER_TIME: late,
        Status.BAND_CHANGE_LIMIT: changes,
        Status.NOT_ELIGIBLE: _of_another_kind(contacts, terms) + _not_eligible(contacts, terms),
    }


def _of_another_kind(contacts: Sequence[Contact], terms: EntrantRules) -> list[int]:
    kind, listener = terms.credit_only, terms.placing.listener
    return [
        index
        for index, c in enumerate(contacts if kind else ())
        if kind not in c.received.kinds and not (listener and kind in c.sent.kinds)
    ]


def _not_eligible(contacts: Sequence[Contact], terms: EntrantRules) -> list[int]:
    eligible = terms.contest.rules.eligible
    ways = [all_of(checks) for way in eligible if (checks := checks_of(way, terms)) is not None]
    return [
        index
        for index, contact in enumerate(contacts if eligible else ())
        if not any(passes(contact) for passes in ways)
    ]


def _off_period(contacts: Sequence[Contact], terms: EntrantRules) -> Faults:
    periods = terms.contest.rules.periods
    for index, contact in enumerate(contacts if periods else ()):
        number = terms.edition.period_of(contact.minute)
        if number is None:
            yield index, Status.OUT_OF_PERIOD
        elif periods[number].bands and contact.band not in periods[number].bands:
            yield index, Status.WRONG_BAND
        elif periods[number].modes and contact.mode not in periods[number].modes:
            yield index, Status.WRONG_MODE


def _lacking_fields(contacts: Sequence[Contact], terms: EntrantRules) -> Faults:
    """Yield the lines that lack a field which their sender had to send."""
    special = terms.edition.special_stations
    for place, field in terms.contest.exchange.conditional:
        checks = checks_of(field, terms)
        if checks is None:
            continue
        must_send = all_of(checks)
        for index, c in enumerate(contacts):
            lacks = c.received.values and c.received.values[place] is None
            if lacks and c.call not in special and must_send(c):
                yield index, Status.BAD_EXCHANGE


def _off_segment(contacts: Sequence[Contact], terms: EntrantRules) -> set[tuple[float | None, str]]:
    """Return the log's frequencies that miss the mandatory segments of their band."""
    segments = terms.contest.rules.segments
    tunings = {(c.khz, c.mode, c.band) for c in contacts} if segments else ()
    return {
        (khz, mode)
        for khz, mode, band in tunings
        if khz and band and _misses(segments, khz, mode, band)
    }


@lru_cache(maxsize=1 << 14)
def _misses(segments: tuple[Segment, ...], khz: float, mode: str, band: str) -> bool:
    low, high = BANDS[band]
    own = [s for s in segments if low <= s.low <= high and s.mode in (None, mode)]
    return bool(own) and not any(s.low <= khz <= s.high for s in own)
