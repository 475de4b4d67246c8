"""An entrant's log, scored with the judges' corrections. Its stored bytes never change."""

from dataclasses import dataclass, field
from datetime import datetime

from msgspec.structs import replace

from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.contests import Assessment, Contest, Edition, assess
from robot.contests.contacts.adif_log import contest_log
from robot.judging import Decision, Decisions
from robot.logs import Log, replace_line
from robot.logs.judge_corrections import UnreadableLineError
from robot.reports.texts import Texts


@dataclass
class Entrant:
    """One log, ready for the cross-check."""

    assessment: Assessment
    entered_as: str
    """The log's own callsign, before any correction."""
    source: str = ""
    """A file's name, or an email's number."""
    language: str = ""
    originals: dict[Decision, str] = field(default_factory=dict)
    """What each correction replaced."""
    failed: dict[Decision, str] = field(default_factory=dict)
    """Why a correction could not be made."""
    faults: str = ""
    """Why the robot would have rejected a file that is judged all the same."""


@dataclass
class EditionLogs:
    """All that is to be judged of one edition."""

    edition: Edition
    entrants: list[Entrant]
    remarks: list[str]
    """What was left out, and why."""


def score_with_decisions(
    log: Log,
    contest: Contest,
    decisions: Decisions,
    say: Texts,
    *,
    received: datetime | None = None,
    category: str | None = None,
) -> Entrant:
    """Apply the decisions that were made for the log's callsign, and score it."""
    own, originals, failed = log.callsign, {}, {}
    if log.records:  # An ADIF file has no lines until a contest picks its QSOs.
        log = contest_log(log, contest, received)
    for decision in decisions.of(own, "correct"):
        number, _, text = decision.value.partition(" ")
        try:
            originals[decision] = _line(log, int(number), say)
            log = replace_line(log, int(number), text)
        except UnreadableLineError:
            failed[decision] = say("refusal.unreadable-text", text=text)
        except UsageError as error:
            failed[decision] = str(error)
    for decision in decisions.of(own, "callsign"):
        originals[decision], log = own, log.with_callsign(decision.value)
    result = assess(
        log,
        contest,
        received=received,
        category=category or decisions.value(own, "category"),
        clock_minutes=decisions.clock_minutes(own),
    )
    for decision in decisions.of(own, "name"):
        try:
            originals[decision] = _rename(result, decision.value, say)
        except UsageError as error:
            failed[decision] = str(error)
    return Entrant(result, entered_as=own, originals=originals, failed=failed)


def _line(log: Log, number: int, say: Texts) -> str:
    """Return the text of the log's line. Raises UsageError if it has no such QSO line."""
    texts = {qso.line: qso.text for qso in log.qsos} | {row.line: row.text for row in log.rows}
    skipped = any(number in problem.lines for problem in log.problems)
    if number not in texts and not skipped:
        raise UsageError(say("refusal.no-line", line=number))
    return one_line(texts.get(number, ""), 160)


def _rename(result: Assessment, text: str, say: Texts) -> str:
    """Put the names in place of the operators' and then the coaches'. Return the old ones."""
    people = sorted(result.operators, key=lambda person: person.is_coach)
    crew = sum(not person.is_coach for person in people)
    names = [name.strip() for name in text.split(",")]
    if len(names) not in (crew, len(people)):
        if crew > 1:
            named = ", ".join(person.name or person.callsign for person in people)
            raise UsageError(say("refusal.names", count=crew, names=named))
        names = [text]
    renamed = dict(zip(people[: len(people) if crew else 0], names, strict=False))
    old = ", ".join(person.name for person in renamed if person.name) or result.name
    result.operators = [replace(p, name=renamed.get(p, p.name)) for p in result.operators]
    result.name = ", ".join(names[: crew or 1])
    return old
