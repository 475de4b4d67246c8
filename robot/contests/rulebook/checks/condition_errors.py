"""Errors in a rules file's conditions and what is built on them, such as points and multipliers."""

import re
from collections.abc import Iterable, Sequence

from robot.common.messages import english
from robot.contests.rulebook.checks import (
    Mistakes,
    backwards,
    entrant_tests,
    foreign_bands,
    numbered,
    trait_values,
    unknown,
)
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.countries import Countries
from robot.contests.rulebook.schema import (
    Bounds,
    Condition,
    Counted,
    Derived,
    PlaceCondition,
    PointsClause,
    Rules,
    Side,
    listed,
    named_values,
)
from robot.contests.rulebook.traits import BUILT_IN, MEMBERSHIPS, OF_RUSSIA, names_stations, plain
from robot.contests.rulebook.values import Value, comparable, is_pattern, matcher, split_values

_MOST_NAMED = 5


def find_condition_errors(rules: Rules, contest: Contest) -> Mistakes:
    """Yield the key and the fix of each error. The categories of `rules` are not yet split."""
    for name, members in rules.groups.items():
        places = [
            m for m in split_values(_checked(members)) if not names_stations(m, contest.countries)
        ]
        yield from _unknown_places(f"groups.{name}", _exact(places), contest.countries)
    if rules.multiply_by_band and not rules.multipliers:
        yield "multiply_by_band", english("needs-multipliers")
    # A file may make its own `region` or `district`.
    hidden = OF_RUSSIA.keys() & {derived.name for derived in rules.derived}
    traits = list(dict.fromkeys([*(n for n in BUILT_IN if n not in hidden), *rules.field_names()]))
    yield from _add_derived(traits, contest)
    for name, conditions in rules.conditions.items():
        for key, condition in numbered(name, conditions):
            yield from _condition_errors(key, condition, traits, contest)
    yield from _hidden_points("points", rules.points)
    yield from _hidden_points("listeners.points", rules.listeners.points)
    for key, side in entrant_tests(rules):
        yield from _side_errors(key, side, traits, contest)
    for sample in rules.sample_exchanges:
        if not contest.exchange.read(sample.upper(), rules.modes[0]).values:
            yield "sample_exchanges", english("bad-sample", text=sample)


def _add_derived(traits: list[str], contest: Contest) -> Mistakes:
    """Check each derived trait and add it to `traits`. It is made of those above, so none loops."""
    previous, texts = "", contest.rules.field_names("word", "words")
    for key, derived in numbered("derived", contest.rules.derived):
        if derived.name == previous:
            traits.remove(previous)
        if derived.name in (*traits, *MEMBERSHIPS):
            yield f"{key}.name", english("name-taken")
        yield from unknown(f"{key}.of", derived.of, traits)
        yield from _side_errors(f"{key}.only", derived.only, traits, contest)
        yield from _table_errors(f"{key}.table", derived, any(n in texts for n in derived.of))
        traits.append(previous := derived.name)


def _condition_errors(key: str, table: Condition, traits: list[str], contest: Contest) -> Mistakes:
    """Yield the errors in the keys that every condition has, and then in the table's own."""
    rules = contest.rules
    yield from _side_errors(f"{key}.mine", table.mine, traits, contest)
    yield from _side_errors(f"{key}.theirs", table.theirs, traits, contest)
    yield from unknown(f"{key}.same", table.same, traits)
    yield from unknown(f"{key}.different", table.different, traits)
    for name in sorted({*table.same} & {*table.different}):
        yield f"{key}.different", english("same-and-different", name=name)
    yield from foreign_bands(f"{key}.bands", table.bands, rules.bands)
    yield from unknown(f"{key}.modes", table.modes, rules.modes)
    if isinstance(table, PointsClause):
        yield from _points_errors(key, table, traits, rules)
    elif isinstance(table, Counted):
        yield from unknown(f"{key}.each", [table.each], traits)
        if "period" in table.per and not rules.periods:
            yield f"{key}.per", english("needs-periods")
    elif isinstance(table, PlaceCondition):
        if {table.min_qsos, table.max_lost_percent, table.max_bad_serials_percent} == {None}:
            yield key, english("needs-limit")
        if table.max_bad_serials_percent is not None:
            numbers = rules.field_names("number")
            yield from unknown(f"{key}.serial_field", [table.serial_field], numbers)


def _points_errors(key: str, clause: PointsClause, traits: list[str], rules: Rules) -> Mistakes:
    """Yield the errors in the keys that only a `[[points]]` clause has."""
    yield from unknown(f"{key}.worked", [clause.worked], rules.kind_names)
    places = rules.field_names("square", "locator")
    if clause.plus_field in places:
        yield f"{key}.plus_field", english("takes-a-number")
    yield from unknown(f"{key}.plus_field", [clause.plus_field], rules.field_names("number"))
    yield from unknown(f"{key}.plus_distance", [clause.plus_distance], places)
    if clause.km_per_point != 1 and clause.plus_distance not in rules.field_names("locator"):
        yield f"{key}.km_per_point", english("needs-distance")
    if clause.within_km is not None and not rules.field_names("locator"):
        yield f"{key}.within_km", english("needs-locator")
    yield from unknown(f"{key}.plus_table", [clause.plus_table], traits)
    if bool(clause.plus_table) != bool(clause.table):
        yield f"{key}.table", english("needs-plus-table")


def _side_errors(key: str, side: Side, traits: list[str], contest: Contest) -> Mistakes:
    """Yield the errors in what `mine`, `theirs` or `only` asks of a station."""
    yield from unknown(key, side, [*traits, *MEMBERSHIPS])
    for name, wanted in side.items():
        if isinstance(wanted, Bounds):
            yield from _bounds_errors(f"{key}.{name}", name, wanted, contest.rules)
        yield from _value_errors(f"{key}.{name}", name, named_values(wanted), contest)


def _bounds_errors(key: str, name: str, bounds: Bounds, rules: Rules) -> Mistakes:
    """Yield the errors in a test with `not`, `min` or `max`."""
    numbers = ["area", *rules.field_names("number", "report"), *(d.name for d in rules.derived)]
    if bounds == Bounds():
        yield key, english("give-a-value")
    if (bounds.min is not None or bounds.max is not None) and name not in numbers:
        yield key, english("bounds-need-number")
    yield from backwards(f"{key}.min", bounds.min, bounds.max)


def _value_errors(key: str, name: str, written: list[str], contest: Contest) -> Mistakes:
    """Yield the errors in the values that a condition asks of one field or trait."""
    rules, values = contest.rules, _checked(written)
    if field := rules.field_named(name):
        choices = contest.traits.choices(name, values)
        if field.values:
            yield from _unknown_values(key, values if field.is_text else choices, field.values)
        if field.type == "number" and not all(value.isdigit() for value in _exact(choices)):
            yield key, english("field-is-number")
    elif name in MEMBERSHIPS:
        if not written:
            yield key, english("name-in-quotes", name=name)
        yield from unknown(key, written, rules.groups if name == "group" else rules.kind_names)
    elif name in ("entity", "country"):
        prefixes, entities = _exact(split_values(values)), contest.countries.by_prefix
        yield from _unknown_places(key, prefixes, contest.countries)
        for prefix in prefixes:
            if name == "entity" and entities[prefix].prefix != entities[prefix].country:
                yield key, english("part-of-entity", prefix=prefix)
    elif known := trait_values(rules, name):
        is_derived = contest.traits.needs_exchange(name)
        yield from _unknown_values(key, values if is_derived else split_values(values), known)


def _unknown_places(key: str, prefixes: list[str], countries: Countries) -> Mistakes:
    """Yield an error for each prefix that is no country's main prefix, with advice.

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
    """Yield each clause that takes all QSOs, though a clause with a condition is below it."""
    for number, clause in enumerate(clauses, 1):
        tests = (clause.worked, clause.place, clause.two_sided, clause.within_km)
        fits_all = not clause.is_conditional and all(test is None for test in tests)
        if fits_all and any(later.is_conditional for later in clauses[number:]):
            yield f"{name}[{number}]", english("hides-others")


def _table_errors(key: str, derived: Derived, is_text: bool) -> Mistakes:
    """Yield the entries of a derived trait's table that cannot match, or stand in two rows."""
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
    """Return the values that are no patterns, in the form in which they are compared."""
    return [comparable(choice) for choice in choices if not is_pattern(choice)]
