"""Everything that makes the robot unhealthy, and how long an email has waited."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from robot.reports.texts import Texts
from robot.service.maintenance.web_health import WebHealth
from robot.service.transport.retries import load_pause
from robot.store import Store
from robot.store.records import EmailRecord

_JITTER = timedelta(minutes=1)
OVERDUE = timedelta(hours=24)
PERSON_OVERDUE = timedelta(hours=48)
ALERTED = "alerted-"
"""Begins the key that is set while an alarm lasts, once its alert has been sent."""
_HOUR = timedelta(hours=1)
# Old emails found at a start are about to be answered, which is no reason to wake anybody.
_TIME_TO_CATCH_UP = timedelta(minutes=15)
_TIME_FOR_THE_WEB_TO_RETURN = timedelta(minutes=5)
_MOST_NAMED = 20


class Stopwatch:
    """Measures how long emails have waited, adding what a step back took off the clock."""

    def __init__(self, store: Store, now: datetime) -> None:
        self._store = store
        self._now = now
        last_email, _, seconds = store.state.get("clock-lost").partition(" ")
        self._last_email, self._lost = int(last_email or 0), timedelta(seconds=int(seconds or 0))
        step_back = (store.state.get_time("clock-seen") or now) - now
        if step_back > _JITTER:
            self._last_email, self._lost = store.emails.last_number(), self._lost + step_back

    def waited(self, record: EmailRecord) -> timedelta:
        """Return how long the email has waited."""
        # The time of receipt is by the server's clock, which may be ahead of ours.
        began = min(record.received_at, record.stored_at)
        return self._now - began + (self._lost if record.id <= self._last_email else timedelta())

    def waited_for_reply(self, record: EmailRecord) -> timedelta:
        """Return how long an unanswered email has waited for the reply that it is now owed."""
        mails = self._store.outbox.of_email(record.id)
        queued = [
            mail.queued_at for mail in mails if (mail.kind, mail.state) == ("reply", "queued")
        ]
        # A further reply, as when a judge accepts a late log, was not owed since the email came.
        is_further = any(mail.sent_at for mail in mails) or self._store.actions.of_email(record.id)
        if queued and is_further and record.state not in ("new", "set-aside"):
            return min(self.waited(record), self._now - min(queued))
        return self.waited(record)

    def note_the_time(self, waiting: list[EmailRecord]) -> None:
        """Store the time now, so that a later step back of the clock can be seen."""
        state = self._store.state
        state.set_time("clock-seen", self._now)
        if any(record.id <= self._last_email for record in waiting):
            state.set("clock-lost", f"{self._last_email} {self._lost.total_seconds():.0f}")
        else:
            state.clear("clock-lost")


@dataclass(frozen=True)
class Alarm:
    kind: str
    sentence: str
    needs_alert: bool = True
    """Whether it calls for an alert by mail yet. `status` shows it either way."""


class AlarmCheck:
    """Finds the alarms that hold at one moment."""

    def __init__(self, store: Store, say: Texts, now: datetime) -> None:
        self._store = store
        self._say = say
        self._now = now

    def of_emails(
        self, overdue: list[EmailRecord], hours: float, neglected: list[EmailRecord]
    ) -> Iterator[Alarm]:
        """Yield the alarms for emails that have waited too long for a reply or for a person."""
        if overdue:
            sentence = self._say("alarm.unanswered", count=len(overdue), hours=int(hours))
            yield Alarm(
                "unanswered", self._with_error(sentence, "smtp-error"), self._is_caught_up(overdue)
            )
        if neglected:
            numbers = _some_of([str(record.id) for record in neglected], ", ")
            sentence = self._say(
                "alarm.neglected", count=len(neglected), numbers=numbers, number=neglected[0].id
            )
            yield Alarm("neglected", sentence, self._is_caught_up(neglected))

    def of_reading(self) -> Iterator[Alarm]:
        """Yield the alarms for a mailbox, folder or email that cannot be read."""
        say, state, ledger = self._say, self._store.state, self._store.ledger
        last_read = state.get_time("last-read")
        # A step back can bring the clock to the last reading again; only a new one ends the alarm.
        still_unread = state.get(f"{ALERTED}unread") and state.get("imap-error")
        if last_read is None:
            needs_alert = self._lasted(state.get_time("first-start") or self._now, _HOUR)
            yield Alarm(
                "unread", self._with_error(say("alarm.never-read"), "imap-error"), needs_alert
            )
        elif still_unread or self._lasted(last_read, _HOUR):
            yield Alarm("unread", self._with_error(say("alarm.unread"), "imap-error"))
        troubles = [
            say("alarm.folder", folder=folder.name, error=folder.trouble)
            for folder in ledger.folders()
            if folder.trouble
        ]
        if troubles:
            # If it lasts, the mailbox counts as unread, and that sends the alert.
            yield Alarm("folder", " ".join(troubles), needs_alert=False)
        missing = [w for w in ledger.wanted() if w.cause or self._lasted(w.noticed_at, _HOUR)]
        if missing:
            named = [
                say(
                    "alarm.withheld-letter",
                    folder=line.folder,
                    uid=line.uid,
                    time=f"{line.received_at or line.noticed_at:%Y-%m-%d %H:%M} UTC",
                    cause=line.cause or say("alarm.not-fetched-yet"),
                )
                for line in missing
            ]
            sentence = say("alarm.withheld", count=len(missing), letters=_some_of(named, "; "))
            needs_alert = any(self._lasted(w.received_at or w.noticed_at, _HOUR) for w in missing)
            yield Alarm("withheld", sentence, needs_alert)

    def of_sending(self) -> Iterator[Alarm]:
        """Yield the alarms about paused sending and a digest that was not delivered."""
        pause = load_pause(self._store.state)
        if pause and (pause.refused or self._lasted(pause.since, OVERDUE)):
            sentence = self._say("alarm.paused", error=pause.error)
            # An alert would only wait in the same queue, and arrive with the trouble over.
            yield Alarm("paused", sentence, needs_alert=False)
        if error := self._store.outbox.last_digest_failure():
            yield Alarm("digest", self._say("alarm.digest-lost", error=error))

    def of_the_machine(self) -> Iterator[Alarm]:
        """Yield the alarms about backups, the web and the clock."""
        state = self._store.state
        if error := state.get("backup-error"):
            yield Alarm("backup", self._say("alarm.backup", error=error))
        web = WebHealth(state)
        if web.error:
            needs_alert = self._lasted(web.failing_since or self._now, _TIME_FOR_THE_WEB_TO_RETURN)
            yield Alarm("web", self._say("alarm.web", error=web.error), needs_alert)
        since = state.get_time("since-by-default")
        if since and since > self._now:
            yield Alarm("clock", self._say("alarm.clock", since=f"{since:%Y-%m-%d}"))

    def _lasted(self, since: datetime, span: timedelta) -> bool:
        """Return True if `span` has passed, either way: the clock may have been stepped back."""
        return abs(self._now - since) >= span

    def _is_caught_up(self, records: list[EmailRecord]) -> bool:
        return any(self._lasted(record.stored_at, _TIME_TO_CATCH_UP) for record in records)

    def _with_error(self, sentence: str, key: str) -> str:
        error = self._store.state.get(key)
        return f"{sentence} {self._say('alarm.last-error', error=error)}" if error else sentence


def _some_of(names: list[str], separator: str) -> str:
    return separator.join(names[:_MOST_NAMED] + ["…"] * (len(names) > _MOST_NAMED))
