import os
import subprocess
import sys

import pytest

from robot.service.config import Config
from tests.support import formats
from tests.support.commands import in_process
from tests.support.entries import MEMORIAL, STARTS
from tests.support.logs import CLEAN, NAME, log_text
from tests.support.mailroom import json_lines, logrobot


@pytest.fixture
def log(tmp_path):
    (tmp_path / "my.cbr").write_bytes(CLEAN.replace("0911", "09?1").encode("cp1251"))
    return tmp_path / "my.cbr"


def test_check_json(log):
    (log.parent / "photo").write_bytes(b"GIF89a")
    done = logrobot("check", log, log.parent / "photo", "--contest", "radio-popov", "--json")
    good, bad = json_lines(done)
    assert done.returncode == 1
    assert good.items() >= {
        "file": str(log), "verdict": "accepted", "contest": "RADIO-POPOV", "year": 2014,
        "edition": "2014",
        "callsign": "RA0XAX", "name": NAME, "category": "SINGLE-OP JR", "score": 39,
    }.items()  # fmt: skip
    assert good["qsos"][0] == {"line": 6, "call": "RK3KTM", "status": "ok", "points": 13}
    assert [qso["status"] for qso in good["qsos"]] == ["ok", "unreadable", "ok", "ok"]
    assert [(p["code"], p["severity"], p["line"]) for p in good["problems"]] == [
        ("unreadable", "warning", 7)
    ]
    assert (bad["verdict"], bad["score"], bad["problems"][0]["line"]) == ("rejected", None, None)


@pytest.mark.parametrize("form", [(), ("--json",)])
def test_many_files_give_what_each_gives_alone_and_in_order(log, form):
    (log.parent / "photo").write_bytes(b"GIF89a")
    files = [log, log.parent / "photo", log.parent / "missing"]
    few, many = (logrobot("check", *files * n, "--contest", "RADIO-POPOV", *form) for n in (1, 80))
    assert (many.stdout, many.stderr, many.returncode) == (few.stdout * 80, few.stderr * 80, 2)


def test_check_table(log):
    done = in_process("check", log, "--contest", "RADIO-POPOV", "--language", "ru")
    assert (done.returncode, "Заявленный результат: 39" in done.stdout) == (0, True)
    assert done.stdout.splitlines()[2].split() == [
        "6",
        "09:05",
        "40m",
        "phone",
        "RK3KTM",
        "000004",
        "13",
        "ok",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["check", "nowhere", "--contest", "RADIO-POPOV"], "nowhere: cannot be read"),
        (["check", "nowhere", "--contest", "RADIO-POPOW"], 'did you mean "RADIO-POPOV"'),
        (["entries"], "logrobot init"),
        (["init", "--provider", "yandeks"], 'did you mean "yandex"'),
        (["judge", ".", "--contest", "RADIO-POPOV", "--out", "out"], "holds no log"),
        (["erase"], "Name a callsign"),
    ],
)
def test_bad_usage_exits_with_2(tmp_path, arguments, words):
    done = in_process(*arguments, cwd=tmp_path)
    assert (done.returncode, words in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("settings", {"organisers": []}, 'organisers: unknown key; did you mean "organizers"?'),
        ("settings", {"address": "contest"}, 'address: write "contest" as name@example.org'),
        ("settings", {"contests": ["RADIO"]}, 'contests: no contest is called "RADIO"'),
        ("settings", {"timezone": "Mars"}, "timezone: no such zone"),
        ("settings", {"rules_dir": "nowhere"}, "rules_dir: "),
        ("imap", {"security": "ssl"}, 'imap.security: "ssl" is not allowed; choose from: '),
        ("imap", {"port": "993"}, "imap.port: write a whole number, not text in quotes"),
        ("smtp", {"password_file": "nowhere"}, "smtp.password_file: put the password in"),
    ],
)
def test_a_wrong_configuration_names_the_file_the_key_and_the_mend(room, table, change, message):
    getattr(room, table).update(change)
    done = room.command("run", "--once")
    assert done.returncode == 2
    assert done.stderr.startswith(f"{room.config}: {message}")


def test_the_password_may_come_from_the_environment(room):
    room.imap["password_env"] = room.imap.pop("password_file") and "MAIL_SECRET"
    arguments = ("run", "--once", "--config", room.write_config())
    assert "set the environment variable MAIL_SECRET" in in_process(*arguments).stderr
    assert logrobot(*arguments, env={**os.environ, "MAIL_SECRET": "demo-password"}).returncode == 0


@pytest.mark.parametrize(
    ("options", "host"),
    [([], "imap.example.org"), (["--provider", "mail.ru"], "imap.mail.ru"),
     (["--provider", "yandex"], "imap.yandex.ru"), (["--provider", "gmail"], "imap.gmail.com")],
)  # fmt: skip
def test_init_writes_a_configuration_that_loads_and_never_overwrites(tmp_path, options, host):
    assert in_process("init", *options, cwd=tmp_path).returncode == 0
    assert Config(tmp_path / "robot.toml").settings.imap.host == host
    assert in_process("init", cwd=tmp_path).returncode == 2


def test_init_can_keep_the_password_in_a_private_file(tmp_path):
    in_process("init", "--password-file", cwd=tmp_path)
    secret = tmp_path / "password.txt"
    assert secret.stat().st_mode & 0o777 == 0o600
    secret.write_text("hunter2\n")
    config = Config(tmp_path / "robot.toml")
    assert config.server("imap").password == config.server("smtp").password == "hunter2"


def test_contests_lists_dates_and_explains_one():
    assert "2015-02-16" in in_process("contests").stdout
    text = in_process("contests", "RADIO-POPOV", "--year", "2027").stdout
    for fact in (
        "6 February 2027",
        "change bands 30 times",
        "RADIO-POPOV UA3XXX",
        "born in 2008",
        "END-OF-LOG",
    ):
        assert fact in text


def test_the_demo_runs_from_emails_to_diplomas(tmp_path):
    done = logrobot("demo", "--out", tmp_path / "demo")
    verdicts = [
        line.split()[-1] for line in done.stdout.splitlines() if "X-Log-Robot-Verdict" in line
    ]
    assert (done.returncode, done.stderr, verdicts) == (
        0,
        "",
        ["accepted", "rejected", "rejected", "accepted"],
    )
    places = done.stdout.partition("Where the files are ===\n")[2].splitlines()
    assert [os.path.lexists(line.split()[-1]) for line in places] == [True] * 6
    assert "Digest of" in done.stdout


def test_the_demo_with_ones_own_file(tmp_path):
    mine = tmp_path / "MY.LOG"
    mine.write_text(log_text("POPOV-MEMORIAL", ["7080 PH 0500 59 07 UA3A 59 41"]))
    output = in_process("demo", mine, "--out", tmp_path / "demo").stdout
    assert ("X-Log-Robot-Verdict: accepted" in output, "результат: 41" in output) == (True, True)


def test_convert_writes_cabrillo_that_check_scores_the_same(tmp_path):
    (tmp_path / "log.xlsx").write_bytes(formats.xlsx(STARTS.head(), STARTS.rows(as_values=True)))
    done = in_process("convert", tmp_path / "log.xlsx", "--contest", STARTS.code)
    result = STARTS.check(done.stdout)
    assert (result.verdict, result.total) == ("accepted", STARTS.score)
    assert "error" not in done.stderr


def test_convert_undoes_a_layout_and_spares_the_original(tmp_path):
    padded = MEMORIAL.written(received=lambda text: text.replace(" ", " 00"))
    log, out, chosen = tmp_path / "log", tmp_path / "out", ("--contest", MEMORIAL.code)
    log.write_text(padded.text(), "utf-8")
    assert "[layout]" in in_process("convert", log, *chosen, "--out", out).stderr
    assert "RK3KTM 59 41\n" in out.read_text("utf-8")
    assert in_process("convert", log, *chosen, "--out", log).returncode == 2


def test_convert_names_a_file_that_is_no_log(tmp_path):
    (tmp_path / "log.pdf").write_bytes(b"%PDF-1.4")
    done = in_process("convert", tmp_path / "log.pdf", "--contest", MEMORIAL.code)
    assert (done.returncode, done.stdout, "log.pdf is a PDF" in done.stderr) == (1, "", True)


def test_a_table_with_no_dates_is_checked_as_of_the_day_that_it_came(tmp_path):
    (tmp_path / "a.txt").write_text(
        "Позывной UA4XBX Волнов Олег 2000 г.р.\n"
        "Время Диапазон Позывной Передал Принял\n0915 40 RK3KTM 000001 001005\n"
    )
    options = ("--contest", "RADIO-POPOV", "--json", "--received", "2015-02-10")
    (found,) = json_lines(in_process("check", tmp_path / "a.txt", *options))
    assert (found["year"], found["category"]) == (2015, "SINGLE-OP JR")


def test_help_loads_no_mail_client_and_check_reads_no_email_headers():
    script = "import sys, robot.cli as c; print(*sys.modules); c.whole_app(); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    for_check, for_help = (set(line.split()) for line in printed.splitlines())
    assert "robot.mail.headers" not in for_check
    assert not for_help & {"imapclient", "robot.mail.smtp", "robot.service.context"}
