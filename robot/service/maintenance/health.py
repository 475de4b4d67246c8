"""The watchdog: it alerts the organizers when an email may go three days without a reply."""

import http.client
import logging
import urllib.request
from dataclasses import dataclass
from datetime import datetime, timedelta

from robot.common.clock import Clock
from robot.reports.rendering import Wording
from robot.reports.replies import note_draft
from robot.service.maintenance.alarms import (
    ALERTED,
    OVERDUE,
    PERSON_OVERDUE,
    AlarmCheck,
    Stopwatch,
)
from robot.service.transport.queueing import Mailer
from robot.store import Store
from robot.store.records import EmailRecord

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Health:
    unanswered: list[EmailRecord]
    overdue: list[EmailRecord]
    oldest_hours: float
    last_read: datetime | None
    alarms: dict[str, str]
    """A sentence for each thing that is wrong, by its kind."""
    urgent: list[str]
    """The kinds that call for an alert by mail."""

    @property
    def healthy(self) -> bool:
        return not self.alarms


@dataclass(frozen=True)
class Watchdog:
    _store: Store
    _now: Clock
    _wording: Wording
    _mailer: Mailer

    def check(self) -> Health:
        """Return the robot's health at this moment, and the alarms that apply."""
        store, now = self._store, self._now()
        stopwatch, unanswered = Stopwatch(store, now), store.emails.unanswered()
        waits = {record.id: stopwatch.waited_for_reply(record) for record in unanswered}
        overdue = [record for record in unanswered if waits[record.id] >= OVERDUE]
        waited = stopwatch.waited
        neglected = [r for r in store.emails.waiting_for_a_person() if waited(r) >= PERSON_OVERDUE]
        longest = max(waits.values(), default=timedelta())
        hours = round(max(0, longest / timedelta(hours=1)), 2)
        inspection = AlarmCheck(store, self._wording.say, now)
        alarms = [
            *inspection.of_emails(overdue, hours, neglected),
            *inspection.of_reading(),
            *inspection.of_sending(),
            *inspection.of_the_machine(),
        ]
        sentences = {alarm.kind: alarm.sentence for alarm in alarms}
        urgent = [alarm.kind for alarm in alarms if alarm.needs_alert]
        last_read = store.state.get_time("last-read")
        return Health(unanswered, overdue, hours, last_read, sentences, urgent)

    def note_the_time(self) -> None:
        """Store the time. Call it often: a step of the clock is seen only against the last."""
        with self._store.transaction():
            emails = self._store.emails
            waiting = emails.unanswered() + emails.waiting_for_a_person()
            Stopwatch(self._store, self._now()).note_the_time(waiting)

    def raise_alarms(self) -> None:
        """Mail the organizers an alert, once each time that something goes wrong."""
        state, say = self._store.state, self._wording.say
        with self._store.transaction():
            now = self._now()
            state.first_start(now)
            self.note_the_time()
            health = self.check()
            for key in state.keys(ALERTED) - {ALERTED + kind for kind in health.alarms}:
                state.clear(key)
            lines = []
            for kind in health.urgent:
                if not state.get(ALERTED + kind):
                    logger.error("watchdog: %s", kind)
                    state.set_time(ALERTED + kind, now)
                    lines.append(say.error(health.alarms[kind]))
            if lines:
                lines.append(say("note.alert-how"))
                draft = note_draft(self._wording.renderer(), say("note.alert-title"), lines)
                self._mailer.tell_organizers("alert", draft)

    def forget_alerts(self) -> None:
        """Forget which alerts were sent, so that what is still wrong is told again."""
        for key in self._store.state.keys(ALERTED):
            self._store.state.clear(key)

    def send_heartbeat(self, url: str | None) -> None:
        """Fetch the URL if all is well. Its silence is the one alarm that needs no mail."""
        if url and self.check().healthy:
            try:
                urllib.request.urlopen(url, timeout=10).close()
            except (OSError, ValueError, http.client.HTTPException) as error:
                # The URL is itself a secret, and some errors quote it.
                logger.warning("heartbeat_url cannot be reached (%s)", type(error).__name__)
