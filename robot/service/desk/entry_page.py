"""What the owner of an entry sees on its private page.

It is less than a judge sees. There are no logs or emails from other addresses, and no results that
are neither published nor mailed. Of other stations there are only the lines that the report quotes.
"""

from dataclasses import dataclass, field
from datetime import datetime

from robot.common.enums import Action, Ruling, Verdict
from robot.contests import Assessment
from robot.contests.scoring.categories import CHECKLOG
from robot.intake.subjects import hide_tokens
from robot.judging import Decision
from robot.mail.addresses import same_address
from robot.reports.texts import Texts
from robot.service.desk.action_request import ActionTools
from robot.service.desk.actions import Desk, entrant_actions
from robot.service.desk.email_actions import line_decisions, protested_lines
from robot.service.desk.entrant_requests import needs_a_judge
from robot.service.desk.station_details import (
    CheckedLog,
    JudgedLine,
    StationDetails,
    VersionDetails,
)
from robot.service.results.documents import lines_name
from robot.service.results.export import diploma_name
from robot.store import Store
from robot.store.link_tokens import EntryLink
from robot.store.records import ActionRecord, EmailRecord, Entry
from robot.store.results import StationResult, StoredJudging


@dataclass
class SentRequest:
    """A protest or a request that went to the judges, with their answers."""

    record: EmailRecord
    action: Action
    value: str
    text: str
    lines: set[int]
    """The lines of today's entry that it protests."""
    answers: list[ActionRecord]


@dataclass
class ShownResults:
    """An entry's part of the results that are published or mailed."""

    judging: StoredJudging
    standing: StationResult
    checked: CheckedLog | None
    """None if the judging has no lines of it: it was of a folder, or `erase` took them."""
    files: list[str]
    """The names of its report and, once the results are final, of its diploma."""


@dataclass
class EntryDetails:
    status: str
    """The key of its sentences under `[entry-status]`."""
    versions: list[VersionDetails]
    requests: list[SentRequest]
    log: Assessment | None = None
    lines: list[JudgedLine] = field(default_factory=list)
    line_decisions: dict[int, Decision] = field(default_factory=dict)

    def protests_of(self, line: int) -> list[SentRequest]:
        """Return the protests that name this line, the oldest first."""
        return [sent for sent in reversed(self.requests) if line in sent.lines]


def open_link(store: Store, token: str) -> EntryLink | None:
    """Return what a token opens, or None if it is unknown or the entry is now somebody else's."""
    link = store.entry_links.find(token)
    entry = store.entries.get(link.station) if link else None
    if link and entry and not same_address(entry.sender, link.holder):
        return None
    return link


class EntryPage:
    """The page that one link opens. `entry` is None if no log of the station counts."""

    def __init__(self, tools: ActionTools, desk: Desk, link: EntryLink, say: Texts) -> None:
        self._tools, self._store, self._desk, self._say = tools, tools.store, desk, say
        self._stations = StationDetails(tools.store, tools.contests, say)
        self.station, self._holder = link
        self.entry = tools.store.entries.get(link.station)
        self.results = self._shown_results(self.entry) if self.entry else None

    def offered(self, now: datetime) -> dict[Action, bool]:
        """Return each request that can be made now, and whether it would wait for a judge."""
        entry = self.entry
        record = self._store.emails.get(entry.letter_id) if entry else None
        if entry is None or record is None or entry.contest not in self._tools.contests:
            return {}
        by_email = entrant_actions()
        actions = by_email["receipt"] if record.verdict == Verdict.ACCEPTED else []
        offered = {
            action: needs_a_judge(self._tools, action, entry, now)
            for action in actions
            if self._desk.applies(action, record)
        }
        return offered | dict.fromkeys(by_email["results"] if self.results else [], True)

    def has_unseen_report(self) -> bool:
        """Return True if there is a checking report, and the station has never been shown one."""
        has_report = self.results is not None and self.results.checked is not None
        return has_report and not self._store.results.first_report_at(self.station)

    def note_report_shown(self, now: datetime) -> None:
        """Record that the station has seen its report, if the page has one."""
        if self.entry and self.has_unseen_report():
            with self._store.transaction():
                self._store.results.note_report_shown(self.entry.letter_id, now)

    def details(self, *, with_report: bool) -> EntryDetails:
        """Return the log with each line's fate, its versions and the requests. This is slow.

        Without the report, the lines are as claimed.
        """
        versions = self._stations.versions(self.station, self._holder)
        details = EntryDetails(self._status(versions), versions, self._requests())
        decisions = self._stations.decisions(self.station)
        details.log = self._stations.assessment(self.entry, decisions) if self.entry else None
        checked = self.results.checked if self.results and with_report else None
        if details.log:
            details.lines = list(self._stations.lines(details.log, checked))
        if checked:
            reasons = checked.reasons.get(self._say.language, {})
            for line in details.lines:
                line.why = reasons.get(line.contact.line, line.why)
        if self.results and with_report:
            details.line_decisions = line_decisions(decisions, self.station.callsign)
        return details

    def _status(self, versions: list[VersionDetails]) -> str:
        """Return the word for the entry's state, such as "accepted", "late" or "withdrawn"."""
        records = [version.record for version in versions]
        if self.entry is None:
            rulings = {record.ruling for record in records}
            if Ruling.MOVE in rulings:
                return "moved"
            return "withdrawn" if Ruling.WITHDRAW in rulings else "none"
        if self.results and self.results.standing.disqualified:
            return "disqualified"
        if any(r.id == self.entry.letter_id and r.verdict == Verdict.LATE for r in records):
            return "late"
        return "checklog" if self.entry.category == CHECKLOG else "accepted"

    def _shown_results(self, entry: Entry) -> ShownResults | None:
        """Return the entry's part of the newest judging that is published or mailed."""
        results, edition = self._store.results, (entry.contest, entry.edition)
        told = filter(None, (results.published(*edition), results.last_mailed_to(entry)))
        for judging in sorted(told, key=lambda judging: judging.id, reverse=True):
            if checked := self._stations.checked_log(entry, judging):
                is_final = not judging.preliminary
                files = [name for name in checked.files if is_final or not name.endswith(".pdf")]
                return ShownResults(judging, checked.standing, checked, files)
            for standing in results.results_of(judging, entry.callsign):
                has_lines = results.file_names(judging, lines_name(standing.callsign))
                is_of_another_log = has_lines or entry.received_at > judging.at
                if standing.entered_as == entry.callsign and not is_of_another_log:
                    diploma = diploma_name(standing.callsign)
                    files = [] if judging.preliminary else results.file_names(judging, diploma)
                    return ShownResults(judging, standing, None, files)
        return None

    def _requests(self) -> list[SentRequest]:
        """Return what this address has asked of the judges about the station, the latest first."""
        return [
            self._request(record)
            for record in self._stations.other_emails(self.station)
            if record.has_cause("protest", "asks") and same_address(record.sender, self._holder)
        ]

    def _request(self, record: EmailRecord) -> SentRequest:
        """Return a request that the entrant sent, with the judges' answers to it."""
        reader, values = self._tools.pipeline.reader, record.problems[0].values
        text = hide_tokens(reader.message(record, reader.unpack(record)))
        lines = protested_lines(record, text, self.entry)
        answers = [a for a in self._store.actions.of_email(record.id) if a.action == Action.ANSWER]
        return SentRequest(record, Action(values["action"]), values["value"], text, lines, answers)
