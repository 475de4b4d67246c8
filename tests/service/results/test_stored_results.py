"""The command, the desk, the web, `backup` and `erase` share one store of results."""

import contextlib
import io
import shutil
import sqlite3
import zipfile
import zlib
from datetime import UTC, date, datetime

import pytest

from robot.cli import results as commands
from robot.service.results import export, judging_run
from robot.service.results.judging_run import JudgingRun
from robot.service.results.preliminary_or_final import StageRequest
from robot.store import DATABASE_FILE, Store, results
from robot.store.erasures import ErasedMeanwhileError
from robot.store.results import StoredJudging
from tests.support.commands import in_process
from tests.support.emails import make_email
from tests.support.logs import log_text
from tests.support.sink import text_of
from tests.web.support import EDITION, POPOV, Web, field, words

CONTEST = ("--contest", "RADIO-POPOV")
API = "/api/results/RADIO-POPOV/2014"
PERSONAL = ("Volnova", "Antenna Street", "asya@example.org")
LOGS = {
    "UA3AAA": ("Asya Volnova\nADDRESS: 7 Antenna Street", "0900 000001 RA3BBB 000001"),
    "RA3BBB": ("Lev Kotov", "0900 000001 UA3AAA 000001"),
    "RK3CCC": ("Vera Mukhina", "0930 000001 UA9XYZ 000001"),
}


def log_of(call):
    name, line = LOGS[call]
    return log_text(
        "RADIO-POPOV", [f"7080 PH {line}"], f"CATEGORY: SINGLE-OP JR\nNAME: {name}", call
    )


@pytest.fixture
def web(room):
    """Three logs are in, and the deadline has not passed."""
    web = Web(room)
    senders = {call: f"{name.split()[0].lower()}@example.org" for call, (name, _) in LOGS.items()}
    web.mail(*(make_email(f"RADIO-POPOV {c}", {"a": log_of(c)}, senders[c]) for c in LOGS))
    return web


def judge(web, out=None, progress=lambda _: iter):
    run = JudgingRun(web.robot.config.contests["RADIO-POPOV"], "en", progress=progress)
    return web.robot.judging.judge_entries(run, None, StageRequest(), who="chief", out=out)


def personal_data_in(folder):
    """Search every file, and the judgings' files inside every database."""
    found = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    for path in folder.rglob(DATABASE_FILE):
        with contextlib.closing(sqlite3.connect(path)) as database:
            found += [
                zlib.decompress(z) for (z,) in database.execute("SELECT zipped FROM result_files")
            ]
    return [text for text in PERSONAL if any(text.encode() in data for data in found)]


def callsigns(web):
    return [row["callsign"] for row in web.visitor.get(API).json["results"]]


def test_the_desk_shows_the_commands_judging_and_its_mailing(web):
    out, desk = web.room.folder / "out", web.signed_in()
    web.room.command("judge", *CONTEST, "--out", out, "--who", "Chief judge")
    assert "Chief judge" in words(desk.get(EDITION))
    assert "have not been mailed" in words(desk.get(EDITION))
    web.room.command("mail-results", out, "UA3AAA")
    assert "have not been mailed" in words(desk.get(EDITION))
    web.room.command("mail-results", out)
    assert "have been put in the mail" in words(desk.get(EDITION))
    archive = zipfile.ZipFile(io.BytesIO(desk.get(f"{EDITION}/files/all.zip").data))
    exported = {p.relative_to(out).as_posix(): p.read_bytes() for p in out.rglob("*.*")}
    assert {name: archive.read(name) for name in archive.namelist()} == exported


def test_judging_publishing_and_mailing_need_no_folder(web):
    assert "has not been judged" in web.room.command("mail-results", *CONTEST).stderr
    web.room.command("judge", *CONTEST)
    assert web.visitor.get(API).status_code == 404
    web.room.command("judge", *CONTEST, "--publish")
    answer = web.visitor.get("/api/results/radio-popov/2014").json
    assert (answer["stage"], answer["edition"]) == ("final", "2014")
    assert answer["results"][0] == {
        "callsign": "RA3BBB",
        "category": "SINGLE-OP JR",
        "place": 1,
        "score": 13,
        "claimed": 13,
        "qsos": 1,
        "confirmed": 1,
        "disqualified": False,
        "awards": ["diploma"],
    }
    assert web.visitor.get("/api/results/RADIO-POPOV/2013").json["error"] == "not-found"
    web.room.command("mail-results", "ua3aaa", *CONTEST)
    (mail,) = web.room.sink.take()
    assert [file.get_filename() for file in mail.iter_attachments()] == ["UA3AAA.txt", "UA3AAA.pdf"]


def test_a_diploma_signed_in_the_folder_is_the_one_mailed(web):
    out = web.room.folder / "out"
    web.room.command("judge", *CONTEST, "--out", out)
    (out / "diplomas" / "UA3AAA.pdf").write_bytes(b"%PDF signed")
    web.room.command("mail-results", out, "UA3AAA")
    (mail,) = web.room.sink.take()
    assert [*mail.iter_attachments()][1].get_content() == b"%PDF signed"


def test_published_results_stay_until_others_are_published(web):
    web.room.command("judge", *CONTEST, "--csv-only", "--publish", "--preliminary")
    web.room.command("reject", 3)
    for _ in range(2):
        web.room.command("judge", *CONTEST, "--csv-only")
    assert (web.visitor.get(API).json["stage"], len(callsigns(web))) == ("preliminary", 3)
    stored = web.robot.store.results
    assert [len(stored.standings(judging)) for judging in stored.judgings()] == [2, 0, 3]
    assert "no reports to mail" in words(web.signed_in().get(EDITION))
    assert "no reports to mail" in web.room.command("mail-results", *CONTEST).stderr


def test_a_folder_of_logs_is_published_with_nothing_personal_stored(room):
    web, logs = Web(room), room.folder / "logs"
    logs.mkdir()
    for call in LOGS:
        (logs / call).write_text(log_of(call))
    in_process("judge", logs, *CONTEST, "--csv-only", "--out", room.folder / "out")
    assert web.robot.store.results.judgings() == []
    room.command("judge", logs, *CONTEST, "--out", room.folder / "out", "--publish")
    assert "RA3BBB" not in web.visitor.get(f"{POPOV}/2014/results?callsign=ua3").text
    assert (len(callsigns(web)), personal_data_in(room.folder / "data")) == (3, [])
    room.command("erase", "UA3AAA", "--yes")
    assert callsigns(web) == ["RA3BBB", "RK3CCC", "—"]


def test_a_backup_holds_the_judging(web):
    web.room.command("judge", *CONTEST, "--publish")
    web.room.command("backup", web.room.folder / "copy")
    web.room.settings["data_dir"] = "copy"
    assert web.room.robot().store.results.published("RADIO-POPOV", 2014)
    assert "Emails queued: 3." in web.room.command("mail-results", *CONTEST).stdout


def test_erasing_reaches_published_results_and_leaves_others_their_diplomas(web):
    out = web.room.folder / "out"
    web.room.command("judge", *CONTEST, "--publish", "--out", out)
    assert personal_data_in(web.room.folder / "data") == list(PERSONAL)
    assert str(out) in web.room.command("erase", "UA3AAA", "--yes").stdout
    assert callsigns(web) == ["RA3BBB", "RK3CCC", "—"]
    assert personal_data_in(web.room.folder / "data") == []
    stored = web.robot.store.results
    judging = stored.published("RADIO-POPOV", 2014)
    assert stored.file_names(judging, "diplomas/*") == [
        "diplomas/RA3BBB.pdf",
        "diplomas/RK3CCC.pdf",
    ]
    page, warning = words(web.signed_in().get(EDITION)), "may change other stations' scores"
    assert (warning in page, "Judge again." in page, "Judge today's" in page) == (
        True,
        False,
        False,
    )
    for source in ([out], CONTEST):
        refusal = web.room.command("mail-results", *source)
        assert refusal.returncode and "`logrobot judge` again" not in refusal.stderr
    assert warning in web.room.command("mail-results", out).stderr


@pytest.mark.parametrize("whose", [["UA3AAA"], [*CONTEST, "--year", 2014]])
def test_the_preview_of_erasing_names_each_document_that_goes(web, whose):
    judging, stored = judge(web), web.robot.store.results
    before = stored.file_names(judging)
    preview = web.room.command("erase", *whose).stdout
    assert stored.file_names(judging) == before
    web.room.command("erase", *whose, "--yes")
    gone = set(before) - set(stored.file_names(judging))
    documents = sorted(name for name in gone if "/" not in name)
    assert "diplomas.pdf" in documents
    reports = sum(name.startswith("reports/") for name in gone)
    assert f"2014: {', '.join(documents)}. Also checking reports: {reports}," in preview
    assert "Save the files that you need before you erase" in preview
    assert ("may change other stations' scores" in preview) == (whose == ["UA3AAA"])


def test_an_erased_station_is_not_asked_for_its_log(web):
    web.room.command("erase", "UA3AAA", "--yes")
    listed = web.room.command("missing", *CONTEST).stdout
    assert ("UA9XYZ" in listed, "UA3AAA" in listed) == (True, False)


@pytest.mark.parametrize("stage", ["--preliminary", "--final"])
def test_a_new_site_dir_gets_the_published_results(web, stage):
    web.room.settings["site_dir"] = "first"
    web.room.command("judge", *CONTEST, "--csv-only", "--publish", stage)
    web.room.command("erase", "UA3AAA", "--yes")
    web.room.command("judge", *CONTEST, "--csv-only")  # Not published.
    web.room.command("backup", web.room.folder / "copy")
    web.room.settings |= {"data_dir": "elsewhere", "site_dir": "second"}
    assert web.room.command("restore", web.room.folder / "copy").returncode == 0
    web.room.robot().update_site()
    first, second = (
        {p.relative_to(site): p.read_text() for p in site.rglob("*") if p.is_file()}
        for site in (web.room.folder / "first", web.room.folder / "second")
    )
    assert "results.html" in {path.name for path in second}
    assert second == first


@pytest.mark.parametrize("has_headers", [True, False], ids=["today", "earlier-release"])
def test_a_new_day_for_protests_is_mailed_to_everybody_once(web, monkeypatch, has_headers):
    def mailed(day=None):
        run = JudgingRun(web.robot.config.contests["RADIO-POPOV"], "en")
        stage = StageRequest(preliminary=True, protests_until=day and date(2014, 3, day))
        judging = web.robot.judging.judge_entries(run, None, stage, who="chief", out=None)
        with monkeypatch.context() as patch:
            emails = web.robot.results_mailing.mail(judging, dry_run=True)
            if not has_headers:
                patch.setattr("robot.service.results.mailing._STAGE", "X-Other")
            web.robot.results_mailing.mail(judging, dry_run=False, again=not has_headers)
        return sum(not email.skipped for email in emails)

    assert [mailed(day) for day in (None, None, 11, 11, 1)] == [3, 0, 3, 0, 3]
    assert [" 1 марта 2014" in text_of(mail) for mail in web.mail()] == [True] * 3
    web.room.now = datetime(2014, 3, 2, tzinfo=UTC)
    assert mailed() == 0  # That the day has passed is no news.


def test_final_results_are_mailed_though_an_organizers_report_does_not_name_the_stage(web):
    (web.room.folder / "mine").mkdir()
    (web.room.folder / "mine" / "report.txt.j2").write_text("{{ result.callsign }}")
    web.room.settings["templates_dir"] = "mine"
    web.room.command("checklog", 3)  # It gets no diploma either.
    for stage in ("--preliminary", "--final"):
        web.room.command("judge", *CONTEST, stage)
        assert "Emails queued: 3." in web.room.command("mail-results", *CONTEST).stdout


@pytest.mark.parametrize("whose", [["UA3AAA"], [*CONTEST, "--year", 2014]])
def test_kept_pages_hold_nothing_personal_and_can_be_erased_later(web, whose):
    web.room.command("judge", *CONTEST, "--publish")
    web.room.command("erase", *whose, "--keep-pages", "--yes")
    assert ("UA3AAA" in callsigns(web), personal_data_in(web.room.folder / "data")) == (True, [])
    web.room.command("erase", *whose, "--yes")
    assert "UA3AAA" not in web.visitor.get(API).text


def test_an_erased_email_that_was_no_entry_leaves_the_judges_page(web):
    web.room.command("erase", "UA3AAA", "--yes")
    web.mail(make_email("oops", {"a": log_of("UA3AAA")}, "asya@example.org"))
    judging = judge(web)
    assert b"asya@example.org" in web.robot.store.results.file(judging, "judges.html")
    web.room.command("erase", "UA3AAA", "--yes")
    assert personal_data_in(web.room.folder / "data") == []


@pytest.mark.parametrize("step", ["Reading", "Checking", "Writing", "Exporting"])
def test_erasing_during_a_judging_leaves_nothing_of_the_station(web, step, monkeypatch):
    def erase_half_way(items):
        for number, item in enumerate(items):
            if number == 2:
                assert web.room.command("erase", "UA3AAA", "--yes").returncode == 0
            yield item

    def write_folder(folder, judged, files):
        export.write_folder(folder, judged, erase_half_way(files))

    monkeypatch.setattr(results, "_ROWS_A_COMMIT", 1)
    if step == "Exporting":
        monkeypatch.setattr(judging_run, "write_folder", write_folder)
    with pytest.raises(ErasedMeanwhileError):
        judge(web, web.room.folder / "out", lambda name: erase_half_way if name == step else iter)
    assert personal_data_in(web.room.folder) == []
    assert list((web.room.folder / "out").rglob("*")) == []


def test_erasing_during_a_mailing_stops_it_and_the_rest_can_be_mailed(web, monkeypatch):
    def erase_after_one(batches):
        yield batches[0]
        web.room.command("erase", "UA3AAA", "--yes")
        yield from batches[1:]

    out = web.room.folder / "out"
    judge(web, out)
    monkeypatch.setattr("robot.service.results.mailing._EMAILS_A_COMMIT", 1)
    with pytest.raises(ErasedMeanwhileError):
        web.robot.results_mailing.mail(out, dry_run=False, track=erase_after_one)
    shutil.rmtree(out)
    assert personal_data_in(web.room.folder) == []
    web.robot.results_mailing.mail(judge(web), dry_run=False)
    assert {mail["To"] for mail in web.mail()} == {"lev@example.org", "vera@example.org"}


def test_the_mail_can_write_while_a_judging_is_saved_and_nobody_sees_half_of_it(tmp_path):
    store, service = Store(tmp_path), Store(tmp_path)
    service.database.run("PRAGMA busy_timeout = 0")

    def files():
        for number in range(600):
            service.state.set("written", str(number))
            assert service.results.latest("CUP", "2027-03-10") is None
            yield "qsos.csv", b"%d," % number

    judging = StoredJudging(contest="CUP", edition="2027-03-10", at=datetime.now(UTC))
    store.results.save(judging, [], files())
    latest = service.results.latest("CUP", "2027-03-10")
    assert (latest.year, service.results.file(latest, "qsos.csv")[-8:]) == (2027, b"598,599,")


def test_a_judging_that_fails_leaves_the_last_one_in_force(web):
    def fail(_):
        raise MemoryError

    first = judge(web)
    with pytest.raises(MemoryError):
        judge(web, progress=lambda step: fail if step == "Writing" else iter)
    assert [judging.id for judging in web.robot.store.results.judgings()] == [first.id]


def test_the_desk_asks_before_mailing_ahead_of_the_deadline(web):
    judge(web)
    desk = web.signed_in()
    page = desk.get(EDITION)
    assert "The deadline has not passed" in words(page)
    question = desk.post(f"{EDITION}/mail", {"judged-at": field(page, "judged-at")})
    assert ("The deadline has not passed" in words(question), web.parts.jobs.latest) == (True, None)
    form = {name: field(question, name) for name in ("judged-at", "before-deadline")}
    desk.post(f"{EDITION}/mail", form, follow=False)
    assert "on their way: 3" in words(web.finished_job(desk))
    web.room.wait(days=20)
    assert "The deadline has not passed" not in words(web.signed_in().get(EDITION))


def test_the_command_warns_before_the_deadline_and_a_script_still_mails(web, monkeypatch):
    judge(web)
    assert "deadline" not in web.room.command("mail-results", *CONTEST, "--dry-run").stderr
    monkeypatch.setattr(commands.shared, "open_robot", lambda *_: web.room.robot())
    done = web.room.command("mail-results", *CONTEST)
    assert "The deadline has not passed" in done.stderr
    assert (done.returncode, len(web.room.sink.take())) == (0, 3)


def test_at_a_terminal_there_is_time_to_stop_a_mailing_before_the_deadline(web, monkeypatch):
    def press_ctrl_c(_):
        raise KeyboardInterrupt

    judge(web)
    monkeypatch.setattr(commands.shared, "open_robot", lambda *_: web.room.robot())
    with monkeypatch.context() as terminal:
        terminal.setattr("sys.stderr.isatty", lambda: True)
        terminal.setattr(commands.time, "sleep", press_ctrl_c)
        with pytest.raises(KeyboardInterrupt):
            commands.mail_results(contest="RADIO-POPOV")
    assert web.mail() == []
