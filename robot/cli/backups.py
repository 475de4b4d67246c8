"""The commands `backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer
from filelock import FileLock

from robot.cli import shared
from robot.cli.language import command_texts
from robot.common.clock import system_clock
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.service.config import Config
from robot.service.maintenance import backups
from robot.store import DataFolder, Store


def backup(
    folder: Annotated[Path, typer.Argument(help="A new folder; it can serve as data_dir.")],
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
    language: shared.LanguageOption = None,
) -> None:
    """Make a consistent copy of all data, even while the service runs."""
    robot = shared.open_robot(config, language)
    data = DataFolder(robot.config.data_dir)
    with FileLock(data.backups_lock):  # An `erase` meanwhile waits for it, and names this copy.
        print(robot.say("cli.wrote", file=robot.store.database.back_up(folder)))
        data.note_copy(folder)


def restore(
    folder: Annotated[
        Path | None, typer.Argument(help="A backup; by default, the newest that is sound.")
    ] = None,
    empty: Annotated[
        bool, typer.Option("--empty", help="With no backup, start again with no data.")
    ] = False,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
    language: shared.LanguageOption = None,
) -> None:
    """Put a backup in the database's place. Stop the service first."""
    if folder and empty:
        raise UsageError(english("backup-or-empty"))
    data, say = DataFolder(Config(config).data_dir), command_texts(language, config)
    done = backups.restore(data, folder, system_clock(), empty=empty)
    for flaw in done.passed_over:
        print(say.error(flaw))
    if done.replaced:
        print(say("restore.kept", folder=done.replaced))
    if done.backup:
        read = Store(data.path).state.get_time("last-read")
        print(say("restore.restored", folder=done.backup))
        if read:
            print(say("restore.lacks", time=f"{read:%Y-%m-%d %H:%M}"))
        print(say("restore.next"))
    else:
        print(say("restore.empty"))
