"""Reading stored emails again after the rules have changed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from robot.common.enums import Priority, Verdict
from robot.intake.situations import Situation
from robot.logs.problems import Code
from robot.service.submissions.pipeline import Pipeline
from robot.service.submissions.replying import ReplyRequest
from robot.store import Store
from robot.store.records import EmailRecord


@dataclass(frozen=True)
class Rescored:
    """An email's record before and after rescoring."""

    before: EmailRecord
    after: EmailRecord


def rescore(
    store: Store,
    pipeline: Pipeline,
    code: str,
    edition_id: str,
    *,
    notify: bool,
    track: Callable[[list[EmailRecord]], Iterable[EmailRecord]] = iter,
) -> Iterator[Rescored]:
    """Check a contest's stored emails again, and yield those that changed.

    A new verdict is always mailed, a new score only with `notify`.
    """
    emails = store.emails
    yield from _recover_messages(store, pipeline, code, edition_id)
    due = [r for r in emails.of_contest(code) if is_rescored(r) and _may_be_of(r, edition_id)]
    for listed in track(due):
        with store.transaction():
            before, record = emails.get(listed.id), emails.get(listed.id)
            if before is None or record is None:
                continue
            _rescore(store, pipeline, before, record, notify)
            after = emails.get(listed.id) or record
        if _outcome(before) != _outcome(after):
            yield Rescored(before, after)


def is_rescored(record: EmailRecord) -> bool:
    """Return True if the rules decide this email's verdict."""
    screened = record.has_problem(Code.AUTOMATIC, Code.FOR_A_PERSON, Code.ORDER)
    return not screened and record.state != "unconfirmed"


def _may_be_of(record: EmailRecord, edition_id: str) -> bool:
    """Return True if the email is of this edition or year, or of none. "" stands for any."""
    return not record.edition or record.edition.startswith(edition_id)


def _recover_messages(
    store: Store, pipeline: Pipeline, code: str, edition_id: str
) -> Iterator[Rescored]:
    """Yield the emails whose messages an earlier release hid. Most of those name no contest."""
    for before in store.emails.of_unknown_priority():
        if before.contest not in ("", code) or not _may_be_of(before, edition_id):
            continue
        with store.transaction():
            record = store.emails.get(before.id)
            if record is None:
                continue
            pipeline.recover_message(record)
        if record.priority > Priority.THANKS or record.verdict != before.verdict:
            yield Rescored(before, record)


def _outcome(record: EmailRecord) -> tuple[object, ...]:
    """Return what rescoring may change: the verdict, the score and the category."""
    return record.verdict, record.score, record.category


def _rescore(
    store: Store, pipeline: Pipeline, before: EmailRecord, record: EmailRecord, notify: bool
) -> None:
    """Check one email again, update the entry, and reply if there is news."""
    read, reply_request = pipeline.check_again(record), None
    if before.station and before.station != record.station:
        pipeline.update_entry_and_reply(before)
    if record.station:
        entry = store.entries.get(record.station)
        is_entry = entry is not None and entry.letter_id == record.id
        stays = record.verdict == record.own_verdict == Verdict.ACCEPTED
        if notify and is_entry and stays and _outcome(before) != _outcome(record):
            reply_request = ReplyRequest(record.id, Situation.RESCORED, read=read)
    elif record.verdict != before.verdict:
        reply_request = ReplyRequest(record.id, read=read)
    pipeline.update_entry_and_reply(record, reply_request)
