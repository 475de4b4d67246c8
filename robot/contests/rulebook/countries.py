"""DXCC entities and continents from AD1C's country file, and the parts of a callsign."""

import re
from contextlib import suppress
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from robot.common.errors import UsageError
from robot.common.messages import english
from robot.logs.callsigns import as_callsign, home_call, is_listener_id, place_away

_SHIPPED = Path(__file__).parent / "data" / "cty.dat"
_OVERRIDES = re.compile(r"\(\d+\)|\[\d+]|<[^>]*>|\{\w+}|~[^~]*~")
_NOWHERE = {"MM", "AM"}
# American operators sign these while a higher licence is on its way.
_INTERIM = {"AE", "AG", "KT"}
_AMERICAN = re.compile("(A[A-L]|[KNW][A-Z]?)[0-9]")
# Every other starred entry has a prefix that leads to its parent.
_PARENT_PREFIXES = {"4U1V": "OE"}
# A bare 2 means Kaliningrad, though R2AA, with its letters, is in Moscow.
_KALININGRAD = re.compile("(R[A-Z]?|U[A-I]?)2")
# KG4 is Guantanamo only with two letters after it.
_NOT_GUANTANAMO = re.compile("KG4([A-Z]|[A-Z]{3})")
# A first digit, as in 9A, belongs to the country's letters and is no call area.
_PREFIX = re.compile(r".+[0-9]")
DESIGNATORS = ("MM", "AM", "P", "M", "A", "QRP")


class CallsignParts(NamedTuple):
    prefix: str
    """As the WPX award counts it: `PA0` for `PA/N8BJQ`, `K4` for `K2ZR/4`."""
    area: int
    """The prefix's last digit."""
    suffix: str | None
    """The letters after the prefix; None away from home, where they tell no region."""
    designator: str | None
    """`P`, `MM` and the like."""


def split_callsign(call: str, home: str, place: str) -> CallsignParts:
    """Return a callsign's prefix, area digit, suffix and designator.

    `home` and `place` are the call's two halves, as `Countries` tells them apart.
    """
    prefix = _prefix(home)
    suffix = None if place else home.removeprefix(prefix)
    if place.isdigit():
        prefix = prefix[:-1] + place
    elif place:
        prefix = _prefix(place)
    return CallsignParts(prefix, int(prefix[-1]), suffix, designator_of(call, home))


def designator_of(call: str, home: str) -> str | None:
    after = call.partition(f"{home}/")[2].split("/")
    return next((word for word in DESIGNATORS if word in after), None)


def _prefix(call: str) -> str:
    found = _PREFIX.match(call)
    return found[0] if found else f"{call[:2]}0"


class Entity(NamedTuple):
    prefix: str
    name: str
    continent: str
    country: str
    """Its own prefix for a starred entry, such as Sicily; else the entity's."""


class Countries:
    """The file is read at the first look-up, since most contests never need it."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path or _SHIPPED
        self.entity = lru_cache(maxsize=1 << 17)(self._entity)
        self.callsign = lru_cache(maxsize=1 << 17)(self._callsign_parts)

    @cached_property
    def by_prefix(self) -> dict[str, Entity]:
        """Each entity and starred entry, by its main prefix in capitals."""
        return {entity.country.upper(): entity for entity in set(self._table.values())}

    @property
    def issued(self) -> date | None:
        """The file gives its date as a callsign: `=VER20230502`."""
        for key in self._table:
            if re.fullmatch("=VER[0-9]{8}", key):
                with suppress(ValueError):
                    return date.fromisoformat(key[4:])
        return None

    def is_unknown(self, call: str) -> bool:
        """Tell a callsign that the file lacks from one at sea or in the air."""
        return not self.entity(call) and self.callsign(call).designator not in _NOWHERE

    def _callsign_parts(self, call: str) -> CallsignParts:
        """Split a callsign into its prefix, call area, suffix and designator."""
        return split_callsign(call, *self._halves(call))

    def _entity(self, call: str) -> Entity | None:
        """Return where a station operates, or None if at sea or unknown."""
        home, place = self._halves(call)
        if designator_of(call, home) in _NOWHERE:
            return None
        if exact := self._table.get(f"={call}"):
            return exact
        if place.isdigit():
            place = _moved(home, place)
        if is_listener_id(call):
            place = call.partition("-")[0]
        if _KALININGRAD.fullmatch(place):
            place = "UA2"
        found = _by_prefix(self._table, place) if place else None
        prefix = "K" if _NOT_GUANTANAMO.fullmatch(home) else home
        return found or self._table.get(f"={home}") or _by_prefix(self._table, prefix)

    def _halves(self, call: str) -> tuple[str, str]:
        """Return the home callsign, and the prefix or digit of the place away, if any."""
        if "/" not in call:
            return call, ""
        home, place = home_call(call), place_away(call)
        # By its shape `VP2V` might be a callsign; only the country file knows it for a prefix.
        if home in self._table and as_callsign(place) and place not in self._table:
            return place, home
        is_no_place = place in _NOWHERE or (place in _INTERIM and _AMERICAN.match(home))
        if is_no_place and call.startswith(home):
            return home, ""
        return home, place

    @cached_property
    def _table(self) -> dict[str, Entity]:
        """The file's entities, by prefix and by whole callsign, which begins with `=`."""
        try:
            records = self._path.read_text("latin-1").split(";")[:-1]
            entries = [_read_record(record) for record in records]
        except (OSError, ValueError) as error:
            raise UsageError(english("bad-country-file", file=self._path, reason=error)) from error
        if not entries:
            raise UsageError(english("no-countries", file=self._path))
        table: dict[str, Entity] = {}
        for entity, prefixes in sorted(entries, key=lambda entry: entry[0].prefix[:1] == "*"):
            if entity.prefix.startswith("*"):
                own = entity.prefix[1:].partition("/")[0]
                parent = _by_prefix(table, _PARENT_PREFIXES.get(own, own)) or entity
                entity = parent._replace(continent=entity.continent, country=entity.prefix[1:])
            table.update(dict.fromkeys(prefixes, entity))
        return table


def _moved(home: str, digit: str) -> str:
    """Return the prefix of `UA3AAA/9`. The letters tell the region at home, and do not travel."""
    if _AMERICAN.match(home):
        return f"K{digit}"
    # In S51A the 5 belongs to the country; in R100A no digit does.
    country = re.match("[ACDEHJLPSTVZ][0-9](?=[0-9])|.[A-Z]*", home)
    return (country[0] if country else "") + digit


def _read_record(record: str) -> tuple[Entity, list[str]]:
    name, _, _, continent, _, _, _, prefix, prefixes = record.split(":")
    entity = Entity(prefix.strip(), name.strip(), continent.strip(), prefix.strip())
    return entity, _OVERRIDES.sub("", prefixes).replace(",", " ").split()


def _by_prefix(table: dict[str, Entity], call: str) -> Entity | None:
    for length in range(len(call), 0, -1):
        if entity := table.get(call[:length]):
            return entity
    return None
