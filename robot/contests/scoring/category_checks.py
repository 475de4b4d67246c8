"""Whether an entrant fits a category or a standing, by age, area, exchange and team size."""

import re
from collections.abc import Iterator, Sequence
from math import inf

from msgspec.structs import replace

from robot.contests.rulebook.schema import Category, Rules, Standing
from robot.contests.rulebook.subcategories import fits_filter
from robot.contests.scoring.categories import (
    CategoryChoice,
    earliest_birth,
    has_any_word,
    is_outside,
)
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.logs import Log, Operator, Problem
from robot.logs.people import people_unclear
from robot.logs.problems import Code, notice, warning

PEOPLE_DOUBTS = (Code.PEOPLE_UNCLEAR, Code.ADULT_IN_TEAM, Code.SAMPLE_NAME)
"""The warnings about people that a judge should see, since names go on diplomas."""

_PLACEHOLDER = re.compile(r"фамилия\W+имя|surname\W+name|^ф\W*и\W*о\W*$|^your name", re.IGNORECASE)


def check_category(
    log: Log, rules: Rules, year: int, choice: CategoryChoice, sends: Sequence[str]
) -> list[Problem]:
    """Return the warnings about what in the log contradicts its category."""
    if choice.checklog:
        return []
    if choice.code is None:
        cause = "tags" if choice.written else ""
        choices = ", ".join(_choices(log, rules, choice))
        widest = max(choice.candidates, key=lambda category: category.max_age or inf)
        too_old = _too_old(log, year, widest)
        return [*too_old, warning(Code.CATEGORY_OPEN, (), cause, choices=choices)]
    category = choice.candidates[0]
    problems = _check_age(log, rules, year, choice)
    if is_outside(category, location := log.tag("LOCATION")):
        problems.append(
            warning(Code.OUTSIDE_AREA, (), "location", category=category.code, country=location)
        )
    if sends and category.sends not in (None, *sends):
        problems.append(warning(Code.SENDS_OTHERWISE, category=category.code))
    low, high = category.team or (2, 1000)
    low, high = (low, high) if category.operators == "multi" else (1, 1)
    # A team's logger often lists the club's callsign alone, which says nothing of its size.
    described = len(log.crew) > 1 or any(person.name for person in log.crew)
    if described and not low <= len(log.crew) <= high:
        allowed = str(low) if low == high else f"{low}–{high}" if category.team else f"{low}+"
        problems.append(
            warning(Code.TEAM_SIZE, category=category.code, count=len(log.crew), allowed=allowed)
        )
    return problems


def _choices(log: Log, rules: Rules, choice: CategoryChoice) -> list[str]:
    """Return the categories to offer. With no birth year in the log, the age groups are too."""
    if earliest_birth(log):
        return [category.code for category in choice.candidates]
    kinds = {(c.operators, c.mode) for c in choice.candidates if not c.max_age}
    return [
        c.code
        for c in rules.categories
        if c in choice.candidates or (c.max_age and (c.operators, c.mode) in kinds)
    ]


def _too_old(log: Log, year: int, category: Category) -> list[Problem]:
    born = earliest_birth(log)
    if born and category.max_age and year - born > category.max_age:
        earliest = year - category.max_age
        return [warning(Code.TOO_OLD, category=category.code, born=born, earliest=earliest)]
    return []


def _check_age(log: Log, rules: Rules, year: int, choice: CategoryChoice) -> list[Problem]:
    """Return the problems of age: too old for the category, unknown, or fit for a junior one."""
    category, born = choice.candidates[0], earliest_birth(log)
    if category.max_age:
        if too_old := _too_old(log, year, category):
            return too_old
        if (born or choice.written) and not all(person.birth_year for person in log.crew):
            return [warning(Code.AGE_UNKNOWN, category=category.code)]
        return []
    for younger in rules.categories:
        if younger.max_age and (younger.operators, younger.mode) == (
            category.operators,
            category.mode,
        ):
            values = {"category": category.code, "younger": younger.code}
            if born and year - born <= younger.max_age:
                return [warning(Code.COULD_BE_JUNIOR, (), "", **values)]
            if not born and not choice.written:
                return [notice(Code.COULD_BE_JUNIOR, (), "no-birth-year", **values)]
    return []


def with_birth_years(log: Log, year: int) -> Log:
    """Take an age as the one reached in the contest's year."""
    if not any(person.age for person in log.operators):
        return log
    people = [replace(p, birth_year=year - p.age) if p.age else p for p in log.operators]
    return replace(log, operators=people)


def check_operators(log: Log, rules: Rules, year: int) -> Iterator[Problem]:
    """Yield warnings of a placeholder for a name, a young coach, or one adult among children."""
    names = (log.name, *(person.name for person in log.operators))
    if placeholder := next(filter(_PLACEHOLDER.search, names), None):
        yield warning(Code.SAMPLE_NAME, name=placeholder)
    limits = [c.max_age for c in rules.categories if c.max_age and c.operators != "listener"]
    if not limits:
        return
    earliest = year - max(limits)
    # A surname may be Учитель, and the word may have been put after the wrong name.
    has_young_coach = any(p.is_coach and (p.birth_year or 0) >= earliest for p in log.operators)
    if has_young_coach and all(problem.code != Code.PEOPLE_UNCLEAR for problem in log.problems):
        yield people_unclear(log.operators)
    known = [(person.birth_year, person) for person in log.crew if person.birth_year]
    adults = [person for born, person in known if born < earliest]
    if len(adults) == 1 and len(known) > 1:
        (adult,) = adults
        yield warning(Code.ADULT_IN_TEAM, name=adult.name or adult.callsign, born=adult.birth_year)


def why_not_in(standing: Standing, terms: EntrantRules, people: Sequence[Operator]) -> str:
    """Return what keeps an entrant out of a standing: "category", "station", "age" or ""."""
    if not any(fits_filter(category, standing) for category in terms.category_choice.candidates):
        return "category"
    if not terms.contest.traits.fits(standing.mine)(terms.callsign, terms.usual_sent):
        return "station"
    if standing.max_age is None:
        return ""
    years = [person.birth_year for person in people if not person.is_coach]
    if any(year and terms.edition.year - year > standing.max_age for year in years):
        return "age"
    # A log that asks for the overlay is believed. Any other must show every operator's age.
    return "" if standing.overlay or (years and all(years)) else "age"


def check_overlays(
    asked: str, terms: EntrantRules, people: Sequence[Operator]
) -> Iterator[Problem]:
    """Warn of each overlay that the text `asked` names, and that the entrant does not fit."""
    if terms.category_choice.checklog:
        return
    # One overlay may have several standings, such as one for Russia and one for the rest.
    by_word: dict[str, list[tuple[str, int]]] = {}
    for standing in terms.contest.rules.standings:
        for word in standing.overlay:
            if has_any_word(asked, (word,)):
                cause = why_not_in(standing, terms, people)
                by_word.setdefault(word.rstrip("*"), []).append((cause, standing.max_age or 0))
    for word, causes in by_word.items():
        # "" sorts first, and then "age", which is found only where all else fits.
        cause, age = min(causes)
        if cause:
            yield warning(Code.NOT_IN_OVERLAY, (), cause, overlay=word, age=age)
