"""Preliminary results, protests, corrections and what is printed."""

import csv
from datetime import date

import openpyxl
import pytest
from pypdf import PdfReader

from robot.common.enums import Action
from robot.common.errors import UsageError
from robot.reports.tables import as_text
from robot.service.results.judging_run import JudgingRun
from robot.service.results.preliminary_or_final import StageRequest
from robot.store.records import Station
from tests.support.emails import make_email
from tests.support.logs import log_text
from tests.support.sink import text_of

LOGS = {
    "UA3AAA": ("NAME: Волнова Ася\nADDRESS: Эфирск, Антенная, 7", "0900 000001 RA3BBB 000001"),
    "RA3BBB": ("NAME: Ann;=1+1", "0900 000001 UA3AAA 000001"),
    "RK3CCC": (
        "OPERATORS: Котов, Лев, 2001\nOPERATORS: Мухна, Вера, 2002\n"
        "OPERATORS: Серов, Ян, 1970, тренер",
        "09?0 000001 UA9XYZ 000001",
        "0930 001002 UA9XYY 000001",
    ),
}


class Season:
    def __init__(self, room):
        self.room, self.out, self.warnings = room, room.folder / "out", []
        for call, (header, *lines) in LOGS.items():
            category = "MULTI-OP JR" if call == "RK3CCC" else "SINGLE-OP JR"
            lines = [f"7080 PH {line}" for line in lines]
            log = log_text("RADIO-POPOV", lines, f"CATEGORY: {category}\n{header}", call)
            room.deliver(make_email(f"RADIO-POPOV {call}", {"a": log}, f"{call}@example.org"))
        room.run()

    def judge(self, **stage):
        robot = self.room.robot()
        run = JudgingRun(robot.config.contests["RADIO-POPOV"], "en")
        robot.judging.judge_entries(
            run, None, StageRequest(**stage), who="chief", warn=self.warnings.append, out=self.out
        )
        return {result.callsign: result for result in run.results.entrants}

    def mail(self, **options):
        self.room.robot().results_mailing.mail(self.out, dry_run=False, **options)
        return {mail["To"].partition("@")[0]: mail for mail in self.room.run()}

    def decide(self, action, number, value="", **options):
        desk = self.room.robot().desk
        desk.act(Action(action), number, who="chief", why="a protest", value=value, **options)

    def read(self, name):
        return (self.out / name).read_text("utf-8-sig")


@pytest.fixture
def season(room):
    return Season(room)


@pytest.fixture
def closed(season):
    season.room.wait(days=20)
    return season


def files_of(mail):
    return sorted(file.get_filename() for file in mail.iter_attachments())


def test_what_is_judged_before_the_deadline_is_preliminary(season):
    season.judge()
    assert "Preliminary results" in season.read("site/RADIO-POPOV-2014/results.html")
    assert "Preliminary results" in season.read("site/index.html")
    assert "предварительные" in season.read("reports/UA3AAA.txt")
    mail = season.mail()["UA3AAA"]
    assert (files_of(mail), "Предварительные" in mail["Subject"]) == (["UA3AAA.txt"], True)
    with pytest.raises(UsageError, match="cannot be final yet"):
        season.judge(final=True)


def test_the_time_of_a_stations_first_report_is_kept(season):
    def first_report_at(callsign):
        return season.room.robot().store.results.first_report_at(
            Station("RADIO-POPOV", 2014, callsign)
        )

    season.judge()
    first = season.room.now
    season.mail(only=["UA3AAA"])
    season.room.wait(days=1)
    season.mail(only=["UA3AAA"])
    assert (first_report_at("UA3AAA"), first_report_at("RA3BBB")) == (first, None)


def test_from_preliminary_results_to_final_ones(closed):
    closed.judge(protests_until=date(2014, 3, 1))
    assert "1 марта 2014" in text_of(closed.mail()["UA3AAA"])
    closed.judge()
    assert "1 March 2014" in closed.read("site/RADIO-POPOV-2014/results.html")
    assert closed.mail() == {}
    closed.room.wait(days=8)
    assert "1 марта" not in text_of(closed.mail(only=["UA3AAA"])["UA3AAA"])
    closed.judge()
    assert [files_of(mail) for mail in closed.mail().values()] == [
        [f"{call}.pdf", f"{call}.txt"] for call in sorted(LOGS)
    ]
    assert "reliminary" not in closed.read("site/index.html") + closed.read("protocol.html")


def test_results_go_again_to_exactly_those_whose_files_changed(closed):
    closed.judge()
    assert len(closed.mail()) == 3
    closed.decide("name", 1, "Волнова Анастасия")
    closed.judge()
    (mail,) = closed.mail().values()
    assert (mail["To"], "заменяет итоги" in text_of(mail)) == ("UA3AAA@example.org", True)
    assert closed.mail() == {}
    assert "Emails queued: 1." in closed.room.command("mail-results", closed.out, "ra3bbb").stdout
    assert closed.room.command("mail-results", closed.out, "UA0ZZZ").returncode == 2


def test_an_unreadable_line_is_corrected_and_not_restored(closed):
    original = closed.room.robot().store.emails.log(3)
    with pytest.raises(UsageError, match="decide correct RK3CCC --line 7"):
        closed.decide("restore", 3, "7")
    line = "QSO: 7080 PH 2014-02-01 0920 RK3CCC 000001 UA9XYZ 000001"
    arguments = ("RK3CCC", "--contest", "RADIO-POPOV", "--why", "a slip", "--who", "chief")
    closed.room.command("decide", "correct", *arguments, "--line", 7, "--to", line)
    assert closed.judge()["RK3CCC"].final.total == 16
    for fact in (line, "09?0", "a slip", "chief"):
        assert fact in closed.read("reports/RK3CCC.txt")
    assert closed.room.robot().store.emails.log(3) == original
    closed.room.command("decide", "correct", *arguments, "--line", 7, "--undo")
    assert closed.judge()["RK3CCC"].final.total == 13


@pytest.mark.parametrize(
    ("action", "value", "undo", "words"),
    [
        ("restore", "2", False, "no QSO on line 2"),
        ("correct", "99 QSO: 7080 PH 2014-02-01 0920 RK3CCC 1 UA9XYZ 1", False, "line 99"),
        ("name", "Котов Лев", False, "Котов Лев, Мухна Вера, Серов Ян"),
        ("callsign", "ua3aaa", False, "UA3AAA has an entry already"),
        ("disqualify", "", True, "nothing to take back"),
    ],
)
def test_a_decision_that_cannot_be_carried_out_is_refused(closed, action, value, undo, words):
    with pytest.raises(UsageError, match=words):
        closed.decide(action, 3, value, undo=undo)


def test_a_corrected_callsign_is_judged_and_mailed_under_the_new_one(closed):
    closed.decide("callsign", 1, "UA3AAB")
    closed.decide("disqualify", 1)
    results = closed.judge()
    assert (results["UA3AAB"].disqualified, results["RA3BBB"].confirmed) == (True, 0)
    assert "UA3AAA" in closed.read("reports/UA3AAB.txt")
    assert files_of(closed.mail()["UA3AAA"]) == ["UA3AAB.txt"]


def test_a_teams_diploma(closed):
    closed.decide("name", 3, "Котов Лев, Мухина Вера")
    closed.judge()
    text = PdfReader(closed.out / "diplomas" / "RK3CCC.pdf").pages[0].extract_text()
    contest = closed.room.robot().config.contests["RADIO-POPOV"]
    group, organizer = contest.category_title("MULTI-OP JR", "ru"), contest.organizer("ru")
    assert organizer
    for words in ("награждаются", "Котов Лев, Мухина Вера", f"«{group}»", organizer):
        assert words in text


def test_unresolved_emails_are_named_first(season):
    log = log_text("RADIO-POPOV", ["7080 PH 0900 000001 UA3AAA 000009"], call="UA9DDD")
    season.room.exchange(make_email("oops", {"a": log}))
    season.room.wait(days=60)
    done = season.room.command("judge", "--contest", "RADIO-POPOV", "--out", season.out)
    assert done.stderr.startswith("Unresolved emails: 1.")
    assert "No. 4 UA9DDD" in done.stderr
    assert "No. 4 UA9DDD" in season.read("judges.html")
    season.room.command("accept", 4)
    season.room.command("category", 4, "SINGLE-OP")
    season.judge()
    assert season.warnings == []


def test_the_postal_list_the_protocol_and_the_workbooks(closed):
    closed.judge()
    parcels = {
        row["callsign"]: row for row in csv.DictReader(closed.read("postal.csv").splitlines())
    }
    assert (parcels["UA3AAA"]["address"], parcels["UA3AAA"]["awards"]) == (
        "Эфирск, Антенная, 7",
        "diploma",
    )
    assert "RA3BBB, RK3CCC" in closed.read("judges.html")
    assert "Котов Лев (2001), Мухна Вера (2002)" in closed.read("protocol.html")
    for name in ("results", "qsos", "awards", "postal"):
        cells = [
            c for row in openpyxl.load_workbook(closed.out / f"{name}.xlsx").active for c in row
        ]
        table = list(csv.reader(closed.read(f"{name}.csv").splitlines()))
        assert [as_text(str("" if c.value is None else c.value)) for c in cells] == [
            cell for row in table for cell in row
        ]
        assert "f" not in {cell.data_type for cell in cells}
        assert ";=" not in closed.read(f"{name}.csv")


@pytest.mark.parametrize("text", ["=1", " +1", "Ann;=1+1", 'Ann;"@x', "a; -1", "a\t=1", "a;b;=1"])
def test_no_part_of_a_cell_begins_a_formula(text):
    parts = as_text(text).replace("\t", ";").split(";")
    assert [part for part in parts if part.lstrip(' "').startswith(tuple("=+-@"))] == []


@pytest.mark.parametrize("time", ["1200", "0900"])
def test_a_clock_correction_lapses_only_when_the_times_are_fixed(season, time):
    def send(time, name):
        lines = [f"7080 PH {time} 000001 RA3BBB 000001"]
        log = log_text("RADIO-POPOV", lines, f"CATEGORY: SINGLE-OP JR\nNAME: {name}", "UA3AAA")
        season.room.exchange(make_email("RADIO-POPOV UA3AAA", {"a": log}, "UA3AAA@example.org"))

    send("1200", "Волнова Ася")
    season.decide("clock", 4, "-180")
    send(time, "Волнова Анастасия")
    assert season.judge()["UA3AAA"].final.total == 13
    assert ("has lapsed" in season.read("judges.html")) == (time == "0900")


def test_a_new_email_says_what_the_result_was_and_why_there_is_no_place(closed):
    closed.judge()
    closed.mail()
    closed.decide("disqualify", 1)
    closed.judge()
    text = text_of(closed.mail()["UA3AAA"])
    assert ("дисквалифицировали" in text, "место 1 и результат 13" in text) == (True, True)


def test_an_entry_with_no_category_is_named_before_judging_and_mailing(season):
    log = log_text("RADIO-POPOV", ["7080 PH 0900 000001 UA3AAA 000009"], call="UA9DDD")
    season.room.exchange(make_email("RADIO-POPOV UA9DDD", {"a": log}))
    season.judge()
    assert "UA9DDD" in season.warnings[1]
    assert "UA9DDD" in season.room.command("mail-results", season.out, "--dry-run").stderr


def test_the_judges_page_has_every_message_and_counts_no_thanks_as_unresolved(season):
    season.room.exchange(make_email("Line 7", {}, "UA3AAA@example.org", "Why was my QSO lost?"))
    season.room.exchange(make_email("Thanks", {}, "RA3BBB@example.org", "Thank you! 73"))
    season.judge()
    page = season.read("judges.html")
    assert page.index("Why was my QSO lost?") < page.index("Thank you! 73")
    assert [line for line in season.warnings if "Thank you" in line] == []
