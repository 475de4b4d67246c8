"""Reading one side's exchange, with its fields apart or run together."""

import re
from collections.abc import Callable
from functools import cache, lru_cache, partial
from operator import call, itemgetter
from typing import Literal, get_args

import msgspec

from robot.contests.rulebook.schema import Field, Kind, Mode, Rules
from robot.contests.rulebook.values import Matcher, is_pattern, matcher, split_values
from robot.contests.rulebook.values import Value as Value
from robot.logs.callsigns import to_latin

Reading = Literal["regular", "short-number", "odd-report"]

# In a contest of chained numbers nearly all exchanges differ, and this many take about 80 MB.
_MOST_REMEMBERED = 1 << 18
_OUT_OF_RANGE = -1000
"""No field can have this value: the lowest is a digital report of -99 dB."""
_GAP = "[ /-]{0,3}"
_SHAPE_SIGNS = {"*": "[A-Z]", "#": "[0-9]", "-": "-?"}
_WORD = r"[^\W\d_](?:[\w.'’()/-]*?[\w.)])??"
# Among words a last number comes dressed: `ОМСК (14)`, `ОМСК 14 ЛЕТ`, `OMSK/14.`
_DRESSED_NUMBER = re.compile(
    r"(?:[ ,/(]|(?<=[^\W\d]))([0-9]{1,3}) ?(?:Л|ЛЕТ|Г|ГОДА?|Y\.?O|YRS?|YEARS?(?: OLD)?)?[.,)]{0,2}$"
)


class Exchange(msgspec.Struct, frozen=True, gc=False, array_like=True):
    text: str
    values: tuple[Value, ...] = ()
    """One for each field; empty when the text is not of the contest's form."""
    compared: tuple[Value, ...] = ()
    """The values that a cross-check compares."""
    kinds: tuple[str, ...] = ()
    """The kinds of station that send such an exchange."""
    ambiguous: bool = False


NO_EXCHANGE = Exchange("")


class ExchangeForm:
    """A contest's exchange. Its fields become regular expressions; a file cannot give its own."""

    def __init__(self, rules: Rules) -> None:
        self.fields = tuple(map(_with_values_read, rules.exchange))
        self.index = {field.name: index for index, field in enumerate(self.fields)}
        self.columns = _in_columns(self.fields)
        """The fields as they stand in a line: a column has one of its fields, or none."""
        self.conditional = [(i, f) for i, f in enumerate(self.fields) if f.is_conditional]
        """The fields that only some must send, with their indexes."""
        self._spellings = list(map(_spellings_of, rules.exchange))
        # Whole exchanges may all differ, but their fields come again and again.
        self._field_readers = [
            lru_cache(maxsize=_MOST_REMEMBERED)(partial(_read_field, field, spellings))
            for field, spellings in zip(self.fields, self._spellings, strict=True)
        ]
        compared = rules.cross_check.compare
        if compared is None:
            compared = tuple(field.name for field in self.fields if field.type != "report")
        self._compared = _picker([self.index[name] for name in compared])
        self._kinds = [(k.name, self.index[k.field], self._kind_test(k)) for k in rules.kinds]
        self.has_words = any(field.is_text for field in self.fields)
        self._pattern = cache(self._compile)
        # The two logs of a QSO, and many others, hold the same exchange.
        self.reader_for = cache(
            lambda mode: cache(partial(self._read, mode, self._pattern(mode, "regular")))
        )
        self._times_read = 0

    def read(self, text: str, mode: str) -> Exchange:
        """Read an exchange in capitals. The mode says how long a joined report is."""
        return self.reader_for(mode)(text)

    def _read(self, mode: str, regular: re.Pattern[str], text: str) -> Exchange:
        """Read an exchange that is not remembered."""
        # To forget all at once is much quicker than the bookkeeping of `lru_cache`.
        self._times_read += 1
        if self._times_read % _MOST_REMEMBERED == 0:
            self.reader_for.cache_clear()
        if values := self._values(text, regular):
            return self._exchange(text, values)
        others = (self._pattern(mode, way) for way in get_args(Reading)[1:])
        readings = {self._values(text, pattern) for pattern in others} - {()}
        if not readings:
            return Exchange(text)
        # Of `599 5` and `59 95` the smaller number is the safer claim.
        best = min(readings, key=lambda values: [v for v in values[1:] if isinstance(v, int)])
        return self._exchange(text, best, ambiguous=len(readings) > 1)

    def irregularity(self, exchange: Exchange) -> int:
        """Count the groups of letters that are not of their usual length."""
        return sum(
            isinstance(value, str) and field.length not in (None, len(value))
            for field, value in zip(self.fields, exchange.values, strict=False)
        )

    def is_joined(self, exchange: Exchange) -> bool:
        """Say whether the fields are written as one, a report before them aside."""
        gaps = len(re.findall("[ /-]+", exchange.text))
        has_report = self.fields[0].type == "report" and exchange.values[0] is not None
        return gaps <= (has_report and re.match(r"\w{2,3} ", exchange.text) is not None)

    def write(self, values: tuple[Value, ...]) -> str:
        """Write values as an entrant would, without the report."""
        return " ".join(
            str(value).zfill(field.length or 0) if field.type == "number" else str(value)
            for field, value in zip(self.fields, values, strict=True)
            if value is not None and field.type != "report"
        )

    def with_values(self, values: tuple[Value, ...]) -> Exchange:
        return self._exchange(self.write(values), values)

    def _exchange(self, text: str, values: tuple[Value, ...], ambiguous: bool = False) -> Exchange:
        """Return the exchange of these values, with its compared fields and its kinds."""
        kinds: tuple[str, ...] = ()
        for name, index, is_of in self._kinds:
            if is_of(values[index]):
                kinds += (name,)
        return Exchange(text, values, self._compared(values), kinds, ambiguous)

    def _kind_test(self, kind: Kind) -> Matcher:
        """Return a test of whether a field's value marks this kind of station."""
        if not kind.values:
            return lambda v: isinstance(v, int) and (kind.min or 0) <= v <= (kind.max or v)
        index = self.index[kind.field]
        field, spellings = self.fields[index], self._spellings[index]
        written = split_values(kind.values, are_words=field.is_text)
        values = [spellings.get(value.upper(), value) for value in written]
        return matcher([value.replace("-", "") if field.shape else value for value in values])

    def _values(self, text: str, pattern: re.Pattern[str]) -> tuple[Value, ...]:
        """Return each field's value, or () if the text does not fit or a number is out of range."""
        if not self.has_words and not text.isascii():
            text = to_latin(text)
        elif self.has_words and self.fields[-1].type == "number":
            text = _DRESSED_NUMBER.sub(r" \1", text).replace("  ", " ")
        match = pattern.fullmatch(text)
        if not match:
            return ()
        values = tuple(map(call, self._field_readers, match.groups()))
        return () if _OUT_OF_RANGE in values else values

    def _compile(self, mode: Mode, reading: Reading) -> re.Pattern[str]:
        """Return the regular expression for a whole exchange, with a group for each field."""
        parts, spellings = [], dict(zip(self.index, self._spellings, strict=True))
        for index, column in enumerate(self.columns):
            choices = [
                "|".join(
                    [_field_pattern(field, mode, reading), *map(re.escape, spellings[field.name])]
                )
                for field in column
            ]
            part = f"{_GAP if index else ''}(?:({')|('.join(choices)}))"
            parts.append(f"(?:{part})?" if may_be_missing(column) else part)
        return re.compile("".join(parts))


def _picker(indexes: list[int]) -> Callable[[tuple[Value, ...]], tuple[Value, ...]]:
    """Return a function that takes these items of a tuple."""
    if len(indexes) > 1:
        return itemgetter(*indexes)
    return itemgetter(slice(indexes[0], indexes[0] + 1) if indexes else slice(0))


def _read_field(field: Field, spellings: dict[str, str], written: str | None) -> Value:
    """Return the value of a field that fits its pattern, or _OUT_OF_RANGE."""
    if written is None:
        return None
    found = spellings.get(written, written)
    if field.shape:
        found = found.replace("-", "")
    elif field.type == "code" and found.isdecimal() and not field.values:
        # Numbers compare by value, also where letters may stand in their place.
        number_only = found.lstrip("0") or "0"
        found = spellings.get(number_only, number_only)
    if field.type not in ("number", "report"):
        return found
    number = int(found.replace("N", "9"))
    if (field.min and number < field.min) or (field.max is not None and number > field.max):
        return _OUT_OF_RANGE
    return number


def may_be_missing(column: tuple[Field, ...]) -> bool:
    """Return True for an optional column, or one whose only field is sent only by some."""
    return any(f.optional for f in column) or (len(column) == 1 and column[0].is_conditional)


def _in_columns(fields: tuple[Field, ...]) -> tuple[tuple[Field, ...], ...]:
    columns: list[tuple[Field, ...]] = []
    for field in fields:
        columns.append((*columns.pop(), field) if field.instead_of else (field,))
    return tuple(columns)


def _with_values_read(field: Field) -> Field:
    """Return the field with its `values` one by one, as a log's are read."""
    values = split_values(field.values, are_words=field.is_text)
    return msgspec.structs.replace(field, values=tuple(_as_read(field, v) for v in values))


def _as_read(field: Field, value: str) -> str:
    """Return `MA` for «МА» in Cyrillic. A Russian word stays as it is."""
    latin = to_latin(value)
    return latin if latin.isascii() and not value.isascii() and not field.is_text else value


def _spellings_of(field: Field) -> dict[str, str]:
    """Return each other way to write a value, in either alphabet, and the value that it means."""
    own = [(value, value) for value in split_values(field.values, are_words=field.is_text)]
    return {
        other: meant
        for wrong, right in (*own, *field.spellings.items())
        for other in (wrong.upper(), to_latin(wrong))
        if other != (meant := _as_read(field, right).upper())
    }


def _value_pattern(field: Field, value: str) -> str:
    """Return the regular expression for one of a field's `values`."""
    if not is_pattern(value):
        return re.escape(value.upper())
    one = "[A-Z]" if field.type == "letters" else r"\w"
    signs = {"*": f"{one}{{0,12}}?", "?": one, "#": "[0-9]"}
    parts = re.findall(r"\[.*?]|.", value.upper())
    return "".join(signs.get(part) or _one_of(part) for part in parts)


def _one_of(part: str) -> str:
    """Return the regular expression for one character, or for a choice such as `[A-C]`."""
    allowed = filter(matcher([part]), "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")
    return f"(?:{'|'.join(allowed) or '(?!)'})" if len(part) > 1 else re.escape(part)


def _field_pattern(field: Field, mode: Mode, reading: Reading) -> str:
    """Return the regular expression for one field of the exchange."""
    if field.values:
        return "|".join(_value_pattern(field, value) for value in field.values)
    shortest, longest = field.shortest or field.length, field.longest or field.length
    match field.type:
        case "report":
            usual = (mode == "phone") != (reading == "odd-report")
            joined = "[1-5][1-9]" if usual else "[1-5][1-9][1-9]"
            # A bare `599` is a report whose number is missing, never `59` and `9`.
            apart = "(?<![0-9])[1-9][0-9]{1,2}(?![0-9])|5NN"
            decibels = "|[+-][0-9]{1,2}(?![0-9])" if mode == "digital" else ""
            return f"{apart}|(?=[0-9]{{4}}){joined}{decibels}"
        case "number":
            any_length = f"[0-9]{{{shortest},{longest}}}"
            if reading == "short-number" or not (field.shortest or field.longest):
                return any_length
            # A number that has no fixed length may have any count of zeros before it.
            zeros = "0{0,9}?" if field.longest and field.shortest else ""
            return f"(?<![0-9]){zeros}{any_length}(?![0-9])|[0-9]{{{field.length}}}"
        case "letters":
            return f"(?<![A-Z])[A-Z]{{{shortest},{longest}}}(?![A-Z])|[A-Z]{{{field.length}}}"
        case "code" if field.shape:
            return "".join(_SHAPE_SIGNS[sign] for sign in field.shape)
        case "code":
            return f"0{{0,9}}?[A-Z0-9]{{{shortest or 1},{longest or 12}}}"
        case "square":
            return f"[{field.columns}][1-9]"
        case "locator":
            fewest, most = int(shortest != 4), int(longest != 4)
            return f"[A-R]{{2}}[0-9]{{2}}(?:[A-X]{{2}}){{{fewest},{most}}}"
        case "word":
            return rf"(?<![^\W\d]){_WORD}(?= |[0-9]|$)"
        case "words":
            return r"(?<![^ 0-9])[^\W\d_](?:.*?[^ /-])??(?=$| |(?<=[^\W\d])[0-9]+$)"
