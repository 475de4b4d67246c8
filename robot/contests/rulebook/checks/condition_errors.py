"""Mistakes in conditions and what is built on them, for which a file is refused."""

import re
from collections.abc import Iterable, Sequence

from robot.common.messages import english
from robot.contests.rulebook.checks.common import (
    Mistakes,
    backwards,
    foreign_bands,
    numbered,
    unknown,
)
from robot.contests.rulebook.checks.standings_errors import standings_mistakes
from robot.contests.rulebook.countries import DESIGNATORS, Countries
from robot.contests.rulebook.exchange import ExchangeForm
from robot.contests.rulebook.regions import DISTRICTS, REGIONS
from robot.contests.rulebook.schema import (
    Bounds,
    Condition,
    Derived,
    PointsClause,
    Rules,
    Side,
    Wanted,
    listed,
    named_values,
)
from robot.contests.rulebook.traits import (
    BUILT_IN,
    MEMBERSHIPS,
    OF_RUSSIA,
    Traits,
    names_stations,
    plain,
)
from robot.contests.rulebook.values import Value, comparable, is_pattern, matcher, split_values

_MOST_NAMED = 5
FEW_VALUES = {
    "continent": ("AF", "AS", "EU", "NA", "OC", "SA"),
    "designator": DESIGNATORS,
    "region": tuple(REGIONS),
    "district": DISTRICTS,
}


def fields_of(rules: Rules, *types: str) -> list[str]:
    return [field.name for field in rules.exchange if not types or field.type in types]


def kinds_of(rules: Rules) -> list[str]:
    return [kind.name for kind in rules.kinds]


def clause_mistakes(rules: Rules, countries: Countries) -> Mistakes:
    """Yield the mistakes in the rules' groups, conditions, points and multipliers."""
    for name, members in rules.groups.items():
        places = [m for m in split_values(_checked(members)) if not names_stations(m, countries)]
        yield from _unknown_places(f"groups.{name}", _exact(places), countries)
    if rules.multiply_by_band and not rules.multipliers:
        yield "multiply_by_band", english("needs-multipliers")
    checker = _Checker(rules, countries)
    yield from checker.derived()
    for name, conditions in rules.conditions.items():
        for key, condition in numbered(name, conditions):
            yield from checker.condition(key, condition)
            if isinstance(condition, PointsClause):
                yield from checker.points(key, condition)
    yield from _hidden_points("points", rules.points)
    yield from _hidden_points("listeners.points", rules.listeners.points)
    for key, category in numbered("categories", rules.categories):
        yield from checker.side(f"{key}.mine", category.mine)
    for key, standing in numbered("standings", rules.standings):
        yield from checker.side(f"{key}.mine", standing.mine)
    yield from standings_mistakes(rules, checker.traits)
    for key, rule in (
        *numbered("bonuses", rules.bonuses),
        *numbered("multipliers", rules.multipliers),
    ):
        yield from unknown(f"{key}.each", [rule.each], checker.traits)
        if "period" in rule.per and not rules.periods:
            yield f"{key}.per", english("needs-periods")


class _Checker:
    def __init__(self, rules: Rules, countries: Countries) -> None:
        self._rules, self._countries = rules, countries
        self._fields = {field.name: field for field in rules.exchange}
        self._traits = Traits(rules, countries, ExchangeForm(rules))
        # A file may make its own `region` or `district`.
        hidden = OF_RUSSIA.keys() & {derived.name for derived in rules.derived}
        built_in = [name for name in BUILT_IN if name not in hidden]
        self.traits = list(dict.fromkeys([*built_in, *self._fields]))

    def derived(self) -> Mistakes:
        """Add each derived trait to `traits`. It is made only of those above, so none loops."""
        previous = ""
        for key, derived in numbered("derived", self._rules.derived):
            if derived.name == previous:
                self.traits.remove(previous)
            if derived.name in (*self.traits, *MEMBERSHIPS):
                yield f"{key}.name", english("name-taken")
            yield from unknown(f"{key}.of", derived.of, self.traits)
            yield from self.side(f"{key}.only", derived.only)
            is_text = any(name in fields_of(self._rules, "word", "words") for name in derived.of)
            yield from _table_mistakes(f"{key}.table", derived, is_text)
            self.traits.append(previous := derived.name)

    def condition(self, key: str, condition: Condition) -> Mistakes:
        """Yield the mistakes in the keys that every condition has."""
        yield from self.side(f"{key}.mine", condition.mine)
        yield from self.side(f"{key}.theirs", condition.theirs)
        yield from unknown(f"{key}.same", condition.same, self.traits)
        yield from unknown(f"{key}.different", condition.different, self.traits)
        for name in sorted({*condition.same} & {*condition.different}):
            yield f"{key}.different", english("same-and-different", name=name)
        yield from foreign_bands(f"{key}.bands", condition.bands, self._rules.bands)
        yield from unknown(f"{key}.modes", condition.modes, self._rules.modes)

    def side(self, key: str, side: Side) -> Mistakes:
        yield from unknown(key, side, [*self.traits, *MEMBERSHIPS])
        for name, wanted in side.items():
            yield from self._test_mistakes(f"{key}.{name}", name, wanted)

    def points(self, key: str, clause: PointsClause) -> Mistakes:
        """Yield the mistakes in the keys that only a points clause has."""
        rules = self._rules
        yield from unknown(f"{key}.worked", [clause.worked], kinds_of(rules))
        places = fields_of(rules, "square", "locator")
        if clause.plus_field in places:
            yield f"{key}.plus_field", english("takes-a-number")
        yield from unknown(f"{key}.plus_field", [clause.plus_field], fields_of(rules, "number"))
        yield from unknown(f"{key}.plus_distance", [clause.plus_distance], places)
        if clause.km_per_point != 1 and clause.plus_distance not in fields_of(rules, "locator"):
            yield f"{key}.km_per_point", english("needs-distance")
        if clause.within_km is not None and not fields_of(rules, "locator"):
            yield f"{key}.within_km", english("needs-locator")
        yield from unknown(f"{key}.plus_table", [clause.plus_table], self.traits)
        if bool(clause.plus_table) != bool(clause.table):
            yield f"{key}.table", english("needs-plus-table")

    def _test_mistakes(self, key: str, name: str, wanted: Wanted) -> Mistakes:
        """Yield the mistakes in the values that a condition asks of one field or trait."""
        values, field = named_values(wanted), self._fields.get(name)
        if isinstance(wanted, Bounds):
            yield from self._bounds_mistakes(key, name, wanted)
        if field or name not in MEMBERSHIPS:
            values = _checked(values)
        if field:
            choices = self._traits.choices(name, values)
            if field.values:
                read = values if self._traits.is_text(name) else choices
                yield from _unknown_values(key, read, field.values)
            if field.type == "number" and not all(value.isdigit() for value in _exact(choices)):
                yield key, english("field-is-number")
        elif name in MEMBERSHIPS:
            if not values:
                yield key, english("name-in-quotes", name=name)
            names = self._rules.groups if name == "group" else kinds_of(self._rules)
            yield from unknown(key, values, names)
        elif ways := [way for way in self._rules.derived if way.name == name]:
            if all(way.table for way in ways):
                given = [value for way in ways for value in way.table]
                yield from _unknown_values(key, values, given)
        elif name in ("entity", "country"):
            yield from self._places(key, name, _exact(split_values(values)))
        elif name in FEW_VALUES:
            yield from _unknown_values(key, split_values(values), FEW_VALUES[name])

    def _places(self, key: str, name: str, prefixes: list[str]) -> Mistakes:
        known = self._countries.by_prefix
        yield from _unknown_places(key, prefixes, self._countries)
        for prefix in prefixes:
            if name == "entity" and known[prefix].prefix != known[prefix].country:
                yield key, english("part-of-entity", prefix=prefix)

    def _bounds_mistakes(self, key: str, name: str, bounds: Bounds) -> Mistakes:
        numbers = ["area", *fields_of(self._rules, "number", "report")]
        numbers += [derived.name for derived in self._rules.derived]
        if bounds == Bounds():
            yield key, english("give-a-value")
        if (bounds.min is not None or bounds.max is not None) and name not in numbers:
            yield key, english("bounds-need-number")
        yield from backwards(f"{key}.min", bounds.min, bounds.max)


def _unknown_places(key: str, prefixes: list[str], countries: Countries) -> Mistakes:
    """Yield a mistake for each prefix that is no country's main prefix, with advice.

    A prefix that looks alike is another country, so the country file is asked instead.
    """
    for prefix in (prefix for prefix in prefixes if prefix not in countries.by_prefix):
        found = [e for e in countries.by_prefix.values() if prefix in e.name.upper().split()]
        if re.fullmatch("[A-Z0-9]?[A-Z][0-9]?", prefix):
            areas = [""] if prefix[-1].isdigit() else list("0123456789")
            found = list(filter(None, (countries.entity(f"{prefix}{area}AA") for area in areas)))
        named = ", ".join(sorted({f'"{e.country}" ({e.name})' for e in found})[:_MOST_NAMED])
        fix = english("countries-known", names=named) if named else english("write-main-prefix")
        yield key, english("unknown-country", prefix=prefix, fix=fix)


def _hidden_points(name: str, clauses: tuple[PointsClause, ...]) -> Mistakes:
    for number, clause in enumerate(clauses, 1):
        tests = (clause.worked, clause.place, clause.two_sided, clause.within_km)
        fits_all = not clause.is_conditional and all(test is None for test in tests)
        if fits_all and any(later.is_conditional for later in clauses[number:]):
            yield f"{name}[{number}]", english("hides-others")


def _table_mistakes(key: str, derived: Derived, is_text: bool) -> Mistakes:
    longest = min(filter(None, (derived.first, derived.last)), default=0)
    seen: dict[Value, str] = {}
    for value, row in derived.table.items():
        for entry in listed(row):
            if not (is_text or entry.isascii()):
                yield key, english("not-latin", text=entry)
            for part in split_values([entry]):
                if 0 < longest < len(re.sub(r"\[.*?]", "?", comparable(part)).replace("*", "")):
                    yield key, english("too-long-to-fit", text=part, count=longest)
            if seen.setdefault(plain(entry), value) != value:
                yield key, english("under-both", text=entry, first=seen[plain(entry)], second=value)


def _unknown_values(key: str, values: Iterable[str], known: Sequence[str]) -> Mistakes:
    """Yield the values that are not among the known ones, however they are spelt."""
    is_known = matcher([*known, *split_values(known)])
    for value in values:
        parts = [value] if is_known(value) else re.split(" *[,;] *", value)
        wrong = [part.upper() for part in parts if not is_pattern(part) and not is_known(part)]
        yield from unknown(key, wrong, known)


def _checked(written: Iterable[str]) -> list[str]:
    """Leave out what ends in `*`: a file with it has always loaded, so it may only be warned of."""
    return [text for text in written if not text.endswith("*")]


def _exact(choices: Iterable[str]) -> list[str]:
    return [comparable(choice) for choice in choices if not is_pattern(choice)]
