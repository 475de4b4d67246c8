"""The desk with many emails: checkboxes, keeping one's place, and long work."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from robot.service.desk.jobs import Job
from robot.web.desk import job_process
from tests.support.emails import make_email, submission
from tests.support.mailroom import JUDGE
from tests.web.browser import PHONE, serious_violations, tab
from tests.web.support import EDITION, URL, Web, field, listening, words


def late_logs(web, count):
    """Let so many logs come late and wait for three days."""
    web.room.wait(days=20)
    web.mail(*(submission(f"RA0XA{chr(ord('A') + number)}") for number in range(count)))
    web.room.wait(days=3)
    web.mail()


def accepted(web):
    return sum(e.verdict == "accepted" for e in web.robot.store.emails.of_contest("RADIO-POPOV"))


def test_the_selected_are_accepted_once_and_the_others_are_named(web):
    late_logs(web, 3)
    web.mail(make_email(body="When do the diplomas come?", files={}))
    judge = web.signed_in()
    judge.post("/desk/letters/2/reject")
    form = {"csrf_token": judge.token(), "action": "accept", "numbers": ["1 2 3", "1", "99"]}
    judge.post("/desk/selected", form, follow=False)
    page = words(judge.post("/desk/selected", form))
    assert ("“Accept”, 2 emails" in page, "now: 2, 99." in page, accepted(web)) == (True, True, 2)
    assert len(web.robot.store.actions.of_email(1)) == 1
    assert "No email is selected" in words(judge.post("/desk/selected", {"action": "accept"}))
    assert "now: 4." in words(judge.post("/desk/selected", {"action": "answer", "numbers": "4"}))


def test_an_accepted_late_log_is_unanswered_only_from_then_on(web):
    late_logs(web, 1)
    web.signed_in().post("/desk/letters/1/accept")
    health = web.robot.watchdog.check()
    assert (len(health.unanswered), health.overdue, health.oldest_hours) == (1, [], 0)
    web.room.wait(hours=25)
    assert "unanswered" in web.robot.watchdog.check().alarms


def test_mailing_asks_once_with_the_number_of_emails(web):
    web.mail(submission(), submission("RA0XAB"))
    web.room.wait(days=20)
    web.room.command("judge", "--contest", "RADIO-POPOV")
    web.room.command("mail-results", "--contest", "RADIO-POPOV", "RA0XAB")
    judge = web.signed_in()
    seen = {"judged-at": field(judge.get(EDITION), "judged-at")}
    question = judge.post(f"{EDITION}/mail", seen)
    assert ("will be sent: 1." in words(question), web.parts.jobs.latest) == (True, None)
    judge.post(f"{EDITION}/mail", seen | {"confirmed": field(question, "confirmed")}, follow=False)
    assert "on their way: 1" in words(web.finished_job(judge))


def test_rescoring_tells_how_far_it_is(web, capfd):
    web.mail(*(submission(f"RA0XA{letter}") for letter in "ABCD"))
    capfd.readouterr()
    job_process._rescore(web.robot, Job("rescore", "RADIO-POPOV", "2014", JUDGE, web.robot.now()))
    told = [json.loads(line)["percent"] for line in capfd.readouterr().out.splitlines()]
    assert told == [0, 0, 25, 50, 75]


@pytest.mark.parametrize("with_script", [True, False])
def test_25_late_logs_in_a_browser(room, chromium, with_script):
    web = Web(room)
    with ThreadPoolExecutor() as pool:  # Playwright has taken this thread's event loop.
        pool.submit(late_logs, web, 26).result()
    with listening(room) as port, tab(chromium, java_script_enabled=with_script, **PHONE) as page:
        page.goto(web.parts.sign_in.link(JUDGE).replace(URL, f"http://127.0.0.1:{port}"))
        page.get_by_role("button", name="Sign in").click()
        page.locator("#card-9").get_by_role("button", name="Reject").click()
        expect(page.get_by_text("Done:")).to_be_in_viewport()
        expect(page.locator("#card-9")).to_be_in_viewport()

        page.get_by_label("Select all").check()
        accept = page.locator("#selected").get_by_role("button", name="Accept")
        expect(accept).to_be_in_viewport()
        if with_script:
            assert serious_violations(page) == []
            page.get_by_label("Select email 3", exact=True).uncheck()
            expect(page.locator("#selected output")).to_have_text("24")
        accept.click()
        expect(page.get_by_text("Done: “Accept”")).to_be_in_viewport()
    assert accepted(web) == (24 if with_script else 25)
