"""Explaining lines that found no match: a miscopied callsign, or another time, band or mode."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from rapidfuzz.distance import OSA

from robot.contests.contacts.model import Contact
from robot.contests.scoring.statuses import Status
from robot.judging.matching import Matcher, agreement
from robot.judging.packed_logs import PackedContacts
from robot.logs.callsigns import home_call

_MINUTE = attrgetter("minute")
_MOST_TRIED = 24
_NEAREST = 4
MISMATCHES = {"time": Status.TIME_MISMATCH, "band": Status.BAND_MISMATCH}
_LIKELIEST_FIRST = ("call", "band", "time", "mode")


class Candidates:
    """Real logs give only a few, and all are tried.

    Of a crowd, only the nearest in time and the nearest with the same exchange are, so that two
    logs full of each other take linear time.
    """

    def __init__(self, lines: Iterable[Contact]) -> None:
        # Of a crowd only some are tried, so the order within a minute must not be left to chance.
        self._lines = sorted(lines, key=attrgetter("minute", "line"))

    def at_any_time(self, theirs: Contact) -> list[Contact]:
        return self._lines if len(self._lines) <= _MOST_TRIED else self._likeliest(theirs)

    def within(self, tolerance: int, theirs: Contact) -> list[Contact]:
        """Return the lines within `tolerance` minutes of theirs; of very many, the likeliest."""
        first = bisect_left(self._lines, theirs.minute - tolerance, key=_MINUTE)
        end = bisect_right(self._lines, theirs.minute + tolerance, key=_MINUTE)
        if end - first <= _MOST_TRIED:
            return self._lines[first:end]
        likeliest = self._likeliest(theirs)
        return [line for line in likeliest if abs(line.minute - theirs.minute) <= tolerance]

    def _likeliest(self, theirs: Contact) -> list[Contact]:
        """Return the lines nearest in time: of all, and of those with the same exchange or band."""
        found: dict[int, Contact] = {}
        for lines in (
            self._lines,
            self._filed["sent", theirs.received.compared],
            self._filed["received", theirs.sent.compared],
            self._filed["tuned", theirs.band, theirs.mode],
        ):
            middle = bisect_left(lines, theirs.minute, key=_MINUTE)
            found |= {c.line: c for c in lines[max(middle - _NEAREST, 0) : middle + _NEAREST]}
        return list(found.values())

    @cached_property
    def _filed(self) -> defaultdict[Hashable, list[Contact]]:
        """The lines by what was sent, by what was received, and by band and mode."""
        filed: defaultdict[Hashable, list[Contact]] = defaultdict(list)
        for line in self._lines:
            filed["sent", line.sent.compared].append(line)
            filed["received", line.received.compared].append(line)
            filed["tuned", line.band, line.mode].append(line)
        return filed


class NearMiss(NamedTuple):
    differs: str
    """What keeps the lines from matching. For "call", it is `ours` that names a wrong station."""
    own: str
    ours: Contact
    other: str
    theirs: Contact


def is_near(written: str, real: str, *, exchange_agrees: bool) -> bool:
    """Tell whether `written` may be a miscopy of the callsign `real`.

    One wrong character is allowed, or two if the exchange agrees.
    """
    most_errors = 2 if exchange_agrees else 1
    return OSA.distance(written, real) <= most_errors or home_call(written) == home_call(real)


def find_near_misses(unmatched: Mapping[str, list[Contact]], tolerance: int) -> Iterator[NearMiss]:
    """Yield the likeliest explanations, using each line once."""
    found = [*_miscopied_calls(unmatched, tolerance), *_mismatches(unmatched, tolerance)]
    found.sort(
        key=lambda miss: (
            -agreement(miss.ours, miss.theirs),
            miss.differs == "mode",
            abs(miss.ours.minute - miss.theirs.minute) > tolerance,
            _LIKELIEST_FIRST.index(miss.differs),
            abs(miss.ours.minute - miss.theirs.minute),
            miss.own,
            miss.ours.line,
            miss.other,
            miss.theirs.line,
        )
    )
    used: set[tuple[str, int]] = set()
    for miss in found:
        lines = (miss.own, miss.ours.line), (miss.other, miss.theirs.line)
        if used.isdisjoint(lines):
            used.update(lines)
            yield miss


def possibly_busted(
    matcher: Matcher, logs: Mapping[str, PackedContacts], tolerance: int
) -> Iterator[tuple[str, int]]:
    """Yield the station and the index of each line with no log that is worth unpacking.

    Its callsign is like that of a station which has an unmatched QSO with this one at that time.
    """
    # Lines within the tolerance lie in the same span of minutes, or in two next to each other.
    span = tolerance + 1
    callers: defaultdict[tuple[str, int], set[str]] = defaultdict(set)
    for other, lines in matcher.unmatched.items():
        for line in lines:
            callers[line.call, line.minute // span].add(other)
    for own, calls in matcher.without_log.items():
        minutes = logs[own].minutes
        for index, call in calls.items():
            time = minutes[index] // span
            for near in (time - 1, time, time + 1):
                others = callers.get((own, near))
                if others and any(is_near(call, other, exchange_agrees=True) for other in others):
                    yield own, index
                    break


def _miscopied_calls(unmatched: Mapping[str, list[Contact]], tolerance: int) -> Iterator[NearMiss]:
    """Yield the pairs of unmatched lines that would match but for a miscopied callsign."""
    candidates = {call: Candidates(lines) for call, lines in unmatched.items()}
    for other, lines in unmatched.items():
        for theirs in lines:
            own = theirs.call
            if own == other or own not in candidates:
                continue
            for ours in candidates[own].within(tolerance, theirs):
                if (
                    ours.band == theirs.band
                    and ours.mode == theirs.mode
                    and is_near(ours.call, other, exchange_agrees=True)
                    and is_near(ours.call, other, exchange_agrees=agreement(ours, theirs) > 0)
                ):
                    yield NearMiss("call", own, ours, other, theirs)


def _mismatches(unmatched: Mapping[str, list[Contact]], tolerance: int) -> Iterator[NearMiss]:
    """Yield the pairs of unmatched lines that name each other but differ in time, band or mode."""
    between = defaultdict(list)
    for own, lines in unmatched.items():
        for contact in lines:
            if contact.call in unmatched:
                between[own, contact.call].append(contact)
    for (own, other), lines in between.items():
        if own >= other or (other, own) not in between:
            continue
        candidates = Candidates(lines)
        for theirs in between[other, own]:
            for ours in candidates.at_any_time(theirs):
                if differs := what_differs(ours, theirs, tolerance, agreement(ours, theirs)):
                    yield NearMiss(differs, own, ours, other, theirs)


def what_differs(ours: Contact, theirs: Contact, tolerance: int, agreed: int) -> str:
    """Return "time", "band" or "mode" if the exchange shows the lines to be one QSO, else ""."""
    in_time = abs(ours.minute - theirs.minute) <= tolerance
    if in_time and ours.band == theirs.band:
        return "mode"
    if not agreed:
        return ""
    if in_time:
        return "band"
    return "time" if ours.band == theirs.band or agreed == 2 else ""
