"""A form that is sent twice acts once, and the second click sees what the first did."""

import io
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from robot.service.desk.actions import Desk
from robot.web import guards
from robot.web.limits import double_clicks
from tests.support.emails import make_email, submission
from tests.support.logs import CLEAN
from tests.support.mailroom import JUDGE
from tests.web.browser import expect, tab
from tests.web.support import (
    EDITION,
    ENTRANT,
    POPOV,
    URL,
    Visitor,
    Web,
    link_in,
    listening,
    routes,
    words,
)
from tests.web.test_typing import SHEET

ANSWER = "/desk/letters/1/answer"
QUESTION = "Could you tell me when the diplomas come?"


def same_browser(web, visitor):
    """Return the browser as it is now, so without any cookie that it gets later."""
    other = Visitor(web.app)
    other.client.set_cookie("logrobot", visitor.client.get_cookie("logrobot").value)
    return other


@pytest.fixture(params=["first answer arrived", "first answer cancelled"])
def double_click(request, web):
    """Send one form twice, and return the page after the second click."""

    def click(visitor, path, fields=dict):
        path, token = path.removeprefix(URL), {"csrf_token": visitor.token()}
        first = visitor if "arrived" in request.param else same_browser(web, visitor)
        first.client.post(path, data=token | fields(), buffered=True)
        return visitor.client.post(
            path, data=token | fields(), follow_redirects=True, buffered=True
        )

    return click


def test_an_answer_is_sent_once(web, judge, double_click):
    web.mail(make_email(body=QUESTION))
    page = double_click(judge, ANSWER, lambda: {"value": "In March."})
    assert words(page).count("Done:") == 1
    assert len(web.mail()) == 1


def test_a_paper_log_is_stored_once(web, judge, double_click):
    def fields():
        return SHEET | {"log": (io.BytesIO(CLEAN.encode()), "a.cbr")}

    page = double_click(judge, "/desk/paper/RADIO-POPOV/enter", fields)
    assert "stored as number 1" in words(page)
    assert web.robot.store.emails.last_number() == 1


def test_an_upload_is_stored_and_confirmed_once(web, double_click):
    page = double_click(web.visitor, f"{POPOV}/submit", lambda: {"text": CLEAN, "email": ENTRANT})
    (mail,) = web.mail()
    assert page.status_code == 202
    assert "Your log is accepted" in words(double_click(web.visitor, link_in(mail)))
    assert len(web.mail()) == 1


def test_signing_in_and_out_shows_no_error(web, double_click):
    assert "Judges' desk" in words(double_click(web.visitor, web.parts.sign_in.link(JUDGE)))
    assert double_click(web.visitor, "/desk/sign-out").status_code == 200
    assert web.visitor.get("/desk").status_code == 303


def test_a_judging_begins_once(web, judge, double_click, monkeypatch):
    begun = []
    monkeypatch.setattr(web.parts.jobs, "start", begun.append)
    web.mail(submission())
    double_click(judge, f"{EDITION}/judge", lambda: {"stage": "preliminary"})
    assert len(begun) == 1


def test_clicks_at_the_same_moment_act_once(web, judge):
    web.mail(make_email(body=QUESTION))
    form, together = {"csrf_token": judge.token(), "value": "In March."}, threading.Barrier(6)

    def click(browser):
        together.wait()
        return browser.client.post(ANSWER, data=form).status_code

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(click, [same_browser(web, judge) for _ in range(6)])) == {303}
    assert len(web.mail()) == 1


def test_what_a_judge_means_to_do_again_is_done(web, judge):
    def answers_sent(value, **token):
        judge.post(ANSWER, {"value": value, **token})
        return len(web.mail())

    web.mail(make_email(body=QUESTION))
    assert [answers_sent("Yes"), answers_sent("Yes")] == [1, 1]
    token = judge.token()
    sent = [answers_sent(value, csrf_token=token) for value in ("Yes", "Yes", "No", "Yes")]
    assert sent == [1, 0, 1, 1]
    web.room.wait(minutes=10)
    assert answers_sent("Yes", csrf_token=token) == 1


def test_a_refused_form_can_be_sent_again(web, judge):
    form = {"csrf_token": judge.token(), "value": "In March."}
    assert judge.post(ANSWER, form).status_code == 409
    web.mail(make_email(body=QUESTION))
    assert "Done:" in words(judge.post(ANSWER, form))


def test_another_browser_gets_no_session_by_repeating_a_sign_in(web):
    link, form = web.parts.sign_in.link(JUDGE), {"csrf_token": web.visitor.token()}
    web.visitor.post(link, form)
    stranger = Visitor(web.app)
    stranger.post(link, form)
    assert stranger.get("/desk").status_code == 303


def test_a_strangers_forms_do_not_push_out_a_judges(web, judge, monkeypatch):
    monkeypatch.setattr(double_clicks, "MOST_REMEMBERED", 5)
    web.mail(make_email(body=QUESTION))
    form, stranger = {"csrf_token": judge.token(), "value": "Yes"}, Visitor(web.app, "192.0.2.9")
    judge.post(ANSWER, form)
    for _ in range(10):
        stranger.post("/sign-in")
    judge.post(ANSWER, form)
    assert len(web.mail()) == 1


def test_the_forms_that_may_be_repeated_change_nothing(web, judge):
    judge.token()
    database = web.robot.store.database
    before = database.value("SELECT total_changes()")
    for _, method, path in routes(web.app):
        endpoint = web.app.url_map.bind("").match(path, method)[0]
        if method == "POST" and {endpoint, endpoint.split(".")[0]} & {*guards._CHANGE_NOTHING}:
            assert judge.post(path, SHEET | {"text": CLEAN, "email": ENTRANT}).status_code == 200
    assert database.value("SELECT total_changes()") == before


@pytest.mark.parametrize("with_script", [True, False])
def test_a_double_click_in_a_browser(room, chromium, monkeypatch, with_script):
    def slow_act(*arguments, **options):
        acts.append(options["value"])
        time.sleep(0.5)  # The second click comes while the first is being answered.
        return act(*arguments, **options)

    act, acts, web = Desk.act, [], Web(room)
    monkeypatch.setattr(Desk, "act", slow_act)
    with ThreadPoolExecutor() as pool:  # Playwright has taken this thread's event loop.
        pool.submit(web.mail, make_email(body=QUESTION)).result()
    with listening(room) as port, tab(chromium, java_script_enabled=with_script) as page:
        page.goto(web.parts.sign_in.link(JUDGE).replace(URL, f"http://127.0.0.1:{port}"))
        page.get_by_role("button", name="Sign in").click()
        form = page.locator(f"form[action='{ANSWER}']")
        form.locator("textarea").fill("In March.")
        form.get_by_role("button").hover()
        for _ in range(2):
            page.mouse.down()
            page.mouse.up()
            time.sleep(0.1)
        expect(page.get_by_text("Done:")).to_have_count(1)
    assert acts == ["In March."]
