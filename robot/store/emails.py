"""Emails received and logs imported: their bytes, and the fingerprints of their logs."""

import heapq
import json
import struct
from collections.abc import Collection, Iterable
from datetime import datetime

from robot.common.enums import Priority
from robot.logs.problems import Code
from robot.store.database import Queries
from robot.store.records import EmailRecord, Station

SCREENED_LOG = "(instr(problems, 'with-log') OR instr(problems, 'own-address'))"
"""The email holds a log, but looked like mail that must not be answered."""

# Logs that share over half their QSOs share one of their lowest twelve marks 99 times in 100,
# and as good as always if they share more.
_INDEXED = 12
_MOST_CANDIDATES = 5


class Emails(Queries):
    """The stored emails, uploads and imported files."""

    def add(self, record: EmailRecord, raw: bytes) -> bool:
        """Store an email and set its id; return False for one that was stored before."""
        if self._db.value("SELECT 1 FROM letters WHERE fingerprint = ?", record.fingerprint):
            return False
        record.id = self._db.insert("letters", record)
        self._db.run("INSERT INTO raw_letters VALUES (?, ?)", record.id, raw)
        return True

    def save(self, record: EmailRecord) -> None:
        self._db.update("letters", record)

    def keep_log(self, letter_id: int, data: bytes, worked: Iterable[str]) -> None:
        """Store the email's log file, and the callsigns worked in it."""
        self._db.run("INSERT OR REPLACE INTO log_files VALUES (?, ?)", letter_id, data)
        self._db.run("INSERT OR REPLACE INTO worked VALUES (?, ?)", letter_id, " ".join(worked))

    def raw(self, letter_id: int) -> bytes:
        """Return the bytes as they came."""
        return self._db.value("SELECT data FROM raw_letters WHERE letter_id = ?", letter_id) or b""

    def log(self, letter_id: int) -> bytes:
        """Return the bytes of the email's log file."""
        return self._db.value("SELECT data FROM log_files WHERE letter_id = ?", letter_id) or b""

    def worked(self, letter_id: int) -> list[str]:
        """Return the callsigns worked in the email's log."""
        calls = self._db.value("SELECT callsigns FROM worked WHERE letter_id = ?", letter_id)
        return str(calls or "").split()

    def forget_worked(self, station: Station) -> None:
        """Take a callsign off the lists of those worked in its edition. The logs do not change."""
        self._db.run(
            "UPDATE worked SET callsigns = trim(replace(' ' || callsigns || ' ', ?3, ' '))"
            " WHERE letter_id IN (SELECT id FROM letters WHERE contest = ?1 AND edition = ?2)"
            " AND instr(' ' || callsigns || ' ', ?3)",
            *(station.contest, station.edition, f" {station.callsign} "),
        )

    def keep_fingerprint(self, letter_id: int, qsos: Collection[int], people: int) -> None:
        """Store a log's fingerprint: a hash for each QSO, and one for its people."""
        packed = struct.pack(f"<{len(qsos)}I", *qsos)
        self._db.run("INSERT OR REPLACE INTO log_marks VALUES (?, ?, ?)", letter_id, people, packed)
        self._db.run("DELETE FROM lowest_marks WHERE letter_id = ?", letter_id)
        self._db.run(
            "INSERT INTO lowest_marks SELECT value, ? FROM json_each(?)", letter_id, _lowest(qsos)
        )

    def fingerprint(self, letter_id: int) -> tuple[frozenset[int], int] | None:
        """Return a log's fingerprint, or None for a log that an earlier release stored."""
        sql = "SELECT qsos, people FROM log_marks WHERE letter_id = ?"
        for packed, people in self._db.run(sql, letter_id).fetchall():
            return frozenset(struct.unpack(f"<{len(packed) // 4}I", packed)), people
        return None

    def entries_with_qsos(self, station: Station, qsos: Collection[int]) -> list[int]:
        """Return the emails of the edition's other entries that may have the same QSOs."""
        rows = self._db.run(
            "SELECT letter_id FROM lowest_marks CROSS JOIN entries USING (letter_id)"
            " WHERE mark IN (SELECT value FROM json_each(?))"
            " AND contest = ? AND edition = ? AND callsign != ?"
            " GROUP BY letter_id ORDER BY count(*) DESC, letter_id LIMIT ?",
            *(_lowest(qsos), *station, _MOST_CANDIDATES),
        )
        return [row[0] for row in rows]

    def get(self, letter_id: int) -> EmailRecord | None:
        """Return the email with this number, or None if there is none or it was erased."""
        fits_sqlite = abs(letter_id) < 2**62
        found = self._where("id = ? AND state != 'erased'", letter_id) if fits_sqlite else []
        return next(iter(found), None)

    def last_number(self) -> int:
        return int(self._db.value("SELECT max(id) FROM letters") or 0)

    def new(self, limit: int) -> list[EmailRecord]:
        """Return the oldest emails that are not read yet."""
        return self._where("state = 'new'", limit=limit)

    def unconfirmed(self) -> list[EmailRecord]:
        """Return the uploads whose link is not confirmed yet."""
        return self._where("state = 'unconfirmed'")

    def of_station(self, station: Station) -> list[EmailRecord]:
        """Return the emails that bring a log of this station."""
        return self._where(
            "contest = ? AND edition = ? AND callsign = ? AND log_digest != ''", *station
        )

    def attempts(self, contest: str, edition: str) -> list[EmailRecord]:
        """Return the logs that are no entries, readable or not, which may be of this edition."""
        return self._where(
            "contest IN (?, '') AND edition IN (?, '') AND callsign != ''"
            " AND (log_digest != '' OR verdict = 'rejected' OR state = 'unconfirmed')"
            " AND id NOT IN (SELECT letter_id FROM entries)",
            *(contest, edition),
        )

    def of_callsign(self, callsign: str) -> list[EmailRecord]:
        return self._where("callsign = ?", callsign)

    def open_messages(self, station: Station) -> list[EmailRecord]:
        """Return the station's messages about an edition that still wait for a judge."""
        condition = "contest = ? AND edition = ? AND callsign = ?"
        return [record for record in self._where(condition, *station) if record.has_open_message]

    def with_log_of(self, callsign: str) -> list[EmailRecord]:
        """Return the station's emails, and those that bring its log among others."""
        found = self._where("callsign = ? OR problems LIKE '%multiple-logs%'", callsign)
        return [record for record in found if callsign in record.owners]

    def corrected_to(self, callsign: str) -> list[EmailRecord]:
        """Return the entries that a judge gave this callsign."""
        corrected = "SELECT letter_id FROM actions WHERE action = 'callsign' AND value = ?"
        return self._where(f"id IN ({corrected})", callsign)

    def of_sender(self, address: str) -> list[EmailRecord]:
        return self._where("sender = ? COLLATE NOCASE", address)

    def from_address(self, address: str) -> list[EmailRecord]:
        """Return the emails that have this address as `From` or as `Reply-To`."""
        return self._where("sender = ?1 COLLATE NOCASE OR author = ?1 COLLATE NOCASE", address)

    def has_log_from(self, address: str) -> bool:
        """Return True if the address has sent a log, or tried to."""
        sql = (
            "SELECT 1 FROM letters WHERE (sender = ?1 COLLATE NOCASE OR author = ?1 COLLATE NOCASE)"
            " AND (log_digest != '' OR verdict = 'rejected' OR state = 'unconfirmed') LIMIT 1"
        )
        return bool(address and self._db.value(sql, address))

    def entries_from(
        self, address: str, contest: str, edition: str, most: int
    ) -> list[EmailRecord]:
        """Return the sender's latest entries in an edition."""
        return self._where(
            "id IN (SELECT id FROM letters INDEXED BY letters_by_sender"
            " WHERE sender = ? COLLATE NOCASE AND contest = ? AND edition = ?"
            " AND EXISTS (SELECT 1 FROM entries WHERE letter_id = id) ORDER BY id DESC LIMIT ?)",
            *(address, contest, edition, most),
        )

    def entries_with(self, codes: Iterable[Code], since: datetime) -> list[EmailRecord]:
        """Return the entries stored since then, and not dismissed, that have such a problem."""
        has_one = " OR ".join(f'instr(problems, \'"code":"{code}"\')' for code in codes)
        return self._where(
            f"id IN (SELECT letter_id FROM entries) AND stored_at > ? AND NOT dismissed"
            f" AND ({has_one})",
            since,
        )

    def of_contest(self, code: str) -> list[EmailRecord]:
        return self._where("contest = ?", code)

    def decided_since(self, moment: datetime) -> list[EmailRecord]:
        return self._where("decided_at >= ?", moment)

    def unresolved(self) -> list[EmailRecord]:
        """Return what may be a log but is not accepted, and that no judge has dealt with."""
        return self._where(
            "NOT dismissed AND (state = 'set-aside'"
            " OR ruling IN ('', 'deny') AND verdict IN ('held', 'late', 'rejected')"
            " OR ruling = '' AND verdict IN ('manual', 'ignored') AND ("
            f"  instr(problems, 'no-edition') OR {SCREENED_LOG}))"
        )

    def waiting_for_a_person(self) -> list[EmailRecord]:
        """Return the messages but thank-you notes, and the logs that got no answer."""
        messages = self._where("priority > 0 AND NOT dismissed AND priority > ?", Priority.THANKS)
        logs = self._where(
            "verdict IN ('manual', 'ignored') AND NOT dismissed AND priority <= ? AND ("
            f" instr(problems, 'no-edition') OR ruling = '' AND {SCREENED_LOG}"
            " AND NOT EXISTS (SELECT 1 FROM letters AS later"
            "  WHERE later.sender = letters.sender COLLATE NOCASE AND later.sender != ''"
            "  AND later.received_at > letters.received_at AND later.log_digest != ''))",
            Priority.THANKS,
        )
        return sorted([*messages, *logs], key=lambda record: record.received_at)

    def thank_you_notes(self) -> list[EmailRecord]:
        # SQLite uses the index only where its condition is repeated.
        return self._where("priority > 0 AND NOT dismissed AND priority = ?", Priority.THANKS)

    def hidden(self) -> list[EmailRecord]:
        """Return the automatic mail and the junk that the judges are not shown."""
        return self._where(
            f"verdict = 'ignored' AND (dismissed OR priority <= 0 AND NOT {SCREENED_LOG})"
        )

    def of_unknown_priority(self) -> list[EmailRecord]:
        """Return the emails whose message an earlier release may have hidden."""
        return self._where("priority = ?", Priority.UNKNOWN)

    def unanswered(self) -> list[EmailRecord]:
        """Return the emails that are unread, set aside, or whose reply is still queued."""
        return self._where(
            "state = 'new' OR state = 'set-aside' AND NOT dismissed OR id IN ("
            " SELECT letter_id FROM outbox WHERE kind = 'reply' AND state = 'queued')"
        )

    def without_address(self) -> list[EmailRecord]:
        """Return the accepted emails that gave no address to answer."""
        return self._where(
            "sender = '' AND source = 'mail' AND verdict = 'accepted' AND NOT dismissed"
        )

    def erase(self, record: EmailRecord) -> None:
        """Forget all of an email but its fingerprint, which keeps it from being answered anew."""
        for table in (
            "raw_letters",
            "log_files",
            "worked",
            "log_marks",
            "lowest_marks",
            "entries",
            "entry_links",
            "outbox",
            "tokens",
            "actions",
        ):
            self._db.run(f"DELETE FROM {table} WHERE letter_id = ?", record.id)
        self.save(
            EmailRecord(
                id=record.id,
                fingerprint=record.fingerprint,
                received_at=record.received_at,
                stored_at=record.stored_at,
                state="erased",
            )
        )

    def forget_address(self, record: EmailRecord, address: str) -> None:
        """Forget that this address was asked about another's email, and that it answered."""
        to_them = "WHERE letter_id = ? AND recipient = ? COLLATE NOCASE"
        for sql in (
            f"DELETE FROM raw_mail WHERE mail_id IN (SELECT id FROM outbox {to_them})",
            # The row stays, since the next reply's Message-ID is made from the count of rows.
            f"UPDATE outbox SET recipient = '—', error = '', state = 'handled' {to_them}",
            "DELETE FROM tokens WHERE letter_id = ? AND holder = ? COLLATE NOCASE",
            "DELETE FROM entry_links WHERE letter_id = ? AND holder = ? COLLATE NOCASE",
            "UPDATE actions SET who = '—', why = '' WHERE letter_id = ? AND who = ? COLLATE NOCASE",
        ):
            self._db.run(sql, record.id, address)

    def _where(self, condition: str, *values: object, limit: int = -1) -> list[EmailRecord]:
        """Return the records that meet an SQL condition, in order of receipt."""
        sql = f"SELECT * FROM letters WHERE {condition} ORDER BY received_at, uid, id LIMIT {limit}"
        return self._db.select(EmailRecord, sql, *values)


def _lowest(qsos: Collection[int]) -> str:
    """Return the lowest few hashes as JSON. Only those are indexed."""
    return json.dumps(heapq.nsmallest(_INDEXED, qsos))
