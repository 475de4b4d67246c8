"""Which refusals are final, how the outbox pauses, and what the caps let go."""

import pytest

from robot.mail.composing import Draft
from robot.mail.refusals import read_refusal
from robot.mail.smtp import SmtpSession
from robot.service.running import attempt
from robot.service.transport.retries import is_paused
from tests.support.emails import backlog, submission
from tests.support.mailroom import JUDGE, json_lines

QUOTA = "550 5.4.5 Daily user sending quota exceeded"
SPAM = "554 5.7.1 Message rejected under suspicion of SPAM"


@pytest.mark.parametrize(
    ("step", "answer", "about"),
    [
        ("DATA", QUOTA, "account"),
        ("RCPT", QUOTA, "account"),
        ("DATA", "451 Ratelimit exceeded for mailbox", "account"),
        ("DATA", "554 5.2.0 STOREDRV.Submission.Exception:SendAsDeniedException", "account"),
        ("RCPT", "553 5.7.1 <a@example.org>: Sender address rejected: not owned", "account"),
        ("RCPT", "550 5.1.0 <a@example.org>: Sender address rejected: User unknown", "account"),
        ("RCPT", "550 5.1.8 Access denied, bad outbound sender", "account"),
        ("RCPT", "530 5.7.0 Authentication required", "account"),
        ("RCPT", "550 5.1.1 <a@example.org> sender rejected", "account"),
        ("MAIL", "550 no such user", "account"),
        ("DATA", SPAM, "unknown"),
        ("DATA", "554 5.2.2 mailbox full", "unknown"),
        ("RCPT", "554 5.7.1 <a@example.org>: Relay access denied", "unknown"),
        ("RCPT", "550 relay not permitted", "unknown"),
        ("RCPT", "451 4.3.0 Temporary lookup failure", "unknown"),
        ("RCPT", "550 5.1.1 <ratelimit@example.org>: Recipient address rejected", "email"),
        ("RCPT", "550 5.7.1 No such user!", "email"),
        ("RCPT", "550 Unrouteable address", "email"),
        ("RCPT", "553 5.1.3 Bad recipient address syntax", "email"),
        ("RCPT", "552 5.2.2 Over quota", "email"),
        ("RCPT", "450 4.2.0 Greylisted", "email"),
        ("RCPT", "450 4.2.1 The recipient has exceeded message rate limit", "email"),
        ("RCPT", "550 non-local recipient verification failed", "email"),
        ("DATA", "550 Message was not accepted -- invalid mailbox", "email"),
        ("MAIL", "552 5.3.4 Message size exceeds fixed limit", "email"),
    ],
)
def test_what_a_refusal_is_about(step, answer, about):
    refusal = read_refusal(step, int(answer[:3]), answer[4:])
    assert (refusal.about, refusal.is_final) == (about, about == "email" and answer >= "5")


def tries_in(room, minutes):
    """Run the service's sender each minute."""
    before, sender = room.sink.tries, room.robot().sender
    for _ in range(minutes):
        room.wait(minutes=1)
        attempt(sender.send)
    return room.sink.tries - before


@pytest.mark.parametrize("fault", ["data_answer", "sender_answer", "recipient_answers"])
@pytest.mark.parametrize("answer", [QUOTA, SPAM, "451 4.7.1 Try again later", "421 4.7.0 Later"])
def test_a_refusal_of_the_account_pauses_the_queue(room, fault, answer):
    emails = backlog(8)
    for_all = {f"{call.lower()}@example.org": answer for call in emails}
    sound = getattr(room.sink, fault)
    setattr(room.sink, fault, for_all if fault == "recipient_answers" else answer)
    room.deliver(*emails.values())
    assert (room.run(), room.went_well) == ([], False)
    assert 1 <= room.sink.tries <= 3
    assert answer in room.alarms()["paused"]
    assert tries_in(room, 63) == 6  # After 1, 2, 4, 8, 16 and 32 minutes.
    assert tries_in(room, 120) == 2
    setattr(room.sink, fault, sound)
    assert tries_in(room, 60) == len(room.sink.take()) == 8
    assert "paused" not in room.alarms()


def test_a_pause_shows_in_status_at_once_and_run_once_tries_now(room):
    room.sink.data_answer = f"{QUOTA} <ra0xax@example.org>"
    room.deliver(submission(), submission("UA3AAA"))
    done = room.command("run", "--once")
    assert (done.returncode, "5.4.5" in done.stderr, "ra0xax@" in done.stderr) == (1, True, False)
    (status,) = json_lines(room.command("status", "--json"))
    assert status.items() >= {"healthy": False, "sending_paused": True, "queued": 2}.items()
    room.run()
    assert room.sink.tries == 2
    room.sink.data_answer = None
    assert len(room.run()) == 2


def test_a_refused_login_is_an_alarm_at_once(room):
    room.sink.password = "changed"
    room.exchange(submission())
    assert "login" in room.alarms()["paused"]


def test_refusals_of_recipients_pause_nothing(room):
    emails = backlog(6)
    for call in list(emails)[:5]:
        room.sink.recipient_answers[f"{call.lower()}@example.org"] = "550 5.1.1 Gone"
    room.deliver(*emails.values())
    assert (len(room.run()), room.alarms()) == (1, {})
    assert len(room.robot().store.outbox.undelivered()) == 5


BLOCKED = "550 5.7.1 Recipient address rejected: access denied"


def logs_of_a_coach(count, coach="coach@example.org"):
    return [submission(f"RA3A{coach[0]}{chr(65 + n)}".upper(), sender=coach) for n in range(count)]


def work(room):
    """Run the service's jobs once, and return what was sent."""
    robot = room.robot()
    assert attempt(robot.collector.collect, robot.backlog.work_through, robot.sender.send)
    return room.sink.take()


@pytest.mark.parametrize(
    ("fault", "answer"),
    [
        ("recipient_answers", BLOCKED),
        ("recipient_answers", "450 4.7.1 Not now"),
        ("data_answers", SPAM),
    ],
)
def test_a_blocked_coach_with_four_logs_holds_up_nobody(room, fault, answer):
    room.smtp["rest_hours"] = 25
    getattr(room.sink, fault)["coach@example.org"] = answer
    room.deliver(*logs_of_a_coach(4), submission("UA3AAA"))
    assert [reply["To"] for reply in work(room)] == ["ua3aaa@example.org"]
    assert room.alarms() == {}
    tries_in(room, 10)
    assert not is_paused(room.robot().store.state)
    room.deliver(submission("UA3BBB"))
    assert [reply["To"] for reply in work(room)] == ["ua3bbb@example.org"]


def test_one_refused_address_is_no_alarm_and_two_are(room):
    room.sink.recipient_answers = {"coach@example.org": BLOCKED, "ra0xax@example.org": BLOCKED}
    room.deliver(*logs_of_a_coach(4))
    assert (room.run(), room.went_well, room.alarms()) == ([], True, {})
    room.exchange(submission())
    assert BLOCKED in room.alarms()["paused"]


def test_many_emails_to_a_blocked_coach_cost_one_try_in_each_wait(room):
    room.sink.recipient_answers["coach@example.org"] = BLOCKED
    queue(room, "note", 8, to="coach@example.org")
    assert tries_in(room, 1) == 8
    assert tries_in(room, 63) == 6


def test_a_recipient_refused_for_a_while_does_not_wait_behind_a_blocked_one(room):
    room.sink.recipient_answers = {"coach@example.org": BLOCKED, JUDGE: BLOCKED}
    queue(room, "alert", 1, to=JUDGE)
    tries_in(room, 63)
    queue(room, "note", 4, to="coach@example.org")
    tries_in(room, 1)
    del room.sink.recipient_answers[JUDGE]
    tries_in(room, 120)
    assert [email["To"] for email in room.sink.take()] == [JUDGE]


def test_recipients_that_stay_blocked_pause_the_queue_only_once(room):
    for name in "abc":
        room.sink.recipient_answers[f"{name}@example.org"] = BLOCKED
        queue(room, "note", 2, to=f"{name}@example.org")
    assert (tries_in(room, 1), is_paused(room.robot().store.state)) == (5, True)
    for _ in range(3):
        queue(room, "reply", 1)
        tries_in(room, 61)
        assert (len(room.sink.take()), is_paused(room.robot().store.state)) == (1, False)
    assert len(room.robot().store.outbox.undelivered()) == 6


def test_a_recipients_emails_keep_their_order_after_an_outage(room):
    robot, room.sink.hangs_up_on = room.robot(), lambda recipient: True
    for subject in ("first", "second"):
        robot.mailer.queue("reply", Draft(subject, "a", "a"), "coach@example.org")
    room.run()
    room.sink.hangs_up_on = lambda recipient: False
    assert [email["Subject"] for email in room.run()] == ["first", "second"]


def test_an_email_that_ends_every_session_lets_a_later_one_to_its_recipient_pass(room):
    queue(room, "reply", 1, to="coach@example.org")
    room.sink.hangs_up_on = lambda recipient: True
    assert tries_in(room, 4) == 3
    queue(room, "note", 1, to="coach@example.org")
    room.sink.hangs_up_on = lambda recipient: bool(room.sink.emails)
    assert [email["Subject"] for email in room.run()] == ["note"]


def test_one_disliked_email_holds_up_no_other_and_ends_in_the_digest(room):
    room.sink.data_answers["ra0xax@example.org"] = SPAM
    room.exchange(submission())
    assert tries_in(room, 20) == 4
    for raw in backlog(2).values():
        room.deliver(raw)
        robot = room.robot()
        attempt(robot.collector.collect, robot.backlog.work_through, robot.sender.send)
        assert len(room.sink.take()) == 1
        tries_in(room, 60)
    assert f"ra0xax@example.org was not delivered: {SPAM}" in room.digest()
    assert room.robot().store.outbox.queued() == []


@pytest.mark.parametrize("fault", ["refusal", "hang-up"])
def test_one_email_that_always_ends_the_session_lets_the_rest_go_at_the_next(room, fault):
    if fault == "refusal":
        room.sink.data_answers["ra0xax@example.org"] = "451 Ratelimit exceeded"
    else:
        room.sink.hangs_up_on = lambda recipient: recipient == "ra0xax@example.org"
    room.deliver(submission(), *backlog(5).values())
    assert [len(room.run()) for _ in range(2)] == [0, 5]
    assert len(room.robot().store.outbox.queued()) == 1


def test_broken_connections_do_not_count_towards_giving_an_email_up(room):
    room.sink.hangs_up_on = lambda recipient: True
    assert room.exchange(submission()) + room.run() + room.run() == []
    room.sink.hangs_up_on, room.sink.data_answer = lambda recipient: False, SPAM
    assert room.run() == []
    room.sink.data_answer = None
    assert len(room.run()) == 1


def test_a_provider_that_prolongs_its_block_is_left_alone(room):
    room.smtp["rest_hours"], room.sink.data_answer = 25, SPAM
    room.deliver(*backlog(5).values())
    room.run()
    room.wait(hours=24)
    assert tries_in(room, 59) == 0
    room.sink.data_answer = None
    assert tries_in(room, 1) == 5


def test_a_server_that_is_slow_to_say_250_gets_the_reply_once(room):
    room.smtp["timeout_seconds"], room.sink.seconds_to_answer = 2, 2.5
    assert len(room.exchange(submission()) + room.run() + room.run()) == 1


def test_a_digest_that_reaches_nobody_is_an_alarm(room):
    room.sink.recipient_answers[JUDGE] = "550 5.1.1 Gone"
    room.robot().digests.send()
    room.run()
    assert "550 5.1.1" in room.alarms()["digest"]


@pytest.mark.parametrize(
    ("recipient", "utf8", "arrives_as"),
    [
        ('"ivan petrov"@example.org', False, '"ivan petrov"@example.org'),
        ('"a@other.example.org"@example.org', False, '"a@other.example.org"@example.org'),
        ("o'hara+log=1/2@example.org", False, "o'hara+log=1/2@example.org"),
        ("ivan@пример.example.org", False, "ivan@xn--e1afmkfd.example.org"),
        ("ivan@[127.0.0.1]", False, "ivan@[127.0.0.1]"),
        ("иван@example.org", True, "иван@example.org"),
        ("иван@example.org", False, None),
        ("a@example.org>\r\nRCPT TO:<b@example.org", False, None),
    ],
)
def test_every_legal_address_is_reached_or_refused_with_a_cause(room, recipient, utf8, arrives_as):
    room.smtp["port"] = room.start_smtp(enable_SMTPUTF8=utf8)
    with SmtpSession(room.robot().config.server("smtp"), "contest@example.org") as session:
        refusal = session.send(recipient, b"Subject: a\r\n\r\nb\r\n")
        assert session.send(JUDGE, b"Subject: a\r\n\r\nb\r\n") is None
    arrived = [email.recipients[0] for email in room.sink.take()]
    assert arrived == ([arrives_as, JUDGE] if arrives_as else [JUDGE])
    assert bool(refusal and refusal.is_final) == (arrives_as is None)
    assert refusal is None or refusal.code == "unusable address"


def queue(room, kind, count, to=None):
    robot = room.robot()
    for number in range(count):
        robot.mailer.queue(kind, Draft(kind, "a", "a"), to or f"{kind}{number}@example.org")


@pytest.mark.parametrize("cap", ["hourly_cap", "daily_cap", "recipient_cap"])
def test_uploads_go_last_and_get_a_quarter_of_a_cap_but_sign_in_always_goes(room, cap):
    room.settings[cap], to = 8, JUDGE if cap == "recipient_cap" else None
    queue(room, "upload", 5, to)
    queue(room, "note", 2, to)
    assert [email["Subject"] for email in room.run()] == ["note"] * 2 + ["upload"] * 2
    queue(room, "reply", 5, to)
    assert [email["Subject"] for email in room.run()] == ["reply"] * 4
    queue(room, "sign-in", 1, to)
    assert [email["Subject"] for email in room.run()] == ["sign-in"]
