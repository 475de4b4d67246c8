"""Putting the replies to a station's emails in the outbox."""

from dataclasses import dataclass, replace
from datetime import datetime

from robot.common.clock import Clock
from robot.common.enums import Action, Priority, Ruling, Verdict
from robot.contests import Assessment, Contest, assess
from robot.contests.scoring.categories import CHECKLOG
from robot.intake.resubmission import History, count_changes
from robot.intake.situations import Situation, choose_situation
from robot.intake.submission import Review, Submission
from robot.logs import read_log
from robot.mail.addresses import masked
from robot.reports.rendering import Wording
from robot.reports.replies import Replaced, Reply, note_draft, reply_draft
from robot.service.submissions.entries import StationLogs, version_of
from robot.service.submissions.mailto_links import Links
from robot.service.submissions.reading import SubmissionReader
from robot.service.transport.queueing import Mailer
from robot.store import Store
from robot.store.records import EmailRecord, MailKind

_MOST_LINKS = 10
_NOTHING_TO_FIX = (Verdict.MANUAL, Verdict.WITHDRAWN)
# These rulings fall on several versions of a log at once, and the action's news tells of them all.
_ANSWERED_ONCE = (Ruling.REJECT, Ruling.WITHDRAW, Ruling.MOVE)


@dataclass(frozen=True)
class ReplyRequest:
    """Asks for a reply to an email, even if its verdict stays the same."""

    number: int
    situation: Situation | None = None
    """What a person did, where the verdict alone would not tell."""
    reason: str = ""
    read: tuple[Submission, Review] | None = None
    """Saves reading the email again."""


def plain_reply(
    submission: Submission, review: Review, situation: Situation, now: datetime
) -> Reply:
    """Return the reply to a submission by itself, with no number and no history."""
    result = review.assessment
    edition = submission.later_edition or (result.edition if result else None)
    is_typed = any(found.log.is_typed for found in submission.contents.logs)
    return Reply(
        verdict=review.verdict,
        situation=situation,
        receipt=0,
        received=submission.received or now,
        problems=review.problems,
        contest=review.contest,
        callsign=review.callsign,
        category=result.category if result else None,
        assessment=result,
        deadline=edition.deadline if edition else None,
        is_open=edition is None or not edition.is_late(now),
        sections=("web-form-problem",) if is_typed else (),
    )


class Replier:
    """Writes receipts, rejections and acknowledgements into the outbox."""

    def __init__(
        self,
        store: Store,
        reader: SubmissionReader,
        wording: Wording,
        mailer: Mailer,
        links: Links,
        clock: Clock,
    ) -> None:
        self._store = store
        self._reader = reader
        self._wording = wording
        self._mailer = mailer
        self._links = links
        self._now = clock

    def reply(self, station_logs: StationLogs, reply_request: ReplyRequest | None = None) -> None:
        """Answer every email whose verdict has changed, and the one that has news."""
        for record in station_logs.records.values():
            if reply_request and reply_request.number == record.id:
                self._reply_to(record, station_logs, reply_request)
            elif record.id in station_logs.changed and record.ruling not in _ANSWERED_ONCE:
                self._reply_to(record, station_logs, ReplyRequest(record.id))

    def _reply_to(
        self, record: EmailRecord, station_logs: StationLogs, reply_request: ReplyRequest
    ) -> None:
        """Queue the reply to one email, and for a held log also the request to confirm it."""
        history, version = (
            station_logs.history,
            station_logs.versions.get(record.id) or version_of(record),
        )
        submission, review = reply_request.read or self._read(record)
        now, renderer = self._now(), self._wording.renderer(record.language)
        situation = reply_request.situation or choose_situation(
            version, history, submission, review, now
        )
        # A judge's action is told all the same: only then is the email read here.
        if situation is None or (reply_request.read and submission.has_automatic_subject):
            return
        is_entry, result = history.is_entry(record.id), review.assessment
        reply = replace(
            plain_reply(submission, review, situation, now),
            verdict=record.verdict,
            receipt=record.receipt or record.id,
            problems=[] if record.verdict in _NOTHING_TO_FIX else record.problems,
            callsign=record.callsign,
            category=CHECKLOG if is_entry and history.is_checklog else record.category,
            judges_reason=reply_request.reason,
            page_url=self._links.to_entry_page(record.station, record.sender),
            words_passed_on=(
                record.priority == Priority.MESSAGE and record.verdict != Verdict.MANUAL
            ),
        )
        if is_entry and not reply_request.situation:
            reply.replaced = self._replaced(record, result, history)
        if record.verdict == Verdict.REJECTED or situation == Situation.MOSTLY_LOST:
            codes = [record.contest] if record.contest else [c.code for c in submission.served]
            reply.links = [
                self._links.to_send_again(renderer.texts, code, callsign)
                for code in codes[:_MOST_LINKS]
                for callsign in sorted(record.owners)[:_MOST_LINKS] or [""]
            ]
        if is_entry and record.station and record.verdict == Verdict.ACCEPTED:
            name = self._store.actions.latest(record.station, Action.NAME, record.sender)
            reply.corrected_name = name.value if name else ""
            if record.sender:
                say = renderer.texts
                reply.requests = self._links.for_entrant(say, "receipt", record.id, record.sender)
        if record.sender:
            kind: MailKind = "note" if record.verdict == Verdict.MANUAL else "reply"
            draft = reply_draft(renderer, reply, submission.email.subject)
            self._mailer.queue(kind, draft, record.sender, record, submission.email.thread)
        if review.contest and (address := history.on_file.get(record.id)):
            self._ask_to_confirm(record, review.contest, address)

    def _read(self, record: EmailRecord) -> tuple[Submission, Review]:
        """Read and check a stored submission again."""
        submission = self._reader.read(record)
        return submission, self._reader.review(record, submission)

    def _replaced(
        self, record: EmailRecord, result: Assessment | None, history: History
    ) -> Replaced | None:
        """Return what changed since the log that this one replaces, or None."""
        version, emails = history.replaces.get(record.id), self._store.emails
        old = emails.get(version.number) if version else None
        if not (old and result) or old.log_digest == record.log_digest:
            return None
        before = assess(read_log(emails.log(old.id)), result.contest, received=old.received_at)
        changes = count_changes(before.contacts, result.contacts)
        return Replaced(old.receipt or old.id, old.received_at, old.score, changes)

    def _ask_to_confirm(self, record: EmailRecord, contest: Contest, address: str) -> None:
        """Ask the address on file whether a held log is its own. Only the links can answer."""
        entry = self._store.entries.get(record.station) if record.station else None
        renderer = self._wording.renderer(entry.language if entry else record.language)
        say = renderer.texts
        what = say(
            "note.confirm-what",
            callsign=record.callsign,
            contest=contest.title(say.language),
            sender=masked(record.author or record.sender) if record.sender else "?",
            qsos=record.qsos,
            score=record.score,
        )
        links = [
            self._links.to_ask(say, action, record.id, address)
            for action in (Action.CONFIRM, Action.DENY)
        ]
        title = say("note.confirm-title", callsign=record.callsign)
        draft = note_draft(renderer, title, [what, say("note.confirm-how")], links)
        self._mailer.queue("request", draft, address, record)
