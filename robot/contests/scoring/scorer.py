"""The one scorer. Receipts, `check` and final results all come from `Scorer.score`.

What each line is worth is worked out once. The final scoring only applies the cross-check's
outcomes to it.
"""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from robot.contests.contacts.model import Contact
from robot.contests.scoring.conditions import LogColumns
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.line_checks import entrant_faults, line_faults
from robot.contests.scoring.multipliers import OnceCounter, counters_of, first_indexes, tally
from robot.contests.scoring.operating_limits import PastLimits, past_limits
from robot.contests.scoring.points import points_of
from robot.contests.scoring.statuses import OK, Status


class Related(NamedTuple):
    """The lines whose station is worked more than once, by time. Only these can be dupes."""

    indexes: Sequence[int]
    repeats: Sequence[int]
    """A number that the repeats of one QSO share."""
    gaps: Sequence[int]
    """A number that lines share if they must be some minutes apart."""


class Worksheet(NamedTuple):
    """All that a score needs to know of a log. It names lines by their index among the contacts."""

    lines: Sequence[int]
    """Each line's number in the file."""
    bands: list[str]
    minutes: Sequence[int]
    excluded: int
    """How many lines the entrant does not claim."""
    order: Sequence[int]
    """All lines, by time."""
    related: Related
    line_faults: list[Status]
    past_limits: PastLimits
    entrant_faults: dict[Status, list[int]]
    worth: list[int]
    """Each line's own points, should it count."""
    counters: list[OnceCounter]


def fill_worksheet(log: LogColumns) -> Worksheet:
    """Work out all that does not depend on the hours chosen or on the cross-check."""
    order = sorted(range(len(log.contacts)), key=log.minutes.__getitem__)
    faults, counters = line_faults(log), counters_of(log)
    past = past_limits(log, order, faults, counters)
    return Worksheet(
        lines=array("I", [contact.line for contact in log.contacts]),
        bands=log.bands,
        minutes=array("I", log.minutes),
        excluded=len([contact for contact in log.contacts if contact.excluded]),
        order=array("I", order),
        related=_related(log, order),
        line_faults=faults,
        past_limits=past,
        entrant_faults=entrant_faults(log, past),
        worth=points_of(log),
        counters=counters,
    )


def _related(log: LogColumns, order: list[int]) -> Related:
    """Return the lines that may be dupes of each other, or too close in time."""
    terms = log.terms
    firsts = first_indexes(map(terms.relation_key(), log.contacts))
    repeated = {first for index, first in enumerate(firsts) if first != index}
    indexes = [index for index in order if firsts[index] in repeated] if repeated else []
    contacts = [log.contacts[index] for index in indexes]
    # If the contest has no such rule, `id` gives each line a number of its own.
    repeats, gaps = (
        first_indexes(map(key or id, contacts)) for key in (terms.repeat_key(), terms.gap_key())
    )
    return Related(array("I", indexes), array("I", repeats), array("I", gaps))


class Outcome(NamedTuple):
    """What a cross-check makes of a line that is not simply confirmed."""

    status: Status
    counts: bool = False
    points: int | None = None
    """Replaces the line's own points: partial credit."""
    multiplies: bool = True
    overrules: bool = False
    """A judge's word: the line counts whatever its own log's checks say."""
    penalty: int = 0
    """How many times its own points a line that does not count takes away."""


_DUPE, _TOO_SOON = Outcome(Status.DUPE), Outcome(Status.TOO_SOON)


@dataclass(frozen=True)
class Score:
    """The lists run in file order, beside the contacts."""

    statuses: list[Status]
    points: list[int]
    """Below zero for a penalty."""
    multipliers: dict[str, int] | None
    """The weight of those first worked on each band; None for a contest without them."""
    window: range | None
    band_points: dict[str, int] | None = None
    """Given only where each band's points are multiplied by its own multipliers."""

    @property
    def total(self) -> int:
        """The points times the multipliers. Penalties cannot take it below zero."""
        if self.band_points and self.multipliers:
            return max(sum(self.band_points[b] * count for b, count in self.multipliers.items()), 0)
        factor = 1 if self.multipliers is None else sum(self.multipliers.values())
        return max(sum(self.points), 0) * factor

    @property
    def penalty(self) -> int:
        return -sum(points for points in self.points if points < 0)


class Scorer:
    """Scores one log, as often as needed with different windows and outcomes."""

    def __init__(
        self, contacts: Sequence[Contact], terms: EntrantRules, worksheet: Worksheet | None = None
    ) -> None:
        self.contacts = contacts
        self.terms = terms
        self.worksheet = worksheet or fill_worksheet(self.columns)

    @cached_property
    def columns(self) -> LogColumns:
        return LogColumns(self.contacts, self.terms)

    def score(
        self, window: range | None = None, outcomes: Mapping[int, Outcome] | None = None
    ) -> Score:
        """Return the log's score, counting only the minutes of `window` if one is given.

        `outcomes` holds the cross-check's findings, by the index of the contact.
        """
        sheet, outcomes = self.worksheet, outcomes or {}
        statuses = self.faults(window)
        multiplies = [status is OK for status in statuses]
        points = [worth if ok else 0 for worth, ok in zip(sheet.worth, multiplies, strict=True)]
        changes = self._settle_related(statuses, outcomes)
        related = set(sheet.related.indexes)
        for index, outcome in outcomes.items():
            if index not in related and (multiplies[index] or outcome.overrules):
                changes[index] = outcome
        for index, (status, counts, partial, keeps, _, penalty) in changes.items():
            statuses[index], multiplies[index] = status, counts and keeps
            if counts:
                points[index] = sheet.worth[index] if partial is None else partial
            else:
                points[index] = -penalty * sheet.worth[index]
        counted = [index for index in sheet.order if multiplies[index]]
        by_band = tally(sheet.bands, sheet.counters, counted, points)
        multipliers = by_band if self.terms.contest.rules.multipliers else None
        return Score(statuses, points, multipliers, window, self._band_points(points))

    def _settle_related(
        self, faults: list[Status], outcomes: Mapping[int, Outcome]
    ) -> dict[int, Outcome]:
        """Go by time through the lines that bear on each other, and return what changes."""
        gap, minutes = self.terms.repeats.gap_minutes, self.worksheet.minutes
        changes: dict[int, Outcome] = {}
        worked: set[int] = set()
        last_worked: dict[int, int] = {}
        fined: dict[int, int] = {}
        for index, repeat, station in zip(*self.worksheet.related, strict=True):
            counts = faults[index] is OK
            if counts and repeat in worked:
                changes[index], counts = _DUPE, False
            elif counts and minutes[index] - last_worked.get(station, -gap) < gap:
                changes[index], counts = _TOO_SOON, False
            outcome = outcomes.get(index)
            if outcome and (counts or outcome.overrules):
                changes[index], counts = outcome._replace(penalty=0), outcome.counts
                if outcome.penalty:
                    fined.setdefault(repeat, index)
            if counts:
                worked.add(repeat)
                last_worked[station] = minutes[index]
        # A QSO was claimed once, so it is fined once, and not at all if a repeat made it good.
        for repeat, index in fined.items():
            if repeat not in worked:
                changes[index] = outcomes[index]
        return changes

    def _band_points(self, points: list[int]) -> dict[str, int] | None:
        """Add the points up by band, if each band is multiplied by itself."""
        if not self.terms.contest.rules.multiply_by_band:
            return None
        sums: dict[str, int] = {}
        for band, earned in zip(self.worksheet.bands, points, strict=True):
            sums[band] = sums.get(band, 0) + earned
        return sums

    def faults(self, window: range | None = None) -> list[Status]:
        """Give each line the first status that needs no look at earlier QSOs."""
        statuses = list(self.worksheet.line_faults)
        if window is not None:
            for index, minute in enumerate(self.worksheet.minutes):
                if statuses[index] == OK and minute not in window:
                    statuses[index] = Status.OUTSIDE_WINDOW
        for status, indexes in self.worksheet.entrant_faults.items():
            for index in indexes:
                if statuses[index] == OK:
                    statuses[index] = status
        return statuses
