"""How each type of value in the rules is shown in a box, and read back from it."""

import json
import re
import tomllib
from datetime import UTC, date, datetime, time
from typing import Any

from msgspec import inspect

from robot.common.toml_editing import as_lines
from robot.contests.rulebook.traits import BUILT_IN
from robot.logs.bands import BANDS
from robot.logs.callsigns import to_latin
from robot.reports.texts import Texts

_EMPTY_LIST = "[]"
"""The choice that writes `[]`, where that means something else than no key."""
_KINDS: dict[type, str] = {
    inspect.BoolType: "flag",
    inspect.IntType: "number",
    inspect.FloatType: "number",
    inspect.StrType: "text",
    inspect.DateTimeType: "moment",
    inspect.DateType: "day",
    inspect.TimeType: "time",
    inspect.TupleType: "range",
    inspect.VarTupleType: "words",
}
# Any word may be typed in these, and the choices only help.
_SUGGESTED = {"awards.award": "award", "exchange.name": "field", "organizer.time_zone": ""}
_ZONES = (
    "UTC Europe/Kaliningrad Europe/Moscow Europe/Samara Asia/Yekaterinburg Asia/Omsk"
    " Asia/Krasnoyarsk Asia/Irkutsk Asia/Yakutsk Asia/Vladivostok Asia/Magadan Asia/Kamchatka"
)


def kind_of(key: str, annotation: Any, *, has_choices: bool) -> str:
    """Return the kind of box for a key. What no other kind fits is typed as TOML."""
    types = types_of(annotation)
    kind = _KINDS.get(type(types[0]), "toml")
    if key == "editions.special_stations":
        return "stations"
    if kind == "flag" and inspect.NoneType() not in types:
        return kind
    if has_choices and key not in _SUGGESTED:
        return "checks" if kind == "words" else "select"
    return kind


def choices_for(key: str, annotation: Any, rules: dict[str, Any], say: Texts) -> dict[str, str]:
    """Return the values that a key can have, each with its words. Empty if it can have any."""
    last = key.rpartition(".")[2]
    if last == "bands":
        bands = BANDS if key == "bands" else [b for b in BANDS if b in as_list(rules.get("bands"))]
        return {band: say.band(band) for band in bands}
    if section := _SUGGESTED.get(key):
        names = (name.partition(".") for name in say.sentences)
        return {word: say.word(section, word) for first, _, word in names if first == section}
    if key in ("calendar.month", "calendar.months"):
        return {str(n): month for n, month in enumerate(say("web-editor.months").split(), 1)}
    if key == "organizer.time_zone":
        return {zone: zone for zone in _ZONES.split()}
    if last in ("categories", "standing"):
        own = _values_in_rows(rules, "categories", "code") if last == "categories" else []
        return {name: name for name in own or _values_in_rows(rules, f"{last}s", "name")}
    values = _named_in_rules(key, rules) or _allowed_by_type(annotation)
    if key in ("repeats.once_per", "cross_check.compare"):
        values.append(_EMPTY_LIST)
    return {value: _value_in_words(key, value, say) for value in values}


def show_value(kind: str, value: Any) -> str:
    """Return the text of a box. Several ticked choices are on a line each."""
    if value is None or value == ():
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC) if value.tzinfo else value:%Y-%m-%dT%H:%M}"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, dict):
        return _show_table(kind, value)
    if isinstance(value, list | tuple):
        if kind == "range" and len(value) == 2 and value[0] == value[1]:
            return str(value[0])
        between = {"checks": "\n", "range": "–"}.get(kind, ", ")
        return between.join(map(str, value)) or (_EMPTY_LIST if kind == "checks" else "")
    return str(value)


def read_value(kind: str, text: str, annotation: Any) -> object:
    """Return the value that a box's text stands for, or the text itself if it cannot be read."""
    types = types_of(annotation)
    try:
        if kind in ("checks", "words"):
            words = map(str.strip, text.split("\n" if kind == "checks" else ","))
            item = type(getattr(types[0], "item_type", None))
            read = _READERS[_KINDS.get(item, "text")]
            return [read(word) for word in words if word and word != _EMPTY_LIST]
        if kind in ("select", "flag"):
            return _read_choice(text, types[0])
        return _READERS[kind](text)
    except (ValueError, RecursionError):
        return text


def _show_table(kind: str, table: dict[str, Any]) -> str:
    if kind == "stations":
        return "\n".join(f"{call} {points}" for call, points in table.items())
    return as_lines(table)


def _read_choice(text: str, wanted: inspect.Type) -> object:
    if isinstance(wanted, inspect.StrType):
        return text
    return int(text) if text.isdecimal() else {"true": True, "false": False}.get(text, text)


def _read_number(text: str) -> float:
    return float(text.replace(",", ".")) if re.search("[.,]", text) else int(text)


def _read_range(text: str) -> list[int]:
    """Read "1-3", or "2" for one place alone."""
    numbers = [int(number) for number in re.split(r"\s*[-–—,\s]\s*", text)]
    return numbers * 2 if len(numbers) == 1 else numbers


def read_minute(text: str) -> datetime:
    """Read a date and time in UTC. Raises ValueError."""
    return datetime.strptime(text.replace(" ", "T")[:16], "%Y-%m-%dT%H:%M").replace(tzinfo=UTC)


def read_stations(text: str) -> dict[str, int]:
    """Read a callsign and its points from each line. Raises ValueError with a line that is not."""
    stations = {}
    for line in filter(str.strip, text.splitlines()):
        found = re.fullmatch(r"\s*([^\s=:]+)[\s=:–—-]+([0-9]{1,6})\s*", line)
        if not found:
            raise ValueError(line)
        stations[to_latin(found[1])] = int(found[2])
    return stations


def _read_table(text: str) -> dict[str, Any]:
    """Read lines of TOML. Words need no quotes in a line such as `region = MA, MO`."""

    def quoted(line: re.Match[str]) -> str:
        words = [word.strip() for word in line[2].split(",")]
        if re.fullmatch("true|false|0|[1-9][0-9]*", line[2].strip()):
            return line[0]
        return line[1] + json.dumps(words if len(words) > 1 else words[0], ensure_ascii=False)

    return tomllib.loads(re.sub(r"(?m)^([^=\n]+=)([\w ,*?/-]+)$", quoted, text))


_READERS: dict[str, Any] = {
    "text": str,
    "number": _read_number,
    "moment": read_minute,
    "day": date.fromisoformat,
    "time": lambda text: time.fromisoformat(text).replace(tzinfo=None),
    "range": _read_range,
    "stations": read_stations,
    "toml": _read_table,
}


def types_of(annotation: Any) -> tuple[inspect.Type, ...]:
    """Return the types that a value may have, the usual one first."""
    info = inspect.type_info(annotation)
    return info.types if isinstance(info, inspect.UnionType) else (info,)


def _allowed_by_type(annotation: Any) -> list[str]:
    """Return the values of a type that has few, or [] if it has many."""
    values: list[str] = []
    for info in types_of(annotation):
        info = getattr(info, "item_type", info)
        if isinstance(info, inspect.LiteralType):
            values += map(str, info.values)
        elif isinstance(info, inspect.BoolType):
            values += ["true", "false"]
    first = types_of(annotation)[0]
    if values and isinstance(first, inspect.IntType):  # Such as 1 to 4, or "last".
        values[:0] = map(str, range(first.ge or 0, (first.le or 0) + 1))
    return values


def _named_in_rules(key: str, rules: dict[str, Any]) -> list[str]:
    """Return the names that a key may give of other parts of the rules."""
    last, fields = key.rpartition(".")[2], _values_in_rows(rules, "exchange", "name")
    traits = list(dict.fromkeys([*fields, *BUILT_IN, *_values_in_rows(rules, "derived", "name")]))
    if last in ("instead_of", "plus_field", "plus_distance", "serial_field", "compare"):
        return fields
    if last in ("each", "plus_table", "same", "different"):
        return traits
    if key == "standings.team":
        return list(dict.fromkeys(["club", "district", *traits]))
    if key == "standings.per":
        divisions = rules.get("divisions")
        names = divisions if isinstance(divisions, dict) else ()
        return list(dict.fromkeys(["category", *names, "club", "district", *traits]))
    return []


def _values_in_rows(rules: dict[str, Any], tables: str, key: str) -> list[str]:
    return [str(t[key]) for t in as_list(rules.get(tables)) if isinstance(t, dict) and key in t]


def as_list(value: object) -> list[Any]:
    """Return the value if it is a list, or else []. The rules being edited may hold anything."""
    return value if isinstance(value, list) else []


def _value_in_words(key: str, value: str, say: Texts) -> str:
    last = key.rpartition(".")[2]
    sections = (f"web-value.{key}", f"web-value.{last}", "web-value", "field", "within")
    names = (f"{section}.{value}" for section in sections)
    return next((say(name) for name in names if name in say.sentences), value)
