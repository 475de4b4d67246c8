"""A log's contacts to its claimed score: the category, the terms, the hours and the points."""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.editions import Edition
from robot.contests.rulebook.exchange import NO_EXCHANGE, Exchange
from robot.contests.rulebook.schema import Side
from robot.contests.scoring.categories import CategoryChoice, choose_category
from robot.contests.scoring.category_checks import check_category, check_overlays
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.score_warnings import score_warnings
from robot.contests.scoring.scorer import Score, Scorer
from robot.contests.scoring.window import choose_window
from robot.logs import Log, Problem
from robot.logs.callsigns import to_latin
from robot.logs.problems import Code, warning

_MOST_BANDS_TRIED = 6
_LINES_SAMPLED = 15


class Claim(NamedTuple):
    scorer: Scorer
    score: Score
    problems: list[Problem]


def score_claim(
    log: Log,
    contacts: list[Contact],
    contest: Contest,
    edition: Edition,
    *,
    callsign: str,
    listener: bool,
    category: str | None,
) -> Claim:
    """Find the log's category and work out its claimed score. `category` is a judge's choice."""
    rules = contest.rules
    problems: list[Problem] = []
    sends = _usual_kinds(contacts) if rules.kinds and not listener else ()
    sent = (
        _usual_sent(contacts, contest)
        if contest.asks_about_exchanges and not listener
        else NO_EXCHANGE
    )

    def is_mine(side: Side) -> bool:
        return contest.traits.fits(side)(callsign, sent)

    choice = choose_category(log, rules, edition.year, sends, category, is_mine)
    square = _home_square(log, contacts, contest, choice, problems)
    terms = _with_best_bands(
        EntrantRules(contest, edition, callsign, choice, square, sent), contacts
    )
    scorer, window = Scorer(contacts, terms), None
    if rules.window_hours:
        window, remarks = choose_window(log, scorer, rules.window_hours)
        problems += remarks
    problems += check_category(log, rules, edition.year, choice, sends)
    problems += check_overlays(log.category_text, terms, log.operators)
    if rules.entrants_from and callsign:
        home = contest.countries.entity(callsign)
        if home and home.prefix not in rules.entrants_from:
            problems.append(warning(Code.OUTSIDE_AREA, country=home.name))
    score = scorer.score(window)
    return Claim(scorer, score, [*problems, *score_warnings(scorer, score)])


def _with_best_bands(terms: EntrantRules, contacts: list[Contact]) -> EntrantRules:
    """Choose the bands that score most, for a category that counts only a few."""
    count = terms.category_choice.agreed(lambda category: category.best_bands)
    if count is None:
        return terms
    worked = Counter(contact.band for contact in contacts if contact.band in terms.bands)
    busiest = [band for band, _ in worked.most_common(_MOST_BANDS_TRIED)]
    choices = (replace(terms, best_bands=bands) for bands in combinations(busiest, count))
    return max(choices, key=lambda chosen: Scorer(contacts, chosen).score().total, default=terms)


def _usual_sent(contacts: list[Contact], contest: Contest) -> Exchange:
    """Return each field's most frequent value, by lines spread over the log."""
    sample = contacts[:: len(contacts) // _LINES_SAMPLED + 1]
    columns = zip(*(contact.sent.values for contact in sample if contact.sent.values), strict=True)
    values = tuple(Counter(column).most_common(1)[0][0] for column in columns)
    return contest.exchange.with_values(values) if values else NO_EXCHANGE


def _usual_kinds(contacts: list[Contact]) -> tuple[str, ...]:
    kinds = Counter([contact.sent.kinds for contact in contacts if contact.sent.values])
    return kinds.most_common(1)[0][0] if kinds else ()


def _home_square(
    log: Log,
    contacts: list[Contact],
    contest: Contest,
    choice: CategoryChoice,
    problems: list[Problem],
) -> str:
    """Return the square or locator that the entrant usually sends, else the header's."""
    for index, part in enumerate(contest.exchange.fields):
        if part.type not in ("square", "locator"):
            continue
        sent = Counter(c.sent.values[index] for c in contacts if c.sent.values)
        if sent and not choice.listener:
            return str(sent.most_common(1)[0][0] or "")
        if found := _square_in_header(log, part.columns) if part.columns else _locator(log):
            return found
        problems.append(warning(Code.NO_SQUARE, (), "" if part.columns else "locator"))
    return ""


def _locator(log: Log) -> str:
    text = to_latin(f"{log.tag('GRID-LOCATOR')} {log.tag('LOCATION')}")
    found = re.search(r"\b[A-R]{2}[0-9]{2}([A-X]{2})?\b", text)
    return found[0] if found else ""


def _square_in_header(log: Log, columns: str) -> str:
    """Return the square that `LOCATION:` or the summary names, or ""."""
    # In a sentence, «в 7 классе» is no square: it takes the word, or the exact form.
    summary = "\n".join(log.summary)
    named = re.findall("(?i)(?:квадрат|square|qth)(.{0,10})", summary)
    for text, gap in ((" ".join([log.tag("LOCATION"), *named]), "[ -]?"), (summary, "")):
        if found := re.search(rf"\b([{columns}]){gap}([1-9])\b", to_latin(text)):
            return found[1] + found[2]
    return ""
