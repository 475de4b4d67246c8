"""Reading a TOML file into typed structures, with errors that name the file, key and fix.

msgspec checks the types: importing pydantic would take much of the time that `check` is allowed.
"""

import difflib
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from robot.common.charsets import decode_text
from robot.common.errors import UsageError
from robot.common.messages import english

T = TypeVar("T")

_KEYS_OF_TYPES = {
    "int": "a-whole-number",
    "float": "a-number",
    "fraction": "a-fraction",
    "str": "a-text",
    "bool": "a-boolean",
    "array": "a-list",
    "object": "a-table",
    "datetime": "a-moment",
    "date": "a-date",
    "time": "a-time",
}


class Table(msgspec.Struct, forbid_unknown_fields=True, frozen=True, kw_only=True):
    """A TOML table whose unknown keys are refused."""


class WrongKeyError(UsageError):
    """A mistake in a TOML file. Its `args` are the file, the key and the fix."""

    def __str__(self) -> str:
        return ": ".join(map(str, self.args))


def key_error(path: Path, key: str, fix: str) -> UsageError:
    return WrongKeyError(path, key, fix)


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """Name the choice that was probably meant, or else all of them."""
    names = list(choices)
    close = difflib.get_close_matches(wrong, names, n=1)
    if close:
        return english("did-you-mean", name=close[0])
    return english("choose-from", names=", ".join(names)) if names else english("no-choices")


def read_toml(path: Path) -> dict[str, Any]:
    """Return a TOML file's tables, whatever its encoding. Raises UsageError."""
    try:
        return tomllib.loads(decode_text(path.read_bytes()))
    except OSError as error:
        raise UsageError(english("unreadable-file", file=path, reason=error.strerror)) from error
    except tomllib.TOMLDecodeError as error:
        raise UsageError(english("not-toml", file=path, reason=error)) from error


def convert(table: dict[str, Any], model: type[T], path: Path) -> T:
    """Check a table against its model. Raises UsageError."""
    try:
        return msgspec.convert(table, model)
    except msgspec.ValidationError as error:
        raise key_error(path, *_explain(str(error), model)) from error


def _explain(message: str, model: type) -> tuple[str, str]:
    """Turn msgspec's error message into the key at fault and advice on how to fix it."""
    complaint, _, place = message.replace("`key` in ", "").partition(" - at `$")
    place = place.rstrip("`").lstrip(".")
    expected = _type_at(model, place)
    expected = getattr(expected, "key_type", expected)
    # People count the [[tables]] of a file from one.
    key = re.sub(r"\[(\d+)]", lambda index: f"[{int(index[1]) + 1}]", place).replace("[...]", "")
    if named := re.search(r"(unknown|missing required) field `(.*)`", complaint, re.DOTALL):
        key = f"{key}.{named[2]}".lstrip(".")
        if named[1] != "unknown":
            return key, english("key-required")
        fix = suggest(named[2], [field.encode_name for field in expected.fields])
        # In TOML a key belongs to the last [table] above it, however far.
        if named[2] in (field.encode_name for field in _type_at(model, "").fields):
            fix = english("move-key", fix=fix)
        return key, f"{english('unknown-key')}; {fix}"
    if wrong := re.fullmatch(r"Invalid enum value '?(.*?)'?", complaint):
        fix = suggest(wrong[1], expected.values)
        return key, f"{english('not-allowed', value=wrong[1])}; {fix}"
    if moment := re.search(r"RFC3339 encoded (\w+)", complaint):
        return key, english("no-quotes", what=_in_words(moment[1]))
    if "matching regex" in complaint:
        return key, english("wrong-form")
    complaint = complaint.replace("got `float`", "got `fraction`")
    wanted = re.sub(r"`(\w+)[^`]*`", lambda name: _in_words(name[1]), complaint)
    return key, wanted.replace("Expected", "write").replace(", got", ", not")


def _in_words(kind: str) -> str:
    return english(_KEYS_OF_TYPES[kind]) if kind in _KEYS_OF_TYPES else kind


def _type_at(model: type, place: str) -> Any:
    """Follow a path such as `points[0].mode` through the model's types."""
    from msgspec import inspect

    def member(info: Any, *kinds: type) -> Any:
        """Return the type, of a union's types, that the path goes on into."""
        if not isinstance(info, inspect.UnionType):
            return info
        return next((t for t in info.types if isinstance(t, kinds)), info.types[0])

    info = inspect.type_info(model)
    for step in re.findall(r"\[.*?]|\w+", place):
        if step.startswith("["):
            info = member(info, inspect.CollectionType, inspect.TupleType, inspect.DictType)
        else:
            info = member(info, inspect.StructType)
        if isinstance(info, inspect.StructType):
            info = next(field.type for field in info.fields if field.encode_name == step)
        elif isinstance(info, inspect.TupleType):
            info = info.item_types[0]
        else:
            info = getattr(info, "item_type", None) or getattr(info, "value_type", info)
    return member(info, inspect.StructType, inspect.LiteralType)
