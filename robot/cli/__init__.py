"""The `logrobot` command.

`check`, `convert`, `contests` and `judge` are loaded without the other commands. The IMAP and SMTP
clients are slow to import, so only a command that is run may import them.
"""

import atexit
import gc
import io
import sys
from typing import Any

import typer

from robot.cli import check
from robot.cli.language import TranslatedCommand, in_judges_language
from robot.common.errors import PassingError, UsageError


def whole_app() -> typer.Typer:
    """Return the app with every command."""
    from robot.cli import (
        actions,
        backups,
        contests,
        emails,
        entries,
        erasing,
        results,
        service,
        setup,
    )

    return _build_app(
        {
            "Try it": [setup.demo, *check.COMMANDS, contests.contests],
            "Run it": [
                setup.init,
                setup.doctor,
                service.run,
                service.status,
                service.digest,
                service.desk_link,
            ],
            "Entries": [
                entries.entries,
                entries.missing,
                emails.show,
                entries.import_,
                entries.export,
                entries.rescore,
            ],
            "Act on an email": [emails.todo, emails.hidden, *actions.email_commands()],
            "Final results": [
                results.judge,
                actions.decide_command(),
                results.mail_results,
                contests.season,
            ],
            "Upkeep": [backups.backup, backups.restore, erasing.erase, setup.deploy_files],
        }
    )


def _build_app(panels: dict[str, list[Any]]) -> typer.Typer:
    """Return the command line, with its commands grouped into the panels of `--help`."""
    app = typer.Typer(
        callback=lambda: None,  # Or an app of one command would not take its name.
        help="An email log robot for amateur radio contests.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    for panel, commands in panels.items():
        for command in commands:
            name = command.__name__.strip("_").replace("_", "-")
            app.command(name, cls=TranslatedCommand, rich_help_panel=panel)(command)
    return app


def _app_for(command: list[str]) -> typer.Typer:
    """Return an app that has this command. A few start faster without the rest."""
    if command in (["check"], ["convert"]):
        return _build_app({"": check.COMMANDS})
    if command == ["contests"]:
        from robot.cli import contests

        return _build_app({"": [contests.contests]})
    if command == ["judge"]:
        from robot.cli import results

        return _build_app({"": [results.judge]})
    return whole_app()


def main() -> None:
    """Run the command, and print an error as one message with no traceback."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)  # Or Python spends a tenth of a second on garbage as it ends.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    app = _app_for(sys.argv[1:2])
    try:
        app(prog_name="logrobot")
    except (UsageError, PassingError, OSError) as error:
        print(in_judges_language(error), file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
