"""A contest as it is being edited. It travels in the editor's form until it is saved."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from flask import abort, request
from msgspec import structs

from robot.common.files import shipped_folder
from robot.common.messages import translate
from robot.common.text import capitalized
from robot.common.toml_editing import with_values
from robot.common.tomlfile import WrongKeyError
from robot.contests import Contest
from robot.service.maintenance.contest_settings import is_on, rules_text
from robot.store.contest_versions import PICTURE_KINDS, ContestVersion
from robot.web import RefusalError
from robot.web.editor.rules_form import read_rules
from robot.web.pages import robot, say

MOST_CHARACTERS = 200_000
# What tells one contest from another, and so is not copied.
_NOT_COPIED = (
    "code",
    "name",
    "aliases",
    "organizer",
    "diploma",
    "calendar",
    "editions",
    "examples",
)


@dataclass(frozen=True)
class ContestDraft:
    code: str
    """Empty until a new contest is saved."""
    text: str
    is_on: bool
    pictures: dict[str, str]
    began_from: int = 0
    """The id of the version that was in force when the editing began."""

    @cached_property
    def table(self) -> dict[str, Any] | None:
        """The rules' values, or None if the text is not TOML."""
        try:
            return read_rules(self.text)
        except ValueError:
            return None

    @property
    def contest(self) -> Contest | None:
        """The contest, or None if the rules have a mistake."""
        return self._loaded if isinstance(self._loaded, Contest) else None

    @property
    def mistake(self) -> tuple[str, str] | None:
        """The key of the first mistake, and its fix in words."""
        return None if isinstance(self._loaded, Contest) else self._loaded

    @cached_property
    def warnings(self) -> dict[str, str]:
        """The fix, in words, for each key that loads but cannot work as it is written."""
        found = robot.config.catalog.warnings(self.contest) if self.contest else []
        return {warning.args[1]: fix_in_words(warning.args[2]) for warning in found}

    def as_version(self, who: str, why: str, now: datetime) -> ContestVersion:
        """Return the draft as a version to save."""
        code = self.contest.code if self.contest else self.code
        version = ContestVersion(
            contest=code, at=now, who=who, why=why, rules=self.text, pictures=self.pictures
        )
        # While the desk agrees with the configuration, a change there still takes effect.
        agrees = self.is_on == is_on(robot.config, version)
        return version if agrees else structs.replace(version, is_on=self.is_on)

    @cached_property
    def _loaded(self) -> Contest | tuple[str, str]:
        """The contest that the draft makes, or else the wrong key and how to fix it."""
        try:
            contest = robot.config.catalog.build(read_rules(self.text))
        except WrongKeyError as error:
            return error.args[1], fix_in_words(error.args[2])
        except ValueError as error:
            line = re.search(r"at line (\d+)", str(error))
            number = int(line[1]) if line else self.text.count("\n") + 1
            text = self.text.split("\n")[number - 1][:80]
            return "", say("web-editor.not-toml", line=number, text=text)
        if self.code and contest.code != self.code:
            return "code", say("web-editor.code-is-fixed", code=self.code)
        if not self.code and contest.code in known_codes():
            return "code", say("web-editor.code-is-taken", code=contest.code)
        return contest


def fix_in_words(message: str) -> str:
    """Return a rules check's message as a sentence, in a form's words where they differ."""

    def in_a_form(key: str, **values: object) -> str:
        return say(f"web-{key}" if f"web-{key}" in say.sentences else key, **values)

    sentence = translate(message, in_a_form).replace("`", "")
    return capitalized(sentence) + ("" if sentence.endswith(("?", ".")) else ".")


def known_codes() -> list[str]:
    """Return the code of every contest: served, saved at the desk, or in a rules file."""
    config = robot.config
    saved = (version.contest for version in robot.store.contests.in_force())
    return list(dict.fromkeys([*config.contests, *saved, *config.catalog.listed_codes]))


def saved_draft(code: str, version: ContestVersion | None = None) -> ContestDraft:
    """Return a draft of the version in force, or of an earlier one. 404 for an unknown code."""
    if code not in known_codes():
        abort(404)
    config, latest = robot.config, robot.store.contests.latest(code)
    version = version or latest
    text = rules_text(config, version)
    return ContestDraft(code, text, is_on(config, version), version.pictures, latest.id)


def new_draft(like: str) -> ContestDraft:
    """Return a new contest with the rules of another, or else with the simplest rules."""
    if not like:
        text = (shipped_folder("templates") / "new-contest.toml").read_text("utf-8")
        return ContestDraft("", text, True, {})
    other = saved_draft(like)
    table = {key: value for key, value in (other.table or {}).items() if key not in _NOT_COPIED}
    text = with_values(other.text, table | {"editions": [{}]})
    return ContestDraft("", f"# {say('web-editor.made-from', code=like)}\n{text}", True, {})


def posted_draft(code: str) -> ContestDraft:
    """Return the draft that came in the form, or the saved one if none did."""
    form = request.form
    if "rules" not in form:
        return saved_draft(code) if code else new_draft("")
    if code and code not in known_codes():
        abort(404)
    text = form["rules"].replace("\r\n", "\n").removeprefix("\ufeff")
    if len(text) > MOST_CHARACTERS:
        raise RefusalError(413, "rules-too-long", most=MOST_CHARACTERS)
    named = {kind: form.get(f"picture-{kind}", "") for kind in PICTURE_KINDS}
    pictures = {kind: name for kind, name in named.items() if robot.store.contests.picture(name)}
    return ContestDraft(code, text, "on" in form, pictures, form.get("began-from", 0, type=int))
