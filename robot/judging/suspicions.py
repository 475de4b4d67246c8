"""What deserves a judge's look before the results are final."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import median_low

from robot.contests.rulebook.regions import FOREIGN
from robot.contests.scoring.categories import DOUBTS
from robot.contests.scoring.category_checks import PEOPLE_DOUBTS
from robot.contests.scoring.statuses import Status
from robot.judging import standing_tables
from robot.judging.clubs import alike_clubs
from robot.judging.results import Result, Results
from robot.logs.problems import Code, Problem

_ENOUGH_LINES = 3
_ENOUGH_STATIONS = 5
_ALREADY_WARNED = (
    *DOUBTS,
    *PEOPLE_DOUBTS,
    Code.COULD_BE_JUNIOR,
    Code.OVER_TIME,
    Code.BAND_CHANGES,
    Code.BAND_STAY,
    Code.UNKNOWN_COUNTRY,
    Code.UNKNOWN_VALUE,
)
_OTHER_LOGS_FAULT = {
    Status.NOT_IN_LOG,
    Status.THEIR_ERROR,
    Status.TIME_MISMATCH,
    Status.BAND_MISMATCH,
    Status.BUSTED_EXCHANGE,
}


@dataclass(frozen=True)
class Suspicion:
    """Something about one log that a judge should look at."""

    code: str
    callsign: str
    values: dict[str, object]
    offers: dict[str, str] = field(default_factory=dict)
    """The decisions that would settle it, each with a value to suggest."""


def find_suspicions(results: Results) -> list[Suspicion]:
    """Return all that deserves a look, but for the conditions for a place."""
    found = [*_costly_logs(results), *_alike_clubs(results), *_left_out_of_standings(results)]
    by_district = {
        c for a in results.contest.rules.awards if a.within == "district" for c in a.categories
    }
    for result in results.entrants:
        found += _steady_clock_error(result)
        found += _many_uniques(result, results.appearances)
        if result.category in by_district and not result.district:
            found.append(Suspicion("district-unknown", result.callsign, {}))
        found += [
            Suspicion(f"{problem.code}/{problem.cause}", result.callsign, dict(problem.values))
            for problem in standing_tables.overlay_problems(result)
        ]
        found += [
            Suspicion(problem.code, result.callsign, dict(problem.values))
            for problem in result.claimed.problems
            if problem.code in _ALREADY_WARNED
            and problem.severity == "warning"
            and not _is_of_a_region(problem, result)
        ]
    return found + [doubt for doubt in _unknown_regions(results) if doubt not in found]


def _is_of_a_region(problem: Problem, result: Result) -> bool:
    """Return True for the warning of callsigns that do not show their region."""
    is_region = (problem.code, problem.values.get("name")) == (Code.UNKNOWN_VALUE, "region")
    return is_region and not result.claimed.contest.traits.needs_exchange("region")


def _unknown_regions(results: Results) -> Iterator[Suspicion]:
    """Yield, once each, the stations that would be a multiplier if their region were known."""
    worked_by: dict[str, str] = {}
    for result in results.entrants:
        lines = {n for p in result.claimed.problems if _is_of_a_region(p, result) for n in p.lines}
        for contact, status, points in result.lines() if lines else ():
            if contact.line in lines and (status == Status.OK or points > 0):
                worked_by.setdefault(contact.call, result.callsign)
    entered = {result.callsign for result in results.entrants}
    for call, partner in worked_by.items():
        if call in entered:
            yield Suspicion("region-unknown", call, {}, {"region": ""})
        else:
            yield Suspicion("region-unknown/no-log", partner, {"call": call})


def _alike_clubs(results: Results) -> Iterator[Suspicion]:
    """Yield each club whose name may be a misspelling of a larger club's."""
    contest = results.contest
    used = [name for s in contest.rules.standings for name in (s.team, *s.per)]
    if "club" not in used or not standing_tables.is_of_the_entry(contest, "club"):
        return
    sizes = Counter(result.club for result in results.entrants if result.club)
    a_member = {result.club: result.callsign for result in results.entrants}
    for club, other in alike_clubs(name for name, _ in sizes.most_common()):
        values: dict[str, object] = {"club": club, "other": other}
        yield Suspicion("alike-clubs", a_member[club], values, {"join": other})


def _left_out_of_standings(results: Results) -> Iterator[Suspicion]:
    """Yield each station that a standing lacks only for its region or district."""
    contest, found = results.contest, dict[tuple[str, str], Suspicion]()
    ranked = [result for result in results.entrants if result.is_ranked]

    for standing in contest.rules.standings:
        for name in filter(None, (standing.team, *standing.per)):
            kind = "region" if standing_tables.is_a_region(contest, name) else name
            if kind not in ("region", "district"):
                continue
            for result in standing_tables.stations_in(standing, ranked):
                if result.district != FOREIGN and not standing_tables.group_value(result, name):
                    code = f"{kind}-unknown"
                    found[code, result.callsign] = Suspicion(code, result.callsign, {}, {kind: ""})
    yield from found.values()


def _steady_clock_error(result: Result) -> Iterator[Suspicion]:
    """Yield a suspicion if many of a log's times are wrong by the same number of minutes."""
    offsets = [
        finding.evidence.minute - minute
        for line, minute in zip(result.worksheet.lines, result.worksheet.minutes, strict=True)
        if (finding := result.findings.get(line))
        and finding.status == Status.TIME_MISMATCH
        and finding.evidence
    ]
    if len(offsets) >= _ENOUGH_LINES:
        usual = median_low(offsets)
        steady = sum(abs(offset - usual) <= 1 for offset in offsets)
        # Those who worked the wrong clock have such lines too, but few beside their good ones.
        if steady >= max(_ENOUGH_LINES, result.confirmed / 2, len(offsets) * 0.7):
            yield Suspicion("clock", result.callsign, {"minutes": f"{usual:+}", "count": steady})


def _many_uniques(result: Result, appearances: Counter[str]) -> Iterator[Suspicion]:
    """Yield a suspicion if a log has many callsigns that no other log has."""
    uniques = {
        line.call
        for line, status, _ in result.unconfirmed_lines()
        if status == Status.NO_LOG and appearances[line.call] == 1
    }
    if len(uniques) >= max(_ENOUGH_STATIONS, result.qsos / 5):
        examples = ", ".join(sorted(uniques)[:10])
        yield Suspicion("uniques", result.callsign, {"count": len(uniques), "calls": examples})


def _costly_logs(results: Results) -> Iterator[Suspicion]:
    """Yield each log that costs many other stations their QSOs."""
    victims: defaultdict[str, list[str]] = defaultdict(list)
    for result in results.entrants:
        for finding in result.findings.values():
            if finding.status in _OTHER_LOGS_FAULT:
                victims[finding.station].append(result.callsign)
    for result in results.entrants:
        lost = victims[result.callsign]
        if len(set(lost)) >= _ENOUGH_STATIONS and len(lost) * 3 >= result.confirmed:
            yield Suspicion("costly", result.callsign, {"count": len(lost), "logs": len(set(lost))})
