"""Under each limit a client that has used little is served before one that has used much."""

import contextlib
import select
from collections import Counter

import pytest

from robot.mail.composing import Draft
from robot.service.submissions import uploads
from robot.service.transport.caps import has_share, within_caps
from robot.web.limits import connections, request_queue
from robot.web.limits.request_queue import RequestQueue, Task
from tests.support.mailroom import JUDGE, wait_until
from tests.web.support import (
    ENTRANT,
    Visitor,
    Web,
    connect,
    link_in,
    listening,
    status_from,
    words,
)

GREEDY, CLASS = "192.0.2.66", "192.0.2.30"


def upload(web, client, *addresses):
    visitor = Visitor(web.app, client)
    return [visitor.api("submit", email=address).status_code for address in addresses]


def kids(name, count):
    return [f"{name}{number}@example.org" for number in range(count)]


def allowed_now(robot):
    store = robot.store
    allowed = within_caps(store.outbox.queued(), robot.settings, store, robot.now())
    return [mail.recipient for mail in allowed]


@pytest.mark.parametrize("limit", [15, 70, 112, 3000])
def test_three_greedy_clients_leave_room_for_a_newcomer(limit):
    used, shares = 0, []
    for _ in range(3):
        own = 0
        while has_share(limit=limit, used=used, own=own, little=2 if limit > 15 else 1):
            own, used = own + 1, used + 1
        shares.append(own)
    assert shares == sorted(shares, reverse=True)
    assert has_share(limit=limit, used=used, own=0, little=2)
    assert not has_share(limit=limit, used=limit, own=0, little=2)


def test_made_up_addresses_leave_links_for_a_class_and_an_entrant(room):
    room.settings["daily_cap"] = 450
    web = Web(room)
    assert set(upload(web, GREEDY, *kids("nobody", 150))) == {202}
    assert len(web.mail()) == 56
    upload(web, CLASS, *kids("kid", 35))
    upload(web, "192.0.2.2", ENTRANT)
    assert sorted(allowed_now(web.robot)) == sorted([*kids("kid", 35), ENTRANT])


@pytest.mark.parametrize("cap", ["recipient_cap", "hourly_cap", "daily_cap"])
def test_the_smallest_cap_lets_one_link_go(room, cap):
    room.settings[cap] = 1
    web = Web(room)
    upload(web, CLASS, ENTRANT, ENTRANT)
    assert allowed_now(web.robot) == [ENTRANT]


def test_an_entrants_link_goes_before_a_greedy_clients_second(web):
    upload(web, GREEDY, *kids("nobody", 3))
    upload(web, "192.0.2.2", ENTRANT)
    assert allowed_now(web.robot).index(ENTRANT) == 1


def test_junk_that_names_an_address_does_not_lock_its_owner_out(web):
    spellings = [f"Entrant+{number}@example.org" for number in range(41)]
    assert upload(web, GREEDY, *spellings) == [202] * 40 + [429]
    assert len(web.mail()) == 8
    assert upload(web, "192.0.2.2", ENTRANT) == [202]
    assert [mail.recipients for mail in web.mail()] == [[ENTRANT]]
    web.room.wait(days=1, seconds=1)
    assert upload(web, GREEDY, ENTRANT) == [202]


def test_one_mailbox_cannot_be_flooded_from_many_places(web):
    for number in range(20):
        upload(web, f"192.0.2.{number}", f"Coach+{number}@example.org")
    assert len(allowed_now(web.robot)) == 15


def test_a_coach_who_confirms_gets_the_rest_of_the_links_at_once(web):
    upload(web, CLASS, *["coach@example.org"] * 12)
    for mail in web.mail():
        web.visitor.post(link_in(mail))
    assert sum("/confirm/" in str(mail.get_body().get_content()) for mail in web.mail()) == 4


@pytest.mark.parametrize("limit", ["MOST_WAITING", "MOST_WAITING_BYTES"])
def test_one_client_cannot_fill_the_room_for_uploads(web, monkeypatch, limit):
    upload(web, GREEDY, ENTRANT)
    one = web.robot.store.emails.get(1).size if "BYTES" in limit else 1
    monkeypatch.setattr(uploads, limit, 12 * one)
    monkeypatch.setattr(uploads, "_A_CLASS", 2)
    monkeypatch.setattr(uploads, "_A_LARGE_LOG", 2 * one)
    assert upload(web, GREEDY, *kids("nobody", 6)) == [202] * 5 + [429]
    web.room.wait(days=15)
    web.robot.store.link_tokens.delete_expired(web.room.now)
    assert upload(web, GREEDY, ENTRANT) == [429]
    assert upload(web, "192.0.2.2", ENTRANT) == [202]


def test_one_sender_cannot_use_up_the_days_replies(room):
    room.settings["daily_cap"] = 40
    robot = room.robot()
    for recipient in ["eager@example.org"] * 40 + [ENTRANT]:
        robot.mailer.queue("reply", Draft("a", "a", "a"), recipient)
    assert Counter(allowed_now(robot)) == {"eager@example.org": 20, ENTRANT: 1}


def test_a_mailing_of_results_leaves_room_for_receipts(room):
    room.settings["daily_cap"] = 20
    robot = room.robot()
    for recipient in kids("kid", 25):
        robot.mailer.queue("results", Draft("a", "a", "a"), recipient)
    assert len(room.run()) == 18
    robot.mailer.queue("reply", Draft("a", "a", "a"), ENTRANT)
    assert allowed_now(robot) == [ENTRANT]


def test_a_stranger_cannot_lock_a_judge_out(web):
    stranger = Visitor(web.app, GREEDY)
    for _ in range(40):
        stranger.post("/sign-in", {"email": JUDGE})
    assert len(web.mail()) == 1
    web.visitor.post("/sign-in", {"email": JUDGE})
    (mail,) = web.mail()
    assert "Judges' desk" in words(web.visitor.post(link_in(mail)))


def test_under_a_flood_from_everywhere_a_judge_always_has_a_good_link(web):
    sent = []
    for hour in range(4):
        for number in range(15):
            web.parts.sign_in.mail_link(JUDGE, client=f"{hour} {number}")
        emails = web.mail()
        sent.append(len(emails))
        web.room.wait(minutes=19)
        web.visitor.post("/sign-in", {"email": JUDGE})
        web.room.wait(minutes=10)
        assert web.visitor.get(link_in(emails[-1])).status_code == 200
        web.room.wait(minutes=31)
    assert sent == [10, 10, 1, 1]


class Requests:
    """A queue with a clock of its own, served in the test's thread."""

    def __init__(self):
        self.now, self.served, self.refused = 0.0, [], []
        self.queue = RequestQueue(lambda: self.now)

    def add(self, client, seconds=0.1, lane="checks", size=0, meanwhile=lambda: None):
        def run():
            self.served.append(client)
            self.now += seconds
            meanwhile()

        self.queue.add(Task(client, lane, size, run, lambda: self.refused.append(client)))

    def serve_all(self):
        while self.queue.serve_next():
            pass
        return self.served


def test_the_client_that_has_used_least_time_is_served_first():
    requests = Requests()
    for client, seconds in [("greedy", 2)] * 3 + [("class", 0.1)] * 3 + [("alone", 0.1)]:
        requests.add(client, seconds)
    assert requests.serve_all() == ["greedy", "class", "alone", *["class"] * 2, *["greedy"] * 2]


def test_a_class_that_has_worked_long_does_not_wait_for_a_greedy_newcomer():
    requests = Requests()
    for _ in range(100):
        requests.add("class", 0.1)
    requests.serve_all()
    for client in ["greedy"] * 50 + ["class"]:
        requests.add(client, 0.1)
    assert requests.serve_all()[100:].index("class") <= 2


def test_a_large_log_does_not_wait_for_all_the_small_ones_of_another_client():
    requests = Requests()
    for _ in range(50):
        requests.add("greedy")
    requests.add("entrant", size=5 << 20)
    assert requests.serve_all().index("entrant") == 1


def test_a_small_log_goes_before_a_huge_one_from_the_same_address():
    requests, order = Requests(), []
    for size in (5 << 20, 5000):
        requests.add("class", size=size, meanwhile=lambda size=size: order.append(size))
    requests.serve_all()
    assert order == [5000, 5 << 20]


@pytest.mark.parametrize(
    ("seconds", "client", "lane", "starts"),
    [
        (0.1, "other", "checks", False),
        (5, "other", "checks", True),
        (5, "greedy", "checks", False),
        (0.1, "greedy", "pages", True),
        (0.1, "other", "desk", True),
    ],
)
def test_what_starts_beside_a_running_check(seconds, client, lane, starts):
    def meanwhile():
        requests.add(client, lane=lane)
        started.append(requests.queue.serve_next())

    requests, started = Requests(), []
    requests.add("greedy", seconds, meanwhile=meanwhile)
    requests.serve_all()
    assert started == [starts]


@pytest.mark.parametrize(("seconds", "refused"), [(30, []), (31, ["second"])])
def test_a_request_waits_thirty_seconds_at_most(seconds, refused):
    requests = Requests()
    requests.add("first", seconds)
    requests.add("second")
    requests.serve_all()
    assert requests.refused == refused


def test_a_request_that_waited_too_long_gets_503(room, monkeypatch):
    monkeypatch.setattr(request_queue, "LONGEST_WAIT_SECONDS", -1)
    with listening(room) as port:
        assert status_from(port) == 503


def closed(sockets):
    poll = select.poll()
    for one in sockets:
        poll.register(one, select.POLLIN)
    return len(poll.poll(0))


def start_upload(port, source, forwarded_for="", sent=1):
    one = connect(port, source)
    proxy = f"X-Forwarded-For: {forwarded_for}\r\n" if forwarded_for else ""
    with contextlib.suppress(OSError):  # It may be refused half way.
        one.sendall(f"POST /api/check HTTP/1.1\r\n{proxy}Content-Length: 9000000\r\n\r\n".encode())
        one.sendall(b"x" * sent)
    return one


@pytest.mark.parametrize(
    ("greedy", "entrant"),
    [(("127.0.0.2", ""), ("127.0.0.3", "")), (("127.0.0.1", GREEDY), ("127.0.0.1", "192.0.2.2"))],
    ids=["direct", "behind a proxy"],
)
def test_stalled_connections_stop_no_page_and_no_slow_upload(room, greedy, entrant):
    with listening(room) as port, contextlib.ExitStack() as stack:
        slow = stack.enter_context(start_upload(port, *entrant))
        stalled = [stack.enter_context(start_upload(port, *greedy)) for _ in range(298)]
        assert (status_from(port), closed(stalled)) == (200, 0)
        stalled += [stack.enter_context(start_upload(port, *greedy)) for _ in range(22)]
        wait_until(lambda: closed(stalled) >= 21)
        assert (status_from(port), status_from(port, greedy[0])) == (200, 200)
        assert closed([slow]) == 0
        assert stalled[0].recv(100).startswith(b"HTTP/1.1 503")


def test_unfinished_uploads_of_one_client_do_not_fill_the_disk(room, monkeypatch):
    monkeypatch.setattr(connections, "MOST_BUFFERED_BYTES", 1_000_000)
    with listening(room) as port, contextlib.ExitStack() as stack:
        slow = stack.enter_context(start_upload(port, "127.0.0.3", sent=300_000))
        large = [
            stack.enter_context(start_upload(port, "127.0.0.2", sent=200_000)) for _ in range(6)
        ]
        wait_until(lambda: closed(large) == 3)
        assert closed([slow]) == 0


@pytest.mark.parametrize(
    ("limit", "start"),
    [
        ("HEADER_SECONDS", b"GET / HTTP/1.1\r\n"),
        ("BODY_SECONDS", b"POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\n"),
    ],
)
def test_a_request_that_never_ends_gets_408(room, monkeypatch, limit, start):
    monkeypatch.setattr(connections, limit, 0.1)
    with listening(room) as port, connect(port) as one:
        one.sendall(start)
        assert one.recv(100).startswith(b"HTTP/1.1 408")


def test_a_header_names_the_client_only_when_the_trusted_proxy_sent_it(room, monkeypatch):
    seen = []
    monkeypatch.setattr("robot.web.guards.client_of", lambda address: seen.append(address) or "")
    room.settings["web.trusted_proxy"] = "127.0.0.2"
    with listening(room) as port:
        for source in ("127.0.0.2", "127.0.0.3"):
            status_from(port, source, headers={"X-Forwarded-For": "192.0.2.9, 192.0.2.7"})
    assert seen == ["192.0.2.7", "127.0.0.3"]
