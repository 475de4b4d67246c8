"""The shipped contests, files that extend them, and their worked examples."""

import re
from datetime import UTC, date, datetime

import pytest

from robot.contests import Catalog
from robot.contests.assessment import failed_examples
from robot.intake.subjects import read_subject
from robot.intake.which_contest import find_contest
from robot.logs import parse_log, read_log
from tests.support.commands import in_process
from tests.support.logs import ALL_DAYS, DAYS, contest, log_text
from tests.support.reference import ROOT
from tests.support.rules import made_up


def year(code, number, more=""):
    period = f"start = {number}-03-20T05:00:00Z\nend = {number}-03-20T09:00:00Z"
    return f'extends = "{code}"\n[[editions]]\n{period}\n{more}'


def catalog(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.toml").write_text(text)
    return Catalog(folder)


@pytest.mark.parametrize("code", Catalog().codes)
def test_every_shipped_contest_has_examples_that_hold(code):
    assert contest(code).rules.examples
    assert list(failed_examples(contest(code))) == []


def test_the_usual_contests_are_listed_first():
    usual = list(dict.fromkeys(["RADIO-POPOV", "SRR-POPOV", *DAYS]))
    assert Catalog().usual_codes == sorted(usual)
    assert Catalog().listed_codes == [*usual, *sorted(ALL_DAYS.keys() - usual)]


@pytest.mark.parametrize(
    ("code", "day"),
    [
        ("CQ-WW-CW", "2024-11-23"),
        ("CQ-WW-CW", "2025-11-29"),
        ("CQ-WW-SSB", "2026-10-24"),
        ("CQ-WPX-CW", "2025-05-24"),
        ("ARRL-DX-CW", "2026-02-21"),
        ("ARRL-DX-SSB", "2026-03-07"),
        ("IARU-HF", "2023-07-08"),
    ],
)
def test_a_full_weekend_has_both_days_in_the_month(code, day):
    assert contest(code).editions.of_year(int(day[:4])).starts_at.date().isoformat() == day


def test_a_calendar_can_name_a_day():
    yearly = made_up("calendar = { month = 1, day = 1, start = 09:00:00, hours = 3 }")
    assert yearly.editions.of_year(2030).starts_at == datetime(2030, 1, 1, 9, tzinfo=UTC)


def test_several_files_for_one_contest_add_up_whatever_their_names(tmp_path):
    mine = catalog(
        tmp_path,
        a=year("CLUB-CUP", 2029),
        b=year("RADIO-YL-OM", 2027, "[cross_check]\ntolerance_minutes = 5"),
        c=year("RADIO-YL-OM", 2028, '[cross_check]\nno_log = "void"'),
        d='extends = "RADIO-YL-OM"\ncode = "CLUB-CUP"',
    )
    changed = mine.get("RADIO-YL-OM").rules
    assert sorted(edition.start.year for edition in changed.editions) == [2013, 2027, 2028]
    assert (changed.cross_check.tolerance_minutes, changed.cross_check.no_log) == (5, "void")
    assert mine.get("CLUB-CUP").editions.of_year(2029).deadline == date(2029, 4, 3)


def test_a_change_to_one_part_of_a_contest_leaves_the_other(tmp_path):
    mine = catalog(tmp_path, cw='extends = "CQ-WW-CW"\ndeadline_days = 30')
    assert [mine.get(code).rules.deadline_days for code in ("CQ-WW-CW", "CQ-WW-SSB")] == [30, 5]


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (year("RADIO-YL-OM", 2027), 1),
        (year("RADIO-YL-OM", 2013), 0),
        ('extends = "RADIO-YL-OM"\npoints = [{ points = 2 }]', 0),
    ],
)
def test_examples_are_inherited_only_while_they_must_hold(tmp_path, text, kept):
    assert len(catalog(tmp_path, mine=text).get("RADIO-YL-OM").rules.examples) == kept


def test_a_wrong_example_fails_the_command_and_the_doctor(room, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    text = (ROOT / "rules" / "radio-popov.toml").read_text()
    (folder / "mine.toml").write_text(text.replace("points = 10", "points = 11"))
    room.settings["rules_dir"] = str(folder)
    for done in (in_process("contests", "--test", "--rules", folder), room.command("doctor")):
        assert done.returncode != 0
        assert "RADIO-POPOV: examples[1].score: it says 32; the rules give 34" in done.stdout


def test_the_doctor_names_a_year_without_its_special_stations_and_an_old_country_file(
    room, tmp_path_factory
):
    manual = (ROOT / "docs" / "rules.md").read_text()
    line = re.search("`(special_stations = { R.*?)`", manual)[1]
    folder = tmp_path_factory.mktemp("rules")
    lines = {2027: "", 2028: line, 2029: "special_stations = {}"}
    catalog(folder, **{f"y{n}": year("POPOV-MEMORIAL", n, more) for n, more in lines.items()})
    room.settings["rules_dir"] = str(folder)
    done = room.command("doctor")
    assert done.returncode == 0
    assert re.findall("but ([0-9]+) names none", done.stdout) == ["2027"]
    assert re.search("old, of 2023-05-02.*country_file", done.stdout)


@pytest.mark.parametrize(
    ("name", "code", "line"),
    [
        ("CQ WW", "CQ-WW-SSB", "14220 PH 1200 59 16 K1QQ 59 05"),
        ("CQWW", "CQ-WW-RTTY", "14080 RY 1200 599 16 DX K1QQ 599 05 MA"),
        ("CQ WW WPX", "CQ-WPX-CW", "14020 CW 1200 599 001 K1QQ 599 005"),
        ("IARU", "IARU-HF", "14020 CW 1200 599 29 K1QQ 599 08"),
        ("IARU", "IARU-R1-VHF", "144 PH 1500 59 001 KO85TS RA3QQ 59 002 KO86AA"),
        ("NRAU", "NRAU-BALTIC-SSB", "3620 PH 0700 59 001 TL OH2QQ 59 002 UU"),
        ("Мемориал Попова", "POPOV-MEMORIAL", "7080 PH 0900 59 03 RA4QQ 59 41"),
    ],
)
@pytest.mark.parametrize("in_subject", [True, False])
def test_a_shared_name_finds_the_contest_of_the_log(name, code, line, in_subject):
    served = list(map(contest, ALL_DAYS))
    log = parse_log(log_text(code, [line], "" if in_subject else f"CONTEST: {name}"))
    named = read_subject(name if in_subject else "", served).contests
    assert find_contest(log, named, served, datetime(2026, 1, 1, tzinfo=UTC)).code == code


@pytest.mark.parametrize(("hour", "subject"), [(7, ""), (7, "YL-OM"), (10, "YL-OM")])
def test_a_short_contest_is_not_swallowed_by_a_long_one_of_its_weekend(tmp_path, hour, subject):
    period = "start = 2027-03-06T07:00:00Z\nend = 2027-03-06T09:00:00Z"
    mine = catalog(tmp_path, mine=f'extends = "RADIO-YL-OM"\n[[editions]]\n{period}')
    served = [mine.get("ARRL-DX-SSB"), mine.get("RADIO-YL-OM")]
    lines = [
        f"QSO: 7080 PH 2027-03-06 {hour + n:02}30 UA3QQ 59 88 RA4Q{'ABC'[n]} 59 73"
        for n in range(3)
    ]
    log = parse_log("\n".join(["CALLSIGN: UA3QQ", "CONTEST: YL-OM" * (not subject), *lines]))
    named = read_subject(subject, served).contests
    assert find_contest(log, named, served, datetime(2027, 3, 7, tzinfo=UTC)).code == "RADIO-YL-OM"


def found_for(text, received):
    served = [contest(code) for code in ("RADIO-160", "RADIO-STARTS", "RADIO-POPOV")]
    return find_contest(read_log(text.encode()), (), served, received).code


def test_a_titled_table_is_for_the_contest_of_its_dates_or_else_the_last_one_held():
    received = datetime(2026, 2, 9, tzinfo=UTC)
    titles, row = "Time Band Call Sent Received", "0905 7080 RA4QQ 000001 000004"
    assert found_for(f"{titles}\n{row}\n{row}", received) == "RADIO-POPOV"
    dated = f"Date {titles}\n2026-01-18 {row}\n2026-01-18 {row}"
    assert found_for(dated, received) == "RADIO-STARTS"


def test_a_whole_station_log_is_for_the_contest_that_has_some_of_its_qsos():
    record = "<CALL:5>RA4QQ<QSO_DATE:8>{}<TIME_ON:4>0905<BAND:3>40m<MODE:3>SSB<EOR>\n"
    text = "<EOH>\n" + "".join(map(record.format, ["20260103", "20260104", "20260207"]))
    assert found_for(text, datetime(2026, 2, 9, tzinfo=UTC)) == "RADIO-POPOV"


def test_a_file_that_replaces_the_exchange_loses_only_the_teams_made_by_its_fields(tmp_path):
    text = """extends = "RDXC"
    exchange = [{ name = "serial", type = "number", length = 3 }]
    multipliers = [{ each = "country" }]
    sample_exchanges = ["001"]"""
    names = [s.name for s in catalog(tmp_path, mine=text).get("RDXC").rules.standings]
    assert ("clubs" in names, "oblasts" in names) == (True, False)
