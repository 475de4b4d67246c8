"""Logs that came through the web: each is stored at once, and counts when its link is confirmed."""

from datetime import timedelta

from robot.common.clock import Clock
from robot.common.enums import Source
from robot.common.text import one_line
from robot.contests import Contest
from robot.intake import policy
from robot.intake.resubmission import Version
from robot.intake.situations import Situation, choose_situation
from robot.intake.submission import Submission, submission_from_file
from robot.reports.rendering import Wording
from robot.reports.replies import Reply
from robot.service.submissions.pipeline import Pipeline, record_of_file, set_aside
from robot.service.submissions.replying import plain_reply
from robot.service.transport.caps import has_share, mailbox_of
from robot.service.transport.queueing import Mailer, link_draft
from robot.store import Store, StoreError
from robot.store.link_tokens import UnconfirmedUpload
from robot.store.records import EmailRecord

LINK_DAYS = 14
MOST_WAITING = 3000
MOST_WAITING_BYTES = 200 << 20
# From one client. A coach may send a whole class's logs before opening the mailbox.
_MOST_A_DAY_FOR_ONE_ADDRESS = 40
_A_CLASS = 40
_A_LARGE_LOG = 1 << 20
_OF_NO_MORE_USE = timedelta(days=365)


class NoRoomError(Exception):
    """Nothing was stored or mailed. `cause` is "recipient" or "storage"."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


class Uploads:
    """Stores uploaded logs, mails their links, and registers those that are confirmed."""

    def __init__(
        self,
        store: Store,
        pipeline: Pipeline,
        url: str,
        wording: Wording,
        mailer: Mailer,
        clock: Clock,
    ) -> None:
        self._store = store
        self._pipeline = pipeline
        self._url = url.rstrip("/")
        self._wording = wording
        self._mailer = mailer
        self._now = clock

    def read(self, name: str, data: bytes, contest: Contest) -> Submission:
        """Read and score a file as if it were uploaded now. Nothing is stored."""
        return submission_from_file(name, data, contest, received=self._now(), source=Source.UPLOAD)

    def reply_to(self, submission: Submission) -> Reply:
        """Return the reply that a first log would get. It reveals no other submission."""
        now, review = self._now(), policy.review(submission)
        category = review.assessment.category if review.assessment else None
        version = Version(0, (now, 0, ""), "", review.verdict, "", category=category)
        situation = choose_situation(
            version, policy.choose_entry([version]), submission, review, now
        )
        return plain_reply(submission, review, situation or Situation.NO_EDITION, now)

    def store(
        self, name: str, data: bytes, contest: Contest, sender: str, language: str
    ) -> EmailRecord:
        """Store an upload as unconfirmed. This moment is its time of receipt."""
        emails, now, name = self._store.emails, self._now(), one_line(name, 120)
        # The judges must see whose it is while it waits.
        result = self.read(name, data, contest).assessment
        with self._store.transaction():
            record = record_of_file(emails, Source.UPLOAD, name, data, contest, now)
            record.state, record.sender, record.language = "unconfirmed", sender, language
            if result:
                record.callsign, record.category = result.callsign, result.category
                record.score, record.qsos = result.total, len(result.contacts)
                record.edition = result.edition.id if result.edition else ""
            emails.add(record, data)
        return record

    def confirm(self, number: int) -> EmailRecord | None:
        """Give an upload its verdict and reply, as an email gets. None if it no longer waits."""
        store = self._store
        record = store.emails.get(number)
        if record is None or record.state != "unconfirmed":
            return None
        try:
            submission = self._pipeline.reader.read(record)
            with store.transaction():
                if store.emails.get(number) != record:
                    return None
                record.dismissed = False
                self._pipeline.register(record, submission)
        except StoreError:
            raise
        except Exception as failure:  # The organizers get it, as they do an email that fails.
            set_aside(store.emails, number, failure, self._now())
        return store.emails.get(number)

    def submit(
        self, name: str, data: bytes, contest: Contest, *, sender: str, language: str, client: str
    ) -> EmailRecord:
        """Store the log and mail its link. Raises NoRoomError."""
        self._check_room(sender, len(data), client)
        # Storing reads the log, which is too slow to do while the mail waits for the database.
        record = self.store(name, data, contest, sender, language)
        renderer = self._wording.renderer(language)
        with self._store.transaction():
            expires_at = self._now() + timedelta(days=LINK_DAYS)
            token = self._store.link_tokens.issue("upload", str(record.id), expires_at, client)
            # Anybody can name any address, so the email repeats nothing that they wrote.
            draft = link_draft(
                renderer,
                "upload",
                f"{self._url}/confirm/{token}",
                days=LINK_DAYS,
                contest=contest.title(renderer.language),
                received=renderer.texts.moment(record.received_at),
            )
            self._mailer.queue("upload", draft, sender, record)
        return record

    def upload_of(self, token: str) -> EmailRecord | None:
        """Return the upload that a link is for, or None if the link no longer works."""
        number = self._store.link_tokens.subject("upload", token, self._now())
        return self._store.emails.get(int(number)) if number else None

    def confirmed_by(self, token: str) -> EmailRecord | None:
        """Return the upload that this link has already confirmed, or None."""
        number = self._store.link_tokens.subject("confirmed", token, self._now())
        return self._store.emails.get(int(number)) if number else None

    def confirm_link(self, token: str) -> EmailRecord | None:
        """Make the link's upload count, and return it; None if the link no longer works.

        The link is spent last, so a crash leaves it good. A judge may have been quicker.
        """
        record = self.upload_of(token)
        if record is None:
            return None
        confirmed = self.confirm(record.id)
        with self._store.transaction():
            self._store.link_tokens.mark_confirmed(token)
        return confirmed or record

    def _check_room(self, sender: str, size: int, client: str) -> None:
        """Raise NoRoomError if this client may have no more uploads waiting for confirmation."""
        own = self._store.link_tokens.unconfirmed_uploads_of(client)
        yesterday = self._now() - timedelta(days=1)
        today = [mailbox_of(upload.sender) for upload in own if upload.received_at > yesterday]
        if today.count(mailbox_of(sender)) >= _MOST_A_DAY_FOR_ONE_ADDRESS:
            raise NoRoomError("recipient")
        if not self._has_room(size, own):
            self._erase_useless_uploads()
            if not self._has_room(size, self._store.link_tokens.unconfirmed_uploads_of(client)):
                raise NoRoomError("storage")

    def _has_room(self, size: int, own: list[UnconfirmedUpload]) -> bool:
        """Return True if the client with these waiting uploads may store `size` bytes more."""
        count, stored = self._store.overview.unconfirmed()
        if not has_share(limit=MOST_WAITING, used=count, own=len(own), little=_A_CLASS):
            return False
        own_bytes = size + sum(upload.size for upload in own)
        # With `- 1`, the last byte of the new upload is the one that must fit.
        return has_share(
            limit=MOST_WAITING_BYTES, used=stored + size - 1, own=own_bytes, little=_A_LARGE_LOG
        )

    def _erase_useless_uploads(self) -> None:
        """Erase the unconfirmed uploads that no judge can still want."""
        now = self._now()
        with self._store.transaction():
            for record in self._store.emails.unconfirmed():
                age = now - record.received_at
                is_stale = age > timedelta(days=LINK_DAYS) and not record.qsos
                if record.dismissed or is_stale or age > _OF_NO_MORE_USE:
                    self._store.emails.erase(record)
