"""Counts and short lists for pages, which stay quick however many entries there are."""

from datetime import date, datetime

import msgspec

from robot.common.clock import year_of
from robot.logs.problems import Code
from robot.store.database import Queries
from robot.store.records import EmailRecord, Station


class EditionCount(msgspec.Struct):
    contest: str
    edition: str
    entries: int

    @property
    def year(self) -> int:
        return year_of(self.edition)


class ListedEntry(msgspec.Struct):
    """An entry, with nothing personal."""

    contest: str
    edition: str
    callsign: str
    category: str | None
    qsos: int
    score: int | None
    received_at: datetime

    @property
    def year(self) -> int:
        return year_of(self.edition)


_ENTRIES = "FROM entries JOIN letters ON letters.id = letter_id"
_LISTED = f"""
    SELECT entries.contest, entries.edition, entries.callsign, entries.category,
        qsos, score, received_at {_ENTRIES}
"""
_OF_EDITION = "WHERE entries.contest = ? AND entries.edition = ?"


class Overview(Queries):
    def editions(self) -> list[EditionCount]:
        """Return the count of entries in each edition, the latest first."""
        return self._db.select(
            EditionCount,
            "SELECT contest, edition, count(*) AS entries FROM entries"
            " GROUP BY contest, edition ORDER BY edition DESC, contest",
        )

    def latest_entries(self, most: int) -> list[ListedEntry]:
        return self._db.select(ListedEntry, f"{_LISTED} ORDER BY letter_id DESC LIMIT ?", most)

    def entries(self, contest: str, edition: str) -> list[ListedEntry]:
        sql = f"{_LISTED} {_OF_EDITION} ORDER BY score DESC, entries.callsign"
        return self._db.select(ListedEntry, sql, contest, edition)

    def entries_by_day(self, contest: str, edition: str) -> dict[date, int]:
        """Count the entries by the day, UTC, on which the log that counts was received."""
        sql = f"SELECT date(received_at), count(*) {_ENTRIES} {_OF_EDITION} GROUP BY 1 ORDER BY 1"
        return {
            date.fromisoformat(day): count for day, count in self._db.run(sql, contest, edition)
        }

    def search(self, callsign: str, address: str, most: int) -> list[EmailRecord]:
        """Return the emails with that part of either: an exact callsign first, then the latest.

        A station is also found by the callsign that a judge has corrected its own to.
        """
        return self._db.select(
            EmailRecord,
            "SELECT * FROM letters WHERE state != 'erased' AND (?1 != '' AND instr(callsign, ?1)"
            " OR id IN (SELECT letter_id FROM actions WHERE action = 'callsign' AND value = ?1)"
            " OR ?2 != '' AND instr(lower(sender || ' ' || author), lower(?2)))"
            " ORDER BY callsign != ?1, id DESC LIMIT ?3",
            *(callsign, address, most),
        )

    def latest_station(self, callsign: str, contest: str) -> Station | None:
        """Return where that callsign last sent a log; in any contest, if none is named."""
        rows = self._db.rows(
            "SELECT contest, edition, callsign FROM letters WHERE callsign = ?1 AND ?1 != ''"
            " AND ?2 IN ('', contest) AND log_digest != '' AND edition != ''"
            " ORDER BY received_at DESC, uid DESC, id DESC LIMIT 1",
            *(callsign, contest),
        )
        return Station(*rows[0]) if rows else None

    def strays(self, since: datetime) -> list[EmailRecord]:
        """Return the recent emails that the robot left to a person."""
        sql = "SELECT * FROM letters WHERE decided_at >= ? AND instr(problems, ?)"
        return self._db.select(EmailRecord, sql, since, f'"{Code.FOR_A_PERSON}"')

    def unconfirmed(self) -> tuple[int, int]:
        """Return how many uploads wait for their link, and their bytes."""
        sql = "SELECT count(*), total(size) FROM letters WHERE state = 'unconfirmed'"
        count, size = self._db.run(sql).fetchall()[0]
        return count, int(size)

    def mail_states(self, kind: str, contest: str, edition: str) -> dict[str, int]:
        """Count an edition's mail of one kind by its state."""
        rows = self._db.run(
            "SELECT outbox.state, count(*) FROM outbox JOIN letters ON letters.id = letter_id"
            " WHERE kind = ? AND contest = ? AND edition = ? GROUP BY 1",
            *(kind, contest, edition),
        )
        return {row[0]: row[1] for row in rows}
