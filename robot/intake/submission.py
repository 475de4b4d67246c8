"""A submission as it was read: its files, text, contest and score. `Review` holds its verdict.

Nothing is decided here: `policy.py` does that.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from robot.common.enums import Priority, Source, Verdict
from robot.common.errors import TooLargeError
from robot.common.text import has_russian
from robot.contests import Assessment, Contest, Edition, assess
from robot.intake.log_files import LogFile, SubmittedFiles, sort_email, sort_files
from robot.intake.message_text import has_automatic_subject, is_courtesy, message_text
from robot.intake.subjects import MailCommand, Subject, read_subject
from robot.intake.which_contest import find_contest
from robot.logs import Problem
from robot.logs.callsigns import home_call, to_latin
from robot.logs.problems import worst_first
from robot.mail.addresses import as_sent_to
from robot.mail.archives import Unpacker
from robot.mail.model import Attachment, Email

_LINK = re.compile(r"https?://|\b(yadi\.sk|cloud\.mail\.ru|disk\.yandex|drive\.google)", re.I)
_WORD = re.compile(r"[^\W_]+")

_FIRST_HEADER = re.compile(rb"(?!START-OF-LOG)([\w-]+:|From )", re.I)
_EMAILS_HEADERS = (
    re.compile(rb"^From:.*(\n[ \t].*)?@", re.I | re.M),
    re.compile(rb"^(Subject|Message-ID|MIME-Version|Received):", re.I | re.M),
)

_RUSSIAN_CALL = re.compile("R|U[A-I0-9]")


class EarlierEmail(NamedTuple):
    """The log and the problems of another email from the same sender."""

    log_digest: str
    problems: list[Problem]


class TokenHolders(NamedTuple):
    """The addresses that may use a link's token."""

    addresses: Sequence[str] = ()
    is_entrant: bool = False


class OtherEmails:
    """What the policy may ask about other emails. This base class knows of none."""

    def has_sent_a_log(self, sender: str) -> bool:
        return False

    def entry_qsos(self, callsign: str, sender: str) -> int | None:
        """Count the QSOs of this season's entry of the callsign, or else of the sender."""
        return None

    def who_may_use(self, token: str) -> TokenHolders:
        """Return the addresses that may send a command with this token."""
        return TokenHolders()

    def lately_from(self, sender: str) -> Sequence[EarlierEmail]:
        """Return the sender's other emails of the last few days."""
        return ()


@dataclass(frozen=True)
class Thread:
    """What we know of our own email that an incoming one answers."""

    contest: Contest | None = None
    callsign: str = ""
    verdict: Verdict = Verdict.NONE
    """What our mail said of a log; none if it was no receipt or rejection."""
    of_digest: bool = False
    ours: Email | None = None
    """Our email itself."""


@dataclass(frozen=True)
class Submission:
    """An email, upload or imported file as it was read, before any verdict."""

    source: Source
    received: datetime | None
    contents: SubmittedFiles
    contest: Contest | None
    assessment: Assessment | None
    """Of the first log."""
    email: Email = field(default_factory=Email)
    subject: Subject = field(default_factory=Subject)
    served: Sequence[Contest] = ()
    own_addresses: Sequence[str] = ()
    thread: Thread | None = None
    in_junk: bool = False
    vouched_for: bool = False
    """A judge has said that it is a submission, whatever it looks like."""
    other_emails: OtherEmails = field(default_factory=OtherEmails)

    @property
    def file(self) -> LogFile | None:
        """The first log, if there is one."""
        return next(iter(self.contents.logs), None)

    @property
    def callsign(self) -> str:
        """The log's callsign, or else that of the subject or of the thread."""
        of_log = self.assessment.callsign if self.assessment else ""
        of_thread = self.thread.callsign if self.thread else ""
        return of_log or next(iter(self.subject.callsigns), of_thread)

    @cached_property
    def text(self) -> str:
        """What the sender wrote."""
        ours = self.thread.ours if self.thread else None
        pasted = self.file is not None and self.file.pasted and not self.quotes_qsos
        return message_text(self.email, ours, has_pasted_log=pasted)

    @property
    def quotes_qsos(self) -> bool:
        """Whether its pasted QSO lines may be those of a protest, and not a new log."""
        if not (self.file and self.file.pasted) or "START-OF-LOG" in self.file.log.tags:
            return False
        log, in_entry = self.file.log, self.entry_qsos
        if in_entry is None:
            return False
        return len(log.qsos) + len(log.rows) < in_entry or not log.has_header

    @property
    def has_automatic_subject(self) -> bool:
        """Whether the subject alone calls it an auto-reply or a bounce. It then gets no answer."""
        return has_automatic_subject(self.email.subject)

    @property
    def entry_qsos(self) -> int | None:
        """How many QSOs the entry of its station has; None if there is no entry."""
        return self.other_emails.entry_qsos(self.callsign, self.email.sender)

    @cached_property
    def is_only_courtesy(self) -> bool:
        """Whether the text and the subject seem to hold no more than a greeting or thanks."""
        parts = [self.text] if self._has_wrong_subject else [self.text, self.subject_remark]
        return all(is_courtesy(part, self._known_words) for part in parts if part)

    @property
    def _has_wrong_subject(self) -> bool:
        """Whether its log is rejected for the subject, which the judges then see anyway."""
        is_demanded = bool(self.file and self.contest and self.contest.rules.demands.subject)
        return is_demanded and not (self.thread or self.subject.contests)

    @property
    def priority(self) -> Priority:
        """Where its message stands among those that wait for the judges."""
        if not self.is_only_courtesy:
            return Priority.MESSAGE
        has_other_files = any(not file.decorative for file in self.contents.others)
        if self.text or self.subject_remark or has_other_files:
            return Priority.THANKS
        return Priority.NONE

    @property
    def is_from_an_entrant(self) -> bool:
        """Whether it answers our mail, or comes from an address that has sent a log."""
        addresses = {self.email.sender, self.email.author}
        return self.thread is not None or any(map(self.other_emails.has_sent_a_log, addresses))

    @cached_property
    def _known_words(self) -> set[str]:
        """The words of the log's header and of the contest's names, in lower case."""
        texts = list(self.contest.names) if self.contest else []
        if self.file:
            log = self.file.log
            texts += [log.tag(tag) for tag in log.tags if tag != "SOAPBOX"]
        if self.assessment and self.assessment.edition:
            edition = self.assessment.edition
            texts.append(edition.id)
            if edition.in_series:  # People name its editions by the day, as "17.03.27" or "7.3".
                day = edition.starts_at
                texts.append(f"{day:%d.%m.%Y %d.%m.%y %Y%m%d} {day.day} {day.month}")
        return set(_WORD.findall(" ".join(texts).lower()))

    @property
    def subject_remark(self) -> str:
        """The subject's words that are not the contest, the callsign or our own subject."""
        if not self.email.subject:
            return ""
        extra = self.subject.extra_words(self.callsign)
        ours = self.thread.ours if self.thread else None
        known = self._known_words.union(_WORD.findall(ours.subject.lower()) if ours else ())
        words = _WORD.findall(self.email.subject)
        return " ".join(w for w in words if to_latin(w) in extra and w.lower() not in known)

    @property
    def language(self) -> str:
        """It is "ru" for a Russian log, email or callsign, "en" for another callsign, else ""."""
        texts = [self.email.subject, *(body[:2000] for body in self.email.bodies)]
        if self.file:
            log = self.file.log
            texts += chain(*log.tags.values(), log.remarks[:20])
        if _RUSSIAN_CALL.match(home_call(self.callsign)) or has_russian(" ".join(texts)):
            return "ru"
        return "en" if self.callsign else ""

    @property
    def has_link(self) -> bool:
        return any(_LINK.search(body) for body in self.email.bodies)

    @property
    def brings_files(self) -> bool:
        """Whether any file came, apart from those of a signature."""
        contents = self.contents
        others = any(not file.decorative for file in contents.others)
        return bool(contents.logs or contents.too_large or others)

    @property
    def is_after_deadline(self) -> bool:
        edition = self.assessment.edition if self.assessment else None
        return bool(edition and self.received and edition.is_late(self.received))

    @property
    def later_edition(self) -> Edition | None:
        """The edition that had begun when a log of an earlier year came."""
        result = self.assessment
        if not (result and result.edition and self.received and self.is_after_deadline):
            return None
        latest = result.contest.editions.latest(self.received)
        if latest is None or latest.year <= result.edition.year:
            return None
        # In a series, December's log that comes in January is only late.
        is_recent = latest.starts_at - result.edition.starts_at < timedelta(days=330)
        return None if latest.in_series and is_recent else latest


@dataclass(frozen=True)
class Review:
    """The verdict on one submission by itself, with its problems and its score."""

    verdict: Verdict
    """Any but `held`, which only the station's history can give."""
    problems: list[Problem] = field(default_factory=list)
    contest: Contest | None = None
    callsign: str = ""
    logs: list[LogFile] = field(default_factory=list)
    assessment: Assessment | None = None
    """Of the first log."""
    language: str = ""
    """Empty when nothing shows it."""
    command: MailCommand | None = None
    priority: Priority = Priority.NONE
    """Of its message, which is then shown to the judges until they deal with it."""
    acknowledged: bool = False
    """Whether the sender of an email for a person is told that one will read it."""

    @property
    def file(self) -> LogFile | None:
        return next(iter(self.logs), None)

    def in_category(self, category: str, received: datetime) -> "Review":
        """Score the log in the category that a judge chose. The verdict stands."""
        old, file = self.assessment, self.file
        if not (old and file):
            return self
        new = assess(file.log, old.contest, received=received, category=category)
        of_email = [problem for problem in self.problems if problem not in old.problems]
        return replace(self, assessment=new, problems=worst_first(of_email + new.problems))


def submission_from_email(
    email: Email,
    received: datetime,
    served: Sequence[Contest],
    *own_addresses: str,
    thread: Thread | None = None,
    in_junk: bool = False,
) -> Submission:
    """Read an email as a submission: find its logs and its contest, and score the first log."""
    email = as_sent_to(email, own_addresses)
    subject, contents = read_subject(email.subject, served), sort_email(email)
    named = (thread.contest,) if thread and thread.contest else subject.contests
    contest, result = next(iter(named), None), None
    if contents.logs:
        log = contents.logs[0].log
        contest = find_contest(log, named, served, received)
        result = assess(log, contest, received=received) if contest else None
    return Submission(
        source=Source.MAIL,
        received=received,
        contents=contents,
        contest=contest,
        assessment=result,
        email=email,
        subject=subject,
        served=served,
        own_addresses=own_addresses,
        thread=thread,
        in_junk=in_junk,
    )


def submission_from_file(
    name: str,
    data: bytes,
    contest: Contest,
    *,
    received: datetime | None = None,
    sender: str = "",
    source: Source = Source.IMPORT,
) -> Submission:
    """Read an uploaded or imported file as a submission.

    A saved email gives its log, and its sender's address unless another is named.
    """
    if is_saved_email(data):
        from robot.mail.parsing import read_email

        email = read_email(data)
        contents, sender = sort_email(email), sender or email.sender
    else:
        contents = _unpacked(name, data)
    result = assess(contents.logs[0].log, contest, received=received) if contents.logs else None
    return Submission(source, received, contents, contest, result, Email(sender=sender))


def is_saved_email(data: bytes) -> bool:
    """Return True if the bytes begin with the headers of an email."""
    if not _FIRST_HEADER.match(data):
        return False
    head = re.split(rb"\n\r?\n", data[:65536], maxsplit=1)[0]
    return all(header.search(head) for header in _EMAILS_HEADERS)


def _unpacked(name: str, data: bytes) -> SubmittedFiles:
    """Open the file if it is an archive, and find the logs in it."""
    try:
        return sort_files(Attachment(*file) for file in Unpacker().unpack(name, data))
    except TooLargeError as excess:
        return SubmittedFiles(too_large=excess)
