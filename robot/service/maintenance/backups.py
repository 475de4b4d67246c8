"""The daily backups, and putting one back."""

import logging
import secrets
import shutil
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from robot.common.errors import UsageError
from robot.common.messages import english
from robot.service.config import Config
from robot.service.maintenance.contest_settings import rename_editions, serve_versions
from robot.service.results.of_earlier_releases import upgrade_results
from robot.store import DATABASE_FILE, DataFolder, LostDatabaseError, Store, StoreError
from robot.store.data_folder import atomic_write, copy_database, move_database
from robot.store.database import why_unusable

logger = logging.getLogger(__name__)

_KEPT = 5


def open_store(config: Config) -> Store:
    """Open the store, making or upgrading it if need be, and serve the contests saved in it.

    Raises LostDatabaseError.
    """
    store = open_existing_store(config) or Store(config.data_dir)
    serve_versions(config, store.contests.in_force())
    upgrade_results(store, config)
    rename_editions(store, config)
    return store


def open_existing_store(config: Config) -> Store | None:
    """Open the store if there is one. Raises LostDatabaseError, also if `data_dir` is gone."""
    folder = DataFolder(config.data_dir)
    if not folder.has_database and config.site_dir and _lists_entries(config.site_dir):
        what = english("database-but-site", folder=config.site_dir)
        raise LostDatabaseError(folder, what)
    return Store(config.data_dir) if folder.has_database or folder.was_in_use else None


def _lists_entries(site: Path) -> bool:
    """Return True if the site lists stored entries. A list with results may be of a folder."""
    lists = site.glob("*/received.html")
    return any(not page.with_name("results.html").exists() for page in lists)


def back_up_daily(store: Store, now: datetime) -> None:
    """Make today's backup if it is not made yet. Raises StoreError or OSError."""
    folder = store.database.folder
    if folder is None or folder.has_backup_of(now.date()):
        return
    try:
        with FileLock(folder.backups_lock):
            _add_daily(store, folder, now)
            for old in folder.daily_backups()[_KEPT:]:
                shutil.rmtree(old)
    except LostDatabaseError:
        raise
    except (StoreError, OSError) as error:
        store.state.set("backup-error", str(error))  # The watchdog raises an alarm for it.
        raise
    store.state.clear("backup-error")


def renew_backups(store: Store, folder: DataFolder, now: datetime) -> list[Path]:
    """Replace every backup in the data folder by one of the present. Return those left over."""
    with FileLock(folder.backups_lock):
        old = [path for path in folder.backups.iterdir() if path.is_dir()]
        try:
            fresh = _add_daily(store, folder, now)
        except (StoreError, OSError) as error:
            logger.error("No new backup could be made: %s", error)
            return old
        old = [path for path in old if path != fresh]
        for path in old:
            shutil.rmtree(path, ignore_errors=True)
    return [path for path in old if path.exists()]


def _add_daily(store: Store, folder: DataFolder, now: datetime) -> Path:
    """Make today's backup, and return its file. Raises StoreError if the disk lacks room."""
    # A backup must never be what fills the disk.
    if shutil.disk_usage(folder.path).free < 2 * folder.database.stat().st_size:
        raise StoreError(english("no-room-for-backup", folder=folder.backups))
    target = folder.next_daily_backup(now.date())
    store.database.back_up(target)
    return target


@dataclass(frozen=True)
class Restored:
    backup: Path | None
    replaced: Path | None
    """Where the database that was in place has been put."""
    passed_over: list[str]


def restore(folder: DataFolder, backup: Path | None, now: datetime, *, empty: bool) -> Restored:
    """Put back this backup, or the newest sound one, or none. Nothing is deleted."""
    passed_over: list[str] = []
    if not empty:
        backup = _first_sound(folder, backup, passed_over)
    folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        lock = FileLock(folder.service_lock).acquire(timeout=0)
    except Timeout as error:
        raise UsageError(english("robot-running", folder=folder.path)) from error
    aside = folder.backups / f"replaced_{now:%Y-%m-%d}_{secrets.token_hex(3)}"
    with lock, atomic_write(folder.database) as partial:
        if backup:
            copy_database(backup, partial)
            folder.take_rules_of(DataFolder(backup.parent))
        else:
            Store(None).database.copy_to(partial)
        moved = move_database(folder.path, aside)
    return Restored(backup and backup.parent, aside if moved else None, passed_over)


def _first_sound(folder: DataFolder, named: Path | None, flaws: list[str]) -> Path:
    """Return the first backup that can be used, and add to `flaws` why the others cannot."""
    for path in [named] if named else folder.known_backups():
        file = path / DATABASE_FILE if path.is_dir() else path
        if not (flaw := why_unusable(file)):
            return file
        flaws.append(english("unusable-backup", file=file, cause=flaw))
    raise UsageError(
        " ".join([*flaws, english("nothing-changed")]) if flaws else folder.how_to_restore()
    )
