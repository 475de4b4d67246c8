"""Actions that rule on a log. `actions.py` lists them, with when each applies."""

from robot.common.enums import Priority, Ruling, Verdict
from robot.contests.scoring.categories import CHECKLOG, category_code
from robot.intake.situations import Situation
from robot.logs.problems import Code
from robot.mail.addresses import same_address
from robot.reports.replies import note_draft
from robot.service.desk.action_request import ActionRequest
from robot.service.desk.email_actions import dismiss, waiting_requests
from robot.service.desk.todo import CATEGORY_DOUBTS
from robot.service.submissions.entries import update_entry, versions_of, withdraw_emails
from robot.service.submissions.replying import ReplyRequest


def accept(request: ActionRequest) -> None:
    """Accept the email's log. Of several logs, import each as an entry."""
    tools, record = request.tools, request.record
    if record.station is None:
        # With the ruling in place, the policy lets the email past its screens.
        record.ruling = Ruling.ACCEPT
        tools.pipeline.check_again(record)
    logs = tools.pipeline.reader.read(record).contents.logs
    if len(logs) < 2:
        _forget_move(request)
        disputed = request.entry if record.ruling == Ruling.DENY else None
        if disputed:
            _reject_other_senders(request)
        _rule(request, Ruling.ACCEPT, is_new=record.verdict != Verdict.WITHDRAWN)
        if disputed:
            tools.pipeline.update_entry_and_reply(record, ReplyRequest(disputed.letter_id))
        return
    # A coach sent several children's logs in one email: each becomes an entry.
    for file in logs:
        tools.pipeline.import_log(
            file.name,
            file.data,
            request.contest,
            who=request.who,
            why=tools.say("action.from-letter", number=record.id),
            sender=record.sender,
            received=record.received_at,
        )
    if record.ruling == Ruling.ACCEPT:
        record.ruling = Ruling.NONE
    dismiss(request)
    update_entry(tools.store, record)


def reject(request: ActionRequest) -> None:
    """Reject the log, and every copy of it."""
    record, emails = request.record, request.tools.store.emails
    # Otherwise the same log, sent twice, would step into its own place.
    for other in emails.of_station(record.station) if record.station else ():
        same_log = other.log_digest == record.log_digest
        if same_log and other.verdict == record.verdict == Verdict.ACCEPTED:
            other.ruling = Ruling.REJECT
            emails.save(other)
    if record.ruling == Ruling.DENY and (entry := request.entry) and entry.sender:
        renderer = request.tools.wording.renderer(entry.language)
        title = renderer.texts("note.dispute-won-title", callsign=entry.callsign)
        draft = note_draft(renderer, title, [renderer.texts("note.dispute-won")])
        request.tools.mailer.queue("note", draft, entry.sender, emails.get(entry.letter_id))
    _rule(request, Ruling.REJECT)


def keep_as_checklog(request: ActionRequest) -> None:
    """Make the log a check log."""
    entry = request.entry
    if entry and entry.category != CHECKLOG:
        # The email is a copy of the entry, which is what must be ruled on.
        request.record = request.tools.store.emails.get(entry.letter_id) or request.record
    _rule(request, Ruling.CHECKLOG)


def category_choices(request: ActionRequest) -> list[str]:
    return [*(category.code for category in request.contest.rules.categories), CHECKLOG]


def read_category(request: ActionRequest) -> str:
    """Return the code of the category asked for. Refuse an unknown one, or no change."""
    code, choices = category_code(request.contest.rules, request.value), category_choices(request)
    if code is None:
        raise request.refusal("no-category", category=request.value, choices=", ".join(choices))
    entry, last = request.entry, request.tools.store.actions.latest(request.station, request.action)
    decided = last.value if last and not last.by_entrant else None
    # A judge who names the category that a doubtful log has settles the doubt, which is a change.
    is_doubtful = decided != code and request.record.has_problem(*CATEGORY_DOUBTS)
    settles = is_doubtful and not request.by_entrant
    if (entry.category if entry else decided) == code and not settles:
        others = ", ".join(choice for choice in choices if choice != code)
        raise request.refusal("category-already", category=code, choices=others)
    return code


def set_category(request: ActionRequest) -> None:
    """Score the station's logs again in the new category, and tell the entrant."""
    pipeline, emails = request.tools.pipeline, request.tools.store.emails
    for record in emails.of_station(request.station):
        if record.ruling == Ruling.CHECKLOG:
            record.ruling = Ruling.ACCEPT
        pipeline.check_again(record)
    reply_request = None
    if entry := request.entry:
        entered = emails.get(entry.letter_id)
        accepted = entered is not None and entered.verdict == Verdict.ACCEPTED
        told = Situation.CATEGORY_ON_REQUEST if request.by_entrant else Situation.CATEGORY_SET
        reply_request = ReplyRequest(entry.letter_id, told if accepted else None, request.why)
    pipeline.update_entry_and_reply(request.record, reply_request)


def revert(request: ActionRequest) -> None:
    """Make this version the entry again, and put the later ones aside."""
    emails = request.tools.store.emails
    versions = [record for record, _ in versions_of(request.tools.store, request.station)]
    for later in versions[versions.index(request.record) + 1 :]:
        if later.verdict == Verdict.ACCEPTED:
            later.ruling = Ruling.SET_BACK
            emails.save(later)
    was_withdrawn = request.record.verdict == Verdict.WITHDRAWN
    _forget_move(request)
    _rule(request, Ruling.ACCEPT, Situation.REINSTATED if was_withdrawn else Situation.REVERTED)


def withdraw(request: ActionRequest) -> None:
    """Take the station out of the contest, and tell the entrant."""
    entry = request.entry
    withdraw_emails(request.tools.store, request.station, Ruling.WITHDRAW)
    told = Situation.WITHDRAWN_ON_REQUEST if request.by_entrant else None
    reply_request = ReplyRequest(entry.letter_id, told, request.why) if entry else None
    request.tools.pipeline.update_entry_and_reply(request.record, reply_request)


def confirm_name(request: ActionRequest) -> None:
    """Send a receipt with the corrected name, if it is the entrant who asked for that."""
    if not request.undo and (request.by_entrant or waiting_requests(request)):
        reply_request = ReplyRequest(request.record.id, Situation.NAME_ON_REQUEST)
        request.tools.pipeline.update_entry_and_reply(request.record, reply_request)


def replace_link(request: ActionRequest) -> None:
    """End every link to the station's page, and mail a new one to the entry's owner."""
    tools, entry = request.tools, request.entry
    tools.store.entry_links.revoke(request.station)
    if entry:
        renderer = tools.wording.renderer(entry.language)
        title = renderer.texts("entry.new-link-title", callsign=entry.callsign)
        url = tools.links.to_entry_page(entry.station, entry.sender)
        draft = note_draft(renderer, title, [renderer.texts("entry.new-link")], page_url=url)
        tools.mailer.queue("note", draft, entry.sender, request.record)


def confirm(request: ActionRequest) -> None:
    """Let a held log replace the entry, as the address on file allows."""
    _rule(request, Ruling.CONFIRM)


def deny(request: ActionRequest) -> None:
    """Record that the address on file denies a held log. The judges then settle whose it is."""
    record = request.record
    own = same_address(request.who, record.author or record.sender)
    _rule(request, Ruling.REJECT if own else Ruling.DENY)


def _rule(
    request: ActionRequest,
    ruling: Ruling,
    situation: Situation | None = None,
    *,
    is_new: bool = False,
) -> None:
    """Put a ruling on the log, work out the station's entry again, and tell the entrant."""
    record = request.record
    record.ruling = ruling
    if not request.by_entrant:
        record.priority = Priority.NONE  # A reason for lateness is dealt with by the ruling.
    request.tools.store.emails.save(record)
    reply_request, new_in = (
        ReplyRequest(record.id, situation, request.why),
        request.contest if is_new else None,
    )
    request.tools.pipeline.update_entry_and_reply(record, reply_request, new_in=new_in)


def _reject_other_senders(request: ActionRequest) -> None:
    """Reject the logs that others sent under this callsign, even those that came later."""
    record, emails = request.record, request.tools.store.emails
    for other in emails.of_station(request.station):
        if other.verdict == Verdict.ACCEPTED and not same_address(other.sender, record.sender):
            other.ruling = Ruling.REJECT
            emails.save(other)


def _forget_move(request: ActionRequest) -> None:
    """Remove the warning that a log under another callsign has replaced this one."""
    record, emails = request.record, request.tools.store.emails
    if record.ruling != Ruling.MOVE:
        return
    for other in emails.of_contest(record.contest):
        move = (Code.CALLSIGN_CHANGED, record.callsign)
        kept = [p for p in other.problems if (p.code, p.values.get("old")) != move]
        if other.edition == record.edition and kept != other.problems:
            other.problems = kept
            emails.save(other)
