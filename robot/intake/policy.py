"""The whole policy, in the order in which it is applied.

1. `FILTERS`: an email may be no submission at all. The first filter that stops it decides.
2. The `CHECKS` of its source: all run, so that a reply lists every fault.
3. `filters.mail_loop`: the same answer is not given for ever.
4. `_verdict_alone`: the verdict on the submission by itself.
5. `RESUBMISSION_RULES`: its verdict among the station's other logs. The first that applies decides.
6. `duplicate_logs.py`: whether a new entry is another station's log under a new callsign.

`situations.py` then chooses what the entrant is told.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from robot.common.enums import Priority, Source, Verdict
from robot.intake import checks, filters, resubmission
from robot.intake.resubmission import History, Version
from robot.intake.submission import Review, Submission
from robot.logs import Problem
from robot.logs.problems import Code, has_errors, notice, worst_first

Check = Callable[[Submission], Iterable[Problem]]

FILTERS: tuple[Callable[[Submission], Review | None], ...] = (
    filters.automatic_mail,
    filters.command,
    filters.from_our_address,
    filters.from_a_program,
    filters.junk,
    filters.other_contest,
    filters.answer_to_the_digest,
    filters.message,
)

FILE_CHECKS: tuple[Check, ...] = (
    checks.within_limits,
    checks.readable_format,
    checks.one_log,
    checks.has_something,
)

EMAIL_CHECKS: tuple[Check, ...] = (
    checks.right_contest,
    checks.subject_as_demanded,
    checks.same_callsign,
    checks.attached,
    checks.named_by_callsign,
)

CHECKS: dict[Source, tuple[Check, ...]] = {
    Source.MAIL: (*FILE_CHECKS, checks.current_edition, *EMAIL_CHECKS),
    Source.UPLOAD: (*FILE_CHECKS, checks.current_edition),
    Source.IMPORT: FILE_CHECKS,
}

RESUBMISSION_RULES: tuple[Callable[[Version, History], Verdict | None], ...] = (
    resubmission.ruled_on,
    resubmission.turned_down_before,
    resubmission.late_copy_of_the_entry,
    resubmission.after_its_report,
    resubmission.from_a_stranger,
)


def review(submission: Submission) -> Review:
    """Return the verdict on one submission by itself, with all its problems."""
    is_filtered = submission.source == Source.MAIL and not submission.vouched_for
    for stop in FILTERS if is_filtered else ():
        if stopped := stop(submission):
            return stopped
    problems = [problem for check in CHECKS[submission.source] for problem in check(submission)]
    problems = worst_first(
        problems + (submission.assessment.problems if submission.assessment else [])
    )
    verdict = _verdict_alone(submission, problems)
    answered = verdict != Verdict.MANUAL
    if is_filtered and answered and (loop := filters.mail_loop(submission, problems)):
        return loop
    return Review(
        verdict=verdict,
        problems=problems,
        contest=submission.contest,
        callsign=submission.callsign,
        logs=submission.contents.logs,
        assessment=submission.assessment,
        language=submission.language,
        priority=submission.priority,
    )


def _verdict_alone(submission: Submission, problems: list[Problem]) -> Verdict:
    """Return the verdict that follows from the problems and the deadline."""
    # A judge who imports a log vouches for its time, and can fix its files at once.
    imported = submission.source == Source.IMPORT
    if imported and len(submission.contents.logs) > 1:
        return Verdict.REJECTED
    if submission.assessment and submission.assessment.lacks_edition:
        return Verdict.MANUAL
    if has_errors(problems):
        return Verdict.REJECTED
    if submission.is_after_deadline and not imported:
        return Verdict.LATE
    return Verdict.ACCEPTED


def review_page_request() -> Review:
    """Return the verdict on a request from the entrant's page. Its link has proved who asks."""
    return Review(Verdict.ORDER)


def review_wrongly_ignored(submission: Submission, by_new_filters: Review) -> Review:
    """Return the verdict on an email that an earlier release ignored, and today's filters do not.

    It goes to the judges. A log that comes to light only now is for them to accept.
    """
    problem = notice(Code.FOR_A_PERSON, cause="with-log" if submission.file else "recovered")
    priority = max(by_new_filters.priority, Priority.THANKS)
    return replace(by_new_filters, verdict=Verdict.MANUAL, problems=[problem], priority=priority)


def choose_entry(versions: Iterable[Version]) -> History:
    """Give each of a station's logs its verdict, and choose the entry.

    It works from all the logs afresh, so the order of processing cannot matter.
    """
    history = History()
    for version in sorted(versions, key=lambda version: version.order):
        verdicts = (rule(version, history) for rule in RESUBMISSION_RULES)
        history.add(version, next(filter(None, verdicts), version.verdict))
    history.close()
    return history
