"""Actions that come by mail, through the links of a digest or of an email to an entrant."""

from robot.common.enums import Action, Priority, Verdict
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.intake.message_text import before_signature
from robot.intake.subjects import MailCommand
from robot.mail.model import Email
from robot.reports.replies import note_draft
from robot.service.desk.action_request import ActionTools
from robot.service.desk.actions import ACTIONS, Desk
from robot.service.desk.entrant_requests import MailedRequest
from robot.store.records import EmailRecord, Token

_REPORTS_OF_ONE_ADDRESS = 3


class MailCommands:
    """Carries out the commands that come by email."""

    def __init__(self, tools: ActionTools, desk: Desk) -> None:
        self._tools = tools
        self._store = tools.store
        self._wording = tools.wording
        self._mailer = tools.mailer
        self._desk = desk

    def take(self, record: EmailRecord, email: Email, command: MailCommand) -> None:
        """Carry out a command, or report one from a wrong address. Call it in a transaction."""
        token = self._store.actions.find_token(command.token)
        target = self._store.emails.get(command.number)
        is_obeyed = record.verdict == Verdict.ORDER
        if is_obeyed and token and _is_a_request(token, command) and target and target.station:
            record.language = target.language
            request = MailedRequest(self._tools, self._desk, record, email)
            request.take(command, token, target.station)
        elif is_obeyed:
            self._obey(record, email, command, token)
        elif token and _fits(token, command) and not (token.holder or email.dmarc_failed):
            self._report(record, email, command)
        elif token and token.holder and target and target.id == token.letter_id:
            # An entrant's link came from a second mailbox. The judges must see whose it is.
            record.contest, record.callsign = target.contest, target.callsign
            self._store.emails.save(record)

    def _obey(
        self, record: EmailRecord, email: Email, command: MailCommand, token: Token | None
    ) -> None:
        """Carry out a command, and tell its sender how it went."""
        target = self._store.emails.get(command.number)
        record.callsign = target.callsign if target else ""
        from_entrant = token is not None and bool(token.holder)
        if not from_entrant:
            record.priority = Priority.NONE  # A judge's text is the reason, or the answer.
        self._store.emails.save(record)
        renderer = self._wording.renderer(target.language if target and from_entrant else "")
        say = renderer.texts
        try:
            outcome = self._carry_out(email, command, token)
            action = f"{say(f'action.{command.action}')} {command.value}".strip()
            title = say("note.done-title", number=command.number)
            texts = [
                say("note.done", action=action, number=command.number, callsign=record.callsign)
            ]
            texts.append(outcome)
            if command.action == Action.DISMISS_ALL:
                title, texts = outcome, []
            if from_entrant:  # The other party's score is none of an entrant's business.
                title, texts = say("note.thanks"), [say(f"note.after-{command.action}")]
        except UsageError as refusal:
            title, texts = say("note.refused-title", number=command.number), [str(refusal)]
        draft = note_draft(renderer, title, list(filter(None, texts)))
        self._mailer.queue("answer", draft, email.author, record, email.thread[-1:])

    def _carry_out(self, email: Email, command: MailCommand, token: Token | None) -> str:
        """Check the token, do its action and spend it. Raises UsageError."""
        if not (token and _fits(token, command)):
            raise UsageError(self._wording.say("refusal.token"))
        if token.action == Action.DISMISS_ALL:
            count = self._desk.dismiss_messages(map(int, token.numbers.split()), who=email.author)
            outcome = self._wording.say("outcome.thanks", count=count)
        else:
            outcome = self._act(email, command, token)
        self._store.actions.spend_token(token.token)
        return outcome

    def _act(self, email: Email, command: MailCommand, token: Token) -> str:
        """Do the token's action, with the reason or the answer from the email's text."""
        why, value = "", command.value
        if any(argument.is_prose for argument in ACTIONS[token.action].arguments):
            value = self._text(email, "action.answer-prompt")
        elif not token.holder:
            why = one_line(self._text(email, "action.reason").partition("\n")[0])
        return self._desk.act(
            token.action,
            command.number,
            who=email.author,
            why=why,
            value=value,
            by_entrant=bool(token.holder),
        )

    def _text(self, email: Email, prompt: str) -> str:
        """Return what the sender typed, without the link's prompt and the signature."""
        lines = before_signature(next(iter(email.bodies), "")).splitlines()
        prefix = self._wording.say(prompt)
        return "\n".join(line.strip().removeprefix(prefix).strip() for line in lines).strip()

    def _report(self, record: EmailRecord, email: Email, command: MailCommand) -> None:
        """Tell the organizers at once that a judge's link came from a wrong address.

        Most often a judge wrote from another mailbox, and believes that it was done.
        """
        earlier = self._store.emails.from_address(email.author)
        reported = [r for r in earlier if r.has_cause("order") and not r.dismissed]
        if len(reported) > _REPORTS_OF_ONE_ADDRESS:
            return
        say = self._wording.say
        text = say("note.wrong-address", command=command.command, sender=email.author or "?")
        title = say("note.refused-title", number=command.number)
        self._mailer.tell_organizers(
            "answer", note_draft(self._wording.renderer(), title, [text]), record
        )


def _fits(token: Token, command: MailCommand) -> bool:
    """Return True if the token is unused, and is for this action and this email."""
    return not token.used and (token.action, token.letter_id) == (command.action, command.number)


def _is_a_request(token: Token, command: MailCommand) -> bool:
    """Return True if it came by a link of a receipt or of a results email, used or not."""
    is_its_own = (token.action, token.letter_id) == (command.action, command.number)
    return is_its_own and bool(token.holder and ACTIONS[token.action].link_in)
