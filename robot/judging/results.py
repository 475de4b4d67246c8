"""What a judging gives: each station's result, the standings' tables, and places with ties."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

from robot.contests import Assessment, Contest, Edition
from robot.contests.contacts.model import Contact
from robot.contests.rulebook.schema import Category, PlaceCondition, Standing
from robot.contests.scoring.categories import CHECKLOG
from robot.contests.scoring.scorer import Score, Worksheet
from robot.contests.scoring.statuses import OK, Status
from robot.judging.decisions import Decision, Kind
from robot.judging.findings import Finding

T = TypeVar("T")
Merit = tuple[Fraction | int, ...]


class TableId(NamedTuple):
    """Names one table of a standing, such as ("continents", ("EU",))."""

    standing: str
    values: tuple[str, ...]
    """One for each name in the standing's `per`."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.standing, *self.values)))


@dataclass(frozen=True)
class UnmetCondition:
    """A condition for a place that a log does not meet: `found` of `total`, against `limit`."""

    rule: PlaceCondition
    code: Literal["few-qsos", "many-lost", "bad-serials"]
    found: int
    total: int
    limit: float


@dataclass
class Result:
    """One station's final score and place."""

    claimed: Assessment
    final: Score
    findings: dict[int, Finding]
    decisions: list[Decision]
    district: str
    confirmed: int
    place: int | None = None
    among: TableId | None = None
    """The part of its category in which it is ranked, if the rules rank some stations apart."""
    club: str = ""
    unmet: list[UnmetCondition] = field(default_factory=list)

    @property
    def callsign(self) -> str:
        return self.claimed.callsign

    @property
    def category(self) -> str | None:
        return self.claimed.category

    @cached_property
    def category_rules(self) -> Category | None:
        """The rules of its category; None for a check log, or while the category is open."""
        if self.claimed.terms is None or self.category in (None, CHECKLOG):
            return None
        return self.claimed.terms.category_choice.candidates[0]

    @property
    def qsos(self) -> int:
        return len(self.claimed.contacts)

    @property
    def claimed_qsos(self) -> int:
        return self.qsos - self.worksheet.excluded

    @property
    def worksheet(self) -> Worksheet:
        """Each line's number, band and time, which can be read while its contact stays packed."""
        assert self.claimed.worksheet  # Only a scored log is judged.
        return self.claimed.worksheet

    @cached_property
    def points_by_mode(self) -> Counter[str]:
        points: Counter[str] = Counter()
        for contact, _, earned in self.lines():
            points[contact.mode] += earned
        return points

    @property
    def disqualified(self) -> bool:
        return any(decision.kind == "disqualify" for decision in self.decisions)

    @property
    def not_qualified(self) -> bool:
        """Whether a condition for a place has taken its place away."""
        return any(not unmet.rule.judges_decide for unmet in self.unsettled)

    @property
    def unsettled(self) -> list[UnmetCondition]:
        """The conditions that it does not meet, unless the judges have decided on the log."""
        if self.unmet and (self.disqualified or self.decided("admit") is not None):
            return []
        return self.unmet

    @property
    def is_ranked(self) -> bool:
        return self.category_rules is not None and not (self.disqualified or self.not_qualified)

    def decided(self, kind: Kind) -> str | None:
        """Return the value of the judges' decision of this kind, or None if there is none."""
        return next((decision.value for decision in self.decisions if decision.kind == kind), None)

    def lines(self) -> Iterator[tuple[Contact, Status, int]]:
        return zip(self.claimed.contacts, self.final.statuses, self.final.points, strict=True)

    def unconfirmed_lines(self) -> Iterator[tuple[Contact, Status, int]]:
        """Yield those of `lines` that are not simply confirmed."""
        statuses, points = self.final.statuses, self.final.points
        for index, line in enumerate(self.worksheet.lines):
            if statuses[index] != OK or line in self.findings:
                yield self.claimed.contacts[index], statuses[index], points[index]


class Member(NamedTuple):
    """A station that counts for a row of a table."""

    result: Result
    worth: int
    """Its score, or its place where places are summed."""


@dataclass
class StandingRow:
    """A station or a team in a table."""

    place: int
    name: str
    """A callsign, a club's name, or a code such as a region's."""
    score: int
    members: list[Member]
    """A station's row has that station alone."""


@dataclass
class StandingTable:
    """One table of a standing, the best first."""

    id: TableId
    rule: Standing
    rows: list[StandingRow]


@dataclass
class Results:
    """All that one judging of an edition found."""

    contest: Contest
    edition: Edition
    entrants: list[Result]
    """By category as the rules list them, then by place."""
    appearances: Counter[str] = field(default_factory=Counter)
    """For each station that sent no log, the number of logs that have it."""
    tables: list[StandingTable] = field(default_factory=list)
    """Those of teams, overlays and the like, which stand beside the categories' own."""

    def by_category(self) -> dict[str | None, list[Result]]:
        """Return the entrants of each category, whether or not some are ranked apart."""
        groups: dict[str | None, list[Result]] = {}
        for result in self.entrants:
            groups.setdefault(result.category, []).append(result)
        return groups


def group_by_table(
    results: Iterable[Result],
) -> dict[tuple[str | None, TableId | None], list[Result]]:
    """Group stations by their category, and within it by those who are ranked apart."""
    groups: dict[tuple[str | None, TableId | None], list[Result]] = {}
    for result in results:
        groups.setdefault((result.category, result.among), []).append(result)
    return groups


_TIE_BREAKS: dict[str, Callable[[Result], Fraction | int]] = {
    "confirmed-share": lambda result: Fraction(result.confirmed, result.claimed_qsos or 1),
    "confirmed": lambda result: result.confirmed,
    "fewer-qsos": lambda result: -result.claimed_qsos,
}


def places_by(group: Iterable[T], merit: Callable[[T], Merit]) -> Iterator[tuple[T, int]]:
    """Yield the best first. Equals share a place, and the next one is skipped: 1, 2, 2, 4."""
    merits = sorted(((merit(one), one) for one in group), key=lambda pair: pair[0], reverse=True)
    first_with: dict[Merit, int] = {}
    for position, (own, one) in enumerate(merits, 1):
        yield one, first_with.setdefault(own, position)


def places(
    group: Iterable[Result], contest: Contest, score: Callable[[Result], int]
) -> Iterator[tuple[Result, int]]:
    """Yield each station with its place, by its score and then by the contest's tie-breaks."""
    rules = [score, *(_TIE_BREAKS[name] for name in contest.rules.cross_check.tie_break)]
    return places_by(group, lambda result: tuple(rule(result) for rule in rules))
