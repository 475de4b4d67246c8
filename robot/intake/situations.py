"""What the entrant is told: a situation picks the reply's headline and explanation."""

from datetime import datetime
from typing import assert_never

from robot.common.enums import Ruling, Source, StoredEnum, Verdict
from robot.contests.scoring.categories import CHECKLOG
from robot.intake.message_text import says_attached
from robot.intake.resubmission import History, Version
from robot.intake.submission import Review, Submission
from robot.logs.problems import Code


class Situation(StoredEnum):
    """The kind of a reply. Each has its headline and its explanation in `templates/`."""

    ACCEPTED = "accepted"
    MOSTLY_LOST = "mostly-lost"
    MOSTLY_LOST_FOR_GOOD = "mostly-lost-for-good"
    REPEATED = "repeated"
    SUPERSEDED = "superseded"
    CHECKLOG = "checklog"
    ACCEPTED_BY_JUDGE = "accepted-by-judge"
    CATEGORY_SET = "category-set"
    CATEGORY_ON_REQUEST = "category-on-request"
    NAME_ON_REQUEST = "name-on-request"
    WITHDRAWN_ON_REQUEST = "withdrawn-on-request"
    REVERTED = "reverted"
    RESCORED = "rescored"
    SET_BACK = "withdrawn"
    REINSTATED = "reinstated"
    WITHDRAWN = "entry-withdrawn"
    MOVED = "moved"
    REJECTED = "rejected"
    REJECTED_LATE = "rejected-late"
    REJECTED_BY_JUDGE = "rejected-by-judge"
    OLD_EDITION = "old-edition"
    LATE = "late"
    LATE_ENTRY_STANDS = "late-entry-stands"
    LATE_UNVERIFIED = "late-unverified"
    HELD = "held"
    HELD_UNVERIFIED = "held-unverified"
    HELD_FOR_JUDGE = "held-for-judge"
    HELD_AFTER_REPORT = "held-after-report"
    HELD_SAME_QSOS = "held-same-qsos"
    DISPUTED = "disputed"
    NO_LOG_BUT_WORDS = "no-log-but-words"
    USE_THE_LINKS = "use-the-links"
    NO_EDITION = "no-edition"
    ACKNOWLEDGED = "acknowledged"


def choose_situation(
    version: Version, history: History, submission: Submission, review: Review, now: datetime
) -> Situation | None:
    """Return the kind of reply that an email gets, or None if it gets no reply."""
    match verdict := history.verdicts.get(version.number, version.verdict):
        case Verdict.ACCEPTED:
            return _with_losses(_accepted(version, history), submission, review, now)
        case Verdict.REJECTED:
            return _rejected(version, submission)
        case Verdict.LATE:
            return _late(version, history)
        case Verdict.HELD:
            return _held(version, history)
        case Verdict.WITHDRAWN:
            return Situation.MOVED if version.ruling == Ruling.MOVE else Situation.WITHDRAWN
        case Verdict.MANUAL:
            return _acknowledged(submission) if review.acknowledged else None
        case Verdict.IGNORED | Verdict.ORDER | Verdict.NONE:
            return None
        case _:
            assert_never(verdict)


def _acknowledged(submission: Submission) -> Situation:
    """Choose the reply to an email that has a message and no log."""
    if submission.thread and submission.thread.of_digest:
        return Situation.USE_THE_LINKS
    if submission.thread and not (submission.brings_files or says_attached(submission.text)):
        return Situation.ACKNOWLEDGED
    return Situation.NO_LOG_BUT_WORDS  # It may yet have been meant to bring one.


def _accepted(version: Version, history: History) -> Situation:
    """Choose the receipt for an accepted log."""
    if version.ruling == Ruling.SET_BACK:
        return Situation.SET_BACK
    if not history.has_log_of(version):
        return Situation.SUPERSEDED
    if history.is_checklog or version.category == CHECKLOG:
        return Situation.CHECKLOG
    if version.ruling == Ruling.ACCEPT and version.source != Source.IMPORT:
        return Situation.ACCEPTED_BY_JUDGE
    replaced = history.replaces.get(version.number)
    if replaced and replaced.log_digest == version.log_digest:
        return Situation.REPEATED
    return Situation.ACCEPTED


def _with_losses(
    receipt: Situation, submission: Submission, review: Review, now: datetime
) -> Situation:
    """Replace a plain receipt with a warning, if most of the log scores nothing."""
    all_is_well = (Situation.ACCEPTED, Situation.REPEATED, Situation.ACCEPTED_BY_JUDGE)
    if receipt not in all_is_well or all(p.code != Code.MOSTLY_LOST for p in review.problems):
        return receipt
    edition = submission.assessment.edition if submission.assessment else None
    closed = edition is not None and edition.is_late(now)
    return Situation.MOSTLY_LOST_FOR_GOOD if closed else Situation.MOSTLY_LOST


def _rejected(version: Version, submission: Submission) -> Situation:
    """Choose the reply to a rejected log."""
    if version.ruling == Ruling.REJECT or version.verdict != Verdict.REJECTED:
        return Situation.REJECTED_BY_JUDGE
    if submission.later_edition:
        return Situation.OLD_EDITION
    return Situation.REJECTED_LATE if submission.is_after_deadline else Situation.REJECTED


def _late(version: Version, history: History) -> Situation:
    """Choose the reply to a log that came after the deadline."""
    if history.entry is None:
        return Situation.LATE_UNVERIFIED
    return Situation.LATE if history.is_entry(version.number) else Situation.LATE_ENTRY_STANDS


def _held(version: Version, history: History) -> Situation:
    """Choose the reply to a log that waits to be confirmed."""
    if version.ruling == Ruling.DENY:
        return Situation.DISPUTED
    if version.after_report == "same-qsos":
        return Situation.HELD_SAME_QSOS
    if version.after_report:
        return Situation.HELD_AFTER_REPORT
    if version.suspicious:
        return Situation.HELD_UNVERIFIED
    return Situation.HELD if history.on_file.get(version.number) else Situation.HELD_FOR_JUDGE
