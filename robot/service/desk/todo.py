"""The judges' to-do list: which emails need a person, and why."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cache, partial

from robot.common.clock import Clock
from robot.common.enums import Action, Priority, Ruling, StoredEnum, Verdict
from robot.contests import Edition
from robot.contests.scoring.categories import CHECKLOG, DOUBTS
from robot.contests.scoring.category_checks import PEOPLE_DOUBTS
from robot.logs import Problem
from robot.logs.problems import Code
from robot.mail.addresses import same_address
from robot.service.submissions.entries import duplicate_entries
from robot.store import Store
from robot.store.emails import Emails
from robot.store.records import EmailRecord

CATEGORY_DOUBTS = (*DOUBTS, *PEOPLE_DOUBTS)


class TodoReason(StoredEnum):
    """A reason why an email needs a person, the most urgent first.

    Each has a heading under `[attention]` in `templates/`.
    """

    OVERDUE = "overdue"
    UNDELIVERED = "undelivered"
    DISPUTED = "disputed"
    HELD = "held"
    LATE = "late"
    SET_ASIDE = "set-aside"
    UNANSWERED_LOG = "unanswered-log"
    PROTEST = "protest"
    REQUEST = "request"
    WORDS = "words"
    WRONG_ADDRESS = "wrong-address"
    NO_ADDRESS = "no-address"
    UNCONFIRMED = "unconfirmed"
    REJECTED = "rejected"
    MOSTLY_LOST = "mostly-lost"
    CATEGORY = "category"
    SHRANK = "shrank"
    CALLSIGN_CHANGED = "callsign-changed"
    SAME_QSOS = "same-qsos"
    CHANGED = "changed"
    MANUAL = "manual"
    THANKS = "thanks"


@dataclass
class TodoItem:
    """One email, with all that it needs a person for."""

    record: EmailRecord
    reasons: list[TodoReason] = field(default_factory=list)
    """The most urgent first. A new log that needs nobody has none."""


class Superseded:
    """Tells whether later emails have taken an email's place. Make one for each listing."""

    def __init__(self, emails: Emails) -> None:
        self._of_callsign = cache(emails.of_callsign)
        self._of_sender = cache(emails.of_sender)

    def is_superseded(self, record: EmailRecord) -> bool:
        """Return True if every log of this email has been sent again since."""
        if record.owners:
            mismatches = (p for p in record.problems if p.code == Code.CALLSIGN_MISMATCH)
            is_settled = partial(self._is_settled, record)
            meant = (str(problem.values["subject"]) for problem in mismatches)
            return all(map(is_settled, record.owners)) or any(map(is_settled, meant))
        # Only the address tells whose it was, and a coach writes for many.
        related = self._of_sender(record.sender) if record.sender else []
        one_station = len({other.callsign for other in related} - {""}) < 2
        return one_station and any(_replaces(other, record) for other in reversed(related))

    def _is_settled(self, record: EmailRecord, callsign: str) -> bool:
        """Return True if a later log of this callsign has taken the email's place."""
        # Only its own sender can replace an upload, however many others name its callsign.
        is_upload = record.state == "unconfirmed"
        related = self._of_sender(record.sender) if is_upload else self._of_callsign(callsign)
        return any(
            _replaces(other, record) for other in reversed(related) if other.callsign == callsign
        )


def _replaces(other: EmailRecord, record: EmailRecord) -> bool:
    """Return True if `other` came later than `record` and takes its place."""
    if (other.received_at, other.id) <= (record.received_at, record.id):
        return False
    if record.contest not in ("", other.contest) and not record.has_problem(Code.WRONG_CONTEST):
        return False
    # Two claim one callsign: the one on file cannot make the other go away by writing again.
    waits = record.verdict in (Verdict.HELD, Verdict.NONE)
    if waits and not same_address(other.sender, record.sender):
        return False
    again = (other.verdict, other.sender) == (record.verdict, record.sender)
    stands_in = again and other.owners >= record.owners and record.ruling != Ruling.DENY
    # After a report only the old log is accepted again, and that does not answer the new one.
    is_accepted = other.verdict == Verdict.ACCEPTED and not record.has_problem(Code.AFTER_REPORT)
    return stands_in or is_accepted or other.verdict == Verdict.WITHDRAWN


Found = Iterator[tuple[TodoReason, EmailRecord]]

_REMINDED_FOR = timedelta(days=45)
_BEFORE_THE_START = timedelta(days=30)
_EVER = datetime(1970, 1, 1, tzinfo=UTC)
_URGENCY = {reason: rank for rank, reason in enumerate(TodoReason)}
_OF_ENTRIES = {
    Code.MOSTLY_LOST: TodoReason.MOSTLY_LOST,
    Code.LOG_SHRANK: TodoReason.SHRANK,
    Code.BANDS_DROPPED: TodoReason.SHRANK,
    Code.CALLSIGN_CHANGED: TodoReason.CALLSIGN_CHANGED,
    Code.SAME_QSOS: TodoReason.SAME_QSOS,
    **dict.fromkeys(CATEGORY_DOUBTS, TodoReason.CATEGORY),
}
_OF_MESSAGES = {"protest": TodoReason.PROTEST, "asks": TodoReason.REQUEST}
_OF_ONE_DIGEST = {
    "order": TodoReason.WRONG_ADDRESS,
    "changed": TodoReason.CHANGED,
    **dict.fromkeys(("", "other-contest", "own-address", "loop"), TodoReason.MANUAL),
}


class TodoList:
    """Finds the emails that need a person."""

    def __init__(self, store: Store, clock: Clock) -> None:
        self._store = store
        self._now = clock

    def items(
        self, overdue: Sequence[EmailRecord] = (), recent: Sequence[EmailRecord] = ()
    ) -> list[TodoItem]:
        """Return all that needs a person, the most urgent first.

        Of the `recent` emails, even the likely spam is listed.
        """
        fresh_since = self._now() - _REMINDED_FOR
        found = [
            *((TodoReason.OVERDUE, record) for record in overdue if record.state != "set-aside"),
            *self._undelivered(),
            *self._unresolved(fresh_since),
            *self._messages(),
            *self._entries(fresh_since),
            *_for_one_digest(recent),
        ]
        return _as_items(found)

    def thanks(self, items: Iterable[TodoItem] = ()) -> list[TodoItem]:
        """Return the likely thank-you notes, but for those that are among these items."""
        listed = {item.record.id for item in items}
        notes = self._store.emails.thank_you_notes()
        return [
            TodoItem(record, [TodoReason.THANKS]) for record in notes if record.id not in listed
        ]

    def thank_you_notes(self, contest: str, edition: Edition) -> list[TodoItem]:
        """Return an edition's likely thank-you notes that `before_judging` does not give."""
        notes = self.thanks(self.before_judging(contest, edition))
        return [note for note in notes if _may_belong(note.record, contest, edition)]

    def before_judging(self, contest: str, edition: Edition) -> list[TodoItem]:
        """Return what may yet change an edition's results, however old it is."""
        unread = ((TodoReason.OVERDUE, record) for record in self._store.emails.new(-1))
        emails, entries = self._store.emails, self._store.entries.all(contest, edition.id)
        without_category = (emails.get(entry.letter_id) for entry in entries if not entry.category)
        unplaced = ((TodoReason.CATEGORY, record) for record in without_category if record)
        messages = (m for m in self._messages() if not self._is_of_other_contests(m[1], contest))
        found = [*unread, *self._unresolved(_EVER), *messages, *unplaced]
        return _as_items(item for item in found if _may_belong(item[1], contest, edition))

    def _is_of_other_contests(self, message: EmailRecord, contest: str) -> bool:
        """Return True if a message names no contest, and its writer has entered only others."""
        if message.contest:
            return False
        known = self._store.emails.of_sender(message.sender) if message.sender else []
        known += self._store.emails.of_callsign(message.callsign) if message.callsign else []
        entered = {record.contest for record in known if record.contest}
        return bool(entered) and contest not in entered

    def _undelivered(self) -> Found:
        """Yield the emails whose reply was not delivered, or that gave no address."""
        for mail in self._store.outbox.undelivered():
            if original := self._store.emails.get(mail.letter_id or 0):
                yield TodoReason.UNDELIVERED, original
        for record in self._store.emails.without_address():
            yield TodoReason.NO_ADDRESS, record

    def _unresolved(self, fresh_since: datetime) -> Found:
        """Yield the logs that are not accepted, unless a later log has taken their place."""
        superseded = Superseded(self._store.emails)
        for record in self._store.emails.unconfirmed():
            waits = not record.dismissed and record.stored_at > fresh_since
            if waits and not superseded.is_superseded(record):
                yield TodoReason.UNCONFIRMED, record
        for record in self._store.emails.unresolved():
            if record.state == "set-aside" or record.has_problem(Code.NO_EDITION):
                yield TodoReason.SET_ASIDE, record
                continue
            # A held log waits for ever, since nobody else can make it count.
            waits = record.verdict == Verdict.HELD or record.stored_at > fresh_since
            if not waits or superseded.is_superseded(record):
                continue
            if record.verdict in (Verdict.MANUAL, Verdict.IGNORED):
                yield TodoReason.UNANSWERED_LOG, record
            elif record.ruling == Ruling.DENY:
                yield TodoReason.DISPUTED, record
            else:
                yield TodoReason(record.verdict), record

    def _messages(self) -> Found:
        """Yield the protests, requests and other messages that wait for a judge."""
        for record in self._store.emails.waiting_for_a_person():
            if record.priority > Priority.THANKS:
                yield _OF_MESSAGES.get(record.cause or "", TodoReason.WORDS), record

    def _entries(self, fresh_since: datetime) -> Found:
        """Yield the entries that have a doubt for a judge to settle."""
        for record in self._store.emails.entries_with(_OF_ENTRIES, fresh_since):
            for problem in record.problems:
                reason = _OF_ENTRIES.get(problem.code)
                if reason and not self._is_settled(reason, record, problem):
                    yield reason, record

    def _is_settled(self, reason: TodoReason, record: EmailRecord, problem: Problem) -> bool:
        """Return True if this doubt about an entry needs a judge no longer."""
        if reason == TodoReason.SAME_QSOS:
            return not duplicate_entries(self._store, problem)
        if reason == TodoReason.SHRANK:
            return bool(record.ruling)
        if reason not in (TodoReason.CATEGORY, TodoReason.MOSTLY_LOST) or record.station is None:
            return False
        entry = self._store.entries.get(record.station)
        if entry and entry.category == CHECKLOG:
            return True
        set_by = self._store.actions.latest(record.station, Action.CATEGORY)
        return reason == TodoReason.CATEGORY and set_by is not None and not set_by.by_entrant


def _may_belong(record: EmailRecord, contest: str, edition: Edition) -> bool:
    """Return True if the email is about this edition, or came in its season."""
    if record.contest not in ("", contest):
        return False
    if record.edition and not record.has_problem(Code.OLD_EDITION):
        return record.edition == edition.id
    if record.contest and record.received_at < edition.starts_at:
        return edition.starts_at - record.received_at < _BEFORE_THE_START
    return timedelta() <= record.received_at - edition.starts_at < timedelta(days=330)


def _for_one_digest(recent: Iterable[EmailRecord]) -> Found:
    """Yield what a judge should see once and need not dismiss, such as likely spam."""
    for record in recent:
        if record.cause in _OF_ONE_DIGEST and not record.dismissed:
            reason = _OF_ONE_DIGEST[record.cause]
            if reason != TodoReason.MANUAL or record.priority <= Priority.THANKS:
                yield reason, record


def _as_items(found: Iterable[tuple[TodoReason, EmailRecord]]) -> list[TodoItem]:
    """List each email once with all its reasons, the most urgent first."""

    def urgency(item: tuple[TodoReason, EmailRecord]) -> tuple[object, ...]:
        reason, record = item
        return _URGENCY[reason], record.priority != Priority.MESSAGE, record.received_at, record.id

    items: dict[int, TodoItem] = {}
    for reason, record in sorted(found, key=urgency):
        reasons = items.setdefault(record.id, TodoItem(record)).reasons
        if reason not in reasons:
            reasons.append(reason)
    return list(items.values())
