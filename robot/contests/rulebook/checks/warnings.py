"""Warnings about rules that load, but do not do what a person reads in them."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import chain

from robot.common.messages import english
from robot.contests.rulebook.checks import Mistakes, entrant_tests, numbered, trait_values
from robot.contests.rulebook.checks.impossible_conditions import Possibilities
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.exchange import may_be_missing
from robot.contests.rulebook.schema import (
    Bounds,
    Condition,
    Field,
    PointsClause,
    Rules,
    Side,
    listed,
    named_values,
)
from robot.contests.rulebook.traits import MEMBERSHIPS, goes_past_prefix, names_stations
from robot.contests.rulebook.values import (
    comparable,
    is_callsign_pattern,
    is_pattern,
    matcher,
    split_values,
)
from robot.logs.callsigns import is_listener_id, other_readings, read_callsign, to_latin

_MOST_NAMED = 12
# What a value looks like, with A for a letter and 0 for a digit.
_PREFIXES = [start + "0" * n for start in ("A", "AA", "0A", "0AA", "AAA") for n in range(1, 6)]
_SUFFIXES = ["A" * n for n in range(1, 9)]
_FORMS = {"prefix": _PREFIXES, "suffix": _SUFFIXES, "area": ["0"]}
_EXAMPLES = {"prefix": '"UA3" or "UA*"', "suffix": '"QAB" or "Q*"', "area": "3 or [1, 2]"}


def find_warnings(rules: Rules, contest: Contest) -> Mistakes:
    """Yield each warning with its key. The categories of `rules` are not yet split."""
    possible = Possibilities(contest)
    for name, conditions in rules.conditions.items():
        for key, condition in numbered(name, conditions):
            # A wrong value is the cause, so its effects on the whole condition are not told too.
            wrong_values = list(_condition_warnings(key, condition, contest))
            yield from wrong_values or possible.check(key, condition)
    yield from possible.hidden_points("points", rules.points)
    yield from possible.hidden_points("listeners.points", rules.listeners.points)
    derived = [(f"{key}.only", table.only) for key, table in numbered("derived", rules.derived)]
    for key, side in entrant_tests(rules) + derived:
        yield from list(_side_warnings(key, side, contest)) or possible.check_side(key, side)
    yield from possible.empty_standings()
    yield from _definition_warnings(contest)
    yield from _header_warnings(rules)
    for prefix in rules.entrants_from:
        if prefix not in contest.countries.by_prefix:
            yield "entrants_from", english("no-main-prefix", prefix=prefix)
    for key, segment in numbered("segments", rules.segments):
        if segment.mode not in (None, *rules.modes):
            yield f"{key}.mode", english("foreign-mode", mode=segment.mode)


def _condition_warnings(key: str, condition: Condition, contest: Contest) -> Mistakes:
    """Yield warnings for the values in a condition that no log can have."""
    yield from _side_warnings(f"{key}.mine", condition.mine, contest)
    yield from _side_warnings(f"{key}.theirs", condition.theirs, contest)
    if isinstance(condition, PointsClause) and condition.plus_table:
        keys = dict.fromkeys(chain(condition.table, *condition.table.values()))
        yield from _value_warnings(f"{key}.table", condition.plus_table, keys, contest)


def _side_warnings(key: str, side: Side, contest: Contest) -> Mistakes:
    """Yield warnings for one side's tests that no log can pass."""
    columns = contest.exchange.columns
    always_sent = [c[0].name for c in columns if len(c) == 1 and not may_be_missing(c)]
    for name, wanted in side.items():
        if name in contest.exchange.index or name not in MEMBERSHIPS:
            yield from _value_warnings(f"{key}.{name}", name, named_values(wanted), contest)
        if isinstance(wanted, Bounds):
            yield from _range_warnings(f"{key}.{name}", name, wanted.min, wanted.max, contest)
        if wanted is False and name in always_sent:
            yield f"{key}.{name}", english("always-sent")


def _definition_warnings(contest: Contest) -> Mistakes:
    """Yield the warnings about groups, fields, kinds and derived traits."""
    for name, members in contest.rules.groups.items():
        for text in split_values(members):
            trait = "station" if names_stations(text, contest.countries) else "country"
            yield from _value_warnings(f"groups.{name}", trait, [text], contest)
    for key, field in numbered("exchange", contest.rules.exchange):
        for text in split_values(field.values, are_words=field.is_text):
            yield from _alphabet_warnings(f"{key}.values", text, field.is_text)
            if field.is_text and re.search("[a-z][а-яё]|[а-яё][a-z]", text.lower()):
                yield f"{key}.values", english("two-alphabets", text=text)
    for key, kind in numbered("kinds", contest.rules.kinds):
        yield from _value_warnings(f"{key}.values", kind.field, kind.values, contest)
        yield from _range_warnings(key, kind.field, kind.min, kind.max, contest)
        if kind.values and (kind.min is not None or kind.max is not None):
            yield f"{key}.values", english("bounds-unused")
    for key, derived in numbered("derived", contest.rules.derived):
        if len(derived.of) == 1 and not (derived.keep or derived.first or derived.last):
            entries = chain(*map(listed, derived.table.values()))
            yield from _value_warnings(f"{key}.table", derived.of[0], entries, contest)


def _value_warnings(key: str, name: str, written: Iterable[str], contest: Contest) -> Mistakes:
    """Yield warnings for the listed values that this field or trait can never have."""
    is_text = contest.traits.is_text(name)
    for text in split_values(written, are_words=is_text):
        is_a_list = is_text and re.search("[,;]", text)
        if not is_a_list and (fix := _advice(name, text, contest)):
            yield key, english("never-matches", text=text, fix=fix)
        else:
            yield from _alphabet_warnings(key, text, is_text)


def _advice(name: str, text: str, contest: Contest) -> str:
    """Return what to write instead of a value that no log can have, or "" if it is good."""
    if known := _known_values(name, contest):
        if is_pattern(text) and any(map(is_pattern, known)):
            return ""
        if any(map(contest.traits.among(name, (text,)), known)) or matcher(known)(text):
            return ""
        more = "…" if len(known) > _MOST_NAMED else ""
        return english("write-one-of", names=", ".join(known[:_MOST_NAMED]), more=more)
    if name == "station" or (name == "prefix" and goes_past_prefix(text)):
        latin = to_latin(text)
        if is_callsign_pattern(latin) or read_callsign(text) or is_listener_id(latin):
            return ""
        return english("write-callsign")
    if field := contest.rules.field_named(name):
        if is_pattern(text):
            is_good = _fits_a_form(text, _forms(field))
        else:
            values = (contest.traits.field_value(name, way) for way in _ways_to_send(text))
            is_good = any(value is not None for value in values)
        return "" if is_good else english("as-exchange", name=name)
    if name in _FORMS:
        return (
            "" if _fits_a_form(text, _FORMS[name]) else english("write-like", what=_EXAMPLES[name])
        )
    lengths = [way.first or way.last for way in contest.rules.derived if way.name == name]
    if lengths and not is_pattern(text) and all(n and n < len(comparable(text)) for n in lengths):
        return english("longer-than-derived", name=name)
    return ""


def _known_values(name: str, contest: Contest) -> list[str]:
    """Return all the values of a trait, or none if they cannot be listed."""
    if field := contest.rules.field_named(name):
        return split_values(field.values, are_words=field.is_text)
    if name in ("entity", "country"):
        return sorted(contest.countries.by_prefix)
    return trait_values(contest.rules, name)


def _range_warnings(
    key: str, name: str, low: int | None, high: int | None, contest: Contest
) -> Mistakes:
    """Yield a warning if the bounds lie outside all that the number can be."""
    least, most = 0, 9
    field = contest.rules.field_named(name)
    if field and field.type == "number":
        digits = max([field.longest or field.length or 0, *map(len, field.values)])
        least, most = field.min or 0, field.max or 10**digits - 1
    elif field or name != "area":
        return
    if (low or 0) > most or (high is not None and high < least):
        yield key, english("always-within", name=name, least=least, most=most)


def _ways_to_send(text: str) -> list[str]:
    """Return the ways in which a log may write a value: a number may have zeros in front."""
    return [comparable(text).zfill(n) for n in range(13)] if text.isdecimal() else [text]


def _forms(field: Field) -> list[str]:
    """Return what a field's values look like, or nothing if they may be any text."""
    if field.shape:
        return [field.shape.replace("-", "").replace("*", "A").replace("#", "0")]
    lengths = range(field.shortest or field.length or 1, (field.longest or field.length or 12) + 1)
    forms = {
        "letters": ["A" * length for length in lengths],
        "number": ["0" * length for length in range(1, lengths.stop)],
        "report": ["00", "000"],
        "locator": ["AA00", "AA00AA"],
        "square": ["A0"],
    }
    return forms.get(field.type, [])


def _fits_a_form(text: str, forms: Sequence[str]) -> bool:
    """Return True if a value or a pattern can be of one of the forms."""
    pattern = re.sub(r"\[.*?]", "?", comparable(text))
    pattern = re.sub("[0-9#]", "0", re.sub("[A-Z]", "A", pattern))
    return not forms or any(fnmatchcase(form, pattern) for form in forms)


def _alphabet_warnings(key: str, text: str, is_text: bool) -> Mistakes:
    """Warn of Cyrillic letters that may stand for other Latin ones than they look like."""
    latin = to_latin(text)
    if not is_text and latin.isascii() and (others := other_readings(text, latin)):
        yield key, english("read-as", text=text, latin=latin, other=others[0])


def _header_warnings(rules: Rules) -> Mistakes:
    """Warn of the words and tags that are looked for in a log's header, and cannot be there."""
    lists = [(f"{k}.words", c.words) for k, c in numbered("categories", rules.categories)]
    lists += [(f"{k}.locations", c.locations) for k, c in numbered("categories", rules.categories)]
    lists += [(f"{k}.overlay", s.overlay) for k, s in numbered("standings", rules.standings)]
    for name, classes in rules.divisions.items():
        lists += [(f"{k}.words", c.words) for k, c in numbered(f"divisions.{name}", classes)]
    for key, words in lists:
        for word in words:
            if re.search(r"[;?]|,(?![0-9])|\*.", word):
                yield key, english("one-phrase", text=word)
            elif key.endswith("locations") and re.search("[0-9]", word):
                yield key, english("digits-ignored", text=word)
    for tag in rules.demands.headers:
        if not re.fullmatch("[A-Z0-9-]+", tag):
            yield "demands.headers", english("no-such-tag", tag=tag)
