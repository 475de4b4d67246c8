"""What organizers saved at the desk for each contest: rules, on or off, and pictures.

Each save adds a whole version and none is ever changed, so any save can be undone.
"""

import contextlib
import hashlib
import sqlite3
import tomllib
from datetime import datetime, timedelta

import msgspec

from robot.common.messages import english
from robot.store.data_folder import DataFolder, connect
from robot.store.database import Queries, StoreError, as_record

PICTURE_KINDS = ("logo", "background", "signature", "stamp")

# A draft lives only in the organizer's browser, where it may stay open for days.
_KEEP_UNSAVED_PICTURES = timedelta(days=7)

_IN_FORCE = (
    "SELECT * FROM contest_versions"
    " WHERE id IN (SELECT max(id) FROM contest_versions GROUP BY contest) ORDER BY id"
)


class ContestVersion(msgspec.Struct, frozen=True, kw_only=True):
    """A contest's settings. With the defaults, the configuration and the rules files decide."""

    id: int = 0
    contest: str
    at: datetime | None = None
    who: str = ""
    why: str = ""
    rules: str = ""
    """The whole rules file, or "" if the rules are those of the files."""
    base: str = ""
    """What the files gave when `rules` were saved, so that later changes to them can be told."""
    is_on: bool | None = None
    pictures: dict[str, str] = {}
    """The digest of each picture, by its kind."""

    def changes_to_results(self) -> list[object]:
        """Return what the desk has changed that results depend on. New dates are not among it."""
        rules, base = tomllib.loads(self.rules), tomllib.loads(self.base)
        keys = sorted((rules | base).keys() - {"editions", "examples"})
        changed = [(key, rules.get(key)) for key in keys if rules.get(key) != base.get(key)]
        return [*changed, *sorted(self.pictures.items())]


class ContestVersions(Queries):
    def add(self, version: ContestVersion) -> None:
        """Store a version, which becomes the one in force."""
        self._db.insert("contest_versions", version)

    def in_force(self) -> list[ContestVersion]:
        """Return the last version of each contest that has any."""
        return self._db.select(ContestVersion, _IN_FORCE)

    def latest(self, code: str) -> ContestVersion:
        """Return the contest's version in force, or an empty one if nothing was saved."""
        return next(iter(self.history(code, most=1)), ContestVersion(contest=code))

    def history(self, code: str, most: int = -1) -> list[ContestVersion]:
        """Return the contest's versions, the newest first."""
        sql = "SELECT * FROM contest_versions WHERE contest = ? ORDER BY id DESC LIMIT ?"
        return self._db.select(ContestVersion, sql, code, most)

    def add_picture(self, data: bytes, now: datetime) -> str:
        """Store a picture, and return the digest by which a version names it."""
        digest = hashlib.sha256(data).hexdigest()
        self._db.run("INSERT OR REPLACE INTO pictures VALUES (?, ?, ?)", digest, data, now)
        return digest

    def delete_unsaved_pictures(self, now: datetime) -> None:
        """Delete the pictures that were sent long ago, and that no version names."""
        self._db.run(
            "DELETE FROM pictures WHERE NOT EXISTS"
            " (SELECT 1 FROM contest_versions WHERE instr(contest_versions.pictures, digest))"
            " AND added_at < ?",
            now - _KEEP_UNSAVED_PICTURES,
        )

    def picture(self, digest: str) -> bytes:
        """Return a picture, or no bytes if there is none with that digest."""
        return self._db.value("SELECT data FROM pictures WHERE digest = ?", digest) or b""

    def pictures(self, code: str) -> dict[str, bytes]:
        """Return the contest's pictures as PNG or JPEG, by those of PICTURE_KINDS that are set."""
        return {kind: self.picture(digest) for kind, digest in self.latest(code).pictures.items()}


def read_versions_in_force(folder: DataFolder) -> list[ContestVersion]:
    """Return the versions in force without making or upgrading the database. Raises StoreError."""
    try:
        if not folder.has_database:
            return []
        with contextlib.closing(connect(folder.database)) as connection:
            connection.row_factory = sqlite3.Row
            if not connection.execute("PRAGMA table_info(contest_versions)").fetchall():
                return []
            return [as_record(row, ContestVersion) for row in connection.execute(_IN_FORCE)]
    except (sqlite3.Error, OSError) as error:
        message = english("unreadable-database", file=folder.database, reason=error)
        raise StoreError(message) from error
