"""The kinds of mistake that many keys share. A mistake is a key and its fix."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from robot.common.messages import english
from robot.common.tomlfile import suggest
from robot.logs.bands import BANDS

T = TypeVar("T")
Mistakes = Iterator[tuple[str, str]]


def numbered(key: str, tables: Sequence[T]) -> Iterator[tuple[str, T]]:
    return ((f"{key}[{number}]", table) for number, table in enumerate(tables, 1))


def unknown(key: str, names: Iterable[str | None], known: Iterable[str]) -> Mistakes:
    choices = list(known)
    for name in names:
        if name is not None and name not in choices:
            yield key, english("unknown-value", name=name, fix=suggest(name, choices))


def foreign_bands(key: str, bands: Sequence[str], of_contest: Sequence[str]) -> Mistakes:
    for band in bands:
        if band in BANDS and band not in of_contest:
            yield key, english("foreign-band", band=band)
    yield from unknown(key, bands, of_contest)


def repeated(key: str, names: Sequence[object]) -> Mistakes:
    for name in names:
        if names.count(name) > 1:
            yield key, english("given-twice", name=name)


def backwards(key: str, low: float | None, high: float | None) -> Mistakes:
    if low is not None and high is not None and low > high:
        yield key, english("backwards", low=f"{low:g}", high=f"{high:g}")
