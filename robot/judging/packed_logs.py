"""A log's contacts as bytes, so that millions fit in memory and pass quickly between processes."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import accumulate
from sys import intern
from typing import overload

from msgspec import msgpack

from robot.contests import Assessment
from robot.contests.contacts.model import Contact
from robot.contests.scoring.scorer import Worksheet

_encode, _decode = msgpack.Encoder().encode, msgpack.Decoder(Contact).decode

NO_HASH = 0


class PackedContacts(Sequence[Contact]):
    """One log's contacts. Each is unpacked when it is asked for, and most never are."""

    def __init__(self, log: Assessment, tolerance: int) -> None:
        if log.worksheet is None:
            raise ValueError(f"The log of {log.callsign} belongs to no edition")
        rows = list(map(_encode, log.contacts))
        self._data = b"".join(rows)
        self._starts = array("I", list(accumulate(map(len, rows), initial=0)))
        self._calls = " ".join(["" if c.flaw else c.call for c in log.contacts])
        self.lines, self.minutes = log.worksheet.lines, log.worksheet.minutes
        self.hashes = array("q", _qso_hashes(log.callsign, log.contacts))
        for index in _in_need_of_pairing(log, log.worksheet, tolerance):
            self.hashes[index] = NO_HASH

    def calls(self) -> list[str]:
        """Return the callsign worked in each line, or "" if the line is unreadable."""
        return self._calls.split(" ") if self else []

    def __len__(self) -> int:
        return len(self.minutes)

    @overload
    def __getitem__(self, index: int) -> Contact: ...
    @overload
    def __getitem__(self, index: slice) -> list[Contact]: ...
    def __getitem__(self, index: int | slice) -> Contact | list[Contact]:
        if isinstance(index, slice):
            return [self[n] for n in range(len(self))[index]]
        if index < 0:
            index = range(len(self))[index]
        line = _decode(self._data[self._starts[index] : self._starts[index + 1]])
        # Findings keep lines as evidence, and these would be a sixth of their memory.
        line.call, line.band, line.mode = intern(line.call), intern(line.band), intern(line.mode)
        return line

    def __iter__(self) -> Iterator[Contact]:
        return map(self.__getitem__, range(len(self)))


def packed(log: Assessment, tolerance: int) -> PackedContacts:
    """Return the log's contacts, packed for a cross-check with this tolerance in minutes."""
    if isinstance(log.contacts, PackedContacts):
        return log.contacts
    return PackedContacts(log, tolerance)


def _qso_hashes(own: str, contacts: Sequence[Contact]) -> list[int]:
    """Return a number for each line, which is the same in both logs if both copied the QSO right.

    It is a 64-bit hash of the callsigns, the band, the mode and the exchanges.
    """
    # The bytes are hashed and not the tuple, since Python gives -1 and -2 dB the same hash.
    qsos = [
        (own, c.call, c.band, c.mode, c.sent.compared, c.received.compared)
        if own < c.call
        else (c.call, own, c.band, c.mode, c.received.compared, c.sent.compared)
        for c in contacts
    ]
    return list(map(hash, map(_encode, qsos)))


def _in_need_of_pairing(log: Assessment, sheet: Worksheet, tolerance: int) -> Iterator[int]:
    """Yield the lines that no hash may confirm.

    They are unreadable, or are two QSOs with one station so close in time that a line of the other
    log could match either.
    """
    yield from [index for index, contact in enumerate(log.contacts) if contact.flaw]
    near = 2 * tolerance
    last_with: dict[str, int] = {}
    for index in sheet.related.indexes:
        call = log.contacts[index].call
        before, last_with[call] = last_with.get(call), index
        if before is not None and sheet.minutes[index] - sheet.minutes[before] <= near:
            yield from (before, index)
