"""`logrobot check` and `logrobot convert`."""

import gc
import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from robot.cli import shared
from robot.common.clock import system_clock
from robot.common.enums import Verdict
from robot.common.errors import UsageError
from robot.common.files import read_file
from robot.common.messages import english
from robot.common.text import one_line
from robot.common.workers import map_in_order, workers_for
from robot.contests import Assessment, Contest, assess
from robot.contests.log_requirements import TEXT_DEMANDED
from robot.contests.scoring.statuses import OK
from robot.intake import policy
from robot.intake.submission import Review, submission_from_file
from robot.logs import Problem
from robot.logs.times import clock_time
from robot.reports.check_json import check_as_json, people_named
from robot.reports.texts import Texts

_UNREADABLE = 2

Received = Annotated[
    datetime | None,
    typer.Option(help="When it came, UTC, which dates a table with no dates. By default, now."),
]


def check(
    files: Annotated[list[Path], typer.Argument(help="Logs, in any format that the robot reads.")],
    contest: shared.ContestOption,
    json: shared.JsonOption = False,
    received: Received = None,
    language: shared.LanguageOption = None,
    rules: shared.RulesOption = None,
    config: shared.OptionalConfig = None,
) -> None:
    """Read and score logs. Needs no configuration."""
    setting = shared.open_for_contest(contest, config, rules, language)
    chosen, say = setting.contest(contest), Texts(setting.language, setting.templates)
    # Each log is freed as soon as it is printed, so frequent collections would find nothing.
    gc.freeze()
    gc.set_threshold(100_000)
    worst = 0
    report_on = partial(_report, chosen, say, json, received)
    for status, report in map_in_order(report_on, files, workers_for(len(files))):
        if isinstance(report, bytes):
            sys.stdout.buffer.write(report)
        else:
            print(report, file=sys.stderr if status == _UNREADABLE else sys.stdout)
        worst = max(worst, status)
    raise typer.Exit(worst)


def _report(
    contest: Contest, say: Texts, json: bool, received: datetime | None, path: Path
) -> tuple[int, str | bytes]:
    """Return the file's exit status, and what to print."""
    try:
        review = _review_file(path, contest, received)
    except UsageError as error:
        return _UNREADABLE, say.error(error)
    status = int(review.verdict == Verdict.REJECTED)
    # A file's name may hold bytes that are no text at all.
    name = str(path).encode(errors="replace").decode()
    if json:
        return status, shared.json_line(check_as_json(name, review, say))
    return status, "".join(f"{line}\n" for line in _as_text(name, review, say))


def _review_file(
    path: Path, contest: Contest, received: datetime | None, *, with_cabrillo: bool = False
) -> Review:
    """Read a log file and return its verdict and problems."""
    submission = submission_from_file(path.name, read_file(path), contest)
    if submission.file and submission.assessment:
        # A table with no dates is for the last edition before it came.
        is_undated = (
            received or submission.assessment.lacks_edition
        ) and not submission.file.log.minutes
        if is_undated or with_cabrillo:
            came = received.replace(tzinfo=UTC) if received else system_clock()
            dated_by = came if is_undated else None
            result = assess(
                submission.file.log, contest, received=dated_by, with_cabrillo=with_cabrillo
            )
            submission = replace(submission, assessment=result)
    return policy.review(submission)


def convert(
    file: Annotated[Path, typer.Argument(help="A log, in any format that the robot reads.")],
    contest: shared.ContestOption,
    out: Annotated[Path | None, typer.Option(help="Write to this file, not to the screen.")] = None,
    received: Received = None,
    language: shared.LanguageOption = None,
    rules: shared.RulesOption = None,
    config: shared.OptionalConfig = None,
) -> None:
    """Write a log as Cabrillo. What is wrong with it goes to standard error."""
    setting = shared.open_for_contest(contest, config, rules, language)
    say = Texts(setting.language, setting.templates)
    if out and out.resolve() == file.resolve():
        raise UsageError(english("out-is-the-log", file=out))
    review = _review_file(file, setting.contest(contest), received, with_cabrillo=True)
    result = review.assessment
    for problem in review.problems:
        if problem.cause != TEXT_DEMANDED:  # This command is the remedy for that.
            print(_problem_line(problem, say), file=sys.stderr)
    for line in _repair_lines(review, say):
        print(line, file=sys.stderr)
    if not (result and result.contacts) or len(review.logs) > 1:
        raise typer.Exit(1)
    if out:
        out.write_bytes(result.cabrillo.encode())
    else:
        sys.stdout.buffer.write(result.cabrillo.encode())


def _problem_line(problem: Problem, say: Texts) -> str:
    return f"{say.term('cell', problem.severity)} [{problem.code}] {say.problem(problem)}"


def _as_text(name: str, review: Review, say: Texts) -> Iterator[str]:
    """Yield the lines that `check` prints for a log: verdict, QSOs, score and problems.

    Programs read the first line and the table's rows, so these keep their codes in any language.
    """
    yield f"{one_line(name)}: {review.verdict}"
    result = review.assessment
    if result and result.contacts:
        rows = (
            (
                c.line,
                clock_time(c.minute) if c.minute else "",
                c.band,
                c.mode,
                c.call,
                one_line(c.received.text, 40),
                points,
                status,
            )
            for c, status, points in result.lines()
        )
        yield from shared.table_lines(say("check.columns").split(", "), rows)
        if say.language != "en":
            yield _legend(result, say)
    if say.language != "en":
        yield f"{say('column.verdict')}: {say.term('web-state', review.verdict)}"
    if result and result.edition:
        yield f"{say('common.contest')}: {result.contest.code} {result.edition.id}"
        yield f"{say('common.callsign')}: {result.callsign} {result.name}".rstrip()
        for key in ("operators", "coaches"):
            if names := people_named(result.operators, coaches=key == "coaches"):
                yield f"{say(f'check.{key}')}: {', '.join(names)}"
        yield f"{say('common.category')}: {result.category or say('common.open')}"
        yield f"{say('common.claimed-score')}: {result.total}"
        for status in dict.fromkeys(status for _, status, _ in result.lines() if status != OK):
            yield f"{status}: {say(f'status.{status}')}"
    for problem in review.problems:
        yield _problem_line(problem, say)
    yield from _repair_lines(review, say)


def _legend(result: Assessment, say: Texts) -> str:
    """Return a line that translates the table's bands and modes, and its status `ok`."""
    words = {c.band: say.band(c.band) for c in result.contacts if c.band}
    words |= {c.mode: say.word("within", c.mode) for c in result.contacts if c.mode}
    words[OK] = say.term("web-status", OK).lower()
    return say("check.legend", codes=", ".join(f"{code} — {word}" for code, word in words.items()))


def _repair_lines(review: Review, say: Texts) -> list[str]:
    groups = review.assessment.repair_summary if review.assessment else []
    return [
        f"{say.term('cell', 'repair')} [{group.cause}] {say.problem(group)}" for group in groups
    ]


COMMANDS = [check, convert]
