import re

import pytest

from robot.web.guards import OPEN_TO_ALL
from robot.web.limits.rates import client_of
from tests.support.emails import make_email, submission
from tests.support.logs import CLEAN, NAME
from tests.support.mailroom import JUDGE
from tests.support.sink import text_of
from tests.web.support import POPOV, Visitor, Web, link_in, routes, words


def test_each_desk_route_refuses_a_stranger(web):
    web.mail(submission())
    closed = [route for route in routes(web.app) if route[0] not in OPEN_TO_ALL]
    assert closed == [route for route in routes(web.app) if route[2].startswith("/desk")]
    assert len(closed) >= 20
    for _, method, path in closed:
        if method == "GET":
            answer = web.visitor.get(path)
            assert (answer.status_code, answer.location) == (303, "/sign-in"), path
        else:
            answer = web.visitor.post(path, {"why": "Because"})
            assert answer.status_code == 403, path
        assert "RA0XAX" not in answer.text
    assert web.robot.store.actions.of_email(1) == []


def test_each_post_is_refused_without_its_token(web, judge):
    web.mail(submission())
    posts = [path for part, method, path in routes(web.app) if method == "POST" and part != "api"]
    assert len(posts) >= 15
    for token in ({}, {"csrf_token": "wrong"}, {"csrf_token": web.visitor.token()}):
        for path in posts:
            answer = judge.client.post(path, data={"why": "Because", **token})
            assert (answer.status_code, "open too long" in answer.text) == (400, True), path
    assert web.robot.store.actions.of_email(1) == []


def test_a_new_route_is_closed_by_itself(room):
    web = Web(room)
    web.app.add_url_rule("/new", "new", lambda: "secret")
    assert web.visitor.get("/new").status_code == 303


def test_every_page_has_the_policy_and_needs_nothing_that_it_forbids(web, judge):
    web.mail(submission())
    for _, method, path in routes(web.app):
        if method == "GET":
            answer = judge.get(path)
            assert answer.status_code < 500, path
            assert "default-src 'none'" in answer.headers["Content-Security-Policy"]
            assert "unsafe" not in answer.headers["Content-Security-Policy"]
            if answer.mimetype == "text/html":
                inline = r"<style|<script>| style=| on[a-z]+=|(src|href)=\"(https?:)?//"
                assert not re.search(inline, answer.text), path


def test_a_judge_signs_in_once_by_a_mailed_link(web):
    web.visitor.post("/sign-in", {"email": JUDGE.upper()})
    (mail,) = web.mail()
    link, scanner = link_in(mail), Visitor(web.app)
    assert (mail.recipients, link.startswith("http://logs.example.org/sign-in/")) == ([JUDGE], True)
    assert scanner.get(link).text.count("<form") == 1
    assert scanner.get("/desk").status_code == 303
    assert "Judges' desk" in words(web.visitor.post(link))
    assert (scanner.get(link).status_code, scanner.post(link).status_code) == (410, 410)


def test_sign_in_does_not_tell_who_is_an_organizer(web):
    def answers(address):
        visitor = Visitor(web.app)
        return [
            (a.status_code, a.text)
            for a in [visitor.post("/sign-in", {"email": address}) for _ in range(8)]
        ]

    known = answers(JUDGE)
    assert known == answers("stranger@example.org")
    assert [status for status, _ in known] == [200] * 8
    assert [mail.recipients for mail in web.mail()] == [[JUDGE]]


def test_links_are_built_from_the_configured_address_alone(web):
    headers = {"Host": "other.example.org", "X-Forwarded-Host": "other.example.org"}
    web.visitor.client.environ_base.update({f"HTTP_{k.upper()}": v for k, v in headers.items()})
    web.visitor.api("submit", email="kid@example.org")
    assert link_in(web.mail()[0]).startswith("http://logs.example.org/confirm/")


def test_links_and_sessions_end(web, judge):
    link = web.parts.sign_in.link(JUDGE)
    web.room.wait(minutes=31)
    assert web.visitor.post(link).status_code == 410
    assert judge.get("/desk").status_code == 200
    web.room.wait(hours=12)
    assert judge.get("/desk").status_code == 303


def test_signing_out_ends_a_copied_cookie_too(web, judge):
    web.visitor.client.set_cookie("logrobot", judge.client.get_cookie("logrobot").value)
    assert web.visitor.get("/desk").status_code == 200
    judge.post("/desk/sign-out")
    assert web.visitor.get("/desk").status_code == 303


@pytest.mark.parametrize(("organizer", "status"), [(JUDGE, 200), ("new@example.org", 303)])
def test_a_session_outlasts_a_restart_while_its_judge_is_listed(web, judge, organizer, status):
    web.room.settings["organizers"] = [organizer]
    visitor = Web(web.room).visitor
    visitor.client.set_cookie("logrobot", judge.client.get_cookie("logrobot").value)
    assert visitor.get("/desk").status_code == status


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie(room, scheme):
    cookie = Web(room, f"{scheme}://logs.example.org").visitor.get("/sign-in").headers["Set-Cookie"]
    assert all(part in cookie for part in ("HttpOnly", "SameSite=Lax", "Expires="))
    assert ("Secure" in cookie) == (scheme == "https")


def test_no_token_stays_in_the_database(web):
    web.visitor.post("/sign-in", {"email": JUDGE})
    web.visitor.api("submit", email="kid@example.org")
    tokens = [link_in(mail).rpartition("/")[2] for mail in web.mail()]
    database = web.robot.store.database
    web.robot.store.link_tokens.delete_expired(web.room.now)
    kept = repr([tuple(row) for row in database.run("SELECT * FROM passes")])
    assert (len(tokens), any(token in kept for token in tokens)) == (2, False)
    assert database.value("SELECT count(*) FROM raw_mail") == 0
    assert web.visitor.get(f"/sign-in/{tokens[0]}").status_code == 200


def test_an_uploads_token_opens_no_desk(web):
    web.visitor.api("submit", email=JUDGE)
    token = link_in(web.mail()[0]).rpartition("/")[2]
    assert web.visitor.post(f"/sign-in/{token}").status_code == 410


def test_entrants_text_stays_text(web, judge):
    mark = '"></textarea><b id=x>{{ 7*7 }}'
    log = CLEAN.replace(NAME, mark).replace("UA4HCE", mark)
    web.mail(make_email(f"RADIO-POPOV RA0XAX {mark}", {f"{mark}.html": log}, body=f"Why? {mark}"))
    pages = [judge.get(path) for _, method, path in routes(web.app) if method == "GET"]
    pages += [
        judge.get("/desk/search", query_string={"q": mark}),
        judge.post(f"{POPOV}/check", {"text": log}),
        judge.post(f"{POPOV}/type", {"callsign": mark, "person-name": mark, "qso-call": mark}),
    ]
    texts = [page.text for page in pages if page.mimetype == "text/html"]
    assert sum("&lt;b id=x&gt;{{ 7*7 }}" in text for text in texts) >= 5
    assert not any("<b id=x>" in text.lower() for text in texts)
    file = judge.get("/desk/letters/1/files/0")
    assert (file.mimetype, file.text) == ("application/octet-stream", log)
    assert file.headers["Content-Disposition"].startswith("attachment")


def test_the_confirmation_has_no_text_of_the_uploaders(web):
    web.visitor.api("submit", name="prize.cbr", email="kid@example.org")
    (mail,) = web.mail()
    said = mail["Subject"] + text_of(mail) + text_of(mail, "html")
    assert not any(part in said for part in ("prize", "RA0XAX", NAME))


def test_a_fault_gets_a_plain_page_and_stops_no_later_check(web, monkeypatch, caplog):
    monkeypatch.setattr(web.robot.uploads, "read", lambda *_: 1 / 0)
    answer = web.visitor.post(f"{POPOV}/check", {"text": CLEAN})
    assert (answer.status_code, "mailed to contest@example.org" in answer.text) == (500, True)
    assert "ZeroDivisionError" in caplog.text
    assert web.visitor.api("check").status_code == 200


def test_one_subscriber_is_one_client():
    assert client_of("2001:db8::1") == client_of("2001:db8::ffff:2") != client_of("2001:db8:1::1")
    assert client_of("::ffff:192.0.2.7") == client_of("192.0.2.7")
    assert client_of("192.0.2.7:4711") == client_of("192.0.2.7")
    assert client_of("[2001:db8::1]:4711") == client_of("2001:db8::1")
