"""Files that are not simply one log each."""

import csv
import html
import re
import shlex
from datetime import UTC, datetime

import pytest

from robot.service.results.judging_run import JudgingRun
from robot.service.results.preliminary_or_final import StageRequest
from tests.support.commands import in_process
from tests.support.logs import CLEAN, contest, popov

RULES = """extends = "IARU-R1-VHF"
bands = ["2m", "70cm"]
editions = [{ start = 2020-09-05T14:00:00Z, end = 2020-09-06T14:00:00Z }]
"""


def band_files(folder):
    folder.mkdir()
    for band in ("144 MHz", "432 MHz"):
        (folder / f"{band[:3]}.edi").write_text(
            f"[REG1TEST;1]\nTDate=20200905;20200906\nPCall=OK1XAX\nPWWLo=JO70AA\nPSect=SINGLE\n"
            f"PBand={band}\n[QSORecords;1]\n200905;1500;OK2XBX;1;59;001;59;004;;JO70AA;1;;;;\n"
        )
    (folder.parent / "vhf.toml").write_text(RULES)
    return folder


def test_a_stations_band_files_are_judged_as_one_log(tmp_path):
    options = ("--contest", tmp_path / "vhf.toml", "--csv-only", "--out", tmp_path / "out")
    done = in_process("judge", band_files(tmp_path / "logs"), *options)
    assert ("logs 1, QSOs 2." in done.stdout, done.stderr) == (True, "")


def test_and_imported_as_one(room):
    files = band_files(room.folder / "logs").iterdir()
    room.settings["contests"] = ["vhf.toml"]
    room.command("import", *files, "--contest", "IARU-R1-VHF", "--received", "2020-09-07")
    assert room.entries()["OK1XAX"].qsos == 2


def test_a_table_with_no_dates_is_of_the_edition_judged(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "a.cbr").write_text(CLEAN)
    (tmp_path / "logs" / "b.txt").write_text(
        "Позывной UA4XBX\nВремя Диапазон Позывной Передал Принял\n0915 40 RK3KTM 000001 001005\n"
    )
    options = ("--contest", "RADIO-POPOV", "--csv-only", "--out", tmp_path / "out")
    assert "2014: logs 2, QSOs 5." in in_process("judge", tmp_path / "logs", *options).stdout


def test_a_judging_that_was_cut_off_marks_its_folder_and_the_next_clears_it(tmp_path):
    logs, out = tmp_path / "logs", tmp_path / "out"
    logs.mkdir()
    for call in ("RA0XAX", "UA3XBX"):
        (logs / call).write_text(popov(call))

    def stop_after_one(items):
        yield items[0]
        raise KeyboardInterrupt

    def progress(step):
        return stop_after_one if step == "Writing" else iter

    run = JudgingRun(contest("RADIO-POPOV"), "en", progress=progress)
    with pytest.raises(KeyboardInterrupt):
        run.judge_folder(logs, None, StageRequest(), datetime(2015, 1, 1, tzinfo=UTC), out)
    assert ((out / "UNFINISHED.json").exists(), len(list(out.glob("reports/*")))) == (True, 1)
    in_process("judge", logs, "--contest", "RADIO-POPOV", "--csv-only", "--out", out)
    assert sorted(path.name for path in out.iterdir()) == ["qsos.csv", "results.csv"]


@pytest.mark.parametrize("from_folder", [True, False])
def test_the_judges_page_gives_commands_that_set_a_region_for_the_partners_too(room, from_folder):
    (logs := room.folder / "my logs").mkdir()
    for call, worked in {"RA4AAA": ["R100AA", "UA3AAA/9"], "R100AA": ["RA4AAA"]}.items():
        lines = [f"QSO: 7080 PH 2026-10-03 0701 {call} 15001 {other} 15001" for other in worked]
        header = [f"CALLSIGN: {call}", "CATEGORY: SINGLE-OP JUNIOR-19"]
        (logs / f"{call}.cbr").write_text("\n".join([*header, *lines]))
    rules, out = room.folder / "cup.toml", room.folder / "out"
    rules.write_text('extends = "SRR-POPOV"\ncross_check.no_log = "count"\nplace_conditions = []')
    if not from_folder:
        room.settings["contests"] = ["cup.toml"]
        room.command(
            "import", *logs.iterdir(), "--contest", "SRR-POPOV", "--received", "2026-10-04"
        )

    def judge():
        if from_folder:
            done = in_process("judge", logs, "--contest", rules, "--out", out)
        else:
            done = room.command("judge", "--contest", "SRR-POPOV", "--out", out)
        assert done.stderr == ""
        with (out / "results.csv").open(encoding="utf-8-sig") as file:
            rows = {
                row["callsign"]: (row["score"], row["district"]) for row in csv.DictReader(file)
            }
        page = html.unescape((out / "judges.html").read_text())
        return rows, re.findall("<code>logrobot (.*?)</code>", page)

    rows, commands = judge()
    assert rows == {"RA4AAA": ("0", "southern"), "R100AA": ("1", "")}
    for command, region in zip(commands, ["MA", "SV"], strict=True):
        assert in_process(*shlex.split(command.replace("…", region))).returncode == 0
    assert judge() == ({"RA4AAA": ("4", "southern"), "R100AA": ("1", "central")}, [])


def test_a_judge_is_told_why_no_qso_of_a_log_counts(tmp_path):
    (tmp_path / "a.cbr").write_text(CLEAN.replace("02-01", "02-08"))
    (tmp_path / "b.cbr").write_text(popov("UA3AAA"))
    options = ("--contest", "RADIO-POPOV", "--language", "en", "--csv-only")
    done = in_process("judge", tmp_path, *options, "--out", tmp_path / "out")
    said = done.stdout + done.stderr
    assert "would reject it. Not one QSO counts. The dates say 2014-02-08." in said
    assert "below" not in said
