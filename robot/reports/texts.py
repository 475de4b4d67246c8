"""The robot's sentences, from `templates/<language>/` and an organizer's changes to them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, tzinfo
from functools import cache, cached_property
from itertools import groupby
from pathlib import Path
from string import Formatter
from typing import Any

from robot.common.files import shipped_folder
from robot.common.messages import english, translate
from robot.common.tomlfile import key_error, read_toml, suggest
from robot.logs import Operator, Problem

LANGUAGES = ("ru", "en")
_MOST_RANGES = 60


class _SentenceValues(dict[str, object]):
    """The values for a sentence. A missing one is written as dots."""

    def __missing__(self, key: str) -> str:
        return "…"


class _Plurals(Formatter):
    """`{count:QSO|QSOs}` is the form that fits the count. Russian has three: for 1, 2 and 5."""

    def format_field(self, value: Any, format_spec: str) -> str:
        """Return the value as text, or the plural form that fits it."""
        forms = format_spec.split("|")
        if len(forms) == 1:
            return format(value, format_spec)
        digits = str(value).lstrip("+-")
        count = int(digits) if digits.isdecimal() else 0
        if len(forms) == 2:
            return forms[0] if count == 1 else forms[1]
        if 11 <= count % 100 <= 14 or not 1 <= count % 10 <= 4:
            return forms[2]
        return forms[0] if count % 10 == 1 else forms[1]


def _fill(sentence: str, values: dict[str, object]) -> str:
    """Put the values into a sentence."""
    if "|" in sentence:
        return _Plurals().vformat(sentence, (), _SentenceValues(values))
    return sentence.format_map(_SentenceValues(values))


class Texts:
    """The sentences of one language. Raises UsageError for a mistake in the organizer's file."""

    def __init__(self, language: str, own_folder: Path | None = None) -> None:
        self.language = language
        if own_folder:
            for path in _shipped_files(language):
                self._take_own(own_folder / language / path.name)

    @cached_property
    def sentences(self) -> dict[str, str]:
        """The sentences by key. They are read at first use: most commands speak one language."""
        return dict(_shipped_sentences(self.language))

    def __call__(self, key: str, /, **values: object) -> str:
        """Return the sentence of this key, with the values put in as plain text."""
        return _fill(self.sentences[key], values)

    def word(self, section: str, name: str) -> str:
        """Translate a name from a rules file, or keep it if there is no word for it."""
        return self.sentences.get(f"{section}.{name}", name)

    def term(self, section: str, code: str) -> str:
        """Translate a code, such as a verdict. English keeps the code, which the manual uses."""
        return code if self.language == "en" else self.word(section, code)

    def error(self, error: object) -> str:
        """Translate an error's message, or the messages in a text. Other words stay as they are."""
        return translate(str(error), self)

    def problem(self, problem: Problem, sections: Sequence[str] = ()) -> str:
        """Return a problem as a sentence, after its line numbers.

        A sentence in one of `sections` takes the place of the one under `[problem]`.
        """
        name = f"{problem.code}/{problem.cause}"
        if f"problem.{name}" not in self.sentences:
            name = problem.code
        keys = (f"{section}.{name}" for section in (*sections, "problem"))
        key = next((key for key in keys if key in self.sentences), "")
        sentence = self(key, **problem.values) if key else problem.code
        return f"{self.lines(problem.lines)}: {sentence}" if problem.lines else sentence

    def lines(self, numbers: Sequence[int]) -> str:
        """Return "Line 7", or "Lines 7–9, 12"."""
        return self("common.lines" if len(numbers) > 1 else "common.line", numbers=ranges(numbers))

    def all_of(self, phrases: Iterable[str]) -> str:
        """Return the phrases with "and" between them."""
        return f" {self('rules.and')} ".join(phrases)

    def any_of(self, phrases: Iterable[str]) -> str:
        """Return the phrases with "or" between them."""
        return f" {self('rules.or')} ".join(phrases)

    def people(self, people: Sequence[Operator]) -> str:
        """Return the people's names and birth years, with commas between."""

        def describe(person: Operator) -> str:
            name = person.name or person.callsign or "?"
            return f"{name} ({person.birth_year})" if person.birth_year else name

        return ", ".join(map(describe, people))

    def day(self, day: date) -> str:
        """Return a date in words, such as "1 February 2014"."""
        month = self("common.months").split()[day.month - 1]
        return self("common.day", day=day.day, month=month, year=day.year)

    def moment(self, moment: datetime, zone: tzinfo = UTC) -> str:
        """Return a date and time in words, in that time zone."""
        local = moment.astimezone(zone)
        return f"{self.day(local)}, {local:%H:%M %Z}"

    def band(self, band: str) -> str:
        """Return a band with its unit, such as "40 m"."""
        if band == "light":
            return self("rules.light")
        number = band.rstrip("cm")
        return f"{number} {self.word('unit', band[len(number) :])}".strip()

    def _take_own(self, path: Path) -> None:
        """Replace shipped sentences with those of the organizer's file, if it exists."""
        if path.exists():
            for key, sentence in _read(path).items():
                self._check(path, key, sentence)
                self.sentences[key] = sentence

    def _check(self, path: Path, key: str, sentence: str) -> None:
        """Raise UsageError if the organizer's sentence has an unknown key or placeholder."""
        if key not in self.sentences and not key.startswith(("award.", "field.", "kind.")):
            fix = f"{english('unknown-key')}; {suggest(key, self.sentences)}"
            raise key_error(path, key, fix[:200])
        allowed = set(_placeholders(self.sentences.get(key, "")))
        try:
            unknown = set(_placeholders(sentence)) - allowed
            _fill(sentence, {})
        except (ValueError, LookupError, AttributeError, TypeError) as error:
            fix = english("plain-brace", braces="{{")
            raise key_error(path, key, f"{error}; {fix}") from error
        if unknown:
            name = min(unknown)
            mistake = english("unknown-name", name=f"{{{name}}}")
            raise key_error(path, key, f"{mistake}; {suggest(name, allowed)}")


def ranges(numbers: Sequence[int]) -> str:
    """Return "7–9, 12" for 7, 8, 9 and 12."""
    runs = []
    for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        first, *others = (number for _, number in run)
        runs.append(f"{first}–{others[-1]}" if others else str(first))
    if len(runs) > _MOST_RANGES:
        runs[_MOST_RANGES:] = ["…"]
    return ", ".join(runs)


def _placeholders(sentence: str) -> Iterator[str]:
    """Yield the names that stand in braces in a sentence."""
    return (name for _, name, _, _ in Formatter().parse(sentence) if name is not None)


def _shipped_files(language: str) -> list[Path]:
    return sorted((shipped_folder("templates") / language).glob("*.toml"))


@cache
def _shipped_sentences(language: str) -> dict[str, str]:
    return {key: text for path in _shipped_files(language) for key, text in _read(path).items()}


def _read(path: Path) -> dict[str, str]:
    """Read a file of sentences into a dict by "section.key"."""
    sections: dict[str, Any] = read_toml(path)
    for name, section in sections.items():
        if not isinstance(section, dict):
            raise key_error(path, name, english("no-section"))
    return {f"{name}.{key}": str(text) for name in sections for key, text in sections[name].items()}
