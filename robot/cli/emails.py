"""Commands that show emails."""

from datetime import timedelta
from typing import TYPE_CHECKING, Annotated

import typer

from robot.cli import shared
from robot.common.text import one_line
from robot.intake.subjects import hide_page_tokens
from robot.logs.callsigns import to_latin
from robot.mail.parsing import read_email
from robot.store.records import EmailRecord

if TYPE_CHECKING:
    from robot.service.context import Robot


def todo(
    dismiss_thanks: Annotated[
        bool, typer.Option("--dismiss-thanks", help="Dismiss the thank-you notes that it prints.")
    ] = False,
    who: shared.WhoOption = None,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """List all that needs a person, however much it is. The digest shows only what fits."""
    robot = shared.open_robot(config, language)
    say, recent = robot.say, robot.store.emails.decided_since(robot.now() - timedelta(days=7))
    items = robot.todo.items(robot.watchdog.check().overdue, recent)
    for item in items:
        print(robot.email_details.in_one_line(item))
    if notes := robot.todo.thanks(items):
        print(f"{say('attention.thanks')}: {len(notes)}")
        for note in notes:
            print(robot.email_details.in_one_line(note))
        if dismiss_thanks:
            numbers = [note.record.id for note in notes]
            count = robot.desk.dismiss_messages(numbers, who=shared.name_of_user(who))
            print(say("outcome.thanks", count=count))
        else:
            print(say("digest.how-to-dismiss"))
    print(say("digest.to-do", count=len(items)) if items else say("digest.nothing-to-do"))


def hidden(
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """List the emails that were hidden as automatic mail or junk. `reopen` brings one back."""
    robot = shared.open_robot(config, language)
    say, records = robot.say, robot.store.emails.hidden()
    for record in records:
        when, who = f"{record.received_at:%Y-%m-%d}", record.author or record.sender
        why = " ".join(map(say.problem, record.problems))
        print(say("digest.letter", number=record.id), when, who, f"«{record.subject}»", why)
    print(say("digest.hidden-count", count=len(records)))


def show(
    what: Annotated[
        str, typer.Argument(metavar="CALL", help="A callsign, an address or an email's number.")
    ],
    replies: Annotated[
        bool, typer.Option("--replies", help="Print the replies' text too.")
    ] = False,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Show every email, verdict and reply of one station."""
    robot = shared.open_robot(config, language)
    emails = robot.store.emails
    if what.isdecimal():
        records = list(filter(None, [emails.get(int(what))]))
    elif "@" in what:
        records = emails.from_address(what)
    else:
        records = emails.with_log_of(to_latin(what)) or emails.corrected_to(to_latin(what))
    if not records:
        print(robot.say("show.nothing", what=what))
        raise typer.Exit(1)
    for record in records:
        show_email(robot, record, replies)


def show_email(robot: "Robot", record: EmailRecord, with_replies: bool) -> None:
    """Print an email with its verdict, the actions on it and our mail about it."""
    store, say = robot.store, robot.say
    entry = store.entries.get(record.station) if record.station else None
    is_entry = entry and entry.letter_id == record.id
    verdict = say.term("web-state", record.verdict or record.state)
    print(say("show.entry" if is_entry else "show.email", number=record.id, verdict=verdict))
    place = record.folder or say.term("web-source", record.source)
    print(f"  {record.received_at:%Y-%m-%d %H:%M} UTC, {place}, {record.sender}".rstrip(", "))
    if record.author:
        print(say("show.from", author=record.author, sender=record.sender or say("show.nobody")))
    if record.subject:
        print(say("show.subject", subject=record.subject))
    if record.score is not None:
        category = entry.category if entry and is_entry else record.category
        station = f"{record.contest} {record.edition} {record.callsign}"
        category, receipt = category or say("show.no-category"), record.receipt or say("show.none")
        facts = {"qsos": record.qsos, "score": record.score, "receipt": receipt}
        print(say("show.log", station=station, category=category, **facts))
    message = robot.email_details.message(record)
    for line in message.text.splitlines():
        print(f"  > {line}")
    if message.files:
        print(say("show.files", files=", ".join(message.files)))
    if record.has_open_message:
        print(say("show.waits", number=record.id))
    for problem in record.problems:
        print(f"  {say.term('cell', problem.severity)} [{problem.code}] {say.problem(problem)}")
    for action in store.actions.of_email(record.id):
        what = one_line(f"{say.term('action', action.name)} {action.value}", 2000)
        print(f"  {action.at:%Y-%m-%d %H:%M} UTC, {action.who}: {what}. {action.why}".rstrip())
    for mail in store.outbox.of_email(record.id):
        when = f"{mail.sent_at or mail.queued_at:%Y-%m-%d %H:%M} UTC"
        outcome = f"{say.term('web-mail-state', mail.state)}, {when} {say.error(mail.error)}"
        kind = say.term("web-mail-kind", mail.kind).capitalize()
        print(say("show.mail", kind=kind, recipient=mail.recipient, outcome=outcome.rstrip()))
        for text in read_email(store.outbox.raw(mail.id)).bodies[:1] if with_replies else ():
            for line in hide_page_tokens(text).splitlines():
                print(f"    | {line}")
