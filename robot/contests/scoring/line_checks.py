"""The statuses that a line gets by itself, without regard to the log's other lines."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.schema import Segment
from robot.contests.scoring.conditions import LogColumns
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.operating_limits import PastLimits
from robot.contests.scoring.statuses import OK, Status
from robot.logs.bands import BANDS
from robot.logs.callsigns import home_call

Faults = Iterator[tuple[int, Status]]


def line_faults(log: LogColumns) -> list[Status]:
    """Give each line the first status that it shows by itself."""
    contacts, terms = log.contacts, log.terms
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
    for index, status in (*_off_period(contacts, terms), *_lacking_fields(log)):
        if statuses[index] == OK:
            statuses[index] = status
    return statuses


def entrant_faults(log: LogColumns, past: PastLimits) -> dict[Status, list[int]]:
    """Return the indexes of the lines that would count for another entrant, gravest fault first."""
    late, changes = [], past.band_changes
    if not log.terms.limits_only_warn:
        late, changes = past.operating_time, [*changes, *past.hourly_changes, *past.band_stay]
    return {
        Status.OVER_TIME: late,
        Status.BAND_CHANGE_LIMIT: changes,
        Status.NOT_ELIGIBLE: _of_another_kind(log.contacts, log.terms) + _not_eligible(log),
    }


def _of_another_kind(contacts: Sequence[Contact], terms: EntrantRules) -> list[int]:
    """Return the lines with a kind of station that the entrant gets no credit for."""
    kind, listener = terms.credit_only, terms.is_listener
    return [
        index
        for index, c in enumerate(contacts if kind else ())
        if kind not in c.received.kinds and not (listener and kind in c.sent.kinds)
    ]


def _not_eligible(log: LogColumns) -> list[int]:
    ways = log.terms.contest.rules.eligible
    return list(set(range(len(log.contacts))).difference(*map(log.where, ways))) if ways else []


def _off_period(contacts: Sequence[Contact], terms: EntrantRules) -> Faults:
    """Yield the lines between the contest's periods, or on a band or mode not of their period."""
    periods = terms.contest.rules.periods
    for index, contact in enumerate(contacts if periods else ()):
        number = terms.edition.period_of(contact.minute)
        if number is None:
            yield index, Status.OUT_OF_PERIOD
        elif periods[number].bands and contact.band not in periods[number].bands:
            yield index, Status.WRONG_BAND
        elif periods[number].modes and contact.mode not in periods[number].modes:
            yield index, Status.WRONG_MODE


def _lacking_fields(log: LogColumns) -> Faults:
    """Yield the lines that lack a field which their sender had to send."""
    special = log.terms.edition.special_stations
    for place, field in log.terms.contest.exchange.conditional:
        for index in log.where(field):
            values = log.received[index].values
            if values and values[place] is None and log.calls[index] not in special:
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
