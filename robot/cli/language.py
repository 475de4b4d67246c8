"""Which language a command speaks, and its errors in that language."""

import contextlib
import os
import re
import sys
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand

from robot.common.errors import UsageError
from robot.common.messages import english
from robot.reports.texts import LANGUAGES, Texts

DEFAULT_CONFIG = Path("robot.toml")

_LANGUAGE_KEY = re.compile(rb"""^\s*language\s*=\s*["'](ru|en)["']""", re.MULTILINE)

# Click's UsageError, which newer releases of Typer keep in a private module.
_ArgumentsError: Any = typer.BadParameter.__base__


class TranslatedCommand(TyperCommand):
    """Tells a mistake in its arguments in the judge's language."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Read the arguments, and give an error in the judge's language if it has words there."""
        try:
            return super().parse_args(ctx, args)
        except _ArgumentsError as error:
            message = error.format_message()
            if in_judges_language(message) == message:
                raise
            raise UsageError(f"{message}\n{english('see-help', command=self.name)}") from error


def locale_language() -> str:
    """Return "ru" under a Russian locale, and else "en"."""
    locale = os.environ.get("LC_ALL") or os.environ.get("LC_MESSAGES") or os.environ.get("LANG", "")
    return "ru" if locale.startswith("ru") else "en"


def in_judges_language(error: object) -> str:
    """Return an error's message in the language of the command that is running."""
    if sys.argv[1:2] == ["run"] and "--dry-run" not in sys.argv:
        return str(error)  # The service writes to the system's journal, which stays English.
    return _texts(sys.argv[2:]).error(error)


def _texts(arguments: list[str]) -> Texts:
    """Return a command's sentences, even if its arguments or its configuration are wrong."""
    import argparse

    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--language", nargs="?")
    parser.add_argument("--config", nargs="?", type=Path)
    given = parser.parse_known_args(arguments)[0]
    language = given.language if given.language in LANGUAGES else None
    return command_texts(language, given.config or DEFAULT_CONFIG)


def command_texts(language: str | None, path: Path = DEFAULT_CONFIG) -> Texts:
    """Return the sentences of this language, or the configuration's, or else the locale's."""
    from robot.service.config import Config

    with contextlib.suppress(UsageError, OSError):
        config = Config(path)
        return Texts(language or config.settings.language, config.templates_dir)
    with contextlib.suppress(OSError):
        if found := _LANGUAGE_KEY.search(path.read_bytes()):
            language = language or found[1].decode()
    return Texts(language or locale_language())
