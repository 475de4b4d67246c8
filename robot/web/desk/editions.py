"""One edition, from the logs received to the diplomas mailed."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

from flask import Blueprint, Response, abort, flash, g, request
from flask.typing import ResponseReturnValue

from robot.common.enums import Action
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.contests import Contest, Edition
from robot.service.desk.jobs import WRITING, Job
from robot.service.results import public_results
from robot.service.results.decisions import stored_basis
from robot.service.results.documents import is_exported
from robot.service.results.export import MANIFEST
from robot.service.results.missing_logs import missing_logs
from robot.service.results.preliminary_or_final import (
    StageRequest,
    announced_protests,
    choose_stage,
)
from robot.store.records import Station
from robot.store.results import ERASED, Doubt, FilePart, StoredJudging
from robot.web.desk.emails import ActionForm, action_form
from robot.web.pages import (
    context,
    page,
    paged,
    redirect_to,
    robot,
    say,
    served_contest,
    served_edition,
)
from robot.web.public_pages import by_category, editions_with_results, table_rows

routes = Blueprint("editions", __name__, url_prefix="/desk")

_EDITION = "/editions/<code>/<edition_id>"
_ROWS_A_PAGE = 200
_MOST_LISTED = 30
_MOST_DAYS = 45
_SECONDS_FOR_STANDINGS = 2
_ARCHIVE = "all.zip"


@routes.get(_EDITION)
def edition(code: str, edition_id: str) -> str:
    """Show an edition's page, from which it is judged, published and mailed."""
    contest, held = served_edition(code, edition_id)
    code, stored = contest.code, robot.store.results
    judging, public = stored.latest(code, edition_id), stored.published(code, edition_id)
    by_day = robot.store.overview.entries_by_day(code, edition_id)
    standings = stored.standings(judging) if judging else []
    rows = standings if judging else robot.store.overview.entries(code, edition_id)
    doubts = paged(judging.doubts if judging else [], _MOST_LISTED, "doubts")
    return page(
        "desk/edition",
        contest=contest,
        edition=held,
        today=robot.now().date(),
        is_closed=held.is_late(robot.now()),
        count=sum(by_day.values()),
        days=_columns_by_day(by_day, held),
        unresolved=robot.todo.before_judging(code, held),
        protests_until=_open_protests(code, edition_id, public),
        summary=judging,
        is_current=judging is not None and _is_up_to_date(judging),
        is_published=_have_same_results(judging, public),
        is_mailed=_have_same_results(judging, stored.last_mailed(code, edition_id)),
        has_reports=judging is not None and bool(stored.file_names(judging, MANIFEST)),
        has_public_results=edition_id in editions_with_results(contest),
        deadline_warning=robot.results_mailing.deadline_warning(code, edition_id),
        erased=ERASED,
        doubts=doubts,
        doubt_forms=[_doubt_forms(code, edition_id, doubt) for doubt in doubts.items],
        table_rows=table_rows(standings),
        mailed=robot.store.overview.mail_states("results", code, edition_id),
        files=_documents(judging) if judging else {},
        rows=paged(by_category(contest, rows), _ROWS_A_PAGE),  # type: ignore[type-var]
        most_listed=_MOST_LISTED,
    )


@routes.get(f"{_EDITION}/missing")
def missing(code: str, edition_id: str) -> str:
    """Show the stations that were worked but sent no log."""
    contest, held = served_edition(code, edition_id)
    rows = paged(missing_logs(robot.store, contest, edition_id), _ROWS_A_PAGE)
    return page("desk/missing", contest=contest, edition=held, rows=rows)


@routes.post(f"{_EDITION}/judge")
def judge(code: str, edition_id: str) -> ResponseReturnValue:
    """Start judging the edition, as preliminary or final results."""
    contest, held = served_edition(code, edition_id)
    final = request.form.get("stage") == "final"
    try:
        until = None if final else _read_day(request.form.get("protests-until", ""))
        stage = StageRequest(preliminary=not final, protests_until=until, final=final)
        choose_stage(stage, held, robot.now(), say)
        context.jobs.start(Job("judge", contest.code, edition_id, g.judge, robot.now(), stage))
    except UsageError as refusal:
        return _back_to_edition(contest, edition_id, str(refusal), "bad")
    context.jobs.wait_for_standings(_SECONDS_FOR_STANDINGS)
    return redirect_to(".job")


@routes.post(f"{_EDITION}/publish")
def publish(code: str, edition_id: str) -> ResponseReturnValue:
    """Publish the judging that the judge was looking at."""
    contest, _ = served_edition(code, edition_id)
    try:
        public_results.publish(
            robot.store,
            _judging_seen(contest, edition_id),
            contest,
            site_dir=robot.config.site_dir,
            renderer=robot.renderer(),
            now=robot.now(),
        )
    except UsageError as refusal:
        return _back_to_edition(contest, edition_id, str(refusal), "bad")
    return _back_to_edition(contest, edition_id, say("web-edition.published"), "good")


@routes.post(f"{_EDITION}/mail")
def mail(code: str, edition_id: str) -> ResponseReturnValue:
    """Ask once, with the number of emails, and then begin to mail them."""
    contest, _ = served_edition(code, edition_id)
    try:
        judging, mailing = _judging_seen(contest, edition_id), robot.results_mailing
        # An organizer's older template confirms with `before-deadline` alone.
        if not (request.form.get("confirmed") or request.form.get("before-deadline")):
            emails = mailing.mail(judging, dry_run=True)
            return page(
                "desk/mail",
                contest=contest,
                judging=judging,
                warning=mailing.deadline_warning(contest.code, edition_id),
                count=sum(not email.skipped for email in emails),
                had_them=sum(bool(email.skipped and email.recipient) for email in emails),
                no_address=sum(not email.recipient for email in emails),
            )
        job = Job("mail", contest.code, edition_id, g.judge, robot.now(), judging_id=judging.id)
        context.jobs.start(job)
    except UsageError as refusal:
        return _back_to_edition(contest, edition_id, str(refusal), "bad")
    return redirect_to(".job")


@routes.get(f"{_EDITION}/files/<path:name>")
def file(code: str, edition_id: str, name: str) -> Response:
    """Send a file of the last judging, or all of them as `all.zip`, without holding it whole."""
    code, stored = served_contest(code).code, robot.store.results
    judging = stored.latest(code, edition_id) or abort(404)
    names = list(filter(is_exported, stored.file_names(judging)))
    if name == _ARCHIVE:
        content = _zipped(stored.file_parts(judging, names))
    elif name in names:
        content = (data for _, data in stored.file_parts(judging, [name]))
    else:
        abort(404)
    response = Response(content, mimetype="application/octet-stream")
    saved_as = f"{code}-{edition_id}-{Path(name).name}"
    response.headers.set("Content-Disposition", "attachment", filename=saved_as)
    response.headers["Cache-Control"] = "no-store"
    return response


@routes.get("/job")
def job() -> ResponseReturnValue:
    """Show the running job. The page reloads itself until it ends, which needs no script."""
    latest = context.jobs.latest
    if latest is None:
        return redirect_to("home.desk")
    work, progress = latest
    if not progress.outcome:
        contest, stored = robot.config.contests.get(work.contest), robot.store.results
        judging = progress.step == WRITING and stored.being_saved(work.contest, work.edition)
        rows = by_category(contest, stored.standings(judging)) if contest and judging else []
        rows_shown = paged(rows, _ROWS_A_PAGE)
        shown = page("desk/job", job=work, progress=progress, contest=contest, rows=rows_shown)
        # Reloading a long table every second would not let a judge read it.
        return shown, {"Refresh": "3" if len(rows) > _MOST_LISTED else "1"}
    # The frame of the next page tells how the job ended.
    if work.kind == "rules":
        return redirect_to("editor.show", code=work.contest)
    anchor = "tell" if work.kind == "mail" else None
    return redirect_to(".edition", code=work.contest, edition_id=work.edition, _anchor=anchor)


def _is_up_to_date(judging: StoredJudging) -> bool:
    return judging.basis == stored_basis(robot.store, judging.contest, judging.edition)


def _have_same_results(one: StoredJudging | None, other: StoredJudging | None) -> bool:
    return one is not None and other is not None and one.digest == other.digest


def _open_protests(code: str, edition_id: str, public: StoredJudging | None) -> date | None:
    """Return the last day for protests, if one was announced and has not passed."""
    day = announced_protests(robot.store.state, code, edition_id)
    if day is None and public:  # A final judging forgets the day, but the public was promised it.
        day = public.protests_until
    return day if day and day >= robot.now().date() else None


@dataclass(frozen=True)
class _DayColumn:
    day: date
    count: int
    is_late: bool


def _columns_by_day(counts: Mapping[date, int], edition: Edition) -> list[_DayColumn]:
    """Return the chart's columns, one a day. Logs from outside its days go to the two ends."""
    first = edition.starts_at.date()
    last = min(max([edition.deadline, *counts]), first + timedelta(days=_MOST_DAYS - 1))
    totals = {first + timedelta(days=n): 0 for n in range((last - first).days + 1)}
    for day, count in counts.items():
        totals[min(max(day, first), last)] += count
    return [_DayColumn(day, count, day > edition.deadline) for day, count in totals.items()]


def _doubt_forms(code: str, edition_id: str, doubt: Doubt) -> list[tuple[ActionForm, str]]:
    """Return the forms that would settle a doubt, each with the value to fill in."""
    store = robot.store
    offers = {"clock": doubt.clock_minutes} if doubt.clock_minutes else doubt.offers
    entry = store.entries.get(Station(code, edition_id, doubt.entered_as))
    record = store.emails.get(entry.letter_id) if entry else None
    if record is None:
        return []
    return [(action_form(Action(kind), record), value) for kind, value in offers.items()]


def _read_day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError as error:
        raise UsageError(say("web-years.bad-date")) from error


def _judging_seen(contest: Contest, edition_id: str) -> StoredJudging:
    """Return the judging that the form was drawn for. Raises UsageError if it is out of date."""
    judging = robot.store.results.latest(contest.code, edition_id)
    if judging and judging.has_erasures:
        raise UsageError(say("erased-results.judged-before"))
    if judging is None or not _is_up_to_date(judging):
        raise UsageError(say("web-edition.judge-first"))
    if request.form.get("judged-at") != judging.at.isoformat():
        raise UsageError(say("web-edition.judged-since"))
    return judging


def _documents(judging: StoredJudging) -> dict[str, list[str]]:
    """Return the files about the whole edition: the formats of each document, by its name."""
    found = {"all": [_ARCHIVE]}
    for name in sorted(robot.store.results.file_names(judging)):
        if "/" not in name and name != MANIFEST:
            found.setdefault(Path(name).stem, []).append(name)
    return found


class _Pipe(io.BytesIO):
    """Collects what ZipFile writes until it is taken. With no `tell`, ZipFile never seeks back."""

    def tell(self) -> int:
        raise io.UnsupportedOperation

    def take(self) -> bytes:
        """Return the bytes written since the last call, and forget them."""
        data = self.getvalue()
        self.truncate(self.seek(0))
        return data


def _zipped(files: Iterator[FilePart]) -> Iterator[bytes]:
    """Yield a ZIP archive of these files, piece by piece."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, file_parts in groupby(files, key=lambda part: part[0]):
            with archive.open(name, "w") as member:
                for _, data in file_parts:
                    member.write(data)
                    yield pipe.take()
    yield pipe.take()


def _back_to_edition(
    contest: Contest, edition_id: str, note: str, tone: str
) -> ResponseReturnValue:
    """Go back to the edition's page, and show the note there."""
    flash(one_line(note, 600), tone)
    anchor = "tell" if tone == "good" else None
    return redirect_to(".edition", code=contest.code, edition_id=edition_id, _anchor=anchor)
