"""Options and small steps that many commands share."""

import contextlib
import getpass
import logging
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

from robot.cli.language import DEFAULT_CONFIG as DEFAULT_CONFIG
from robot.cli.language import in_judges_language, locale_language
from robot.common.clock import year_of
from robot.common.errors import PassingError, UsageError
from robot.common.messages import english
from robot.contests import Catalog, Contest
from robot.contests.rulebook.editions import EDITION_ID
from robot.reports.texts import Texts

if TYPE_CHECKING:
    from robot.service.context import Robot


class Language(StrEnum):
    ru = "ru"
    en = "en"


ConfigOption = Annotated[Path, typer.Option("--config", help="The configuration file.")]
OptionalConfig = Annotated[
    Path | None, typer.Option("--config", help="Use this configuration's rules and wording.")
]
RulesOption = Annotated[Path | None, typer.Option("--rules", help="A folder of your own rules.")]
ContestOption = Annotated[str, typer.Option("--contest", help="A code, or a rules file.")]
AnyContest = Annotated[str | None, typer.Option("--contest", help="Only this contest.")]
YearOption = Annotated[int | None, typer.Option("--year", help="The edition's year.")]
EditionOption = Annotated[
    str | None,
    typer.Option("--edition", help="The edition: its year, or in a series its first day."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
LanguageOption = Annotated[
    Language | None, typer.Option("--language", help="By default, as the configuration says.")
]
WhyOption = Annotated[str, typer.Option("--why", help="The reason, for the record.")]
WhoOption = Annotated[str | None, typer.Option("--who", help="By default, your login name.")]

_JOURNAL_PRIORITIES = {"CRITICAL": 2, "ERROR": 3, "WARNING": 4, "INFO": 6}


class _Formatter(logging.Formatter):
    """Writes a line of the log for a terminal, or for journald, which adds the time itself."""

    def format(self, record: logging.LogRecord) -> str:
        """Return a line of the log, with its time or, under systemd, its priority."""
        message = in_judges_language(super().format(record))
        if "JOURNAL_STREAM" in os.environ:
            return f"<{_JOURNAL_PRIORITIES.get(record.levelname, 7)}>{message}"
        return f"{self.formatTime(record, '%Y-%m-%d %H:%M:%S')} {record.levelname} {message}"


def start_logging(level: int = logging.WARNING) -> None:
    """Send the log to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("robot").setLevel(level)


def open_robot(config: Path, language: str | None = None) -> "Robot":
    """Return the robot of this configuration. `language` is for what the command prints."""
    from robot.service.config import Config
    from robot.service.context import Robot

    start_logging()
    return Robot(Config(config), language=language)


class RulesAndWording(msgspec.Struct):
    """Holds the rules and wording of a command that can also run with no configuration."""

    catalog: Catalog
    language: str
    templates: Path | None = None
    served: dict[str, Contest] = {}
    with_pictures: set[str] = set()
    """The contests for whose diplomas pictures were saved at the desk."""
    config: Path | None = None

    def contest(self, name: str) -> Contest:
        return self.served.get(name.upper()) or self.catalog.get(name)


def open_rules_and_wording(
    config: Path | None, rules: Path | None, language: Language | None
) -> RulesAndWording:
    """Return the configuration's rules and wording, or with none the shipped ones."""
    if config is None:
        return RulesAndWording(Catalog(rules), language or locale_language())
    from robot.service.config import Config
    from robot.service.maintenance.contest_settings import serve_saved_versions

    loaded = Config(config)
    with_pictures = {saved.contest for saved in serve_saved_versions(loaded) if saved.pictures}
    catalog = Catalog(rules) if rules else loaded.catalog
    served = {} if rules else dict(loaded.contests)
    return RulesAndWording(
        catalog,
        language or loaded.settings.language,
        loaded.templates_dir,
        served,
        with_pictures,
        config,
    )


def has_local_config() -> bool:
    """Return True if the current folder has a robot.toml, and may be looked into."""
    return os.access(DEFAULT_CONFIG, os.F_OK)


def open_for_contest(
    name: str, config: Path | None, rules: Path | None, language: Language | None
) -> RulesAndWording:
    """Return the rules and wording for this contest, looking in ./robot.toml if it is unknown.

    A shipped contest keeps its shipped rules, so that a script gives one result in any folder.
    """
    setting = open_rules_and_wording(config, rules, language)
    if config or rules or not has_local_config():
        return setting
    try:
        chosen = setting.contest(name)
    except UsageError:
        return open_rules_and_wording(DEFAULT_CONFIG, None, language)
    with contextlib.suppress(UsageError, OSError):  # This run does not need the configuration.
        local = open_rules_and_wording(DEFAULT_CONFIG, None, language)
        if name.upper() == chosen.code and local.contest(name).rules != chosen.rules:
            note = Texts(local.language)(
                "cli.other-rules", contest=chosen.code, file=DEFAULT_CONFIG
            )
            print(note, file=sys.stderr)
    return setting


def asked_edition(year: int | None, edition: str | None) -> str:
    """Return what --year and --edition ask for: an edition's id, a year, or "" for neither."""
    if edition is None:
        return "" if year is None else f"{year:04}"
    if not EDITION_ID.fullmatch(edition):
        raise UsageError(english("bad-edition", text=edition))
    if year and year != year_of(edition):
        raise UsageError(english("edition-and-year", edition=edition, year=year))
    return edition


def served_contest(robot: "Robot", name: str) -> Contest:
    """Return the contest that --contest names. Raises UsageError if it is not switched on."""
    contests = robot.config.contests
    code = name.upper() if name.upper() in contests else robot.config.catalog.get(name).code
    if code not in contests:
        fix = english("not-served", contest=code)
        raise UsageError(f"{robot.config.path}: contests: {fix}")
    return contests[code]


def contest_code(robot: "Robot", name: str | None) -> str | None:
    """Return the code that --contest names, even of a contest that now has only old entries."""
    if name is None or name.upper() in robot.config.contests:
        return name and name.upper()
    stored = {code for code, _ in robot.store.entries.editions()}
    return name.upper() if name.upper() in stored else robot.config.catalog.get(name).code


def name_of_user(who: str | None) -> str:
    """Return the name for the record: that of --who, or else the login name."""
    try:
        return who or os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def send_queued(robot: "Robot") -> bool:
    """Send what a command has queued. If that fails, the service will."""
    robot.update_site()
    try:
        robot.sender.send()
    except (PassingError, UsageError) as error:
        print(robot.say("cli.mail-queued", error=robot.say.error(error)), file=sys.stderr)
        return False
    return True


def json_line(value: object) -> bytes:
    return msgspec.json.encode(value) + b"\n"


def print_json(value: object) -> None:
    sys.stdout.buffer.write(json_line(value))


def headers(say: Texts, columns: str) -> list[str]:
    """Return the titles of these columns, whose names are separated by spaces."""
    return [say(f"column.{name}") for name in columns.split()]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(*table_lines(header, rows), sep="\n")


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Yield plain aligned columns: nothing is cut to the terminal's width or read as markup."""
    cells = [list(header), *(["" if cell is None else str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
