"""The ledger: a row for every email in the watched folders, saying what became of it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal

import msgspec

from robot.store.database import Queries

RowState = Literal["wanted", "stored", "earlier"]
"""An earlier email came before `since`, and is left alone."""


class FolderState(msgspec.Struct, kw_only=True):
    """How a folder looked when all its emails were last listed."""

    name: str
    uidvalidity: int = 0
    uidnext: int = 0
    letters: int = 0
    """How many emails it held. The name is that of the column."""
    last_uid: int = 0
    witness: int = 0
    """The UID of the newest stored email."""
    seal: str = ""
    """The hash of that email's header. If it changes, UIDs were given out twice."""
    compared_at: datetime | None = None
    trouble: str = ""
    """Why the folder cannot be accounted for just now."""


class LedgerRow(msgspec.Struct, kw_only=True):
    """One email on the server, and whether it is stored."""

    folder: str
    uid: int
    received_at: datetime | None
    noticed_at: datetime
    state: RowState
    cause: str = ""
    """Why the server did not give it."""
    tries: int = 0
    retry_at: datetime | None = None


class Ledger(Queries):
    def folders(self) -> list[FolderState]:
        return self._db.select(FolderState, "SELECT * FROM folders ORDER BY name")

    def folder(self, name: str) -> FolderState:
        """Return a folder's state, which is empty for a new folder."""
        found = self._db.first(FolderState, "SELECT * FROM folders WHERE name = ?", name)
        return found or FolderState(name=name)

    def save(self, state: FolderState) -> None:
        """Store how far a folder has been read."""
        columns = msgspec.structs.asdict(state)
        self._db.run(
            f"INSERT INTO folders ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
            f" ON CONFLICT DO UPDATE SET {', '.join(f'{c} = excluded.{c}' for c in columns)}",
            *columns.values(),
        )

    def forget(self, folder: str) -> None:
        """Remove a folder and all its rows."""
        self._db.run("DELETE FROM folders WHERE name = ?", folder)

    def ask_for_comparison(self, folder: str) -> None:
        """Make the next poll compare the whole folder with the ledger."""
        self._db.run("UPDATE folders SET compared_at = NULL WHERE name = ?", folder)

    def dates(self, folder: str, first_uid: int = 0) -> dict[int, datetime | None]:
        """Return the time of receipt of each email, by UID."""
        sql = "SELECT uid, received_at FROM sightings WHERE folder = ? AND uid >= ?"
        rows = self._db.rows(sql, folder, first_uid)
        return {uid: datetime.fromisoformat(at) if at else None for uid, at in rows}

    def set_row(
        self, folder: str, uid: int, received: datetime | None, state: RowState, now: datetime
    ) -> None:
        """Add the row of an email, or replace it."""
        self._db.run(
            "INSERT OR REPLACE INTO sightings (folder, uid, received_at, noticed_at, state)"
            " VALUES (?, ?, ?, ?, ?)",
            *(folder, uid, received, now, state),
        )

    def remove_rows(self, folder: str, uids: Iterable[int]) -> None:
        for uid in uids:
            self._db.run("DELETE FROM sightings WHERE folder = ? AND uid = ?", folder, uid)

    def note_failure(self, folder: str, uid: int, cause: str, retry_at: datetime) -> None:
        """Record why the server did not give an email, and when to ask again."""
        self._db.run(
            "UPDATE sightings SET cause = ?, tries = tries + 1, retry_at = ?"
            " WHERE folder = ? AND uid = ?",
            *(cause, retry_at, folder, uid),
        )

    def wanted(self, folder: str | None = None) -> list[LedgerRow]:
        """Return the emails that are not stored yet."""
        sql = "SELECT * FROM sightings WHERE state = 'wanted' ORDER BY folder, uid"
        return [row for row in self._db.select(LedgerRow, sql) if folder in (None, row.folder)]

    def withheld(self) -> list[LedgerRow]:
        """Return the emails that the server was asked for and did not give."""
        return [row for row in self.wanted() if row.cause]

    def newest_stored(self, folder: str) -> int:
        """Return the highest UID among a folder's stored emails, or 0."""
        sql = (
            "SELECT max(uid) FROM sightings INDEXED BY sightings_by_state"
            " WHERE state = 'stored' AND folder = ?"
        )
        return int(self._db.value(sql, folder) or 0)
