"""The manual and the deployment files keep up with the code."""

import re
import subprocess
import sys

import msgspec
import pytest

from robot.cli import whole_app
from robot.contests import assess
from robot.contests.rulebook import schema
from robot.logs import parse_log
from robot.service import config
from tests.support.commands import in_process
from tests.support.logs import CLEAN, contest
from tests.support.reference import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = ["organizer.md", "ru/organizer.md"]


def page(name):
    return (ROOT / "docs" / name).read_text()


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.S)


@pytest.mark.parametrize(("module", "name"), [(schema, "rules.md"), (config, "configuration.md")])
def test_every_key_is_explained(module, name):
    tables = [t for t in vars(module).values() if isinstance(t, type(msgspec.Struct))]
    keys = {key for table in tables for key in table.__struct_encode_fields__}
    assert len(keys) > 20
    assert keys - set(re.findall(r"`\[{0,2}(\w+)\]{0,2}`", page(name))) == set()


def test_every_command_is_listed():
    app = whole_app()
    listed = set(re.findall("`([a-z-]+)[ `]", "".join(p.read_text() for p in PAGES)))
    assert {command.name for command in app.registered_commands} - listed == set()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", path.read_text()):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            titles = re.findall("^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_every_path_of_the_architecture_exists():
    paths = re.findall(r"`([\w/.]+(?:/|\.py|\.toml|\.j2))`", page("architecture.md"))
    assert len(paths) > 100
    folder = ROOT
    for path in paths:
        places = [ROOT / "robot" / path, ROOT / path]
        if "/" not in path.rstrip("/"):
            places = [folder / path, *(places if path.endswith("/") else [])]
        found = [place for place in places if place.exists()]
        assert found, path
        folder = found[0].parent


def test_the_organizers_guides_have_the_same_steps_and_commands():
    steps = [re.findall(r"^\*\*(\d+)\. ", page(name), re.M) for name in GUIDES]
    english, russian = ("".join(blocks(name, "sh")) for name in GUIDES)
    assert steps[0] == steps[1]
    assert 1 <= len(steps[0]) <= 10
    assert english.replace("--language en", "--language ru") == russian


@pytest.mark.parametrize("name", ["entrant.md", "ru/entrant.md"])
def test_the_entrants_sample_has_no_fault_but_its_name(name):
    result = assess(parse_log(blocks(name, "text")[0]), contest("RADIO-POPOV"))
    assert ([problem.code for problem in result.problems], result.total) == (["sample-name"], 26)


def test_the_python_example_runs(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "one.cbr").write_text(CLEAN)
    command = [sys.executable, "-c", blocks("programs.md", "python")[0]]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.fullmatch(r"RA0XAX accepted SINGLE-OP JR (\d+)\n1 RA0XAX \1\n", printed)


def test_the_example_configuration_is_what_init_writes(tmp_path):
    in_process("init", "--contest", "RADIO-POPOV", "--contest", "RADIO-STARTS", cwd=tmp_path)
    example = (ROOT / "deploy" / "robot.example.toml").read_text()
    assert (tmp_path / "robot.toml").read_text() == example
