"""Checking listeners' lines against the logs of the stations heard. They confirm nobody."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from functools import cache, partial
from operator import attrgetter

from robot.contests import Assessment
from robot.contests.contacts.model import Contact
from robot.contests.scoring.entrant_rules import Key
from robot.contests.scoring.statuses import Status
from robot.judging.findings import Finding, miscopied
from robot.judging.near_misses import MISMATCHES, is_near, what_differs


class ListenerCheck:
    def __init__(self, stations: Mapping[str, Assessment], tolerance: int) -> None:
        self._stations = stations
        self._tolerance = tolerance
        self._by_time = cache(partial(self._index, attrgetter("minute", "band", "mode")))
        self._by_call = cache(partial(self._index, attrgetter("call")))

    def check(self, listener: Assessment) -> dict[int, Finding]:
        found = ((line.line, self._check(line)) for line in listener.contacts if not line.flaw)
        return {line: finding for line, finding in found if finding}

    def _check(self, heard: Contact) -> Finding | None:
        """Return what is wrong with a listener's line, or None if the stations' logs confirm it."""
        around = self._around(heard.call, heard)
        if matches := [line for line in around if _names(line, heard.partner)]:
            evidence = min(matches, key=lambda line: _distance(heard, line))
            return self._check_copies(heard, evidence)
        for line in around:
            if is_near(heard.partner, line.call, exchange_agrees=not miscopied(heard, line)):
                return self._check_partner(heard, line)
        for line in self._around(heard.partner, heard):
            agrees = heard.received.compared == line.received.compared
            near = line.call != heard.call and is_near(
                heard.call, line.call, exchange_agrees=agrees
            )
            if near and self._around(line.call, heard):
                return Finding(Status.BUSTED_CALL, line.call, self._own_line(line.call, heard))
        if heard.call not in self._stations:
            return Finding(Status.NO_LOG, heard.call)
        return self._elsewhere(heard)

    def _check_copies(self, heard: Contact, evidence: Contact) -> Finding | None:
        """Return a finding if the listener miscopied either station's exchange."""
        if miscopied(heard, evidence):
            return Finding(Status.BUSTED_EXCHANGE, heard.call, evidence)
        if heard.sent.values and heard.sent.compared != evidence.received.compared:
            # The station heard may be the one that miscopied, so the sender's log decides.
            sent = [c for c in self._around(heard.partner, heard) if c.call == heard.call]
            if sent and all(c.sent.values and c.sent.compared != heard.sent.compared for c in sent):
                return Finding(Status.BUSTED_EXCHANGE, heard.partner, sent[0])
        return None

    def _check_partner(self, heard: Contact, evidence: Contact) -> Finding | None:
        """Judge a line whose second callsign differs from the one in the heard station's log.

        The listener is right if that second station has the QSO in its own log.
        """
        if any(line.call == heard.call for line in self._around(heard.partner, heard)):
            return self._check_copies(heard, evidence)
        return Finding(Status.BUSTED_CALL, heard.call, evidence, "partner")

    def _own_line(self, call: str, heard: Contact) -> Contact:
        lines = self._around(call, heard)
        return min(lines, key=lambda line: (line.call != heard.partner, _distance(heard, line)))

    def _elsewhere(self, heard: Contact) -> Finding:
        """Return a mismatch if the log has the QSO at another time or band, else not-in-log."""
        for index in self._by_call(heard.call).get(heard.partner, ()):
            line = self._stations[heard.call].contacts[index]
            if not miscopied(heard, line):
                differs = what_differs(heard, line, self._tolerance, agreed=1)
                if differs in MISMATCHES:
                    return Finding(MISMATCHES[differs], heard.call, line)
        return Finding(Status.NOT_IN_LOG, heard.call)

    def _around(self, call: str, heard: Contact) -> list[Contact]:
        """Return the station's lines on that band and mode, within the tolerance."""
        if call not in self._stations:
            return []
        log, by_time = self._stations[call].contacts, self._by_time(call)
        return [
            log[index]
            for minute in range(heard.minute - self._tolerance, heard.minute + self._tolerance + 1)
            for index in by_time.get((minute, heard.band, heard.mode), ())
        ]

    def _index(self, key: Key, call: str) -> dict[Hashable, list[int]]:
        """Return the indexes of a station's readable lines by `key`. The lines stay packed."""
        indexes = defaultdict(list)
        for index, line in enumerate(self._stations[call].contacts):
            if not line.flaw:
                indexes[key(line)].append(index)
        return indexes


def _names(line: Contact, partner: str) -> bool:
    return not partner or line.call == partner


def _distance(heard: Contact, line: Contact) -> tuple[bool, int]:
    # With no second callsign, only the exchange can tell one QSO from its neighbours.
    return not heard.partner and miscopied(heard, line), abs(heard.minute - line.minute)
