"""What the store keeps. Fields are named as the columns are."""

from datetime import datetime
from typing import Literal, NamedTuple

import msgspec

from robot.common.clock import year_of
from robot.common.enums import Action, Priority, Ruling, Source, Verdict
from robot.logs import Problem
from robot.logs.problems import Code

MailKind = Literal[
    "reply", "request", "note", "results", "answer", "digest", "alert", "sign-in", "upload"
]
"""A reply is to a log, a note to a person's words and an answer to a command. A request asks to
confirm a held log, and "upload" an uploaded one."""


class Station(NamedTuple):
    """One station in one edition."""

    contest: str
    edition: str
    callsign: str

    @property
    def year(self) -> int:
        return year_of(self.edition)


class EmailRecord(msgspec.Struct, kw_only=True):
    """A stored email, upload or imported file, and what became of it."""

    id: int = 0
    fingerprint: str
    received_at: datetime
    stored_at: datetime
    source: Source = Source.MAIL
    folder: str = ""
    uid: int = 0
    size: int = 0
    state: Literal["unconfirmed", "new", "decided", "set-aside", "erased"] = "new"
    decided_at: datetime | None = None
    sender: str = ""
    """Where to answer."""
    author: str = ""
    """`From`, where it differs from `sender`."""
    subject: str = ""
    language: str = ""
    own_verdict: Verdict = Verdict.NONE
    """On the email alone; `verdict` also weighs the station's history and the judges' word."""
    verdict: Verdict = Verdict.NONE
    problems: list[Problem] = []
    contest: str = ""
    edition: str = ""
    callsign: str = ""
    category: str | None = None
    score: int | None = None
    qsos: int = 0
    filename: str = ""
    log_digest: str = ""
    suspicious: bool = False
    excused: bool = False
    """It is suspicious only as a forwarded email is."""
    ruling: Ruling = Ruling.NONE
    receipt: int | None = None
    """Its own number, or that of the first email with the same log."""
    dismissed: bool = False
    priority: Priority = Priority.NONE
    """Of its message, until a judge has dealt with it."""

    @property
    def year(self) -> int | None:
        """The year of its log's edition, if it has one."""
        return year_of(self.edition) if self.edition else None

    @property
    def has_open_message(self) -> bool:
        """Whether its message still waits for a judge."""
        return self.priority > Priority.NONE and not self.dismissed

    @property
    def station(self) -> Station | None:
        """The station of its log; None if it has no log that could become an entry."""
        if self.log_digest and self.callsign and self.edition:
            return Station(self.contest, self.edition, self.callsign)
        return None

    @property
    def owners(self) -> set[str]:
        """The callsign of each log in the email."""
        named = (str(problem.values.get("callsigns", "")) for problem in self.problems)
        return {self.callsign, *" ".join(named).split()} - {""}

    @property
    def cause(self) -> str | None:
        """Why it was left to a person; None if it was not."""
        return next((p.cause for p in self.problems if p.code == Code.FOR_A_PERSON), None)

    def has_cause(self, *causes: str) -> bool:
        """Return True if it got no receipt for one of these reasons."""
        screened = (Code.AUTOMATIC, Code.FOR_A_PERSON)
        return any(p.code in screened and p.cause in causes for p in self.problems)

    def has_problem(self, *codes: Code) -> bool:
        return any(problem.code in codes for problem in self.problems)


class Entry(msgspec.Struct, kw_only=True):
    """The log that counts for a station."""

    contest: str
    edition: str
    callsign: str
    letter_id: int
    category: str | None
    sender: str
    score: int | None
    qsos: int
    receipt: int
    received_at: datetime
    filename: str
    language: str
    author: str

    @property
    def station(self) -> Station:
        return Station(self.contest, self.edition, self.callsign)

    @property
    def year(self) -> int:
        return year_of(self.edition)


class OutgoingEmail(msgspec.Struct, kw_only=True):
    """An email of ours, waiting or sent."""

    id: int = 0
    letter_id: int | None = None
    kind: MailKind
    recipient: str
    message_id: str
    queued_at: datetime
    state: Literal["queued", "sent", "refused", "bounced", "handled"] = "queued"
    attempts: int = 0
    strikes: int = 0
    """In how many pauses of the outbox it drew a 5xx with no clear cause."""
    retry_at: datetime | None = None
    sent_at: datetime | None = None
    error: str = ""

    @property
    def is_undelivered(self) -> bool:
        return self.state in ("refused", "bounced")


class Token(msgspec.Struct):
    """The secret of a `mailto:` link, which allows one action on one email."""

    token: str
    letter_id: int
    action: Action
    holder: str
    """The one address that may use it; empty for the organizers."""
    used: bool = False
    numbers: str = ""
    """For a link that dismisses thank-you notes, their numbers with spaces between."""


class ActionRecord(msgspec.Struct, kw_only=True):
    """Something that a person decided: who, when and why."""

    id: int = 0
    at: datetime
    who: str
    action: Action
    why: str = ""
    letter_id: int | None = None
    contest: str = ""
    edition: str = ""
    callsign: str = ""
    value: str = ""
    undo: bool = False
    """Whether it takes an earlier one back. The column `action` holds both, as `name` does."""
    by_entrant: bool = False

    @property
    def name(self) -> str:
        return f"undo-{self.action}" if self.undo else self.action

    @classmethod
    def on(
        cls, record: EmailRecord, action: Action, at: datetime, who: str, why: str
    ) -> "ActionRecord":
        """Return the record of an action on this email."""
        return cls(
            at=at,
            who=who,
            action=action,
            why=why,
            letter_id=record.id,
            contest=record.contest,
            edition=record.edition,
            callsign=record.callsign,
        )
