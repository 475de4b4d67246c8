"""The web and the mail in one service."""

import socket
import threading
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest

from robot.service.config import Config
from robot.service.doctor import diagnose
from robot.service.maintenance.web_health import WebHealth
from robot.service.running import serve
from robot.web import api, server
from robot.web.limits import request_queue
from robot.web.server import serving
from tests.support.emails import make_email, submission
from tests.support.mailroom import wait_until
from tests.support.sink import verdict_of
from tests.web.support import URL, listening, on_a_free_port, turn_the_web_on


def status_of(url, data=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(url, data) as answer:
            return answer.status
    except urllib.error.HTTPError as refusal:
        with refusal:
            return refusal.code
    except OSError:
        return None


def test_mail_is_answered_while_a_check_hangs_and_after_it_fails(room, monkeypatch):
    hangs, may_fail = threading.Event(), threading.Event()

    def hang_and_fail():
        hangs.set()
        may_fail.wait()
        raise MemoryError

    def answered(count):
        room.deliver(submission(qsos=count))
        robot.collector.wanted.set()
        wait_until(lambda: len(room.sink.emails) == count)
        return verdict_of(room.sink.emails[-1])

    monkeypatch.setattr(api, "_asked", hang_and_fail)
    url, robot = on_a_free_port(room), room.robot()
    with ThreadPoolExecutor() as pool:
        service = pool.submit(serve, robot, serving(robot))
        try:
            wait_until(lambda: status_of(url) == 200)
            check = pool.submit(status_of, f"{url}/api/check", b"")
            wait_until(hangs.is_set)
            assert (answered(1), status_of(url)) == ("accepted", 200)
            may_fail.set()
            assert (check.result(), answered(2)) == (500, "accepted")
        finally:
            may_fail.set()
            robot.stopping.set()
        service.result()


@pytest.mark.parametrize("is_on", [True, False])
def test_the_digest_links_to_the_desk_when_the_web_is_on(room, is_on):
    if is_on:
        turn_the_web_on(room)
    room.exchange(make_email(body="When do the diplomas come?"))
    assert (f"{URL}/desk" in room.digest()) == is_on


def web_checkup(room):
    return next(c for c in diagnose(Config(room.write_config())) if "web.listen" in c.text)


def test_with_the_port_busy_mail_goes_on_and_the_web_comes_later(room, monkeypatch):
    monkeypatch.setattr(server, "_RETRY_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as taken, ThreadPoolExecutor() as pool:
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        turn_the_web_on(room, listen=listen)
        assert not web_checkup(room).passed
        room.deliver(submission())
        robot = room.robot()
        service = pool.submit(serve, robot, serving(robot))
        try:
            wait_until(lambda: room.sink.emails and "unread" not in room.alarms())
            status = room.command("status")
            assert (status.returncode, f"{listen} cannot be used" in status.stdout) == (1, True)
            assert not web_checkup(room).passed
            room.wait(minutes=5)
            robot.watchdog.raise_alarms()
            assert [mail.kind for mail in robot.store.outbox.queued()].count("alert") == 1
            taken.close()
            wait_until(lambda: not room.alarms())
            assert (status_of(f"http://{listen}"), web_checkup(room).passed) == (200, True)
        finally:
            robot.stopping.set()
        service.result()
    assert (room.alarms(), web_checkup(room).passed) == ({}, True)


def test_the_service_notices_that_its_pages_have_stopped(room, monkeypatch):
    monkeypatch.setattr(server, "_UPKEEP_SECONDS", 0.05)
    with listening(room):
        with monkeypatch.context() as patch:
            patch.setattr(request_queue, "LONGEST_WAIT_SECONDS", -1)
            wait_until(lambda: "answers 503" in room.alarms().get("web", ""))
        wait_until(lambda: "web" not in room.alarms())


def test_status_asks_for_a_page_since_a_dead_service_notes_nothing(room):
    on_a_free_port(room)
    WebHealth(room.robot().store.state).note("", room.now)
    assert "The web pages do not open" in room.command("status").stdout
    room.run()
    assert not WebHealth(room.robot().store.state).was_started
