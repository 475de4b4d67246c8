"""An error is translated by its English words, so these must be those of `errors.toml`."""

import ast
import functools
import logging
import re
from pathlib import Path

import pytest

import robot
from robot.common.errors import UsageError
from robot.common.files import read_file
from robot.common.messages import messages, translate
from robot.common.tomlfile import convert
from robot.contests.rulebook import catalog
from robot.contests.rulebook.checks import warnings
from robot.reports.texts import Texts
from robot.service.config import Settings
from tests.support.commands import in_process
from tests.support.emails import submission

PACKAGE = Path(robot.__file__).parent
# The service's own log is English.
IN_ENGLISH = re.compile("service/running")
JUDGE = ("judge", "--contest", "RADIO-POPOV")
OF_TYPER = {
    "missing-option": ("judge",),
    "missing-choice": ("decide",),
    "missing-argument": ("show",),
    "no-option": ("status", "--всё"),
    "no-option-but": ("status", "--jsn"),
    "no-value": ("status", "--config"),
    "takes-no-value": ("status", "--json=1"),
    "extra-arguments": ("status", "more"),
    "invalid-value": ("accept", "five"),
    "not-a-number": ("accept", "five"),
    "not-a-choice": ("decide", "pardon"),
    "not-a-date": (*JUDGE, "--protests-until", "tomorrow"),
    "no-directory": (*JUDGE, "./no-such-folder"),
    "not-a-directory": (*JUDGE, __file__),
}
OF_MSGSPEC = {
    "wrong-type": {"address": 1},
    "at-least": {"daily_cap": 0},
    "at-most": {"poll_seconds": 9999},
    "above": {"poll_seconds": 0},
    "length-limit": {"organizers": []},
}
OF_THE_SENDER = {"mail-refused": "550 5.1.1 no such user", "mail-deferred": "451 come back later"}
OF_CONSTANTS = {
    "saved-rules": f"{catalog._AT_THE_DESK}: bands",
    "either": warnings._EXAMPLES["prefix"],
    "area-example": warnings._EXAMPLES["area"],
}


@functools.cache
def nodes():
    """Return every call and constant of the source, each with its file."""
    return [
        (path.relative_to(PACKAGE).as_posix(), node)
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call | ast.Constant)
    ]


def calls_of(names):
    for file, node in nodes():
        if isinstance(node, ast.Call) and re.fullmatch(names, getattr(node.func, "id", "")):
            yield file, node


def keys_found_in(text):
    keys = []
    translate(str(text), lambda key, **_: keys.append(key.removeprefix("error.")) or "")
    return keys


def test_the_code_gives_each_message_that_it_names_all_its_values():
    named = [call for _, call in calls_of("english") if isinstance(call.args[0], ast.Constant)]
    assert len(named) > 100
    for call in named:
        given = {keyword.arg for keyword in call.keywords}
        needed = set(re.findall(r"{(\w+)}", messages()[call.args[0].value]))
        assert None in given or needed <= given, ast.unparse(call)


def test_each_message_is_taken_by_its_key_or_else_has_its_words_tried_here():
    texts = {node.value for _, node in nodes() if isinstance(node, ast.Constant)}
    by_a_servers_code = {key for key in messages() if key.startswith(("imap-", "smtp-"))}
    tried = {*OF_TYPER, *OF_MSGSPEC, *OF_THE_SENDER, *OF_CONSTANTS}
    assert set(messages()) - texts - by_a_servers_code - tried == set()


def test_no_error_that_a_judge_meets_has_a_sentence_of_its_own():
    errors = calls_of(r"(Usage|Passing|Store|Mail|LostDatabase|ErasedMeanwhile)Error|key_error")
    own = [
        f"{file}: {node.value}"
        for file, call in errors
        for node in ast.walk(call)
        if isinstance(node, ast.Constant) and re.search("[a-z]{2} [a-z]{2}", str(node.value))
        if not IN_ENGLISH.match(file)
    ]
    # `errors.toml` is found by that module, so it cannot use it. Its words are tried below.
    assert own == ["common/files.py: : cannot be read: "]


@pytest.mark.parametrize("key", OF_TYPER)
def test_typer_still_uses_these_words(key, monkeypatch):
    monkeypatch.setenv("LC_ALL", "ru_RU.UTF-8")
    in_russian = re.split(r"{\w+}", Texts("ru").sentences[f"error.{key}"])
    printed = in_process(*OF_TYPER[key]).stderr
    assert [words for words in in_russian if words not in printed] == []


@pytest.mark.parametrize("key", OF_MSGSPEC)
def test_msgspec_still_uses_these_words(key):
    with pytest.raises(UsageError) as caught:
        convert(OF_MSGSPEC[key], Settings, Path("robot.toml"))
    assert key in keys_found_in(caught.value)


@pytest.mark.parametrize("key", OF_THE_SENDER)
def test_the_sender_still_logs_these_words(key, room, caplog):
    room.sink.recipient_answers["ua3aaa@example.org"] = OF_THE_SENDER[key]
    with caplog.at_level(logging.WARNING, "robot"):
        room.exchange(submission("UA3AAA"))
    assert key in keys_found_in(caplog.messages[0])


@pytest.mark.parametrize("key", OF_CONSTANTS)
def test_a_constant_still_has_these_words(key):
    assert keys_found_in(OF_CONSTANTS[key]) == [key]


def test_a_file_that_cannot_be_read_is_told_of_in_those_words(tmp_path):
    with pytest.raises(UsageError) as caught:
        read_file(tmp_path)
    assert keys_found_in(caught.value) == ["unreadable-file"]


@pytest.mark.parametrize(
    "theirs",
    [{"continent": "EU", "entity": "JA"}, {"prefix": "333"}, {"suffix": "Q1"}, {"area": "A"}],
)
def test_a_russian_warning_has_no_english_between_its_values(theirs):
    rules = catalog.Catalog()
    points = [{"theirs": theirs, "points": 2}, {"points": 1}]
    contest = rules.build(rules.merged({"extends": "RADIO-POPOV", "points": points}))
    [warning] = map(Texts("ru").error, rules.warnings(contest))
    assert not re.search(r" (and|or) ", warning)
