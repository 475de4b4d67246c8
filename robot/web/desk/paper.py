"""A log that came on paper, or as a file by some other way."""

from datetime import UTC, datetime
from functools import partial

from flask import Blueprint, flash, g, request
from flask.typing import ResponseReturnValue

from robot.common.enums import Verdict
from robot.common.text import one_line
from robot.intake import policy
from robot.intake.submission import submission_from_file
from robot.web import RefusalError, posted_log
from robot.web.log_lines import problem_in_form_words
from robot.web.pages import in_words, page, redirect_to, robot, say
from robot.web.typing_form import file_of, form_page, has_rows_to_paste, posted_typed_log

routes = Blueprint("paper", __name__, url_prefix="/desk/paper")


@routes.get("")
def choose() -> str:
    """Ask which contest the paper log is for."""
    return page("desk/choose-paper", contests=robot.config.contests.values())


@routes.route("/<code>", methods=["GET", "POST"])
def sheet(code: str) -> str:
    """Show the typing form for a paper log."""
    return form_page("desk/paper", posted_typed_log(code), form=request.form, refusal="")


@routes.post("/<code>/enter")
def enter(code: str) -> ResponseReturnValue:
    """Store a log that a judge typed or uploaded, or show the form again with the reason."""
    typed, form = posted_typed_log(code), request.form
    if has_rows_to_paste():
        return form_page("desk/paper", typed, form=form, refusal="")
    try:
        file = posted_log.uploaded_file(typed.contest)
        name, data = file or file_of(typed)
        sender = posted_log.read_address(form["email"]) if form.get("email", "").strip() else ""
        received = _received(form.get("received", ""))
        # Each typing mistake would otherwise be stored, and mailed to the entrant.
        review = policy.review(submission_from_file(name, data, typed.contest, received=received))
        if review.verdict == Verdict.REJECTED:
            errors = [p for p in review.problems if p.severity == "error"]
            qso_lines = [line for line in typed.cabrillo()[1] if line]
            in_the_form = partial(problem_in_form_words, qso_lines=qso_lines)
            why = map(say.problem if file else in_the_form, errors)
            raise RefusalError(400, "not-entered", why=" ".join(why))
    except RefusalError as refusal:
        message = in_words(refusal)
        return form_page("desk/paper", typed, form=form, refusal=message), refusal.status
    record = robot.pipeline.import_log(
        name,
        data,
        typed.contest,
        who=g.judge,
        why=one_line(form.get("why", ""), 1000),
        sender=sender,
        received=received,
    )
    flash(say("web-paper.entered", callsign=record.callsign, number=record.id), "good")
    return redirect_to("letters.letter", number=record.id, _anchor="entered")


def _received(text: str) -> datetime | None:
    """Return the day of receipt that the judge typed, if any. Raises RefusalError."""
    try:
        day = datetime.fromisoformat(text).replace(tzinfo=UTC) if text else None
    except ValueError as error:
        raise RefusalError(400, "bad-day") from error
    if day and (day.year < 1970 or day > robot.now()):
        raise RefusalError(400, "bad-day")
    return day
