"""Chained numbers: each sent number repeats part of the one received before it."""

from collections.abc import Sequence
from operator import attrgetter

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.exchange import Exchange, Value
from robot.logs import Problem
from robot.logs.problems import Code, warning

_LISTED_ONE_BY_ONE = 20


def find_chain_breaks(contacts: Sequence[Contact], contest: Contest) -> dict[int, Exchange]:
    """Return the number that was expected, for each line whose sent number is another."""
    chain, form = contest.rules.chain, contest.exchange
    if chain is None:
        return {}
    link, serial = form.index[chain.field], form.index[chain.repeats]
    breaks = {}
    link_due: Value = 0
    # After a wrong serial either count may go on: the one that was due, or the one written.
    serials_due: tuple[int, ...] = (1,)
    for contact in in_working_order(contacts):
        sent, received = contact.sent.values, contact.received.values
        if sent:
            written = int(sent[serial] or 0)
            due = written if written in serials_due or not serials_due else serials_due[0]
            if written != due or link_due not in (None, sent[link]):
                expected = list(sent)
                expected[link] = sent[link] if link_due is None else link_due
                expected[serial] = due
                breaks[contact.line] = form.with_values(tuple(expected))
            serials_due = (due + 1, written + 1)
        else:
            serials_due = ()
        link_due = received[serial] if received else None
    return breaks


def in_working_order(contacts: Sequence[Contact]) -> list[Contact]:
    """Sort by time, unless a line has none: then only the file knows the order."""
    timed = sorted(contacts, key=attrgetter("minute"))
    return timed if not timed or timed[0].minute else list(contacts)


def report_chain_breaks(
    contacts: Sequence[Contact], breaks: dict[int, Exchange], own: str
) -> list[Problem]:
    """Return the warnings, except for lines whose columns may be out of place."""
    listed = contacts if breaks else ()
    broken = [c for c in listed if c.line in breaks and not c.flaw and c.call != own]

    def report(first: Contact, lines: list[int], cause: str = "") -> Problem:
        expected = breaks[first.line].text.replace(" ", "")
        return warning(Code.CHAIN_BREAK, lines, cause, sent=first.sent.text, expected=expected)

    if len(broken) > _LISTED_ONE_BY_ONE:
        return [report(broken[0], [contact.line for contact in broken], "many")]
    return [report(contact, [contact.line]) for contact in broken]
