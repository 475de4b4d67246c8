"""What is wrong with a log's lines, put so that the entrant can act on them."""

import re
from collections import defaultdict
from collections.abc import Iterator

from robot.contests.contacts.exchange_tokens import is_nearly_all, is_sound, reads
from robot.contests.contacts.model import Contact, Contacts
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.exchange import Exchange, ExchangeForm
from robot.contests.scoring.categories import earliest_birth
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.scorer import Score
from robot.contests.scoring.statuses import Status
from robot.logs import Log, Problem
from robot.logs.problems import Code, error, notice, warning

_FIXABLE = {
    Status.UNREADABLE,
    Status.OUT_OF_PERIOD,
    Status.WRONG_BAND,
    Status.WRONG_MODE,
    Status.BAD_EXCHANGE,
    Status.WORKED_SELF,
}
"""What a mistake in writing leads to. Repeats and limits come of what was done on the air."""
_ENOUGH_TO_EXPECT_A_CHANGE = 8
_LINES_SAMPLED = 10


def diagnose_lines(
    log: Log, contacts: Contacts, score: Score, terms: EntrantRules
) -> Iterator[Problem]:
    """Report each fault of the lines once, with the numbers of all that have it."""
    yield from _unusable_lines(contacts.items, score, terms.contest)
    yield from _two_readings(contacts, terms.contest.exchange)
    yield from _numbers_among_words(contacts.items, terms.contest.exchange)
    yield from _report_for_number(log, contacts.items, terms)
    if others := contacts.other_own_calls:
        written = ", ".join(list(dict.fromkeys(others.values()))[:3])
        yield warning(
            Code.OWN_CALL_DIFFERS, sorted(others), written=written, callsign=terms.callsign
        )
    yield from _mostly_lost(contacts.items, score, terms)
    if not terms.is_listener:
        yield from _sent_numbers(contacts.items, log.format)
    if _never_changes_frequency(log, contacts.items, terms.contest):
        first = contacts.items[0]
        yield notice(Code.ONE_FREQUENCY, frequency=f"{first.khz:.0f}" if first.khz else first.band)


def nothing_valid(score: Score, terms: EntrantRules) -> Problem:
    """Return the error for a log in which nothing counts, naming a wrong band or mode."""
    statuses = set(score.statuses) - {Status.EXCLUDED}
    if statuses == {Status.WRONG_BAND} and not terms.contest.rules.segments:
        return error(Code.NO_VALID_QSOS, (), "band", bands=", ".join(terms.bands))
    return error(Code.NO_VALID_QSOS, (), "mode" if statuses == {Status.WRONG_MODE} else "")


def _two_readings(contacts: Contacts, form: ExchangeForm) -> Iterator[Problem]:
    """Warn of the lines whose joined fields can be split in another way."""
    unsure = [
        c
        for c in contacts.items
        if (c.received.ambiguous or c.sent.ambiguous or c.line in contacts.two_readings)
        and not c.flaw
    ]
    if unsure:
        first = unsure[0]
        words = [first.call, _apart(first.received, form)]
        if first.sent.ambiguous:
            words.insert(0, _apart(first.sent, form))
        lines = [contact.line for contact in unsure]
        yield warning(Code.TWO_READINGS, lines, reading=" ".join(words).strip())


def _numbers_among_words(contacts: list[Contact], form: ExchangeForm) -> Iterator[Problem]:
    """Warn of a number that was taken for a part of the town, since it may be the age."""
    listed = contacts if form.has_words else ()
    odd = [c for c in listed if c.received.values and not c.flaw and not is_sound(c.received, form)]
    if odd:
        first, lines = odd[0].received, [contact.line for contact in odd]
        reading = " | ".join(str(value or "—") for value in first.values)
        yield warning(Code.TWO_READINGS, lines, "words", written=first.text, reading=reading)


def _apart(exchange: Exchange, form: ExchangeForm) -> str:
    if not exchange.values:
        return ""
    report = exchange.values[0] if form.fields[0].type == "report" else None
    return f"{report or ''} {form.write(exchange.values)}".strip()


def _report_for_number(log: Log, contacts: list[Contact], terms: EntrantRules) -> Iterator[Problem]:
    """Warn if numbers begin like a report: `59001` reads as an age of 59 and a serial."""
    fields = terms.contest.exchange.fields
    if len(fields) < 3 or fields[0].type != "report" or not fields[0].optional:
        return

    def is_report(exchange: Exchange) -> bool:
        report, first = exchange.values[:2] or (0, 0)
        return report is None and re.fullmatch("[45][5-9]9?", str(first)) is not None

    sample = contacts[:: len(contacts) // _LINES_SAMPLED + 1]
    # An operator who is 46, or will be this year, does not send 46 or 45 as a report.
    born = earliest_birth(log)
    ages = (terms.edition.year - born, terms.edition.year - born - 1) if born else ()
    sent = [c.sent for c in sample if c.sent.values and c.sent.values[1] not in ages]
    for code, exchanges in (
        (Code.SENDS_OTHERWISE, sent),
        (Code.TWO_READINGS, [contact.received for contact in sample]),
    ):
        odd = list(filter(is_report, exchanges))
        if is_nearly_all(len(odd), len(sample)):
            category = terms.category_choice.code or "—"
            values = {"written": odd[0].text, "first": odd[0].values[1], "category": category}
            yield warning(code, (), "report", **values)


def _unusable_lines(contacts: list[Contact], score: Score, contest: Contest) -> Iterator[Problem]:
    """Yield a warning for each kind of line that is lost but that the entrant could fix."""
    faults: dict[tuple[Code, str], list[int]] = defaultdict(list)
    if not _FIXABLE.isdisjoint(score.statuses):
        for contact, status in zip(contacts, score.statuses, strict=True):
            if status == Status.UNREADABLE:
                faults[Code.UNREADABLE, contact.flaw].append(contact.line)
            elif status == Status.WORKED_SELF:
                faults[Code.WORKED_SELF, ""].append(contact.line)
            elif status == Status.BAD_EXCHANGE:
                faults[Code.BAD_EXCHANGE, _exchange_fault(contact, contest)].append(contact.line)
    by_line = {contact.line: contact for contact in contacts} if faults else {}
    for (code, cause), lines in faults.items():
        first = by_line[lines[0]]
        limits = _range_missed(first, contest.exchange) if cause == "range" else {}
        values = {"example": exchange_shape(contest), "written": first.received.text, **limits}
        if cause == "digits":
            values["needed"] = _digits_needed(contest.exchange)
        yield warning(code, lines, cause, **values)


def _exchange_fault(contact: Contact, contest: Contest) -> str:
    """Return what is wrong with a received exchange, as the cause of a `bad-exchange`."""
    words, form = contact.received.text.split(), contest.exchange
    if not words or (len(words) == 1 and re.fullmatch("599?", words[0])):
        return "missing"
    if contact.received.values:
        return ""
    if any(reads(words[:end], contact.mode, form) for end in range(1, len(words))):
        return "extra"
    needs_report = form.fields[0].type == "report" and not form.fields[0].optional
    if needs_report and reads(["59", *words], contact.mode, form):
        return "report"
    if _range_missed(contact, form):
        return "range"
    digits, needed = "".join(words), _digits_needed(form)
    if needed and digits.isdecimal() and len(digits) != needed and len(words) == 1:
        return "digits"
    # Dots show nothing of words, so such an exchange may have a sentence that names its fields.
    return "-".join(form.index) if form.has_words else ""


def _digits_needed(form: ExchangeForm) -> int:
    """Return how many digits an exchange has, or 0 if it is not always so many digits."""
    fields = [field for field in form.fields if not (field.type == "report" and field.optional)]
    is_fixed = len(form.fields) == len(form.columns) and all(
        field.type == "number" and field.length and not (field.optional or field.longest)
        for field in fields
    )
    return sum(field.length or 0 for field in fields) if is_fixed else 0


def _range_missed(contact: Contact, form: ExchangeForm) -> dict[str, int]:
    """Return the limits of a number that has the right form and is only too large or small."""
    words = contact.received.text.split()
    for place, column in enumerate(form.columns[: len(words)]):
        for field in column:
            if field.max is not None and words[place].isdecimal():
                within = str(field.max).zfill(field.length or 0)
                if reads([*words[:place], within, *words[place + 1 :]], contact.mode, form):
                    return {"low": field.min or 0, "high": field.max}
    return {}


def exchange_shape(contest: Contest) -> str:
    """Show the exchange's form with no real number in it, which a child would copy."""
    sample = re.sub("[0-9]", "#", next(iter(contest.rules.sample_exchanges), "…"))
    letters = r"[^\W\d]+" if contest.exchange.has_words else r"[^\W\d]"
    return re.sub(letters, "…" if contest.exchange.has_words else "*", sample)


def _mostly_lost(contacts: list[Contact], score: Score, terms: EntrantRules) -> Iterator[Problem]:
    """Warn if some lines count, but over a third are lost to mistakes that can be fixed."""
    lost = len([status for status in score.statuses if status in _FIXABLE])
    # An entry for one band is still asked for its QSOs on the others.
    if other_bands := set(terms.contest.rules.bands) - set(terms.bands):
        lines = zip(contacts, score.statuses, strict=True)
        lost -= sum(status == Status.WRONG_BAND and c.band in other_bands for c, status in lines)
    if lost * 3 > len(score.statuses) and Status.OK in score.statuses:
        yield warning(Code.MOSTLY_LOST, lost=lost, total=len(score.statuses))


def _sent_numbers(contacts: list[Contact], file_format: str) -> Iterator[Problem]:
    """Warn of the lines whose own exchange is missing or cannot be read."""
    unsent = [contact for contact in contacts if not contact.sent.values and not contact.flaw]
    if file_format == "adif" and len(unsent) * 2 > len(contacts):
        # Loggers keep the constant part of the sent exchange out of their records.
        yield warning(Code.SENT_MISSING, [contact.line for contact in unsent], "adif")
        return
    if missing := [contact.line for contact in unsent if not contact.sent.text]:
        everywhere = len(missing) == sum(not contact.flaw for contact in contacts)
        yield warning(Code.SENT_MISSING, missing, "everywhere" if everywhere else "")
    if malformed := [contact.line for contact in unsent if contact.sent.text]:
        yield warning(Code.SENT_MALFORMED, malformed)


def _never_changes_frequency(log: Log, contacts: list[Contact], contest: Contest) -> bool:
    """Return True if an all-band log has one frequency throughout, as with no radio control."""
    if len(contest.rules.bands) == 1 or log.tag("CATEGORY-BAND").upper() not in ("", "ALL"):
        return False
    if len(contacts) < _ENOUGH_TO_EXPECT_A_CHANGE:
        return False
    first = contacts[0]
    return all(c.khz == first.khz and c.band == first.band for c in contacts)
