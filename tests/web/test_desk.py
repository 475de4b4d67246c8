import io
import zipfile
from dataclasses import replace

import pytest

from robot.common.enums import Action
from robot.service.desk.actions import ACTIONS, ActionScope, Argument
from robot.service.desk.jobs import WRITING, Job, Progress
from robot.service.results.judging_run import JudgingRun
from robot.service.results.preliminary_or_final import StageRequest
from tests.support.emails import make_email, submission
from tests.support.logs import CLEAN, NAME, SCORE, log_text, popov
from tests.support.mailroom import JUDGE, wait_until
from tests.support.sink import text_of, verdict_of
from tests.web.support import EDITION, ENTRANT, POPOV, Web, field, link_in, words
from tests.web.test_typing import SHEET

STATION = "/desk/stations/RADIO-POPOV/2014/RA0XAX"
PARTNER = log_text(
    "RADIO-POPOV",
    ["7080 PH 0905 000004 RA0XAX 000001", "3650 PH 1210 044062 RA0XAX 015004"],
    "CATEGORY: SINGLE-OP JR",
    call="RK3KTM",
)
NEW_YEAR = {"start": "2031-02-07T06:00", "last": "2031-02-07T07:59", "deadline": "2031-02-20"}


@pytest.fixture
def closed(web):
    """Two logs are in and the deadline has passed. Returns a judge."""
    web.mail(submission(), make_email("RADIO-POPOV RK3KTM", {"RK3KTM.cbr": PARTNER}))
    web.room.wait(days=20)
    return web.signed_in()


def judged(web, judge, **form):
    judge.post(f"{EDITION}/judge", {"stage": "final", **form}, follow=False)
    return web.finished_job(judge)


def judged_by_command(web, judge, *flags):
    """The same judging as the desk's, without starting a process."""
    web.room.command("judge", "--contest", "RADIO-POPOV", *flags)
    return judge.get(EDITION)


def press(judge, page, button):
    form = {"judged-at": field(page, "judged-at"), "confirmed": "1"}
    return judge.post(f"{EDITION}/{button}", form)


def test_a_question_is_read_and_answered(web, judge):
    web.mail(make_email(body="Could you tell me when the diplomas come?"))
    page = judge.get("/desk")
    assert "when the diplomas come?" in words(page)
    assert ("/desk/letters/1/answer" in page.text, "/files/0" in page.text) == (True, True)
    page = judge.post("/desk/letters/1/answer", {"value": "In March.\r\nGood luck!"})
    assert "Nothing needs you" in words(page)
    assert "In March." in text_of(web.mail()[0])


def test_a_judge_accepts_an_unconfirmed_upload(web, judge):
    web.visitor.api("submit", email=ENTRANT)
    link = link_in(web.mail()[0])
    assert link not in judge.get("/desk/letters/1").text
    assert "/desk/letters/1/accept" in judge.get("/desk").text
    judge.post("/desk/letters/1/accept", {"why": "The coach rang"})
    (action,) = web.robot.store.actions.of_email(1)
    assert (action.who, action.why) == (JUDGE, "The coach rang")
    assert [verdict_of(mail) for mail in web.mail()] == ["accepted"]
    assert "Your log is accepted" in words(web.visitor.post(link))
    assert web.mail() == []


def test_a_flood_of_uploads_is_read_a_few_times_and_hides_no_other(web, monkeypatch):
    senders = [ENTRANT, *(f"kid{n}@example.org" for n in range(30)), ENTRANT]
    for sender in senders:
        web.visitor.api("submit", email=sender)
    database, read = web.robot.store.database, []
    select = database.select

    def counting(*arguments):
        rows = select(*arguments)
        read.extend(rows)
        return rows

    monkeypatch.setattr(database, "select", counting)
    items = web.robot.todo.items()
    assert [item.record.id for item in items] == list(range(2, len(senders) + 1))
    assert all(map(web.robot.email_details.details, items))
    assert len(senders) <= len(read) <= 3 * len(senders)


def test_the_forms_are_drawn_from_the_table(web, judge, monkeypatch):
    web.mail(submission())
    changed = replace(ACTIONS[Action.DISQUALIFY], arguments=(Argument("rule", "Which rule"),))
    monkeypatch.setitem(ACTIONS, Action.DISQUALIFY, changed)
    page, record = judge.get("/desk/letters/1").text, web.robot.store.emails.get(1)
    assert "Which rule" in page
    for action, row in ACTIONS.items():
        offered = row.scope != ActionScope.ENTRANT and web.robot.desk.applies(action, record)
        assert (f'/desk/letters/1/{action}"' in page) == offered
    assert judge.post("/desk/letters/1/confirm").status_code == 404


def test_a_decision_needs_a_reason_and_can_be_taken_back(web, judge):
    web.mail(submission())
    refused = judge.post("/desk/letters/1/clock", {"value": "-180"})
    assert (refused.status_code, "Give a reason" in refused.text) == (409, True)
    form = {"value": "-180", "why": "Moscow time", "back": STATION}
    assert "Take the decision back" in words(judge.post("/desk/letters/1/clock", form))
    page = words(judge.post("/desk/letters/1/clock", form | {"undo": "1"}))
    assert ("Take the decision back" in page, "(taken back)" in page) == (False, True)


def test_an_action_leads_back_only_to_the_desk(web, judge):
    web.mail(submission())
    answer = judge.post("/desk/letters/1/resend", {"back": "//example.org/"}, follow=False)
    assert answer.location == "/desk"


def test_search(web, judge):
    web.mail(submission(), make_email("RADIO-POPOV UA9AA/3", {"a.cbr": popov("UA9AA/3", 1)}))
    for query in ("rа0х", "ra0xax@"):
        found = judge.get("/desk/search", query_string={"q": query}).text
        assert (STATION in found, "UA9AA" in found) == (True, False)
    assert judge.get("/desk/search?q=2").location == "/desk/letters/2"
    assert judge.get("/desk/stations/RADIO-POPOV/2014/UA9AA/3").status_code == 200
    assert "Nothing was found" in judge.get("/desk/search?q=%25").text


def test_a_stations_page_tells_what_changed(web, judge):
    web.mail(submission(qsos=3), submission())
    page = words(judge.get(STATION))
    assert "QSOs added: 1, removed: 0, altered: 0 + QSO: 3650 PH" in page


def test_a_stations_page_shows_what_the_robot_repaired(web, judge):
    web.mail(submission())
    assert web.robot.say("check.repairs") not in words(judge.get(STATION))
    web.mail(
        make_email(files={"a.cbr": CLEAN.replace("UA4HCE", "UА4НСЕ")}, sender="ra0xax@example.org")
    )
    repairs = words(judge.get(STATION)).partition(web.robot.say("check.repairs"))[2]
    assert "UА4НСЕ" in repairs.partition("Log")[0]


def test_a_stations_page_lists_its_question_and_its_waiting_upload(web, judge):
    web.mail(submission(), make_email("RA0XAX: about line 7", {}, body="Why was it lost?"))
    web.visitor.api("submit", popov(qsos=3), email=ENTRANT)
    others = words(judge.get(STATION)).partition("Other emails")[2]
    assert ("about line 7" in others, "not confirmed" in others) == (True, True)
    assert "Why was it lost?" in others


def test_a_station_is_found_by_its_corrected_callsign(web, judge):
    web.mail(submission())
    judge.post("/desk/letters/1/callsign", {"value": "RA0XAY", "why": "A slip"})
    assert STATION in judge.get("/desk/search?q=ra0xay").text


def test_the_standings_show_while_reports_and_diplomas_are_made(web, closed, monkeypatch):
    job = Job("judge", "RADIO-POPOV", "2014", "chief", web.room.now)
    monkeypatch.setattr(web.parts.jobs, "_latest", (job, Progress(WRITING, 45)))
    run, pages = JudgingRun(web.robot.config.contests["RADIO-POPOV"], "en"), []
    run.on_standings = lambda: pages.append(words(closed.get("/desk/job")))
    assert "RA0XAX" not in closed.get("/desk/job").text
    web.robot.judging.judge_entries(run, "2014", StageRequest(), who="chief")
    assert f"1 RA0XAX 4 1 {SCORE} 29" in pages[0]


def test_from_judging_to_diplomas(web, closed):
    page = judged(web, closed, stage="preliminary", **{"protests-until": "2014-03-01"})
    assert "Judged: 2 logs." in words(page)
    assert "Miscopied exchange 1" in words(page)
    assert web.visitor.get(f"{POPOV}/2014/results").status_code == 404
    assert "Preliminary results Find" in words(press(closed, page, "publish"))
    assert "Final results" not in web.visitor.get(POPOV).text
    public = words(web.visitor.get(f"{POPOV}/2014/results"))
    assert ("Preliminary" in public, "1 March 2014" in public, NAME in public) == (
        True,
        True,
        False,
    )

    station = words(closed.get(STATION))
    assert "RK3KTM : QSO: 7080 PH 2014-02-01 0905 RK3KTM 000004 RA0XAX 000001" in station
    assert "044062 RA0XAX 015004 Miscopied exchange." in station
    closed.post("/desk/letters/1/restore", {"value": "9", "why": "We heard the recording"})
    assert "decisions first" in words(press(closed, page, "mail"))

    web.room.wait(minutes=1)
    fresh = judged(web, closed)
    assert "judged again since" in words(press(closed, page, "publish"))
    press(closed, fresh, "publish")
    assert f"1 RA0XAX 4 2 {SCORE} {SCORE} diploma" in words(
        web.visitor.get(f"{POPOV}/2014/results")
    )
    assert web.mail() == []
    press(closed, fresh, "mail")
    assert "on their way: 2" in words(web.finished_job(closed))
    files = {file.get_filename() for mail in web.mail() for file in mail.iter_attachments()}
    assert files == {"RA0XAX.txt", "RA0XAX.pdf", "RK3KTM.txt", "RK3KTM.pdf"}
    everything = closed.get(f"{EDITION}/files/all.zip")
    assert everything.headers["Content-Disposition"].endswith("=RADIO-POPOV-2014-all.zip")
    archive = zipfile.ZipFile(io.BytesIO(everything.data))
    assert {"results.csv", "diplomas/RA0XAX.pdf"} <= set(archive.namelist())
    assert closed.get(f"{EDITION}/files/../../robot.sqlite3").status_code == 404


def test_mailed_preliminary_results_do_not_pass_for_mailed_diplomas(web, closed):
    page = judged_by_command(web, closed, "--preliminary")
    assert "have not been mailed" in words(page)
    press(closed, page, "mail")
    assert "have been put in the mail" in words(web.finished_job(closed))
    assert "have been put in the mail" in words(judged_by_command(web, closed, "--preliminary"))
    assert "have not been mailed" in words(judged_by_command(web, closed))


def test_final_results_wait_for_the_promised_day_of_protests(web, closed):
    warning = "promised to take protests until 1 March 2014"
    page = judged(web, closed, stage="preliminary", **{"protests-until": "2014-03-01"})
    assert warning in words(press(closed, page, "publish"))
    assert warning in words(judged_by_command(web, closed, "--final"))
    web.room.wait(days=9)
    assert warning not in words(web.signed_in().get(EDITION))


def test_a_judge_who_left_a_jobs_page_is_told_once_how_it_ended(web, closed):
    closed.post(f"{EDITION}/judge", {"stage": "final"}, follow=False)
    web.parts.jobs.stop()
    wait_until(lambda: not web.parts.jobs.running)
    assert "broke off" not in words(web.visitor.get("/"))
    assert "Judging, RADIO-POPOV 2014. The work broke off" in words(closed.get("/desk/health"))
    assert "broke off" not in words(closed.get("/desk/health"))


def test_results_reach_site_dir_and_the_command_s_reach_the_web(room):
    room.settings["site_dir"] = "site"
    web = Web(room)
    web.mail(submission())
    judge = web.signed_in()
    press(judge, judged_by_command(web, judge, "--preliminary"), "publish")
    assert "Preliminary" in (room.folder / "site/RADIO-POPOV-2014/results.html").read_text()
    room.command("judge", "--contest", "RADIO-POPOV", "--out", room.folder / "out", "--publish")
    page = web.visitor.get(f"{POPOV}/2014/results")
    assert ("RA0XAX" in page.text, "Preliminary" in page.text) == (True, False)
    assert "RA0XAX" not in web.visitor.get(f"{POPOV}/2014/results?callsign=UA").text


def test_results_cannot_be_final_while_logs_still_come(web, judge):
    web.mail(submission())
    assert "final" in words(judge.post(f"{EDITION}/judge", {"stage": "final"}))
    assert web.parts.jobs.latest is None


def test_a_job_that_dies_says_so_and_can_be_begun_again(web, closed):
    closed.post(f"{EDITION}/judge", {"stage": "final"}, follow=False)
    assert "still on the last task" in words(closed.post(f"{EDITION}/judge"))
    assert "<progress" in closed.get("/desk/job").text
    web.parts.jobs.stop()
    assert "broke off" in words(web.finished_job(closed))
    assert "Judged: 2 logs." in words(judged(web, closed))


def test_a_paper_log_is_entered_whatever_the_deadline(web, closed):
    sheet = SHEET | {"callsign": "UA1PAP", "email": ENTRANT, "received": "2014-02-10"}
    refused = closed.post("/desk/paper/RADIO-POPOV/enter", sheet | {"callsign": ""})
    assert (refused.status_code, 'value="017009"' in refused.text) == (400, True)
    assert "stored as number 3" in words(closed.post("/desk/paper/RADIO-POPOV/enter", sheet))
    entry = web.room.entries()["UA1PAP"]
    assert (entry.score, entry.received_at.day, verdict_of(web.mail()[0])) == (
        SCORE,
        10,
        "accepted",
    )


def test_a_new_year_is_in_force_at_once_and_after_a_restart(room):
    room.now = room.now.replace(year=2031, day=8)
    web = Web(room)
    log = log_text("POPOV-MEMORIAL", ["7080 PH 0605 59 07 R3XYZ 59 41"])
    log = log.replace("2013-03-16", "2031-02-07")
    contest = web.robot.config.contests["POPOV-MEMORIAL"]
    web.mail(make_email("POPOV-MEMORIAL UA1ZZZ", {"UA1ZZZ.cbr": log}))
    assert (contest.editions.of_year(2031), room.entries()) == (None, {})
    judge = web.signed_in()
    judge.post("/desk/years/POPOV-MEMORIAL", NEW_YEAR | {"special": "r3xyz - 100"}, follow=False)
    assert "changed: 1" in words(web.finished_job(judge))
    assert [verdict_of(mail) for mail in web.mail()] == ["accepted"]
    assert room.entries()["UA1ZZZ"].score == 100
    assert "7 February 2031, 06:00–08:00 UTC" in words(web.visitor.get("/"))
    assert room.robot().config.contests["POPOV-MEMORIAL"].editions.of_year(2031).deadline.day == 20
    assert [version.who for version in web.robot.store.contests.in_force()] == [JUDGE]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"last": "2031-02-06T07:59"}, "must end after"),
        ({"deadline": "2031-02-06"}, "cannot be before"),
        ({"start": "soon"}, "cannot be read"),
        ({"special": "R3XYZ"}, "a callsign and its points"),
    ],
)
def test_wrong_dates_change_nothing(web, judge, change, said):
    page = judge.post("/desk/years/POPOV-MEMORIAL", NEW_YEAR | change)
    assert (page.status_code, said in words(page)) == (400, True)
    assert web.robot.store.contests.in_force() == []
