"""The stations that were worked in an edition and have no entry in it."""

from collections import Counter
from dataclasses import dataclass

from robot.contests import Contest
from robot.service.results.decisions import read_stored_decisions
from robot.store import Store
from robot.store.records import EmailRecord


@dataclass(frozen=True)
class MissingLog:
    callsign: str
    logs: int
    """The number of entries in which it was worked."""
    address: str | None
    """Where its last entry in any contest came from."""
    verdict: str | None
    """Of its last log in this edition, if it tried to send one; or "unconfirmed"."""
    email: int | None
    """The number of that log's email or upload."""


def missing_logs(store: Store, contest: Contest, edition_id: str) -> list[MissingLog]:
    """Return the stations that were worked and have no entry, the most worked first."""
    code = contest.code
    entries = store.entries.all(code, edition_id)
    judged_as = read_stored_decisions(store, code, edition_id).judged_as
    worked = Counter(call for entry in entries for call in store.emails.worked(entry.letter_id))
    for entry in entries:
        del worked[entry.callsign], worked[judged_as(entry.callsign)]
    addresses = store.entries.last_senders()
    attempts = _last_attempts(store, contest, edition_id)
    rows = []
    for callsign, logs in sorted(worked.items(), key=lambda item: (-item[1], item[0])):
        tried = attempts.get(callsign)
        verdict, number = (tried.verdict or tried.state, tried.id) if tried else (None, None)
        rows.append(MissingLog(callsign, logs, addresses.get(callsign), verdict, number))
    return rows


def _last_attempts(store: Store, contest: Contest, edition_id: str) -> dict[str, EmailRecord]:
    """Return each station's last email or upload with a log that does not count, by callsign."""
    found: dict[str, EmailRecord] = {}
    for record in store.emails.attempts(contest.code, edition_id):
        if not record.edition:  # A file that cannot be read has no dates, so its day must tell.
            begun = contest.editions.latest(record.received_at)
            if begun is None or begun.id != edition_id:
                continue
            if not record.contest and begun.is_late(record.received_at):
                continue
        found |= dict.fromkeys(record.owners, record)
    return found
