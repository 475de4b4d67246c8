"""Emails that bring no entry: automatic mail, commands and messages. `policy.py` lists them."""

import re

from robot.common.enums import Priority, Verdict
from robot.intake.message_text import (
    has_automatic_text,
    is_courtesy,
    is_cover_note,
    may_be_a_question,
    says_attached,
    speaks_of_a_log,
)
from robot.intake.subjects import read_mail_command
from robot.intake.submission import Review, Submission
from robot.intake.which_contest import by_tag
from robot.logs import Problem
from robot.logs.callsigns import find_stations
from robot.logs.problems import Code, notice

_FIXABLE_DATES = {Code.MOSCOW_TIME, Code.LOCAL_TIME, Code.WRONG_YEAR}
SAME_ANSWERS_IN_A_THREAD = 3
_SAME_ANSWERS_WITHOUT_A_LOG = 10


def automatic_mail(submission: Submission) -> Review | None:
    """Ignore a bounce, an auto-reply, list mail or a robot's email.

    The judges hear of a log that came in an auto-reply or through a list.
    """
    kind = submission.email.automatic
    if submission.file and kind == "auto-reply":
        return ignored("with-log")
    if submission.file and kind == "list":
        return ignored("list-with-log")
    return ignored(kind) if kind else None


def command(submission: Submission) -> Review | None:
    """Recognise a command that came by a link, and check that its sender may give it."""
    email = submission.email
    given = (
        None if email.marked_automatic or email.marked_bulk else read_mail_command(email.subject)
    )
    if given is None:
        return None
    allowed = submission.other_emails.who_may_use(given.token)
    # An entrant's token was mailed to that address alone, which proves more than DMARC does.
    forged = email.dmarc_failed and not email.dmarc_excused and not allowed.is_entrant
    if forged or email.author.lower() not in map(str.lower, allowed.addresses):
        problem = notice(Code.FOR_A_PERSON, cause="order", command=given.command)
        # An entrant who writes from a second mailbox must still be heard.
        is_heard = allowed.is_entrant or submission.is_from_an_entrant
        priority = Priority.MESSAGE if is_heard else Priority.NONE
        return Review(Verdict.MANUAL, [problem], command=given, priority=priority)
    problem = notice(Code.ORDER, command=given.command)
    priority = Priority.NONE
    if submission.text:
        priority = Priority.THANKS if is_courtesy(submission.text) else Priority.MESSAGE
    return Review(Verdict.ORDER, [problem], command=given, priority=priority)


def from_our_address(submission: Submission) -> Review | None:
    """Ignore an email from the robot's own address, unless it holds a log."""
    email = submission.email
    if email.sender or email.author.lower() not in map(str.lower, submission.own_addresses):
        return None
    return _for_a_person(submission, "own-address") if submission.file else ignored("own")


def from_a_program(submission: Submission) -> Review | None:
    """Ignore bulk or generated mail with no log. Loggers and web forms mark real logs so too."""
    marked = submission.email.marked_automatic or submission.email.marked_bulk
    if not marked or submission.file or sends_log_file(submission):
        return None
    if submission.email.sender != submission.email.author and submission.subject.contests:
        return None  # A person wrote through a form.
    return ignored("program")


def other_contest(submission: Submission) -> Review | None:
    """Leave to the judges a log of a contest that this mailbox does not serve."""
    if submission.file and _is_foreign(submission):
        return _for_a_person(submission, "other-contest", submission.file.log.callsign)
    return None


def mail_loop(submission: Submission, problems: list[Problem]) -> Review | None:
    """Stop answering an auto-responder that shows no sign of being one."""
    email = submission.email
    in_thread = bool(email.references or re.search(r"\bre:", email.subject, re.IGNORECASE))
    if submission.file and not in_thread:
        return None
    digest = submission.file.digest if submission.file else ""
    alike = sum(
        earlier.log_digest == digest and causes(earlier.problems) == causes(problems)
        for earlier in submission.other_emails.lately_from(email.sender)
    )
    limit = SAME_ANSWERS_IN_A_THREAD if in_thread else _SAME_ANSWERS_WITHOUT_A_LOG
    return _for_a_person(submission, "loop", submission.callsign) if alike >= limit else None


def causes(problems: list[Problem]) -> list[tuple[Code, str]]:
    """Return the code and the cause of each problem, by which two answers are compared."""
    return [(problem.code, problem.cause) for problem in problems]


def ignored(cause: str) -> Review:
    """Return the verdict `ignored` with this cause."""
    return Review(Verdict.IGNORED, [notice(Code.AUTOMATIC, cause=cause)])


def _for_a_person(submission: Submission, cause: str, callsign: str = "") -> Review:
    """Return the verdict `manual` with this cause. No answer is sent."""
    problems = [notice(Code.FOR_A_PERSON, cause=cause)]
    return Review(Verdict.MANUAL, problems, callsign=callsign, priority=submission.priority)


def sends_log_file(submission: Submission) -> bool:
    """Return True if a file that is no readable log seems to be meant as one."""
    files = [file for file in submission.contents.others if not file.decorative]
    # «B2B» and «K2O» have the form of callsigns, but are seldom meant as such.
    addressed = bool(submission.subject.contests) or any(
        len(c) > 3 for c in submission.subject.callsigns
    )
    if excess := submission.contents.too_large:
        return addressed or excess.limit != "letter-size"
    written = f"{submission.email.subject} {submission.text}".strip()
    if not (submission.email.marked_automatic or submission.email.marked_bulk):
        # A child sends the photo of a paper log with one word, or with none.
        addressed = addressed or speaks_of_a_log(written) or not written
    return any(
        addressed
        or file.format in ("adif", "edi")
        or any(len(call) > 3 for call in find_stations(file.name))
        for file in files
    )


def _is_foreign(submission: Submission) -> bool:
    """Return True if the log is for a contest that this mailbox does not serve."""
    if submission.subject.contests:
        return False
    if not (submission.assessment and submission.file):
        return True
    log, codes = submission.file.log, {problem.code for problem in submission.assessment.problems}
    names_another = bool(log.tag("CONTEST")) and not by_tag(log, submission.served)
    return names_another and Code.NO_VALID_QSOS in codes and not codes & _FIXABLE_DATES


def junk(submission: Submission) -> Review | None:
    """Leave unanswered what lies in Junk with no log. Show it if it seems to be an entrant's."""
    if not submission.in_junk or submission.file:
        return None
    if submission.is_from_an_entrant or (
        submission.subject.contests and submission.subject.callsigns
    ):
        return _for_the_judges(submission, "junk", max(submission.priority, Priority.THANKS))
    return ignored("junk")


def answer_to_the_digest(submission: Submission) -> Review | None:
    """Tell a judge who writes "accept No. 28" that nothing was done."""
    if submission.file or not (submission.thread and submission.thread.of_digest):
        return None
    return _for_the_judges(submission, "digest", Priority.NONE, may_answer=True)


def message(submission: Submission) -> Review | None:
    """Pass on an email that neither brings a log nor was meant to."""
    if submission.file and not submission.quotes_qsos:
        return None
    if not submission.file and _was_meant_to_bring_a_log(submission):
        return None
    if not (submission.is_from_an_entrant or submission.subject.contests):
        # Most of these are spam, so only a likely question waits longer than one digest.
        waits = may_be_a_question(f"{submission.email.subject}\n{submission.text}")
        return _for_the_judges(submission, "", Priority.STRANGER if waits else Priority.NONE)
    if submission.is_only_courtesy and not submission.brings_files:
        return _for_the_judges(submission, "thanks", Priority.THANKS)
    is_about_us = bool(submission.thread or submission.subject.contests or submission.callsign)
    cause = "follow-up" if submission.thread else "words"
    return _for_the_judges(submission, cause, Priority.MESSAGE, may_answer=is_about_us)


def _was_meant_to_bring_a_log(submission: Submission) -> bool:
    """Return True if a rejection with advice is the best answer. Its text is shown either way."""
    thread = submission.thread
    is_where_logs_go = (
        thread.verdict if thread else submission.subject.contests or sends_log_file(submission)
    )
    if not is_where_logs_go or submission.has_automatic_subject:
        return False
    if not submission.is_only_courtesy:
        # A station that has an entry, or that writes a subject of its own, may be protesting.
        has_own_subject = submission.subject.contests and not is_courtesy(submission.subject_remark)
        if has_own_subject or submission.entry_qsos is not None:
            return False
    answers_a_receipt = thread is not None and thread.verdict == Verdict.ACCEPTED
    if answers_a_receipt and submission.text and not speaks_of_a_log(submission.text):
        return False
    if submission.brings_files or submission.has_link or says_attached(submission.text):
        return True
    if thread:
        # Told to write another subject, a child sends just that.
        return thread.verdict == Verdict.REJECTED and not submission.text
    return submission.is_only_courtesy or is_cover_note(submission.text)


def _for_the_judges(
    submission: Submission, cause: str, priority: Priority, *, may_answer: bool = False
) -> Review:
    """Return the verdict `manual`, and say whether the sender is told that it is passed on."""
    problems = [notice(Code.FOR_A_PERSON, cause=cause)]
    acknowledged = may_answer and not (
        submission.has_automatic_subject or has_automatic_text(submission.text)
    )
    if acknowledged:
        earlier = submission.other_emails.lately_from(submission.email.sender)
        alike = sum(causes(email.problems) == causes(problems) for email in earlier)
        acknowledged = alike < SAME_ANSWERS_IN_A_THREAD
    return Review(
        Verdict.MANUAL,
        problems,
        submission.contest,
        submission.callsign,
        language=submission.language,
        priority=priority,
        acknowledged=acknowledged,
    )
