"""The store of results: each judging of an edition, with its stations' results and its files.

The command and the desk both save here. The web, the mailing, `erase` and `backup` read from here,
and a results folder is only an export.
"""

import contextlib
import hashlib
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

import msgspec
from filelock import FileLock

from robot.common.clock import year_of
from robot.common.errors import PassingError
from robot.common.messages import english
from robot.store.database import Queries
from robot.store.records import Entry, Station

FilePart = tuple[str, bytes]
"""A file's name and bytes. A large file comes as several parts in a row, with the same name."""

ERASED = "—"
"""Stands for the callsign of an erased station, so that the others' places still add up."""

# The mail waits for each transaction, so a judging is written and deleted in many short ones.
_ROWS_A_COMMIT = 250
_BYTES_A_COMMIT = 1 << 20


@dataclass(frozen=True)
class Stage:
    """Whether results are preliminary or final."""

    preliminary: bool = False
    protests_until: date | None = None
    """The last day, UTC."""


class TablePlace(msgspec.Struct, kw_only=True, omit_defaults=True):
    """A station's place, or its team's, in a table beside that of its category."""

    standing: str
    table: str
    """The standing's name and what sets the table apart, such as "continents EU"."""
    number: int
    """The table's position among those of the judging."""
    title: dict[str, str]
    """By language, as `team_name` is."""
    place: int
    count: int
    """How many stations or teams the table has."""
    score: int
    worth: int
    """What the station adds to `score`: its own score, or with `by_places` its place."""
    by_places: bool = False
    team: str = ""
    team_name: dict[str, str] = {}


# Without the defaults, a judging with no other standings has the digest that it always had.
class StationResult(msgspec.Struct, omit_defaults=True):
    """One station's row in the results. It may be published, so it holds nothing personal."""

    callsign: str
    entered_as: str
    """The log's own callsign, before any correction by the judges."""
    category: str | None
    place: int | None
    qsos: int
    confirmed: int
    claimed: int | None
    score: int
    disqualified: bool
    awards: dict[str, list[str]]
    """By language."""
    not_qualified: bool = False
    """Whether it lost its place by a condition of the rules."""
    among: str = ""
    """The table in which `place` was taken, if the rules rank its category in parts."""
    among_title: dict[str, str] = {}
    other_places: list[TablePlace] = []


class Doubt(msgspec.Struct):
    """Something about one log that the judges should look at."""

    entered_as: str
    sentence: str
    clock_minutes: str = ""
    """The correction that would settle it, if it is about a clock."""
    offers: dict[str, str] = {}
    """Other decisions that would settle it, each with a value to suggest."""


class StoredJudging(msgspec.Struct, kw_only=True):
    """One judging of one edition."""

    id: int = 0
    contest: str
    edition: str
    source: Literal["entries", "folder", "upgrade"] = "entries"
    """Only a judging of the stored entries has files. The others are stored to be published."""
    state: Literal["saving", "whole", "replaced"] = "saving"
    """Of a replaced judging only this record is left."""
    at: datetime
    who: str = ""
    basis: str = ""
    """A hash of the entries and decisions that were judged."""
    preliminary: bool = False
    protests_until: date | None = None
    digest: str = ""
    """Two judgings that tell the entrants the same have the same digest."""
    remarks: list[str] = []
    """What was left out, and why."""
    doubts: list[Doubt] = []
    lost: dict[str, int] = {}
    """The number of QSOs lost, by status."""
    exported_to: str = ""
    published_at: datetime | None = None
    mailed_at: datetime | None = None
    is_public: bool = False
    is_last_mailed: bool = False

    @property
    def year(self) -> int:
        return year_of(self.edition)

    @property
    def has_erasures(self) -> bool:
        """Whether `erase` has taken a station out of it, and with that its basis."""
        return self.source == "entries" and not self.basis

    @property
    def stage(self) -> Stage:
        return Stage(self.preliminary, self.protests_until)


_PLACES = msgspec.json.Decoder(list[TablePlace])


class StoredResults(Queries):
    def judging_lock(self) -> contextlib.AbstractContextManager[object]:
        """Return a lock to hold around `save`. It makes a second judging wait for the first."""
        folder = self._db.folder
        return FileLock(folder.judging_lock) if folder else contextlib.nullcontext()

    def save(
        self,
        judging: StoredJudging,
        results: Sequence[StationResult],
        files: Iterable[FilePart] = (),
        check: Callable[[], None] = lambda: None,
    ) -> None:
        """Store a judging, and remove those that it replaces. It counts only when it is whole.

        `check` is called in each transaction. If it raises, nothing of the judging is kept.
        """

        @contextlib.contextmanager
        def checked_transaction() -> Iterator[None]:
            with self._db.transaction():
                check()
                yield

        told = (judging.basis, judging.preliminary, judging.protests_until, results)
        judging.digest = hashlib.sha256(msgspec.json.encode(told)).hexdigest()
        try:
            with checked_transaction():
                judging.id = self._db.insert("judgings", judging)
            for start in range(0, len(results), _ROWS_A_COMMIT):
                with checked_transaction():
                    for result in results[start : start + _ROWS_A_COMMIT]:
                        self._db.insert("station_results", result, judging_id=judging.id)
            for batch in _zipped_batches(files):
                with checked_transaction():
                    for name, zipped in batch:
                        sql = "INSERT INTO result_files VALUES (NULL, ?, ?, ?)"
                        self._db.run(sql, judging.id, name, zipped)
            with checked_transaction():
                judging.state = "whole"
                self.update(judging)
        finally:
            self._remove_replaced()

    def update(self, judging: StoredJudging) -> None:
        self._db.update("judgings", judging)

    def mark_published(self, judging: StoredJudging, now: datetime) -> None:
        """Make this the judging of its edition that the public sees."""
        self._db.run(
            "UPDATE judgings SET is_public = (id = ?1),"
            " published_at = CASE id WHEN ?1 THEN ?2 ELSE published_at END"
            " WHERE contest = ?3 AND edition = ?4",
            *(judging.id, now, judging.contest, judging.edition),
        )

    def mark_mailed(
        self, contest: str, edition: str, judging: StoredJudging | None, now: datetime
    ) -> None:
        """Record which judging the entrants were last sent; None if it is not a stored one."""
        self._db.run(
            "UPDATE judgings SET is_last_mailed = (id = ?1),"
            " mailed_at = CASE id WHEN ?1 THEN ?2 ELSE mailed_at END"
            " WHERE contest = ?3 AND edition = ?4",
            *(judging.id if judging else 0, now, contest, edition),
        )
        self._db.run(
            "UPDATE reports_shown SET mailed_judging = NULL"
            " WHERE mailed_judging IN (SELECT id FROM judgings WHERE contest = ? AND edition = ?)",
            *(contest, edition),
        )

    def latest(self, contest: str, edition: str) -> StoredJudging | None:
        """Return the last judging of the edition's stored entries."""
        return self._last("source = 'entries' AND state = 'whole'", contest, edition)

    def being_saved(self, contest: str, edition: str) -> StoredJudging | None:
        """Return the judging whose files are being stored just now."""
        return self._last("state = 'saving'", contest, edition)

    def published(self, contest: str, edition: str) -> StoredJudging | None:
        return self._last("is_public", contest, edition)

    def last_mailed(self, contest: str, edition: str) -> StoredJudging | None:
        """Return the judging whose results the entrants were last sent."""
        return self._last("is_last_mailed", contest, edition)

    def last_mailed_to(self, entry: Entry) -> StoredJudging | None:
        """Return the judging that this entry was last mailed, alone or with all the others."""
        sql = (
            "SELECT judgings.* FROM judgings JOIN reports_shown ON mailed_judging = id"
            " WHERE letter_id = ?"
        )
        alone = self._db.first(StoredJudging, sql, entry.letter_id)
        return alone or self.last_mailed(entry.contest, entry.edition)

    def is_unchanged(self, judging: StoredJudging) -> bool:
        """Return False if the judging has since been replaced, or touched by `erase`."""
        sql = "SELECT 1 FROM judgings WHERE id = ? AND state = 'whole' AND basis = ?"
        return bool(self._db.value(sql, judging.id, judging.basis))

    def published_editions(self, contest: str) -> set[str]:
        sql = "SELECT edition FROM judgings WHERE contest = ? AND is_public"
        return {edition for (edition,) in self._db.rows(sql, contest)}

    def judgings(self, contest: str = "", edition: str = "") -> list[StoredJudging]:
        """Return the judgings of a contest, an edition or a year, or all, the newest first."""
        return self._db.select(
            StoredJudging,
            "SELECT * FROM judgings WHERE ? IN ('', contest) AND edition LIKE ? || '%'"
            " ORDER BY id DESC",
            *(contest, edition),
        )

    def standings(self, judging: StoredJudging) -> list[StationResult]:
        """Return every station's result, by category and then by place."""
        return self._select_results("judging_id = ?", judging.id)

    def results_of(self, judging: StoredJudging, callsign: str) -> list[StationResult]:
        """Return the rows that were entered or judged under this callsign."""
        return self._select_results(
            "judging_id = ? AND ? IN (callsign, entered_as)", judging.id, callsign
        )

    def published_results_of(self, callsign: str) -> list[tuple[StoredJudging, StationResult]]:
        """Return a station's row in each published judging, the latest edition first."""
        judgings = self._db.select(
            StoredJudging,
            "SELECT * FROM judgings WHERE is_public AND id IN"
            " (SELECT judging_id FROM station_results WHERE callsign = ?)"
            " ORDER BY edition DESC, contest",
            callsign,
        )
        return [
            (judging, row)
            for judging in judgings
            for row in self._select_results("judging_id = ? AND callsign = ?", judging.id, callsign)
        ]

    def file_names(self, judging: StoredJudging, pattern: str = "*") -> list[str]:
        """Return the names that match a glob pattern, in the order in which they were saved."""
        sql = (
            "SELECT name FROM result_files WHERE judging_id = ? AND name GLOB ?"
            " GROUP BY name ORDER BY min(id)"
        )
        return [name for (name,) in self._db.rows(sql, judging.id, pattern)]

    def file(self, judging: StoredJudging, name: str) -> bytes:
        """Return a file's bytes, which are empty if the judging has no such file."""
        return b"".join(part for _, part in self.file_parts(judging, [name]))

    def file_parts(self, judging: StoredJudging, names: Iterable[str]) -> Iterator[FilePart]:
        """Yield these files one part at a time. Raises PassingError if they go meanwhile."""
        sql = "SELECT name, id FROM result_files WHERE judging_id = ? AND name = ? ORDER BY id"
        parts = [part for name in names for part in self._db.rows(sql, judging.id, name)]
        for name, part_id in parts:
            zipped = self._db.value("SELECT zipped FROM result_files WHERE id = ?", part_id)
            if zipped is None:
                raise PassingError(english("file-erased", name=name))
            yield name, zlib.decompress(zipped)

    def delete(self, judging: StoredJudging) -> None:
        self._db.run("DELETE FROM judgings WHERE id = ?", judging.id)

    def delete_file(self, judging: StoredJudging, name: str) -> None:
        self._db.run("DELETE FROM result_files WHERE judging_id = ? AND name = ?", judging.id, name)

    def erase_callsign(self, judging: StoredJudging, callsign: str) -> None:
        """Replace a callsign in a judging's results by the mark of an erased one."""
        self._db.run(
            "UPDATE station_results SET callsign = ?1, entered_as = ?1"
            " WHERE judging_id = ?2 AND callsign = ?3",
            *(ERASED, judging.id, callsign),
        )

    def note_report_shown(self, letter_id: int, now: datetime) -> None:
        """Record that the report on this log is being given to its station, by any route."""
        sql = "INSERT OR IGNORE INTO reports_shown (letter_id, at) VALUES (?, ?)"
        self._db.run(sql, letter_id, now)

    def note_mailed_to(self, letter_id: int, judging: StoredJudging | None, now: datetime) -> None:
        """Record that this log's results are being mailed, and from which stored judging."""
        self.note_report_shown(letter_id, now)
        sql = "UPDATE reports_shown SET mailed_judging = ? WHERE letter_id = ?"
        self._db.run(sql, judging.id if judging else None, letter_id)

    def first_report_at(self, station: Station) -> datetime | None:
        """Return when the station was first shown a checking report, or None if it never was.

        An email counts from the moment it is queued, so the answer never changes afterwards.
        """
        moment = self._db.value(
            "SELECT min(at) FROM reports_shown JOIN letters ON letters.id = letter_id"
            " WHERE contest = ? AND edition = ? AND callsign = ?",
            *station,
        )
        return datetime.fromisoformat(moment) if moment else None

    def _select_results(self, condition: str, *values: object) -> list[StationResult]:
        """Return the stations' results that meet the SQL condition."""
        # Not by `Database.select`, which takes too long for a public page of 8,500 stations.
        rows = self._db.rows(
            "SELECT callsign, entered_as, category, place, qsos, confirmed, claimed, score,"
            " disqualified, awards, not_qualified, among, among_title, other_places"
            f" FROM station_results WHERE {condition} ORDER BY id",
            *values,
        )
        return [
            StationResult(  # type: ignore[misc]
                *columns,
                disqualified=bool(disqualified),
                awards=msgspec.json.decode(awards),
                not_qualified=bool(not_qualified),
                among=among,
                among_title=msgspec.json.decode(among_title),
                other_places=_PLACES.decode(places),
            )
            for *columns, disqualified, awards, not_qualified, among, among_title, places in rows
        ]

    def _last(self, condition: str, contest: str, edition: str) -> StoredJudging | None:
        sql = f"SELECT * FROM judgings WHERE contest = ? AND edition = ? AND {condition}"
        return self._db.first(StoredJudging, f"{sql} ORDER BY id DESC LIMIT 1", contest, edition)

    def _remove_replaced(self) -> None:
        """Keep of each edition the newest judging, the public one and those last mailed."""
        self._db.run(
            "UPDATE judgings SET state = 'replaced', remarks = '[]', doubts = '[]'"
            " WHERE state = 'whole' AND NOT (is_public OR is_last_mailed) AND id NOT IN ("
            "  SELECT max(id) FROM judgings WHERE state = 'whole'"
            "  GROUP BY contest, edition, source)"
            " AND id NOT IN (SELECT coalesce(mailed_judging, 0) FROM reports_shown)"
        )
        for table in ("result_files", "station_results"):
            sql = (
                f"DELETE FROM {table} WHERE id IN (SELECT id FROM {table} WHERE judging_id IN"
                " (SELECT id FROM judgings WHERE state != 'whole') LIMIT ?)"
            )
            deleted = _ROWS_A_COMMIT
            while deleted == _ROWS_A_COMMIT:
                with self._db.transaction():
                    deleted = self._db.run(sql, _ROWS_A_COMMIT).rowcount
        self._db.run("DELETE FROM judgings WHERE state = 'saving'")


def _zipped_batches(files: Iterable[FilePart]) -> Iterator[list[FilePart]]:
    """Compress the parts, and group them into what one transaction may write."""
    batch: list[FilePart] = []
    size = 0
    for name, data in files:
        zipped = zlib.compress(data, level=1)
        batch.append((name, zipped))
        size += len(zipped)
        if size >= _BYTES_A_COMMIT or len(batch) >= _ROWS_A_COMMIT:
            yield batch
            batch, size = [], 0
    yield batch
