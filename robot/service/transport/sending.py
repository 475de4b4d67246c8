"""Sending the outbox. An email is given up only when a refusal is about that email."""

import contextlib
import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Iterable
from datetime import datetime, timedelta

from filelock import FileLock, Timeout

from robot.common.clock import Clock
from robot.common.messages import english
from robot.mail.refusals import Refusal, advice_for
from robot.mail.servers import MailError, RefusedError, Server
from robot.mail.smtp import SmtpSession
from robot.service.config import Config
from robot.service.transport.caps import within_caps
from robot.service.transport.retries import SendingPause, back_off, is_due, load_pause, save_pause
from robot.store import DataFolder, Store
from robot.store.records import OutgoingEmail

logger = logging.getLogger(__name__)

# Refused so often, with other mail taken in between, an email is itself what the server objects to.
_STRIKES_TO_GIVE_UP = 3
# Tried so often, an email stops keeping later ones to its recipient behind it.
_TRIES_IN_ORDER = 3
# How long new mail may wait behind a long queue of less urgent mail.
_SECONDS_BETWEEN_LOOKS = 1


class Sender:
    """Sends the queued emails, and records what became of each."""

    def __init__(
        self, config: Config, store: Store, clock: Clock, stopping: threading.Event
    ) -> None:
        self._config = config
        self._store = store
        self._now = clock
        self._stopping = stopping
        self._pause: SendingPause | None = None
        self._unrecorded: OutgoingEmail | None = None
        self._tried: set[int] = set()
        self._refused_now: set[str] = set()
        """The recipients refused for no clear cause in this call of `send`."""
        self.wanted = threading.Event()
        """Any thread may set it, once its mail is committed, for the service to send at once."""

    def send(self, *, at_once: bool = False) -> None:
        """Send what is due, or with `at_once` all that the caps allow, even during a pause.

        Raises MailError when the outbox is paused; everything unsent then waits.
        """
        # A command and the service may both send, but never the same email.
        lock = FileLock(DataFolder(self._config.data_dir).outbox_lock, timeout=60 if at_once else 0)
        with contextlib.suppress(Timeout), lock:
            self._record()
            self._pause = load_pause(self._store.state)
            self._tried, self._refused_now = set(), set()
            while not self._stopping.is_set() and (due := self._due(at_once)):
                self._send_in_one_session(due, at_once)
            if self._pause and not self._store.outbox.queued():
                save_pause(self._store.state, None)

    def forget_waits(self) -> None:
        """End all waits, since whoever restarts the robot has often just fixed their cause."""
        with self._store.transaction():
            self._store.outbox.forget_back_off()
            if pause := load_pause(self._store.state):
                pause.until = None
                save_pause(self._store.state, pause)

    def _due(self, at_once: bool) -> deque[OutgoingEmail]:
        """Return the emails that may go now, in the order of sending."""
        now = self._now()
        waiting = [
            mail
            for mail in self._store.outbox.queued()
            if mail.id not in self._tried and (at_once or not self._must_wait(mail, now))
        ]
        if not waiting:
            return deque()
        allowed = within_caps(waiting, self._config.settings, self._store, now)
        return deque(_least_tried_first(allowed))

    def _must_wait(self, mail: OutgoingEmail, now: datetime) -> bool:
        """Return True if the email's next try, or the end of a pause, has not come yet."""
        if not is_due(mail.retry_at, now):
            return True
        # When one recipient has just been refused, each of the others still gets its try.
        if self._refused_now and mail.recipient not in self._refused_now:
            return False
        return self._pause is not None and self._pause.holds_back(mail.id, now)

    def _send_in_one_session(self, due: deque[OutgoingEmail], at_once: bool) -> None:
        """Send the due emails over one SMTP connection. A failure may pause the sending."""
        # Written first also to prove that the disk can record what is about to be sent.
        self._store.state.set_time("last-sending", self._now())
        try:
            server = self._config.server("smtp")
            with SmtpSession(server, self._config.settings.address) as session:
                looked = time.monotonic()
                while due and not self._stopping.is_set():
                    was_paused = self._pause is not None
                    self._deliver(session, server, due.popleft())
                    if not session.is_connected:
                        return
                    is_stale = time.monotonic() - looked > _SECONDS_BETWEEN_LOOKS
                    if was_paused or (is_stale and self.wanted.is_set()):
                        due, looked = self._due(at_once), time.monotonic()
        except _PausedError:
            raise
        except MailError as error:
            pause = self._begin_pause()
            pause.add_failure(str(error), refused=isinstance(error, RefusedError))
            pause.pause_if_needed(self._now())
            self._record(with_pause=True)
            raise

    def _deliver(self, session: SmtpSession, server: Server, mail: OutgoingEmail) -> None:
        """Offer one email to the server, and record the outcome."""
        self._tried.add(mail.id)
        if not (raw := self._store.outbox.raw(mail.id)):
            self._store.outbox.withdraw(mail.id)  # It has been erased meanwhile.
            return
        try:
            refusal = session.send(mail.recipient, raw)
        except MailError as error:
            mail.attempts, mail.error = mail.attempts + 1, str(error)
            self._unrecorded = mail
            raise
        self._unrecorded = mail
        if refusal is None:
            mail.state, mail.sent_at, mail.error = "sent", self._now(), ""
            ended, self._pause = self._pause, None
            self._record(with_pause=ended is not None)
            logger.info("%s sent", _name(mail))
        else:
            self._note_refusal(server, mail, refusal)

    def _note_refusal(self, server: Server, mail: OutgoingEmail, refusal: Refusal) -> None:
        """Give the email up, or set the time of its next try."""
        known_suspect = self._pause and mail.id in self._pause.suspects
        is_strike = refusal.about == "unknown" and refusal.permanent and not known_suspect
        mail.strikes += is_strike
        mail.retry_at = self._now() + back_off(mail.attempts)
        mail.attempts, mail.error = mail.attempts + 1, refusal.answer
        if refusal.is_final or (is_strike and mail.strikes >= _STRIKES_TO_GIVE_UP):
            mail.state = "refused"
            logger.error("%s refused: %s", _name(mail), refusal.code)
        else:
            logger.warning("%s deferred: %s", _name(mail), refusal.code)
        if mail.state == "refused" or refusal.about == "email":
            self._record()
        else:
            self._note_account_refusal(server, mail, refusal)

    def _note_account_refusal(self, server: Server, mail: OutgoingEmail, refusal: Refusal) -> None:
        """Record a refusal that may be about the account. Raises MailError if all mail waits."""
        pause = self._begin_pause()
        # The error is logged and goes into alerts, where no entrant's address may stand.
        answer = refusal.anonymous_answer
        if refusal.about == "account":
            error = str(server.failure(answer, advice_for(int(refusal.code), answer[4:])))
            pause.add_failure(error, refused=True)
            mail.retry_at = None
        else:
            error = str(server.failure(answer))
            is_new = not any(
                other.strikes or other.id in pause.suspects
                for other in self._store.outbox.queued_for(mail.recipient)
            )
            pause.add_suspect(error, refusal, mail.id, is_new=is_new)
            self._refused_now.add(mail.recipient)
        rest = self._config.settings.smtp.rest_hours if refusal.permanent else 0
        pause.pause_if_needed(self._now(), at_least=timedelta(hours=rest))
        self._record(with_pause=True)
        if pause.stops_all_mail:
            raise _PausedError(f"{error} {english('mail-waits')}")

    def _begin_pause(self) -> SendingPause:
        self._pause = self._pause or SendingPause(since=self._now())
        return self._pause

    def _record(self, *, with_pause: bool = False) -> None:
        """Store the last outcome. On a full disk it is kept here, so no email is sent twice."""
        if self._unrecorded or with_pause:
            with self._store.transaction():
                if self._unrecorded:
                    self._store.outbox.save(self._unrecorded)
                if with_pause:
                    save_pause(self._store.state, self._pause)
            self._unrecorded = None


class _PausedError(MailError):
    """A refusal that is already on record."""


def _least_tried_first(waiting: Iterable[OutgoingEmail]) -> list[OutgoingEmail]:
    """Sort by the number of tries, and keep each recipient's emails in their order.

    So each try after a pause is for another recipient, and an email that ends every session
    holds up nobody else.
    """
    tries: Counter[str] = Counter()
    ranked = []
    for mail in waiting:
        rank = max(tries[mail.recipient], mail.attempts)
        ranked.append((rank, mail))
        if mail.attempts < _TRIES_IN_ORDER:
            tries[mail.recipient] = rank
    return [mail for _, mail in sorted(ranked, key=lambda pair: pair[0])]


def _name(mail: OutgoingEmail) -> str:
    return f"{mail.kind} {mail.id}" + (f" for email {mail.letter_id}" if mail.letter_id else "")
