"""The Flask application: its settings, its routes, its static files and its answers to failure."""

import logging
import secrets
from urllib.parse import urlsplit

from flask import Blueprint, Flask, Response, abort, make_response, request, send_file
from werkzeug.exceptions import HTTPException

from robot.common.errors import PassingError
from robot.common.files import shipped_folder
from robot.service.config import Web
from robot.service.context import Robot
from robot.service.desk.sign_in import SESSION_LIFE
from robot.store import Store
from robot.web import (
    RefusalError,
    api,
    editor,
    entry_page,
    guards,
    public_pages,
    typing_form,
    uploads,
)
from robot.web.desk import editions, emails, home, paper, sign_in, stations
from robot.web.editor import edition_dates, saving
from robot.web.limits import double_clicks
from robot.web.limits.form_data import BoundedRequest
from robot.web.limits.rates import LOG_MEGABYTES
from robot.web.pages import WebContext, in_words, page, robot

logger = logging.getLogger(__name__)

_ROUTES = (
    *(api, entry_page, public_pages, typing_form, uploads),
    *(editions, emails, home, paper, sign_in, stations),
    *(editor, edition_dates, saving),
)
_KEYS = {404: "not-found", 413: "too-large"}
_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml", "png": "image/png"}

_assets = Blueprint("assets", __name__)


def create_app(robot: Robot, web: Web) -> Flask:
    """Return the Flask application, with its guards and all its routes."""
    app = Flask(__name__, static_folder=None)
    app.request_class = BoundedRequest
    app.extensions["parts"] = WebContext(robot)
    app.config.update(
        SECRET_KEY=_cookie_key(robot.store),
        SESSION_COOKIE_NAME="logrobot",
        SESSION_COOKIE_PATH=urlsplit(web.url).path.rstrip("/") or "/",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=web.url.startswith("https:"),
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=SESSION_LIFE,
        WTF_CSRF_TIME_LIMIT=None,  # Typing a log takes long; the token ends with its cookie.
        MAX_CONTENT_LENGTH=guards.SMALL_FORM_BYTES,  # `guards` allows more where a log may come.
        PROVIDE_AUTOMATIC_OPTIONS=False,
    )
    app.before_request(guards.check_request)
    app.after_request(guards.finish_response)
    app.teardown_request(double_clicks.release_form)
    app.url_defaults(_year_as_edition)
    app.register_error_handler(Exception, _error_response)
    app.register_blueprint(_assets)
    for module in _ROUTES:
        app.register_blueprint(module.routes)
    return app


def _year_as_edition(endpoint: str, values: dict[str, object]) -> None:
    """Let organizers' older templates go on naming an edition in a link by `year=`."""
    if "year" in values:
        values["edition_id"] = values.pop("year")


@_assets.get("/static/<name>")
def file(name: str) -> Response:
    """Send the style sheet, a script or a picture: the organizer's own, or else ours."""
    stem, _, ending = name.rpartition(".")
    if ending in _TYPES and len(stem) < 100 and stem.replace("-", "").isalnum():
        for folder in (robot.config.templates_dir, shipped_folder("templates")):
            if folder and (path := folder / "web" / name).is_file():
                return send_file(path.absolute(), _TYPES[ending], max_age=600)
    return abort(404)


def _cookie_key(store: Store) -> str:
    """Return the key that signs cookies. It is stored, so that open forms outlast a restart."""
    with store.transaction():
        if not store.state.get("cookie-key"):
            store.state.set("cookie-key", secrets.token_hex(32))
        return store.state.get("cookie-key")


def _error_response(error: Exception) -> Response:
    """Answer an error with a page, or with JSON on the API."""
    refusal = _as_refusal(error)
    message = in_words(refusal)
    if request.path.startswith("/api/"):
        response = api.as_json({"error": refusal.key, "message": message}, refusal.status)
    else:
        response = make_response(page("refusal", message=message, key=refusal.key))
    response.status_code = refusal.status
    if refusal.retry_after:
        response.headers["Retry-After"] = str(refusal.retry_after)
    return response


def _as_refusal(error: Exception) -> RefusalError:
    """Return what to tell the visitor about any error, and log one that is our fault."""
    if isinstance(error, RefusalError):
        return error
    if isinstance(error, HTTPException) and error.code:
        key = _KEYS.get(error.code, "bad-request")
        return RefusalError(error.code, key, megabytes=LOG_MEGABYTES)
    # The route is named and not the path, which may hold a token.
    if isinstance(error, PassingError):
        logger.error("web, %s: %s", request.endpoint, error)
        return RefusalError(503, "failed", retry_after=60)
    logger.error("web, %s: an unexpected failure", request.endpoint, exc_info=error)
    return RefusalError(500, "failed")
