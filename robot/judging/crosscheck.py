"""The cross-check of the stations' logs."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cache, partial

from robot.contests import Assessment, Contest
from robot.contests.contacts.model import Contact
from robot.contests.scoring.statuses import OK, Status
from robot.judging.findings import Finding, Findings, miscopied
from robot.judging.matching import Matcher
from robot.judging.near_misses import MISMATCHES, NearMiss, find_near_misses, possibly_busted
from robot.judging.packed_logs import packed


class CrossCheck:
    def __init__(self, stations: Mapping[str, Assessment], contest: Contest) -> None:
        self.findings: Findings = defaultdict(dict)
        self._stations = stations
        self._contest = contest
        self._rules = contest.rules.cross_check
        tolerance = self._rules.tolerance_minutes
        logs = {call: packed(stations[call], tolerance) for call in sorted(stations)}
        matcher = Matcher(logs, tolerance)
        for pair in matcher.disputed:
            self._settle_exchanges(*pair)
        self.appearances: Counter[str] = Counter()
        """For each station that sent no log, the number of logs that have it."""
        no_log = cache(partial(Finding, Status.NO_LOG))
        for own, calls in matcher.without_log.items():
            self.appearances.update(set(calls.values()))
            numbers = logs[own].lines
            self.findings[own].update({numbers[i]: no_log(call) for i, call in calls.items()})
        for own, lines in matcher.unmatched.items():
            for line in lines:
                self.findings[own][line.line] = Finding(Status.NOT_IN_LOG, line.call)
        for own, index in list(possibly_busted(matcher, logs, tolerance)):
            matcher.unmatched[own].append(logs[own][index])
        for miss in find_near_misses(matcher.unmatched, tolerance):
            self._record_near_miss(miss)

    def _settle_exchanges(self, own: str, ours: Contact, other: str, theirs: Contact) -> None:
        """Record a finding for each side of a matched QSO that miscopied the exchange."""
        for receiver, copy, sender, evidence in (
            (own, ours, other, theirs),
            (other, theirs, own, ours),
        ):
            finding = self._check_copy(receiver, copy, sender, evidence)
            if finding is None:
                continue
            self.findings[receiver][copy.line] = finding
            if finding.status != OK and "exchange" in self._rules.void_both:
                blameless = Finding(Status.THEIR_ERROR, receiver, copy, "exchange")
                self.findings[sender].setdefault(evidence.line, blameless)

    def _check_copy(
        self, receiver: str, copy: Contact, sender: str, evidence: Contact
    ) -> Finding | None:
        """Return the finding for a received exchange, or None if it is what was sent."""
        if not miscopied(copy, evidence):
            return None
        cause = self._ask_the_chain(receiver, copy, sender, evidence)
        vindicated = cause == "sender-mislogged" and self._rules.trust_chain
        return Finding(OK if vindicated else Status.BUSTED_EXCHANGE, sender, evidence, cause)

    def _ask_the_chain(self, receiver: str, copy: Contact, sender: str, evidence: Contact) -> str:
        """Chained numbers are written down twice, so they can show whose record is wrong."""
        chain, index = self._contest.rules.chain, self._contest.exchange.index
        if chain is None or not copy.received.values:
            return ""
        if expected := self._stations[sender].chain_breaks.get(evidence.line):
            return "sender-mislogged" if expected.compared == copy.received.compared else ""
        log = self._stations[receiver].contacts
        after = bisect_right(log, copy.line, key=lambda contact: contact.line)
        following = log[after : after + 1]
        link, serial = index[chain.field], index[chain.repeats]
        passed_on = [c.sent.values[link] for c in following if c.sent.values]
        if passed_on == [evidence.sent.values[serial]] != [copy.received.values[serial]]:
            return "mistyped"
        return "misheard"

    def _record_near_miss(self, miss: NearMiss) -> None:
        """Record the findings for both lines of a QSO that nearly matches."""
        differs, own, ours, other, theirs = miss
        if differs != "call":
            status = MISMATCHES.get(differs, Status.NOT_IN_LOG)
            cause = "mode" if differs == "mode" else ""
            self.findings[own][ours.line] = Finding(status, other, theirs, cause)
            self.findings[other][theirs.line] = Finding(status, own, ours, cause)
            return
        self.findings[own][ours.line] = Finding(Status.BUSTED_CALL, other, theirs)
        if "call" in self._rules.void_both:
            self.findings[other][theirs.line] = Finding(Status.THEIR_ERROR, own, ours, "call")
        elif finding := self._check_copy(other, theirs, own, ours):
            self.findings[other][theirs.line] = finding
        else:
            del self.findings[other][theirs.line]
