"""The commands `run`, `status`, `digest` and `desk-link`."""

import gc
import logging
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from robot.cli import shared
from robot.cli.language import in_judges_language
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.reports.texts import Texts
from robot.service.config import Config
from robot.store import LostDatabaseError


def run(
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
    once: Annotated[
        bool, typer.Option("--once", help="One pass over the mail, then exit.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the verdicts; send and store nothing.")
    ] = False,
    language: Annotated[
        shared.Language | None, typer.Option("--language", help="Of what --dry-run prints.")
    ] = None,
) -> None:
    """Read the mailbox and answer the emails."""
    from robot.service.running import give_large_blocks_back, run_once, serve, stop_on_signals

    if dry_run:
        _dry_run(config, language)
        return
    robot = shared.open_robot(config)
    shared.start_logging(logging.INFO)
    stop_on_signals(robot)
    give_large_blocks_back()
    gc.freeze()  # What is loaded by now stays, so the collector need not walk it again.
    if once:
        raise typer.Exit(0 if run_once(robot) else 1)
    if robot.settings.web:
        from robot.web.server import serving

        serve(robot, serving(robot))
    else:
        serve(robot)


def _dry_run(config: Path, language: str | None) -> None:
    """Read the mailbox and print each email's verdict, sending and storing nothing."""
    from robot.service.context import Robot
    from robot.service.running import attempt

    shared.start_logging()
    robot = Robot(Config(config), in_memory=True, language=language)
    began, say = robot.now(), robot.say
    went_well = attempt(lambda: robot.collector.collect(at_once=True))
    robot.backlog.work_through()
    records = robot.store.emails.decided_since(began)
    shared.print_table(
        shared.headers(say, "received from subject verdict score problems"),
        (
            (
                f"{r.received_at:%Y-%m-%d %H:%M}",
                r.sender,
                r.subject[:50],
                say.term("web-state", r.verdict or r.state),
                r.score,
                " ".join(dict.fromkeys(problem.code for problem in r.problems)),
            )
            for r in records
        ),
    )
    print(say("cli.dry-run", count=len(records)))
    if not went_well:
        raise typer.Exit(1)


def status(
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
    json: shared.JsonOption = False,
    language: shared.LanguageOption = None,
) -> None:
    """Say whether emails are read and answered, and pages open. Exits with 1 if not."""
    from robot.service.maintenance.web_health import WebHealth
    from robot.service.transport.retries import is_paused

    try:
        robot = shared.open_robot(config, language)
        robot.store.database.check_whole()
    except LostDatabaseError as loss:
        if json:
            shared.print_json({"healthy": False, "alarms": [str(loss)], "errors": [str(loss)]})
        else:
            print(in_judges_language(f"{english('not-healthy')}\n{loss}"))
        raise typer.Exit(1) from loss
    health, store, say = robot.watchdog.check(), robot.store, robot.say
    if web_error := WebHealth(store.state).current_error(robot.settings.web):
        health.alarms["web"] = say("alarm.web", error=web_error)
    errors = [error for key in ("imap-error", "smtp-error") if (error := store.state.get(key))]
    withheld = store.ledger.withheld()
    facts = {
        "healthy": health.healthy,
        "unanswered": len(health.unanswered),
        "oldest_unanswered_hours": health.oldest_hours,
        "last_read": health.last_read,
        "queued": len(store.outbox.queued()),
        "undelivered": len(store.outbox.undelivered()),
        "withheld": len(withheld),
        "sending_paused": is_paused(store.state),
    }
    if json:
        emails = [{"folder": w.folder, "uid": w.uid, "cause": w.cause} for w in withheld]
        details = {"alarms": [*health.alarms.values()], "errors": errors}
        shared.print_json(facts | details | {"withheld_letters": emails})
    else:
        print(say("cli.healthy" if facts.pop("healthy") else "error.not-healthy"))
        for alarm in health.alarms.values():
            print(say.error(alarm))
        for name, value in facts.items():
            print(say(f"health.{name}", value=_in_words(value, say)))
        for error in errors:
            print(say("health.last_error", value=say.error(error)))
    raise typer.Exit(0 if health.healthy else 1)


def _in_words(value: object, say: Texts) -> object:
    if isinstance(value, bool):
        return say("health.yes" if value else "health.no")
    if isinstance(value, datetime):
        return say.moment(value)
    return say("health.never") if value is None else value


def digest(
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
    show: Annotated[bool, typer.Option("--print", help="Print it instead.")] = False,
    html: Annotated[bool, typer.Option("--html", help="Print its HTML instead.")] = False,
) -> None:
    """Send the organizers' digest now."""
    from robot.service.transport.retries import is_paused

    robot = shared.open_robot(config)
    if show or html:
        draft = robot.digests.preview()
        print(draft.html if html else draft.text)
        return
    robot.digests.send()
    if not shared.send_queued(robot):
        raise typer.Exit(1)
    if is_paused(robot.store.state):
        print(robot.say("cli.digest-paused"))
        raise typer.Exit(1)
    waiting = [mail for mail in robot.store.outbox.queued() if mail.kind == "digest" and mail.error]
    if refused := robot.digests.refusals() + waiting:
        for mail in refused:
            error = robot.say.error(mail.error)
            print(robot.say("cli.digest-refused", recipient=mail.recipient, error=error))
        raise typer.Exit(1)
    print(robot.say("cli.digest-sent", recipients=", ".join(robot.settings.organizers)))


def desk_link(
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
    organizer: Annotated[
        str | None, typer.Option(help="Whom it signs in; by default the first of `organizers`.")
    ] = None,
) -> None:
    """Print a link that signs in to the web desk once, for when mail is down."""
    robot = shared.open_robot(config)
    settings = robot.settings
    if settings.web is None:
        raise UsageError(robot.say("cli.web-off", file=config))
    known = robot.sign_in.organizer(organizer or settings.organizers[0])
    if known is None:
        raise UsageError(robot.say("cli.not-an-organizer", address=organizer, file=config))
    print(robot.sign_in.link(known))
