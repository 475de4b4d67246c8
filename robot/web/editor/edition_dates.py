"""The short form that adds or changes one edition's dates. It saves as the editor does."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import msgspec
from flask import Blueprint, g, request
from flask.typing import ResponseReturnValue

from robot.common.errors import UsageError
from robot.common.toml_editing import with_values
from robot.contests import Contest, Edition
from robot.contests.rulebook.schema import PublishedEdition
from robot.service.desk.jobs import Job
from robot.web.editor.draft import ContestDraft, saved_draft
from robot.web.editor.rules_values import read_minute, read_stations
from robot.web.editor.saving import save_draft, without_failed_examples
from robot.web.pages import page, redirect_to, robot, say, served_contest

routes = Blueprint("years", __name__, url_prefix="/desk/years")

_MINUTE = timedelta(minutes=1)
_LONGEST = timedelta(days=31)
_MOST_LISTED = 30


@routes.get("")
def choose() -> ResponseReturnValue:
    return redirect_to("editor.contests")


@routes.get("/<code>")
def form(code: str) -> str:
    """Show the form for an edition's dates."""
    contest = served_contest(code)
    edition = contest.editions.get(request.args.get("edition_id") or request.args.get("year", ""))
    return _dates_page(contest, _as_form_values(edition) if edition else {})


@routes.post("/<code>")
def add(code: str) -> ResponseReturnValue:
    """Save the posted dates in the contest's rules, and score that edition again."""
    contest = served_contest(code)
    try:
        edition = _posted_edition(contest)
        job = Job("rescore", contest.code, edition.id_in(contest.rules), g.judge, robot.now())
        save_draft(_draft_with(contest, edition), "", job)
    except UsageError as refusal:
        return _dates_page(contest, request.form.to_dict(), str(refusal)), 400
    return redirect_to("editions.job")


def _dates_page(contest: Contest, values: dict[str, str], refusal: str = "") -> str:
    """Return the page with the editions and the form, filled with `values`."""
    return page(
        "desk/year",
        contest=contest,
        editions=_listed_editions(contest),
        asks_special=_has_special_stations(contest),
        values=values,
        refusal=refusal,
    )


def _listed_editions(contest: Contest) -> list[Edition]:
    """Return the editions to offer, the latest first; of a long series, those nearest to now."""
    now = robot.now()
    nearest = sorted(contest.editions.around(now.year), key=lambda e: abs(e.starts_at - now))
    return sorted(nearest[:_MOST_LISTED], key=lambda edition: -edition.start)


def _has_special_stations(contest: Contest) -> bool:
    return any(edition.special_stations for edition in contest.rules.editions)


def _as_form_values(edition: Edition) -> dict[str, str]:
    """Return an edition as the texts of the form's boxes."""
    return {
        "start": f"{edition.starts_at:%Y-%m-%dT%H:%M}",
        "last": f"{edition.ends_at - _MINUTE:%Y-%m-%dT%H:%M}",
        "deadline": str(edition.deadline),
        "special": "\n".join(f"{call} {n}" for call, n in edition.special_stations.items()),
    }


def _posted_edition(contest: Contest) -> PublishedEdition:
    """Return the edition that the form describes. Raise UsageError if its dates are wrong."""
    form = request.form
    try:
        start, last = (read_minute(form.get(name, "")) for name in ("start", "last"))
        deadline, end = date.fromisoformat(form.get("deadline", "")), last + _MINUTE
    except (ValueError, OverflowError) as error:
        raise UsageError(say("web-years.bad-date")) from error
    special = (
        _read_special_stations(form.get("special", "")) if _has_special_stations(contest) else None
    )
    if not 1900 <= start.year <= 2999:
        raise UsageError(say("web-years.bad-year"))
    if not timedelta() < end - start <= _LONGEST:
        raise UsageError(say("web-years.bad-end"))
    if deadline < last.date():
        raise UsageError(say("web-years.bad-deadline"))
    return PublishedEdition(start=start, end=end, deadline=deadline, special_stations=special)


def _read_special_stations(text: str) -> dict[str, int]:
    try:
        return read_stations(text)
    except ValueError as line:
        raise UsageError(say("web-years.bad-special", line=str(line)[:60])) from line


def _draft_with(contest: Contest, edition: PublishedEdition) -> ContestDraft:
    """Return the contest with the edition added, or in place of its own. Raises UsageError."""
    draft, rules = saved_draft(contest.code), contest.rules
    table = draft.table or {}
    values = msgspec.to_builtins(edition, builtin_types=(date, datetime))
    ids = (known.id_in(rules) for known in rules.editions)
    rows = dict(zip(ids, table.get("editions", []), strict=True))
    rows[edition.id_in(rules)] = {key: value for key, value in values.items() if value is not None}
    draft = replace(draft, text=with_values(draft.text, table | {"editions": list(rows.values())}))
    if draft.mistake:
        raise UsageError(": ".join(draft.mistake))
    return without_failed_examples(draft)
