"""What an earlier release wrote, and what was written for it, still works."""

import csv
import json
import re
import subprocess
import sys

import pytest

from robot.store.records import Station
from tests.support.commands import in_process
from tests.support.emails import make_email, submission
from tests.support.logs import DAYS
from tests.support.mailroom import Mailroom, json_lines
from tests.support.reference import ROOT
from tests.support.releases import RELEASES, Release
from tests.support.sink import text_of, verdict_of
from tests.web.support import EDITION, POPOV, Web, field, link_in, routes, turn_the_web_on, words

CONTEST = ("--contest", "RADIO-POPOV")
API = "/api/results/RADIO-POPOV/2014"
TRIED = [*(pytest.param(older, marks=pytest.mark.long) for older in RELEASES[:-1]), RELEASES[-1]]


@pytest.fixture(scope="module", params=TRIED)
def release(request, tmp_path_factory):
    return Release(request.param, tmp_path_factory.mktemp(request.param))


def with_web(test):
    """Run this test only against the releases that have a web."""
    return pytest.mark.parametrize("release", TRIED[1:], indirect=True)(test)


def old_command(release, room, *commands):
    """Run commands of the release, in one process to save time. Return what they print."""
    config = ["--config", str(room.write_config())]
    lines = [[*map(str, command), *config] for command in commands]
    return release.python(_COMMANDS, json.dumps(lines))


_COMMANDS = """
import json, sys
from robot.cli import main
for command in json.loads(sys.argv[1]):
    sys.argv[1:] = command
    try:
        main()
    except SystemExit as ending:
        assert not ending.code, command
    sys.stdout.flush()
"""


def test_its_database_sends_its_queued_reply_and_obeys_its_unused_link(release, room):
    stranger = submission("UA3AAA", qsos=3, sender="coach@example.org")
    room.deliver(submission("UA3AAA"), make_email("oops"), stranger, submission("UA3BBB"))
    room.sink.recipient_answers["ua3bbb@example.org"] = "451 come back later"
    decision = ("UA3AAA", *CONTEST, "--why", "a fast clock", "--minutes=-1")
    release.command("run", "--once", "--config", room.write_config())
    printed = old_command(
        release,
        room,
        ("decide", "clock", *decision),
        ("decide", "disqualify", *decision),
        ("decide", "disqualify", *decision, "--undo"),
        ("digest", "--print"),
        ("entries", "--json"),
    )
    entries = [json.loads(line) for line in printed.splitlines() if line.startswith("{")]
    request = "".join(text_of(m) for m in room.sink.take() if m["To"] == "ua3aaa@example.org")
    room.sink.recipient_answers.clear()

    for was, now in zip(entries, json_lines(room.command("entries", "--json")), strict=True):
        assert now.items() >= was.items()
    assert [(r["To"], verdict_of(r)) for r in room.run()] == [("ua3bbb@example.org", "accepted")]
    told, done = room.click("accept", 2, text=printed)
    assert (verdict_of(told), done["Subject"].startswith("Done")) == ("accepted", True)
    room.click("confirm", 3, sender="ua3aaa@example.org", text=request)
    assert room.entries()["UA3AAA"].letter_id == 3
    room.command("judge", "--contest", "RADIO-POPOV", "--out", room.folder / "out")
    assert "a fast clock" in (room.folder / "out" / "reports" / "UA3AAA.txt").read_text()
    assert "disqualified" not in (room.folder / "out" / "results.csv").read_text()


@pytest.mark.long
def test_what_its_command_published_and_mailed_goes_on_working(release, room):
    room.settings["site_dir"], out = "site", room.folder / "out"
    room.deliver(submission("UA3AAA"), submission("UA3BBB", qsos=3))
    room.sink.recipient_answers["ua3bbb@example.org"] = "550 mailbox is full"
    old_command(
        release,
        room,
        ("run", "--once"),
        ("decide", "disqualify", "UA3BBB", *CONTEST, "--why", "x"),
        ("judge", *CONTEST, "--out", out, "--publish"),
        ("mail-results", out),
    )
    room.sink.recipient_answers.clear()
    room.sink.take()
    judged = list(csv.DictReader((out / "results.csv").read_text("utf-8-sig").splitlines()))

    web = Web(room)
    published = web.visitor.get(API).json
    keys = ("callsign", "category", "place", "claimed", "score", "qsos", "confirmed")
    as_text = [{k: "" if r[k] is None else str(r[k]) for k in keys} for r in published["results"]]
    assert (published["stage"], as_text) == ("final", [{k: r[k] for k in keys} for r in judged])
    assert [row["disqualified"] for row in published["results"]] == [False, True]
    found = words(web.visitor.get(f"{POPOV}/2014/results?callsign=AAA"))
    assert ("UA3AAA" in found, "diploma" in found, "UA3BBB" in found) == (True, True, False)
    assert web.robot.store.results.first_report_at(Station("RADIO-POPOV", 2014, "UA3AAA"))
    room.command("mail-results", out)
    assert [mail["To"] for mail in room.sink.take()] == ["ua3bbb@example.org"]
    room.command("erase", "UA3AAA", "--yes")
    assert "UA3AAA" not in web.visitor.get(API).text
    room.command("judge", *CONTEST, "--out", out)
    assert [path.name for path in out.glob("*/UA3*")] == ["UA3BBB.txt"]


@with_web
@pytest.mark.long
def test_its_pages_keep_their_day_for_protests_and_an_organizers_own_layout(release, room):
    room.settings["site_dir"], out = "site", room.folder / "out"
    room.deliver(submission("UA3AAA"))
    judge = ("judge", *CONTEST, "--out", out, "--publish", "--protests-until", "2999-03-01")
    old_command(release, room, ("run", "--once"), judge)
    own = room.folder / "site" / "RADIO-POPOV-2013" / "results.html"
    own.parent.mkdir()
    own.write_text("<style>p { color: red }</style><p>UA9OWN won</p>")

    web = Web(room)
    published = web.visitor.get(API).json
    assert (published["stage"], published["protests_until"]) == ("preliminary", "2999-03-01")
    assert "/2013/results" in web.visitor.get(POPOV).text
    page = web.visitor.get(f"{POPOV}/2013/results")
    assert "UA9OWN won" in page.text
    assert "sha256-" in page.headers["Content-Security-Policy"]
    assert "2999-03-01" in room.command("judge", *CONTEST, "--csv-only").stdout


_RUN_ONCE = """
import sys
from datetime import datetime
from pathlib import Path
from robot.service.config import Config
from robot.service.context import Robot
from robot.service.running import run_once

robot = Robot(Config(Path(sys.argv[1])), lambda: datetime.fromisoformat(sys.argv[2]))
run_once(robot)
"""

_AT_THE_DESK = """
from types import SimpleNamespace
from tests.web.support import EDITION, ENTRANT, Web, field

web = Web(SimpleNamespace(settings={}, robot=lambda: robot))
web.visitor.api("submit", email=ENTRANT)
run_once(robot)
judge = web.signed_in()
judge.post(f"{EDITION}/judge", {"protests-until": "2014-03-01"}, follow=False)
seen = {"judged-at": field(web.finished_job(judge), "judged-at")}
judge.post(f"{EDITION}/publish", seen)
judge.post(f"{EDITION}/mail", seen, follow=False)
web.finished_job(judge)
"""


@with_web
@pytest.mark.long
def test_what_its_web_published_queued_and_promised_goes_on_working(release, room):
    turn_the_web_on(room)
    room.deliver(submission("UA3AAA"))
    release.python(_RUN_ONCE + _AT_THE_DESK, room.write_config(), room.now.isoformat())
    (link,) = (link_in(mail) for mail in room.sink.take() if mail["To"] == "entrant@example.org")
    report = (room.folder / "data/judged/RADIO-POPOV-2014/reports/UA3AAA.txt").read_bytes()

    web = Web(room)
    assert list(room.folder.glob("data/judged/*")) == []
    published = web.visitor.get(API).json
    assert (published["stage"], published["protests_until"]) == ("preliminary", "2014-03-01")
    assert "UA3AAA" in web.visitor.get(f"{POPOV}/2014/results").text
    judge = web.signed_in()
    page = words(judge.get(EDITION))
    assert ("results are published" in page, "have been put in the mail" in page) == (True, True)
    assert judge.get(f"{EDITION}/files/reports/UA3AAA.txt").data == report
    assert "reports/UA3AAA.txt" in judge.get("/desk/stations/RADIO-POPOV/2014/UA3AAA").text
    (queued,) = web.mail()
    assert [file.get_filename() for file in queued.iter_attachments()] == ["UA3AAA.txt"]
    web.visitor.post(link)
    assert sorted(room.entries()) == ["RA0XAX", "UA3AAA"]


@with_web
@pytest.mark.long
def test_its_web_templates_as_an_organizers_own_still_render(release, room):
    room.settings["templates_dir"] = str(release.folder / "templates")
    web = Web(room)
    for renderer in web.robot.renderers.values():
        renderer.strict = True
    web.mail(submission(), make_email(body="When do the diplomas come?"))
    room.command("judge", *CONTEST, "--publish")
    judge = web.signed_in()
    pages = {path: judge.get(path) for _, method, path in routes(web.app) if method == "GET"}
    assert [path for path, page in pages.items() if page.status_code >= 500] == []
    assert sum(page.status_code == 200 for page in pages.values()) >= 20
    seen = {"judged-at": field(pages[EDITION], "judged-at")}
    assert "results are published" in words(judge.post(f"{EDITION}/publish", seen))


def without_tokens(text):
    return re.sub("[0-9a-f]{24}", "", text).splitlines()


@pytest.mark.long
def test_its_templates_and_rules_as_an_organizers_own_give_its_emails(
    release, room, tmp_path_factory
):
    old_room = Mailroom(tmp_path_factory.mktemp("old"), room.loopback)
    room.settings["templates_dir"] = str(release.folder / "templates")
    room.settings["rules_dir"] = str(release.folder / "rules")
    emails = [submission("UA3AAA", qsos=3), submission("UA3AAA"), make_email("oops")]
    old_room.deliver(*emails)
    release.python(_RUN_ONCE, old_room.write_config(), old_room.now.isoformat())
    room.deliver(*emails)
    for was, now in zip(old_room.sink.take(), room.run(), strict=True):
        for kind in ("plain", "html"):
            assert without_tokens(text_of(now, kind)) == without_tokens(text_of(was, kind))
    out = room.folder / "out"
    for command in (["doctor"], ["digest"], ["judge", "--contest", "RADIO-POPOV", "--out", out]):
        done = room.command(*command)
        assert (done.returncode, "shipped template" in done.stderr) == (0, False), done


_SIMULATE = """
import json, sys
from pathlib import Path
from robot.contests import load_contest
from robot.demo.simulator import Simulation
for code, day in json.loads(sys.argv[2]).items():
    contest, logs = load_contest(code), Path(sys.argv[1], code)
    played = Simulation(contest, contest.editions.of_year(int(day[:4])), stations=20, qsos_each=30)
    logs.mkdir()
    for entrant in played.entrants:
        (logs / entrant.callsign).write_text(played.log(entrant)[0], "utf-8")
"""


@pytest.mark.long
def test_its_rules_files_mean_what_they_meant(release, tmp_path):
    def judge(code, out):
        rules = release.folder / "rules" / f"{code.lower()}.toml"
        options = ("--contest", rules, "--csv-only", "--out", tmp_path / out / code)
        return [*map(str, ("judge", tmp_path / code, *options))]

    days = {c: d for c, d in DAYS.items() if (release.folder / f"rules/{c.lower()}.toml").exists()}
    assert len(days) >= 5
    release.python(_SIMULATE, tmp_path, json.dumps(days))
    release.python(_COMMANDS, json.dumps([judge(code, "was") for code in days]))
    for code in days:
        in_process(*judge(code, "now"))
        for name in ("results.csv", "qsos.csv"):
            was, now = (
                list(csv.reader((tmp_path / run / code / name).read_text().splitlines()))
                for run in ("was", "now")
            )
            assert len(was) > 20
            for old, new in zip(was, now, strict=True):
                for column, before, after in zip(was[0], old, new[: len(old)], strict=True):
                    # The table of regions may know a district that was left to the judges.
                    assert before == after or (column, before) == ("district", ""), (code, new)


_OFFERED = """
import importlib, inspect, re
from pathlib import Path
import flask, typer.main
import robot.cli
from robot.reports.texts import Texts

for name in ("logs", "contests", "judging", "common.errors", "service.config", "service.context",
             "service.running"):
    module = importlib.import_module(f"robot.{name}")
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    for public in getattr(module, "__all__", own):
        if not public.startswith("_"):
            print("name", name, public)
            if inspect.isfunction(function := getattr(module, public)):
                for parameter in inspect.signature(function).parameters:
                    print("parameter", name, public, parameter)

app = robot.cli.whole_app() if hasattr(robot.cli, "whole_app") else robot.cli.app
for name, command in typer.main.get_command(app).commands.items():
    print("command", name)
    for flag in (flag for parameter in command.params for flag in parameter.opts):
        if flag.startswith("-"):
            print("flag", name, flag)

for key in Texts("en").sentences:
    print("sentence", key)

if Path("robot/web").exists():
    import robot.web.app as app
    web = flask.Flask("routes", static_folder=None)
    own = [value for value in vars(app).values() if isinstance(value, flask.Blueprint)]
    for routes in own + [module.routes for module in app._ROUTES]:
        web.register_blueprint(routes)
    for rule in web.url_map.iter_rules():
        for method in rule.methods:
            print("route", method, re.sub("<[^>]*>", "*", rule.rule))
"""


def test_its_public_names_commands_flags_sentences_and_routes_are_all_still_there(release):
    was = release.python(_OFFERED).splitlines()
    now = subprocess.check_output([sys.executable, "-c", _OFFERED], cwd=ROOT, text=True)
    kinds = {"name", "parameter", "command", "flag", "sentence"}
    assert {line.split()[0] for line in was} == kinds | ({"route"} if release.has_web else set())
    assert set(was) - set(now.splitlines()) == set()
