"""`logrobot erase`."""

import shutil
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from robot.cli import shared
from robot.common.errors import UsageError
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
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Erase the personal data of a station, or of a whole edition of a contest."""
    asked = shared.asked_edition(year, edition)
    by_station = bool(callsign or (contest and asked))
    if by_station == bool(email or no_log_before) or (not by_station and (contest or asked)):
        raise UsageError(
            "Name a callsign, or both --contest and --year (or --edition); "
            "or else --letter or --no-log-before."
        )
    robot, callsign = shared.open_robot(config), to_latin(callsign)
    store, code = robot.store, shared.contest_code(robot, contest) or ""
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
        ["Email", "Contest", "Edition", "Callsign", "Verdict", "From"],
        ((r.id, r.contest, r.edition, r.callsign, r.verdict, r.sender) for r in records),
    )
    cleanups = [
        SiteCleanup(site, erasing.published_callsigns(store, scope, records), scope)
        for scope in scopes
        if (site := robot.config.site_dir)
    ]
    judgings = [j for scope in scopes for j in erasing.judgings_in(store.results, scope)]
    pages = [f"the web's results of {j.contest} {j.edition}" for j in judgings if j.is_public]
    pages += [str(page) for cleanup in cleanups for page in cleanup.pages()]
    for page in () if keep_pages else dict.fromkeys(pages):
        print(f"{'A dash for the callsign on' if callsign else 'To be removed:'} {page}")
    _print_what_judgings_lose(robot, scopes)
    if not yes:
        print(f"Emails that --yes would erase for good, with their replies: {len(records)}.")
        print("The daily backups would be replaced by a new one.")
        return
    left = [
        f"the results folder {folder}: delete it, or judge into it again"
        for folder in erasing.exported_folders(store.results, judgings)
        if (folder / "results.csv").exists()
    ]
    if records or judgings:
        left += _erase(robot, records, scopes)
    for cleanup in cleanups:
        left += cleanup.carry_out(robot.update_site)
    for old in doubtful:
        where = f"{old.contest} {old.edition}"
        logs = store.emails.of_station(Station(old.contest, old.edition, old.callsign))
        numbers = ", ".join(str(log.id) for log in logs)
        left.append(
            f"the other logs of {old.callsign} in {where}, which may be another entrant's"
            f" (emails {numbers}): if they are not, erase {old.callsign} in that edition"
        )
        if erasing.judgings_in(store.results, old):
            row = f"{old.callsign} in the results of {where}"
            left.append(f"{row}, since another entrant has that callsign: judge again")
    if no_log := store.erasures.without_a_log(robot.now()):
        left.append(f"emails with no log, which --no-log-before drops: {len(no_log)}")
    print(f"Emails erased: {len(records)}. Not reached:")
    for place in dict.fromkeys([*left, *_OUT_OF_REACH]):
        print(f"- {place}")


_OUT_OF_REACH = (
    "the mailbox, and mail already sent, digests among it",
    "results folders, exports, and copies of the data or the pages made by other means",
    "the callsign in other stations' logs and replies, and in the system's journal",
)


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
        yield f"the backup {backup}, which could not be replaced: delete it"
    for backup in folder.copies_elsewhere():
        yield f"your own backup {backup}, or wherever it has been moved: delete it"
    if not done.scrubbed:
        yield "the database's -wal file, which another program holds: restart the service"
    if done.emails_left:
        numbers = ", ".join(map(str, done.emails_left))
        yield f"emails that name an erased address: {numbers} (see --letter)"
