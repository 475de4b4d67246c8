"""The promise under faults. Each test ends with no email lost and none unanswered."""

import itertools
import multiprocessing.connection
import resource
import sqlite3
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from robot.demo.servers import HOST
from robot.service.submissions import reading
from robot.store.database import DATABASE_FILE, Database
from tests.support.emails import backlog, bounce, make_email, submission, with_header
from tests.support.forks import forked_command
from tests.support.jobs import check_health
from tests.support.mailroom import JUDGE, json_lines, wait_until
from tests.support.sink import text_of


def assert_all_answered_once(room, calls, replies):
    assert sorted(room.entries()) == sorted(calls)
    assert sorted(reply["To"] for reply in replies) == sorted(
        f"{c.lower()}@example.org" for c in calls
    )
    assert check_health(room.robot()).unanswered == []


def test_kill_9_at_many_points_of_a_backlog(dovecot_room):
    room, emails = dovecot_room, backlog(130)
    room.deliver(*emails.values())
    imap, smtp = room.through_proxy(room.imap), room.through_proxy(room.smtp)
    # Killed at the nth such command to a server, or as the server takes the nth reply.
    points = [
        (imap, b"EXAMINE", 1),
        (imap, b"BODY.PEEK", 1),
        (imap, b"BODY.PEEK", 2),
        (imap, b"LOGOUT", 1),
        (smtp, b"EHLO", 1),
        (room.sink, None, 1),
        (smtp, b"RCPT", 3),
        (room.sink, None, 7),
        (smtp, b"DATA\r\n", 5),
        (smtp, b"\r\n.\r\n", 4),
        (smtp, b"MAIL FROM", 20),
        (room.sink, None, 15),
    ]
    room.imap["idle"] = False
    for where, command, nth in points:
        seen, started = itertools.count(1), threading.Event()

        def kill(data, command=command, nth=nth, seen=seen, started=started):
            if (command is None or command in data) and next(seen) == nth:
                started.wait()
                service.kill()
                multiprocessing.connection.wait([service.sentinel])

        hook = "on_command" if command else "on_email"
        setattr(where, hook, kill)
        with forked_command("run", "--config", room.write_config()) as service:
            started.set()
            service.join(60)
            assert service.exitcode == -9
        setattr(where, hook, lambda data: None)
    replies = room.run()
    distinct = {reply["Message-ID"]: reply for reply in replies}
    assert_all_answered_once(room, emails, distinct.values())
    assert 3 <= len(replies) - len(distinct) <= len(points)
    assert len(room.robot().store.emails.of_contest("RADIO-POPOV")) == len(emails)


def test_smtp_down_for_two_days(room):
    line = room.through_proxy(room.smtp)
    line.down = True
    assert room.exchange(submission()) == []
    robot = room.robot()
    sender, alerts = robot.sender, {}
    for hour in range(1, 49):
        room.wait(hours=1)
        room.run()
        robot.watchdog.raise_alarms()
        alerts[hour] = sum(mail.kind == "alert" for mail in robot.store.outbox.queued())
        assert check_health(robot).healthy == (hour < 24)
    assert (alerts[23], alerts[24], alerts[48]) == (0, 1, 1)
    done = room.command("status", "--json")
    assert (done.returncode, json_lines(done)[0]["unanswered"]) == (1, 1)
    line.down = False
    room.wait(hours=1)
    sender.send()
    alert, reply = room.sink.take()
    assert (alert["To"], "24 hours" in text_of(alert)) == (JUDGE, True)
    assert_all_answered_once(room, ["RA0XAX"], [reply])


def test_4xx_waits_with_back_off_and_holds_up_nobody(room):
    room.sink.recipient_answers["ua3aaa@example.org"] = "451 come back later"
    room.deliver(submission("UA3AAA"), submission("UA3BBB"))
    replies = room.run()
    room.sink.recipient_answers.clear()
    room.robot().sender.send()
    assert (len(replies), room.sink.emails) == (1, [])
    room.wait(minutes=1)
    room.robot().sender.send()
    assert_all_answered_once(room, ["UA3AAA", "UA3BBB"], replies + room.sink.take())


def test_5xx_is_shown_to_the_organizers_who_can_resend(room):
    room.sink.recipient_answers["ra0xax@example.org"] = "550 no such user"
    assert room.exchange(submission()) == []
    room.sink.recipient_answers.clear()
    assert room.run() == []
    assert "550 no such user" in room.digest()
    reply, _ = room.click("resend", 1)
    assert_all_answered_once(room, ["RA0XAX"], [reply])
    assert "550" not in room.digest()


@pytest.mark.parametrize(
    ("fault", "value"),
    [("password", "changed"), ("sender_answer", "553 not yours"), ("data_answer", "452 disk full")],
)
def test_a_server_that_takes_nothing_stops_only_the_sending(room, fault, value):
    sound = getattr(room.sink, fault)
    setattr(room.sink, fault, value)
    assert room.exchange(submission()) == []
    assert list(room.entries()) == ["RA0XAX"]
    setattr(room.sink, fault, sound)
    assert_all_answered_once(room, ["RA0XAX"], room.run())


def test_imap_dropping_in_mid_fetch(any_room):
    emails = backlog(12)
    any_room.deliver(*emails.values())
    line, replies = any_room.through_proxy(any_room.imap), []
    for line.cut_after_bytes in (0, 300, 1500, 4000, 9000):
        replies += any_room.run()
        assert len(replies) == len(emails) or not any_room.went_well
    assert_all_answered_once(any_room, emails, replies)


def test_the_inbox_is_read_even_if_the_folders_cannot_be_listed(any_room):
    any_room.deliver(submission())
    line = any_room.through_proxy(any_room.imap)
    line.on_command = lambda data: b" LIST " in data and line.cut_all()
    replies = any_room.run()
    assert not any_room.went_well
    assert_all_answered_once(any_room, ["RA0XAX"], replies)


def test_imap_dropping_in_idle(any_room):
    line = any_room.through_proxy(any_room.imap)
    any_room.settings["poll_seconds"] = 1800
    with any_room.service():
        wait_until(lambda: b"IDLE" in line.sent and b"LOGOUT" in line.sent)
        line.cut_all()
        wait_until(lambda: line.sent.count(b" IDLE") == 2)
        any_room.deliver(submission())
        wait_until(lambda: any_room.sink.emails)
    assert_all_answered_once(any_room, ["RA0XAX"], any_room.sink.take())


@pytest.mark.parametrize("silent_from", [b"LOGIN", b"BODY.PEEK"])
def test_imap_hanging_alerts_after_an_hour(room, silent_from):
    room.run()
    room.deliver(submission())
    line = room.through_proxy(room.imap)
    line.on_command = lambda data: setattr(
        line, "mute", silent_from in data or (line.mute and not data)
    )
    room.imap["timeout_seconds"] = 1
    sent = []
    for minutes in (59, 1, 30):
        room.wait(minutes=minutes)
        line.mute = False
        room.robot().watchdog.raise_alarms()
        sent.append(room.run())
    assert [len(emails) for emails in sent] == [0, 1, 0]
    assert "no answer in 1 s" in text_of(sent[1][0])
    room.imap |= {"port": room.imap_port, "timeout_seconds": 30}
    assert_all_answered_once(room, ["RA0XAX"], room.run())


def test_uidvalidity_changing(dovecot_room):
    room = dovecot_room
    room.deliver(submission("UA3AAA"), submission("UA3BBB"), submission("UA3CCC"))
    replies = room.run()
    with room.person() as person:
        before = person.select_folder("INBOX")[b"UIDVALIDITY"]
        person.delete_messages([1, 2])
        person.expunge()
    room.dovecot.renumber(room.user)
    room.deliver(submission("UA3DDD"))
    with room.person() as person:
        assert person.select_folder("INBOX")[b"UIDVALIDITY"] != before
        assert person.search() == [1, 2]
    assert_all_answered_once(room, ["UA3AAA", "UA3BBB", "UA3CCC", "UA3DDD"], replies + room.run())


def test_a_person_reading_moving_and_deleting_during_a_fetch(any_room):
    room = any_room
    room.deliver(
        submission("UA3AAA"), submission("UA3BBB"), make_email("spam", {}), submission("UA3CCC")
    )
    room.deliver(submission("UA3DDD"), folder=room.junk)
    line = room.through_proxy(room.imap)

    def meddle(data):
        if b"BODY.PEEK" in data:
            line.on_command = lambda data: None
            with room.person() as person:
                person.select_folder("INBOX")
                read, moved, spam, _ = person.search()
                person.add_flags(read, [b"\\Seen"])
                person.move([moved], room.junk)
                person.delete_messages([spam])
                person.expunge()

    line.on_command = meddle
    replies = room.run()
    with room.person() as person:
        person.select_folder(room.junk)
        person.move(person.search(), "INBOX")
    assert_all_answered_once(room, ["UA3AAA", "UA3BBB", "UA3CCC", "UA3DDD"], replies + room.run())
    assert room.went_well


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
@pytest.mark.parametrize("fills", ["before-the-emails", "in-mid-send"])
def test_a_full_disk(room, fills):
    room.settings["poll_seconds"] = 0.2
    emails = backlog(5)
    with room.process() as service:

        def leave_room(size):
            resource.prlimit(service.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        wait_until(lambda: room.robot().store.state.get("last-read"))
        if fills == "in-mid-send":
            room.sink.on_email = lambda email: leave_room(1)
        else:
            leave_room(1)
        room.deliver(*emails.values())
        failures = (line for line in service.stderr if "Free some room" in line)
        assert len(list(itertools.islice(failures, 12))) == 12
        assert len(room.sink.emails) == (fills == "in-mid-send")
        assert all(r["To"][:6].upper() in room.entries() for r in room.sink.emails)
        room.sink.on_email = lambda email: None
        leave_room(resource.RLIM_INFINITY)
        wait_until(lambda: len(room.sink.emails) >= 5 and not room.robot().store.outbox.queued())
    assert_all_answered_once(room, emails, room.sink.take())


@pytest.mark.parametrize("manner", ["marked", "threaded", "bare", "stripped", "returns-the-log"])
def test_an_auto_responder_that_answers_every_reply(room, manner):
    replies, rounds = room.exchange(submission()), 0
    while replies:
        rounds += 1
        assert rounds <= 12
        (reply,) = replies
        headers = {
            "marked": {"Auto-Submitted": "auto-replied"},
            "threaded": {"In-Reply-To": reply["Message-ID"]},
        }
        subject = reply["Subject"].removeprefix("Re: " * (manner == "stripped"))
        files = None if manner == "returns-the-log" else {}
        body = f"Thanks for writing.\n\n{text_of(reply)}"
        replies = room.exchange(make_email(subject, files, reply["To"], body, headers.get(manner)))
    assert rounds == 1 or manner not in ("marked", "threaded")
    assert [entry.score for entry in room.entries().values()] == [42]


def test_a_restart_across_the_digest_hour_sends_it_once(room):
    room.settings |= {
        "timezone": "Asia/Vladivostok",
        "digest_time": datetime.min.time().replace(hour=8),
    }
    room.now = datetime(2014, 2, 2, 20, 50, tzinfo=UTC)  # 07:50 there.
    room.exchange(submission())
    sent = []
    for minutes in (9, 2, 1, 600, 837, 1, 3 * 24 * 60, 1):
        room.wait(minutes=minutes)
        room.robot().digests.send_if_due()
        sent.append(len(room.run()))
    assert sent == [0, 1, 0, 0, 0, 1, 1, 0]


def test_the_running_service_sends_the_digest_but_not_out_of_season(room):
    room.settings["poll_seconds"] = 0.1
    room.exchange(submission())
    with room.service() as robot:
        room.wait(days=1)
        wait_until(lambda: any("RA0XAX" in text_of(email) for email in room.sink.emails))
    room.wait(days=100)
    room.run()
    robot.digests.send_if_due()
    assert [text_of(email) for email in room.run()] == []


def test_a_backup_made_while_running_carries_on_in_a_new_folder(room):
    room.settings["poll_seconds"] = 0.1
    with room.service() as robot:
        room.deliver(submission("UA3AAA"))
        wait_until(lambda: room.sink.emails and not robot.store.outbox.queued())
        assert room.command("backup", room.folder / "copy").returncode == 0
    room.settings["data_dir"] = "copy"
    assert_all_answered_once(room, ["UA3AAA", "UA3BBB"], room.exchange(submission("UA3BBB")))
    assert room.command("backup", room.folder / "copy").returncode == 2


def test_an_email_that_crashes_a_check_is_set_aside_and_can_be_run_again(room, monkeypatch):
    sound = reading.submission_from_email
    with monkeypatch.context() as patch:
        patch.setattr(
            reading, "submission_from_email",
            lambda it, *more, **named: 1 / 0 if "AAA" in it.subject else sound(it, *more, **named),
        )  # fmt: skip
        room.deliver(submission("UA3AAA"), submission("UA3BBB"))
        replies = room.run()
    assert "ZeroDivisionError" in room.digest()
    assert len(check_health(room.robot()).unanswered) == 1
    reply, _ = room.click("retry", 1)
    assert_all_answered_once(room, ["UA3AAA", "UA3BBB"], [*replies, reply])


@pytest.mark.parametrize(
    ("cap", "sender", "hours"),
    [("hourly_cap", None, 1), ("daily_cap", None, 24), ("recipient_cap", "coach@example.org", 1)],
)
def test_capped_replies_wait(room, cap, sender, hours):
    room.settings[cap] = 2
    room.deliver(*(submission(call, sender=sender or f"{call}@example.org") for call in backlog(3)))
    sent = [len(room.run())]
    for span in ({"hours": hours, "seconds": -1}, {"seconds": 1}):
        room.wait(**span)
        sent.append(len(room.run()))
    assert sent == [2, 0, 1]


def test_a_bounce_is_tied_to_its_submission_but_a_delay_is_not_a_failure(room):
    reply = room.reply_to(submission())
    assert room.exchange(bounce(reply.raw, action="delayed")) == []
    assert "not delivered" not in room.digest()
    assert room.exchange(bounce(reply.raw)) == []
    assert "ra0xax@example.org was not delivered: 550 5.1.1 mailbox is closed" in room.digest()
    assert "bounced" in room.command("show", "ra0xax").stdout


def test_a_log_with_no_sender_is_entered_and_shown_to_the_organizers(room):
    assert room.exchange(with_header(submission(), b"From", None)) == []
    assert list(room.entries()) == ["RA0XAX"]
    assert "no address to answer" in room.digest()


def test_the_heartbeat_stops_while_anything_is_wrong(room):
    pings = []

    class Monitor(BaseHTTPRequestHandler):
        def do_GET(self):
            pings.append(self.path)
            self.send_response(200)
            self.end_headers()

    with HTTPServer((HOST, 0), Monitor) as monitor:
        threading.Thread(target=monitor.serve_forever, daemon=True).start()
        room.settings["heartbeat_url"] = f"http://{HOST}:{monitor.server_port}/ping"
        room.through_proxy(room.smtp).down = True
        room.exchange(submission())
        room.wait(hours=24)
        room.run()
        monitor.shutdown()
    assert pings == ["/ping"]


def test_a_command_may_create_the_database_while_the_service_does(tmp_path):
    rival = sqlite3.connect(tmp_path / DATABASE_FILE, check_same_thread=False)
    rival.execute("BEGIN IMMEDIATE")
    threading.Timer(0.2, rival.close).start()
    assert Database(tmp_path).value("PRAGMA journal_mode") == "wal"
