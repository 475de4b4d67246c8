"""Finding conditions whose keys, each right by itself, leave no QSO that fits them all.

A condition is tried on every place where a station can be, and on every hour, band and mode that
the contest has. Traits that cannot be listed, such as a field, are taken to fit.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import chain, product
from math import inf

from robot.common.messages import english
from robot.contests.rulebook.checks import Mistakes, numbered
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.exchange import NO_EXCHANGE
from robot.contests.rulebook.regions import FOREIGN, REGIONS, Region
from robot.contests.rulebook.schema import (
    Bounds,
    CategoryFilter,
    Condition,
    PointsClause,
    Side,
    Standing,
    Wanted,
    named_values,
)
from robot.contests.rulebook.subcategories import fits_filter, is_named
from robot.contests.rulebook.traits import OF_RUSSIA, OF_THE_COUNTRY
from robot.contests.rulebook.values import comparable, is_pattern, split_values

Place = dict[str, str | None]
"""The traits that say where a station is."""
Slot = tuple[int, str, str]
"""An hour of the UTC clock, a band and a mode."""

_PLACE_AS_KEYS = {
    "own-country": (("entity",), ()),
    "own-continent": (("continent",), ("entity",)),
    "other-continent": ((), ("continent",)),
}


class Possibilities:
    """The stations and QSOs that a contest can have."""

    def __init__(self, contest: Contest) -> None:
        self._rules, self._editions = contest.rules, contest.editions
        self._countries = contest.countries
        self._traits = traits = contest.traits
        self._of_place = [n for n in (*OF_THE_COUNTRY, *OF_RUSSIA) if not traits.needs_exchange(n)]

    def check(self, key: str, condition: Condition) -> Mistakes:
        """Yield a warning if the condition, or one of its hours, never holds."""
        yield from self._check_time(key, condition)
        sides = [
            *self.check_side(f"{key}.mine", condition.mine),
            *self.check_side(f"{key}.theirs", condition.theirs),
        ]
        yield from sides
        if "station" in condition.same:
            yield f"{key}.same", english("works-itself")
        elif not sides and not self._has_a_pair(condition):
            yield key, english("no-pair")

    def check_side(self, key: str, side: Side) -> Mistakes:
        """Yield a warning if the facts that a callsign tells contradict each other."""
        known = {name: v for name, v in side.items() if not self._traits.needs_exchange(name)}
        calls = self._exact_callsigns(known.get("station", True))
        if calls and len(known) > 1:
            is_possible = any(self._traits.fits(known)(call, NO_EXCHANGE) for call in calls)
        else:
            known = {name: v for name, v in known.items() if name in (*self._of_place, "group")}
            is_possible = not known or bool(self._places_that_fit(known))
        if not is_possible:
            *others, last = known
            if others:
                yield key, english("no-station-with-both", names=", ".join(others), last=last)
            else:
                yield key, english("no-station", names=last)

    def _exact_callsigns(self, wanted: Wanted) -> list[str]:
        """Return the callsigns that `station` asks for, or none if they cannot be listed."""
        if isinstance(wanted, Bounds | bool):
            return []
        calls = self._traits.choices("station", named_values(wanted))
        return [] if any(map(is_pattern, calls)) else calls

    def empty_standings(self) -> Mistakes:
        """Yield a warning for each standing, or part of a team, that nobody can be in."""
        apart: list[tuple[str, Standing]] = []
        for key, standing in numbered("standings", self._rules.standings):
            fix = english("empty-standing")
            if not self._categories_of(standing):
                yield key, fix
                continue
            for part_key, part in numbered(f"{key}.best", standing.best):
                if self._categories_of(part).isdisjoint(self._categories_of(standing)):
                    yield part_key, fix
            if standing.apart:
                if above := [k for k, earlier in apart if self._takes_all(earlier, standing)]:
                    yield key, english("hidden-standing", key=above[0])
                apart.append((key, standing))

    def _categories_of(self, wanted: CategoryFilter) -> set[str]:
        return {c.code for c in self._rules.categories if fits_filter(c, wanted)}

    def _takes_all(self, earlier: Standing, later: Standing) -> bool:
        """Return True if every station of the later standing is surely in the earlier one."""
        return (
            earlier.overlay in ((), later.overlay)
            and (
                not earlier.max_age
                or (earlier.overlay == later.overlay and earlier.max_age >= (later.max_age or inf))
            )
            and set(earlier.per) <= {"category", *later.per}
            and self._categories_of(later) <= self._categories_of(earlier)
            and self._side_covers(earlier.mine, later.mine)
        )

    def hidden_points(self, name: str, clauses: Sequence[PointsClause]) -> Mistakes:
        """Yield a warning for each clause whose QSOs all go to a clause above it."""
        listed = list(numbered(name, clauses))
        for index, (key, clause) in enumerate(listed):
            if any(self.check(key, clause)):
                continue
            if above := [k for k, earlier in listed[:index] if self._covers(earlier, clause)]:
                yield key, english("hidden-clause", key=above[0])

    def _check_time(self, key: str, condition: Condition) -> Mistakes:
        """Yield an error if the condition's hours, bands and modes never meet in the contest."""
        hours = list(dict.fromkeys(hour for hour, _, _ in self._slots))
        if outside := [hour for hour in condition.hours if hour not in hours]:
            fix = english("write-hours", hours=", ".join(map(str, hours)))
            yield f"{key}.hours", english("not-on-then", hour=f"{outside[0]:02}", fix=fix)
        elif not self._slots_that_fit(condition):
            yield key, english("never-meet")

    @cached_property
    def _slots(self) -> list[Slot]:
        """Each hour, band and mode in which a QSO can be made."""
        rules, slots = self._rules, set[tuple[range, tuple[str, ...], tuple[str, ...]]]()
        for edition in self._editions.around(2001):
            day = edition.start // (24 * 60) * 24
            for index, span in enumerate(edition.periods or [range(edition.start, edition.end)]):
                period = rules.periods[index] if rules.periods else rules
                hours = range(span.start // 60 - day, (span.stop - 1) // 60 + 1 - day)
                slots.add((hours, period.bands or rules.bands, period.modes or rules.modes))
        by_time = sorted(slot for parts in slots for slot in product(*parts))
        return list(dict.fromkeys((hour % 24, band, mode) for hour, band, mode in by_time))

    def _slots_that_fit(self, condition: Condition) -> set[Slot]:
        """Return the contest's hours, bands and modes in which the condition can hold."""
        limits = {
            (category.bands, category.mode)
            for category in self._rules.categories
            if condition.categories and is_named(category, condition.categories)
        }
        return {
            (hour, band, mode)
            for hour, band, mode in self._slots
            for bands, only_mode in limits or [((), None)]
            if hour in (condition.hours or [hour])
            and band in (condition.bands or [band])
            and mode in (condition.modes or [mode])
            and band in (bands or [band])
            and only_mode in (None, mode)
        }

    @cached_property
    def _places(self) -> list[Place]:
        """Each country, region and district in which a station can be."""
        nowhere: Place = dict.fromkeys(OF_THE_COUNTRY)
        places = [nowhere | {"region": None, "district": FOREIGN}]
        regions: dict[str, set[Region]] = {}
        for region in REGIONS.values():
            for area in region.areas.split():
                call = f"{area}A" if area.startswith("RI") else f"UA{area}A"
                if entity := self._countries.entity(call):
                    regions.setdefault(entity.prefix, set()).add(region)
        for entity in self._countries.by_prefix.values():
            country: Place = {name: getattr(entity, part) for name, part in OF_THE_COUNTRY.items()}
            places += [
                country | part for part in _parts_of(entity.prefix, regions.get(entity.prefix, ()))
            ]
        return places

    def _places_that_fit(self, *sides: Side) -> list[Place]:
        """Return the places where a station could be and pass all these tests."""
        places = self._places
        for name, wanted in (test for side in sides for test in side.items()):
            if name == "group" and not isinstance(wanted, Bounds):
                groups = (self._rules.groups[group] for group in named_values(wanted))
                members = tuple(map(comparable, split_values(chain(*groups))))
                if set(members) <= self._countries.by_prefix.keys():
                    among = self._traits.among("country", members)
                    places = [p for p in places if among(p["entity"]) or among(p["country"])]
            if name not in self._of_place:
                continue
            if isinstance(wanted, bool):
                places = [place for place in places if (place[name] is not None) == wanted]
            else:
                among = self._traits.among(name, tuple(named_values(wanted)))
                is_forbidden = isinstance(wanted, Bounds)
                places = [place for place in places if among(place[name]) != is_forbidden]
        return places

    def _has_a_pair(self, condition: Condition) -> bool:
        """Return True if any two places meet the condition's `same` and `different`."""
        same, different = (
            [n for n in names if n in self._of_place] for names in _compared(condition)
        )
        if not same and not different:
            return True
        names = [*same, *different]
        mine, theirs = (
            {tuple(place[name] for name in names) for place in self._places_that_fit(side)}
            for side in (condition.mine, condition.theirs)
        )
        wanted = [True] * len(same) + [False] * len(different)
        return any(
            None not in one + other and [a == b for a, b in zip(one, other, strict=True)] == wanted
            for one, other in product(mine, theirs)
        )

    def _covers(self, earlier: PointsClause, later: PointsClause) -> bool:
        """Return True if every QSO that fits the later clause surely fits the earlier one."""
        if earlier.within_km is not None and not 0 <= (later.within_km or -1) <= earlier.within_km:
            return False
        if earlier.categories and not set() < set(later.categories) <= set(earlier.categories):
            return False
        (same, different), (later_same, later_different) = _compared(earlier), _compared(later)
        if "country" in later_same:
            later_same |= {"entity", "continent"}
        return (
            earlier.worked in (None, later.worked)
            and earlier.two_sided in (None, later.two_sided)
            and same <= later_same
            and different <= later_different
            and self._slots_that_fit(later) <= self._slots_that_fit(earlier)
            and self._side_covers(earlier.mine, later.mine)
            and self._side_covers(earlier.theirs, later.theirs)
        )

    def _side_covers(self, earlier: Side, later: Side) -> bool:
        """Return True if every station that passes the later tests surely passes the earlier."""
        for name, wanted in earlier.items():
            narrower = later.get(name)
            if name in self._of_place:
                if self._places_that_fit(later) != self._places_that_fit(later, {name: wanted}):
                    return False
            elif narrower is None or not self._test_covers(name, wanted, narrower):
                return False
        return True

    def _test_covers(self, name: str, wanted: Wanted, narrower: Wanted) -> bool:
        """Return True if every value that passes `narrower` surely passes `wanted` too."""
        if isinstance(wanted, Bounds) and isinstance(narrower, Bounds):
            is_above = (wanted.min or 0) <= (narrower.min or 0)
            is_below = wanted.max is None or (
                narrower.max is not None and narrower.max <= wanted.max
            )
            has_range = (narrower.min, narrower.max) != (None, None)
            return wanted == narrower or (
                wanted.none_of is None and has_range and is_above and is_below
            )
        if isinstance(wanted, Bounds) or isinstance(narrower, Bounds | bool):
            return wanted is narrower
        if isinstance(wanted, bool):
            return wanted
        values = named_values(narrower)
        among = self._traits.among(name, tuple(named_values(wanted)))
        return wanted == narrower or all(not is_pattern(v) and among(v) for v in values)


def _compared(condition: Condition) -> tuple[set[str], set[str]]:
    """Return the traits that must be the same, and those that must differ."""
    place = condition.place if isinstance(condition, PointsClause) else None
    same, different = _PLACE_AS_KEYS.get(place or "", ((), ()))
    return {*condition.same, *same}, {*condition.different, *different}


def _parts_of(prefix: str, regions: Collection[Region]) -> Iterator[Place]:
    """Yield each region and district that a station of an entity with these regions may be in."""
    if prefix not in ("UA", "UA2", "UA9"):
        yield {"region": None, "district": FOREIGN}
    for region in regions:
        yield {"region": region.code, "district": region.district or None}
        yield {"region": None, "district": region.district or None}
        yield {"region": None, "district": None}
