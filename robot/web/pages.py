"""What all routes share: the robot, the language, rendering a page, paging and downloads."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast
from urllib.parse import quote, urlencode

from flask import (
    Response,
    abort,
    current_app,
    g,
    get_flashed_messages,
    redirect,
    request,
    send_file,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue
from werkzeug.local import LocalProxy

from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.contests import Contest, Edition
from robot.reports.texts import LANGUAGES, Texts
from robot.service.context import Robot
from robot.service.desk.jobs import Jobs
from robot.service.desk.station_details import StationDetails
from robot.service.maintenance.contest_settings import contest_of
from robot.web import RefusalError
from robot.web.limits.double_clicks import PostedForms, new_form_token
from robot.web.limits.rates import RateLimits

T = TypeVar("T")


class WebContext:
    """The parts that only the web needs, put together as `service/context.py` does the rest."""

    def __init__(self, robot: Robot) -> None:
        self.robot = robot
        self.limits = RateLimits()
        self.posted_forms = PostedForms(robot.now)
        self.sign_in = robot.sign_in
        self.station_details = StationDetails(robot.store, robot.config.contests, robot.say)
        process = ["-m", "robot.web.desk.job_process", str(robot.config.path.absolute())]
        self.jobs = Jobs(process, robot.say, robot.sender.wanted.set)


def _texts() -> Texts:
    if "texts" not in g:
        g.texts = robot.renderer(language()).texts
    return cast(Texts, g.texts)


# Like Flask's `request`, these stand for the objects of the request that is being answered.
context = cast(WebContext, LocalProxy(lambda: current_app.extensions["parts"]))
robot = cast(Robot, LocalProxy(lambda: current_app.extensions["parts"].robot))
say = cast(Texts, LocalProxy(_texts))
"""The sentences in this request's language."""


def language() -> str:
    """Return this request's language: the visitor's, or at the desk the organizers'."""
    usual = robot.settings.language
    if request.path.startswith(("/desk", "/sign-in")):
        return usual
    asked = request.args.get("language", "")
    if request.path.startswith("/api/"):
        return asked if asked in LANGUAGES else usual
    if asked in LANGUAGES:
        session.permanent, session["language"] = True, asked
    preferred = request.accept_languages.best_match([usual, *LANGUAGES], usual)
    return str(session.get("language") or preferred)


def in_words(refusal: RefusalError) -> str:
    """Return the sentence that explains a refusal."""
    return say(f"web-refusal.{refusal.key}", address=robot.settings.address, **refusal.values)


def page(name: str, /, **variables: object) -> str:
    """Render `templates/web/NAME.html.j2`, or the organizers' own."""
    judge = g.get("judge")
    frame = {
        "url": url_for,
        "here": _here,
        "served_codes": robot.config.contests.keys(),
        "csrf_token": new_form_token,
        "notes": _notes(judge) if judge else [],
        "address": robot.settings.address,
        "zone": robot.config.zone,
        "now": robot.now(),
        "query": searched_callsign(),
        "back": quote(request.script_root + request.path),
        "judge": judge,
        "running": context.jobs.running if judge else None,
    }
    return robot.renderer(say.language).render(f"web/{name}.html.j2", **frame | variables)


def _notes(judge: str) -> list[object]:
    """Return what the judge has not been told yet, each as a tone and a sentence."""
    notes: list[object] = [*get_flashed_messages(with_categories=True)]
    for job, ending in context.jobs.take_endings(judge):
        title = f"{say(f'web-job.title-{job.kind}')}, {job.contest} {job.edition}"
        notes.append(("bad" if ending.failed else "good", f"{title}. {ending.outcome}"))
    return notes


def _here(**changes: object) -> str:
    """Return a link to this page with some of its query changed. None takes a key out."""
    query = request.args.to_dict() | changes
    return f"?{urlencode({name: value for name, value in query.items() if value is not None})}"


def searched_callsign() -> str:
    """Return what was typed into the page's box for finding a callsign."""
    return request.args.get("callsign", "").strip()[:40]


def redirect_to(endpoint: str, /, **values: Any) -> ResponseReturnValue:
    """Return the answer that sends the browser on to that page."""
    return redirect(url_for(endpoint, **values), 303)


def served_contest(code: str) -> Contest:
    """Return the contest with that code, or answer 404 if the robot does not serve it."""
    return robot.config.contests.get(code.upper()) or abort(404)


def served_edition(code: str, edition_id: str) -> tuple[Contest, Edition]:
    """Return a served contest and its edition with that id, or answer 404."""
    contest = served_contest(code)
    return contest, contest.editions.get(edition_id) or abort(404)


def shown_edition(contest: Contest) -> Edition:
    """Return the edition that is taking logs or is to come, or else the last."""
    now = robot.now()
    return contest.editions.upcoming(now) or contest.editions.around(now.year)[-1]


def contest_with_results(code: str) -> Contest | None:
    """Return a contest that is served, or one that is switched off and has published results."""
    code, config, store = code.upper(), robot.config, robot.store
    if code in config.contests or not store.results.published_editions(code):
        return config.contests.get(code)
    try:
        return contest_of(config, store.contests.latest(code))
    except UsageError:  # Its rules file is gone, or no longer loads.
        return None


@dataclass(frozen=True)
class Paged(Generic[T]):
    items: Sequence[T]
    total: int
    number: int
    last: int


def paged(items: Sequence[T], size: int, key: str = "page") -> Paged[T]:
    """Return the page of `items` whose number the query gives under `key`."""
    last = max(1, math.ceil(len(items) / size))
    number = min(max(request.args.get(key, 1, type=int), 1), last)
    return Paged(items[(number - 1) * size : number * size], len(items), number, last)


def download(name: str, data: bytes) -> Response:
    """Return a file that a browser saves and never shows, whatever is in it."""
    name = re.sub(r'[\\/:"]', "_", one_line(name, 150)).strip(". ") or "file"
    response = send_file(io.BytesIO(data), "application/octet-stream", True, name)
    response.headers["Cache-Control"] = "no-store"
    return response
