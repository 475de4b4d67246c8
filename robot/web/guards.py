"""The checks that every request passes first, and the headers that every answer carries."""

import hashlib
import hmac

from flask import Response, current_app, g, request, session
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import validate_csrf
from wtforms import ValidationError  # type: ignore[import-untyped]

from robot.web import RefusalError
from robot.web.limits.double_clicks import posted_csrf_token
from robot.web.limits.rates import LOG_MEGABYTES, Rate, client_of
from robot.web.pages import context, redirect_to, robot

OPEN_TO_ALL = ("api", "assets", "contests", "entry", "sign_in", "typing", "uploads")
"""The blueprints that a stranger may reach. Any other route is the desk's, and closed."""
WAITED_TOO_LONG = "logrobot.waited_too_long"
"""The key by which the server asks for a request to be refused."""
SMALL_FORM_BYTES = 16 << 10
# A page sends a log back twice: as text to fix, and as the file that it was.
FORM_WITH_A_LOG_BYTES = 3 * LOG_MEGABYTES << 20
_TAKE_LOGS = ("api", "typing", "uploads")
# These only show or score what was sent. Every other form is an action, and is done once.
_CHANGE_NOTHING = ("typing", "uploads.check", "paper.sheet", "editor")

POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self';"
    " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def count_request(rate: Rate, size: int = 0) -> None:
    """Count this request against its client's rate. Raises RefusalError."""
    context.limits.count(rate, client_of(request.remote_addr), size)


def client_hash() -> str:
    """Return a name for this request's client that may be stored: a keyed hash of its address."""
    key, client = current_app.config["SECRET_KEY"], client_of(request.remote_addr)
    return hmac.new(key.encode(), client.encode(), hashlib.sha256).hexdigest()[:8]


def check_request() -> ResponseReturnValue | None:
    """Refuse or redirect the request, or return None to let its route answer.

    The cheap refusals come first, before the body is read.
    """
    if request.environ.get(WAITED_TOO_LONG):
        raise RefusalError(503, "busy", retry_after=5)
    is_desk = request.url_rule is not None and request.blueprint not in OPEN_TO_ALL
    if is_desk:
        g.judge = context.sign_in.judge(session["desk"]) if "desk" in session else None
    # A judge may share an address with a greedy stranger, as on a mobile network.
    if not g.get("judge"):
        count_request(Rate.REQUESTS)
    if request.url_rule is None:
        return None
    is_signed_out = is_desk and g.judge is None
    if request.method in ("GET", "HEAD"):
        return redirect_to("sign_in.ask") if is_signed_out else None
    _check_size(is_signed_out=is_signed_out)
    if request.blueprint == "api":
        return None
    return _check_form(is_signed_out=is_signed_out)


def _is_action() -> bool:
    route = {request.blueprint, request.endpoint}
    return request.method == "POST" and route.isdisjoint([*_CHANGE_NOTHING, "api.check"])


def _check_size(*, is_signed_out: bool) -> None:
    """Refuse a request that is too large for its page, and count one that brings a log."""
    size, takes_logs = request.content_length or 0, request.blueprint in _TAKE_LOGS
    most = FORM_WITH_A_LOG_BYTES if takes_logs or g.get("judge") else SMALL_FORM_BYTES
    if size > most and is_signed_out:
        raise RefusalError(403, "signed-out")
    if size > most == SMALL_FORM_BYTES:
        raise RefusalError(413, "form-too-large")
    if size > most:
        raise RefusalError(413, "too-large", megabytes=LOG_MEGABYTES)
    request.max_content_length = most
    if takes_logs:
        count_request(Rate.CHECKS, size)


def _check_form(*, is_signed_out: bool) -> Response | None:
    """Return the first answer to a form that comes again. Refuse one that is not ours."""
    # This comes first, since the first click may itself have signed the judge in or out.
    if _is_action():
        first = context.posted_forms.first_answer(client_of(request.remote_addr))
        if first is not None:
            return first
    if is_signed_out:
        raise RefusalError(403, "signed-out")
    try:
        validate_csrf(posted_csrf_token())
    except ValidationError as error:
        raise RefusalError(400, "stale-form") from error
    return None


def finish_response(response: Response) -> Response:
    """Add the security headers, remember the answer to a form, and send what it has queued."""
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    context.posted_forms.remember(response)
    if _is_action() and response.status_code < 400:
        robot.sender.wanted.set()
    return response
