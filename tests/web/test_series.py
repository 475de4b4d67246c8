"""A weekly contest by real mail, from logs to the season table."""

import csv
import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.emails import make_email
from tests.support.mailroom import json_lines
from tests.support.series import RULES, WEDNESDAYS, edition, log
from tests.web.support import Web, words

CONTEST = ("--contest", "WEEKLY")
A, B, C = "UA3AAA", "UA3BBB", "UA3CCC"
X, Y, Z = "RA9XXX", "RA9YYY", "RA9ZZZ"
# A QSO is one point. X, Y and Z send no log. The days are past: commands use the real clock.
WEEKS = {
    "2021-03-03": {A: [B, C, X, Y], B: [A, X], C: [A]},
    "2021-03-10": {A: [B], B: [A, X, Y, Z]},
    "2021-03-17": {A: [B, C, X], B: [A, C], C: [A, B, X, Y, Z]},
}


def serve(room, dates=WEDNESDAYS):
    (room.folder / "rules").mkdir(exist_ok=True)
    (room.folder / "rules" / "weekly.toml").write_text(RULES + dates)
    room.settings |= {"contests": ["WEEKLY"], "rules_dir": "rules", "site_dir": "site"}


def send(room, day, logs, days_later=1, operators="SINGLE-OP"):
    room.now = datetime.fromisoformat(day).replace(tzinfo=UTC) + timedelta(days=days_later)
    for call, worked in logs.items():
        files = {f"{call}.cbr": log(call, day, worked, operators)}
        room.deliver(make_email(f"WEEKLY {call}", files, sender=f"{call.lower()}@example.org"))
    return [reply["X-Log-Robot-Verdict"] for reply in room.run()]


def run(room, *arguments):
    done = room.command(*arguments)
    assert done.returncode == 0, done.stderr
    return done


def publish(room, *days):
    for day in days:
        run(room, "judge", *CONTEST, "--edition", day, "--publish", "--csv-only")


def season(room, year=2021):
    rows = json_lines(run(room, "season", *CONTEST, "--year", year, "--json"))
    return [(row["category"], row["place"], row["callsign"], row["score"]) for row in rows]


@pytest.fixture
def weeks(room):
    serve(room)
    for day, logs in WEEKS.items():
        assert send(room, day, logs) == ["accepted"] * len(logs)
    return room


def test_three_weeks_go_by_mail_from_logs_to_their_season_table(weeks):
    room, out = weeks, weeks.folder / "out"
    entries = json_lines(run(room, "entries", "--year", 2021, "--json"))
    assert [(e["year"], e["edition"], e["callsign"], e["score"]) for e in entries] == [
        (2021, day, call, len(worked)) for day in WEEKS for call, worked in WEEKS[day].items()
    ]
    assert season(room) == []

    publish(room, "2021-03-03", "2021-03-10")
    run(room, "judge", *CONTEST, "--out", out)  # The last week, not published yet.
    with (out / "results.csv").open(encoding="utf-8-sig") as file:
        assert [row["callsign"] for row in csv.DictReader(file)] == [C, A, B]
    assert season(room) == [("SINGLE", 1, B, 6), ("SINGLE", 2, A, 5), ("SINGLE", 3, C, 1)]

    run(room, "mail-results", out)
    assert [mail["Subject"] for mail in room.sink.take()] == [
        f"Итоги: Спринт по средам, 2021-03-17, {call}" for call in (A, B, C)
    ]
    publish(room, "2021-03-17")
    assert season(room) == [("SINGLE", 1, A, 7), ("SINGLE", 2, B, 6), ("SINGLE", 2, C, 6)]

    visitor = Web(room).visitor
    week = json.loads(visitor.get("/api/results/WEEKLY/2021-03-10").text)
    assert (week["year"], [row["score"] for row in week["results"]]) == (2021, [4, 1])
    assert visitor.get("/api/results/WEEKLY/2021").status_code == 404
    first = json.loads(visitor.get("/api/season/WEEKLY/2021").text)["results"][0]
    assert [(e["score"], e["counted"]) for e in first["editions"]] == [
        (4, True),
        (1, False),
        (3, True),
    ]
    assert visitor.get("/api/season/WEEKLY/2022").status_code == 404
    assert "/contests/WEEKLY/season/2021" in visitor.get("/contests/WEEKLY").text
    assert f"1 {A} 7 4 , 1 , 3" in words(visitor.get("/contests/WEEKLY/season/2021"))
    assert f"1 {B}" in words(visitor.get("/contests/WEEKLY/2021-03-10/results"))

    site = room.folder / "site"
    index, page = (site / "index.html").read_text(), site / "WEEKLY-season-2021.html"
    assert all(f"WEEKLY-{day}/results.html" in index for day in WEEKS)
    assert page.name in index
    assert f"<b>{A}</b></td><td><b>7</b>" in page.read_text()


def test_erasing_reaches_one_edition_or_one_station_and_the_season_table(weeks):
    room, site = weeks, weeks.folder / "site"
    publish(room, *WEEKS)
    run(room, "erase", *CONTEST, "--edition", "2021-03-17", "--yes")
    assert season(room) == [("SINGLE", 1, B, 6), ("SINGLE", 2, A, 5), ("SINGLE", 3, C, 1)]
    assert sorted(page.parent.name for page in site.glob("*/results.html")) == [
        "WEEKLY-2021-03-03",
        "WEEKLY-2021-03-10",
    ]
    run(room, "erase", B, "--yes")
    assert season(room) == [("SINGLE", 1, A, 5), ("SINGLE", 2, C, 1)]
    assert not [page for page in site.rglob("*.html") if B in page.read_text()]


def test_each_command_takes_an_edition_and_lists_them_for_a_year(weeks):
    room, why = weeks, ("--why", "a test")
    commands = [("judge",), ("missing",), ("mail-results",), ("erase", "--yes")]
    for command in [*commands, ("decide", "disqualify", A, *why)]:
        done = room.command(*command, *CONTEST, "--year", 2021)
        assert done.returncode == 2
        assert "--edition: 2021-03-03, 2021-03-10, 2021-03-17." in done.stderr
    assert "--edition: 2021-01-06, " in room.command("contests", "WEEKLY", "--year", 2021).stderr
    assert "2021-03-17" in room.command("judge", *CONTEST, "--edition", "2021-03-11").stderr
    assert "such as 2027-03-10" in room.command("entries", "--edition", "10.03.2021").stderr

    week = (*CONTEST, "--edition", "2021-03-03")
    assert " 2021-03-03 17" in run(room, "contests", "WEEKLY", *week[2:], "--sample").stdout
    run(room, "export", *week, "--out", room.folder / "logs")
    assert [f.name for f in (room.folder / "logs").iterdir()] == ["WEEKLY-2021-03-03"]
    assert "Emails changed: 0" in run(room, "rescore", *week).stdout
    run(room, "decide", "disqualify", A, *why, *week)
    publish(room, *WEEKS)
    assert season(room)[-1] == ("SINGLE", 3, A, 4)


def test_a_folder_of_several_weeks_is_judged_one_edition_at_a_time(room):
    serve(room)
    (logs := room.folder / "logs").mkdir()
    for day, week in WEEKS.items():
        for call, worked in week.items():
            (logs / f"{day}-{call}.cbr").write_text(log(call, day, worked))
    judge = ("judge", *CONTEST, logs, "--out", room.folder / "out", "--csv-only", "--publish")
    assert "2021-03-10, 2021-03-17" in room.command(*judge, "--year", 2021).stderr
    assert "2021-03-10: logs 2" in run(room, *judge, "--edition", "2021-03-10").stdout
    assert season(room) == [("SINGLE", 1, B, 4), ("SINGLE", 2, A, 1)]


def test_a_season_may_cross_new_year_and_a_station_has_one_row_in_it(room):
    serve(room, WEDNESDAYS + 'starts = "09-01"')
    send(room, "2020-08-26", {A: [X, Y, Z]})
    send(room, "2020-12-23", {A: [X]})
    send(room, "2020-12-30", {A: [X, Y]})
    send(room, "2021-01-06", {A: [X, Y, Z]}, operators="MULTI-OP")
    assert send(room, "2020-12-30", {B: [X]}, days_later=9) == ["late"]
    publish(room, "2020-08-26", "2020-12-23", "2020-12-30", "2021-01-06")
    assert [season(room, year) for year in (2019, 2020, 2021)] == [
        [("SINGLE", 1, A, 3)],
        [("SINGLE", 1, A, 5)],
        [],
    ]
    assert "season 2020/21: editions 3" in run(room, "season", *CONTEST).stdout


def test_stations_that_are_ranked_apart_are_so_in_the_season_too(room):
    asia = 'name = "asia"\ntitle.en = "Asia"\nmine.continent = "AS"\napart = true'
    serve(room, f"{WEDNESDAYS}[[standings]]\n{asia}")
    send(room, "2021-03-03", {A: [Y, Z], B: [Y], "UA9CCC": [Y, Z, C]})
    publish(room, "2021-03-03")
    rows = json_lines(run(room, "season", *CONTEST, "--json"))
    assert [(r["place"], r["callsign"], r.get("among")) for r in rows] == [
        (1, A, None),
        (2, B, None),
        (1, "UA9CCC", "asia"),
    ]
    on_site = (room.folder / "site" / "WEEKLY-season-2021.html").read_text()
    for page in (on_site, Web(room).visitor.get("/contests/WEEKLY/season/2021").text):
        assert page.index(B) < page.index("Asia") < page.index("UA9CCC")


def test_a_backup_of_a_series_gives_back_its_editions_and_its_season(weeks):
    room, copy = weeks, weeks.folder / "copy"
    publish(room, *WEEKS)
    run(room, "backup", copy)
    run(room, "restore", "--empty")
    assert season(room) == []
    run(room, "restore", copy)
    assert season(room) == [("SINGLE", 1, A, 7), ("SINGLE", 2, B, 6), ("SINGLE", 2, C, 6)]
    assert {entry.edition for entry in room.robot().store.entries.all()} == set(WEEKS)


def test_missing_lists_the_most_worked_first_by_command_and_at_the_desk(weeks):
    room, day = weeks, "2021-03-24"
    send(room, day, {A: [B, C, Y], "UA3DDD": [A, C, Y, X], "UA3EEE": [Y]})
    wrong_band = log(C, day, [A]).replace("3520", "14020")
    room.exchange(make_email(f"WEEKLY {C}", {f"{C}.cbr": wrong_band}))
    rows = json_lines(run(room, "missing", *CONTEST, "--json"))
    assert [(r["callsign"], r["logs"], r["address"], r["verdict"]) for r in rows] == [
        (Y, 3, None, None),
        (C, 2, "ua3ccc@example.org", "rejected"),
        (X, 1, None, None),
        (B, 1, "ua3bbb@example.org", None),
    ]
    judge, desk = Web(room).signed_in(), f"/desk/editions/WEEKLY/{day}"
    assert f"{desk}/missing" in judge.get(desk).text
    assert (
        f"{Y} 3 {C} Its log does not count (rejected) 2 ua3ccc@example.org"
        f" {X} 1 {B} 1 ua3bbb@example.org" in words(judge.get(f"{desk}/missing"))
    )


def test_missing_shows_who_tried_to_send_a_log_that_week(weeks):
    room, day, robot = weeks, "2021-03-17", weeks.robot()
    room.exchange(make_email(f"WEEKLY {X}", {"log.pdf": b"%PDF-1.4"}, "x@example.org"))
    upload = log(Y, day, [C]).encode()
    robot.uploads.store("y.cbr", upload, robot.config.contests["WEEKLY"], "y@example.org", "en")

    def tried(week):
        rows = json_lines(run(room, "missing", *CONTEST, "--edition", week, "--json"))
        return {row["callsign"]: (row["verdict"], row["email"]) for row in rows if row["verdict"]}

    assert tried(day) == {X: ("rejected", 9), Y: ("unconfirmed", 10)}
    assert tried("2021-03-10") == {}
    assert "unconfirmed" in run(room, "missing", *CONTEST).stdout
    page = Web(room).signed_in().get(f"/desk/editions/WEEKLY/{day}/missing")
    assert f"{Y} Its log does not count (not confirmed)" in words(page)
    assert 'href="/desk/letters/9"' in page.text


@pytest.mark.parametrize("day", ["2021-03-03", "03.03.2021", "3.03.21"])
def test_the_editions_day_in_a_subject_is_no_message_to_the_judges(room, day):
    serve(room)
    room.now, files = datetime(2021, 3, 4, tzinfo=UTC), {"a.cbr": log(A, "2021-03-03", [B])}
    room.reply_to(make_email(f"WEEKLY {day} {A}", files, body=""))
    assert not room.robot().store.emails.get(1).has_open_message


def test_last_weeks_file_sent_again_is_told_that_this_weeks_log_is_still_wanted(room):
    serve(room)
    send(room, "2021-03-03", {"DL1AAA": [B]})
    room.wait(days=7)
    files = {"a.cbr": log("DL1AAA", "2021-03-03", [B])}
    reply = room.reply_to(make_email("WEEKLY DL1AAA", files, sender="dl1aaa@example.org"))
    assert reply["X-Log-Robot-Problems"] == "earlier-edition"
    assert "Logs are now taken for 2021-03-10" in reply.get_body("plain").get_content()
    assert [entry.edition for entry in room.robot().store.entries.all()] == ["2021-03-03"]


def test_the_digest_has_each_edition_that_takes_logs(room):
    serve(room, edition("2021-03-03") + "deadline = 2021-03-20\n" + edition("2021-03-10"))
    room.now = datetime(2021, 3, 11, tzinfo=UTC)
    headings = [line for line in room.digest().splitlines() if "Wednesday Sprint" in line]
    assert headings == [f"== Wednesday Sprint, 2021-03-{day} ==" for day in ("03", "10")]


def test_a_log_of_a_day_that_is_not_listed_is_answered_once_the_desk_adds_it(room):
    serve(room, edition("2021-03-03") + edition("2021-03-10"))
    send(room, "2021-03-17", {A: [X]})
    assert room.entries() == {}
    web = Web(room)
    judge = web.signed_in()
    dates = {"start": "2021-03-17T17:00", "last": "2021-03-17T17:59", "deadline": "2021-03-20"}
    judge.post("/desk/years/WEEKLY", dates)
    assert "Wednesday Sprint, 2021-03-17" in words(web.finished_job(judge))
    assert room.entries()[A].edition == "2021-03-17"
    assert len(room.robot().config.contests["WEEKLY"].editions.in_year(2021)) == 3


def test_a_stored_year_follows_when_its_contest_becomes_a_series(room):
    serve(room, edition("2021-03-10"))
    send(room, "2021-03-10", WEEKS["2021-03-10"])
    run(room, "decide", "disqualify", A, *CONTEST, "--why", "a test")
    run(room, "judge", *CONTEST, "--year", 2021, "--publish")

    serve(room, WEDNESDAYS)
    assert {entry.edition for entry in room.entries().values()} == {"2021-03-10"}
    assert [f.name for f in (room.folder / "site").glob("*/")] == ["WEEKLY-2021-03-10"]
    send(room, "2021-03-17", {B: [X]})
    run(room, "mail-results", *CONTEST, "--edition", "2021-03-10")
    assert [mail["Subject"][-18:] for mail in room.sink.take()] == [
        f"2021-03-10, {call}" for call in (A, B)
    ]
    assert season(room) == [("SINGLE", 1, B, 4)]
    publish(room, "2021-03-10")
    assert season(room) == [("SINGLE", 1, B, 4)]


def test_a_decision_in_a_series_never_guesses_the_edition(weeks):
    send(weeks, "2021-03-10", {X: [B]})
    decide = ("decide", "disqualify", *CONTEST, "--why", "a test")
    refused = weeks.command(*decide, C)
    assert refused.returncode == 2
    assert "--edition: 2021-03-03, 2021-03-17." in refused.stderr
    assert "Recorded for WEEKLY 2021-03-10." in run(weeks, *decide, X).stdout


def test_the_season_table_marks_a_result_from_another_category(weeks):
    send(weeks, "2021-03-24", {A: [B, C, X, Y, Z]}, operators="MULTI-OP")
    publish(weeks, *WEEKS, "2021-03-24")
    assert season(weeks)[0] == ("SINGLE", 1, A, 9)
    assert "5 (MULTI)" in run(weeks, "season", *CONTEST).stdout
    assert "5</span> (MULTI)" in (weeks.folder / "site" / "WEEKLY-season-2021.html").read_text()
