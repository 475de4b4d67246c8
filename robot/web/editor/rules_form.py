"""The rules editor's forms, made from the types in `schema.py`, so that a new key needs no code.

A box is named by its key as errors write it, such as `points[2].bands`. Only a box whose text has
changed is put back into the rules. Text that cannot be read is put there as it is: nothing typed
is lost, and the usual check of the rules then names that key.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect, structs

from robot.common.tomlfile import WrongKeyError, convert
from robot.contests.rulebook.schema import Rules
from robot.reports.texts import LANGUAGES, Texts
from robot.web.editor.rules_values import (
    as_list,
    choices_for,
    kind_of,
    read_value,
    show_value,
    types_of,
)

SECTIONS = {
    "start": "code name editions bands modes exchange points repeats",
    "names": "code name aliases organizer",
    "dates": "editions deadline_days window_hours calendar periods season",
    "bands": "bands modes band_changes entrants_from segments",
    "exchange": "exchange sample_exchanges sample_callsigns",
    "categories": "categories",
    "points": "points multipliers multiply_by_band bonuses factors eligible repeats",
    "judging": "cross_check place_conditions demands",
    "standings": "standings",
    "awards": "awards",
    "pictures": "diploma",
}
"""The keys of each form. "start" is the few questions of a new contest."""

# These are shown even when empty. Any other key that is neither set nor required is under "more".
_USUAL = re.compile(
    r"\w+(\.(ru|en))?|(organizer|diploma|season|cross_check|demands)\..*|.*\.title\.\w+"
    r"|editions\.deadline|calendar\.(every|month|weekday|nth)|exchange\.length|categories\.max_age"
    r"|points\.(points|place)|repeats\.once_per|(multipliers|bonuses)\.per"
    r"|standings\.(team|per|overlay|best\..*)|awards\.(places|categories|participation_from)"
    r"|place_conditions\.(min_qsos|max_lost_percent|judges_decide)"
)
_ORDER_MATTERS = ("cross_check.tie_break", "standings.per")
_AWARD = "awards.award"
"""Its box shows and takes the judge's word for an award, and the rules keep the award's code."""


@dataclass
class Box:
    """One input of the form."""

    name: str
    label: str
    hint: str
    kind: str
    value: str
    choices: dict[str, str]
    is_usual: bool
    type: Any
    is_required: bool
    default: object

    @property
    def in_words(self) -> str:
        """Its value as the summary of a closed row tells it."""
        words = ", ".join(self.choices.get(value, value) for value in self.value.split("\n"))
        if self.kind in ("number", "range") or self.name.endswith((".same", ".different")):
            return f"{self.label.partition(':')[0]}: {words}"
        return words.replace("T", " ") if self.kind == "moment" else words


@dataclass
class Group:
    """A table of the rules with its boxes, or a list of tables with its rows."""

    name: str
    label: str
    hint: str = ""
    items: "list[Box | Group]" = field(default_factory=list)
    kind: str = "table"
    """Or "list", or "optional" for a table that can be added and removed."""
    is_usual: bool = True
    summary: str = ""


class RulesForm:
    """One section's boxes over the rules as `tomllib` reads them. They may have mistakes."""

    def __init__(self, table: dict[str, Any], section: str, say: Texts) -> None:
        self._table, self._say = table, say
        fields = {f.encode_name: f for f in structs.fields(Rules)}
        keys = [key for key in SECTIONS.get(section, "").split() if key in fields]
        self.items = [item for key in keys for item in self._items(key, fields[key], table)]
        everything = list(_with_inner(self.items))
        self.boxes = [item for item in everything if isinstance(item, Box)]
        self._groups = {item.name: item for item in everything if isinstance(item, Group)}

    def take(self, posted: Mapping[str, str]) -> None:
        """Put what was typed into the rules. A box that was not sent stays as it is."""
        for box in self.boxes:
            typed = posted.get(box.name, box.value).strip()
            if box.kind == "flag":
                typed = typed or "false"
            if typed != box.value.strip():
                if _without_numbers(box.name) == _AWARD:
                    words = choices_for(_AWARD, box.type, self._table, self._say)
                    typed = next((code for code in words if words[code] == typed.lower()), typed)
                value = read_value(box.kind, typed, box.type) if typed else None
                _put(self._table, box.name, None if value == box.default else value)

    def change_rows(self, action: str, name: str) -> str:
        """Do "add", "remove" or "up" for the named group. Return the name of what to show next."""
        if name not in self._groups:
            return ""
        if action == "add":
            if self._groups[name].kind == "list":
                rows = as_list(_get(self._table, name))
                # The last row of points takes every QSO that is left, so it stays the last.
                index = max(len(rows) - 1, 0) if name == "points" else len(rows)
                _put(self._table, name, [*rows[:index], {}, *rows[index:]])
                return f"{name}[{index + 1}]"
            _put(self._table, name, {})
            return name
        if row := re.fullmatch(r"(.*)\[(\d+)]", name):
            rows, index = _get(self._table, row[1]), int(row[2]) - 1
            moved = rows.pop(index)
            if action == "up":
                rows.insert(max(index - 1, 0), moved)
            _put(self._table, row[1], rows or None)
        else:
            _put(self._table, name, None)
        return ""

    def mistakes(self) -> dict[str, str]:
        """Return the fix for each box that is wrong by itself. Loading stops at the first one."""
        found = {}
        for box in self.boxes:
            value = _get(self._table, box.name)
            if value is not None or box.is_required:
                model = msgspec.defstruct("OneKey", [("value", box.type)])
                try:
                    convert({} if value is None else {"value": value}, model, Path())
                except WrongKeyError as error:
                    found[box.name] = error.args[2]
        return found

    def place_of(self, key: str) -> str:
        """Return the name of the box or group at which a key's mistake is shown, or ""."""
        names = [box.name for box in self.boxes] + list(self._groups)
        around = [name for name in names if is_inside(key, name)]
        inside = (name for name in names if is_inside(name, key))
        return max(around, key=len, default="") or next(inside, "")

    def _items(self, name: str, key: structs.FieldInfo, parent: Any) -> Iterator[Box | Group]:
        """Yield the inputs, or groups of inputs, for one key of the rules."""
        value = parent.get(key.encode_name) if isinstance(parent, dict) else None
        options = types_of(key.type)
        info, is_optional = options[0], inspect.NoneType() in options
        if isinstance(info, inspect.StructType):
            group = self._group(name, info.cls, value)
            if is_optional:
                group.kind, group.items = "optional", [] if value is None else group.items
            yield group
        elif isinstance(item := getattr(info, "item_type", None), inspect.StructType):
            rows: list[Box | Group] = [
                self._group(f"{name}[{number}]", item.cls, row)
                for number, row in enumerate(as_list(value), 1)
            ]
            yield Group(name, self._label(name), self._text("web-hint", name), rows, "list")
        elif isinstance(info, inspect.DictType) and _is_by_language(info):
            for language in sorted(LANGUAGES, key=lambda other: other != self._say.language):
                words = value.get(language) if isinstance(value, dict) else None
                box = self._box(f"{name}.{language}", str, words, None, is_required=False)
                box.label = self._say(f"web-editor.in-{language}", label=self._label(name))
                yield box
        else:
            default = None if key.default is msgspec.NODEFAULT else key.default
            yield self._box(name, key.type, value, default, is_required=key.required)

    def _group(self, name: str, model: type[msgspec.Struct], values: Any) -> Group:
        """Return the inputs of one table of the rules, with a short summary of its values."""
        # A table's own keys come before the conditions that it inherits.
        own = vars(model).get("__annotations__", {})
        keys = sorted(structs.fields(model), key=lambda key: key.name not in own)
        items = [i for key in keys for i in self._items(f"{name}.{key.encode_name}", key, values)]
        told = [
            box.in_words
            for box in sorted(items, key=lambda item: item.kind == "toml")
            if isinstance(box, Box)
            and box.kind != "flag"
            and box.value
            and _get(self._table, box.name) is not None
        ]
        summary = " · ".join(list(dict.fromkeys(told))[:2])[:90]
        return Group(name, self._label(name), self._text("web-hint", name), items, summary=summary)

    def _box(
        self, name: str, annotation: Any, value: object, default: object, *, is_required: bool
    ) -> Box:
        """Return the input for one value, with its label, hint and choices."""
        key = _without_numbers(name)
        choices = choices_for(key, annotation, self._table, self._say)
        kind = kind_of(key, annotation, has_choices=bool(choices))
        shown = show_value(kind, default if value is None else value)
        if kind in ("select", "checks", "flag"):
            # A value that is not allowed is shown too, so that it can be seen and taken away.
            chosen = shown.split("\n") if shown else []
            choices |= {word: word for word in chosen if word not in choices}
            if key in _ORDER_MATTERS:  # A browser posts the ticks in the order of the page.
                choices = {word: choices[word] for word in chosen} | choices
            shown = "\n".join(word for word in choices if word in chosen)
        elif key == _AWARD:
            shown = choices.get(shown, shown)
            choices = {word: word for word in choices.values()}
        return Box(
            name=name,
            label=self._label(name),
            hint=self._text("web-hint", name),
            kind=kind,
            value=shown,
            choices=choices,
            is_usual=is_required or value is not None or bool(_USUAL.fullmatch(key)),
            type=annotation,
            is_required=is_required,
            default=default,
        )

    def _label(self, name: str) -> str:
        return self._text("web-key", name) or _without_numbers(name).rpartition(".")[2]

    def _text(self, section: str, name: str) -> str:
        """Return the sentence for `table.key`, or else the one for that key in any table."""
        key = _without_numbers(name)
        found = (f"{section}.{key}", f"{section}.*.{key.rpartition('.')[2]}")
        return next((self._say(text) for text in found if text in self._say.sentences), "")


def section_of(key: str) -> str:
    """Return the section in which a key is edited."""
    first = re.split(r"[.\[]", key)[0]
    found = (name for name, keys in SECTIONS.items() if name != "start" and first in keys.split())
    return next(found, "toml")


def is_inside(key: str, outer: str) -> bool:
    """Return True if `key` is `outer` or a part of it, as `points[2].bands` is of `points`."""
    return key == outer or key.startswith((f"{outer}.", f"{outer}["))


def read_rules(text: str) -> dict[str, Any]:
    """Return the text's values. Raises ValueError, with the line in its message."""
    try:
        return tomllib.loads(text)
    except RecursionError as error:
        raise ValueError("too many brackets") from error


def _is_by_language(info: inspect.DictType) -> bool:
    return set(getattr(info.key_type, "values", ())) == set(LANGUAGES)


def _without_numbers(name: str) -> str:
    return re.sub(r"\[\d+]", "", name)


def _with_inner(items: list[Box | Group]) -> Iterator[Box | Group]:
    """Yield these boxes and groups, and all that are inside the groups."""
    for item in items:
        yield item
        if isinstance(item, Group):
            yield from _with_inner(item.items)


def _steps(name: str) -> list[Any]:
    """Return `["points", 1, "bands"]` for `points[2].bands`."""
    return [int(step) - 1 if step.isdecimal() else step for step in re.findall(r"\w+", name)]


def _get(value: Any, name: str) -> Any:
    """Return the value at a path such as `points[1].bands`."""
    for step in _steps(name):
        if isinstance(step, int):
            value = value[step]
        else:
            value = value.get(step) if isinstance(value, dict) else None
    return value


def _put(table: Any, name: str, value: object) -> None:
    """Set a key, making the tables around it. None removes it."""
    *steps, last = _steps(name)
    for step, following in zip(steps, [*steps, last][1:], strict=True):
        inner = table[step] if isinstance(step, int) else table.get(step)
        if isinstance(following, str) and not isinstance(inner, dict):
            table[step] = {}
        table = table[step]
    if value is None:
        table.pop(last, None)
    else:
        table[last] = value
