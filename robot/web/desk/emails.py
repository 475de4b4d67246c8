"""One email with its words and files, the forms of a judge's actions, and their one route."""

import logging
from collections import Counter
from dataclasses import dataclass

from flask import Blueprint, Response, abort, flash, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from robot.common.enums import Action, Source
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.intake.subjects import hide_page_tokens
from robot.mail.model import Attachment
from robot.mail.parsing import read_email
from robot.service.desk.action_request import ActionRequest
from robot.service.desk.actions import ACTIONS, ActionScope, Argument
from robot.service.desk.email_details import OfferedAction
from robot.service.desk.todo import TodoItem
from robot.store.records import EmailRecord, OutgoingEmail
from robot.web.pages import download, page, paged, robot, say

logger = logging.getLogger(__name__)

# Organizers' templates link to these routes by their released names.
routes = Blueprint("letters", __name__, url_prefix="/desk/letters")

_HIDDEN_A_PAGE = 50
_MOST_BUTTONS_OF_A_KIND = 6


@dataclass(frozen=True)
class FormField:
    label: str
    choices: list[tuple[str, str]]
    is_prose: bool


@dataclass(frozen=True)
class ActionForm:
    action: Action
    number: int
    label: str
    about: str
    boxes: list[FormField]
    needs_reason: bool
    is_of_a_line: bool


@routes.get("/<int:number>", endpoint="letter")
def email(number: int) -> str:
    """Show an email with its files, replies, history and actions."""
    record, store = _email_or_404(number), robot.store
    entry = store.entries.get(record.station) if record.station else None
    return page(
        "desk/letter",
        record=record,
        is_entry=entry is not None and entry.letter_id == record.id,
        words=robot.email_details.message(record).text,
        files=attachments_of(record),
        mails=[(mail, _text_of_sent_email(mail)) for mail in store.outbox.of_email(number)],
        history=store.actions.of_email(number)[::-1],
        forms=action_forms(record),
    )


@routes.get("/hidden")
def hidden() -> str:
    """Show the emails that are kept off the desk's first page."""
    records = robot.store.emails.hidden()[::-1]
    return page("desk/hidden", shown=paged(records, _HIDDEN_A_PAGE))


@routes.post("/dismiss-thanks")
def dismiss_thanks() -> ResponseReturnValue:
    """Dismiss the thank-you notes that the form lists."""
    numbers = [int(word) for word in request.form.get("numbers", "").split() if word.isdecimal()]
    count = robot.desk.dismiss_messages(numbers, who=g.judge)
    flash(say("outcome.thanks", count=count), "good")
    return redirect(_back_url(), 303)


@routes.get("/<int:number>/files/<int:index>")
def file(number: int, index: int) -> Response:
    """Download one of an email's attached files."""
    files = attachments_of(_email_or_404(number))
    if index >= len(files):
        abort(404)
    return download(files[index].name, files[index].data)


@routes.get("/<int:number>/whole")
def whole(number: int) -> Response:
    """Send the email or the uploaded file as it came."""
    record = _email_or_404(number)
    name = f"{number}.eml" if record.source == Source.MAIL else record.filename
    return download(name, robot.store.emails.raw(number))


@routes.post("/<int:number>/<action>")
def act(number: int, action: str) -> ResponseReturnValue:
    """Carry out a judge's action on an email, and go back to the page that asked."""
    chosen = next(
        (a for a in ACTIONS if a == action and ACTIONS[a].scope != ActionScope.ENTRANT), None
    )
    if chosen is None:
        abort(404)
    value = " ".join(request.form.getlist("value")).replace("\r\n", "\n").strip()
    why = one_line(request.form.get("why") or request.args.get("why", ""), 1000)
    try:
        flash(_carry_out(chosen, number, value, why), "good")
    except UsageError as refusal:
        # A page of its own, from which the browser goes back to all that was typed.
        return page(
            "desk/refused", message=str(refusal), value=value, why=why, back=_back_url()
        ), 409
    return redirect(_back_url(), 303)


def action_forms(record: EmailRecord) -> list[ActionForm]:
    """Return a form for each action that a judge can take on this email now."""
    return [
        action_form(action, record)
        for action, row in ACTIONS.items()
        if row.scope != ActionScope.ENTRANT and robot.desk.applies(action, record)
    ]


def buttons_and_forms(item: TodoItem) -> tuple[list[OfferedAction], list[ActionForm]]:
    """Return the item's actions: buttons for those that need no input, and forms for the rest."""
    offers = robot.email_details.offers(item)
    counts = Counter(offer.action for offer in offers)
    buttons = [
        offer
        for offer in offers
        if (offer.value or not ACTIONS[offer.action].arguments)
        and counts[offer.action] <= _MOST_BUTTONS_OF_A_KIND
    ]
    others = dict.fromkeys(offer.action for offer in offers if offer not in buttons)
    return buttons, [action_form(action, item.record) for action in others]


def action_form(action: Action, record: EmailRecord) -> ActionForm:
    """Return the form for an action on an email."""
    row = ACTIONS[action]
    return ActionForm(
        action,
        record.id,
        say.word("action", action),
        say.sentences.get(f"web-about.{action}", row.summary),
        [_form_field(action, argument, record) for argument in row.arguments],
        needs_reason=row.scope == ActionScope.RESULT,
        is_of_a_line=any(argument.name == "line" for argument in row.arguments),
    )


def _form_field(action: Action, argument: Argument, record: EmailRecord) -> FormField:
    """Return the box for one argument of an action, with its choices if it has any."""
    values = (
        argument.choices(ActionRequest(robot.tools, action, record)) if argument.choices else []
    )
    return FormField(
        say.sentences.get(f"web-argument.{action}-{argument.name}", argument.help),
        [(value, say.word("within", value)) for value in values],
        argument.is_prose,
    )


def attachments_of(record: EmailRecord) -> list[Attachment]:
    """Return an email's attached files, or none if it cannot be read."""
    try:
        return robot.pipeline.reader.unpack(record).attachments
    except Exception:  # An email that was set aside can still be downloaded whole.
        logger.error("email %d: its files cannot be read", record.id)
        return []


def _carry_out(action: Action, number: int, value: str, why: str) -> str:
    """Do or undo an action as the signed-in judge, and return what to tell them."""
    undo = "undo" in request.form
    if ACTIONS[action].scope == ActionScope.RESULT and not why:
        raise UsageError(say("web-desk.needs-reason"))
    outcome = robot.desk.act(action, number, who=g.judge, why=why, value=value, undo=undo)
    key = "web-desk.undone" if undo else "web-desk.done"
    if ACTIONS[action].scope == ActionScope.RESULT and not undo:
        key = "web-desk.decided"  # The number is the log's, and a judge may be at a protest.
    callsign = _email_or_404(number).callsign
    done = say(key, action=say.word("action", action), number=number, callsign=callsign)
    return one_line(f"{done} {outcome}", 400)


def _email_or_404(number: int) -> EmailRecord:
    return robot.store.emails.get(number) or abort(404)


def _text_of_sent_email(mail: OutgoingEmail) -> str:
    if mail.kind == "upload":  # Its link is the uploader's alone.
        return ""
    return hide_page_tokens(next(iter(read_email(robot.store.outbox.raw(mail.id)).bodies), ""))


def _back_url() -> str:
    """Return the desk's page that the form came from. Any other address is ignored."""
    desk, back = url_for("home.desk"), request.form.get("back", "")
    return back if back.startswith(desk) and back.isprintable() else desk
