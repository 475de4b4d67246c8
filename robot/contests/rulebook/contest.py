"""A contest: its rules, and the readers made from them."""

from datetime import date
from functools import cached_property
from zoneinfo import ZoneInfo

from robot.contests.rulebook.countries import Countries
from robot.contests.rulebook.editions import Edition, Editions
from robot.contests.rulebook.exchange import ExchangeForm
from robot.contests.rulebook.schema import Rules, Wording
from robot.contests.rulebook.traits import OF_THE_COUNTRY, Decided, Traits


class Contest:
    def __init__(self, rules: Rules, countries: Countries, decided: Decided | None = None) -> None:
        self.rules = rules
        self.code = rules.code
        self.countries = countries
        self.editions = Editions(rules)
        self.exchange = ExchangeForm(rules)
        self.traits = Traits(rules, countries, self.exchange, decided)

    def title(self, language: str) -> str:
        return in_language(self.rules.name, language) or self.code

    def organizer(self, language: str) -> str:
        """Return the organizer's name, or "" if the rules give none."""
        return in_language(self.rules.organizer.name, language)

    def category_title(self, code: str, language: str) -> str:
        """Return a category in words, or its code if the rules give no title."""
        titles = (category.title for category in self.rules.categories if category.code == code)
        return in_language(next(titles, {}), language) or code

    def category_order(self, code: str | None) -> tuple[int, str]:
        """Return a key that sorts categories as the rules list them, and any others last."""
        return self._positions.get(code or "", len(self._positions)), code or ""

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {category.code: n for n, category in enumerate(self.rules.categories)}

    def local_day(self, edition: Edition) -> date:
        """Return the day on which the contest begins where its organizer is."""
        return edition.starts_at.astimezone(ZoneInfo(self.rules.organizer.time_zone)).date()

    @cached_property
    def traits_used(self) -> set[str]:
        """The traits, other than fields, on which a score or a condition for a place depends."""
        rules = self.rules
        used = {rule.each for rule in (*rules.bonuses, *rules.multipliers)}
        used.update(self._traits_asked, *(derived.of for derived in rules.derived))
        return used.difference(self.exchange.index)

    @cached_property
    def scores_by_country(self) -> bool:
        by_place = any(clause.place for clause in self.rules.points)
        return by_place or not self.traits_used.isdisjoint([*OF_THE_COUNTRY, "group"])

    @cached_property
    def asks_about_exchanges(self) -> bool:
        """Whether any condition or standing depends on what a station sends."""
        asked = set(self._traits_asked)
        for standing in self.rules.standings:
            asked.update(standing.mine, standing.per, [standing.team or ""])
        return any(map(self.traits.needs_exchange, asked))

    @cached_property
    def _traits_asked(self) -> set[str]:
        rules = self.rules
        asked = {clause.plus_table for clause in rules.points if clause.plus_table}
        asked.update(*(category.mine for category in rules.categories))
        return asked.union(*(c.traits for listed in rules.conditions.values() for c in listed))

    def lacks_special_stations(self) -> list[int]:
        """Return the years that name no special stations, though another year does."""
        editions = self.rules.editions
        if not any(edition.special_stations for edition in editions):
            return []
        return sorted(e.start.year for e in editions if e.special_stations is None)

    @property
    def names(self) -> list[str]:
        """Everything that a subject or a `CONTEST:` tag may call it."""
        return [self.code, *self.rules.aliases, *self.rules.name.values()]


def in_language(wording: Wording, language: str) -> str:
    """Return the words in that language, else in any, else ""."""
    words = {str(key): text for key, text in wording.items()}
    return words.get(language) or next(iter(words.values()), "")
