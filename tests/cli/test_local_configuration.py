"""Commands that need no configuration, run beside a robot.toml."""

import pytest

from tests.support.commands import in_process
from tests.support.logs import CLEAN
from tests.support.mailroom import json_lines
from tests.web.editing import Page
from tests.web.support import Web

ELKA = {
    "code": "ELKA",
    "name.en": "Fir Cup",
    "editions[1].start": "2014-02-01T09:00",
    "editions[1].end": "2014-02-01T13:00",
}
POPOV = ("--contest", "RADIO-POPOV")


@pytest.fixture
def run(room):
    """Return a function that runs a command in a Russian robot's folder, with no --config."""
    room.settings["language"] = "ru"
    room.write_config()
    (room.folder / "my.cbr").write_text(CLEAN)
    return lambda *arguments: in_process(*arguments, cwd=room.folder)


def test_a_contest_made_at_the_desk_is_known_to_every_command(room, run):
    room.settings["language"] = "en"
    judge = Web(room).signed_in()
    page = Page(judge, judge.get("/desk/new-contest?like=RADIO-POPOV"))
    assert "Saved, and in force" in page.save(ELKA).words
    (room.folder / "logs").mkdir()
    (room.folder / "logs" / "a.cbr").write_text(run("contests", "ELKA", "--sample").stdout)
    assert "ELKA" in run("contests").stdout
    decide = ("decide", "disqualify", "UA3XXX", "--why", "test", "--folder", "logs")
    folder = ("judge", "logs", "--out", "out", "--csv-only")
    for command in (("check", "logs/a.cbr"), ("convert", "logs/a.cbr"), decide, folder):
        done = run(*command, "--contest", "ELKA")
        assert done.returncode == 0, done.stderr
    for command in (("check", "my.cbr"), ("contests",), folder, ("judge",), ("entries",)):
        done = run(*command, "--contest", "ELK")
        assert (done.returncode, 'did you mean "ELKA"' in done.stderr) == (2, True)


def test_contests_speaks_the_configurations_language(run):
    assert "Название" in run("contests").stdout
    assert "Название" not in run("contests", "--language", "en").stdout


def test_a_shipped_contest_keeps_its_rules_and_says_if_the_configurations_differ(room, run):
    before = run("check", "my.cbr", *POPOV, "--json")
    (room.folder / "rules").mkdir()
    (room.folder / "rules" / "own.toml").write_text('extends = "RADIO-POPOV"\ndeadline_days = 3')
    room.settings["rules_dir"] = "rules"
    room.write_config()
    after = run("check", "my.cbr", *POPOV, "--json")
    assert (before.stderr, json_lines(after)) == ("", json_lines(before))
    assert "--config robot.toml" in after.stderr


def test_a_broken_configuration_stops_only_what_needs_it(room, run):
    (room.folder / "robot.toml").write_text("not TOML")
    checked, listed = run("check", "my.cbr", *POPOV), run("contests")
    assert (checked.returncode, checked.stderr, listed.returncode) == (0, "", 0)
    assert ("RADIO-POPOV" in listed.stdout, "robot.toml" in listed.stderr) == (True, True)
    unknown = run("check", "my.cbr", "--contest", "ELKA")
    assert (unknown.returncode, "robot.toml: not valid TOML" in unknown.stderr) == (2, True)
