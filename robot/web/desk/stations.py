"""A station's page."""

from flask import Blueprint, abort, request

from robot.reports.checking_report import decision_in_words, repair_lines
from robot.store.records import Station
from robot.web.desk.emails import action_forms
from robot.web.pages import context, page, paged, robot, say

routes = Blueprint("stations", __name__, url_prefix="/desk/stations")

_LINES_A_PAGE = 200
_MOST_EMAILS = 20


@routes.get("/<code>/<edition_id>/<path:callsign>")
def station(code: str, edition_id: str, callsign: str) -> str:
    """Show a station's entry with its QSOs, versions, decisions and emails."""
    own = Station(code, edition_id, callsign)
    store, station_details = robot.store, context.station_details
    versions = station_details.versions(own) or abort(404)
    entry, decisions = store.entries.get(own), station_details.decisions(own)
    record = (store.emails.get(entry.letter_id) if entry else None) or versions[0].record
    checked = station_details.checked_log(entry) if entry else None
    log = station_details.assessment(entry, decisions) if entry else None
    lines = list(station_details.lines(log, checked)) if log else []
    lost = [line for line in lines if line.is_lost]
    only_lost = "lost" in request.args
    shown = paged(lost if only_lost else lines, _LINES_A_PAGE)
    station_details.add_other_sides(own, shown.items)
    history, forms = station_details.history(own), action_forms(record)
    others = paged(station_details.other_emails(own), _MOST_EMAILS, "others")
    emails = [*(version.record for version in versions[:_MOST_EMAILS]), *others.items]
    return page(
        "desk/station",
        station=own,
        contest=robot.config.contests.get(code),
        entry=entry,
        record=record,
        log=log,
        repairs=repair_lines(log, say) if log else [],
        checked=checked,
        decided_since=bool(checked and history and history[0].at >= checked.at),
        files=checked.files if checked else [],
        versions=versions,
        others=others,
        messages={email.id: robot.email_details.message(email).text for email in emails},
        lines=shown,
        counts={"all": len(lines), "lost": len(lost)},
        only_lost=only_lost,
        undoable=[form.action for form in forms if form.needs_reason],
        chosen_line=request.args.get("line", type=int),
        decisions=[(d, decision_in_words(say, d)) for d in decisions.of(callsign)],
        history=history,
        forms=forms,
    )
