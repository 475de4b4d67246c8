"""The commands `backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer
from filelock import FileLock

from robot.cli import shared
from robot.common.clock import system_clock
from robot.common.errors import UsageError
from robot.service.config import Config
from robot.service.maintenance import backups
from robot.store import DataFolder, Store


def backup(
    folder: Annotated[Path, typer.Argument(help="A new folder; it can serve as data_dir.")],
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Make a consistent copy of all data, even while the service runs."""
    robot = shared.open_robot(config)
    data = DataFolder(robot.config.data_dir)
    with FileLock(data.backups_lock):  # An `erase` meanwhile waits for it, and names this copy.
        print(f"Wrote {robot.store.database.back_up(folder)}")
        data.note_copy(folder)


def restore(
    folder: Annotated[
        Path | None, typer.Argument(help="A backup; by default, the newest that is sound.")
    ] = None,
    empty: Annotated[
        bool, typer.Option("--empty", help="With no backup, start again with no data.")
    ] = False,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Put a backup in the database's place. Stop the service first."""
    if folder and empty:
        raise UsageError("Name a backup or give --empty, not both.")
    data = DataFolder(Config(config).data_dir)
    done = backups.restore(data, folder, system_clock(), empty=empty)
    for flaw in done.passed_over:
        print(flaw)
    if done.replaced:
        print(f"What was there is kept in {done.replaced}.")
    if done.backup:
        read = Store(data.path).state.get_time("last-read")
        print(f"Restored {done.backup}.")
        if read:
            print(f"It lacks the emails that came after {read:%Y-%m-%d %H:%M} UTC.")
        print("If any have been moved or deleted in the mailbox, put them back in the inbox.")
        print("Then start the robot: it reads and answers them again.")
        print("What judges did, imported or erased after the backup must be done again.")
    else:
        print("The database is empty. Set since to the first day whose emails are to be read.")
