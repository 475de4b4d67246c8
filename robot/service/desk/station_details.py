"""All that a judge may want to know of one station: its versions, its lines and its history."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

import msgspec

from robot.common.charsets import decode_text
from robot.common.errors import TooLargeError
from robot.common.text import one_line
from robot.contests import Assessment, Contest, assess
from robot.contests.contacts.model import Contact
from robot.contests.scoring.statuses import OK, Status
from robot.intake.resubmission import LogChanges, count_changes
from robot.judging import Decisions
from robot.logs import Log, Qso, parse_log, read_log
from robot.logs.formats import foreign_format
from robot.mail.addresses import same_address
from robot.reports.checking_report import LineRemark
from robot.reports.texts import Texts
from robot.service.results.decisions import read_stored_decisions
from robot.service.results.documents import CheckedLines, lines_name
from robot.service.results.export import diploma_name, report_name
from robot.service.results.log_sources import read_entry
from robot.store import Store
from robot.store.records import ActionRecord, EmailRecord, Entry, Station
from robot.store.results import StationResult, StoredJudging

_VERSIONS_COMPARED = 6
_LINES_QUOTED = 20
_NEAR_MINUTES = 30


@dataclass
class VersionDetails:
    record: EmailRecord
    changes: LogChanges | None = None
    """Since the version before it."""
    gone: list[str] = field(default_factory=list)
    came: list[str] = field(default_factory=list)


@dataclass
class CheckedLog:
    """What a judging made of a station's present entry."""

    at: datetime
    standing: StationResult
    points: dict[int, int]
    remarks: list[LineRemark]
    files: list[str]
    """The names of its report and diploma."""
    reasons: dict[str, dict[int, str]]
    """As in `CheckedLines`."""


@dataclass
class JudgedLine:
    contact: Contact
    status: Status
    points: int
    why: str = ""
    other_station: str = ""
    other_line: str = ""

    @property
    def is_lost(self) -> bool:
        """True if the QSO does not count. One with a station that sent no log may count."""
        return self.status != OK and not (self.status == Status.NO_LOG and self.points > 0)


class StationDetails:
    def __init__(self, store: Store, contests: Mapping[str, Contest], say: Texts) -> None:
        self._store = store
        self._contests = contests
        self._say = say

    def decisions(self, station: Station) -> Decisions:
        return read_stored_decisions(self._store, station.contest, station.edition)

    def history(self, station: Station) -> list[ActionRecord]:
        actions = self._store.actions.of_edition(station.contest, station.edition)
        return [action for action in reversed(actions) if action.callsign == station.callsign]

    def versions(self, station: Station, sender: str = "") -> list[VersionDetails]:
        """Return the station's logs, the latest first, each with what changed.

        With a `sender`, return only the entry and the logs from that address.
        """
        entry = self._store.entries.get(station)
        versions = [
            VersionDetails(record)
            for record in self._store.emails.of_station(station)
            if not sender
            or same_address(record.sender, sender)
            or (entry and entry.letter_id == record.id)
        ]
        contest, recent = self._contests.get(station.contest), versions[-_VERSIONS_COMPARED:]
        if contest and len(recent) > 1:
            logs = ((version, self._log(version.record.id)) for version in recent)
            read = (
                (version, log.lines, assess(log, contest, received=version.record.received_at))
                for version, log in logs
            )
            for (_, old_lines, old), (version, new_lines, new) in pairwise(read):
                version.changes = count_changes(old.contacts, new.contacts)
                version.gone = _only_in(old_lines, new_lines)
                version.came = _only_in(new_lines, old_lines)
        return versions[::-1]

    def other_emails(self, station: Station) -> list[EmailRecord]:
        """Return the station's other emails: questions, protests and waiting uploads."""
        return [
            record
            for record in reversed(self._store.emails.of_callsign(station.callsign))
            if record.station is None
            and record.contest in ("", station.contest)
            and record.edition in ("", station.edition)
        ]

    def assessment(self, entry: Entry, decisions: Decisions) -> Assessment | None:
        """Score the entry with the judges' corrections; None if its contest is not served."""
        contest = self._contests.get(entry.contest)
        if contest is None:
            return None
        log = self._store.emails.log(entry.letter_id)
        return read_entry(entry, log, contest, decisions, self._say).assessment

    def checked_log(self, entry: Entry, judging: StoredJudging | None = None) -> CheckedLog | None:
        """Return the entry's result in this or the last judging; None if this log was not in it."""
        results = self._store.results
        judging = judging or results.latest(entry.contest, entry.edition)
        if judging is None:
            return None
        for standing in results.results_of(judging, entry.callsign):
            data = results.file(judging, lines_name(standing.callsign))
            lines = msgspec.json.decode(data, type=CheckedLines) if data else None
            if lines and lines.letter_id == entry.letter_id:
                names = (report_name(standing.callsign), diploma_name(standing.callsign))
                files = [name for name in names if results.file_names(judging, name)]
                return CheckedLog(
                    judging.at, standing, lines.points, lines.remarks, files, lines.reasons
                )
        return None

    def qso_lines(
        self, station: Station, numbers: Collection[int], callsigns: Collection[str]
    ) -> list[JudgedLine]:
        """Return the entry's lines with one of these numbers or worked callsigns.

        At most 21 are returned, so that a caller who shows 20 can tell that there are more.
        """
        entry = self._store.entries.get(station)
        log = self.assessment(entry, self.decisions(station)) if entry else None
        if entry is None or log is None:
            return []
        lines = [
            line
            for line in self.lines(log, self.checked_log(entry))
            if line.contact.line in numbers or line.contact.call in callsigns
        ][: _LINES_QUOTED + 1]
        self.add_other_sides(station, lines)
        return lines

    def lines(self, log: Assessment, checked: CheckedLog | None) -> Iterator[JudgedLine]:
        """Yield the log's lines as the last judging left them, or else as they are claimed."""
        remarks = {remark.line: remark for remark in checked.remarks} if checked else {}
        for contact, status, points in log.lines():
            if found := remarks.get(contact.line):
                yield JudgedLine(
                    contact, found.status, found.points, found.why, found.station, found.evidence
                )
            elif checked and contact.line in checked.points:
                yield JudgedLine(contact, OK, checked.points[contact.line])
            else:
                why = "" if status == OK else self._say(f"status.{status}")
                yield JudgedLine(contact, status, points, why)

    def add_other_sides(self, station: Station, lines: Sequence[JudgedLine]) -> None:
        """Add the other station's line to each. A judging keeps it only where there is a fault."""
        theirs: dict[tuple[str, str], list[Qso]] = {}
        for line in lines:
            own = line.contact
            if line.other_line or line.status == Status.NOT_IN_LOG or not own.call:
                continue
            pair = own.call, own.partner or station.callsign
            if pair not in theirs:
                theirs[pair] = self._qsos_with(station._replace(callsign=own.call), pair[1])
            near = [q for q in theirs[pair] if abs(q.minute - own.minute) <= _NEAR_MINUTES]
            if near:
                best = min(near, key=lambda q: (q.band != own.band, abs(q.minute - own.minute)))
                line.other_station, line.other_line = own.call, one_line(best.text, 160)

    def _qsos_with(self, other: Station, callsign: str) -> list[Qso]:
        """Return the QSOs with `callsign` in another station's entry."""
        entry = self._store.entries.get(other)
        if entry is None or other.callsign == callsign:
            return []
        data = self._store.emails.log(entry.letter_id)
        if foreign_format(data):
            qsos = self._log(entry.letter_id).qsos
        else:
            # Reading a hundred whole logs would make the page slow.
            lines = decode_text(data).upper().splitlines()
            qsos = parse_log("\n".join(line for line in lines if callsign in line)).qsos
        return [qso for qso in qsos if callsign in qso.fields]

    def _log(self, number: int) -> Log:
        try:
            return read_log(self._store.emails.log(number))
        except TooLargeError:
            return Log()


def _only_in(lines: list[str], others: list[str]) -> list[str]:
    known = {"", *("".join(line.split()) for line in others)}
    found = [one_line(line, 160) for line in lines if "".join(line.split()) not in known]
    return [*found[:_LINES_QUOTED], "…"] if len(found) > _LINES_QUOTED else found
