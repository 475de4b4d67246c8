"""Which of a log's lines meet a condition of the rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.exchange import Exchange
from robot.contests.rulebook.schema import Condition
from robot.contests.rulebook.subcategories import is_named
from robot.contests.rulebook.traits import CallsignFacts
from robot.contests.rulebook.values import Value
from robot.contests.scoring.entrant_rules import EntrantRules

T = TypeVar("T")


class LogColumns:
    """A log as columns, with a value for each line. A trait's column is read only once."""

    def __init__(self, contacts: Iterable[Contact], terms: EntrantRules) -> None:
        self.contacts = list(contacts)
        self.terms = terms
        self.calls = [contact.call for contact in self.contacts]
        self.bands = [contact.band for contact in self.contacts]
        self.minutes = [contact.minute for contact in self.contacts]
        self.received = [contact.received for contact in self.contacts]
        self._traits = terms.contest.traits
        self._theirs: dict[str, list[Value]] = {}

    @cached_property
    def modes(self) -> list[str]:
        return [contact.mode for contact in self.contacts]

    @cached_property
    def sent(self) -> list[Exchange]:
        """The entrant's own exchanges. The usual one stands for any that cannot be read."""
        usual = self.terms.usual_sent
        if self.terms.is_listener:
            return [usual] * len(self.contacts)
        return [contact.sent if contact.sent.values else usual for contact in self.contacts]

    def theirs(self, name: str) -> list[Value]:
        """Return a trait of the station worked in each line."""
        if name not in self._theirs:
            self._theirs[name] = self._for_each(name, self._traits.reader(name))
        return self._theirs[name]

    def mine(self, name: str) -> list[Value]:
        """Return a trait of the entrant in each line."""
        read, own = self._traits.reader(name), self.terms.callsign
        if self._traits.needs_exchange(name):
            return [read(own, sent) for sent in self.sent]
        return [read(own, self.terms.usual_sent)] * len(self.contacts)

    def where(self, condition: Condition) -> Sequence[int]:
        """Return the indexes of the lines that meet the condition."""
        found: Sequence[int] = range(len(self.contacts))
        if not condition.is_conditional:
            return found
        if not self.fits_the_entrant(condition):
            return []
        if condition.bands:
            bands, wanted = self.bands, condition.bands
            found = [index for index in found if bands[index] in wanted]
        if condition.modes:
            found = [index for index in found if self.modes[index] in condition.modes]
        if condition.hours:
            found = [index for index in found if self.minutes[index] // 60 % 24 in condition.hours]
        for passed in self._tests_of_traits(condition):
            found = [index for index in found if passed[index]]
        for name in condition.same:
            mine, theirs = self.mine(name), self.theirs(name)
            found = [i for i in found if mine[i] == theirs[i] and mine[i] is not None]
        for name in condition.different:
            mine, theirs = self.mine(name), self.theirs(name)
            found = [i for i in found if mine[i] != theirs[i] and None not in (mine[i], theirs[i])]
        return found

    def fits_the_entrant(self, condition: Condition) -> bool:
        """Return False if the entrant's category or callsign fails the condition in every line."""
        terms, codes = self.terms, condition.categories
        categories = terms.category_choice.candidates
        if codes and not all(is_named(category, codes) for category in categories):
            return False
        return all(
            self._traits.test(name, wanted)(terms.callsign, terms.usual_sent)
            for name, wanted in condition.mine.items()
            if not self._traits.needs_exchange(name)
        )

    def _tests_of_traits(self, condition: Condition) -> Iterator[list[bool]]:
        """Yield which lines pass each test that can differ from one line to the next."""
        traits = self._traits
        for name, wanted in condition.mine.items():
            if traits.needs_exchange(name):
                test = traits.test(name, wanted)
                yield [test(self.terms.callsign, sent) for sent in self.sent]
        for name, wanted in condition.theirs.items():
            yield self._for_each(name, traits.test(name, wanted))

    def _for_each(self, name: str, read: Callable[[str, Exchange], T]) -> list[T]:
        """Return what the reader or a test of the trait `name` gives for each station worked."""
        if self._traits.needs_exchange(name):
            return list(map(read, self.calls, self.received))
        return self.by_callsign(read)

    def by_callsign(self, read: Callable[[str, Exchange], T]) -> list[T]:
        """Return each line's answer from one of `Traits`' functions that needs no exchange."""
        return [facts[read] for facts in self._callsign_facts]

    @cached_property
    def _callsign_facts(self) -> list[CallsignFacts]:
        return list(map(self._traits.of_callsign, self.calls))
