"""The pages on which an entrant checks a log, fixes it, sends it and confirms it."""

import base64
import hashlib
from datetime import timedelta

from flask import Blueprint, abort, request, session, url_for
from flask.typing import ResponseReturnValue

from robot.common.enums import Verdict
from robot.common.text import file_stem, one_line
from robot.contests import Contest
from robot.logs import Problem
from robot.store.records import EmailRecord
from robot.web import RefusalError, log_lines, posted_log, time_zones, typing_form
from robot.web.pages import in_words, language, page, redirect_to, robot, say, served_contest
from robot.web.typing_form.running_score import ASKED_BY_THE_FORM, running_score
from robot.web.typing_form.typed_log import TypedLog

routes = Blueprint("uploads", __name__)

# After that, the same log for the same address is a request for another link.
_TAKEN_FOR_A_RELOAD = timedelta(minutes=10)


@routes.get("/contests/<code>/check")
@routes.get("/contests/<code>/submit")
def form(code: str) -> str:
    return page("upload", contest=served_contest(code), refusal="")


@routes.post("/contests/<code>/check")
def check(code: str) -> ResponseReturnValue:
    """Show the check of an uploaded, pasted or fixed log. Nothing is stored."""
    contest = posted_log.contest_for_one_check(code)
    name, data = _posted_log(contest)
    if not data.strip():
        return page("upload", contest=contest, refusal=say("web-refusal.nothing-given")), 400
    if "shift" in request.form:
        return _in_utc(name, data, contest)
    return _checked_page(name, data, contest)


@typing_form.routes.route("/contests/<code>/type/check", methods=["GET", "POST"], endpoint="check")
def check_typed(code: str) -> ResponseReturnValue:
    """Show the check of a typed log, from which it is sent."""
    typed = typing_form.posted_typed_log(code)
    if request.method != "POST":  # A phone opens a sleeping tab anew so. The draft is in the form.
        return redirect_to(".sheet", code=typed.contest.code, **typed.url_query)
    if typing_form.has_rows_to_paste():
        return typing_form.form_page("type", typed)
    return _checked_page(*typing_form.file_of(typed), typed.contest, typed=typed)


@routes.post("/contests/<code>/submit")
def submit(code: str) -> ResponseReturnValue:
    """Take an uploaded or typed log as a submission, or show it again with the refusal."""
    contest = posted_log.contest_for_one_check(code)
    name, data = _posted_log(contest)
    submission = robot.uploads.read(name, data, contest)
    try:
        if not submission.contents.logs or submission.contents.too_large:
            raise RefusalError(413 if submission.contents.too_large else 400, "not-a-log")
        if name == posted_log.PASTED and submission.callsign:
            name = f"{file_stem(submission.callsign)}.cbr"
        record, is_repeat = _submit_once(name, data, contest)
    except RefusalError as refusal:
        # The log comes back with the refusal, so that nothing typed or fixed is lost.
        typed = typing_form.posted_typed_log(code) if "typed" in request.form else None
        return _checked_page(name, data, contest, in_words(refusal), typed=typed), refusal.status
    return page(
        "sent",
        contest=contest,
        record=record,
        reply=robot.uploads.reply_to(submission),
        is_repeat=is_repeat,
        next_link_at=record.received_at + _TAKEN_FOR_A_RELOAD + timedelta(minutes=1),
    ), 202


@routes.get("/confirm/<token>")
def confirmation(token: str) -> str:
    """Show the button that confirms an upload."""
    record = robot.uploads.upload_of(token)
    if record is None:
        return _used_link_page(token)
    return page("confirm", record=record, contest=robot.config.contests.get(record.contest))


@routes.post("/confirm/<token>")
def confirm(token: str) -> ResponseReturnValue:
    """Enter the upload whose confirmation link was opened."""
    record = robot.uploads.confirm_link(token)
    if record is None:
        return _used_link_page(token), 410
    return _confirmed_page(record, was_used=False)


def _used_link_page(token: str) -> str:
    record = robot.uploads.confirmed_by(token)
    if record is None:
        raise RefusalError(410, "spent-upload-link")
    return _confirmed_page(record, was_used=True)


def _confirmed_page(record: EmailRecord, *, was_used: bool) -> str:
    """Render what has become of an upload. The entry's owner also gets the link to its page."""
    entry = robot.store.entries.get(record.station) if record.station else None
    is_the_entry = entry is not None and entry.receipt == record.receipt
    return page(
        "confirmed",
        record=record,
        contest=robot.config.contests.get(record.contest),
        was_used=was_used,
        is_superseded=record.verdict == Verdict.ACCEPTED and not is_the_entry,
        page_url=robot.links.to_entry_page(record.station, record.sender),
    )


def _checked_page(
    name: str,
    data: bytes,
    contest: Contest,
    refusal: str = "",
    *,
    typed: TypedLog | None = None,
    done: str = "",
) -> str:
    """Check a log, and render the result.

    `typed` is the form that the log was made from, and `done` says what was just changed in it.
    """
    submission = robot.uploads.read(name, data, contest)
    reply, text = robot.uploads.reply_to(submission), log_lines.text_of(submission)
    faults = log_lines.faults_by_line(submission, reply.problems)
    edition = submission.assessment.edition if submission.assessment else None
    variables = {
        "contest": contest,
        "reply": reply,
        "text": text,
        "lines": log_lines.marked_lines(submission, text, faults),
        "line_count": text.count("\n") + 1,
        "faulty": len(faults),
        "name": name,
        "original": base64.b64encode(data).decode() if text else "",
        "text_mark": _text_hash(text),
        "email": request.form.get("email", "")[:254],
        "refusal": refusal,
        "done": done,
        "form_url": "",
        "sheet": typed,
        "mode": {},
        "zones": time_zones.zone_names(edition, say) if edition else {},
        "likely_offset": time_zones.likely_offset(submission.assessment) if text else None,
        "in_words": log_lines.problem_in_words,
    }
    return page("checked", **variables | (_of_a_typed_log(typed) if typed else {}))


def _of_a_typed_log(typed: TypedLog) -> dict[str, object]:
    """Return the check page's variables for a typed log, which is fixed in its form."""
    typed.rows = [row for row in typed.rows if not row.is_blank]
    tally, qso_lines = running_score(typed), typed.cabrillo()[1]

    def unless_marked(problem: Problem) -> str:
        """Return the problem's sentence, or "" if a row's mark or the form's question says it."""
        if problem.code in ASKED_BY_THE_FORM or (problem.lines and problem.severity == "warning"):
            return ""
        return log_lines.problem_in_form_words(problem, qso_lines)

    return {
        "tally": tally,
        "faulty": sum(map(bool, [*tally.marks, tally.callsign_marks])),
        "likely_offset": tally.likely_offset,
        "packed": typing_form.packed_fields(),
        "mode": typed.url_query,
        "form_url": url_for("typing.sheet", code=typed.contest.code, **typed.url_query),
        "in_words": unless_marked,
    }


def _in_utc(name: str, data: bytes, contest: Contest) -> str:
    """Turn the log's times from the posted zone into UTC, and render the result."""
    submission = robot.uploads.read(name, data, contest)
    text = log_lines.text_of(submission)
    offset = time_zones.read_offset(request.form.get("zone", ""))
    if not (text and offset and submission.assessment):
        return _checked_page(name, data, contest)
    text, changed = time_zones.text_in_utc(text, submission.assessment, offset)
    done = say("web-check.shifted", changed=changed, total=len(submission.assessment.contacts))
    return _checked_page(posted_log.PASTED, text.encode(), contest, done=done)


def _submit_once(name: str, data: bytes, contest: Contest) -> tuple[EmailRecord, bool]:
    """Store the log and mail its link. Return its record, and True if it was only a repeat.

    A repeat is the very log that this browser has just sent. It is not stored or mailed again.
    """
    whose = f"{contest.code} {request.form.get('email', '')} ".encode(errors="replace")
    mark = hashlib.sha256(whose + data).hexdigest()
    last_mark, number = session.get("sent", ("", 0))
    last = robot.store.emails.get(number) if last_mark == mark else None
    if last and robot.now() - last.received_at < _TAKEN_FOR_A_RELOAD:
        return last, True
    record = posted_log.submit(name, data, contest, language())
    session["sent"] = mark, record.id
    return record, False


def _posted_log(contest: Contest) -> tuple[str, bytes]:
    """Return the posted log's name and content. One that was not edited keeps its bytes."""
    if file := posted_log.uploaded_file(contest):
        return file
    form, text = request.form, log_lines.fixed_text(request.form)
    name = form.get("name") or posted_log.PASTED
    if not form.get("original") or form.get("text-mark") != _text_hash(text):
        return posted_log.within_limits(posted_log.PASTED, text.encode(), contest)
    try:
        original = base64.b64decode(form["original"])
    except ValueError:
        abort(400)
    return posted_log.within_limits(one_line(name, 120), original, contest)


def _text_hash(text: str) -> str:
    """Return a hash by which to tell whether the text was edited."""
    return hashlib.sha256(text.strip().encode(errors="replace")).hexdigest()
