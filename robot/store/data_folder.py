"""The data folder: the database's files, its backups, and the signs that it has been in use."""

import contextlib
import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from robot.common.messages import english

DATABASE_FILE = "robot.sqlite3"

_DAILY = re.compile(r"(\d+)_(\d{4}-\d\d-\d\d)")

_SUFFIXES = ("-wal", "-shm", "")


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.database = path / DATABASE_FILE
        self.backups = path / "backups"
        self.added_rules = path / "rules"
        self.service_lock = path / "service.lock"
        self.outbox_lock = path / "outbox.lock"
        self.backups_lock = path / "backups.lock"
        self.judging_lock = path / "judging.lock"
        self._list_of_copies = self.backups / "elsewhere.txt"

    @property
    def was_in_use(self) -> bool:
        """True if there is a file that is only ever made after the database."""
        return any(sign.exists() for sign in (self.backups, self.service_lock, self.outbox_lock))

    @property
    def has_database(self) -> bool:
        return self.database.is_file() and self.database.stat().st_size > 0

    def daily_backups(self) -> list[Path]:
        """Return the daily backups, newest first by their numbers, since a clock can be wrong."""
        found = (file.parent for file in self.backups.glob(f"*/{DATABASE_FILE}"))
        return sorted((f for f in found if _DAILY.fullmatch(f.name)), key=_number, reverse=True)

    def next_daily_backup(self, day: date) -> Path:
        last = max(map(_number, self.daily_backups()), default=0)
        return self.backups / f"{last + 1:04}_{day}"

    def has_backup_of(self, day: date) -> bool:
        return any(newest.name.endswith(f"_{day}") for newest in self.daily_backups()[:1])

    def copies_elsewhere(self) -> list[Path]:
        """Return the folders that `logrobot backup` wrote, the newest first; some may be gone."""
        if not self._list_of_copies.exists():
            return []
        lines = self._list_of_copies.read_text("utf-8", "surrogateescape").splitlines()
        return [Path(line) for line in dict.fromkeys(reversed(lines))]

    def note_copy(self, folder: Path) -> None:
        with self._list_of_copies.open("a", encoding="utf-8", errors="surrogateescape") as file:
            print(folder.resolve(), file=file)

    def known_backups(self) -> list[Path]:
        """Return the daily backups and the organizer's own, the newest first."""
        elsewhere = [f for f in self.copies_elsewhere() if (f / DATABASE_FILE).exists()]
        every = self.daily_backups() + elsewhere
        return sorted(every, key=lambda f: (f / DATABASE_FILE).stat().st_mtime, reverse=True)

    def take_rules_of(self, other: "DataFolder") -> None:
        """Copy the rules files that were added at the desk, overwriting none."""
        for file in other.added_rules.glob("*.toml"):
            if not (self.added_rules / file.name).exists():
                self.added_rules.mkdir(exist_ok=True)
                shutil.copy(file, self.added_rules)

    def how_to_restore(self) -> str:
        """Return a sentence on how to restore a lost database."""
        if backups := self.known_backups():
            return english("restore-newest", backup=backups[0])
        return english("restore-own", folder=self.backups)


def _number(backup: Path) -> int:
    return int(backup.name.partition("_")[0])


def copy_database(source: Path, target: Path) -> None:
    """Copy a database with what is still in its write-ahead log. Raises OSError."""
    try:
        with contextlib.closing(connect(source)) as connection:
            connection.execute("VACUUM INTO ?", [str(target)])
    except sqlite3.Error as error:
        raise OSError(english("not-copied", file=source, reason=error)) from error


def move_database(source: Path, target: Path) -> bool:
    """Move a database and its write-ahead log to another folder. Return False if there is none."""
    files = [file for end in _SUFFIXES if (file := source / f"{DATABASE_FILE}{end}").exists()]
    for file in files:
        target.mkdir(mode=0o700, parents=True, exist_ok=True)
        shutil.move(file, target)
    return bool(files)


def connect(file: Path, timeout: float = 5) -> sqlite3.Connection:
    """Open a database file. One that is gone is not made anew."""
    place = f"{file.absolute().as_uri()}?mode=rw"
    return sqlite3.connect(place, timeout=timeout, uri=True)


@contextlib.contextmanager
def atomic_write(target: Path) -> Iterator[Path]:
    """Yield a file to fill, which then takes the target's name, even across a power cut."""
    partial = target.with_name(f"{target.name}.partial")
    partial.unlink(missing_ok=True)
    partial.touch(mode=0o600)
    try:
        yield partial
        _flush(partial)
        partial.replace(target)
        _flush(target.parent)
    finally:
        partial.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    """Wait until a file or a folder is on the disk."""
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
