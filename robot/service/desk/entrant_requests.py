"""What an entrant asks for by the links of our emails, or by the buttons of their page."""

import re
from dataclasses import dataclass, replace
from datetime import datetime

from robot.common.enums import Action, Priority, Source
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.contests import assess
from robot.contests.scoring.categories import category_code
from robot.intake import policy
from robot.intake.message_text import before_signature, is_courtesy, is_greeting
from robot.intake.subjects import MailCommand
from robot.logs import read_log
from robot.logs.problems import Code, notice
from robot.mail.addresses import same_address
from robot.mail.model import Email
from robot.reports.replies import Link, note_draft
from robot.service.desk.action_request import ActionTools
from robot.service.desk.actions import Desk
from robot.service.submissions.pipeline import record_of_file
from robot.store.records import EmailRecord, Entry, Station, Token

_NAME = r"[^\W\d_]+(?:[ .'’-]{1,2}[^\W\d_]+){1,4}\.?"
_NAMES = re.compile(rf"{_NAME}(?:, ?{_NAME})*")
LONGEST_NAMES = 300
# An entrant may not overrule a judge, so a request waits after a judge's action of these kinds.
_DECIDED_BY = {Action.CATEGORY: (Action.CATEGORY, Action.CHECKLOG), Action.NAME: (Action.NAME,)}
_UNDONE_BY = (Action.ACCEPT, Action.REVERT, Action.CATEGORY)


class _RequestRefusedError(Exception):
    """The entrant is told why, and given the links with which to try again."""

    def __init__(self, cause: str, links: list[Link] | None = None, **values: object) -> None:
        super().__init__(cause)
        self.cause, self.links, self.values = cause, links or [], values


@dataclass(frozen=True)
class _Change:
    """What an entrant wants changed."""

    action: Action
    value: str
    before: str
    priority: Priority = Priority.NONE
    """Of what the entrant wrote besides."""


def needs_a_judge(tools: ActionTools, action: Action, entry: Entry, received: datetime) -> bool:
    """Return True if the request came too late, or would overrule a judge or a newer log."""
    station, history = entry.station, tools.store.actions
    edition = tools.contests[station.contest].editions.get(station.edition)
    report_at = tools.store.results.first_report_at(station)
    if edition is None or edition.is_late(received) or (report_at and received > report_at):
        return True
    if entry.received_at > received:
        return True
    asked_before = history.latest(station, action, entry.sender)
    decisions = _DECIDED_BY.get(action, _UNDONE_BY if asked_before else ())
    lines = (history.latest(station, decision, entry.sender) for decision in decisions)
    return any(line and not line.by_entrant for line in lines)


def _change_or_pass_on(
    tools: ActionTools, desk: Desk, record: EmailRecord, entry: Entry, change: _Change
) -> bool:
    """Make the change and return True, or leave it for a judge. Raises UsageError."""
    action, value = change.action, change.value
    if needs_a_judge(tools, action, entry, record.received_at):
        says_more = "yes" if change.priority == Priority.MESSAGE else ""
        _note(record, "asks", action, Priority.MESSAGE, value, says_more=says_more)
        return False
    who = record.author or record.sender
    desk.act(action, entry.letter_id, who=who, value=value, by_entrant=True)
    undoing = {"before": change.before, "entry": entry.letter_id}
    _note(record, "changed", action, change.priority, value, **undoing)
    return True


def _note(
    record: EmailRecord, cause: str, action: Action, priority: Priority, value: str, **more: object
) -> None:
    """Write into the request's record what the judges are told of it."""
    values = {"action": action, "value": one_line(value), **more}
    record.problems = [notice(Code.FOR_A_PERSON, (), cause, **values)]
    record.priority = priority


def name_on_file(tools: ActionTools, entry: Entry) -> str:
    """Return the entry's name as last corrected, or else as its log gives it for the diploma."""
    if corrected := tools.store.actions.latest(entry.station, Action.NAME, entry.sender):
        return corrected.value
    log = read_log(tools.store.emails.log(entry.letter_id))
    result = assess(log, tools.contests[entry.contest], received=entry.received_at)
    return ", ".join(result.diploma_names)


def take_from_page(
    tools: ActionTools,
    desk: Desk,
    entry: Entry,
    action: Action,
    *,
    value: str,
    text: str,
    now: datetime,
) -> str:
    """Store a request from the entrant's page, and treat it as a mailed one.

    Return "changed", "asks" or "protest". Raises UsageError, and then stores nothing.
    """
    emails, contest, typed = tools.store.emails, tools.contests[entry.contest], text.encode()
    with tools.store.transaction():
        record = record_of_file(emails, Source.PAGE, "request.txt", typed, contest, now)
        record.state, record.decided_at = "decided", now
        record.verdict = record.own_verdict = policy.review_page_request().verdict
        record.edition, record.callsign = entry.edition, entry.callsign
        record.sender, record.language = entry.sender, entry.language
        record.subject = f"{entry.contest} {entry.callsign}"  # The judges' answer repeats it.
        if action == Action.PROTEST:
            _note(record, "protest", action, Priority.MESSAGE, value)
        else:
            before = (entry.category or "") if action == Action.CATEGORY else ""
            before = name_on_file(tools, entry) if action == Action.NAME else before
            _change_or_pass_on(tools, desk, record, entry, _Change(action, value, before))
        waits_already = any(
            (other.problems, emails.raw(other.id)) == (record.problems, typed)
            for other in emails.open_messages(entry.station)
        )
        if not waits_already:
            emails.add(record, typed)
    return record.cause or ""


class MailedRequest:
    """One email that came by a link, from the address to which the link was sent."""

    def __init__(self, tools: ActionTools, desk: Desk, record: EmailRecord, email: Email) -> None:
        self._tools, self._store, self._desk, self._links = tools, tools.store, desk, tools.links
        self._record, self._email = record, email
        self._renderer = tools.wording.renderer(record.language)
        self._say = self._renderer.texts
        self._text = tools.pipeline.reader.message(record, email)

    def take(self, command: MailCommand, token: Token, station: Station) -> None:
        """Carry the request out, pass it to the judges, or say why neither can be done."""
        action, record = token.action, self._record
        record.contest, record.edition, record.callsign = station
        try:
            entry = self._own_entry(token, station)
            if action == Action.PROTEST:
                self._protest(command)
            else:
                self._change(action, command, entry)
                self._store.actions.spend_token(token.token)
        except _RequestRefusedError as refusal:
            _note(record, "refused", action, self._priority_of(self._lines(action)), command.value)
            self._answer("not-done", self._say(refusal.cause, **refusal.values), refusal.links)
        self._store.emails.save(record)

    def _own_entry(self, token: Token, station: Station) -> Entry:
        """Return the station's entry, if this link may still change it."""
        entry = self._store.entries.get(station)
        if entry is None or not same_address(entry.sender, token.holder):
            raise _RequestRefusedError("request.no-entry", callsign=station.callsign)
        if station.contest not in self._tools.contests:
            raise _RequestRefusedError("request.closed")
        if token.used:
            raise _RequestRefusedError("request.used", [self._link(token.action, entry)])
        return entry

    def _protest(self, command: MailCommand) -> None:
        """Pass a protest on. Its link is never spent, since an entrant may have several."""
        if not (command.value or self._lines(Action.PROTEST) or self._email.attachments):
            raise _RequestRefusedError("request.empty-protest")
        _note(self._record, "protest", Action.PROTEST, Priority.MESSAGE, command.value)
        self._answer("passed-on", self._say("request.protest-passed-on"))

    def _change(self, action: Action, command: MailCommand, entry: Entry) -> None:
        """Make the change that is asked for, or leave it for a judge."""
        lines, value, before = self._lines(action), "", ""
        if action in (Action.CATEGORY, Action.NAME):
            written = command.value or self._take_value(lines)
            read = self._read_category if action == Action.CATEGORY else self._read_name
            value, before = read(written, entry)
        change = _Change(action, value, before, self._priority_of(lines))
        try:
            is_done = _change_or_pass_on(self._tools, self._desk, self._record, entry, change)
        except UsageError as error:
            if action == Action.NAME and value != before:
                raise self._unclear_name(entry, before) from error
            raise _RequestRefusedError("request.so-already") from error
        if not is_done:
            self._answer("passed-on", self._say("request.waits"))

    def _take_value(self, lines: list[str]) -> str:
        """Take out and return the first line above the signature that is no greeting."""
        for line in before_signature("\n".join(lines)).splitlines():
            if not is_greeting(line):
                lines.remove(line)
                return line
        return ""

    def _read_category(self, written: str, entry: Entry) -> tuple[str, str]:
        """Return the category asked for, and today's. If it is unclear, offer a link for each."""
        rules = self._tools.contests[entry.contest].rules
        if code := category_code(rules, written):
            return code, entry.category or ""
        others = (category.code for category in rules.categories if category.code != entry.category)
        links = [self._link(Action.CATEGORY, entry, value=code) for code in others]
        today = entry.category or self._say("common.open")
        raise _RequestRefusedError("request.which-category", links, category=today)

    def _read_name(self, written: str, entry: Entry) -> tuple[str, str]:
        """Return the name asked for, and today's."""
        before = name_on_file(self._tools, entry)
        is_capitalized = all(word[0].isupper() for word in written.split())
        if len(written) > LONGEST_NAMES or not (is_capitalized and _NAMES.fullmatch(written)):
            raise self._unclear_name(entry, before)
        return written, before

    def _unclear_name(self, entry: Entry, before: str) -> _RequestRefusedError:
        """Return the refusal that asks for the name again."""
        links = [self._link(Action.NAME, entry)]
        return _RequestRefusedError("request.which-name", links, names=before or "—")

    def _lines(self, action: Action) -> list[str]:
        """Return what the entrant typed. What follows the link's prompt comes first."""
        prompts = self._say.sentences.get(f"request.{action}-prompt", "").splitlines()
        prompted, others = [], []
        for line in self._text.splitlines():
            prompt = next((prompt for prompt in prompts if line.startswith(prompt)), "")
            if prompt:
                prompted.append(line.removeprefix(prompt).strip())
            else:
                others.append(line)
        return list(filter(None, prompted + others))

    def _priority_of(self, other_lines: list[str]) -> Priority:
        """Return the priority of what the entrant wrote besides the request."""
        if self._email.attachments or not is_courtesy("\n".join(other_lines)):
            return Priority.MESSAGE
        return Priority.THANKS if self._text else Priority.NONE

    def _link(self, action: Action, entry: Entry, value: str = "") -> Link:
        """Return a new link for the request."""
        link = self._links.to_ask(self._say, action, entry.letter_id, entry.sender, value)
        return replace(link, label=value) if value else link

    def _answer(self, title: str, text: str, links: list[Link] | None = None) -> None:
        """Queue a short answer to the entrant."""
        heading = self._say(f"request.{title}", callsign=self._record.callsign)
        draft = note_draft(self._renderer, heading, [text], links or [])
        email = self._email
        self._tools.mailer.queue("answer", draft, email.author, self._record, email.thread[-1:])
