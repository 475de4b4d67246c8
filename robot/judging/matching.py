"""Finding, for each line, the other station's line of the same QSO.

A line is the evidence for one QSO: the nearest in time, then the one that agrees best, then the
first in the log.
"""

from array import array
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import compress
from sys import intern

from robot.contests.contacts.model import Contact
from robot.judging.findings import miscopied
from robot.judging.packed_logs import NO_HASH, PackedContacts

Pair = tuple[str, Contact, str, Contact]


class Matcher:
    """Pairs the lines of all logs, and keeps only those that need a closer look."""

    def __init__(self, logs: Mapping[str, PackedContacts], tolerance: int) -> None:
        self.disputed: list[Pair] = []
        """Matched pairs in which an exchange differs."""
        self.unmatched: defaultdict[str, list[Contact]] = defaultdict(list)
        """The lines that the other station's log does not have."""
        self.without_log: defaultdict[str, dict[int, str]] = defaultdict(dict)
        """The indexes of each log's lines with stations that sent no log, and their callsigns."""
        self._tolerance = tolerance
        # Lines wait under the station that they name, until its log's turn comes.
        waiting: dict[str, list[tuple[str, int]]] = {call: [] for call in logs}
        for own, indexes in _lines_in_doubt(logs, tolerance).items():
            log, calls = logs[own], logs[own].calls()
            theirs = _grouped((other, logs[other][index]) for other, index in waiting.pop(own))
            answers = []
            for index in indexes:
                if not calls[index]:
                    continue
                if calls[index] in waiting:
                    waiting[calls[index]].append((own, index))
                elif calls[index] in logs:
                    answers.append((calls[index], log[index]))
                else:
                    self.without_log[own][index] = intern(calls[index])  # To save memory.
            ours = _grouped(answers)
            for key in theirs | ours:
                self._match_group(own, ours[key], key[0], theirs[key])

    def _match_group(
        self, own: str, ours: Sequence[Contact], other: str, theirs: Sequence[Contact]
    ) -> None:
        """Pair two stations' lines of one band and mode. Keep the unmatched and disputed."""
        pairs = list(pair_up(ours, theirs, self._tolerance)) if ours and theirs else []
        if len(pairs) < len(ours):
            used = {a.line for a, _ in pairs}
            self.unmatched[own] += [a for a in ours if a.line not in used]
        if len(pairs) < len(theirs):
            used = {b.line for _, b in pairs}
            self.unmatched[other] += [b for b in theirs if b.line not in used]
        for a, b in pairs:
            if miscopied(a, b) or miscopied(b, a):
                self.disputed.append((own, a, other, b))


def _grouped(
    lines: Iterable[tuple[str, Contact]],
) -> defaultdict[tuple[str, str, str], list[Contact]]:
    """Group the lines by the other station, which comes with each, and by band and mode."""
    groups = defaultdict(list)
    for other, line in lines:
        groups[other, line.band, line.mode].append(line)
    return groups


def _lines_in_doubt(logs: Mapping[str, PackedContacts], tolerance: int) -> dict[str, Sequence[int]]:
    """Return the indexes of each log's lines, except those that the other log plainly confirms.

    Nearly every QSO is one line on each side, and both are right. Such lines have the same
    hash, so they are found without being unpacked.
    """
    # The lines of all logs are put into one list, log after log.
    hashes, minutes = array("q"), array("I")
    for log in logs.values():
        hashes += log.hashes
        minutes.extend(log.minutes)
    in_doubt = bytearray([True]) * len(minutes)
    # Lines wait under the station that they name, until its log's turn comes.
    waiting = {call: array("I") for call in logs}
    start = 0
    for own, log in logs.items():
        earlier = {hashes[theirs]: theirs for theirs in waiting.pop(own)}
        earlier.pop(NO_HASH, None)
        for ours, call in enumerate(log.calls(), start):
            if call in waiting:
                waiting[call].append(ours)
                continue
            theirs = earlier.get(hashes[ours])
            if theirs is not None and abs(minutes[ours] - minutes[theirs]) <= tolerance:
                in_doubt[ours] = in_doubt[theirs] = False
        start += len(log)
    flags = iter(in_doubt)  # Each log takes its own from the front.
    return {own: array("I", compress(range(len(log)), flags)) for own, log in logs.items()}


def agreement(ours: Contact, theirs: Contact) -> int:
    """Count the directions, of two, in which the exchange was copied as it was sent."""
    we_copied = bool(theirs.sent.values) and ours.received.compared == theirs.sent.compared
    they_copied = bool(ours.sent.values) and theirs.received.compared == ours.sent.compared
    return we_copied + they_copied


def pair_up(
    ours: Sequence[Contact], theirs: Sequence[Contact], tolerance: int
) -> Iterator[tuple[Contact, Contact]]:
    """Yield the pairs of lines, the best first. The time taken is linear in the lines."""
    free = _FreeLines(theirs)
    for distance in range(tolerance + 1):
        for agreed in (2, 1, 0):
            left = []
            for line in ours:
                if answer := free.take(line, distance, agreed):
                    yield line, answer
                else:
                    left.append(line)
            if not left:
                return
            ours = left


class _FreeLines:
    """One station's unpaired lines, each filed under its minute with either exchange or both."""

    def __init__(self, lines: Sequence[Contact]) -> None:
        self._lines = dict(enumerate(lines))
        self._filed: defaultdict[tuple[int, Hashable, Hashable], deque[int]] = defaultdict(deque)
        for position, line in self._lines.items():
            for sent in (None, line.sent.compared) if line.sent.values else (None,):
                for received in (None, line.received.compared):
                    self._filed[line.minute, sent, received].append(position)

    def take(self, ours: Contact, distance: int, agreed: int) -> Contact | None:
        """Remove and return the first line that is `distance` minutes from ours, or None.

        Its exchange must agree with ours in at least `agreed` directions.
        """
        firsts = []
        for minute in {ours.minute - distance, ours.minute + distance}:
            for sent, received in _wanted(ours, agreed):
                positions = self._filed.get((minute, sent, received))
                while positions and positions[0] not in self._lines:
                    positions.popleft()
                if positions:
                    firsts.append(positions[0])
        return self._lines.pop(min(firsts)) if firsts else None


def _wanted(ours: Contact, agreed: int) -> list[tuple[Hashable, Hashable]]:
    """Return what the other line must have sent and received. None stands for anything."""
    copied, sent = ours.received.compared, ours.sent.compared
    if agreed == 0:
        return [(None, None)]
    if agreed == 1:
        return [(copied, None), (None, sent)] if ours.sent.values else [(copied, None)]
    return [(copied, sent)] if ours.sent.values else []
