"""`logrobot erase`."""

import shutil
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from robot.cli import shared
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.contests.rulebook.editions import one_edition
from robot.logs.callsigns import to_latin
from robot.service.maintenance import erasing
from robot.service.maintenance.backups import renew_backups
from robot.service.maintenance.erasing import EraseScope
from robot.service.maintenance.site_cleanup import SiteCleanup
from robot.store import DataFolder
from robot.store.records import EmailRecord, Station

if TYPE_CHECKING:
    from robot.service.context import Robot


def erase(
    callsign: Annotated[str, typer.Argument(help="The station to erase.")] = "",
    contest: shared.AnyContest = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    email: Annotated[
        list[int] | None, typer.Option("--letter", help="Instead, this email, if of no station.")
    ] = None,
    no_log_before: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="Instead, all older emails that have no log."),
    ] = None,
    keep_pages: Annotated[
        bool, typer.Option("--keep-pages", help="Leave published results as they are.")
    ] = False,
    yes: Annotated[
        bool, typer.Option("--yes", help="Really erase; without it, only list.")
    ] = False,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Erase the personal data of a station, or of a whole edition of a contest."""
    asked = shared.asked_edition(year, edition)
    by_station = bool(callsign or (contest and asked))
    if by_station == bool(email or no_log_before) or (not by_station and (contest or asked)):
        raise UsageError(english("what-to-erase"))
    robot, callsign = shared.open_robot(config, language), to_latin(callsign)
    store, say = robot.store, robot.say
    code = shared.contest_code(robot, contest) or ""
    scopes: list[EraseScope] = []
    doubtful: list[EraseScope] = []
    if by_station:
        records = erasing.emails_to_erase(
            store, robot.settings.organizers, callsign=callsign, contest=code, edition_id=asked
        )
        if code and asked:
            one_edition(code, asked, (record.edition for record in records))
        named = EraseScope(callsign, code, asked, keep_published=keep_pages)
        scopes, doubtful = erasing.old_callsigns(store, named, records)
        scopes.insert(0, named)
    else:
        before = no_log_before and no_log_before.replace(tzinfo=UTC)
        records = erasing.emails_without_a_log(store, email or (), before)
    shared.print_table(
        shared.headers(say, "email contest edition callsign verdict from"),
        (
            (
                r.id,
                r.contest,
                r.edition,
                r.callsign,
                say.term("web-state", r.verdict or ""),
                r.sender,
            )
            for r in records
        ),
    )
    cleanups = [
        SiteCleanup(site, erasing.published_callsigns(store, scope, records), scope)
        for scope in scopes
        if (site := robot.config.site_dir)
    ]
    judgings = [j for scope in scopes for j in erasing.judgings_in(store.results, scope)]
    pages = [
        say("erase.web-results", contest=j.contest, edition=j.edition)
        for j in judgings
        if j.is_public
    ]
    pages += [str(page) for cleanup in cleanups for page in cleanup.pages()]
    for page in () if keep_pages else dict.fromkeys(pages):
        print(say("erase.dash" if callsign else "erase.remove", page=page))
    _print_what_judgings_lose(robot, scopes)
    if not yes:
        print(say("erase.preview", count=len(records)))
        return
    left = [
        say("not-erased.results-folder", folder=folder)
        for folder in erasing.exported_folders(store.results, judgings)
        if (folder / "results.csv").exists()
    ]
    if records or judgings:
        left += _erase(robot, records, scopes)
    for cleanup in cleanups:
        left += cleanup.carry_out(robot.update_site, say)
    for old in doubtful:
        where = f"{old.contest} {old.edition}"
        logs = store.emails.of_station(Station(old.contest, old.edition, old.callsign))
        numbers = ", ".join(str(log.id) for log in logs)
        left.append(
            say("not-erased.other-logs", callsign=old.callsign, edition=where, numbers=numbers)
        )
        if erasing.judgings_in(store.results, old):
            left.append(say("not-erased.results-row", callsign=old.callsign, edition=where))
    if no_log := store.erasures.without_a_log(robot.now()):
        left.append(say("not-erased.no-log", count=len(no_log)))
    left += [say(f"not-erased.{key}") for key in ("mailbox", "copies", "other-stations")]
    print(say("erase.done", count=len(records)))
    for place in dict.fromkeys(left):
        print(f"- {place}")


def _print_what_judgings_lose(robot: "Robot", scopes: list[EraseScope]) -> None:
    """Print which files of the stored judgings go, and why a new judging cannot replace them."""
    results, say = robot.store.results, robot.say
    lines = []
    for scope in scopes:
        for judging in erasing.judgings_in(results, scope):
            names = erasing.files_to_erase(results, judging, scope)
            if documents := sorted(name for name in names if "/" not in name):
                files = say(
                    "erased-results.files",
                    contest=judging.contest,
                    edition=judging.edition,
                    files=", ".join(documents),
                    reports=sum(name.startswith("reports/") for name in names),
                    diplomas=sum(name.startswith("diplomas/") for name in names),
                )
                lines += [files, say("erased-results.save-first")]
            if scope.callsign and judging.source == "entries":
                lines.append(say("erased-results.others-change"))
    for line in dict.fromkeys(lines):
        print(line)


def _erase(robot: "Robot", records: list[EmailRecord], scopes: list[EraseScope]) -> Iterator[str]:
    """Erase the emails and results, and yield each place that still holds something of them."""
    done = erasing.erase(robot.store, records, robot.settings.organizers, scopes)
    withdrawn = {mail.kind for mail in done.unsent}
    if "digest" in withdrawn:
        robot.digests.send()
    if "alert" in withdrawn:
        robot.watchdog.forget_alerts()
    folder = DataFolder(robot.config.data_dir)
    for contest, edition in {record.station[:2] for record in records if record.station}:
        # The upgrade removes an earlier release's judging, unless it is cut off.
        shutil.rmtree(folder.path / "judged" / f"{contest}-{edition}", ignore_errors=True)
    for backup in renew_backups(robot.store, folder, robot.now()):
        yield robot.say("not-erased.backup", folder=backup)
    for backup in folder.copies_elsewhere():
        yield robot.say("not-erased.own-backup", folder=backup)
    if not done.scrubbed:
        yield robot.say("not-erased.wal")
    if done.emails_left:
        numbers = ", ".join(map(str, done.emails_left))
        yield robot.say("not-erased.emails", numbers=numbers)
