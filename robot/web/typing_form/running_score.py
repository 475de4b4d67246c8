"""The score of a log that is being typed, and the box in which each of its mistakes lies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from msgspec import structs

from robot.contests.assessment import Assessment
from robot.contests.contacts.model import Contact
from robot.contests.line_diagnoses import exchange_shape
from robot.contests.scoring.statuses import OK, Status
from robot.logs import Problem
from robot.logs.callsigns import as_callsign, as_station, other_readings, read_callsign
from robot.logs.problems import Code, warning
from robot.logs.times import DAY
from robot.web.log_lines import problem_in_form_words
from robot.web.pages import robot, say
from robot.web.time_zones import IN_LOCAL_TIME, likely_offset
from robot.web.typing_form.typed_log import QsoRow, TypedLog

_OF_A_FINISHED_LOG = (Code.MOSTLY_LOST, Code.NOTHING_COUNTS, Code.NO_VALID_QSOS)
# The form asks about these itself, at the box or at the time zone's switch.
ASKED_BY_THE_FORM = (Code.CALLSIGN_CYRILLIC, Code.OWN_CALL_DIFFERS, *IN_LOCAL_TIME)
_BOX_OF_A_FLAW = {
    "frequency": "band",
    "mode": "mode",
    "date": "date",
    "time": "time",
    "callsign": "call",
    "second-callsign": "partner",
}
_BOX_OF_A_STATUS = {
    Status.OUT_OF_PERIOD: "time",
    Status.WRONG_BAND: "band",
    Status.WRONG_MODE: "mode",
    Status.WORKED_SELF: "call",
    Status.BAD_EXCHANGE: "received",
}
_BOX_OF_A_PROBLEM = {
    Code.WORKED_SELF: "call",
    Code.BAD_EXCHANGE: "received",
    Code.SENT_MISSING: "sent",
    Code.SENT_MALFORMED: "sent",
    Code.CHAIN_BREAK: "sent",
}
_SHARED_BOXES = ("date", "band", "mode")


@dataclass(frozen=True)
class Mark:
    box: str
    """The wrong box, such as "received". Empty for a QSO such as a dupe, which has none."""
    text: str
    choices: Sequence[str] = ()
    """What the entrant may have meant to type there."""


@dataclass(frozen=True)
class RowScore:
    points: int | None
    faults: list[str]
    carried: str


@dataclass
class RunningScore:
    total: str
    remarks: list[str]
    """About the log as a whole."""
    rows: list[RowScore] = field(default_factory=list)
    marks: list[list[Mark]] = field(default_factory=list)
    """For each row."""
    callsign_marks: list[Mark] = field(default_factory=list)
    likely_offset: int | None = None
    """Another time zone, in which the times would fit the contest."""


def running_score(typed: TypedLog) -> RunningScore:
    """Score the typed log, and return its total and each row's points and mistakes."""
    text, numbers = typed.cabrillo()
    result = robot.uploads.read("log.cbr", text.encode(), typed.contest).assessment
    lines = {c.line: (c, status, earned) for c, status, earned in result.lines()} if result else {}
    problems = result.problems if result and lines else []
    problems = [problem for problem in problems if problem.code not in ASKED_BY_THE_FORM]
    offset = likely_offset(result, typed.utc_offset)
    # While a log is being typed, its marked rows say all that these would.
    general = [p for p in problems if not p.lines and p.code not in _OF_A_FINISHED_LOG]
    score = RunningScore(
        say("web-type.total", qsos=len(lines), score=(result.total if result else None) or 0),
        [problem_in_form_words(problem) for problem in general],
        callsign_marks=_callsign_marks(typed.typed_callsign),
        likely_offset=offset,
    )
    by_line: defaultdict[int | None, list[Problem]] = defaultdict(list)
    for problem in problems:
        for line in problem.lines if problem.severity != "notice" else ():
            by_line[line].append(problem)
    above, wrong_above = QsoRow(), set[str]()
    for row, number in zip(typed.rows, numbers, strict=True):
        marks, points = [], None
        if result and number in lines:
            contact, status, points = lines[number]
            found = list(_row_marks(row, contact, status, by_line[number], result))
            marks = [m for m in found if not _is_marked_above(m, row, above, wrong_above, offset)]
            if not marks and "time" not in wrong_above and _is_earlier_than(row, above):
                marks = [Mark("time", say("web-type.earlier"))] if by_line[number] else []
            above, wrong_above = row, {mark.box for mark in found}
        score.rows.append(RowScore(points, [mark.text for mark in marks], row.carried))
        score.marks.append(marks)
    return score


def _row_marks(
    row: QsoRow, contact: Contact, status: Status, problems: list[Problem], result: Assessment
) -> Iterator[Mark]:
    """Yield all that is wrong with a row, with one mark for a box."""
    marks = [*_did_you_mean("call", row.call), *_did_you_mean("partner", row.partner)]
    for problem in (*problems, *_hidden_problems(row, contact, status, result)):
        box = _BOX_OF_A_PROBLEM.get(problem.code, "")
        if problem.code == Code.UNREADABLE:
            box = _BOX_OF_A_FLAW.get(problem.cause, "")
        # A problem quotes the first of its lines, and this row may be another.
        quoted = {"written": contact.received.text} if box == "received" else {}
        text = problem_in_form_words(structs.replace(problem, values=problem.values | quoted))
        if box == "received" and result.contest.rules.chain and not row.partner:
            text += f" {say('web-type.next-is-unknown')}"
        marks.append(Mark(box, text))
    if contact.call and not as_callsign(contact.call):  # It counts, but may be half typed.
        marks.append(Mark("", say("web-type.unusual-callsign", call=contact.call)))
    if status not in (OK, Status.UNREADABLE) and result.edition:
        box = _BOX_OF_A_STATUS.get(status, "")
        days = range(result.edition.start // DAY, result.edition.end // DAY + 1)
        if box == "time" and contact.minute // DAY not in days:
            box = "date"
        marks.append(Mark(box, say(f"status.{status}")))
    marked = set()
    for mark in marks:
        box = "khz" if mark.box == "band" and row.khz else mark.box
        if not box or box not in marked:
            yield Mark(box, mark.text, mark.choices)
        marked.add(box)


def _hidden_problems(
    row: QsoRow, contact: Contact, status: Status, result: Assessment
) -> Iterator[Problem]:
    """Yield what else cannot be read in a lost row. The scorer stops at a line's first fault."""
    if status == OK:
        return
    if row.has_plain_date and not row.minute:
        yield warning(Code.UNREADABLE, (), "time")
    if not contact.call:
        yield warning(Code.UNREADABLE, (), "callsign")
    special = result.edition.special_stations if result.edition else {}
    if not contact.received.values and contact.call not in special:
        cause = "" if contact.received.text else "missing"
        yield warning(Code.BAD_EXCHANGE, (), cause, example=exchange_shape(result.contest))


def _is_marked_above(
    mark: Mark, row: QsoRow, above: QsoRow, wrong_above: set[str], likely_offset: int | None
) -> bool:
    """Return True if the mark only follows from a mistake that is marked in a row above."""
    if mark.box == "sent" and not row.sent:
        # A number that the robot worked out is never the entrant's mistake.
        return bool(row.carried or wrong_above & {"sent", "received"})
    if mark.box in ("date", "time") and likely_offset is not None and row.minute:
        return bool(wrong_above & {"date", "time"})
    is_shared = mark.box in _SHARED_BOXES and getattr(row, mark.box) == getattr(above, mark.box)
    return is_shared and mark.box in wrong_above


def _is_earlier_than(row: QsoRow, above: QsoRow) -> bool:
    return 0 < row.minute < above.minute


def _callsign_marks(text: str) -> list[Mark]:
    """Return what is wrong with the entrant's own callsign, if one is typed."""
    if marks := _did_you_mean("callsign", text):
        return marks
    if text and not (as_callsign(read_callsign(text)) or as_station(text)):
        return [Mark("callsign", say("web-type.not-a-callsign"))]
    return []


def _did_you_mean(box: str, text: str) -> list[Mark]:
    """Return a mark with the Latin readings of a callsign that was typed in Cyrillic."""
    if text.isascii():
        return []
    likeliest = read_callsign(text.upper()) or as_station(text)
    readings = [likeliest, *other_readings(text, likeliest)]
    choices = [
        call for call in readings if call and call in (read_callsign(call), as_station(call))
    ]
    if not choices:
        return []
    return [Mark(box, say("web-type.did-you-mean", calls=say.any_of(choices)), choices)]
