"""Typing a log into a form that is made from the rules. The desk enters paper logs with it too."""

from urllib.parse import urlencode

from flask import Blueprint, Response, abort, jsonify, make_response, request
from werkzeug.datastructures import MultiDict

from robot.common.text import file_stem
from robot.contests import Contest
from robot.contests.rulebook.exchange import may_be_missing
from robot.web import RefusalError
from robot.web.limits import form_data
from robot.web.pages import download, in_words, page, robot, say, shown_edition
from robot.web.posted_log import contest_for_one_check
from robot.web.time_zones import zone_names
from robot.web.typing_form.pasted_rows import paste
from robot.web.typing_form.running_score import running_score
from robot.web.typing_form.typed_log import MOST_PEOPLE, MOST_ROWS, QsoRow, TypedLog, first_sent

routes = Blueprint("typing", __name__)

_BLANK_ROWS = 5
_NOT_OF_THE_LOG = ("csrf_token", "pasted")


@routes.route("/contests/<code>/type", methods=["GET", "POST"])
def sheet(code: str) -> str:
    """Show the typing form."""
    return form_page("type", posted_typed_log(code))


@routes.post("/contests/<code>/type/score")
def score(code: str) -> Response:
    """Answer the form's script with the running score."""
    return jsonify(running_score(posted_typed_log(code)))


@routes.post("/contests/<code>/type/download")
def as_file(code: str) -> Response:
    return download(*file_of(posted_typed_log(code)))


def posted_typed_log(code: str) -> TypedLog:
    """Return the typed log as it was posted, or an empty one. Answer 413 if it is too long."""
    contest = contest_for_one_check(code)
    operators = {category.operators for category in contest.rules.categories}
    listener = "listener" in operators and ("listener" in request.args or len(operators) == 1)
    # A log is typed after its contest, so the last edition is likelier than the next.
    edition = contest.editions.latest(robot.now()) or shown_edition(contest)
    typed = TypedLog(contest, edition, listener)
    typed.fill(_typed_fields())
    for rows, most in ((typed.rows, MOST_ROWS), (typed.people, MOST_PEOPLE)):
        if len(rows) > most:
            # All the rows go back to the entrant as a log's text, which may be longer than a form.
            message, text = say("web-refusal.too-many-rows", most=most), typed.cabrillo()[0]
            abort(make_response(page("too-long", contest=contest, message=message, text=text), 413))
    return typed


def packed_fields() -> str:
    """Return the typing form's fields as one value, which the check page posts back as `typed`."""
    fields = _typed_fields().items(multi=True)
    return urlencode([(name, value) for name, value in fields if name not in _NOT_OF_THE_LOG])


def _typed_fields() -> MultiDict[str, str]:
    """Return the typing form's fields, whether the form posted them or the check page did."""
    if "typed" in request.form:
        fields = MultiDict(form_data.url_encoded_fields(request.form["typed"].encode()))
    else:
        fields = request.form.copy()
    if "shift" in request.form:  # The form's button holds the zone, and the check page has a list.
        fields["utc-offset"] = request.form["shift"] or request.form.get("zone", "")
    return fields


def file_of(typed: TypedLog) -> tuple[str, bytes]:
    """Return the name and content of the typed log's Cabrillo file."""
    return f"{file_stem(typed.callsign or 'log')}.cbr", typed.cabrillo()[0].encode()


def has_rows_to_paste() -> bool:
    """Return True if rows wait in the box for pasting. They must be seen before the log goes on."""
    return bool(request.form.get("pasted", "").strip())


def form_page(name: str, typed: TypedLog, **more: object) -> str:
    """Do what the form's button asks, and render a page with the form, its score and blank rows."""
    pasted, note = request.form.get("pasted", ""), ""
    if has_rows_to_paste():
        try:
            note, pasted = _paste(typed, pasted), ""
        except RefusalError as refusal:
            note = in_words(refusal)
    _change_rows(typed)
    contest = typed.contest
    return page(
        name,
        contest=contest,
        sheet=typed,
        tally=running_score(typed),
        exchange=_exchange_in_words(contest),
        offers_first=bool(first_sent(contest)),
        most_rows=MOST_ROWS,
        mode=typed.url_query,
        takes_listeners=any(c.operators == "listener" for c in contest.rules.categories),
        zones=zone_names(typed.edition, say),
        pasted=pasted,
        paste_note=note,
        **more,
    )


def _posted_row(typed: TypedLog, name: str) -> int | None:
    """Return the index of the row that a posted field names, if there is such a row."""
    index = request.form.get(name, -1, type=int)
    return index if 0 <= index < len(typed.rows) else None


def _paste(typed: TypedLog, text: str) -> str:
    """Put the pasted rows into the log, and return what to say about it. Raises RefusalError."""
    at = _posted_row(typed, "pasted-row")
    if at is None:
        at = max((n + 1 for n, row in enumerate(typed.rows) if not row.is_blank), default=0)
    left_out = paste(typed, text, at, request.form.get("pasted-box", ""))
    note = say("web-type.pasted")
    return f"{note} {say('web-type.left-out', cells=', '.join(left_out))}" if left_out else note


def _change_rows(typed: TypedLog) -> None:
    """Delete or insert the row whose button was pressed, and leave blank rows at the end."""
    typed.fill_from_above()  # The rows below a deleted one keep the band that they took from it.
    if (index := _posted_row(typed, "delete")) is not None:
        del typed.rows[index]
    before = _posted_row(typed, "insert")
    place = sum(not row.is_blank for row in typed.rows[:before])
    typed.add_blank_rows(_BLANK_ROWS)
    if before is not None and typed.rows[-1].is_blank:
        typed.rows.pop()
        typed.rows.insert(place, QsoRow())
        typed.fill_from_above()


def _exchange_in_words(contest: Contest) -> str:
    parts = []
    for column in contest.exchange.columns:
        words = say.any_of(say.word("field", part.name) for part in column)
        parts.append(f"{words} ({say('rules.optional')})" if may_be_missing(column) else words)
    return ", ".join(parts)
