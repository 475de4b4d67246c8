"""What a contest's regulations demand of the log itself. A log that lacks it is rejected."""

import re
from collections.abc import Iterator

from robot.common.text import cyrillic_letters
from robot.contests.contacts.model import Contact
from robot.contests.rulebook.contest import Contest
from robot.contests.scoring.categories import CategoryChoice
from robot.logs import Log, Problem
from robot.logs.formats import OFFICE_FORMATS
from robot.logs.problems import Code, error, notice

TEXT_DEMANDED = "text-demanded"


def check_format(log: Log, contest: Contest) -> Iterator[Problem]:
    """Say that a log was converted, or refuse it where the regulations ask for a text file."""
    if log.format in OFFICE_FORMATS and contest.rules.demands.text_file:
        yield error(Code.UNSUPPORTED_FORMAT, cause=TEXT_DEMANDED)
    elif log.format:
        yield notice(Code.CONVERTED)


def check_demands(
    log: Log, contacts: list[Contact], contest: Contest, choice: CategoryChoice
) -> Iterator[Problem]:
    """Yield an error for each demand on the header or the exchanges that the log misses."""
    demands = contest.rules.demands
    excused = {tag for category in choice.candidates for tag in category.optional_headers}
    texts = {tag: _header_text(log, tag) for tag in demands.headers}
    if missing := [tag for tag, text in texts.items() if not text and tag not in excused]:
        yield error(Code.MISSING_HEADER, tags=", ".join(missing))
    if demands.russian_headers:
        foreign = [
            t for t, text in texts.items() if text and t not in excused and not _is_russian(text)
        ]
        if foreign:
            yield error(Code.HEADER_NOT_RUSSIAN, tags=", ".join(foreign))
    if demands.joined_exchange:
        form = contest.exchange
        apart = [
            (contact.line, exchange)
            for contact in contacts
            for exchange in (contact.sent, contact.received)
            if exchange.values and not contact.excluded and not form.is_joined(exchange)
        ]
        if apart:
            example = apart[0][1]
            yield error(
                Code.EXCHANGE_NOT_JOINED,
                dict.fromkeys(line for line, _ in apart),
                written=example.text,
                joined=form.write(example.values).replace(" ", ""),
            )


def _header_text(log: Log, tag: str) -> str:
    """Return a tag's text with that of its parts, such as `ADDRESS-CITY` for `ADDRESS`."""
    return " ".join(log.tag(name) for name in log.tags if f"{name}-".startswith(f"{tag}-")).strip()


def _is_russian(text: str) -> bool:
    """Return True if the text is in Russian, callsigns and email addresses aside."""
    words = " ".join(word for word in re.split(r"[\s,]+", text) if not re.search("[0-9@]", word))
    cyrillic = cyrillic_letters(words)
    return cyrillic > 0 and cyrillic * 2 >= len(re.findall("[A-Za-z]", words))
