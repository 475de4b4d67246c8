"""The rules as they apply to one entrant."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from operator import attrgetter

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.editions import Edition
from robot.contests.rulebook.exchange import NO_EXCHANGE, Exchange
from robot.contests.rulebook.schema import Bonus, PointsClause, Repeats
from robot.contests.scoring.categories import CategoryChoice
from robot.logs.callsigns import home_call

Key = Callable[[Contact], Hashable]


@dataclass(frozen=True)
class EntrantRules:
    contest: Contest
    edition: Edition
    callsign: str
    category_choice: CategoryChoice
    home_square: str = ""
    """Where distances are measured from when a line gives no square or locator of its own."""
    usual_sent: Exchange = NO_EXCHANGE
    """Stands in for an own exchange that cannot be read."""
    best_bands: tuple[str, ...] = ()
    """Those chosen for a category that scores only so many."""

    @property
    def is_listener(self) -> bool:
        return self.category_choice.listener

    @property
    def clauses(self) -> tuple[PointsClause, ...]:
        rules = self.contest.rules
        return (rules.listeners.points if self.is_listener else ()) or rules.points

    @property
    def repeats(self) -> Repeats:
        rules = self.contest.rules
        return (rules.listeners.repeats if self.is_listener else None) or rules.repeats

    @property
    def bonuses(self) -> tuple[Bonus, ...]:
        rules = self.contest.rules
        return () if self.is_listener and not rules.listeners.bonuses else rules.bonuses

    @property
    def band_changes(self) -> int | None:
        """The number of free band changes: the category's own, or else the contest's."""
        if self.is_listener:
            return None
        own = self.category_choice.agreed(lambda category: category.band_changes)
        return self.contest.rules.band_changes if own is None else own

    @property
    def limits_only_warn(self) -> bool:
        return any(category.warn_only for category in self.category_choice.candidates)

    @property
    def bands(self) -> tuple[str, ...]:
        only = self.category_choice.agreed(lambda category: category.bands)
        return self.best_bands or only or self.contest.rules.bands

    @property
    def modes(self) -> tuple[str, ...]:
        only = self.category_choice.agreed(lambda category: category.mode)
        return (only,) if only else self.contest.rules.modes

    @property
    def credit_only(self) -> str | None:
        of_listeners = self.contest.rules.listeners.credit_only if self.is_listener else None
        return of_listeners or self.category_choice.agreed(lambda category: category.credit_only)

    def repeat_key(self) -> Key | None:
        """Return a function whose value is equal for repeats, or None if there is no such rule."""
        scopes = self.repeats.once_per
        if scopes is None:
            return None
        station = self._station_key([scope for scope in scopes if scope in ("band", "mode")])
        if "hour" in scopes:
            return lambda contact: (station(contact), contact.minute // 60)
        if length := self.repeats.round_minutes:
            start = self.edition.start
            return lambda contact: (station(contact), (contact.minute - start) // length)
        if "period" in scopes:
            period_of = self.edition.period_of
            return lambda contact: (station(contact), period_of(contact.minute))
        return station

    def gap_key(self) -> Key | None:
        return self._station_key([*self.repeats.gap_per]) if self.repeats.gap_minutes else None

    def relation_key(self) -> Key:
        """Return a function whose value is equal for contacts that can affect each other."""
        repeats, scopes = self.repeats, {"band", "mode"}
        if repeats.once_per is not None:
            scopes.intersection_update(repeats.once_per)
        if repeats.gap_minutes:
            scopes.intersection_update(repeats.gap_per)
        return self._station_key(sorted(scopes))

    def _station_key(self, scopes: list[str]) -> Key:
        if not self.repeats.portable_is_same:
            return attrgetter("call", *scopes)
        return lambda c: (home_call(c.call), *[getattr(c, scope) for scope in scopes])
