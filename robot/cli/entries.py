"""Commands about the entries and the emails behind them."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from robot.cli import shared
from robot.cli.emails import show_email
from robot.common.clock import year_of
from robot.common.enums import Source, Verdict
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.common.text import file_stem, one_line
from robot.intake.log_files import logs_on_disk
from robot.service.config import ADDRESS
from robot.service.results.log_sources import stored_edition
from robot.service.results.missing_logs import missing_logs
from robot.service.submissions import rescoring
from robot.store.erasures import ErasedMeanwhileError

_COLUMNS = "contest edition callsign category score sender receipt"


def entries(
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
    contest: shared.AnyContest = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    json: shared.JsonOption = False,
) -> None:
    """List the current entries."""
    robot = shared.open_robot(config, language)
    found = robot.store.entries.all(
        shared.contest_code(robot, contest), shared.asked_edition(year, edition)
    )
    rows = [
        (e.contest, e.edition, e.callsign, e.category, e.score, e.sender, str(e.receipt))
        for e in found
    ]
    if not json:
        shared.print_table(shared.headers(robot.say, _COLUMNS), rows)
        return
    for entry, row in zip(found, rows, strict=True):
        more = {
            "year": entry.year,
            "letter": entry.letter_id,
            "qsos": entry.qsos,
            "received": entry.received_at,
            "from": entry.author or entry.sender,
        }
        shared.print_json(dict(zip(_COLUMNS.split(), row, strict=True)) | more)


def missing(
    contest: shared.ContestOption,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    json: shared.JsonOption = False,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """List the stations that were worked and sent no log, the most worked first."""
    robot = shared.open_robot(config, language)
    chosen, asked = shared.served_contest(robot, contest), shared.asked_edition(year, edition)
    edition = stored_edition(robot.store, chosen, asked, robot.now())
    rows = missing_logs(robot.store, chosen, edition)
    if json:
        about = {"contest": chosen.code, "edition": edition, "year": year_of(edition)}
        for row in rows:
            shared.print_json(vars(row) | about)
        return
    say = robot.say
    print(say("cli.missing", contest=chosen.code, edition=edition, count=len(rows)))
    if rows:
        shared.print_table(
            shared.headers(say, "callsign in-logs earlier-address its-log"),
            ((r.callsign, r.logs, r.address, say.term("web-state", r.verdict or "")) for r in rows),
        )


def import_(
    files: Annotated[
        list[Path], typer.Argument(help="Logs typed from paper, or saved emails (.eml).")
    ],
    contest: shared.ContestOption,
    sender: Annotated[str, typer.Option(help="The entrant's address: gets the receipt.")] = "",
    received: Annotated[datetime | None, typer.Option(help="UTC; by default, now.")] = None,
    why: shared.WhyOption = "",
    who: shared.WhoOption = None,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Enter logs that came by no email."""
    if sender and not ADDRESS.fullmatch(sender):
        raise UsageError(english("bad-sender", text=sender))
    robot = shared.open_robot(config, language)
    chosen, rejected = shared.served_contest(robot, contest), False
    for path, data in [(file.path, file.read()) for file in logs_on_disk(files)]:
        record = robot.pipeline.import_log(
            one_line(path.name),
            data,
            chosen,
            who=shared.name_of_user(who),
            why=why,
            sender=sender,
            received=received and received.replace(tzinfo=UTC),
        )
        show_email(robot, record, with_replies=False)
        rejected = rejected or record.verdict == Verdict.REJECTED
    shared.send_queued(robot)
    raise typer.Exit(int(rejected))


def export(
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    contest: shared.AnyContest = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    email: Annotated[
        int | None, typer.Option("--letter", help="One email, whole, and its log.")
    ] = None,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Write the entries' original files, byte for byte, in a folder for each edition."""
    robot = shared.open_robot(config, language)
    emails, check_no_erasure = robot.store.emails, robot.store.erasures.watch()
    if email is None:
        files = [
            (f"{e.contest}-{e.edition}/{file_stem(e.callsign)}.cbr", emails.log(e.letter_id))
            for e in robot.store.entries.all(
                shared.contest_code(robot, contest), shared.asked_edition(year, edition)
            )
        ]
    elif record := emails.get(email):
        whole = emails.raw(email) if record.source == Source.MAIL else b""
        files = [(f"{email}.eml", whole), (f"{email}.cbr", emails.log(email))]
    else:
        raise UsageError(robot.say("refusal.no-letter", number=email))
    files = [(name, data) for name, data in files if data]
    for name, data in files:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(data)
    try:
        check_no_erasure()
    except ErasedMeanwhileError:
        for name, _ in files:
            (out / name).unlink(missing_ok=True)
        raise
    print(robot.say("cli.exported", folder=out, count=len(files)))


def rescore(
    contest: shared.AnyContest = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    notify: Annotated[bool, typer.Option("--notify", help="Mail new scores too.")] = False,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Read the stored emails again after a change of rules. New verdicts are mailed."""
    robot = shared.open_robot(config, language)
    asked = shared.asked_edition(year, edition)
    codes = [shared.served_contest(robot, contest).code] if contest else list(robot.config.contests)
    changes = [
        change
        for code in codes
        for change in rescoring.rescore(robot.store, robot.pipeline, code, asked, notify=notify)
    ]
    for change in changes:
        old, new = change.before, change.after
        outcome = " -> ".join(
            f"{robot.say.term('web-state', r.verdict)} {r.score}" for r in (old, new)
        )
        if new.priority != old.priority:
            outcome = robot.say("cli.message-waits")
        print(robot.say("cli.rescored", number=new.id, callsign=new.callsign, outcome=outcome))
    print(robot.say("cli.changed", count=len(changes)))
    shared.send_queued(robot)
