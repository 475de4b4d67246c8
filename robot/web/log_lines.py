"""A log's lines and problems as a page shows them, and the fixes that come back from it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from msgspec import structs

from robot.common.text import capitalized, one_line
from robot.contests.scoring.statuses import OK, Status
from robot.intake.submission import Submission
from robot.logs import Problem
from robot.logs.model import MAX_LOG_LINES
from robot.logs.problems import Code
from robot.reports.texts import ranges
from robot.web.pages import say

_ON_A_PAGE = ("web-problem",)
IN_THE_FORM = ("web-form-problem", "web-problem")
"""Sections of `web.toml`, whose sentences take the place of those under `[problem]`."""
_MOST_SHOWN = 1000
_MOST_TO_FIX = 200
_LONGEST_LINE = 500
_TOLD_BY_A_PROBLEM = (Status.UNREADABLE, Status.BAD_EXCHANGE)


@dataclass
class MarkedLine:
    number: int
    text: str
    points: int | None = None
    faults: list[str] = field(default_factory=list)
    can_mend: bool = False
    """Whether the line gets a box in which to fix it. Templates know it by this name."""


def problem_in_words(problem: Problem) -> str:
    """Return a problem's sentence: the receipt's, unless a page has a better one."""
    return say.problem(problem, _ON_A_PAGE)


def problem_in_form_words(problem: Problem, qso_lines: Sequence[int | None] = ()) -> str:
    """Return a typed log's problem as its form would say it: with boxes, not tags or lines.

    Given the line of each QSO, the sentence begins with the QSOs' numbers: "QSO 2–4. Choose ...".
    """
    values, lines = dict(problem.values), set(problem.lines)
    if "tags" in values:
        values["tags"] = "; ".join(say.word("web-tag", tag) for tag in values["tags"].split(", "))
    sentence = say.problem(structs.replace(problem, lines=(), values=values), IN_THE_FORM)
    numbers = ranges([number for number, line in enumerate(qso_lines, 1) if line in lines])
    return (f"{say('web-type.qso')} {numbers}. " if numbers else "") + capitalized(sentence)


def text_of(submission: Submission) -> str:
    """Return the text in which problems count their lines; "" unless there is just one log."""
    if submission.assessment is None or len(submission.contents.logs) != 1:
        return ""
    converted = submission.assessment.cabrillo
    lines = _split_lines(converted.rstrip()) if converted else submission.contents.logs[0].log.lines
    # A browser would change a NUL, and the text would then pass for fixed.
    return "\n".join(lines).replace("\0", " ")


def _split_lines(text: str) -> list[str]:
    return text.replace("\r\n", "\n").split("\n")


def faults_by_line(submission: Submission, problems: Sequence[Problem]) -> dict[int, list[str]]:
    """Return the sentences for each faulty line, beginning with why it scores nothing."""
    faults: defaultdict[int, list[str]] = defaultdict(list)
    qsos = len(submission.assessment.contacts) if submission.assessment else 0
    for problem in problems:
        # One wrong callsign in the header would otherwise mark every QSO.
        is_of_the_header = problem.code == Code.OWN_CALL_DIFFERS and len(problem.lines) == qsos > 1
        if problem.lines and problem.severity != "notice" and not is_of_the_header:
            sentence = capitalized(problem_in_words(structs.replace(problem, lines=())))
            for number in problem.lines:
                faults[number].append(sentence)
    if submission.assessment and submission.assessment.edition:
        for contact, status, _ in submission.assessment.lines():
            is_told = status in _TOLD_BY_A_PROBLEM and contact.line in faults
            if status != OK and not contact.excluded and not is_told:
                faults[contact.line].insert(0, say(f"status.{status}"))
    return faults


def marked_lines(
    submission: Submission, text: str, faults: Mapping[int, list[str]]
) -> list[MarkedLine]:
    """Return the lines to show, with points and faults; of a very long log, only faulty ones."""
    result, lines = submission.assessment, _split_lines(text) if text else []
    points = {c.line: earned for c, _, earned in result.lines()} if result else {}
    numbers = range(1, len(lines) + 1)
    shown = numbers if len(lines) <= _MOST_SHOWN else [n for n in numbers if n in faults]
    to_fix = set(sorted(faults)[:_MOST_TO_FIX])
    marked = []
    for number in shown[:_MOST_SHOWN]:
        line = lines[number - 1]
        can_fix = number in to_fix and len(line) <= _LONGEST_LINE
        line = line if can_fix else one_line(line, _LONGEST_LINE)
        marked.append(MarkedLine(number, line, points.get(number), faults.get(number, []), can_fix))
    return marked


def fixed_text(form: Mapping[str, str]) -> str:
    """Return the posted text, with each line that was changed in its own box."""
    text = form.get("text", "")
    if text.count("\n") > MAX_LOG_LINES:  # The check will refuse it as too large.
        return text.replace("\r\n", "\n")
    lines = _split_lines(text)
    moved: defaultdict[str, list[str]] = defaultdict(list)
    fixed = {}
    for name, new in form.items():
        number = name.removeprefix("line-")
        old = form.get(f"was-{number}", new)
        if name == number or new == old or not (number.isdecimal() and len(number) < 7):
            continue
        index = int(number) - 1
        if lines[index : index + 1] == [old]:
            fixed[index] = new
        else:  # The whole text was edited too, and the line has moved.
            moved[old].append(new)
    for index, line in enumerate(lines):
        if index not in fixed and moved.get(line):
            fixed[index] = moved[line].pop(0)
    return "\n".join(fixed.get(index, line) for index, line in enumerate(lines))
