"""Making every form act once: a form that comes again gets the answer that it got first.

A form is known by its CSRF token, which is different each time that a form is shown. So this needs
no script and no further field, and holds for an organizer's own templates. The same form with other
contents is a new action, and only its latest action is remembered.
"""

import copy
import hashlib
import secrets
import threading
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from flask import Response, g, request, session
from flask_wtf.csrf import generate_csrf

from robot.common.clock import Clock
from robot.web import RefusalError

REMEMBERED_FOR = timedelta(minutes=10)
MOST_REMEMBERED = 1000
_LONGEST_WAIT_SECONDS = 30


def new_form_token() -> str:
    """Return a CSRF token with a random ending that tells this form from every other."""
    session.permanent = True  # This gives the cookie its expiry, and renews it.
    return f"{generate_csrf()}~{secrets.token_hex(8)}"


def posted_csrf_token() -> str:
    """Return the posted token without that ending."""
    return request.form.get("csrf_token", "").partition("~")[0]


@dataclass(frozen=True)
class _SavedResponse:
    digest: bytes
    at: datetime
    status: int
    headers: list[tuple[str, str]]
    body: bytes
    browser: str | None
    """The session's CSRF secret when the form came."""
    session_after: dict[str, Any]


@dataclass
class _Form:
    client: str
    lock: threading.Lock = field(default_factory=threading.Lock)
    outcome: _SavedResponse | None = None


class PostedForms:
    """For a request call `first_answer`, then `remember`, and `release_form` whatever happens."""

    def __init__(self, clock: Clock) -> None:
        self._now = clock
        self._lock = threading.Lock()
        self._forms: dict[bytes, _Form] = {}

    def first_answer(self, client: str) -> Response | None:
        """Return the answer that this very request got before, or None if it is new.

        If the first is still being carried out, wait for it.
        """
        token = request.form.get("csrf_token")
        if not token:
            return None
        form = self._form_of(token, client)
        if not form.lock.acquire(timeout=_LONGEST_WAIT_SECONDS):
            raise RefusalError(503, "busy", retry_after=5)
        g.locked_form = form
        digest, browser, first = _digest_of_request(), session.get("csrf_token"), form.outcome
        if first and first.digest == digest and abs(self._now() - first.at) < REMEMBERED_FOR:
            return _repeat(first, browser)
        g.new_action = digest, browser
        return None

    def remember(self, response: Response) -> None:
        """Keep the answer, unless it is a refusal: what was not done may be tried again."""
        if "new_action" not in g or response.status_code >= 400 or response.is_streamed:
            return
        if any(tone == "bad" for tone, _ in session.get("_flashes", ())):
            return
        digest, browser = g.new_action
        g.locked_form.outcome = _SavedResponse(
            digest=digest,
            at=self._now(),
            status=response.status_code,
            headers=list(response.headers),
            body=response.data,
            browser=browser,
            session_after=copy.deepcopy(dict(session)),
        )

    def _form_of(self, token: str, client: str) -> _Form:
        """Return the form's record. To make room, the client with the most loses its oldest."""
        key = hashlib.sha256(token.encode()).digest()
        with self._lock:
            form = self._forms[key] = self._forms.pop(key, _Form(client))
            if len(self._forms) > MOST_REMEMBERED:
                held = Counter(other.client for other in self._forms.values())
                del self._forms[max(self._forms, key=lambda k: held[self._forms[k].client])]
            return form


def release_form(_: BaseException | None) -> None:
    """Let a second click that is waiting for this request go on."""
    if form := g.pop("locked_form", None):
        form.lock.release()


def _repeat(first: _SavedResponse, browser: str | None) -> Response | None:
    """Return the first answer again, as far as this browser may have it."""
    if browser == first.browser:
        # A second click cancels the first request, so its cookie may never have arrived.
        session.clear()
        session.update(copy.deepcopy(first.session_after))
    elif first.status != 303:
        return None
    # Signing in or out changes the secret. A bare redirect gives nothing away, even to a stranger.
    return Response(first.body, first.status, first.headers)


def _digest_of_request() -> bytes:
    """Return a hash of the address, the fields and the files. A multipart boundary is no part."""
    values = [request.full_path.encode()]
    for name, value in request.form.items(multi=True):
        values += [name.encode(), value.encode()]
    for name, file in request.files.items(multi=True):
        values += [name.encode(), (file.filename or "").encode(), file.stream.read()]
        file.stream.seek(0)
    return hashlib.sha256(b"".join(hashlib.sha256(value).digest() for value in values)).digest()
