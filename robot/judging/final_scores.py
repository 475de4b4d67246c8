"""Final scores: the cross-check's findings, fed back through the scorer of the receipts."""

import dataclasses
from collections.abc import Callable, Iterable

from msgspec.structs import replace

from robot.contests import Assessment, Contest, Edition
from robot.contests.rulebook.regions import district_of
from robot.contests.rulebook.schema import Standing
from robot.contests.scoring.categories import CHECKLOG, CategoryChoice
from robot.contests.scoring.scorer import Outcome, Scorer
from robot.contests.scoring.statuses import OK
from robot.judging.clubs import name_clubs
from robot.judging.crosscheck import CrossCheck
from robot.judging.decisions import Decisions
from robot.judging.findings import RESTORED, Finding, Outcomes
from robot.judging.listeners import ListenerCheck
from robot.judging.place_conditions import unmet_conditions
from robot.judging.results import Result, Results, TableId, group_by_table, places
from robot.judging.standing_tables import make_tables, set_apart


def judge(
    logs: Iterable[Assessment],
    contest: Contest,
    edition: Edition,
    decisions: Decisions | None = None,
    track: Callable[[list[Assessment]], Iterable[Assessment]] = iter,
) -> Results:
    """Judge one edition's logs, one a station. Their order makes no difference."""
    decisions = decisions or Decisions()
    claims = sorted(logs, key=lambda claim: claim.callsign)
    stations = {c.callsign: c for c in claims if not (c.terms and c.terms.is_listener)}
    check = CrossCheck(stations, contest)
    observations = ListenerCheck(stations, contest.rules.cross_check.tolerance_minutes)
    outcomes = Outcomes(contest, check.appearances)
    clubs = name_clubs(claims, decisions)
    entrants = []
    for claim in track(claims):
        is_station = claim.callsign in stations
        findings = check.findings[claim.callsign] if is_station else observations.check(claim)
        result = _final_result(claim, findings, outcomes, decisions)
        result.club = clubs[claim.callsign]
        entrants.append(result)
    entrants = _ranked(entrants, contest)
    tables = make_tables(entrants, contest, lambda result, rule: _score_in(result, rule, outcomes))
    return Results(contest, edition, entrants, check.appearances, tables)


def _final_result(
    claim: Assessment, findings: dict[int, Finding], outcomes: Outcomes, decisions: Decisions
) -> Result:
    """Score a log again with the cross-check's findings and the judges' decisions."""
    if claim.terms is None or claim.score is None:
        raise ValueError(f"The log of {claim.callsign} belongs to no edition")
    if restored := {int(decision.value) for decision in decisions.of(claim.callsign, "restore")}:
        readable = (contact.line for contact in claim.contacts if not contact.flaw)
        findings |= dict.fromkeys(restored.intersection(readable), RESTORED)
    scorer = Scorer(claim.contacts, claim.terms, claim.worksheet)
    final = scorer.score(claim.score.window, _by_index(scorer, findings, outcomes))
    own = decisions.of(claim.callsign)
    decided = Decisions(own).places().get(("district", claim.callsign))
    district = decided or district_of(claim.callsign)
    confirmed = final.statuses.count(OK)
    result = Result(claim, final, findings, own, district, confirmed)
    result.unmet = list(unmet_conditions(result, claim.terms))
    return result


def _by_index(
    scorer: Scorer, findings: dict[int, Finding], outcomes: Outcomes
) -> dict[int, Outcome]:
    """Return the outcome of each finding, by the index of its contact."""
    return {
        index: outcomes.of(findings[line], scorer.contacts, index)
        for index, line in enumerate(scorer.worksheet.lines)
        if line in findings
    }


def _score_in(result: Result, standing: Standing, outcomes: Outcomes) -> int:
    """Return the final score, or that of the log's first hours if the standing limits them."""
    claim, category, hours = result.claimed, result.category_rules, standing.operating_hours
    if hours is None or category is None or claim.terms is None:
        return result.final.total
    if category.operating_hours and category.operating_hours <= hours:
        return result.final.total
    limited = replace(category, operating_hours=hours, warn_only=False)
    terms = dataclasses.replace(claim.terms, category_choice=CategoryChoice((limited,)))
    scorer = Scorer(claim.contacts, terms)
    return scorer.score(result.final.window, _by_index(scorer, result.findings, outcomes)).total


def _ranked(entrants: list[Result], contest: Contest) -> list[Result]:
    """Give each station its place, and return them in the order of the results."""
    set_apart(entrants, contest)
    for group in group_by_table(result for result in entrants if result.is_ranked).values():
        for result, place in places(group, contest, lambda result: result.final.total):
            result.place = place
    codes: list[str | None] = [*(c.code for c in contest.rules.categories), None, CHECKLOG]
    names = ["", *(standing.name for standing in contest.rules.standings)]

    def order(result: Result) -> tuple[object, ...]:
        name, values = result.among or TableId("", ())
        table = codes.index(result.category), names.index(name), values
        return *table, result.place is None, result.place

    return sorted(entrants, key=order)
