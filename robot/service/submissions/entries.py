"""Keeping a station's entry and its emails' verdicts in step, and noting a duplicate entry."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime

from robot.common.enums import Action, Ruling, Source, Verdict
from robot.contests import Contest, assess
from robot.contests.scoring.categories import CHECKLOG
from robot.intake.duplicate_logs import (
    LogFingerprint,
    LogMatch,
    compare_fingerprints,
    log_fingerprint,
)
from robot.intake.policy import choose_entry
from robot.intake.resubmission import History, ReportSeen, Version
from robot.logs import Problem, read_log
from robot.logs.problems import Code, notice, warning
from robot.mail.addresses import same_address
from robot.store import Store
from robot.store.action_history import ActionHistory
from robot.store.emails import Emails
from robot.store.records import EmailRecord, Entry, Station

_RULINGS = (Action.ACCEPT, Action.CONFIRM, Action.CHECKLOG, Action.REJECT, Action.DENY)
_OF_RESUBMISSION = (Code.LOG_SHRANK, Code.CALLSIGN_DISPUTED, Code.AFTER_REPORT)

_SENDERS_ENTRIES_COMPARED = 20


@dataclass
class StationLogs:
    """A station's emails by number, in the order in which they count, with their verdicts."""

    records: dict[int, EmailRecord]
    history: History = field(default_factory=History)
    changed: set[int] = field(default_factory=set)
    """The emails whose verdict is new or has changed."""
    versions: dict[int, Version] = field(default_factory=dict)


def update_entry(store: Store, of: EmailRecord) -> StationLogs:
    """Work out the entry of this email's station. An email with no log stands alone."""
    station = of.station
    if station is None:
        return StationLogs({of.id: of})
    versions = versions_of(store, station)
    records = {record.id: record for record, _ in versions}
    history = choose_entry(version for _, version in versions)
    station_logs = StationLogs(records, history, versions={v.number: v for _, v in versions})
    for record in records.values():
        _update(store, record, station_logs)
    if history.entry:
        entry = records[history.entry.number]
        category = CHECKLOG if history.is_checklog else entry.category
        store.entries.set(station, entry.id, category, entry.sender or history.address)
    else:
        store.entries.remove(station)
    return station_logs


def withdraw_emails(store: Store, station: Station, ruling: Ruling) -> None:
    """Put this ruling on each log that is or could become the entry. Call `update_entry` next."""
    for record in store.emails.of_station(station):
        if record.verdict in (Verdict.ACCEPTED, Verdict.LATE):
            record.ruling = ruling
            store.emails.save(record)


def versions_of(store: Store, station: Station) -> list[tuple[EmailRecord, Version]]:
    """Return the station's logs as the policy sees them, in the order in which they count."""
    records = {record.id: record for record in store.emails.of_station(station)}
    shown_at, versions = store.results.first_report_at(station), []
    for record in records.values():
        version = replace(
            version_of(record),
            proved_at=_first_proof(record, records.values()),
            ruled_at=_ruled_at(store.actions, record, records),
            after_report=_report_seen(store, record, shown_at),
        )
        versions.append((record, version))
    return sorted(versions, key=lambda pair: pair[1].order)


def _report_seen(store: Store, record: EmailRecord, own_shown_at: datetime | None) -> ReportSeen:
    """Return whose checking report had been shown when this log came, if anybody's."""
    if own_shown_at and record.received_at > own_shown_at:
        return "own"
    same_qsos = (problem for problem in record.problems if problem.code == Code.SAME_QSOS)
    alike = [other for problem in same_qsos for other in _emails_named(store, problem)]
    return "same-qsos" if any(_saw_report(store, record, other) for other in alike) else ""


def _saw_report(store: Store, record: EmailRecord, other: EmailRecord) -> bool:
    """Return True if `record` came after the station of `other` was shown a checking report."""
    shown_at = store.results.first_report_at(other.station) if other.station else None
    return shown_at is not None and record.received_at > shown_at


def version_of(record: EmailRecord) -> Version:
    """Return the log as the policy sees it, apart from the station's other logs."""
    vouched_for = record.source == Source.IMPORT and record.own_verdict == Verdict.ACCEPTED
    return Version(
        number=record.id,
        arrival=(record.received_at, record.uid, record.fingerprint),
        sender=record.sender,
        verdict=record.own_verdict,
        log_digest=record.log_digest,
        suspicious=record.suspicious,
        ruling=record.ruling or (Ruling.ACCEPT if vouched_for else Ruling.NONE),
        source=record.source,
        category=record.category,
        author=record.author,
        excused=record.excused,
        proved_at=_proved_at(record),
    )


def _first_proof(record: EmailRecord, others: Iterable[EmailRecord]) -> datetime:
    """Return when the address of this log was proved.

    For an upload the sender's next log is a proof too, so one sender's logs keep their order.
    """
    proved_at = _proved_at(record)
    if record.source == Source.UPLOAD:
        for other in others:
            is_next = other.received_at >= record.received_at and not other.suspicious
            if is_next and same_address(other.author or other.sender, record.sender):
                proved_at = min(proved_at, _proved_at(other))
    return proved_at


def _proved_at(record: EmailRecord) -> datetime:
    """Return when an upload's link was confirmed, or when an email was received."""
    if record.source == Source.UPLOAD and record.decided_at:
        return record.decided_at
    return record.received_at


def _ruled_at(
    history: ActionHistory, record: EmailRecord, records: dict[int, EmailRecord]
) -> datetime | None:
    """Return when a person last ruled on this log or on a copy of it."""
    if not record.ruling:
        return None
    copies = (other.id for other in records.values() if other.log_digest == record.log_digest)
    actions = (action for number in copies for action in history.of_email(number))
    return max((action.at for action in actions if action.action in _RULINGS), default=None)


def _update(store: Store, record: EmailRecord, station_logs: StationLogs) -> None:
    """Save the policy's verdict in the email's record, with its receipt number and warnings."""
    records, history = station_logs.records, station_logs.history
    before = record.verdict, record.receipt, record.problems
    record.verdict = history.verdicts[record.id]
    if record.verdict != before[0]:
        station_logs.changed.add(record.id)
    if record.verdict == Verdict.ACCEPTED and record.receipt is None:
        copies = (r.receipt for r in records.values() if r.log_digest == record.log_digest)
        record.receipt = next(filter(None, copies), record.id)
    record.problems = [
        problem for problem in record.problems if problem.code not in _OF_RESUBMISSION
    ]
    if record.ruling == Ruling.DENY:
        record.problems.insert(0, warning(Code.CALLSIGN_DISPUTED, callsign=record.callsign))
    elif record.verdict == Verdict.HELD and (seen := station_logs.versions[record.id].after_report):
        record.problems.insert(0, warning(Code.AFTER_REPORT, cause="" if seen == "own" else seen))
    replaced = history.replaces.get(record.id)
    while replaced and replaced.log_digest == record.log_digest:
        replaced = history.replaces.get(replaced.number)
    if replaced and record.qsos * 2 < (earlier := records[replaced.number].qsos):
        record.problems.insert(0, warning(Code.LOG_SHRANK, before=earlier, after=record.qsos))
    if (record.verdict, record.receipt, record.problems) != before:
        store.emails.save(record)


def compare_entries(store: Store, contest: Contest, entry: EmailRecord) -> EmailRecord | None:
    """Compare a new entry with the others of its edition, and note any with the same QSOs.

    If one entrant sent both, withdraw the older log. Return the email whose verdict may now change.
    """
    station, emails = entry.station, store.emails
    if station is None or entry.has_problem(Code.CALLSIGN_CHANGED, Code.SAME_QSOS):
        return None
    fingerprint, alike = _fingerprint(emails, contest, entry), []
    for other in _candidates(emails, station, entry, fingerprint):
        pair = [(entry, fingerprint), (other, _fingerprint(emails, contest, other))]
        (older, old), (newer, new) = sorted(pair, key=lambda side: version_of(side[0]).order)
        found = compare_fingerprints(version_of(older), old, version_of(newer), new)
        if (
            found == LogMatch.SAME_ENTRANT
            and older.station
            and not _saw_report(store, newer, older)
        ):
            values = {"old": older.callsign, "callsign": newer.callsign, "number": older.id}
            newer.problems.insert(0, warning(Code.CALLSIGN_CHANGED, (), "", **values))
            emails.save(newer)
            withdraw_emails(store, older.station, Ruling.MOVE)
            return older
        if found != LogMatch.NONE:
            alike.append(str(other.id))
    if alike:
        # Numbers, so that erasing a station leaves its callsign in nobody else's record.
        entry.problems.append(notice(Code.SAME_QSOS, numbers=" ".join(alike[:5])))
        emails.save(entry)
        return entry if _report_seen(store, entry, None) else None
    return None


def duplicate_entries(store: Store, same_qsos: Problem) -> list[Entry]:
    """Return the entries that a `same-qsos` problem names, if they are still in the contest."""
    stations = [record.station for record in _emails_named(store, same_qsos) if record.station]
    return list(filter(None, map(store.entries.get, stations)))


def _emails_named(store: Store, same_qsos: Problem) -> list[EmailRecord]:
    """Return the emails that a `same-qsos` problem names, except those that were erased."""
    numbers = map(int, same_qsos.values["numbers"].split())
    return list(filter(None, map(store.emails.get, numbers)))


def _candidates(
    emails: Emails, station: Station, entry: EmailRecord, fingerprint: LogFingerprint
) -> list[EmailRecord]:
    """Return the entries worth comparing: the sender's own, and those with QSOs in common."""
    own = []
    if entry.sender:
        own = emails.entries_from(entry.sender, *station[:2], _SENDERS_ENTRIES_COMPARED)
    alike = filter(None, map(emails.get, emails.entries_with_qsos(station, fingerprint.qsos)))
    return list({other.id: other for other in (*own, *alike) if other.id != entry.id}.values())


def _fingerprint(emails: Emails, contest: Contest, record: EmailRecord) -> LogFingerprint:
    """Return a log's stored fingerprint, or make it for a log of an earlier release."""
    if kept := emails.fingerprint(record.id):
        return LogFingerprint(*kept)
    return log_fingerprint(
        assess(read_log(emails.log(record.id)), contest, received=record.received_at)
    )
