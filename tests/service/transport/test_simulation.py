"""Seeded stories of deliveries, faults, restarts, restores and clock steps.

A plain run plays a few. `--long` plays sixty, and then also checks that those stories fail
without each safeguard. `--without pausing` shows such a failure.
"""

import logging
import shutil
import tempfile
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from robot.demo.servers import Loopback
from robot.mail.refusals import Refusal
from robot.service.maintenance import alarms, backups
from robot.service.running import attempt
from robot.service.transport import collecting, retries
from robot.store import DataFolder, LostDatabaseError
from robot.store.outbox import Outbox
from tests.support.emails import backlog, submission
from tests.support.mailroom import JUDGE, ScriptedRoom
from tests.support.scripted_imap import Fault

FEW_STORIES, STORIES_OF_CI = 6, 60
PROMISE = timedelta(days=3)
LOGS = backlog(60)
COACH = "coach@example.org"
FOLDERS = st.sampled_from(["INBOX", "INBOX", "Junk"])
# How long the robot then works beside a fault. Without this, few faults would meet an email.
SPELLS = st.sampled_from([80, 2, 0, None])
REFUSALS = st.sampled_from(
    ["550 5.4.5 Daily quota exceeded", "554 5.7.1 Suspicion of SPAM", "451 Later", "421 Closing"]
)
SMTP_STEPS = st.sampled_from(["DATA", "RCPT", "MAIL"])


class Story(RuleBasedStateMachine):
    """`room.now` is the robot's clock. The world, and the IMAP server, go by `true_time`."""

    def __init__(self):
        super().__init__()
        self.loopback, self.folder = Loopback(), Path(tempfile.mkdtemp(prefix="story-"))
        self.room = ScriptedRoom(self.folder, self.loopback)
        self.room.settings["contests"] = ["RADIO-POPOV"]
        self.server, self.true_time = self.room.server, self.room.now
        self.robot = self.room.robot()
        self.arrived, self.answered = {}, set()
        self.mailbox_backup = self.server.snapshot()
        self.coachs_logs = 0
        self.has_failed = True
        self.work()

    def work(self):
        """One round of the service's jobs."""
        robot = self.robot
        attempt(
            robot.collector.collect,
            robot.backlog.work_through,
            robot.watchdog.raise_alarms,
            robot.sender.send,
            lambda: backups.back_up_daily(robot.store, robot.now()),
        )
        self.answered |= {reply["To"].partition("@")[0].upper() for reply in self.room.sink.take()}

    def missing(self):
        entered = {entry.callsign for entry in self.robot.store.entries.all()}
        return self.arrived.keys() - (entered & self.answered)

    def goes_on(self, hours, folder="INBOX"):
        if hours is not None:
            self.logs_arrive(folder, 1)
            self.time_passes(hours)

    @rule(folder=FOLDERS, count=st.integers(1, 3))
    def logs_arrive(self, folder, count):
        for call in [call for call in LOGS if call not in self.arrived][:count]:
            self.true_time += timedelta(seconds=1)
            self.server.append(LOGS[call], self.true_time, folder)
            self.arrived[call] = self.true_time

    @rule(hours=st.sampled_from([0, 0.1, 2, 25, 80]))
    def time_passes(self, hours):
        self.work()
        self.true_time += timedelta(hours=hours)
        self.room.wait(hours=hours)
        self.work()

    @rule(hours=st.sampled_from([-9000, -80, -0.5, 80, 9000]))
    def the_clock_is_stepped(self, hours):
        self.room.wait(hours=hours)

    @rule(
        what=st.sampled_from(["omit", "nil", "no", "bye", "garble", "short-envelope"]),
        asked=st.sampled_from(["BODY", "UID", "INTERNALDATE", "RFC822.SIZE", "ENVELOPE"]),
        times=st.sampled_from([float("inf"), 1, 2, 5]),
        folder=FOLDERS,
        back=st.sampled_from([0, 0, 0, 1, 2]),
        hours=SPELLS,
    )
    def a_email_turns_faulty(self, what, asked, times, folder, back, hours):
        uid = self.server.folders[folder].uidnext - back
        self.server.faults.append(Fault(what, uid, asked, times, folder))
        self.goes_on(hours, folder)

    @rule(what=st.sampled_from(["down", "INBOX", "Junk"]), hours=SPELLS)
    def the_mailbox_fails(self, what, hours):
        self.server.down = what == "down"
        self.server.closed_folders = {what}
        self.goes_on(hours)

    @initialize(step=SMTP_STEPS, answer=REFUSALS, hours=SPELLS)
    def the_season_opens_with_a_refusal(self, step, answer, hours):
        """Later in a story, a fault of IMAP often keeps every reply from reaching SMTP."""
        self.the_smtp_server_refuses(step, answer, hours)
        self.the_smtp_server_recovers()

    @rule(step=SMTP_STEPS, answer=REFUSALS, hours=SPELLS)
    def the_smtp_server_refuses(self, step, answer, hours):
        self.the_smtp_server_recovers()
        if step == "RCPT":
            everybody = [JUDGE, *(f"{call.lower()}@example.org" for call in LOGS)]
            self.room.sink.recipient_answers |= dict.fromkeys(everybody, answer)
        else:
            setattr(self.room.sink, "data_answer" if step == "DATA" else "sender_answer", answer)
        self.goes_on(hours)

    @rule(answer=st.sampled_from(["550 5.7.1 Blocked", "450 4.7.1 Not now"]))
    def a_coach_with_four_logs_is_blocked(self, answer):
        """The block stays until all the faults stop."""
        self.has_failed = True
        self.the_smtp_server_recovers()
        self.time_passes(2)
        was_paused = retries.is_paused(self.robot.store.state)
        self.room.sink.recipient_answers[COACH] = answer
        for _ in range(4):
            self.coachs_logs += 1
            log = submission(f"R{self.coachs_logs}XYZ", sender=COACH)
            self.server.append(log, self.true_time)
        self.logs_arrive("INBOX", 1)
        self.work()
        waiting = {mail.recipient for mail in self.robot.store.outbox.queued()} - {COACH}
        assert was_paused or not waiting, f"held up {waiting}"

    def the_smtp_server_recovers(self):
        sink = self.room.sink
        sink.hangs_up_on = lambda recipient: False
        sink.sender_answer = sink.data_answer = None
        sink.recipient_answers = {to: a for to, a in sink.recipient_answers.items() if to == COACH}

    @rule(hours=SPELLS)
    def the_smtp_server_hangs_up(self, hours):
        self.room.sink.hangs_up_on = lambda recipient: True
        self.goes_on(hours)

    @rule()
    def the_faults_stop(self):
        self.the_smtp_server_recovers()
        self.server.faults, self.server.closed_folders, self.server.down = [], set(), False
        self.room.sink.recipient_answers.clear()

    @rule()
    def the_robot_restarts(self):
        self.robot.store.database.close()
        self.robot = self.room.robot()
        self.robot.sender.forget_waits()

    @rule(folder=FOLDERS)
    def a_folder_is_renumbered(self, folder):
        self.server.renumber(folder)

    @rule()
    def a_person_takes_a_email_out_of_junk(self):
        if junk := self.server.folders["Junk"].messages:
            message = junk.pop(min(junk))
            self.server.append(message.raw, message.received)

    @rule()
    def the_mailbox_is_backed_up(self):
        self.mailbox_backup = self.server.snapshot()

    @rule()
    def the_mailbox_is_restored(self):
        """What the backup lacks is sent again, under UIDs that have been used before."""
        self.server.folders = self.mailbox_backup
        kept = {m.raw for folder in self.server.folders.values() for m in folder.messages.values()}
        self.mailbox_backup = self.server.snapshot()
        lost = {call: at for call, at in self.arrived.items() if LOGS[call] not in kept}
        self.logs_arrive("INBOX", 2)
        for call, received in lost.items():
            self.server.append(LOGS[call], received)

    @rule()
    def the_database_is_lost_and_restored(self):
        data = DataFolder(self.folder / "data")
        self.robot.store.database.close()
        data.database.unlink()
        with pytest.raises(LostDatabaseError):
            self.room.robot()
        backups.restore(data, None, self.room.now, empty=False)
        self.robot = self.room.robot()
        self.work()

    @invariant()
    def a_log_missing_past_the_promise_is_never_healthy(self):
        self.has_failed = True
        broken = [call for call in self.missing() if self.true_time - self.arrived[call] > PROMISE]
        assert not (broken and self.robot.watchdog.check().healthy), f"silent about {broken}"
        self.has_failed = False

    def teardown(self):
        try:
            if not self.has_failed:
                self.once_the_faults_stop_every_log_has_its_entry_and_its_reply()
        finally:
            self.robot.store.database.close()
            self.loopback.__exit__()
            shutil.rmtree(self.folder)

    def once_the_faults_stop_every_log_has_its_entry_and_its_reply(self):
        self.the_faults_stop()
        self.time_passes(2)
        assert not self.missing(), f"lost {self.missing()}"
        assert self.robot.store.outbox.queued() == []
        assert self.robot.watchdog.check().alarms == {}


@pytest.fixture(autouse=True)
def quiet(caplog):
    caplog.set_level(logging.CRITICAL, "robot")


def has_new_uidvalidity(mailbox, mark):
    return mailbox.counters.uidvalidity != mark.uidvalidity


def unknown_by_uid(dates, emails):
    return [email for email in emails if email.uid not in dates]


SAFEGUARDS = {
    "pausing": [(Refusal, "is_final", property(lambda refusal: refusal.permanent))],
    "recipients": [(Outbox, "queued_for", lambda *_: [])],
    "retrying": [(collecting, "is_due", lambda *_: False)],
    "restores": [
        (collecting, "is_renumbered", has_new_uidvalidity),
        (collecting, "not_in_ledger", unknown_by_uid),
    ],
    "alarms": [(alarms.AlarmCheck, "of_reading", lambda _: ())],
}
"""How to take each out."""


def take_out(monkeypatch, safeguard):
    for patch in SAFEGUARDS[safeguard]:
        monkeypatch.setattr(*patch)


def play_stories(count, *, shrink=True):
    options = settings(max_examples=count, stateful_step_count=25)
    if not shrink:
        options = settings(options, phases=[Phase.generate], report_multiple_bugs=False)
    run_state_machine_as_test(Story, settings=options)


def test_no_log_is_lost_and_none_is_missed_in_silence(request, monkeypatch):
    if safeguard := request.config.getoption("without"):
        take_out(monkeypatch, safeguard)
        play_stories(STORIES_OF_CI, shrink=False)
    else:
        play_stories(STORIES_OF_CI if request.config.getoption("long") else FEW_STORIES)


def play(fault):
    story = Story()
    try:
        fault(story)
        story.a_log_missing_past_the_promise_is_never_healthy()
    finally:
        story.teardown()


def a_restore_after_some_logs(story):
    story.goes_on(hours=0)
    story.the_mailbox_is_restored()


@pytest.mark.parametrize(
    ("safeguard", "fault"),
    [
        ("pausing", lambda story: story.the_smtp_server_refuses("DATA", "550 5.4.5 No", 2)),
        ("recipients", lambda story: story.a_coach_with_four_logs_is_blocked("550 5.7.1 No")),
        ("retrying", lambda story: story.a_email_turns_faulty("omit", "BODY", 2, "INBOX", 0, 2)),
        ("restores", a_restore_after_some_logs),
        ("alarms", lambda story: story.the_mailbox_fails("INBOX", 80)),
    ],
)
def test_the_stories_fail_without_a_safeguard(request, monkeypatch, safeguard, fault):
    play(fault)
    take_out(monkeypatch, safeguard)
    with pytest.raises(AssertionError, match=r"lost|silent about|held up"):
        play(fault)
    if request.config.getoption("long"):
        with pytest.raises(AssertionError, match=r"lost|silent about|held up"):
            play_stories(STORIES_OF_CI, shrink=False)
