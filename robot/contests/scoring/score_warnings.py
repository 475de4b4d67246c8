"""Warnings about a score: lines that do not count or earn less, and why."""

from collections.abc import Iterator
from itertools import chain, compress

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.regions import FOREIGN
from robot.contests.rulebook.schema import Bounds
from robot.contests.scoring.scorer import Score, Scorer
from robot.contests.scoring.statuses import OK, Status
from robot.logs import Problem
from robot.logs.problems import Code, notice, warning

_MOST_NAMED = 5


def score_warnings(scorer: Scorer, score: Score) -> Iterator[Problem]:
    """Yield the warnings about limits, other bands, and unknown countries and values."""
    yield from _limit_warnings(scorer)
    yield from _other_bands(scorer, score)
    yield from _unknown_countries(scorer, score)
    yield from _unknown_values(scorer, score)


def _limit_warnings(scorer: Scorer) -> Iterator[Problem]:
    """Yield a warning for each limit broken: operating time, band changes, time on a band."""
    terms, category = scorer.terms, scorer.terms.category_choice.candidates[0]
    kept = "kept" if terms.limits_only_warn else ""
    limits = scorer.worksheet.past_limits
    late, too_many, too_soon = limits.operating_time, limits.hourly_changes, limits.band_stay
    not_new = [index for index in too_soon if too_soon[index]]
    for code, past, limit, cause in (
        (Code.OVER_TIME, late, category.operating_hours, kept),
        (Code.BAND_CHANGES, too_many, category.hourly_band_changes, kept),
        (Code.BAND_STAY, too_soon.keys() - not_new, category.minutes_on_band, kept),
        (Code.BAND_STAY, not_new, category.minutes_on_band, "not-new-kept" if kept else "not-new"),
    ):
        if past:
            lines = sorted(scorer.contacts[index].line for index in past)
            yield warning(code, lines, cause, limit=limit, count=len(lines))


def _other_bands(scorer: Scorer, score: Score) -> Iterator[Problem]:
    terms = scorer.terms
    if others := set(terms.contest.rules.bands).difference(terms.bands):
        lost = zip(scorer.contacts, score.statuses, strict=True)
        if count := sum(c.band in others and status == Status.WRONG_BAND for c, status in lost):
            yield notice(Code.OTHER_BANDS, bands=", ".join(terms.bands), count=count)


def _unknown_countries(scorer: Scorer, score: Score) -> Iterator[Problem]:
    """Yield problems for callsigns of no known country, if the score depends on countries.

    A station at sea is known to be in none.
    """
    terms, countries = scorer.terms, scorer.terms.contest.countries
    if terms.is_listener or not terms.contest.scores_by_country:
        return
    if terms.callsign and countries.is_unknown(terms.callsign):
        yield warning(Code.UNKNOWN_COUNTRY, (), "own", calls=terms.callsign)
    is_unknown = scorer.columns.by_callsign(terms.contest.traits.has_unknown_country)
    lines = compress(zip(scorer.contacts, score.statuses, strict=True), is_unknown)
    if unknown := [contact for contact, status in lines if status == OK]:
        yield notice(Code.UNKNOWN_COUNTRY, [c.line for c in unknown], calls=_some(unknown))


def _unknown_values(scorer: Scorer, score: Score) -> Iterator[Problem]:
    """Warn of lines for which a table of the rules has no entry, though it should."""
    terms, traits = scorer.terms, scorer.terms.contest.traits
    last_ways = {derived.name: derived for derived in terms.contest.rules.derived}
    lookups = [(way.name, way.only, None) for way in last_ways.values() if way.table and way.only]
    counted = {rule.each for rule in (*terms.bonuses, *terms.contest.rules.multipliers)}
    if "region" in counted and not traits.needs_exchange("region") and "district" not in last_ways:
        lookups.append(("region", {"district": Bounds(none_of=FOREIGN)}, None))
    columns = [
        (c.plus_table, c.theirs, tuple(dict.fromkeys(chain(*c.table.values()))))
        for c in terms.clauses
        if c.plus_table
    ]
    for name, side, known in (*lookups, *columns):
        trait, applies, missing = traits.reader(name), traits.fits(side), []
        is_known = traits.among(name, known or ("*",))
        for contact, status in zip(scorer.contacts, score.statuses, strict=True):
            if status == OK and applies(contact.call, contact.received):
                value = trait(contact.call, contact.received)
                if not is_known(value):
                    missing.append(contact)
        if missing:
            lines = [contact.line for contact in missing]
            yield warning(Code.UNKNOWN_VALUE, lines, name=name, calls=_some(missing))


def _some(contacts: list[Contact]) -> str:
    different = list(dict.fromkeys(contact.call for contact in contacts))
    return ", ".join(different[:_MOST_NAMED]) + "…" * (len(different) > _MOST_NAMED)
