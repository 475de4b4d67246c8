"""In Russian, a judge meets no English word outside codes, callsigns, paths, keys and commands."""

import ast
import csv
import re
import socket
import tomllib
from pathlib import Path

import openpyxl
import pytest

import robot
from robot.common.messages import english, messages
from robot.common.text import file_stem
from robot.contests import load_contest
from robot.contests.scoring.statuses import Status
from robot.demo.simulator import Simulation
from robot.reports.texts import Texts
from robot.service.maintenance.mail_providers import PROVIDERS
from tests.support.commands import in_process
from tests.support.emails import make_email, submission
from tests.support.logs import CLEAN
from tests.support.mailroom import json_lines
from tests.web.support import Web, words

CONTEST = ("--contest", "RADIO-POPOV")
NOT_PROSE = re.compile(
    r"""`[^`]*` | "[^"\s]*" | '[^'\s]*' | «[A-Z0-9 -]*» | \[[\w.-]+\]  # quoted names, and codes
    | \S+\.toml:\ \S+: | \S*[/@_]\S* | --[\w-]+ | [\w\[\]]+(\.[\w\[\]]+)+  # keys, paths and flags
    | \b[A-Z\d-]*[\d-][A-Z\d-]*\b | \d\w+  # callsigns and codes
    | \b(IMAP|SMTP|IDLE|INBOX|UID|UTC|TLS|STARTTLS|TOML|QSO)\b
    | \b(PEM|CHECKLOG|ERROR|WARNING|Junk|JR|RDXC)\b
    | \blogrobot(\ [a-z-]+)+""",
    re.VERBOSE | re.MULTILINE,
)


def english_in(text, *as_it_came):
    """Return the lines that have an English word, apart from what servers or the system said."""
    for foreign in as_it_came:
        text = text.replace(foreign, "")
    return [line for line in text.splitlines() if re.search("[A-Za-z]{2}", NOT_PROSE.sub("", line))]


def english_in_sheet(path, but=()):
    """Return the English cells of a workbook, apart from the columns of entrants' own text."""
    sheet = openpyxl.load_workbook(path).active
    columns = (column for column in zip(*sheet.values, strict=True) if column[0] not in but)
    return english_in("\n".join([sheet.title, *(str(c or "") for cs in columns for c in cs)]))


@pytest.fixture
def judge(room):
    """Return a function that runs a command in Russian, and holds its output to the law."""
    room.settings |= {"language": "ru", "contests": ["RADIO-POPOV", "RADIO-160"]}

    def run(status, *arguments, foreign=()):
        done = room.command(*arguments)
        printed = done.stdout + done.stderr
        assert (done.returncode, english_in(printed, *foreign)) == (status, []), printed
        assert re.search("[а-я]{3}", printed)
        return printed

    return run


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def test_the_law_finds_english():
    for text in ("Healthy.", "FAIL сервер", "Письмо 1: accepted", "robot.toml: key: is wrong"):
        assert english_in(text) == [text]


def test_a_contest_from_the_first_email_to_the_diplomas(room, judge):
    judge(1, "status")
    judge(0, "doctor")
    judge(2, "judge", *CONTEST)
    room.sink.recipient_answers["ua3bbb@example.org"] = "550 5.1.1 no such user"
    refused = ["no such user"]
    question = make_email("Вопрос", {}, body="Когда будут дипломы?")
    stranger = submission("UA3AAA", qsos=3, sender="coach@example.org")
    room.deliver(submission("UA3AAA"), submission("UA3BBB", qsos=3), question, stranger)
    room.run()
    out, reason = room.folder / "out", ("--why", "так надо", "--who", "судья")
    for status, *command in (
        (0, "doctor"),
        (1, "status"),
        (0, "entries"),
        (0, "todo"),
        (0, "hidden"),
        (0, "digest"),
        (2, "desk-link"),
        (0, "missing", *CONTEST),
        (2, "missing", *CONTEST, "--year", 2001),
        (2, "missing", "--contest", "RDXC"),
        (2, "season", *CONTEST),
        (0, "show", 3),
        (1, "show", "UA9ZZZ"),
        (0, "answer", 3, "В марте", *reason),
        (0, "reject", 4, *reason),
        (2, "reject", 4),
        (2, "accept", 99),
        (0, "resend", 2, *reason),
        (0, "show", "UA3AAA"),
        (0, "show", "UA3BBB"),
        (0, "rescore"),
        (0, "export", "--out", room.folder / "logs"),
        (2, "mail-results", *CONTEST),
        (2, "mail-results", out),
        (2, "mail-results"),
        (0, "decide", "disqualify", "UA3BBB", *CONTEST, *reason),
        (2, "decide", "clock", "UA3AAA", *CONTEST, *reason),
        (2, "decide", "club", "UA3AAA", *CONTEST, *reason),
        (2, "decide", "disqualify", "UA9ZZZ", *CONTEST, *reason),
        (2, "decide", "disqualify", "?", *CONTEST, *reason),
        (0, "judge", *CONTEST, "--preliminary", "--publish", "--csv-only"),
        (0, "judge", *CONTEST, "--out", out),
        (0, "mail-results", out, "--dry-run"),
        (2, "mail-results", out, "UA9ZZZ"),
        (0, "mail-results", out),
        (0, "mail-results", *CONTEST),
        (0, "checklog", 1, *reason),
        (2, "mail-results", out),
        (2, "judge", *CONTEST, "--edition", "скоро"),
        (2, "judge", room.folder, *CONTEST),
        (2, "judge", room.folder / "logs", *CONTEST, "--out", out),
        (2, "entries", "--contest", "RADIO-POPOW"),
    ):
        judge(status, *command, foreign=refused)

    books = {path.stem: openpyxl.load_workbook(path).active for path in out.glob("*.xlsx")}
    assert {"results", "qsos", "awards", "postal"} <= set(books)
    for name, sheet in books.items():
        assert english_in_sheet(out / f"{name}.xlsx") == []
        rows = list(csv.reader((out / f"{name}.csv").read_text("utf-8-sig").splitlines()))
        assert ("callsign" in rows[0], len(rows)) == (True, sheet.max_row)
    assert "disqualified" in (out / "results.csv").read_text()
    assert "дисквалификация" in [cell for row in books["results"].values for cell in row]


def test_servers_that_fail_are_explained_in_russian_and_to_scripts_in_english(room, judge):
    room.deliver(submission("UA3AAA"))
    room.smtp["port"] = closed_port()
    room.run()
    room.imap["port"] = closed_port()
    room.run()
    for status, *command in ((1, "doctor"), (1, "status"), (0, "resend", 1)):
        assert "в соединении отказано" in judge(status, *command)
    (facts,) = json_lines(room.command("status", "--json"))
    assert ["the connection was refused" in error for error in facts["errors"]] == [True, True]
    page = words(Web(room).signed_in().get("/desk/health"))
    assert ("в соединении отказано" in page, english_in(page, "Log robot")) == (True, [])


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [
        ("settings", "organizer", "x"),
        ("settings", "organizers", []),
        ("settings", "address", "судья"),
        ("settings", "timezone", "Москва"),
        ("settings", "poll_seconds", "часто"),
        ("settings", "daily_cap", 0),
        ("settings", "since", "вчера"),
        ("settings", "contests", ["RADIO-POPOW"]),
        ("settings", "rules_dir", "./нет"),
        ("imap", "security", "tsl"),
        ("imap", "since", 1),
        ("imap", "password_file", "нет.txt"),
        ("imap", "junk_folder", "Спам"),
        ("smtp", "ca_file", "password.txt"),
    ],
)
def test_a_mistake_in_the_configuration(room, judge, table, key, value):
    getattr(room, table)[key] = value
    if key == "ca_file":
        room.smtp["security"] = "tls"
    done = room.command("doctor")
    printed = done.stdout + done.stderr
    assert (done.returncode > 0, key in printed) == (True, True)
    assert english_in(re.sub("выберите из: [a-z_, ]+|выберите из: [A-Z, -]+", "", printed)) == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rules/own.toml", 'extends = "RADIO-POPOV"\nbands = ["41m"]'),
        ("rules/own.toml", 'extends = "RADIO-POPOV"\nentrants_from = ["ЮА"]'),
        ("templates/ru/messages.toml", '[reply]\nfooter = "{день}"'),
        ("templates/ru/messages.toml", 'footer = "73"'),
        ("templates/diploma/design.toml", 'font = "нет.ttf"'),
    ],
)
def test_a_mistake_in_an_organizers_own_file(room, judge, name, text):
    (room.folder / name).parent.mkdir(parents=True)
    (room.folder / name).write_text(text, "utf-8")
    room.settings[f"{name.partition('/')[0]}_dir"] = name.partition("/")[0]
    done = room.command("doctor")
    (told,) = (line for line in (done.stdout + done.stderr).splitlines() if name in line)
    assert english_in(re.sub("выберите из: .*", "", told)) == []


def test_progress_is_shown_in_russian(room, judge, monkeypatch):
    labels = []
    monkeypatch.setattr("tests.support.commands.Output.isatty", lambda _: True)
    monkeypatch.setattr(
        "rich.progress.track", lambda items, label, **_: labels.append(label) or items
    )
    room.exchange(submission("UA3AAA"))
    judge(0, "judge", *CONTEST)
    assert (len(set(labels)), english_in("\n".join(labels))) == (3, [])


@pytest.mark.parametrize("provider", PROVIDERS)
def test_init_speaks_and_comments_in_russian_and_writes_the_same_keys(tmp_path, provider):
    options = ("init", "--provider", provider, "--url", "https://logs.example.org", "--config")
    in_process(*options, tmp_path / "plain.toml")
    done = in_process(*options, tmp_path / "robot.toml", "--language", "ru")
    plain, russian = ((tmp_path / name).read_text() for name in ("plain.toml", "robot.toml"))
    comments = "\n".join(re.findall(r"# ([^#=\n]*)$", russian, re.MULTILINE))
    assert tomllib.loads(plain) == tomllib.loads(russian)
    assert ("Before the first start" in plain, "Перед первым запуском" in comments) == (True, True)
    assert english_in(done.stdout + comments, "Google", "Gmail", "OAuth", "DMARC", " ID") == []
    assert "уже есть" in in_process(*options, tmp_path / "robot.toml").stderr


def test_the_servers_own_commands(room, judge):
    room.deliver(submission("UA3AAA"))
    assert "принят" in judge(0, "run", "--dry-run")
    room.run()
    copy = room.folder / "copy"
    for status, *command in (
        (0, "backup", copy),
        (2, "backup", copy),
        (2, "restore", copy, "--empty"),
        (2, "restore", room.folder / "logs"),
        (0, "restore", "--empty"),
        (0, "restore", copy),
        (2, "contests", "RADIO-POPOV", "--edition", "2027-03-10"),
    ):
        judge(status, *command)
    files = in_process("deploy-files", room.folder / "files", cwd=room.folder)
    assert (files.stdout.count("Записан"), english_in(files.stdout)) == (3, [])
    assert room.command("backup", room.folder / "b", "--language=en").stdout.startswith("Wrote")


def test_erasing(room, judge):
    room.settings["site_dir"] = "site"
    room.deliver(submission("UA3AAA"), submission("UA3BBB"), make_email("Вопрос", {}))
    room.run()
    judge(0, "judge", *CONTEST, "--publish", "--out", room.folder / "out")
    judge(0, "backup", room.folder / "copy")
    for mistake in ((), ("--letter", 1), ("--letter", 99)):
        judge(2, "erase", *mistake)
    assert "безвозвратно вместе с ответами: 1." in judge(0, "erase", "UA3AAA")
    assert "for good" in room.command("erase", "UA3AAA", "--language", "en").stdout
    for what in (("UA3AAA",), ("--letter", 3), (*CONTEST, "--year", 2014)):
        assert "Стёрто писем: 1." in judge(0, "erase", *what, "--yes")


def test_the_services_own_errors_stay_english(room, judge):
    room.settings["timezone"] = "Москва"
    assert "no such zone" in room.command("run", "--once").stderr
    assert "no such zone" not in room.command("run", "--dry-run").stderr


def test_check_keeps_the_codes_that_programs_read_and_explains_them(tmp_path):
    log = tmp_path / "my.cbr"
    log.write_text(CLEAN.replace("0911", "09?1"))
    printed = in_process("check", log, *CONTEST, "--language", "ru").stdout
    assert printed.startswith(f"{log}: accepted\n")
    for phrase in ("Решение: принят", "40m — 40 м", "phone — телефон", "ok — засчитано"):
        assert phrase in printed
    assert "предупреждение [unreadable]" in printed
    in_english = in_process("check", log, *CONTEST).stdout
    assert ("warning [unreadable]" in in_english, "Verdict" in in_english) == (True, False)


def test_the_demo(tmp_path):
    done = in_process("demo", "--language", "ru", "--out", tmp_path / "demo")
    own = [line for line in done.stdout.splitlines() if not line.startswith(" ")]
    assert (done.returncode, "=== Где лежат файлы ===" in own) == (0, True)
    assert english_in("\n".join(own)) == []


def test_a_lost_database(room, judge):
    room.run()
    (room.folder / "data" / "robot.sqlite3").unlink()
    for status, command in ((1, "status"), (1, "doctor"), (2, "entries")):
        assert "logrobot restore" in judge(status, command)


@pytest.mark.parametrize(
    "arguments",
    [
        ("judge",),
        ("judge", "./нет", *CONTEST),
        ("judge", __file__, *CONTEST),
        ("judge", *CONTEST, "--protests-until", "завтра"),
        ("show",),
        ("status", "--json=1"),
        ("accept", "пять"),
        ("status", "--jsn"),
        ("status", "--всё"),
        ("status", "лишнее"),
        ("decide", "простить", "UA3AAA", *CONTEST),
    ],
)
def test_a_mistake_in_the_arguments(judge, arguments):
    assert "--help" in judge(2, *arguments)


def test_the_flag_comes_before_the_configuration_and_that_before_the_locale(room, monkeypatch):
    monkeypatch.chdir(room.folder)
    monkeypatch.setenv("LC_ALL", "ru_RU.UTF-8")
    assert "такого файла нет" in in_process("status").stderr
    assert "no such file" in in_process("status", "--language=en").stderr
    assert room.command("entries").stdout.startswith("Contest")
    assert room.command("entries", "--language", "ru").stdout.startswith("Соревнования")
    for command in ("status", "doctor", "todo"):
        assert english_in(room.command(command, "--language", "ru").stdout) == []


def test_every_message_of_an_error_is_translated_and_its_values_stay():
    russian, same = Texts("ru"), Texts("en")
    for key, message in messages().items():
        values = {name: f"<{name}>" for name in re.findall(r"{(\w+)}", message)}
        text = f"/a b/robot.toml: {english(key, **values)}"
        assert russian.error(text) == f"/a b/robot.toml: {russian(f'error.{key}', **values)}"
        assert same.error(text) == text


def test_a_servers_words_stay_even_where_they_are_like_ours():
    answer = "535 (try: the connection was refused; a number)"
    error = english("login-refused", username="r", answer=answer)
    assert Texts("ru").error(error) == f"вход под именем r отклонён ({answer})"


def test_every_status_of_a_qso_has_a_russian_word():
    statuses = list(Status)
    assert english_in("\n".join(Texts("ru").term("web-status", s) for s in statuses)) == []


def test_no_check_of_the_rules_keeps_a_sentence_of_its_own():
    """Such a sentence would have no translation, and there are too many to meet each by a run."""
    sentences = []
    for path in (Path(robot.__file__).parent / "contests" / "rulebook").glob("*.py"):
        for statement in ast.walk(ast.parse(path.read_text())):
            if isinstance(statement, ast.Yield | ast.Raise | ast.Return):
                texts = (n.value for n in ast.walk(statement) if isinstance(n, ast.Constant))
                sentences += [text for text in texts if re.search("[a-z]+ [a-z]+", str(text))]
    assert sentences == []


def test_the_tables_of_teams_and_overlays_have_titles_and_not_their_names(tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "ru_RU.UTF-8")
    contest, logs, out = load_contest("SRR-POPOV"), tmp_path / "logs", tmp_path / "out"
    played = Simulation(contest, contest.editions.around(2025)[-1], stations=12, qsos_each=40)
    logs.mkdir()
    for entrant in played.entrants:
        (logs / f"{file_stem(entrant.callsign)}.cbr").write_text(played.log(entrant)[0], "utf-8")
    done = in_process("judge", logs, "--contest", contest.code, "--out", out)
    assert (done.returncode, english_in(done.stdout + done.stderr)) == (0, [])
    assert (out / "teams.xlsx").exists()
    for path in out.glob("*.xlsx"):
        assert english_in_sheet(path, but=("Имя", "Почтовый адрес", "Группа", "Команда")) == []
