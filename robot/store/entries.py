"""Each station's current entry."""

from robot.store.database import Queries
from robot.store.records import Entry, Station

_SELECT = """
    SELECT entries.*, score, qsos, coalesce(receipt, id) AS receipt,
        received_at, filename, language, author
    FROM entries JOIN letters ON letters.id = letter_id
"""
_ONE = "entries.contest = ? AND entries.edition = ? AND entries.callsign = ?"


class Entries(Queries):
    """Which log counts for each station."""

    def set(self, station: Station, letter_id: int, category: str | None, sender: str) -> None:
        """Make this email's log the station's entry."""
        sql = "INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?)"
        self._db.run(sql, *station, letter_id, category, sender)

    def remove(self, station: Station) -> None:
        self._db.run(f"DELETE FROM entries WHERE {_ONE}", *station)

    def get(self, station: Station) -> Entry | None:
        return self._db.first(Entry, f"{_SELECT} WHERE {_ONE}", *station)

    def all(self, contest: str | None = None, edition: str = "") -> list[Entry]:
        """Return the entries, of one contest and of one edition or year if those are given."""
        return self._db.select(
            Entry,
            f"{_SELECT} WHERE entries.contest = coalesce(?, entries.contest)"
            " AND entries.edition LIKE ? || '%'"
            " ORDER BY entries.contest, entries.edition, entries.callsign",
            contest,
            edition,
        )

    def last_senders(self) -> dict[str, str]:
        """Return for each callsign the address of its last entry that has one."""
        sql = "SELECT callsign, sender FROM entries WHERE sender != '' ORDER BY letter_id"
        return {row["callsign"]: row["sender"] for row in self._db.rows(sql)}

    def editions(self) -> list[tuple[str, str]]:
        """Return the contest and id of each edition that has entries."""
        rows = self._db.run(
            "SELECT DISTINCT contest, edition FROM entries ORDER BY contest, edition"
        )
        return [(contest, edition) for contest, edition in rows]
