"""Decisions about a station's result. Judging reads them from the action history."""

from robot.common.errors import UsageError
from robot.contests.rulebook.regions import DISTRICTS
from robot.judging import Decision, Decisions, judge
from robot.judging.clubs import club_key
from robot.logs.callsigns import as_station
from robot.service.desk.action_request import ActionRequest
from robot.service.results.decisions import (
    KINDS,
    changes_standings,
    find_entry,
    mistake_in,
    overlay_words,
    read_stored_decisions,
)
from robot.service.results.entrants import Entrant
from robot.service.results.log_sources import read_entry


def district_choices(request: ActionRequest) -> list[str]:
    return list(DISTRICTS)


def is_used_by_the_rules(request: ActionRequest) -> UsageError | None:
    """Refuse a decision on clubs, regions or the like in a contest that has none."""
    contest = request.tools.contests.get(request.station.contest)
    if request.undo or contest is None or changes_standings(KINDS[request.action], contest):
        return None
    return request.refusal("not-in-rules")


def read_decision(request: ActionRequest) -> str:
    """Return the decision's value. Refuse one that changes nothing or cannot be carried out."""
    station, value = request.station, " ".join(request.value.split())
    kind = KINDS[request.action]
    decision = Decision(
        kind=kind,
        callsign=station.callsign,
        undo=request.undo,
        why=request.why,
        value=as_station(value) if kind == "callsign" else value,
    )
    contest = request.tools.contests.get(station.contest)
    if mistake_in(decision, contest):
        overlays = ", ".join(overlay_words(contest)) if contest else ""
        raise request.refusal(f"value-{kind}", districts=", ".join(DISTRICTS), overlays=overlays)
    before = read_stored_decisions(request.tools.store, station.contest, station.edition)
    standing = next((d for d in before.in_force if d.topic == decision.topic), None)
    if decision.undo:
        if standing is None:
            raise request.refusal("nothing-to-undo")
    elif standing and standing.value == decision.value:
        raise request.refusal("decided-already")
    elif station.contest in request.tools.contests:
        _try_out(request, decision, Decisions([*before.in_force, decision]))
    return decision.value


def _try_out(request: ActionRequest, decision: Decision, decisions: Decisions) -> None:
    """Raise UsageError if the decision cannot be applied to the station's log."""
    store, station, entry = request.tools.store, request.station, request.entry
    if decision.kind == "callsign" and find_entry(store, station._replace(callsign=decision.value)):
        raise request.refusal("callsign-taken", callsign=decision.value)
    if entry is None or decision.kind not in ("restore", "correct", "name", "join"):
        return
    log = store.emails.log(entry.letter_id)
    entrant = read_entry(entry, log, request.contest, decisions, request.tools.say)
    if decision in entrant.failed:
        raise UsageError(entrant.failed[decision])
    club = decisions.value(station.callsign, "club") or entrant.assessment.club
    if decision.kind == "join" and not club_key(club):
        raise request.refusal("no-club", callsign=station.callsign)
    if decision.kind == "restore":
        _try_restoring(request, entrant, int(decision.value), decisions)


def _try_restoring(
    request: ActionRequest, entrant: Entrant, line: int, decisions: Decisions
) -> None:
    """Raise UsageError if the log has no such line, or the line is too unreadable to restore."""
    log = entrant.assessment
    if log.edition is None:
        return
    (result,) = judge([log], log.contest, log.edition, decisions.as_judged()).entrants
    for contact, _, points in result.lines():
        if contact.line == line:
            if contact.flaw or not (points or contact.received.values):
                raise request.refusal("unreadable-line", line=line, callsign=log.callsign)
            return
    raise request.refusal("no-line", line=line)
