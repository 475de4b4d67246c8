"""Actions that answer an email or put it away. `actions.py` lists them."""

from collections.abc import Iterator
from dataclasses import replace

from robot.common.enums import Priority, Source
from robot.intake.message_text import named_lines
from robot.judging import Decision, Decisions
from robot.judging.decisions import OF_A_LINE
from robot.logs.problems import Code, notice
from robot.reports.replies import answering, note_draft
from robot.service.desk.action_request import ActionRequest
from robot.service.results.decisions import read_stored_decisions
from robot.service.submissions.replying import ReplyRequest
from robot.store import StoreError
from robot.store.emails import Emails
from robot.store.records import EmailRecord, Entry, Station

# For these causes an email needs a person even when its message has been dealt with.
_HOLDS_A_LOG = ("with-log", "list-with-log", "own-address", "other-contest")


def read_answer(request: ActionRequest) -> str:
    """Return the text of a judge's answer. Refuse an empty one."""
    if not request.value.strip():
        raise request.refusal("empty-answer")
    return request.value.strip()


def answer(request: ActionRequest) -> None:
    """Send a judge's answer in the email's thread, and mark its message as dealt with."""
    tools, record = request.tools, request.record
    email, renderer = tools.pipeline.reader.unpack(record), tools.wording.renderer(record.language)
    say = renderer.texts
    paragraphs = [*filter(str.strip, request.value.splitlines()), say("note.judges-answer-end")]
    station = Station(record.contest, record.edition, record.callsign)
    page_url = tools.links.to_entry_page(station, record.sender)
    draft = note_draft(renderer, say("note.judges-answer"), paragraphs, page_url=page_url)
    draft = replace(draft, subject=answering(record.subject) or draft.subject)
    tools.mailer.queue("note", draft, record.sender, record, email.thread)
    close_message(tools.store.emails, record)


def close_message(emails: Emails, record: EmailRecord) -> None:
    """Mark the email's message as dealt with. A log that came with it still needs its ruling."""
    record.priority = Priority.NONE
    if record.has_problem(Code.FOR_A_PERSON) and not record.has_cause(*_HOLDS_A_LOG):
        record.dismissed = True
    emails.save(record)


def waiting_requests(request: ActionRequest) -> list[EmailRecord]:
    """Return the emails in which this station has asked the judges for this very action."""
    station = request.record.station
    return [
        other
        for other in (request.tools.store.emails.open_messages(station) if station else ())
        if other.has_cause("asks")
        and other.problems[0].values["action"] == request.action
        and other.problems[0].values["value"] == request.value
    ]


def close_requests(request: ActionRequest) -> None:
    """Close the entrant's requests that this action fulfils. Any other words of theirs stay."""
    emails = request.tools.store.emails
    for record in waiting_requests(request):
        if record.problems[0].values["says_more"]:
            record.problems = [notice(Code.FOR_A_PERSON, cause="words")]
            emails.save(record)
        else:
            close_message(emails, record)


def disputed_part(protest: EmailRecord, text: str) -> str:
    """Return the part of a protest in which to look for the numbers of its lines."""
    line = str(protest.problems[0].values["value"])
    # A line's own button names the line, so no number in the reason is one.
    return line if line and protest.source == Source.PAGE else f"{line}\n{text}"


def protested_lines(record: EmailRecord, text: str, entry: Entry | None) -> set[int]:
    """Return the entry's lines that an email protests."""
    # A line's number means nothing in a later version of the log.
    if record.cause != "protest" or entry is None or record.id <= entry.receipt:
        return set()
    return named_lines(disputed_part(record, text), is_protest=True)


def line_decisions(decisions: Decisions, callsign: str) -> dict[int, Decision]:
    """Return the decisions that restore or correct a station's lines, by line number."""
    return {int(d.value.split()[0]): d for d in decisions.of(callsign) if d.kind in OF_A_LINE}


def upheld_protests(request: ActionRequest) -> Iterator[tuple[EmailRecord, str]]:
    """Yield each waiting protest whose lines are now all restored or corrected, and its answer."""
    tools, station = request.tools, request.station
    decisions = read_stored_decisions(tools.store, station.contest, station.edition)
    decided, reader = line_decisions(decisions, station.callsign), tools.pipeline.reader
    for record in tools.store.emails.open_messages(station):
        if not record.has_cause("protest"):
            continue
        text = reader.message(record, reader.unpack(record))
        lines = protested_lines(record, text, request.entry)
        if lines and lines <= decided.keys():
            say = tools.wording.renderer(record.language).texts
            sentences = [
                say(f"decision.{decided[line].kind}", value=line, why=decided[line].why, who="—")
                for line in sorted(lines)
            ]
            yield record, "\n".join(sentences)


def reopen(request: ActionRequest) -> None:
    """Show a hidden email to the judges as a message."""
    request.record.priority, request.record.dismissed = Priority.MESSAGE, False
    request.tools.store.emails.save(request.record)


def resend(request: ActionRequest) -> None:
    """Send the email's reply again."""
    _clear_undelivered(request)
    request.tools.pipeline.update_entry_and_reply(request.record, ReplyRequest(request.record.id))


def retry(request: ActionRequest) -> None:
    """Register the email again. Refuse if it still fails, or if nothing changes."""
    record = request.record
    before = record.verdict, record.problems
    record.dismissed, record.decided_at = False, None
    try:
        request.tools.pipeline.register(record)
    except StoreError:
        raise
    except Exception as failure:  # It is what the email was set aside for.
        raise request.refusal("failed", error=failure) from failure
    after = request.tools.store.emails.get(record.id)
    if after and (after.verdict, after.problems) == before:
        raise request.refusal("same-again")


def dismiss(request: ActionRequest) -> None:
    """Take the email off the judges' list."""
    request.record.dismissed = True
    request.tools.store.emails.save(request.record)
    _clear_undelivered(request)


def _clear_undelivered(request: ActionRequest) -> None:
    """Mark our undelivered replies to this email as handled."""
    outbox = request.tools.store.outbox
    for mail in outbox.of_email(request.record.id):
        if mail.is_undelivered:
            outbox.withdraw(mail.id)
