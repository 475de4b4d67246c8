"""Erasing the personal data of a station, or of a whole edition."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from robot.common.enums import Ruling, Verdict
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.common.text import file_stem
from robot.logs.problems import Code
from robot.mail.addresses import same_address
from robot.service.results.decisions import read_stored_decisions
from robot.service.results.export import JUDGES_PAGE
from robot.store import Store
from robot.store.emails import Emails
from robot.store.records import EmailRecord, OutgoingEmail
from robot.store.results import StoredJudging, StoredResults


def emails_to_erase(
    store: Store,
    organizers: Sequence[str],
    *,
    callsign: str = "",
    contest: str = "",
    edition_id: str = "",
) -> list[EmailRecord]:
    """Return the matching emails, and what their senders wrote that belongs to no edition."""
    emails = store.emails
    candidates = _emails_of(store, callsign) if callsign else emails.of_contest(contest)
    found = {
        record.id: record
        for record in candidates
        if contest in ("", record.contest) and _is_of(record, edition_id)
    }
    # A coach's email with several logs is filed under the first, which may be another child's.
    callsigns = {callsign} | {r.callsign for r in found.values() if r.station or not callsign}
    own = [r for r in found.values() if r.verdict not in (Verdict.ORDER, Verdict.IGNORED)]
    # Not `author`: where it differs, it is a web form's or a group's, and so everybody's.
    for sender in _senders(own, organizers):
        for record in emails.from_address(sender):
            if record.station is None and record.callsign in ("", *callsigns):
                found[record.id] = record
    return [found[number] for number in sorted(found)]


def _emails_of(store: Store, callsign: str) -> list[EmailRecord]:
    """Return a station's emails, also those sent under a callsign that was corrected to this."""
    emails = store.emails
    found = emails.with_log_of(callsign)
    for old in emails.corrected_to(callsign):
        decisions = read_stored_decisions(store, old.contest, old.edition)
        if decisions.judged_as(old.callsign) == callsign:
            found += _logs_of_one_entrant(emails, old)
    for record in found:  # The list grows, since a callsign may be corrected twice.
        moves = (p for p in record.problems if p.code == Code.CALLSIGN_CHANGED)
        for old in filter(None, (emails.get(int(move.values["number"])) for move in moves)):
            for version in _logs_of_one_entrant(emails, old):
                # A rejected log has no ruling. A later one may be of the callsign's real owner.
                is_theirs = version.id < record.id or version.ruling == Ruling.MOVE
                if is_theirs and version not in found:
                    found.append(version)
    return found


def _logs_of_one_entrant(emails: Emails, log: EmailRecord) -> list[EmailRecord]:
    """Return the station's copies of this log, and its other logs from the same address.

    The callsign was wrong, so a log from another address may be of its real owner.
    """
    return [
        other
        for other in (emails.of_station(log.station) if log.station else ())
        if other.log_digest == log.log_digest or same_address(other.sender, log.sender)
    ]


def emails_without_a_log(
    store: Store, numbers: Sequence[int], before: datetime | None
) -> list[EmailRecord]:
    """Return the emails named and the old ones. Raises UsageError for one that may not go."""
    found = {record.id: record for record in store.erasures.without_a_log(before)} if before else {}
    for number in numbers:
        record = store.emails.get(number)
        if record is None:
            raise UsageError(english("no-such-email", number=number))
        if record.station:
            raise UsageError(english("email-has-log", number=number, callsign=record.callsign))
        found[number] = record
    return [found[number] for number in sorted(found)]


@dataclass(frozen=True)
class EraseScope:
    """Whose results are erased: one station's, or with no callsign a whole edition's."""

    callsign: str = ""
    contest: str = ""
    edition: str = ""
    """An id, or a year for all its editions."""
    keep_published: bool = False


def old_callsigns(
    store: Store, scope: EraseScope, records: list[EmailRecord]
) -> tuple[list[EraseScope], list[EraseScope]]:
    """Return a scope for each callsign that these logs had before it was fixed, in its edition.

    The second list has those under which other logs came too, so that a result may be theirs.
    """
    own: list[EraseScope] = []
    shared: list[EraseScope] = []
    fixed = (record for record in records if scope.callsign and scope.callsign not in record.owners)
    for station in sorted({record.station for record in fixed if record.station}):
        old = EraseScope(station.callsign, station.contest, station.edition, scope.keep_published)
        is_own = all(record in records for record in store.emails.of_station(station))
        (own if is_own else shared).append(old)
    return own, shared


@dataclass(frozen=True)
class Erased:
    unsent: list[OutgoingEmail]
    """Digests and alerts that were waiting, and have been withdrawn."""
    scrubbed: bool
    emails_left: list[int]
    """Other emails in which an erased sender's address stands."""


def erase(
    store: Store, records: list[EmailRecord], organizers: Sequence[str], scopes: list[EraseScope]
) -> Erased:
    """Erase these emails and the results in `scopes`. A judging or mailing under way stops."""
    senders = _senders([record for record in records if record.station], organizers)
    with store.transaction():
        store.erasures.note()
        for record in records:
            store.emails.erase(record)
        # A station may stay: a coach's email is filed under its first log, and a wrong callsign
        # has a real owner.
        for station in filter(None, {record.station for record in records}):
            staying = store.emails.of_station(station)
            if not staying:
                store.actions.erase(station)
                store.emails.forget_worked(station)  # Or `missing` would ask for its log.
            for address in senders - _senders(staying, organizers):
                for record in staying:
                    store.emails.forget_address(record, address)
        _forget_old_callsigns(store.emails, records)
        unsent = store.outbox.forget_digests()
        _erase_judges_notes(store.results, records)
        for scope in scopes:
            _erase_results(store.results, scope)
    return Erased(unsent, store.database.scrub(), store.erasures.emails_that_name(senders))


def judgings_in(results: StoredResults, scope: EraseScope) -> list[StoredJudging]:
    """Return the judgings that have results in this scope."""
    return [
        judging
        for judging in results.judgings(scope.contest, scope.edition)
        if not scope.callsign or results.results_of(judging, scope.callsign)
    ]


def files_to_erase(results: StoredResults, judging: StoredJudging, scope: EraseScope) -> list[str]:
    """Return the names of the judging's files that go with this scope."""
    rows = results.results_of(judging, scope.callsign)
    callsigns = {callsign for row in rows for callsign in (row.callsign, row.entered_as)}
    return [
        name
        for name in results.file_names(judging)
        if not scope.callsign or not _is_free_of(results, judging, name, callsigns)
    ]


def exported_folders(results: StoredResults, judgings: list[StoredJudging]) -> list[Path]:
    """Return the folders to which the editions of these judgings have ever been exported."""
    editions = {(judging.contest, judging.edition) for judging in judgings}
    paths = {j.exported_to for j in results.judgings() if (j.contest, j.edition) in editions}
    return [Path(path) for path in sorted(paths - {""})]


def published_callsigns(store: Store, scope: EraseScope, records: list[EmailRecord]) -> set[str]:
    """Return the station's callsign and any that the judges gave it. Ask before erasing."""
    callsigns = {scope.callsign}
    for edition in {record.station[:2] for record in records if record.station}:
        callsigns.add(read_stored_decisions(store, *edition).judged_as(scope.callsign))
    for judging in judgings_in(store.results, scope):
        callsigns.update(row.callsign for row in store.results.results_of(judging, scope.callsign))
    return callsigns - {""}


def _erase_judges_notes(results: StoredResults, records: list[EmailRecord]) -> None:
    """Delete each page for the judges that quotes these emails, and any half-saved judging."""
    callsigns = {callsign for record in records for callsign in record.owners}
    names = callsigns | {record.sender for record in records if record.sender}
    for judging in results.judgings():
        if judging.state == "saving":
            results.delete(judging)
            continue
        page = html.unescape(results.file(judging, JUDGES_PAGE).decode())
        if any(name in page for name in names):
            results.delete_file(judging, JUDGES_PAGE)
        judging.remarks = [r for r in judging.remarks if not any(c in r for c in callsigns)]
        results.update(judging)


def _erase_results(results: StoredResults, scope: EraseScope) -> None:
    """Take a station or an edition out of the stored judgings. Others keep their diplomas."""
    for judging in judgings_in(results, scope):
        stays_public = judging.is_public and scope.keep_published
        if not (scope.callsign or stays_public):
            results.delete(judging)
            continue
        for name in files_to_erase(results, judging, scope):
            results.delete_file(judging, name)
        for row in () if stays_public else results.results_of(judging, scope.callsign):
            results.erase_callsign(judging, row.callsign)
        # With no basis it is out of date, so it cannot be mailed or published again.
        judging.basis, judging.remarks, judging.doubts = "", [], []
        results.update(judging)


def _is_free_of(
    results: StoredResults, judging: StoredJudging, name: str, callsigns: set[str]
) -> bool:
    """Return True if this is another station's own file, and quotes none of these stations."""
    kind, _, file = name.partition("/")
    if kind not in ("diplomas", "reports", "lines") or Path(file).stem in map(file_stem, callsigns):
        return False
    text = b"" if kind == "diplomas" else results.file(judging, name)
    return not any(callsign.encode() in text for callsign in callsigns)


def _is_of(record: EmailRecord, edition_id: str) -> bool:
    """Return True if the email is of this edition or year. "" stands for any.

    An email of no edition, or with an old log sent by mistake, is also of the year when it came.
    """
    if record.edition.startswith(edition_id):
        return True
    is_stray = not record.edition or record.has_problem(Code.OLD_EDITION)
    return is_stray and edition_id == str(record.received_at.year)


def _senders(records: list[EmailRecord], organizers: Sequence[str]) -> set[str]:
    return {record.sender.lower() for record in records} - {"", *map(str.lower, organizers)}


def _forget_old_callsigns(emails: Emails, erased: list[EmailRecord]) -> None:
    """Remove an erased log's callsign from the log that replaced it under another callsign."""
    numbers = {str(record.id) for record in erased}
    for code in {record.contest for record in erased if record.ruling == Ruling.MOVE}:
        for other in emails.of_contest(code):
            moves = (p for p in other.problems if p.code == Code.CALLSIGN_CHANGED)
            gone = [move for move in moves if str(move.values["number"]) in numbers]
            if gone:
                other.problems = [problem for problem in other.problems if problem not in gone]
                emails.save(other)
