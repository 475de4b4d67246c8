"""The steps that every submission takes: read, check, save, update the entry, reply."""

import hashlib
import logging
from collections.abc import Callable
from datetime import datetime

from robot.common.clock import Clock
from robot.common.enums import Action, Source, Verdict
from robot.common.text import one_line
from robot.contests import Contest
from robot.intake import policy
from robot.intake.duplicate_logs import log_fingerprint
from robot.intake.subjects import MailCommand, hide_tokens
from robot.intake.submission import Review, Submission
from robot.logs import read_log
from robot.logs.problems import Code, error, warning, worst_first
from robot.mail.addresses import same_address
from robot.mail.model import Email
from robot.mail.parsing import read_headers_only
from robot.service.config import Settings
from robot.service.submissions.bounces import tie_bounce, untie_bounce
from robot.service.submissions.entries import StationLogs, compare_entries, update_entry
from robot.service.submissions.reading import SubmissionReader
from robot.service.submissions.replying import Replier, ReplyRequest
from robot.store import Store
from robot.store.emails import Emails
from robot.store.records import ActionRecord, EmailRecord

RunCommand = Callable[[EmailRecord, Email, MailCommand], None]
logger = logging.getLogger(__name__)

# Among emails of one second a file comes last, as a judge would expect.
_AFTER_EVERY_UID = 1 << 32
_ABOUT_OTHER_EMAILS = (Code.CALLSIGN_CHANGED, Code.SAME_QSOS, Code.BANDS_DROPPED)


class Pipeline:
    """Takes a submission to its verdict and reply.

    Call its methods in a transaction, so that a verdict and its reply commit together.
    """

    def __init__(
        self,
        settings: Settings,
        store: Store,
        clock: Clock,
        reader: SubmissionReader,
        replier: Replier,
        run_command: RunCommand,
    ) -> None:
        """Keep the parts. `run_command` calls the desk, which this package may not import."""
        self.reader = reader
        self._settings = settings
        self._store = store
        self._now = clock
        self._replier = replier
        self._run_command = run_command

    def register(self, record: EmailRecord, read_ahead: Submission | None = None) -> Review:
        """Read a stored submission, check it, update its station's entry and reply."""
        store, settings = self._store, self._settings
        submission = read_ahead or self.reader.read(record)
        review = self.reader.review(record, submission, with_other_emails=True)
        save_review(store.emails, record, submission.email, review, self._now())

        station_logs = self._update_entry(record, review.contest)
        if review.file and review.file.log.format == "edi":
            note_dropped_bands(store.emails, station_logs, record.id)

        if review.command:
            self._run_command(record, submission.email, review.command)
        elif submission.email.automatic == "bounce" and record.station is None:
            tie_bounce(store, record, submission.email, settings.address, self._now())
        else:
            self._replier.reply(station_logs, ReplyRequest(record.id, read=(submission, review)))
        return review

    def import_log(
        self,
        name: str,
        data: bytes,
        contest: Contest,
        *,
        who: str,
        why: str = "",
        sender: str = "",
        received: datetime | None = None,
    ) -> EmailRecord:
        """Store and register a log that a judge brings, whatever the deadline or the owner."""
        store, now = self._store, self._now()
        with store.transaction():
            record = record_of_file(store.emails, Source.IMPORT, name, data, contest, now)
            record.sender, record.received_at = sender, received or now
            store.emails.add(record, data)
            self.register(record)
            record = store.emails.get(record.id) or record
            store.actions.record(ActionRecord.on(record, Action.IMPORT, now, who, why))
        return record

    def check_again(self, record: EmailRecord) -> tuple[Submission, Review]:
        """Read and check a stored submission again, under today's rules and rulings."""
        submission = self.reader.read(record)
        review = self.reader.review(record, submission)
        save_review(self._store.emails, record, submission.email, review, self._now())
        return submission, review

    def recover_message(self, record: EmailRecord) -> None:
        """Show the judges a message that an earlier release hid. Nothing is mailed."""
        submission = self.reader.read(record)
        review = self.reader.review(record, submission, with_other_emails=True)
        if record.verdict == Verdict.IGNORED and review.verdict != Verdict.IGNORED:
            untie_bounce(self._store, record, submission.email)
            review = policy.review_wrongly_ignored(submission, review)
            record.verdict = record.own_verdict = review.verdict
            record.problems, record.language = review.problems, review.language
            record.contest = review.contest.code if review.contest else ""
            record.callsign = review.callsign
        record.priority = review.priority
        self._store.emails.save(record)

    def update_entry_and_reply(
        self,
        record: EmailRecord,
        reply_request: ReplyRequest | None = None,
        *,
        new_in: Contest | None = None,
    ) -> None:
        """Work out the station's entry again, and reply to each email whose verdict changes.

        Give `new_in` for a new entry, which is then compared with the contest's others.
        """
        self._replier.reply(self._update_entry(record, new_in), reply_request)

    def _update_entry(self, record: EmailRecord, new_in: Contest | None) -> StationLogs:
        """Work out the station's entry, and look for the same log under another callsign."""
        station_logs = update_entry(self._store, record)
        entry = (
            station_logs.records[record.id] if station_logs.history.is_entry(record.id) else None
        )
        if not (new_in and entry and entry.verdict == Verdict.ACCEPTED):
            return station_logs
        gave_way = compare_entries(self._store, new_in, entry)
        if gave_way is entry:
            return update_entry(self._store, record)
        if gave_way:
            self.update_entry_and_reply(gave_way)
        return station_logs


def record_of_file(
    emails: Emails, source: Source, name: str, data: bytes, contest: Contest, now: datetime
) -> EmailRecord:
    """Make the record of a file that came by no email. Add it in the same transaction."""
    sequence = emails.last_number()
    return EmailRecord(
        fingerprint=hashlib.sha256(f"{source} {sequence} ".encode() + data).hexdigest(),
        received_at=now,
        stored_at=now,
        source=source,
        uid=_AFTER_EVERY_UID + sequence,
        size=len(data),
        contest=contest.code,
        filename=name,
    )


def save_review(
    emails: Emails, record: EmailRecord, email: Email, review: Review, now: datetime
) -> None:
    """Save the verdict on the submission alone. `update_entry` then gives the final one."""
    result, file = review.assessment, review.file
    if record.decided_at is None:
        record.priority = review.priority
    record.state, record.decided_at = "decided", record.decided_at or now
    _note_sender_and_subject(record, email)
    record.suspicious, record.excused = email.dmarc_failed, email.dmarc_excused
    record.own_verdict = review.verdict
    if record.source != Source.UPLOAD:  # An uploader has chosen the page's language.
        record.language = review.language
    lasting = [problem for problem in record.problems if problem.code in _ABOUT_OTHER_EMAILS]
    record.problems = worst_first([*lasting, *review.problems])
    record.contest = review.contest.code if review.contest else ""
    record.callsign = review.callsign
    record.edition = result.edition.id if result and result.edition else ""
    record.category, record.score = (result.category, result.total) if result else (None, None)
    record.qsos = len(result.contacts) if result else 0
    record.log_digest = file.digest if file and review.verdict != Verdict.MANUAL else ""
    if file:
        record.filename = file.name
        worked = {contact.call for contact in result.contacts} if result else ()
        emails.keep_log(record.id, file.data, sorted(worked))
    if result:
        fingerprint = log_fingerprint(result)
        emails.keep_fingerprint(record.id, fingerprint.qsos, fingerprint.people)
    if record.station is None:
        record.verdict = review.verdict
    emails.save(record)


def set_aside(emails: Emails, number: int, failure: Exception, now: datetime) -> None:
    """Keep an email that the robot failed on for the organizers, who can run it again."""
    record = emails.get(number)
    if record is None:
        return
    description = one_line(f"{type(failure).__name__}: {failure}")
    record.state, record.decided_at = "set-aside", now
    record.problems = [error(Code.SET_ASIDE, error=description)]
    try:
        _note_sender_and_subject(record, read_headers_only(emails.raw(number)))
    except Exception:  # The header itself may be what fails.
        logger.error("email %d: even its header cannot be read", number)
    emails.save(record)
    logger.error("email %d set aside: %s", number, description)


def _note_sender_and_subject(record: EmailRecord, email: Email) -> None:
    """Copy the email's addresses and subject into its record."""
    record.sender, record.subject = email.sender, hide_tokens(email.subject)[:200]
    record.author = "" if same_address(email.author, email.sender) else email.author


def note_dropped_bands(emails: Emails, station_logs: StationLogs, number: int) -> None:
    """Warn if the email replaces an entry that had bands which it lacks."""
    record, replaced = station_logs.records[number], station_logs.history.replaces.get(number)
    if replaced is None or record.has_problem(Code.BANDS_DROPPED):
        return
    old, new = (read_log(emails.log(version)) for version in (replaced.number, number))
    if dropped := {qso.band for qso in old.qsos} - {"", *(qso.band for qso in new.qsos)}:
        record.problems.insert(0, warning(Code.BANDS_DROPPED, bands=", ".join(sorted(dropped))))
        emails.save(record)
