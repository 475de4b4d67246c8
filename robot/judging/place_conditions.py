"""The `[[place_conditions]]` of the rules: what a log must meet to get a place."""

from collections.abc import Iterator
from statistics import median_low

from msgspec.structs import replace

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.schema import PlaceCondition
from robot.contests.rulebook.subcategories import is_named
from robot.contests.scoring.conditions import LogColumns
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.statuses import OK, Status
from robot.judging.results import Result, UnmetCondition

# A dupe, an X-QSO or a QSO on another band was never expected to score, so it is not lost.
_LOST = {
    Status.BAD_EXCHANGE,
    Status.BUSTED_CALL,
    Status.BUSTED_EXCHANGE,
    Status.THEIR_ERROR,
    Status.NOT_IN_LOG,
    Status.TIME_MISMATCH,
    Status.BAND_MISMATCH,
}


def unmet_conditions(result: Result, terms: EntrantRules) -> Iterator[UnmetCondition]:
    """Yield each condition for a place that the log does not meet."""
    category = result.category_rules
    if category is None:
        return
    log = None
    for rule in terms.contest.rules.place_conditions:
        if rule.categories and not is_named(category, rule.categories):
            continue
        if terms.contest.traits.fits(rule.mine)(terms.callsign, terms.usual_sent):
            log = log or LogColumns(result.claimed.contacts, terms)
            yield from _unmet_parts(rule, result, log)


def _unmet_parts(rule: PlaceCondition, result: Result, log: LogColumns) -> Iterator[UnmetCondition]:
    """Yield each part of a condition for a place that the result does not meet."""
    terms, final = log.terms, result.final
    lines = [
        (log.contacts[index], final.statuses[index], final.points[index])
        for index in log.where(replace(rule, mine={}, categories=()))
    ]
    if rule.min_qsos is not None:
        count = sum(status == OK or points > 0 for _, status, points in lines)
        if count < rule.min_qsos:
            yield UnmetCondition(rule, "few-qsos", count, len(lines), rule.min_qsos)
    if rule.max_lost_percent is not None:
        lost = sum(status in _LOST for _, status, _ in lines)
        total = lost + sum(status == OK for _, status, _ in lines)
        if rule.with_no_log:
            without_log = [points for _, status, points in lines if status == Status.NO_LOG]
            lost, total = lost + without_log.count(0), total + len(without_log)
        if lost * 100 > rule.max_lost_percent * total:
            yield UnmetCondition(rule, "many-lost", lost, total, rule.max_lost_percent)
    if rule.max_bad_serials_percent is not None and not terms.is_listener:
        column = terms.contest.exchange.index[rule.serial_field]
        serials = _sent_serials([contact for contact, _, _ in lines], column)
        bad = count_bad_serials(serials, unreadable=len(lines) - len(serials))
        if bad * 100 > rule.max_bad_serials_percent * len(lines):
            yield UnmetCondition(rule, "bad-serials", bad, len(lines), rule.max_bad_serials_percent)


def _sent_serials(contacts: list[Contact], column: int) -> list[int]:
    in_order = sorted(contacts, key=lambda contact: contact.minute)
    sent = (contact.sent.values[column] for contact in in_order if contact.sent.values)
    return [serial for serial in sent if isinstance(serial, int)]


def count_bad_serials(serials: list[int], unreadable: int = 0) -> int:
    """Return how many numbers were skipped or repeated: 2 for 1, 2, 2, 4.

    Each `unreadable` line is taken to hold one of the numbers that are missing.
    """
    if not serials:
        return 0
    # Each of the last three numbers tells where the count ends. The middle answer is taken, so
    # that 901 typed for 091 is one fault and not 800.
    third_last, second_last, final = [-1, 0, *serials][-3:]
    used = set(serials)
    last = min(median_low([third_last + 2, second_last + 1, final]), max(used))
    skipped = last - sum(1 <= serial <= last for serial in used)
    return max(0, skipped - unreadable) + len(serials) - len(used)
