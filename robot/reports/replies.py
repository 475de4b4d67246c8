"""Receipts, rejections and short notes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

from robot.common.enums import Verdict
from robot.common.text import file_stem, one_line
from robot.contests import Assessment, Contest
from robot.contests.scoring.scorer import Score
from robot.contests.scoring.statuses import OK, Status
from robot.intake.resubmission import LogChanges
from robot.intake.situations import Situation
from robot.logs import Operator, Problem
from robot.logs.bands import BANDS
from robot.logs.problems import Code
from robot.logs.repairs import repeats_repairs
from robot.mail.composing import Draft
from robot.mail.model import Attachment
from robot.reports.rendering import Renderer

_QUOTED_LINES = 25


@dataclass(frozen=True)
class Link:
    """A `mailto:` link, and the subject to type where links do not work."""

    label: str
    url: str
    subject: str


@dataclass(frozen=True)
class Replaced:
    """The earlier log that a new one replaces, and what changed."""

    receipt: int
    received: datetime
    score: int | None
    changes: LogChanges


@dataclass(frozen=True)
class BandScore:
    """The QSOs, points and multipliers of one band."""

    band: str
    qsos: int
    points: int
    multipliers: int | None


@dataclass(frozen=True)
class LostLines:
    """The lines that did not count for one reason: the first quoted, the rest by number."""

    status: Status
    quoted: list[tuple[int, str]]
    others: list[int]


@dataclass
class Reply:
    """The variable `reply` of `reply.txt.j2` and `reply.html.j2`."""

    verdict: Verdict
    situation: Situation
    receipt: int
    received: datetime
    problems: list[Problem]
    contest: Contest | None = None
    callsign: str = ""
    category: str | None = None
    assessment: Assessment | None = None
    replaced: Replaced | None = None
    judges_reason: str = ""
    deadline: date | None = None
    is_open: bool = True
    """Whether a log sent now would be in time."""
    words_passed_on: bool = False
    links: list[Link] = field(default_factory=list)
    requests: list[Link] = field(default_factory=list)
    """The links by which the entrant can change the entry."""
    page_url: str = ""
    """The entrant's private page. Only the entry's owner gets it, and only with the web on."""
    corrected_name: str = ""
    sections: tuple[str, ...] = ()
    """Sections of sentences that take the place of `[problem]`, as for a typed log."""
    errors: list[Problem] = field(init=False)
    remarks: list[Problem] = field(init=False)

    def __post_init__(self) -> None:
        # What a judge has overruled is no longer something to fix.
        errors = [problem for problem in self.problems if problem.severity == "error"]
        self.errors = errors if self.verdict == Verdict.REJECTED else []
        self.remarks = [problem for problem in self.problems if problem.severity != "error"]

    @property
    def to_mend(self) -> list[Problem]:
        """What a receipt leads with when much of the log scores nothing."""
        if self.situation not in (Situation.MOSTLY_LOST, Situation.MOSTLY_LOST_FOR_GOOD):
            return []
        warnings = [problem for problem in self.remarks if problem.severity == "warning"]
        # With a wrong clock every line is wrong, not only those that fell outside the hours.
        if any(problem.code in (Code.MOSCOW_TIME, Code.LOCAL_TIME) for problem in warnings):
            return [problem for problem in warnings if problem.code != Code.MOSTLY_LOST]
        return sorted(warnings, key=lambda problem: problem.code != Code.MOSTLY_LOST)

    @property
    def notes(self) -> list[Problem]:
        """The remarks that it does not lead with."""
        if self.to_mend:
            return [problem for problem in self.remarks if problem.severity != "warning"]
        return self.remarks if self.shows_score or self.score is None else []

    @property
    def other_notes(self) -> list[Problem]:
        """The notes that `repairs` does not repeat."""
        return [note for note in self.notes if not (self.repairs and repeats_repairs(note))]

    @cached_property
    def repairs(self) -> list[Problem]:
        """What the robot changed as it read the log, grouped by the reason."""
        return self.assessment.repair_summary if self.assessment and self.shows_score else []

    @property
    def shows_score(self) -> bool:
        """Whether to show the score. It would mislead where the log can no longer count."""
        void = (Situation.OLD_EDITION, Situation.REJECTED_BY_JUDGE)
        gone = self.verdict == Verdict.WITHDRAWN or self.situation in void
        return self.score is not None and not gone

    @property
    def crew(self) -> list[Operator]:
        return [person for person in self._people if not person.is_coach]

    @property
    def coaches(self) -> list[Operator]:
        return [person for person in self._people if person.is_coach]

    @property
    def attachment(self) -> Attachment | None:
        """The log as Cabrillo, if it came in another format."""
        text = self.assessment.cabrillo if self.assessment else ""
        return (
            Attachment(f"{file_stem(self.callsign or 'log')}.cbr", text.encode()) if text else None
        )

    @property
    def _people(self) -> list[Operator]:
        return self.assessment.operators if self.assessment else []

    @property
    def score(self) -> int | None:
        return self.assessment.total if self.assessment else None

    @property
    def bands(self) -> list[BandScore]:
        result = self.assessment
        return band_scores(result, result.score) if result and result.score else []

    @property
    def lost(self) -> list[LostLines]:
        """The lines that did not count, grouped by the reason."""
        groups = defaultdict(list)
        for contact, status, _ in self.assessment.lines() if self.assessment else ():
            if status != OK:
                groups[status].append(contact)
        return [
            LostLines(
                status,
                [(line.line, one_line(line.text, 120)) for line in lines[:_QUOTED_LINES]],
                [line.line for line in lines[_QUOTED_LINES:]],
            )
            for status, lines in groups.items()
        ]


def band_scores(assessment: Assessment, score: Score) -> list[BandScore]:
    """Add up a score band by band."""
    qsos, points = Counter[str](), Counter[str]()
    bands = assessment.worksheet.bands if assessment.worksheet else []
    for band, status, earned in zip(bands, score.statuses, score.points, strict=True):
        if earned > 0 or status == OK:
            qsos[band] += 1
        if earned or status == OK:  # A penalty is a line with points below zero.
            points[band] += earned
    factors = score.multipliers
    return [
        BandScore(band, qsos[band], points[band], None if factors is None else factors.get(band, 0))
        for band in BANDS
        if band in points
    ]


def reply_draft(renderer: Renderer, reply: Reply, original_subject: str) -> Draft:
    """Render a reply as an email. It keeps the sender's subject, which keeps it in the thread."""
    subject = answering(original_subject) or renderer.texts(f"headline.{reply.situation}")
    headers = {
        "X-Log-Robot-Verdict": reply.verdict,
        "X-Log-Robot-Receipt": str(reply.receipt),
        "X-Log-Robot-Score": "" if reply.score is None else str(reply.score),
        "X-Log-Robot-Problems": " ".join(dict.fromkeys(p.code for p in reply.problems)),
    }
    variables = {"reply": reply, "bands": reply.bands, "lost": reply.lost}
    text, html = (renderer.render(f"reply.{kind}.j2", **variables) for kind in ("txt", "html"))
    return Draft(subject, text, html, headers, list(filter(None, [reply.attachment])))


def answering(subject: str) -> str:
    """Return the subject with `Re:` before it."""
    return subject if not subject or subject.lower().startswith("re:") else f"Re: {subject}"


def note_draft(
    renderer: Renderer,
    title: str,
    paragraphs: Sequence[str],
    links: Sequence[Link] = (),
    attachments: Sequence[Attachment] = (),
    page_url: str = "",
) -> Draft:
    """Render a short email from a title, paragraphs and links."""
    variables = {"title": title, "paragraphs": paragraphs, "links": links, "page_url": page_url}
    text, html = (renderer.render(f"note.{kind}.j2", **variables) for kind in ("txt", "html"))
    return Draft(title, text, html, attachments=attachments)
