"""The routes for programs. They use no cookie."""

import msgspec
from flask import Blueprint, Response, abort, request

from robot.common.errors import PassingError
from robot.common.text import one_line
from robot.contests import Contest
from robot.intake import policy
from robot.intake.submission import Submission, submission_from_file
from robot.reports.check_json import check_as_json
from robot.reports.public_tables import PublicTable, public_tables
from robot.reports.texts import LANGUAGES
from robot.service.results.public_results import season_table
from robot.store.results import StationResult
from robot.web import RefusalError, posted_log
from robot.web.pages import contest_with_results, language, robot, say, served_contest

routes = Blueprint("api", __name__)

_RESULT_KEYS = (
    *("callsign", "category", "place", "score"),
    *("claimed", "qsos", "confirmed", "disqualified"),
)


@routes.post("/api/check")
def check() -> Response:
    """Answer with the posted log's check, and store nothing."""
    name, data, contest = _asked()
    submission = submission_from_file(name, data, contest)
    return as_json(
        check_as_json(name, policy.review(submission), say), _http_status(submission, 200)
    )


@routes.post("/api/submit")
def submit() -> Response:
    """Store the posted log until its mailed link confirms it, and answer with its check."""
    name, data, contest = _asked()
    submission = robot.uploads.read(name, data, contest)
    review = policy.review(submission)
    answer = check_as_json(name, review, say)
    if not submission.contents.too_large:
        asked = request.args.get("language", "")
        reply_language = asked if asked in LANGUAGES else review.language
        record = posted_log.submit(name, data, contest, reply_language)
        answer |= {"state": record.state, "received": record.received_at}
    return as_json(answer, _http_status(submission, 202))


@routes.get("/api/results/<code>/<edition>")
def results(code: str, edition: str) -> Response:
    """Answer with an edition's published results, or with 404 until there are any."""
    stored = robot.store.results
    contest = contest_with_results(code) or abort(404)
    judging = stored.published(contest.code, edition) or abort(404)
    standings = stored.standings(judging)
    answer = {
        "contest": judging.contest,
        "edition": judging.edition,
        "year": judging.year,
        "stage": "preliminary" if judging.preliminary else "final",
        "protests_until": judging.protests_until,
        "published": judging.published_at,
        "results": list(map(_result_as_json, standings)),
        "standings": list(map(_table_as_json, public_tables(standings, language()))),
    }
    return as_json(answer, 200)


def _result_as_json(result: StationResult) -> dict[str, object]:
    """Return a station's row of the results API."""
    row = {key: getattr(result, key) for key in _RESULT_KEYS}
    row["awards"] = result.awards[language()]
    if result.among:
        row["among"] = result.among
    if result.not_qualified:
        row["not_qualified"] = True
    return row


def _table_as_json(table: PublicTable) -> dict[str, object]:
    """Return a table of teams or of an overlay for the results API."""
    rows = []
    for row in table.rows:
        members = [callsign for callsign, _ in row.members]
        team = {"team": row.team, "name": row.name, "members": members}
        who = team if table.of_teams else {"callsign": row.name}
        rows.append({"place": row.place, **who, "score": row.score})
    return {"standing": table.id, "title": table.title, "rows": rows}


@routes.get("/api/season/<code>/<int:first_year>")
def season(code: str, first_year: int) -> Response:
    """Answer with the table of the season that begins in this year, or with 404."""
    contest = served_contest(code)
    table = season_table(robot.store, contest, first_year) or abort(404)
    answer = {
        "contest": contest.code,
        "year": table.year,
        "best": table.season.best,
        "stage": "preliminary" if table.preliminary else "final",
        "editions": table.editions,
        "results": [row.as_json() for row in table.rows],
    }
    return as_json(answer, 200)


@routes.get("/healthz")
def health() -> Response:
    """Answer 200 or 503. A stranger is told no more than yes or no."""
    try:
        healthy = robot.watchdog.check().healthy
    except PassingError:
        healthy = False
    return as_json({"healthy": healthy}, 200 if healthy else 503)


def _asked() -> tuple[str, bytes, Contest]:
    """Return the posted file's name and bytes and its contest, or refuse the request."""
    code, contests = request.form.get("contest", "").strip(), robot.config.contests
    if code.upper() not in contests:
        raise RefusalError(400, "no-contest", code=one_line(code, 40), choices=", ".join(contests))
    contest = posted_log.contest_for_one_check(code)
    file = posted_log.uploaded_file(contest)
    if file is None:
        raise RefusalError(400, "no-file")
    return *file, contest


def _http_status(submission: Submission, usual: int) -> int:
    return 413 if submission.contents.too_large else usual


def as_json(value: object, status: int) -> Response:
    return Response(msgspec.json.encode(value), status, mimetype="application/json")
