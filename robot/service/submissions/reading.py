"""Reading a stored submission, and looking up the other emails that the policy asks about.

Everything is derived from the raw bytes each time, so a changed rule or a fixed bug applies to
old emails as it does to new ones.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import assert_never

from robot.common.enums import Ruling, Source, Verdict
from robot.intake import policy
from robot.intake.message_text import message_text
from robot.intake.submission import (
    EarlierEmail,
    OtherEmails,
    Review,
    Submission,
    Thread,
    TokenHolders,
    submission_from_email,
    submission_from_file,
)
from robot.logs.problems import Code
from robot.mail.addresses import same_address
from robot.mail.model import INBOX, Attachment, Email
from robot.mail.parsing import read_email
from robot.service.config import Config
from robot.store import Store
from robot.store.records import EmailRecord, Station

_LATELY = timedelta(days=3)
_SEASON = timedelta(days=120)


class SubmissionReader:
    """Reads stored submissions from their raw bytes."""

    def __init__(self, config: Config, store: Store) -> None:
        self._config = config
        self._store = store

    def unpack(self, record: EmailRecord) -> Email:
        """Return the email's texts and files. A file alone is given as an email with no text."""
        raw = self._store.emails.raw(record.id)
        if record.source == Source.PAGE:
            return Email(sender=record.sender, author=record.sender, texts=[raw.decode()])
        if record.source != Source.MAIL:
            return Email(sender=record.sender, attachments=[Attachment(record.filename, raw)])
        own_server = self._config.settings.imap.authserv_id
        return read_email(raw, size=record.size, own_server=own_server)

    def read(self, record: EmailRecord, unpacked: Email | None = None) -> Submission:
        """Return the submission with its logs read and scored. This is slow, and writes nothing."""
        email, received = unpacked or self.unpack(record), record.received_at
        settings, contests = self._config.settings, self._config.contests
        match record.source:
            case Source.MAIL | Source.PAGE:
                return submission_from_email(
                    email,
                    received,
                    list(contests.values()),
                    settings.address,
                    *settings.aliases,
                    thread=self._thread(email),
                    in_junk=record.folder not in ("", INBOX),
                )
            case Source.UPLOAD | Source.IMPORT:
                return submission_from_file(
                    record.filename,
                    email.attachments[0].data,
                    contests[record.contest],
                    received=received,
                    sender=record.sender,
                    source=record.source,
                )
            case _:
                assert_never(record.source)

    def review(
        self, record: EmailRecord, submission: Submission, *, with_other_emails: bool = False
    ) -> Review:
        """Apply the policy, and what the judges have said of the email and its station.

        Only `with_other_emails` may the policy ask about them, as to find a mail loop.
        """
        other_emails = OtherEmails()
        if with_other_emails:
            other_emails = _StoredOtherEmails(self._store, self._config.settings.organizers, record)
        vouched_for = record.ruling in (Ruling.ACCEPT, Ruling.CHECKLOG) or bool(record.log_digest)
        review = policy.review(
            replace(submission, vouched_for=vouched_for, other_emails=other_emails)
        )
        result = review.assessment
        if result and result.edition:
            station = Station(result.contest.code, result.edition.id, review.callsign)
            if category := self._store.actions.category(station, submission.email.sender):
                return review.in_category(category, record.received_at)
        return review

    def message(self, record: EmailRecord, email: Email) -> str:
        """Return what the sender wrote, without reading the attached files as logs."""
        if record.source == Source.PAGE:
            return email.texts[0]
        thread = self._thread(email)
        pasted = record.has_problem(Code.LOG_IN_BODY, Code.NOT_ATTACHED)
        return message_text(email, thread.ours if thread else None, has_pasted_log=pasted)

    def _thread(self, email: Email) -> Thread | None:
        """Find our own email that this one answers, if any."""
        outbox = self._store.outbox
        mail = next(filter(None, map(outbox.by_message_id, reversed(email.references))), None)
        if mail is None:
            return None
        ours = read_email(outbox.raw(mail.id))
        thread = Thread(of_digest=mail.kind == "digest", ours=ours)
        about = self._store.emails.get(mail.letter_id or 0)
        if about is None:
            return thread
        return replace(
            thread,
            contest=self._config.contests.get(about.contest),
            callsign=about.callsign,
            verdict=about.verdict if mail.kind == "reply" else Verdict.NONE,
        )


class _StoredOtherEmails(OtherEmails):
    """Answers the policy's questions about the emails around this one."""

    def __init__(self, store: Store, organizers: Sequence[str], record: EmailRecord) -> None:
        self._store = store
        self._organizers = organizers
        self._record = record

    def has_sent_a_log(self, sender: str) -> bool:
        return self._store.emails.has_log_from(sender)

    def entry_qsos(self, callsign: str, sender: str) -> int | None:
        emails, since = self._store.emails, self._record.received_at - _SEASON
        earlier = emails.of_callsign(callsign) if callsign else emails.of_sender(sender)
        for other in reversed(earlier):
            is_recent = other.received_at > since
            if is_recent and other.station and (entry := self._store.entries.get(other.station)):
                return entry.qsos
        return None

    def who_may_use(self, token: str) -> TokenHolders:
        """Return the addresses from which a link's token is accepted."""
        emails, found = self._store.emails, self._store.actions.find_token(token)
        if not (found and found.holder):
            return TokenHolders(self._organizers)
        # Whoever had the answers to this log sent to one address may write from another.
        target = emails.get(found.letter_id)
        authors = [
            log.author
            for log in (emails.of_station(target.station) if target and target.station else ())
            if log.author
            and same_address(log.sender, found.holder)
            and (log.verdict == Verdict.ACCEPTED or log.id == found.letter_id)
        ]
        return TokenHolders([found.holder, *authors], is_entrant=True)

    def lately_from(self, sender: str) -> Sequence[EarlierEmail]:
        this = self._record
        return [
            EarlierEmail(other.log_digest, other.problems)
            for other in self._store.emails.of_sender(sender)
            if abs(this.received_at - other.received_at) < _LATELY and other.id != this.id
        ]
