"""What can be told of one side of a QSO, from its callsign and the exchange that it sent."""

import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any

from msgspec import structs

from robot.contests.rulebook.countries import Countries
from robot.contests.rulebook.exchange import NO_EXCHANGE, Exchange, ExchangeForm
from robot.contests.rulebook.regions import district_of, region_of
from robot.contests.rulebook.schema import (
    Bounds,
    CrossCheckRules,
    Derived,
    Rules,
    Side,
    Wanted,
    listed,
    named_values,
)
from robot.contests.rulebook.values import (
    Matcher,
    Value,
    comparable,
    is_pattern,
    matcher,
    split_values,
)
from robot.logs.callsigns import read_callsign

Trait = Callable[[str, Exchange], Value]
Test = Callable[[str, Exchange], bool]
Decided = dict[tuple[str, str], str]
"""What the judges have set, by the trait ("region" or "district") and the callsign."""

OF_THE_COUNTRY = {"entity": "prefix", "country": "country", "continent": "continent"}
"""Each trait's name in an entry of the country file."""
OF_THE_CALLSIGN = ("prefix", "area", "suffix", "designator")
OF_RUSSIA: dict[str, Callable[[str], str]] = {"region": region_of, "district": district_of}
MEMBERSHIPS = ("group", "kind")
"""A station can have several of each, so they can be asked about but not counted."""
BUILT_IN = (*OF_THE_COUNTRY, "station", *OF_THE_CALLSIGN, *OF_RUSSIA)

_MOST_CALLSIGNS = 1 << 16


def plain(text: str) -> Value:
    """Return a value as traits give it, so that `007` is 7 and `eu` is `EU`."""
    return int(text) if text.isascii() and text.isdigit() else text.upper() or None


class CallsignFacts(dict[Callable[[str, Exchange], Any], Any]):
    """The answer of each trait or test for one callsign. It is worked out when first asked for."""

    __slots__ = ("_call",)

    def __init__(self, call: str) -> None:
        self._call = call

    def __missing__(self, read: Callable[[str, Exchange], Any]) -> Any:
        answer = self[read] = read(self._call, NO_EXCHANGE)
        return answer


class Traits:
    """Makes the readers and tests of one contest's traits."""

    def __init__(
        self, rules: Rules, countries: Countries, form: ExchangeForm, decided: Decided | None = None
    ) -> None:
        self._decided = decided or {}
        self._rules, self._countries, self._form = rules, countries, form
        self._derived = {derived.name for derived in rules.derived}
        # Every log asks for these again.
        self.among = cache(self._among)
        self.key_finder = cache(self._key_finder)
        self._form_of = cache(self._one_field_form)
        self.reader = cache(self._reader)
        self.test = lru_cache(maxsize=None, typed=True)(self._test)  # `true` is not 1.
        self.of_callsign = lru_cache(maxsize=_MOST_CALLSIGNS)(CallsignFacts)
        self.has_unknown_country: Test = lambda call, _: countries.is_unknown(call)

    def needs_exchange(self, name: str) -> bool:
        """Return True if the trait comes from the exchange, and not from the callsign alone."""
        return name == "kind" or name in self._form.index or name in self._derived

    def _reader(self, name: str) -> Trait:
        """Return the function that reads a trait. The rules' own names hide all but `station`."""
        if name == "station":
            return lambda call, _: call
        if name in self._form.index:
            index = self._form.index[name]
            return lambda _, sent: sent.values[index] if sent.values else None
        if name in self._derived:
            ways = [self._derive(way) for way in self._rules.derived if way.name == name]
            return lambda call, sent: _first_value(way(call, sent) for way in ways)
        if look_up := OF_RUSSIA.get(name):
            return lambda call, _: self._decided.get((name, call)) or look_up(call) or None
        if name in OF_THE_CALLSIGN:
            parts, part = self._countries.callsign, attrgetter(name)
            return lambda call, _: part(parts(call))
        entity, fact = self._countries.entity, attrgetter(OF_THE_COUNTRY[name])
        return lambda call, _: fact(found) if (found := entity(call)) else None

    def choices(self, name: str, written: Iterable[str]) -> list[str]:
        """Return the rules' values of a trait, each read as it would be in a log."""
        choices = split_values(written, are_words=self.is_text(name))
        if name == "station":
            return [text if is_pattern(text) else read_callsign(text) or text for text in choices]
        if name in self._form.index:
            values = (self.field_value(name, text) for text in choices)
            return [t if v is None else str(v) for t, v in zip(choices, values, strict=True)]
        return choices

    def field_value(self, name: str, text: str) -> Value:
        """Return what a field is when a log has this text in its place, or None."""
        return next(iter(self._form_of(name).read(text.upper(), self._rules.modes[0]).values), None)

    def is_text(self, name: str) -> bool:
        """Return True for a field of words, or a trait that is made of one or named by a table."""
        if name in self._form.index:
            return self._form.fields[self._form.index[name]].is_text
        ways = [way for way in self._rules.derived if way.name == name]
        return any(way.table or any(map(self.is_text, way.of)) for way in ways)

    def _test(self, name: str, wanted: Wanted) -> Test:
        """Return a test of whether a station's trait is as wanted."""
        if isinstance(wanted, bool):
            read = self.reader(name)
            return lambda call, sent: (read(call, sent) is not None) == wanted
        is_named = self._is_one_of(name, tuple(named_values(wanted)))
        if not isinstance(wanted, Bounds):
            return is_named
        if wanted.min is None and wanted.max is None:
            return lambda call, sent: not is_named(call, sent)
        read = self.reader(name)
        return lambda call, sent: is_within(read(call, sent), wanted) and not is_named(call, sent)

    def fits(self, side: Side) -> Test:
        tests = [self.test(name, wanted) for name, wanted in side.items()]
        return lambda call, sent: all(test(call, sent) for test in tests)

    def _is_one_of(self, name: str, written: tuple[str, ...]) -> Test:
        """Return a test of whether a station's trait has one of these values."""
        if name not in self._form.index:
            if name == "kind":
                kinds = set(written)
                return lambda _, sent: not kinds.isdisjoint(sent.kinds)
            if name == "group":
                return self._in_groups(written)
            if name == "prefix":
                return self._has_prefix(split_values(written))
        read, among = self.reader(name), self.among(name, written)
        return lambda call, sent: among(read(call, sent))

    def _among(self, name: str, written: tuple[str, ...]) -> Matcher:
        return matcher(self.choices(name, written), self._digits(name))

    def _key_finder(self, name: str, keys: tuple[str, ...]) -> Callable[[Value], str | None]:
        """Return the function that finds a value's key in a table. Patterns are tried last."""
        return _finder([(key, self.among(name, (key,))) for key in sorted(keys, key=is_pattern)])

    def _one_field_form(self, name: str) -> ExchangeForm:
        field = structs.replace(self._form.fields[self._form.index[name]], instead_of=None)
        rules = self._rules
        return ExchangeForm(
            structs.replace(rules, exchange=(field,), kinds=(), cross_check=CrossCheckRules())
        )

    def _in_groups(self, names: Iterable[str]) -> Test:
        """Return a test of whether a station is in any of these groups, by country or callsign."""
        members = split_values(member for name in names for member in self._rules.groups[name])
        places, entity = set(map(comparable, members)), self._countries.entity
        stations = tuple(text for text in members if names_stations(text, self._countries))
        is_listed = self.among("station", stations)

        def test(call: str, _: Exchange) -> bool:
            found = entity(call)
            if found and (found.prefix.upper() in places or found.country.upper() in places):
                return True
            return bool(stations) and is_listed(call)

        return test

    def _has_prefix(self, choices: list[str]) -> Test:
        """Return a test of the prefix. `RA4A` goes past it, and asks how the callsign begins."""
        beginnings = tuple(f"{text}*" for text in choices if goes_past_prefix(text))
        begins = self.among("station", beginnings)
        among = self.among("prefix", tuple(text for text in choices if not goes_past_prefix(text)))

        def test(call: str, _: Exchange) -> bool:
            parts = self._countries.callsign(call)
            return among(parts.prefix) or begins(parts.prefix + (parts.suffix or ""))

        return test

    def table_choices(self, derived: Derived, written: Iterable[str]) -> list[str]:
        """Return the entries of a derived trait's table, read as its source is."""
        if len(derived.of) == 1 and not (derived.keep or derived.first or derived.last):
            return self.choices(derived.of[0], written)
        return split_values(written, are_words=any(map(self.is_text, derived.of)))

    def _derive(self, derived: Derived) -> Trait:
        """Return a function that works out a derived trait from a callsign and its exchange."""
        sources = [(self.reader(name), self._digits(name)) for name in derived.of]
        applies = self.fits(derived.only)
        rows = derived.table.items()
        look_up = _finder([(k, matcher(self.table_choices(derived, listed(r)))) for k, r in rows])

        def trait(call: str, sent: Exchange) -> Value:
            parts = [(read(call, sent), digits) for read, digits in sources]
            if any(part is None for part, _ in parts) or not applies(call, sent):
                return None
            text = _cut("".join(str(part).zfill(digits) for part, digits in parts), derived)
            return plain((look_up(text) or "") if rows else text)

        return trait

    def _digits(self, name: str) -> int:
        """Return how many digits a number is sent with, or 0 for another trait."""
        fields = (field for field in self._form.fields if field.name == name)
        return next((field.length or 0 for field in fields if field.type == "number"), 0)


def _first_value(values: Iterable[Value]) -> Value:
    return next((value for value in values if value is not None), None)


def _cut(text: str, derived: Derived) -> str:
    if derived.keep:
        text = "".join(filter(str.isalpha if derived.keep == "letters" else str.isdigit, text))
    text = text[: derived.first]
    return text[-derived.last :] if derived.last else text


def _finder(rows: list[tuple[str, Matcher]]) -> Callable[[Value], str | None]:
    """Return the function that gives the name of the first row that has a value."""

    @lru_cache(maxsize=1 << 16)
    def find(value: Value) -> str | None:
        return next((name for name, has in rows if has(value)), None)

    return find


def names_stations(member: str, countries: Countries) -> bool:
    """Return True if a group's member is a pattern or a callsign. `VP2E` is a country."""
    if is_pattern(member):
        return True
    is_prefix = comparable(member) in countries.by_prefix or not goes_past_prefix(member)
    return not is_prefix and bool(read_callsign(member))


def goes_past_prefix(text: str) -> bool:
    """Return True for `RA4A*`, which has a letter after the digit of the call area."""
    return re.search(".[0-9#].*[A-Z]", comparable(text)) is not None


def is_within(value: Value, bounds: Bounds) -> bool:
    """Return True for a number between the bounds' `min` and `max`."""
    if not isinstance(value, int):
        return False
    return value >= (bounds.min or 0) and (bounds.max is None or value <= bounds.max)
