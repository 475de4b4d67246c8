"""A station's logs in order of receipt: which of them is its entry, and what each one changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from robot.common.enums import Ruling, Source, Verdict
from robot.contests.contacts.model import Contact
from robot.mail.addresses import same_address, takes_no_mail

ReportSeen = Literal["", "own", "same-qsos"]
"""Whose checking report was shown before a log came: its station's, or one with the same QSOs."""

_Facts = tuple[int, str, object]


@dataclass(frozen=True)
class Version:
    """One log that a station sent for one edition."""

    number: int
    arrival: tuple[datetime, int, str]
    """The time of receipt, then what orders emails of the same second."""
    sender: str
    """Where to answer."""
    verdict: Verdict
    """On the email alone."""
    log_digest: str
    suspicious: bool = False
    ruling: Ruling = Ruling.NONE
    ruled_at: datetime | None = None
    source: Source = Source.MAIL
    category: str | None = None
    author: str = ""
    """`From`, where it differs from `sender`."""
    excused: bool = False
    """It is suspicious only as a forwarded email is."""
    after_report: ReportSeen = ""
    proved_at: datetime | None = None
    """For an upload, when its address was proved."""

    @property
    def order(self) -> tuple[datetime, datetime, int, str]:
        """Its place among the station's logs. The time of an upload decides only the deadline."""
        return self.proved_at or self.arrival[0], *self.arrival

    @property
    def owner(self) -> "Owner":
        return Owner(self.sender.lower(), (self.author or self.sender).lower())


class Owner(NamedTuple):
    """Who sent an entry: the address for answers, and the `From` address."""

    address: str = ""
    author: str = ""

    def is_behind(self, version: Version) -> bool:
        """Return True if this owner sent that log.

        `Reply-To` alone proves nothing, and a web form's `From` is the same for everybody.
        """
        other = version.owner
        if same_address(other.author, self.address):
            return True
        in_person = other.author == other.address and not takes_no_mail(other.author)
        return same_address(other.author, self.author) and (in_person or other == self)


@dataclass
class History:
    """The verdicts on a station's logs, and which of them is its entry."""

    verdicts: dict[int, Verdict] = field(default_factory=dict)
    replaces: dict[int, Version] = field(default_factory=dict)
    """For an accepted email, the entry before it."""
    on_file: dict[int, str] = field(default_factory=dict)
    """For a held email, the address that may confirm it."""
    entry: Version | None = None
    is_checklog: bool = False
    owner: Owner = field(default_factory=Owner)
    """Who is on file: the last from whom an entry came."""
    address: str = ""
    """The owner's address, as it was written."""
    former: dict[Owner, datetime] = field(default_factory=dict)
    """Who was on file until a ruling. What came before it is judged as it was then."""
    turned_down: set[tuple[str, str]] = field(default_factory=set)
    """The sender and log of each sound email that a person rejected."""
    spare: Version | None = None
    """The late log that serves as a check log if there is no entry."""

    def add(self, version: Version, verdict: Verdict) -> None:
        """Record the verdict on the next log, and make it the entry if it is accepted."""
        self.verdicts[version.number] = verdict
        only_a_judge_decides = version.ruling == Ruling.DENY or version.after_report
        if verdict == Verdict.HELD and not only_a_judge_decides:
            self.on_file[version.number] = self.address if self.entry else version.sender
        if version.ruling == Ruling.SET_BACK:
            return
        if version.ruling == Ruling.REJECT and version.verdict == Verdict.ACCEPTED:
            self._turn_down(version)
        elif verdict == Verdict.ACCEPTED:
            self._enter(version)
        elif verdict == Verdict.LATE and self._may_be_the_spare(version):
            self.spare = version

    def close(self) -> None:
        """Make a late log the check log, if the station has no entry after its last log."""
        if self.entry is None and self.spare:
            self.entry, self.is_checklog = self.spare, True

    def trusts(self, version: Version) -> bool:
        """Return True if the log's sender may replace the entry."""
        if version.ruling == Ruling.CONFIRM:
            return True
        former = [owner for owner, until in self.former.items() if version.order[0] <= until]
        if self.entry is None and not former:
            # A first log displaces nothing, so a forwarder's breakage is not held against it.
            return version.excused or not version.suspicious
        is_known = any(owner.is_behind(version) for owner in (self.owner, *former))
        return is_known and not version.suspicious

    def is_entry(self, number: int) -> bool:
        return self.entry is not None and self.entry.number == number

    def has_log_of(self, version: Version) -> bool:
        """Return True if the entry is the same log."""
        return self.entry is not None and version.log_digest == self.entry.log_digest

    def _enter(self, version: Version) -> None:
        """Make this log the entry, and its sender the owner."""
        if version.ruled_at and self.address:
            self.former[self.owner] = version.ruled_at
        if self.entry:
            self.replaces[version.number] = self.entry
        stays_checklog = self.is_checklog and self.has_log_of(version) and not version.ruling
        self.is_checklog = version.ruling == Ruling.CHECKLOG or stays_checklog
        self.entry = version
        if version.sender:
            self.owner, self.address = version.owner, version.sender

    def _turn_down(self, version: Version) -> None:
        """Remember a rejected log, so that it stays rejected when it is sent again."""
        self.turned_down.add((version.sender.lower(), version.log_digest))
        if version.ruled_at and self.entry is None and self.trusts(version):
            self.former[version.owner] = version.ruled_at

    def _may_be_the_spare(self, version: Version) -> bool:
        """Return True if this late log may serve as the station's check log."""
        if self.spare is None:
            return version.excused or not version.suspicious
        return not version.suspicious and self.spare.owner.is_behind(version)


def ruled_on(version: Version, history: History) -> Verdict | None:
    """Return the verdict that a person's ruling gives the log, if there is a ruling."""
    if version.ruling == Ruling.REJECT:
        return Verdict.REJECTED
    if version.ruling in (Ruling.WITHDRAW, Ruling.MOVE):
        return Verdict.WITHDRAWN
    if version.ruling == Ruling.DENY:
        return Verdict.HELD
    # Only an accepted version can be set back, and a judge's word makes any log the check log.
    if version.ruling in (Ruling.ACCEPT, Ruling.SET_BACK, Ruling.CHECKLOG):
        return Verdict.ACCEPTED
    return None


def turned_down_before(version: Version, history: History) -> Verdict | None:
    """Reject a log that a person has rejected before from the same sender."""
    if not version.ruling and (version.sender.lower(), version.log_digest) in history.turned_down:
        return Verdict.REJECTED
    return None


def late_copy_of_the_entry(version: Version, history: History) -> Verdict | None:
    """Accept a late copy of the entry: people send again when they hear nothing."""
    if version.verdict == Verdict.LATE and history.trusts(version) and history.has_log_of(version):
        return Verdict.ACCEPTED
    return None


def after_its_report(version: Version, history: History) -> Verdict | None:
    """Hold a changed log of a station that may have seen the other stations' lines in a report."""
    is_new = version.verdict == Verdict.ACCEPTED and not history.has_log_of(version)
    return Verdict.HELD if version.after_report and is_new else None


def from_a_stranger(version: Version, history: History) -> Verdict | None:
    """Hold a log whose sender is not the entry's owner, or may be forged."""
    if version.verdict == Verdict.ACCEPTED and not history.trusts(version):
        return Verdict.HELD
    return None


@dataclass(frozen=True)
class LogChanges:
    """How many QSOs were added, removed and altered."""

    added: int
    removed: int
    altered: int


def count_changes(old: Sequence[Contact], new: Sequence[Contact]) -> LogChanges:
    """Compare two versions of a log. A line that keeps its time or its station is "altered"."""
    before, after = Counter(map(_facts, old)), Counter(map(_facts, new))
    gone, came = list((before - after).elements()), list((after - before).elements())
    altered = 0
    for shared in (slice(0, 2), slice(0, 1), slice(1, 2)):
        paired = Counter(f[shared] for f in gone) & Counter(f[shared] for f in came)
        altered += paired.total()
        gone, came = _without(gone, shared, paired.copy()), _without(came, shared, paired)
    return LogChanges(added=len(came), removed=len(gone), altered=altered)


def _facts(contact: Contact) -> _Facts:
    """Return what is compared of a QSO: its time, its callsign, and all the rest."""
    exchanges = (side.values or side.text for side in (contact.sent, contact.received))
    details = (contact.band, contact.khz, contact.mode, contact.excluded, contact.partner)
    return contact.minute, contact.call, (*details, *exchanges)


def _without(lines: list[_Facts], shared: slice, paired: Counter[Any]) -> list[_Facts]:
    """Return the lines that are left when those counted in `paired` are taken out."""
    left = []
    for facts in lines:
        paired[facts[shared]] -= 1
        if paired[facts[shared]] < 0:
            left.append(facts)
    return left
