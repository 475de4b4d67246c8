"""What the cross-check finds for a line, and what the rules make of it."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import msgspec

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.exchange import NO_EXCHANGE
from robot.contests.rulebook.schema import CrossCheckRules
from robot.contests.scoring.scorer import Outcome
from robot.contests.scoring.statuses import OK, Status


class Finding(msgspec.Struct, frozen=True, gc=False):
    """A line that is simply confirmed has none."""

    status: Status
    station: str = ""
    """Whose log gives the evidence or is missing; for a miscopied callsign, who it really was."""
    evidence: Contact | None = None
    cause: str = ""


RESTORED = Finding(OK, cause="restored")

Findings = defaultdict[str, dict[int, Finding]]
"""By callsign and line."""


def miscopied(contact: Contact, evidence: Contact) -> bool:
    """Tell whether the received exchange differs from what the other log says was sent.

    A sent number that cannot be read proves nothing against the one who received it.
    """
    return contact.received.compared != evidence.sent.compared and bool(evidence.sent.values)


def counts_without_log(rules: CrossCheckRules, logs: int) -> bool:
    """Tell whether a QSO counts with a station that sent no log but is in `logs` logs."""
    return rules.no_log == "count" and logs >= rules.no_log_min_logs


class Outcomes:
    """Turns findings into what the scorer needs."""

    def __init__(self, contest: Contest, appearances: Counter[str]) -> None:
        """`appearances` counts the logs that have each station which sent none."""
        self._rules = contest.rules.cross_check
        self._appearances = appearances
        counted, traits = (*contest.rules.multipliers, *contest.rules.bonuses), contest.traits
        self._counted = [traits.reader(r.each) for r in counted if traits.needs_exchange(r.each)]
        self._penalties: dict[str, int] = {str(k): v for k, v in self._rules.penalties.items()}
        self._no_log = Outcome(Status.NO_LOG, True, self._rules.no_log_points)

    def of(self, finding: Finding, contacts: Sequence[Contact], index: int) -> Outcome:
        """Return what a finding means for the points, multiplier and penalty of one contact."""
        rules, status, station = self._rules, finding.status, finding.station
        if status == OK:
            return Outcome(OK, counts=True, overrules=finding == RESTORED)
        if status == Status.NO_LOG and counts_without_log(rules, self._appearances[station]):
            return self._no_log
        if status == Status.BUSTED_EXCHANGE and rules.busted_exchange_points is not None:
            multiplies = self._keeps_multiplier(contacts[index], finding)
            return Outcome(status, True, rules.busted_exchange_points, multiplies)
        return Outcome(status, penalty=self._penalties.get(status, 0))

    def _keeps_multiplier(self, contact: Contact, finding: Finding) -> bool:
        """Tell whether the parts of a miscopied exchange that make the multiplier are right."""
        call, copied = contact.call, contact.received
        sent = finding.evidence.sent if finding.evidence else NO_EXCHANGE
        agree = (trait(call, copied) == trait(call, sent) for trait in self._counted)
        return bool(copied.values and sent.values and all(agree))
