"""The SQLite file: connections, transactions, migrations, and what can be wrong with it."""

import atexit
import contextlib
import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Iterator
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from robot.common.errors import PassingError, UsageError
from robot.common.messages import english
from robot.store.data_folder import DATABASE_FILE, DataFolder, atomic_write, connect

_STEPS = Path(__file__).with_name("steps").glob("*.sql")
MIGRATIONS: tuple[str, ...] = tuple(
    path.read_text("utf-8") for path in sorted(_STEPS, key=lambda p: int(p.name.split("-")[0]))
)
"""The schema's history. A released step is never edited: a change is a new file in `steps/`."""

_JSON_COLUMNS = frozenset(("problems", "remarks", "doubts", "lost", "pictures"))
_SYNCHRONOUS = "FULL"  # A commit outlasts a power cut.
_WAIT_SECONDS = 60
_WRITE_SECONDS = 0.1
_PAUSE_SECONDS = 0.12  # Longer than SQLite's longest sleep between two tries.

T = TypeVar("T", bound=msgspec.Struct)


class StoreError(PassingError):
    """The database cannot be used just now, as on a full disk. Nothing half-done was kept."""


class LostDatabaseError(StoreError, UsageError):
    """The database is gone or damaged. Trying again cannot help, and going on would do harm."""

    def __init__(self, folder: DataFolder, what: str) -> None:
        super().__init__(f"{folder.database}: {what}. {folder.how_to_restore()}")


def _explain(error: sqlite3.Error, folder: DataFolder | None) -> StoreError:
    """Turn an SQLite error into ours, which says what to do about it."""
    if folder is None:
        return StoreError(english("database", reason=error))
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return LostDatabaseError(folder, english("database-damaged", reason=error))
    if code == sqlite3.SQLITE_CANTOPEN and not folder.database.exists():
        return LostDatabaseError(folder, english("database-missing"))
    fixes = {
        sqlite3.SQLITE_FULL: english("free-room"),
        sqlite3.SQLITE_IOERR: english("check-disk"),
        sqlite3.SQLITE_READONLY: english("run-as-owner"),
        sqlite3.SQLITE_CANTOPEN: english("run-as-owner"),
    }
    return StoreError(f"{folder.database}: {error}. {fixes.get(code, '')}".strip())


def _column(value: object) -> object:
    """Return a value as it is stored. A time is UTC text to the second, so that it sorts."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="seconds")
    if isinstance(value, date):
        return value.isoformat()
    return msgspec.json.encode(value).decode() if isinstance(value, list | dict) else value


def as_record(row: sqlite3.Row, record: type[T]) -> T:
    """Return a row as a record whose fields are named as the columns are."""
    columns = dict(row)
    for name in _JSON_COLUMNS.intersection(columns):
        columns[name] = msgspec.json.decode(columns[name])
    return msgspec.convert(columns, record, strict=False)


def why_unusable(file: Path) -> str:
    """Return why this file cannot serve as the database, or "" if it can."""
    if not file.is_file():
        return english("no-such-file")
    try:
        with contextlib.closing(connect(file)) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.Error as error:
        return str(error)
    if not 0 < version <= len(MIGRATIONS):
        return english("newer-backup" if version else "foreign-database")
    return "" if verdict == "ok" else " ".join(verdict.split())


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """Switch WAL on, trying again: when two processes meet here, SQLite does not wait."""
    give_up = time.monotonic() + _WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                raise
            time.sleep(0.01)


def _close_at_exit(reference: "weakref.ref[Database]") -> None:
    if database := reference():
        database.close()


class Database:
    def __init__(self, folder: Path | None) -> None:
        self.folder = DataFolder(folder) if folder else None
        self.path = self.folder.database if self.folder else None
        self._local = threading.local()
        # SQLite makes a waiting writer sleep and retry; a lock hands over at once.
        self._writer = threading.RLock()
        self._loss: LostDatabaseError | None = None
        self.pauses_between_writes = False
        """Set it for a long job in a process of its own, to let the service write too.

        SQLite keeps no queue: a waiting writer gets in only if the file is free when it next tries.
        """
        self._seconds_written = 0.0
        if self.folder:
            self._open_in(self.folder)
        else:
            self._migrate()

    def run(self, sql: str, *values: object) -> sqlite3.Cursor:
        """Run one SQL statement. Raises StoreError."""
        try:
            return self._connection.execute(sql, [_column(value) for value in values])
        except sqlite3.Error as error:
            raise self._failure(error) from error

    def rows(self, sql: str, *values: object) -> list[sqlite3.Row]:
        """Return all rows of a query. Damage may show only when a later row is read."""
        try:
            return self.run(sql, *values).fetchall()
        except sqlite3.Error as error:
            raise self._failure(error) from error

    def value(self, sql: str, *values: object) -> Any:
        """Return the first column of the first row, or None."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def select(self, record: type[T], sql: str, *values: object) -> list[T]:
        """Return the rows as records."""
        return [as_record(row, record) for row in self.rows(sql, *values)]

    def first(self, record: type[T], sql: str, *values: object) -> T | None:
        """Return the first row as a record, or None."""
        return next(iter(self.select(record, sql, *values)), None)

    def insert(self, table: str, record: msgspec.Struct, **more_columns: object) -> int:
        """Add the record as a row, and return its id."""
        row = msgspec.structs.asdict(record) | more_columns
        row.pop("id", None)
        sql = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
        return self.run(sql, *row.values()).lastrowid or 0

    def update(self, table: str, record: msgspec.Struct) -> None:
        """Write all of a record's fields to the row with its id."""
        row = msgspec.structs.asdict(record)
        key = row.pop("id")
        self.run(f"UPDATE {table} SET {' = ?, '.join(row)} = ? WHERE id = ?", *row.values(), key)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all or nothing. One inside another is undone alone."""
        with self._writer:
            nested, began = self._connection.in_transaction, time.monotonic()
            self.run("SAVEPOINT inner" if nested else "BEGIN IMMEDIATE")
            try:
                yield
                self.run("RELEASE inner" if nested else "COMMIT")
            except BaseException:
                # On a full disk SQLite has rolled back by itself.
                if self._connection.in_transaction:
                    self.run("ROLLBACK TO inner" if nested else "ROLLBACK")
                    if nested:
                        self.run("RELEASE inner")
                raise
        if self.pauses_between_writes and not nested:
            self._seconds_written += time.monotonic() - began
            if self._seconds_written >= _WRITE_SECONDS:
                time.sleep(_PAUSE_SECONDS)
                self._seconds_written = 0.0

    def check_in_place(self) -> None:
        """Raise LostDatabaseError if the file was deleted or replaced, which SQLite ignores."""
        if self._loss:
            raise self._loss
        if folder := self.folder:
            if not folder.has_database:
                raise LostDatabaseError(folder, english("database-empty"))
            if not os.path.samestat(folder.database.stat(), self._file):
                raise LostDatabaseError(folder, english("database-replaced"))

    def check_whole(self) -> None:
        """Read every page. Raises LostDatabaseError."""
        self.check_in_place()
        if self.folder and (verdict := self.value("PRAGMA quick_check(1)")) != "ok":
            what = english("database-damaged", reason=" ".join(verdict.split()))
            self._loss = LostDatabaseError(self.folder, what)
            raise self._loss

    def back_up(self, folder: Path) -> Path:
        """Copy one consistent state into a folder that can then serve as `data_dir`."""
        target = folder / DATABASE_FILE
        if target.exists():
            raise UsageError(english("backup-exists", file=target))
        self.check_whole()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if self.folder:
            DataFolder(folder).take_rules_of(self.folder)
        with atomic_write(target) as partial:
            self.copy_to(partial)
        return target

    def copy_to(self, empty_file: Path) -> None:
        self.run("VACUUM INTO ?", str(empty_file))

    def scrub(self) -> bool:
        """Rewrite the file, so that deleted data is really gone; False if a reader keeps it."""
        self.run("VACUUM")
        return not self.value("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        """Close this thread's connection, leaving all data in the database file itself."""
        if hasattr(self._local, "connection"):
            with contextlib.suppress(sqlite3.Error):
                self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
            self._connection.close()
            del self._local.connection

    def _open_in(self, folder: DataFolder) -> None:
        """Create or migrate the folder's database. Refuse if one that was in use is lost."""
        try:
            was_in_use = folder.was_in_use
            if was_in_use and not folder.has_database:
                raise LostDatabaseError(folder, english("database-empty"))
            # Entrants are children: their emails are for this account alone.
            folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not folder.database.exists():
                folder.database.touch(mode=0o600)
            self._file = folder.database.stat()
            if was_in_use and not self.value("PRAGMA user_version"):
                raise LostDatabaseError(folder, english("database-lost"))
            self._migrate()
            folder.backups.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            message = english("data-dir", folder=folder.path, reason=error.strerror)
            raise UsageError(message) from error
        atexit.register(_close_at_exit, weakref.ref(self))

    @property
    def _connection(self) -> sqlite3.Connection:
        """This thread's connection, which is opened at first use."""
        connection: sqlite3.Connection | None = getattr(self._local, "connection", None)
        if connection is None:
            try:
                path = self.path
                connection = connect(path, _WAIT_SECONDS) if path else sqlite3.connect(":memory:")
                connection.isolation_level = None
                connection.row_factory = sqlite3.Row
                _use_write_ahead_log(connection)
                connection.execute(f"PRAGMA synchronous = {_SYNCHRONOUS}")
                connection.execute("PRAGMA foreign_keys = ON")
            except sqlite3.Error as error:
                raise self._failure(error) from error
            self._local.connection = connection
        return connection

    def _failure(self, error: sqlite3.Error) -> StoreError:
        failure = _explain(error, self.folder)
        if isinstance(failure, LostDatabaseError):
            self._loss = failure
        return failure

    def _migrate(self) -> None:
        """Run the steps that the database lacks. Raises UsageError if a newer release made it."""
        if self.value("PRAGMA user_version") == len(MIGRATIONS):
            return
        with self.transaction():
            version = self.value("PRAGMA user_version")
            if version > len(MIGRATIONS):
                raise UsageError(english("newer-release", file=self.path))
            for step in MIGRATIONS[version:]:
                for statement in step.split(";"):
                    self.run(statement)
            self.run(f"PRAGMA user_version = {len(MIGRATIONS)}")


class Queries:
    """The base of each class that holds the SQL for one part of the database."""

    def __init__(self, database: Database) -> None:
        self._db = database
