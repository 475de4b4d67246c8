"""When an action applies. Each returns the refusal to give, or None."""

from robot.common.enums import Ruling, Verdict
from robot.common.errors import UsageError
from robot.contests.scoring.categories import CHECKLOG
from robot.service.desk.action_request import ActionRequest

_ANSWERED = (Verdict.ACCEPTED, Verdict.REJECTED, Verdict.LATE, Verdict.HELD)


def is_served(request: ActionRequest) -> UsageError | None:
    """Refuse if the email's contest is no longer in the configuration."""
    code = request.record.contest
    if code and code not in request.tools.contests:
        return request.refusal("not-served", contest=code)
    return None


def has_log(request: ActionRequest) -> UsageError | None:
    """Refuse if the email has no log with a callsign and an edition."""
    return request.refusal("no-log") if request.record.station is None else None


def has_no_other_entry(request: ActionRequest) -> UsageError | None:
    """Refuse if the station's entry is another log."""
    entry, record = request.entry, request.record
    if entry and entry.category != CHECKLOG and entry.receipt != (record.receipt or record.id):
        return request.refusal("has-entry", entry=entry.letter_id)
    return None


def is_the_entry(request: ActionRequest) -> UsageError | None:
    """Refuse unless this log is its station's entry."""
    entry = request.entry
    if entry is None or entry.letter_id != request.record.id:
        return request.refusal("not-the-entry")
    return None


def was_accepted(request: ActionRequest) -> UsageError | None:
    """Refuse unless the log is accepted or withdrawn."""
    was = request.record.verdict in (Verdict.ACCEPTED, Verdict.WITHDRAWN)
    return None if was else request.refusal("not-accepted")


def is_held(request: ActionRequest) -> UsageError | None:
    """Refuse unless the log waits to be confirmed."""
    return request.refusal("ruled") if request.record.verdict != Verdict.HELD else None


def has_reply(request: ActionRequest) -> UsageError | None:
    """Refuse unless the email has a reply that can be sent again."""
    record = request.record
    if record.sender and record.verdict in (*_ANSWERED, Verdict.WITHDRAWN):
        return None
    return request.refusal("no-reply")


def is_unanswered(request: ActionRequest) -> UsageError | None:
    """Refuse unless the email was set aside or left to a person."""
    record = request.record
    if record.state != "set-aside" and record.verdict != Verdict.MANUAL:
        return request.refusal("not-set-aside")
    return None


def has_log_if_read_again(request: ActionRequest) -> UsageError | None:
    """Refuse unless the email holds a log. Even one that was taken for no submission may."""
    record = request.record
    if record.station:
        return None
    if record.state == "unconfirmed":
        # Strangers choose how many of these there are, so they are not read again.
        return None if record.callsign and record.edition else request.refusal("no-log")
    if record.state != "decided":
        return request.refusal("not-read")
    submission = request.tools.pipeline.reader.read(record)
    if submission.assessment and submission.assessment.edition and submission.assessment.callsign:
        return None
    return request.refusal("no-contest" if submission.file and not submission.contest else "no-log")


def has_entry(request: ActionRequest) -> UsageError | None:
    """Refuse if the station has no entry."""
    return request.refusal("no-entry") if request.entry is None else None


def has_address(request: ActionRequest) -> UsageError | None:
    """Refuse if the email gives no address to answer."""
    return None if request.record.sender else request.refusal("no-address")


def has_a_page(request: ActionRequest) -> UsageError | None:
    """Refuse if the web is off, or the entry has no address to which to mail a link."""
    if not request.tools.links.web_url:
        return request.refusal("web-off")
    return None if request.entry and request.entry.sender else request.refusal("no-address")


# An action that would change nothing is refused, so that none is reported as done in vain.


def is_not_accepted(request: ActionRequest) -> UsageError | None:
    """Refuse if the log is accepted already."""
    record = request.record
    if record.verdict != Verdict.ACCEPTED or record.ruling in (Ruling.CHECKLOG, Ruling.SET_BACK):
        return None
    entry = request.entry
    if entry and entry.letter_id == record.id and entry.category != record.category:
        return None  # A copy of a log that a judge made a check log.
    return request.refusal("accepted-already")


def is_not_rejected(request: ActionRequest) -> UsageError | None:
    """Refuse if a judge has rejected the log already, or there is none to reject."""
    record = request.record
    if record.verdict not in _ANSWERED:
        return request.refusal("nothing-to-reject")
    return request.refusal("rejected-already") if record.ruling == Ruling.REJECT else None


def is_not_a_checklog(request: ActionRequest) -> UsageError | None:
    """Refuse if the log is the check log already."""
    record, entry = request.record, request.entry
    is_one = entry and (entry.letter_id, entry.category) == (record.id, CHECKLOG)
    return (
        request.refusal("checklog-already") if is_one and record.verdict != Verdict.LATE else None
    )


def is_not_the_entry(request: ActionRequest) -> UsageError | None:
    """Refuse if the log is the entry already."""
    entry = request.entry
    is_it = entry is not None and entry.letter_id == request.record.id
    return request.refusal("entry-already") if is_it else None


def is_not_dismissed(request: ActionRequest) -> UsageError | None:
    """Refuse if the email is dismissed already."""
    mails = request.tools.store.outbox.of_email(request.record.id)
    if request.record.dismissed and not any(mail.is_undelivered for mail in mails):
        return request.refusal("dismissed-already")
    return None


def is_hidden(request: ActionRequest) -> UsageError | None:
    """Refuse unless the email is hidden from the judges."""
    record = request.record
    is_it = record.verdict == Verdict.IGNORED and not record.has_open_message
    return None if is_it else request.refusal("not-hidden")
