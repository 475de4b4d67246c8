"""An entrant's category: as written, or else derived from what the log shows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import TypeVar

from robot.contests.rulebook.schema import Category, DivisionClass, Rules, Side
from robot.contests.rulebook.subcategories import Subcategory
from robot.logs import Log
from robot.logs.bands import read_frequency
from robot.logs.callsigns import is_listener_id, to_latin
from robot.logs.problems import Code

T = TypeVar("T")

CHECKLOG = "CHECKLOG"
DOUBTS = (
    Code.CATEGORY_OPEN,
    Code.TOO_OLD,
    Code.AGE_UNKNOWN,
    Code.TEAM_SIZE,
    Code.SENDS_OTHERWISE,
    Code.OUTSIDE_AREA,
)
"""The warnings about a category that a judge should settle."""

_CHECKLOG_WORDS = ("CHECKLOG", "CHECK", "CONTROL LOG", "ДЛЯ КОНТРОЛЯ")
_CODE_TAGS = ("CATEGORY", "CATEGORY-OPERATOR")
# Loggers write these by themselves, knowing nothing of a contest's age groups.
_LOGGERS_WORDS = {"SINGLE OP", "MULTI OP", "SWL"}
_BOTH_MODES = re.compile(" (CW (И |AND )?(SSB|PH)|(SSB|PH) (И |AND )?CW) ")
# A town or a locator does not show that a team is outside a category's region.
_REGION = re.compile(
    r"^\w\w(-[0-9]+)?$|обл|край|республик|округ|москва|петербург|obl|krai", re.IGNORECASE
)
_HF = ("160m", "80m", "40m", "20m", "15m", "10m")
_OPERATOR_WORDS = {
    "listener": ("SWL*", "LISTENER*", "НАБЛЮД*"),
    "multi": (
        *("MULTI*", "MO", "MOST", "MOAB", "MOSB", "MOMB", "MO2T", "MM", "M2", "MS", "MSH*", "MSL*"),
        *("M M", "M 2", "M S", "КОЛЛЕКТИВ*", "КОМАНД*", "НЕСКОЛЬК*"),
    ),
    "single": (
        *("SINGLE*", "SO", "SOA*", "SOS*", "SOMB", "SOU*", "SOHP", "SOLP", "SOQRP"),
        *("INDIVIDUAL*", "ИНДИВИД*", "ОДИН", "ОДНИМ"),
    ),
}


@dataclass(frozen=True)
class CategoryChoice:
    """The categories that a log may belong to: one, unless the matter is open."""

    candidates: tuple[Category, ...]
    written: bool = False
    checklog: bool = False

    @property
    def code(self) -> str | None:
        """The category's code, or None while it is open."""
        if self.checklog:
            return CHECKLOG
        return self.candidates[0].code if len(self.candidates) == 1 else None

    @cached_property
    def listener(self) -> bool:
        """Whether the entrant is a listener, whichever candidate it is."""
        return all(category.operators == "listener" for category in self.candidates)

    def agreed(self, trait: Callable[[Category], T]) -> T | None:
        """Return a restriction that holds whichever candidate it turns out to be."""
        values = set(map(trait, self.candidates))
        return values.pop() if len(values) == 1 and not self.checklog else None


def category_code(rules: Rules, text: str) -> str | None:
    """Return the code that a person meant by `text`, or None."""
    codes = [category.code for category in rules.categories] + [CHECKLOG]
    return next((code for code in codes if _words(code) == _words(text)), None)


def choose_category(
    log: Log,
    rules: Rules,
    year: int,
    sends: Sequence[str] = (),
    decided: str | None = None,
    is_mine: Callable[[Side], bool] = bool,
) -> CategoryChoice:
    """Choose the category. `decided` is a judge's choice.

    `sends` holds the kinds of the entrant's own exchange, and `is_mine` tests the entrant.
    """
    if chosen := [c for c in rules.categories if c.code == decided]:
        return CategoryChoice((chosen[0],), written=True)
    said = _tag_words(log.category_text)
    checklog = decided == CHECKLOG or _hits(_CHECKLOG_WORDS, said) > 0
    derive = partial(_derive, log, rules, year, said, sends, is_mine)
    written = _written(log, rules)
    found = (
        _with_other_tags(written, log, rules, said) if written else derive(_operators(log, said))
    )
    if all(map(log.tag, _CODE_TAGS)) and found[0].operators != "listener":
        # Where Cabrillo 2 says one operator and Cabrillo 3 several, either may be right.
        other = "multi" if found[0].operators == "single" else "single"
        if any(_operators_named(_tag_words(log.tag(tag))) == other for tag in _CODE_TAGS):
            found += tuple(c for c in derive(other) if c.operators == other and c not in found)
    return CategoryChoice(found, written=written is not None, checklog=checklog)


def is_listener(log: Log, rules: Rules, decided: str | None = None) -> bool:
    """Return True if the header says that the log is a listener's, before its lines are split."""
    takes_listeners = any(category.operators == "listener" for category in rules.categories)
    return takes_listeners and choose_category(log, rules, 0, decided=decided).listener


@lru_cache(maxsize=1024)
def _words(text: str) -> str:
    """Return the words with a space on each side of each, so that `in` finds whole words."""
    words = " ".join(re.findall(r"[^\W_]+", to_latin(text)))
    words = _BOTH_MODES.sub(" MIXED ", f" {words} ")
    return words.replace(" NON ASSISTED ", " UNASSISTED ").replace(" MULTI BAND ", " ALL ")


@lru_cache(maxsize=1024)
def _tag_words(text: str) -> str:
    """Return the words of the category tags, and `20M` for a band written as in `SOSB-14`."""
    numbers = re.findall(r"(?<![0-9.,])[0-9]+(?:[.,][0-9])?", text)
    bands = (tuning[0] for tuning in map(read_frequency, numbers) if tuning and tuning[0] in _HF)
    # Results mark an assisted entry with (A).
    return _words(" ".join([text.upper().replace("(A)", "(A) ASSISTED"), *bands]))


def _with_other_tags(written: Category, log: Log, rules: Rules, said: str) -> tuple[Category, ...]:
    """Complete a written code from the other words of the category tags.

    `SINGLE-OP ALL LOW` beside `CATEGORY-ASSISTED: ASSISTED` is the assisted category. Beside
    `CATEGORY-POWER: HIGH` it is a contradiction, and both categories are returned.
    """
    if isinstance(written, Subcategory):
        named = {
            division: [part.code for part in rules.divisions[division] if _hits(part.words, said)]
            for division in written.classes
        }
        for division, code in written.classes.items():
            # A class with no code says nothing, so another tag may name one in its place.
            if code or not named[division]:
                named[division].append(code)
        return tuple(
            category
            for category in rules.categories
            if isinstance(category, Subcategory) and category.parent == written.parent
            if all(_is_in_class(division, codes, category) for division, codes in named.items())
        )
    overlay = _words(log.tag("CATEGORY-OVERLAY"))
    narrower = [
        category
        for category in rules.categories
        if category.code.startswith(f"{written.code} ") and _hits(category.words, overlay)
    ]
    return (narrower[0] if len(narrower) == 1 else written,)


def has_any_word(text: str, words: tuple[str, ...]) -> bool:
    """Return True if the text has one of these words, in any case and with any punctuation."""
    return _hits(words, _words(text)) > 0


def is_outside(category: Category, location: str) -> bool:
    """Return True if `location` names a region, and not one of the category's."""
    is_region = _REGION.search(location) is not None
    return is_region and bool(category.locations) and not _has_location(category, location)


def _has_location(category: Category, location: str) -> bool:
    return _hits(category.locations, _words(re.sub("[0-9]", " ", location))) > 0


def _written(log: Log, rules: Rules) -> Category | None:
    """Return the category whose code or alias begins `CATEGORY:` or `CATEGORY-OPERATOR:`."""
    # Most logs give the code just as it is.
    stated = log.tag("CATEGORY")
    if exact := [c for c in rules.categories if c.code == stated]:
        return exact[0]
    spellings = [(_words(name), c) for c in rules.categories for name in (c.code, *c.aliases)]
    spellings.sort(key=lambda spelling: -len(spelling[0]))
    for tag in _CODE_TAGS:
        value = _words(log.tag(tag))
        for code, category in spellings:
            if code.strip() in _LOGGERS_WORDS:
                if tag == "CATEGORY" and value == code:
                    return category
            elif value.startswith(code) or value.replace(" ", "") == code.replace(" ", ""):
                return category
    return None


def earliest_birth(log: Log) -> int | None:
    """Return the birth year of the oldest operator who gives one."""
    return min((person.birth_year for person in log.crew if person.birth_year), default=None)


def _operators_named(said: str) -> str | None:
    return next((kind for kind, words in _OPERATOR_WORDS.items() if _hits(words, said)), None)


def _operators(log: Log, said: str) -> str | None:
    """Return "listener", "single" or "multi": by the callsign, the tags, or else the people."""
    if is_listener_id(log.callsign):
        return "listener"
    by_people = "multi" if len(log.crew) > 1 else "single"
    return _operators_named(said) or (by_people if log.crew else None)


def _derive(
    log: Log,
    rules: Rules,
    year: int,
    said: str,
    sends: Sequence[str],
    is_mine: Callable[[Side], bool],
    operators: str | None,
) -> tuple[Category, ...]:
    """Narrow the list clue by clue. A clue that would leave nothing is passed over."""
    left = list(rules.categories)

    def keep(*tests: Callable[[Category], object]) -> None:
        for test in tests if len(left) > 1 else ():
            if passed := list(filter(test, left)):
                left[:] = passed
                return

    keep(lambda c: c.operators == operators, lambda c: c.operators != "listener")
    keep(lambda c: not c.mine or is_mine(c.mine))
    keep(lambda c: len(c.bands) == 1 and _hits(c.bands, said))
    hits = {c.code: _hits(c.words, said) for c in left}
    keep(lambda c: hits[c.code] == max(hits.values()))
    for name, classes in rules.divisions.items():
        chosen = _chosen_classes(classes, said)
        keep(partial(_is_in_class, name, chosen))
    if born := earliest_birth(log):
        keep(lambda c: c.max_age and year - born <= c.max_age, lambda c: not c.max_age)
    if sends:
        keep(lambda c: c.sends in sends)
    # Of age groups that lie inside one another, the youngest that fits is meant.
    ages = [
        c.max_age
        for c in left
        if c.max_age and (year - born <= c.max_age if born else c.sends in sends)
    ]
    keep(lambda c: c.max_age == min(ages, default=0))
    licences = {person.licence for person in log.crew}
    keep(lambda c: c.licence in licences, lambda c: not c.licence)
    if location := log.tag("LOCATION"):
        keep(
            lambda c: _has_location(c, location),
            lambda c: _REGION.search(location) and not c.locations,
        )
    # An age group needs a sign of age; with none the open group is meant.
    keep(lambda c: not c.max_age)
    keep(lambda c: c.mine)
    keep(lambda c: not c.bands and not c.best_bands)
    return tuple(left)


def _chosen_classes(classes: Sequence[DivisionClass], said: str) -> list[str]:
    """Return the classes that were named, else the one that needs no word, else all."""
    named = [part.code for part in classes if _hits(part.words, said)]
    usual = [part.code for part in classes if not part.words]
    return named or usual or [part.code for part in classes]


def _is_in_class(division: str, codes: list[str], category: Category) -> bool:
    classes = category.classes if isinstance(category, Subcategory) else {}
    return division not in classes or classes[division] in codes


@lru_cache(maxsize=1024)
def _hits(words: tuple[str, ...], said: str) -> int:
    """Count the words that were said; one ending in `*` stands for any that begins so."""
    return sum((_words(w).rstrip() if w.endswith("*") else _words(w)) in said for w in words)
