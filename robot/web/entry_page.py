"""The entrant's private page: the entry, its files, and the buttons that ask for a change."""

from pathlib import PurePosixPath

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue

from robot.common.enums import Action
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.logs import Log, Problem, read_log
from robot.logs.times import clock_time
from robot.reports.checking_report import repair_lines
from robot.reports.public_tables import places_in_words
from robot.service.desk.entrant_requests import LONGEST_NAMES, name_on_file, take_from_page
from robot.service.desk.entry_page import EntryPage, open_link
from robot.store.records import Entry
from robot.web import RefusalError
from robot.web.guards import count_request
from robot.web.limits.rates import Rate
from robot.web.log_lines import problem_in_form_words, problem_in_words
from robot.web.pages import (
    contest_with_results,
    download,
    in_words,
    page,
    paged,
    redirect_to,
    robot,
    say,
)
from robot.web.typing_form.typed_log import packed_form

routes = Blueprint("entry", __name__, url_prefix="/entry")

_LINES_A_PAGE = 200
# In Cyrillic that is 12 KB on the wire, which fits the limit of a small form.
_LONGEST_PROTEST = 2000


@routes.after_request
def _keep_from_search_engines(response: Response) -> Response:
    response.headers["X-Robots-Tag"] = "noindex, nofollow"
    return response


@routes.get("/<token>")
def show(token: str) -> str:
    return _render(token, _open_page(token))


@routes.get("/<token>/<name>")
def file(token: str, name: str) -> Response:
    """Send the entry's checking report or its diploma."""
    opened = _open_page(token)
    results = opened.results or abort(404)
    stored = {PurePosixPath(path).name: path for path in results.files}.get(name) or abort(404)
    response = download(name, robot.store.results.file(results.judging, stored))
    if name.endswith(".pdf"):
        response.mimetype = "application/pdf"  # So that a phone offers to open it.
    else:
        _note_report_shown(opened)
    return response


@routes.post("/<token>/<action>")
def ask(token: str, action: str) -> ResponseReturnValue:
    """Carry out a request or pass it to the judges, by the same rules as a mailed one."""
    opened, now = _open_page(token), robot.now()
    chosen = next((offered for offered in opened.offered(now) if offered == action), None)
    try:
        if chosen is None or opened.entry is None:
            raise RefusalError(409, "entry-changed")
        value, text = _posted_request(chosen, opened.entry)
        count_request(Rate.ENTRY_REQUESTS)
        try:
            outcome = take_from_page(
                robot.tools, robot.desk, opened.entry, chosen, value=value, text=text, now=now
            )
        except UsageError as error:
            key = "every-operator" if chosen == Action.NAME else "so-already"
            raise RefusalError(409, key) from error
    except RefusalError as refusal:
        return _render(token, opened, action, in_words(refusal)), refusal.status
    if chosen == Action.PROTEST and value:
        lost, number = request.args.get("lost"), request.args.get("page")
        return redirect_to(".show", token=token, lost=lost, page=number, _anchor=f"line-{value}")
    return redirect_to("entry.show", token=token, done=outcome)


def _open_page(token: str) -> EntryPage:
    link = open_link(robot.store, token)
    if link is None:
        raise RefusalError(404, "no-entry-link")
    return EntryPage(robot.tools, robot.desk, link, say)


def _posted_request(action: Action, entry: Entry) -> tuple[str, str]:
    """Return the request's value, and what the entrant wrote besides. Raises RefusalError."""
    value = one_line(request.form.get("value", ""), 2 * LONGEST_NAMES)
    # The page may have been open while another log came, or while a judge chose another.
    if request.form.get("entry", str(entry.letter_id)) != str(entry.letter_id):
        raise RefusalError(409, "entry-changed")
    if action == Action.PROTEST:
        typed = (one_line(line, len(line)) for line in request.form.get("text", "").splitlines())
        text = "\n".join(filter(None, typed))
        if not text:
            raise RefusalError(400, "empty-protest")
        if value and not (value.isascii() and value.isdecimal()):
            raise RefusalError(400, "bad-request")
        return value, text
    if action == Action.CATEGORY:
        if value not in _other_categories(entry):
            raise RefusalError(400, "no-category")
        return value, ""
    if action == Action.NAME:
        if len(value) > LONGEST_NAMES or not any(map(str.isalpha, value)):
            raise RefusalError(400, "no-name", most=LONGEST_NAMES)
        if value == name_on_file(robot.tools, entry):
            raise RefusalError(409, "so-already")
        return value, ""
    return "", ""


def _other_categories(entry: Entry) -> list[str]:
    contest = robot.config.contests.get(entry.contest)
    categories = contest.rules.categories if contest else ()
    return [category.code for category in categories if category.code != entry.category]


def _note_report_shown(opened: EntryPage) -> None:
    if request.method != "HEAD":
        opened.note_report_shown(robot.now())


def _problem_on_the_page(problem: Problem, log: Log, qso_lines: list[int]) -> str:
    """Return a problem's sentence, which names only what the entrant can find on the page."""
    if log.is_typed:
        return problem_in_form_words(problem, qso_lines)
    # The page lists only QSOs, so any other line is quoted.
    others = [n for n in sorted({*problem.lines} - {*qso_lines}) if 0 < n <= len(log.lines)]
    quoted = [f"{say.lines([n])}: {one_line(log.lines[n - 1], 80)}" for n in others[:3]]
    return " ".join([problem_in_words(problem), *(f"({text})" for text in quoted)])


def _render(token: str, opened: EntryPage, refused: str = "", refusal: str = "") -> str:
    """Render the page. The form of the `refused` action is open, with what was typed in it."""
    station, entry, results, now = opened.station, opened.entry, opened.results, robot.now()
    contest = contest_with_results(station.contest)
    edition = contest.editions.get(station.edition) if contest else None
    is_on = station.contest in robot.config.contests
    is_open = bool(is_on and edition and not edition.is_late(now))
    # Once the report is seen, only the judges can replace the log. So the entrant chooses.
    asks_first = is_open and opened.has_unseen_report() and "report" not in request.args
    if not asks_first:
        _note_report_shown(opened)
    details = opened.details(with_report=not asks_first)
    lost = [line for line in details.lines if line.is_lost]
    # Once the logs are checked, it is too late for advice.
    problems = details.log.problems if details.log and (asks_first or not results) else []
    log = read_log(robot.store.emails.log(entry.letter_id)) if entry and details.log else Log()
    qso_lines = [line.contact.line for line in details.lines]
    qso_numbers = {line: n for n, line in enumerate(qso_lines, 1)} if log.is_typed else {}
    repairs = repair_lines(details.log, say) if details.log else []
    if details.log and log.is_typed:
        repairs = [
            _problem_on_the_page(repair, log, qso_lines) for repair in details.log.repair_summary
        ]
    only_lost = "lost" in request.args
    categories, offered = _other_categories(entry) if entry else [], opened.offered(now)
    if not categories:
        offered.pop(Action.CATEGORY, None)
    return page(
        "entry",
        token=token,
        station=station,
        contest=contest,
        edition=edition,
        is_open=is_open,
        asks_first=asks_first,
        shows_report=bool(results and results.checked and not asks_first),
        entry=entry,
        details=details,
        names=details.log.diploma_names if details.log else [],
        repairs=repairs,
        warnings=[
            _problem_on_the_page(p, log, qso_lines) for p in problems if p.severity == "warning"
        ],
        qso_numbers=qso_numbers,
        clock_time=clock_time,
        is_listener=bool(details.log and details.log.terms and details.log.terms.is_listener),
        packed=packed_form(log, details.log, now) if details.log and log.is_typed else "",
        results=results,
        places=places_in_words(results.standing, say) if results else [],
        files=[PurePosixPath(path).name for path in results.files] if results else [],
        lines=paged(lost if only_lost else details.lines, _LINES_A_PAGE),
        lost_count=len(lost),
        only_lost=only_lost,
        offered=offered,
        categories=categories,
        longest={"name": LONGEST_NAMES, "protest": _LONGEST_PROTEST},
        done=request.args.get("done", ""),
        refused=refused,
        refusal=refusal,
        typed=request.form,
    )
