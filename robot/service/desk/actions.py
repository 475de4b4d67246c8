"""The table of all that a person can do, and carrying out one action from it.

A new action is a member of `Action`, a row here, and its label under `[action]` in `templates/`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Literal

from robot.common.enums import Action, Priority
from robot.common.errors import UsageError
from robot.judging.decisions import OF_A_LINE
from robot.service.desk import action_conditions as when
from robot.service.desk import email_actions, log_actions, result_actions
from robot.service.desk.action_request import ActionRequest, ActionTools
from robot.store.records import ActionRecord, EmailRecord


class ActionScope(Enum):
    """What an action is done to, and so how it is offered."""

    EMAIL = auto()
    """A command of its own, which takes the email's number."""
    RESULT = auto()
    """A kind of `logrobot decide`. It needs a reason, holds for every judging and can be undone."""
    ENTRANT = auto()
    """Only by a link that was mailed to an entrant."""


@dataclass(frozen=True)
class Argument:
    """A value that an action needs, such as a category."""

    name: str
    help: str
    choices: Callable[[ActionRequest], list[str]] | None = None
    is_prose: bool = False
    """It has many lines, so an order brings it in the email's text and not in the subject."""


@dataclass(frozen=True, kw_only=True)
class ActionRow:
    """One action of the table: its arguments, when it applies and what it does."""

    scope: ActionScope = ActionScope.EMAIL
    summary: str
    arguments: tuple[Argument, ...] = ()
    read: Callable[[ActionRequest], str] | None = None
    """Returns the arguments as the action history keeps them, or raises UsageError."""
    applies: tuple[Callable[[ActionRequest], UsageError | None], ...] = ()
    does: Callable[[ActionRequest], None] | None = None
    """What it does besides the line in the action history."""
    link_in: Literal["", "receipt", "results"] = ""
    """The email that has a link by which the entrant may ask for it. Their page has a button."""


_ON_A_LOG = (when.is_served, when.has_log)


def _decision(summary: str, *arguments: Argument) -> ActionRow:
    """Return the row of a decision about a station's result."""
    return ActionRow(
        scope=ActionScope.RESULT,
        summary=summary,
        arguments=arguments,
        read=result_actions.read_decision,
        applies=(when.has_log, when.is_the_entry, result_actions.is_used_by_the_rules),
    )


ACTIONS: dict[Action, ActionRow] = {
    Action.ACCEPT: ActionRow(
        summary="Accept the log of an email, whatever its verdict.",
        applies=(when.is_served, when.has_log_if_read_again, when.is_not_accepted),
        does=log_actions.accept,
    ),
    Action.REJECT: ActionRow(
        summary="Reject a log. An earlier accepted version then counts again.",
        applies=(when.is_served, when.is_not_rejected),
        does=log_actions.reject,
    ),
    Action.CHECKLOG: ActionRow(
        summary="Keep a log as a check log.",
        applies=(*_ON_A_LOG, when.has_no_other_entry, when.is_not_a_checklog),
        does=log_actions.keep_as_checklog,
        link_in="receipt",
    ),
    Action.CATEGORY: ActionRow(
        summary="Set a station's category. It holds for the station's later logs too.",
        arguments=(
            Argument("code", 'The category, such as "SINGLE-OP JR".', log_actions.category_choices),
        ),
        read=log_actions.read_category,
        applies=_ON_A_LOG,
        does=log_actions.set_category,
        link_in="receipt",
    ),
    Action.REVERT: ActionRow(
        summary="Go back to this earlier version of a log, or bring back a withdrawn one.",
        applies=(*_ON_A_LOG, when.was_accepted, when.is_not_the_entry),
        does=log_actions.revert,
    ),
    Action.WITHDRAW: ActionRow(
        summary="Take this email's station out of the contest.",
        applies=(*_ON_A_LOG, when.has_entry),
        does=log_actions.withdraw,
        link_in="receipt",
    ),
    Action.ANSWER: ActionRow(
        summary="Write to an email's sender, in its thread.",
        arguments=(Argument("text", "What to say.", is_prose=True),),
        read=email_actions.read_answer,
        applies=(when.has_address,),
        does=email_actions.answer,
    ),
    Action.RESEND: ActionRow(
        summary="Send an email's reply again.",
        applies=(when.is_served, when.has_reply),
        does=email_actions.resend,
    ),
    Action.RETRY: ActionRow(
        summary="Run a set-aside email again.",
        applies=(when.is_served, when.is_unanswered),
        does=email_actions.retry,
    ),
    Action.DISMISS: ActionRow(
        summary="Take an email off the digest, changing nothing else.",
        applies=(when.is_not_dismissed,),
        does=email_actions.dismiss,
    ),
    Action.REOPEN: ActionRow(
        summary="Show the judges an email that was hidden as automatic mail or junk.",
        applies=(when.is_hidden,),
        does=email_actions.reopen,
    ),
    Action.RELINK: ActionRow(
        summary="Mail the entrant a new link to their page. The old link stops working.",
        applies=(when.has_log, when.is_the_entry, when.has_a_page),
        does=log_actions.replace_link,
    ),
    Action.PROTEST: ActionRow(
        scope=ActionScope.ENTRANT,
        summary="Protest against the checking of some lines. It always waits for a judge.",
        link_in="results",
    ),
    Action.CONFIRM: ActionRow(
        scope=ActionScope.ENTRANT,
        summary="Let a held log replace one's own.",
        applies=(*_ON_A_LOG, when.is_held),
        does=log_actions.confirm,
    ),
    Action.DENY: ActionRow(
        scope=ActionScope.ENTRANT,
        summary="Say that a held log is not one's own.",
        applies=(*_ON_A_LOG, when.is_held),
        does=log_actions.deny,
    ),
    Action.CLOCK: _decision("Correct a log's clock.", Argument("minutes", "added to every time")),
    Action.DISQUALIFY: _decision("Disqualify a station. Its log still confirms others."),
    Action.DISTRICT: _decision(
        "Set a station's federal district.",
        Argument("to", "which", result_actions.district_choices),
    ),
    Action.RESTORE: _decision("Count a QSO after all.", Argument("line", "the log's line")),
    Action.CORRECT: _decision(
        "Correct a QSO line.",
        Argument("line", "the log's line"),
        Argument("to", "the whole line as it should be"),
    ),
    Action.NAME: replace(
        _decision(
            "Correct the name, or a team's names.",
            Argument("to", "the name, or all of a team's with commas between"),
        ),
        does=log_actions.confirm_name,
        link_in="receipt",
    ),
    Action.CALLSIGN: _decision("Correct the entry's own callsign.", Argument("to", "which")),
    Action.CLUB: _decision("Set the club that a station scores for.", Argument("to", "its name")),
    Action.JOIN: _decision(
        "Join this station's club to another, which is the same club.",
        Argument("to", "the other club's name"),
    ),
    Action.REGION: _decision(
        "Set the region that a station scores for.", Argument("to", "its code, such as MA")
    ),
    Action.OVERLAY: _decision(
        "Set a station's overlays.", Argument("to", "their words, such as ROOKIE, or none")
    ),
    Action.ADMIT: _decision("Give a log its place, though it does not meet a condition for one."),
}


def entrant_actions() -> dict[str, list[Action]]:
    """Return the actions that an entrant may ask for, by the email that has links to them."""
    # Withdrawal stands last, where a finger is least likely to press it by mistake.
    actions = sorted(ACTIONS, key=lambda action: action == Action.WITHDRAW)
    return {
        email: [action for action in actions if ACTIONS[action].link_in == email]
        for email in ("receipt", "results")
    }


class Desk:
    """Carries out actions, whether they come by a command, a link or the web."""

    def __init__(self, tools: ActionTools) -> None:
        self._tools = tools

    def act(
        self,
        action: Action,
        number: int,
        *,
        who: str,
        why: str = "",
        value: str = "",
        undo: bool = False,
        by_entrant: bool = False,
    ) -> str:
        """Carry out an action whole and say how things now stand, or raise UsageError."""
        store, row = self._tools.store, ACTIONS[action]
        with store.transaction():
            record = store.emails.get(number)
            if record is None:
                raise UsageError(self._tools.say("refusal.no-letter", number=number))
            request = ActionRequest(self._tools, action, record, who, why, value, undo, by_entrant)
            if refusal := _first_refusal(request):
                raise refusal
            line = ActionRecord.on(record, action, self._tools.now(), who, why)
            line.value = request.value = row.read(request) if row.read else ""
            line.undo, line.by_entrant = undo, by_entrant
            store.actions.record(line)
            if row.does:
                row.does(request)
            if not (by_entrant or undo):
                email_actions.close_requests(request)
            outcome = _outcome(request)
            if action in OF_A_LINE and not undo:
                for protest, answer in email_actions.upheld_protests(request):
                    self.act(Action.ANSWER, protest.id, who=who, value=answer)
                    outcome += f" {self._tools.say('outcome.upheld', number=protest.id)}"
            return outcome

    def dismiss_messages(self, numbers: Iterable[int], *, who: str) -> int:
        """Mark the messages of these emails as read, and return how many still waited."""
        store, now, count = self._tools.store, self._tools.now(), 0
        with store.transaction():
            for record in filter(None, map(store.emails.get, numbers)):
                if record.priority >= Priority.THANKS and not record.dismissed:
                    store.actions.record(ActionRecord.on(record, Action.DISMISS, now, who, ""))
                    email_actions.close_message(store.emails, record)
                    count += 1
        return count

    def applies(self, action: Action, record: EmailRecord) -> bool:
        """Return True if the action can be done to this email now."""
        return _first_refusal(ActionRequest(self._tools, action, record)) is None


def _outcome(request: ActionRequest) -> str:
    """Return a sentence that says how things stand after the action."""
    say, record = request.tools.say, request.record
    if ACTIONS[request.action].scope == ActionScope.RESULT:
        return say("outcome.decided")
    if request.action == Action.ANSWER:
        return say("outcome.answered", recipient=record.sender)
    if request.action == Action.RELINK and request.entry:
        return say("outcome.relinked", recipient=request.entry.sender)
    if record.station is None:
        return ""
    if entry := request.entry:
        category = entry.category or say("common.open")
        return say("outcome.entry", entry=entry.letter_id, category=category, score=entry.score)
    return say("outcome.no-entry", callsign=record.callsign)


def _first_refusal(request: ActionRequest) -> UsageError | None:
    """Return why the action cannot be done, or None."""
    refusals = (condition(request) for condition in ACTIONS[request.action].applies)
    return next(filter(None, refusals), None)
