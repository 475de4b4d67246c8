"""A condition of the rules as a test of one entrant's contacts."""

from collections.abc import Callable, Iterator

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.exchange import Exchange
from robot.contests.rulebook.schema import Condition
from robot.contests.rulebook.subcategories import is_named
from robot.contests.rulebook.traits import Test
from robot.contests.scoring.entrant_rules import EntrantRules

Check = Callable[[Contact], bool]


def checks_of(condition: Condition, terms: EntrantRules) -> list[Check] | None:
    """Return what each contact must pass, or None if this entrant's never can.

    Whatever the entrant's callsign and category settle is settled here, once for the whole log.
    """
    if not condition.is_conditional:
        return []
    traits, codes = terms.contest.traits, condition.categories
    if codes and not all(is_named(category, codes) for category in terms.placing.candidates):
        return None
    checks = list(_of_the_qso(condition))
    for name, wanted in condition.mine.items():
        test = traits.test(name, wanted)
        if traits.needs_exchange(name):
            checks.append(_of_mine(test, terms))
        elif not test(terms.callsign, terms.usual_sent):
            return None
    checks += [_of_theirs(traits.test(name, wanted)) for name, wanted in condition.theirs.items()]
    checks += [_compared(name, terms, equal=True) for name in condition.same]
    checks += [_compared(name, terms, equal=False) for name in condition.different]
    return checks


def all_of(checks: list[Check]) -> Check:
    """Return one check that a contact passes if it passes all of these."""
    if not checks:
        return lambda _: True
    if len(checks) == 1:
        return checks[0]
    first, others = checks[0], all_of(checks[1:])
    return lambda contact: first(contact) and others(contact)


def own_exchange(terms: EntrantRules) -> Callable[[Contact], Exchange]:
    """Return a function that gives the exchange which the entrant sent in a contact.

    A line whose own number cannot be read is scored as if the usual one had been sent.
    """
    usual = terms.usual_sent
    if terms.placing.listener:
        return lambda _: usual
    return lambda contact: contact.sent if contact.sent.values else usual


def _of_the_qso(condition: Condition) -> Iterator[Check]:
    if bands := condition.bands:
        yield lambda contact: contact.band in bands
    if modes := condition.modes:
        yield lambda contact: contact.mode in modes
    if hours := condition.hours:
        yield lambda contact: contact.minute // 60 % 24 in hours


def _of_mine(test: Test, terms: EntrantRules) -> Check:
    own, sent = terms.callsign, own_exchange(terms)
    return lambda contact: test(own, sent(contact))


def _of_theirs(test: Test) -> Check:
    return lambda contact: test(contact.call, contact.received)


def _compared(name: str, terms: EntrantRules, *, equal: bool) -> Check:
    """Return a check that compares a trait of both sides. An unknown one fails it."""
    traits, own, sent = terms.contest.traits, terms.callsign, own_exchange(terms)
    trait = traits.reader(name)
    if not traits.needs_exchange(name):
        of_callsign = traits.of_callsign(name)
        ours = of_callsign(own)
        if ours is None:
            return lambda _: False
        if equal:
            return lambda contact: of_callsign(contact.call) == ours
        return lambda contact: of_callsign(contact.call) not in (ours, None)

    def check(contact: Contact) -> bool:
        mine, theirs = trait(own, sent(contact)), trait(contact.call, contact.received)
        return mine is not None and theirs is not None and (mine == theirs) == equal

    return check
