"""A log's contacts as bytes, so that millions fit in memory and pass quickly between processes."""

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import overload

from msgspec import msgpack

from robot.contests.contacts.model import Contact

_encode, _decode = msgpack.Encoder().encode, msgpack.Decoder(Contact).decode

NO_FINGERPRINT = 0


class PackedContacts(Sequence[Contact]):
    """One log's contacts. Each is unpacked when it is asked for, and most never are."""

    def __init__(self, own: str, contacts: Sequence[Contact]) -> None:
        rows = list(map(_encode, contacts))
        self._data = b"".join(rows)
        self._starts = array("I", list(accumulate(map(len, rows), initial=0)))
        self.minutes = array("q", [contact.minute for contact in contacts])
        self.fingerprints = array("q", _fingerprints(own, contacts))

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
        return _decode(self._data[self._starts[index] : self._starts[index + 1]])

    def __iter__(self) -> Iterator[Contact]:
        return map(self.__getitem__, range(len(self)))


def packed(own: str, contacts: Sequence[Contact]) -> PackedContacts:
    """Return the contacts of the station `own`, packed if they are not yet."""
    return contacts if isinstance(contacts, PackedContacts) else PackedContacts(own, contacts)


def _fingerprints(own: str, contacts: Sequence[Contact]) -> list[int]:
    """Return a number for each line, which is the same in both logs if both copied the QSO right.

    It is a 64-bit hash of the callsigns, the band, the mode and the exchanges. A line gets none if
    it is unreadable, or if its log has that station twice on that band and mode.
    """
    # The bytes are hashed and not the tuple, since Python gives -1 and -2 dB the same hash.
    qsos = [
        (own, c.call, c.band, c.mode, c.sent.compared, c.received.compared)
        if own < c.call
        else (c.call, own, c.band, c.mode, c.received.compared, c.sent.compared)
        for c in contacts
    ]
    fingerprints = list(map(hash, map(_encode, qsos)))
    times_worked = Counter([(c.call, c.band, c.mode) for c in contacts])
    repeated = {key for key, count in times_worked.items() if count > 1}
    calls = {call for call, _, _ in repeated}
    for index, c in enumerate(contacts):
        if c.flaw or (c.call in calls and (c.call, c.band, c.mode) in repeated):
            fingerprints[index] = NO_FINGERPRINT
    return fingerprints
