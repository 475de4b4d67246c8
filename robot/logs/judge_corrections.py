"""A judge's correction of one line. The entrant's file itself is never changed."""

from msgspec.structs import replace

from robot.common.errors import UsageError
from robot.common.messages import english
from robot.common.text import one_line
from robot.logs.callsigns import as_callsign
from robot.logs.model import Log, Qso
from robot.logs.problems import Code
from robot.logs.qso_lines import read_qso_line


class UnreadableLineError(UsageError):
    """The text of a correction is no QSO line."""


def replace_line(log: Log, number: int, text: str) -> Log:
    """Return the log with that line read as `text`, a QSO line in Cabrillo.

    Raises UnreadableLineError, or a plain UsageError if the log has no QSO at that number.
    """
    qso = read_qso_line(number, one_line(text, 1000))
    if qso is None or qso.flaw or not any(map(as_callsign, qso.fields)):
        raise UnreadableLineError(english("unreadable-correction", text=f"{one_line(text)!r}"))
    skipped = (n for p in log.problems if p.code == Code.LINE_NOT_UNDERSTOOD for n in p.lines)
    read = [qso.line for qso in log.qsos] + [row.line for row in log.rows]
    if number not in (*read, *skipped, *log.corrections):
        raise UsageError(english("not-a-qso", number=number))
    problems = [
        replace(problem, lines=tuple(line for line in problem.lines if line != number))
        for problem in log.problems
        if problem.lines != (number,)
    ]
    repairs = [repair for repair in log.repairs if repair.line != number]
    corrections = log.corrections | {number: qso}
    return replace(log, corrections=corrections, problems=problems, repairs=repairs)


def corrected(qsos: list[Qso], corrections: dict[int, Qso]) -> list[Qso]:
    """Put each correction in its line's place, or last if that line had been skipped."""
    if not corrections:
        return qsos
    return list(({qso.line: qso for qso in qsos} | corrections).values())
