"""Taking a log and an address out of a request, for the pages and the API alike."""

import idna
from flask import request

from robot.common.text import one_line
from robot.contests import Contest
from robot.mail.addresses import same_address
from robot.service.config import ADDRESS
from robot.service.submissions.uploads import NoRoomError
from robot.store.records import EmailRecord
from robot.web import RefusalError
from robot.web.guards import client_hash, count_request
from robot.web.limits import slow_logs
from robot.web.limits.rates import LOG_MEGABYTES, Rate
from robot.web.pages import robot, served_contest

PASTED = "log.cbr"


def uploaded_file(contest: Contest) -> tuple[str, bytes] | None:
    """Return the name and content of the posted file, if there is one. Raises RefusalError."""
    file = request.files.get("log")
    if file is None:
        return None
    data = file.read()
    if not (data or file.filename):
        return None
    return within_limits(one_line(file.filename or PASTED, 120), data, contest)


def within_limits(name: str, data: bytes, contest: Contest) -> tuple[str, bytes]:
    """Return the file as given. Raises RefusalError if it is too large or too slow to check."""
    if len(data) > LOG_MEGABYTES << 20:
        raise RefusalError(413, "too-large", megabytes=LOG_MEGABYTES)
    if not slow_logs.is_within_limits(name, data, contest):
        raise RefusalError(413, "too-slow-to-check")
    return name, data


def contest_for_one_check(code: str) -> Contest:
    """Return a copy of a served contest, to be thrown away after this request.

    A contest remembers each exchange that it reads, and strangers must not fill that memory.
    """
    contest = served_contest(code)
    return Contest(contest.rules, contest.countries)


def read_address(text: str) -> str:
    """Return a typed email address with its domain in ASCII.

    Raises RefusalError for one that no email could reach, and for the robot's own.
    """
    local, _, domain = text.strip().rpartition("@")
    try:
        address = f"{local}@{idna.encode(domain, uts46=True).decode()}"
    except UnicodeError as error:
        raise RefusalError(400, "bad-address") from error
    is_sound = ADDRESS.fullmatch(address) and "." in domain and all(local.split("."))
    if not is_sound or len(local) > 64 or len(address) > 254:
        raise RefusalError(400, "bad-address")
    settings = robot.settings
    if any(same_address(address, own) for own in (settings.address, *settings.aliases)):
        raise RefusalError(400, "own-address")
    return address


def submit(name: str, data: bytes, contest: Contest, language: str) -> EmailRecord:
    """Store the log for the form's `email`, and mail the link. Raises RefusalError."""
    sender = read_address(request.form.get("email", ""))
    count_request(Rate.UPLOADS, len(data))
    try:
        record = robot.uploads.submit(
            name, data, contest, sender=sender, language=language, client=client_hash()
        )
    except NoRoomError as error:
        raise RefusalError(429, f"no-room-{error.cause}", retry_after=3600) from error
    return record
