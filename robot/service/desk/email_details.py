"""What a judge is told of an email, and which actions are offered with it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from robot.common.enums import Action, Priority, Source, Verdict
from robot.common.text import one_line
from robot.contests.rulebook.schema import Category
from robot.intake.message_text import named_lines
from robot.intake.subjects import hide_tokens
from robot.logs import Problem
from robot.logs.callsigns import find_stations, to_latin
from robot.logs.problems import Code
from robot.mail.addresses import same_address
from robot.service.desk.action_request import ActionTools
from robot.service.desk.actions import Desk
from robot.service.desk.email_actions import disputed_part
from robot.service.desk.station_details import JudgedLine, StationDetails
from robot.service.desk.todo import TodoItem, TodoReason
from robot.service.submissions.entries import duplicate_entries, versions_of
from robot.store.records import EmailRecord, Entry, Station

logger = logging.getLogger(__name__)

_MOST_CATEGORY_LINKS = 10
_LONGEST_TEXT = 1000
_UNDOING = {"checklog": Action.ACCEPT, "withdraw": Action.REVERT}
_RULINGS = (Action.ACCEPT, Action.REJECT, Action.CHECKLOG)
_OFFERED: dict[TodoReason, tuple[Action, ...]] = {
    TodoReason.UNDELIVERED: (Action.RESEND,),
    TodoReason.DISPUTED: (*_RULINGS, Action.ANSWER),
    TodoReason.HELD: _RULINGS,
    TodoReason.LATE: _RULINGS,
    TodoReason.REJECTED: (*_RULINGS, Action.ANSWER),
    TodoReason.SET_ASIDE: (Action.RETRY,),
    TodoReason.UNANSWERED_LOG: (Action.ACCEPT,),
    TodoReason.UNCONFIRMED: (Action.ACCEPT,),
    TodoReason.PROTEST: (Action.ANSWER,),
    TodoReason.REQUEST: (Action.ANSWER,),
    TodoReason.WORDS: (Action.ANSWER, Action.ACCEPT),
    TodoReason.MOSTLY_LOST: (Action.ANSWER,),
    TodoReason.CATEGORY: (Action.CHECKLOG,),
    TodoReason.SAME_QSOS: (Action.WITHDRAW,),
    TodoReason.MANUAL: (Action.ACCEPT, Action.ANSWER),
}


@dataclass(frozen=True)
class OfferedAction:
    """An action that the judge is offered as a link or a button."""

    action: Action
    number: int
    label: str
    value: str = ""
    why: str = ""
    """The reason to record if the judge gives none."""


@dataclass(frozen=True)
class EntrantMessage:
    """What the sender of an email wrote, and the names of the files that came with it."""

    text: str = ""
    files: Sequence[str] = ()


class EmailDetails:
    """Describes an email to a judge, and chooses the actions to offer with it."""

    def __init__(self, tools: ActionTools, desk: Desk) -> None:
        self._tools = tools
        self._store = tools.store
        self._say = tools.say
        self._desk = desk
        self._stations = StationDetails(tools.store, tools.contests, tools.say)

    def message(self, record: EmailRecord) -> EntrantMessage:
        """Return what the sender wrote and the names of the files. It never raises."""
        if record.source not in (Source.MAIL, Source.PAGE):
            return EntrantMessage()
        reader = self._tools.pipeline.reader
        try:
            email = reader.unpack(record)
            files = [one_line(file.name, 100) or "?" for file in email.attachments]
            return EntrantMessage(hide_tokens(reader.message(record, email)), files)
        except Exception:  # An email that was set aside must not take the digest down with it.
            logger.exception("email %d: its text cannot be read", record.id)
            return EntrantMessage(self._say("digest.unreadable", number=record.id))

    def in_one_line(self, item: TodoItem) -> str:
        """Return all that a judge is told of an email as one line, for `todo` and the like."""
        record, say = item.record, self._say
        names = [say("digest.letter", number=record.id), record.callsign, record.sender]
        who = " ".join(filter(None, names))
        if item.reasons == [TodoReason.THANKS]:
            return f"{who}: {self.short_note(record)}"
        subject = f"«{record.subject}»" if record.subject else ""
        parts = [f"{who}.", f"{say(f'attention.{item.reasons[0]}')}.", subject]
        return " ".join(filter(None, parts + self.details(item)))

    def short_note(self, record: EmailRecord) -> str:
        """Return a thank-you note's text, and its subject and files where they add something."""
        message = self.message(record)
        usual = f"{record.contest} {record.callsign}".lower()
        is_usual = record.subject.lower().removeprefix("re: ") == usual
        parts = ["" if is_usual or not record.subject else f"«{record.subject}»"]
        parts += self._cut(message.text, record, _LONGEST_TEXT)
        if list(message.files) not in ([], [record.filename]):
            parts.append(self._say("digest.files", files=", ".join(message.files)))
        return " ".join(filter(None, parts)) or self._say("digest.no-text", number=record.id)

    def problems(self, record: EmailRecord) -> list[str]:
        """Return, in a judge's words, those of the email's problems that bear on a ruling."""
        return list(dict.fromkeys(filter(None, map(self._for_a_judge, record.problems))))

    def details(self, item: TodoItem, longest_words: int = _LONGEST_TEXT) -> list[str]:
        """Return the sentences about an email: its log, its problems, its text and its files."""
        record, say = item.record, self._say
        details = []
        if record.score is not None:
            category = record.category or say("common.open")
            details.append(
                say("digest.log", category=category, qsos=record.qsos, score=record.score)
            )
        if item.reasons != [TodoReason.WORDS] or not record.has_cause("follow-up", "words"):
            details += self.problems(record)  # For those two the heading says as much.
        details += self._delivery_errors(item)
        if record.suspicious:
            details.append(say("digest.excused" if record.excused else "digest.suspicious"))
        entry = self._entry(record)
        is_owners = entry and not record.station and same_address(entry.sender, record.sender)
        if item.reasons and entry and entry.letter_id != record.id and not is_owners:
            facts = {"sender": entry.sender, "qsos": entry.qsos, "score": entry.score}
            details.append(say("digest.entry", number=entry.letter_id, **facts))
        message = self.message(record)
        if message.text:
            text, *cut = self._cut(message.text, record, longest_words)
            details += [say("digest.words", words=text), *cut]
        if message.files:
            details.append(say("digest.files", files=", ".join(message.files)))
        for line in self._disputed_lines(record, message.text):
            details += self._both_sides(line)
        return details

    def offers(self, item: TodoItem) -> list[OfferedAction]:
        """Return the actions that suit the item's reasons and can be done now."""
        record, reasons = item.record, item.reasons
        usual = [action for reason in reasons for action in _OFFERED.get(reason, ())]
        offers = [self._offer(action, record) for action in usual]
        if not reasons:
            offers += [self._offer(action, record) for action in (Action.REJECT, Action.CHECKLOG)]
        if not reasons or TodoReason.CATEGORY in reasons:
            offers += self._categories(record, keep=bool(reasons))
        if not reasons or TodoReason.SHRANK in reasons:
            offers += self._earlier_version(record)
        if TodoReason.CALLSIGN_CHANGED in reasons:
            offers += self._old_callsigns(record)
        if TodoReason.WORDS in reasons:
            offers += [*self._checklog_or_withdraw(record), *self._senders_last_log(record)]
            if not self._store.outbox.of_email(record.id):
                offers.append(self._offer(Action.RESEND, record))
        if TodoReason.PROTEST in reasons or TodoReason.WORDS in reasons:
            offers = [*self._lines_to_restore(record), *offers]
        if TodoReason.REQUEST in reasons:
            offers = [*self._as_asked(record), *offers]
        if TodoReason.CHANGED in reasons:
            offers += self._undoing(record)
        if reasons not in ([], [TodoReason.OVERDUE]):
            offers.append(self._offer(Action.DISMISS, record))
        return [offer for offer in dict.fromkeys(offers) if self._applies(offer)]

    def _applies(self, offer: OfferedAction) -> bool:
        record = self._store.emails.get(offer.number)
        return record is not None and self._desk.applies(offer.action, record)

    def _offer(self, action: Action, record: EmailRecord) -> OfferedAction:
        return OfferedAction(action, record.id, self._say(f"action.{action}"))

    def _for_a_judge(self, problem: Problem) -> str:
        """Return a problem in a judge's words, or "" if it is only advice to the entrant."""
        say = self._say
        if problem.code == Code.FOR_A_PERSON and "action" in problem.values:
            return self._request_in_words(problem)
        if problem.code == Code.SAME_QSOS:
            duplicates = duplicate_entries(self._store, problem)
            others = ", ".join(
                f"{t.callsign} ({say('digest.letter', number=t.letter_id)})" for t in duplicates
            )
            return say("for-judge.same-qsos", others=others) if duplicates else ""
        for key in (f"for-judge.{problem.code}", f"suspicion.{problem.code}"):
            if key in say.sentences and (problem.severity != "notice" or key.startswith("for-")):
                sentence = say(key, **problem.values)
                return sentence[:1].upper() + sentence[1:]
        for_organizers = (Code.AUTOMATIC, Code.FOR_A_PERSON, Code.NO_EDITION)
        shown = problem.severity == "error" or problem.code in for_organizers
        return say.problem(problem) if shown else ""

    def _delivery_errors(self, item: TodoItem) -> Iterator[str]:
        """Yield the errors of our replies to this email that were not delivered."""
        for mail in self._store.outbox.of_email(item.record.id) if item.reasons else ():
            if mail.is_undelivered:
                yield self._say(
                    "alarm.undelivered", recipient=mail.recipient, error=self._say.error(mail.error)
                )
            elif mail.state == "queued" and mail.error and TodoReason.OVERDUE in item.reasons:
                yield self._say.error(mail.error)

    def _entry(self, record: EmailRecord) -> Entry | None:
        """Return the entry of the email's station, or of the one that it names or is from."""
        if record.station:
            return self._store.entries.get(record.station)
        station = self._store.overview.latest_station(record.callsign, record.contest)
        if record.edition:
            station = Station(record.contest, record.edition, record.callsign)
        elif not record.callsign and record.sender:
            own = {log.station for log in self._store.emails.of_sender(record.sender)} - {None}
            station = own.pop() if len(own) == 1 else None
        return self._store.entries.get(station) if station else None

    def _categories(self, record: EmailRecord, *, keep: bool) -> Iterator[OfferedAction]:
        """Offer the nearest categories. With `keep`, offer the log's own too."""
        contest = self._tools.contests.get(record.contest)
        categories = contest.rules.categories if contest else ()
        listeners = {c.code for c in categories if c.operators == "listener"}
        for category in _nearest_categories(categories, record.category or ""):
            is_own = category.code == record.category
            # A listener's lines are read in another way, so that change is no matter for one click.
            is_alike = (category.code in listeners) == (record.category in listeners)
            if keep or (is_alike and not is_own):
                key = "action.category-keep" if is_own else "action.category-to"
                label = self._say(key, category=category.code)
                yield OfferedAction(Action.CATEGORY, record.id, label, category.code)

    def _earlier_version(self, record: EmailRecord) -> Iterator[OfferedAction]:
        """Offer to go back to the version that this log replaced."""
        found = versions_of(self._store, record.station) if record.station else []
        versions = [version for version, _ in found]
        earlier = [
            version
            for version in takewhile(lambda version: version.id != record.id, versions)
            if version.verdict == Verdict.ACCEPTED and version.log_digest != record.log_digest
        ]
        for version in earlier[-1:]:
            yield OfferedAction(
                Action.REVERT, version.id, self._say("action.revert-to", number=version.id)
            )

    def _old_callsigns(self, record: EmailRecord) -> Iterator[OfferedAction]:
        """Offer to bring back the entry that this log replaced under another callsign."""
        for problem in record.problems:
            if problem.code == Code.CALLSIGN_CHANGED:
                label = self._say("action.reinstate", callsign=problem.values["old"])
                yield OfferedAction(Action.REVERT, int(problem.values["number"]), label)

    def _senders_last_log(self, record: EmailRecord) -> Iterator[OfferedAction]:
        """Offer to accept the sender's last log, since a reason for lateness comes after it."""
        emails = self._store.emails.of_sender(record.sender) if record.sender else []
        logs = [log for log in emails if log.station and log.callsign == record.callsign]
        for log in logs[-1:]:
            if log.id != record.id and log.verdict != Verdict.ACCEPTED and not log.ruling:
                yield OfferedAction(
                    Action.ACCEPT, log.id, self._say("action.accept-of", number=log.id)
                )

    def _checklog_or_withdraw(self, record: EmailRecord) -> Iterator[OfferedAction]:
        """Offer to take the entry out of the standings, if the address on file has written."""
        entry = self._entry(record)
        if entry and same_address(entry.sender, record.author or record.sender):
            for action in (Action.CHECKLOG, Action.WITHDRAW):
                label = self._say(f"action.{action}-of", callsign=entry.callsign)
                yield OfferedAction(action, entry.letter_id, label)

    def _cut(self, text: str, record: EmailRecord, longest: int) -> list[str]:
        """Return the text as one line and, if it had to be cut, a sentence that says so."""
        if len(text) <= longest:
            return [one_line(text, longest)]
        return [one_line(text, longest), self._say("digest.words-cut", number=record.id)]

    def _request_in_words(self, problem: Problem) -> str:
        """Return a sentence that says what an entrant asked for by a link."""
        values = problem.values
        what = self._say(f"for-judge.request-{values['action']}", value=values["value"] or "…")
        sentence = self._say(f"for-judge.{problem.cause}", request=what)
        if values.get("before"):
            sentence += " " + self._say("for-judge.before", value=values["before"])
        return sentence

    def _as_asked(self, record: EmailRecord) -> Iterator[OfferedAction]:
        """Offer to do what an entrant's waiting request asks for."""
        values, say = record.problems[0].values, self._say
        if entry := self._entry(record):
            why = say("action.on-request", number=record.id)
            action = Action(values["action"])
            yield OfferedAction(
                action, entry.letter_id, say("action.as-asked"), values["value"], why
            )

    def _undoing(self, record: EmailRecord) -> Iterator[OfferedAction]:
        """Offer to undo the change that an entrant made by a link."""
        values, say = record.problems[0].values, self._say
        number, label = int(values["entry"]), say("action.undo")
        if action := _UNDOING.get(values["action"]):
            yield OfferedAction(action, number, label)
        elif values["before"]:
            yield OfferedAction(Action(values["action"]), number, label, values["before"], label)

    def _disputed_lines(self, record: EmailRecord, text: str) -> list[JudgedLine]:
        """Return the lines of the sender's log that a message names by number or by callsign."""
        if record.station or record.priority != Priority.MESSAGE:
            return []
        entry, is_protest = self._entry(record), record.cause == "protest"
        if entry is None:
            return []
        text = disputed_part(record, text) if is_protest else text
        text = text[: 10 * _LONGEST_TEXT]
        numbers = named_lines(text, is_protest=is_protest)
        callsigns = set(find_stations(to_latin(text))) - {entry.callsign}
        if not (numbers or callsigns):
            return []
        return self._stations.qso_lines(entry.station, numbers, callsigns)

    def _both_sides(self, line: JudgedLine) -> list[str]:
        """Return a QSO line with what became of it, and the other station's line."""
        say, contact = self._say, line.contact
        own = f"{say.lines([contact.line])}: {one_line(contact.text, 160)}"
        fate = line.why if line.is_lost else say("digest.line-counts")
        if line.other_line:
            other = say("digest.other-line", callsign=line.other_station, line=line.other_line)
        else:
            other = say("digest.no-other-line", callsign=contact.call)
        return [f"{own} — {fate}", other]

    def _lines_to_restore(self, record: EmailRecord) -> Iterator[OfferedAction]:
        """Offer to restore each lost line that the message names."""
        entry, say = self._entry(record), self._say
        for line in self._disputed_lines(record, self.message(record).text):
            if entry and line.is_lost:
                number = line.contact.line
                label = say("action.restore-line", line=number)
                why = say("action.on-request", number=record.id)
                yield OfferedAction(Action.RESTORE, entry.letter_id, label, str(number), why)


def _nearest_categories(categories: Sequence[Category], code: str) -> list[Category]:
    """Return the few categories whose codes have most words in common with this one."""
    words = set(code.split())
    ranked = sorted(categories, key=lambda category: len(words ^ set(category.code.split())))
    return [category for category in categories if category in ranked[:_MOST_CATEGORY_LINKS]]
