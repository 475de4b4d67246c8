"""The desk's first page, the search, the robot's health and signing out."""

import contextlib
import re
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

from flask import Blueprint, flash, g, request, session
from flask.typing import ResponseReturnValue

from robot.common.enums import Action
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.logs.callsigns import to_latin
from robot.service.desk.actions import ACTIONS
from robot.service.desk.email_details import OfferedAction
from robot.service.desk.todo import TodoItem
from robot.service.submissions.uploads import MOST_WAITING, MOST_WAITING_BYTES
from robot.store.records import EmailRecord
from robot.web.desk.emails import ActionForm, attachments_of, buttons_and_forms
from robot.web.pages import context, page, paged, redirect_to, robot, say

routes = Blueprint("home", __name__, url_prefix="/desk")

_CARDS_A_PAGE = 30
_THANKS_A_PAGE = 100
_LATEST = 15
_MOST_FOUND = 100
_RECENT = timedelta(days=7)
_LARGEST_OPENED_FOR_A_CARD = 1 << 20


@dataclass(frozen=True)
class TodoCard:
    record: EmailRecord
    concerns: list[str]
    details: list[str]
    files: list[str]
    buttons: list[OfferedAction]
    forms: list[ActionForm]
    shared_actions: list[Action]
    """Those that can be done to it along with other emails."""


@routes.get("", strict_slashes=False)
def desk() -> str:
    """Show the desk's first page: the robot's health, what needs a person, and the editions."""
    health = robot.watchdog.check()
    recent = robot.store.overview.strays(robot.now() - _RECENT)
    items = robot.todo.items(health.overdue, recent)
    counts = Counter(item.reasons[0] for item in items)
    chosen = request.args.get("concern", "")
    shown = paged([m for m in items if m.reasons[0] == chosen] or items, _CARDS_A_PAGE)
    thanks = robot.todo.thanks(items)
    notes = thanks[:_THANKS_A_PAGE]
    cards = [_todo_card(item) for item in shown.items]
    # "Select all" takes one kind, on all pages: late logs must not bring a held one with them.
    kinds = {
        reason: [item.record.id for item in items if item.reasons[0] == reason]
        for reason in dict.fromkeys(item.reasons[0] for item in shown.items)
        if counts[reason] > 1
    }
    return page(
        "desk/home",
        health=health,
        counts=counts,
        chosen=chosen if chosen in counts else "",
        shown=shown,
        cards=cards,
        kinds=kinds,
        shared_actions=list(dict.fromkeys(a for card in cards for a in card.shared_actions)),
        thanks=[(note.record, robot.email_details.short_note(note.record)) for note in notes],
        more_thanks=len(thanks) - len(notes),
        editions=robot.store.overview.editions(),
        contests=robot.config.contests,
        latest=robot.store.overview.latest_entries(_LATEST),
        back=request.script_root + request.full_path.rstrip("?"),
    )


@routes.post("/selected")
def act_on_selected() -> ResponseReturnValue:
    """Do one action to each selected email whose card still offers it, and name the others."""
    form = request.form
    action = next((action for action in ACTIONS if action == form.get("action")), None)
    numbers = {int(n) for n in re.findall(r"\b\d{1,18}\b", " ".join(form.getlist("numbers")))}
    back = redirect_to(".desk", concern=form.get("concern") or None, _anchor="card-1")
    if action is None or not numbers:
        flash(say("selected.none"), "bad")
        return back
    items = robot.todo.items(recent=robot.store.overview.strays(robot.now() - _RECENT))
    why, done = one_line(form.get("why", ""), 1000), set()
    for item in items:
        number = item.record.id
        if number in numbers and action in _shared_actions(item, buttons_and_forms(item)[0]):
            with contextlib.suppress(UsageError):  # It is named below.
                robot.desk.act(action, number, who=g.judge, why=why)
                done.add(number)
    name = say.word("action", action)
    if done:
        flash(say("selected.done", action=name, count=len(done)), "good")
    if left := ", ".join(map(str, sorted(numbers - done))):
        flash(say("selected.left", action=name, numbers=one_line(left, 400)), "warn")
    return back


@routes.get("/search")
def search() -> ResponseReturnValue:
    """Open the email with that number, or else list those that match the text."""
    query = one_line(request.args.get("q", ""), 254)
    number = query.lstrip("№# ")
    if number.isdecimal() and (record := robot.store.emails.get(int(number))):
        return redirect_to("letters.letter", number=record.id)
    found = robot.store.overview.search(to_latin(query), query, _MOST_FOUND)
    return page("desk/search", query=query, found=found, most=_MOST_FOUND)


@routes.get("/health")
def health() -> str:
    """Show the alarms, the outbox and the uploads that wait."""
    store = robot.store
    uploads, size = robot.store.overview.unconfirmed()
    return page(
        "desk/health",
        health=robot.watchdog.check(),
        errors=[error for key in ("imap-error", "smtp-error") if (error := store.state.get(key))],
        queued=len(store.outbox.queued()),
        undelivered=store.outbox.undelivered(),
        uploads=uploads,
        uploads_percent=round(100 * max(uploads / MOST_WAITING, size / MOST_WAITING_BYTES)),
    )


@routes.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    """End the judge's session."""
    context.sign_in.leave(session["desk"])
    session.clear()
    return redirect_to("contests.index")


def _todo_card(item: TodoItem) -> TodoCard:
    """Return the card for one email that needs a person: why, its details and its buttons."""
    record = item.record
    files = attachments_of(record) if record.size <= _LARGEST_OPENED_FOR_A_CARD else []
    buttons, forms = buttons_and_forms(item)
    return TodoCard(
        record,
        [say(f"attention.{reason}") for reason in item.reasons],
        robot.email_details.details(item, longest_words=3000),
        [file.name for file in files],
        buttons,
        forms,
        _shared_actions(item, buttons),
    )


def _shared_actions(item: TodoItem, buttons: list[OfferedAction]) -> list[Action]:
    """Return the actions of the buttons that need nothing but the email's own number."""
    return [b.action for b in buttons if b.number == item.record.id and not (b.value or b.why)]
