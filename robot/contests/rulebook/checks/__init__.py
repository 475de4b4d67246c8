"""Checking a rules file for what its types cannot show. Here are the checks that many keys share.

Every check yields mistakes: a key, such as `points[2].bands`, and how to fix it. The first mistake
from `errors.py` or `condition_errors.py` refuses the file, so each check there trusts those before
it. A file with mistakes from `warnings.py` still loads, since such files are in use.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from robot.common.messages import english
from robot.common.tomlfile import suggest
from robot.contests.rulebook.countries import DESIGNATORS
from robot.contests.rulebook.regions import DISTRICTS, REGIONS
from robot.contests.rulebook.schema import Rules, Side
from robot.logs.bands import BANDS

T = TypeVar("T")
Mistakes = Iterator[tuple[str, str]]

_FEW_VALUES = {
    "continent": ("AF", "AS", "EU", "NA", "OC", "SA"),
    "designator": DESIGNATORS,
    "region": tuple(REGIONS),
    "district": DISTRICTS,
}


def numbered(key: str, tables: Sequence[T]) -> Iterator[tuple[str, T]]:
    """Return each table of a list with its key: `points[1]`, `points[2]` and so on."""
    return ((f"{key}[{number}]", table) for number, table in enumerate(tables, 1))


def unknown(key: str, names: Iterable[str | None], known: Iterable[str]) -> Mistakes:
    """Yield a mistake for each name that is not known. None is a key that was not given."""
    choices = list(known)
    for name in names:
        if name is not None and name not in choices:
            yield key, english("unknown-value", name=name, fix=suggest(name, choices))


def foreign_bands(key: str, bands: Sequence[str], of_contest: Sequence[str]) -> Mistakes:
    """Yield a mistake for each band that the contest does not have."""
    for band in bands:
        if band in BANDS and band not in of_contest:
            yield key, english("foreign-band", band=band)
    yield from unknown(key, bands, of_contest)


def repeated(key: str, names: Sequence[object]) -> Mistakes:
    """Yield a mistake for each name that is given twice."""
    for name in names:
        if names.count(name) > 1:
            yield key, english("given-twice", name=name)


def backwards(key: str, low: float | None, high: float | None) -> Mistakes:
    """Yield a mistake if a lower limit is above the upper one."""
    if low is not None and high is not None and low > high:
        yield key, english("backwards", low=f"{low:g}", high=f"{high:g}")


def trait_values(rules: Rules, name: str) -> list[str]:
    """Return all the values of a derived or built-in trait, or none if they are many."""
    if ways := [way for way in rules.derived if way.name == name]:
        return [v for way in ways for v in way.table] if all(way.table for way in ways) else []
    return list(_FEW_VALUES.get(name, ()))


def entrant_tests(rules: Rules) -> list[tuple[str, Side]]:
    """Return the `mine` of each category and standing, with its key."""
    tests = [(f"{key}.mine", table.mine) for key, table in numbered("categories", rules.categories)]
    return tests + [
        (f"{k}.mine", table.mine) for k, table in numbered("standings", rules.standings)
    ]
