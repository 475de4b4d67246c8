"""The commands `judge` and `mail-results`."""

import gc
import sys
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from robot.cli import shared
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.common.text import one_line
from robot.logs.callsigns import to_latin
from robot.reports.texts import Texts

if TYPE_CHECKING:
    from robot.service.context import Robot
    from robot.service.results.judging_run import JudgingRun
    from robot.service.results.mailing import ResultsSource
    from robot.service.results.parallel_scoring import Track
    from robot.store.results import StoredJudging

_SECONDS_TO_STOP = 10

Folder = Annotated[
    Path | None,
    typer.Argument(metavar="[DIR]", exists=True, file_okay=False, help="By default, the entries."),
]


def _progress(say: Texts, step: str) -> "Track":
    """Return a function that shows a progress bar for this step, on a terminal only."""

    def track(items: list[Any]) -> Iterable[Any]:
        if not sys.stderr.isatty():
            return items
        from rich.console import Console
        from rich.progress import track

        description = say.term("web-step", step.lower()).capitalize()
        return track(items, description, console=Console(stderr=True))

    return track


def _warn(text: str) -> None:
    print(one_line(text, 1000), file=sys.stderr, flush=True)


def judge(
    contest: shared.ContestOption,
    folder: Folder = None,
    out: Annotated[Path | None, typer.Option(help="The folder to write the files to.")] = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    csv_only: Annotated[
        bool, typer.Option("--csv-only", help="Only the standings and qsos.csv.")
    ] = False,
    publish: Annotated[
        bool, typer.Option("--publish", help="Put the results on the web and in site_dir.")
    ] = False,
    preliminary: Annotated[
        bool, typer.Option("--preliminary", help="Say so everywhere, and mail no diplomas.")
    ] = False,
    protests_until: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="Preliminary, with this last day for protests."),
    ] = None,
    final: Annotated[
        bool, typer.Option("--final", help="Final, though the time for protests is not over.")
    ] = False,
    pictures: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            file_okay=False,
            help="A folder with the diploma's logo, background, signature or stamp, as logo.png.",
        ),
    ] = None,
    who: shared.WhoOption = None,
    language: shared.LanguageOption = None,
    rules: shared.RulesOption = None,
    config: shared.OptionalConfig = None,
) -> None:
    """Cross-check the logs, and make results, reports, diplomas and a site. Mails nothing."""
    from robot.service.results import public_results
    from robot.service.results.export import UNFINISHED
    from robot.service.results.judging_run import JudgingRun
    from robot.service.results.preliminary_or_final import StageRequest

    asked = shared.asked_edition(year, edition)
    if folder and not out:
        raise UsageError(english("give-out"))
    if publish or not folder:
        config = config or shared.DEFAULT_CONFIG
    setting = shared.open_for_contest(contest, config, rules, language)
    config = setting.config
    robot = _open_for_long_work(config, language) if config and (publish or not folder) else None
    # Millions of lines stay in memory and none is garbage, so collecting only costs time.
    gc.disable()
    given = {"--contest": contest, "--rules": rules, "--config": config, "--folder": folder}
    options = [str(word) for pair in given.items() if pair[1] for word in pair]
    judged = setting.contest(contest)
    shown = _given_pictures(pictures, setting.language) if pictures else {}
    if folder and config and judged.code in setting.with_pictures:
        shown = shared.open_robot(config, language).store.contests.pictures(judged.code) | shown
    run: JudgingRun = JudgingRun(
        judged,
        setting.language,
        setting.templates,
        lambda step: _progress(run.wording.say, step),
        csv_only=csv_only,
        options=options,
        pictures=shown,
    )
    say = run.wording.say
    request = StageRequest(preliminary, protests_until.date() if protests_until else None, final)
    who, judging = shared.name_of_user(who), None
    try:
        if folder and out:
            run.judge_folder(folder, asked, request, datetime.now(UTC), out)
        elif robot:
            judging = robot.judging.judge_entries(run, asked, request, who=who, warn=_warn, out=out)
    except KeyboardInterrupt:
        _warn(say("cli.stopped"))
        if out:
            is_cut = (out / UNFINISHED).exists()
            _warn(say("cli.incomplete", folder=out) if is_cut else say("cli.unchanged", folder=out))
        raise
    if publish and robot:
        public_results.publish(
            robot.store,
            judging or run.save_standings(robot.store, who, robot.now()),
            run.contest,
            site_dir=robot.config.site_dir,
            renderer=run.wording.renderer(),
            now=robot.now(),
        )
        if not (robot.config.site_dir or robot.settings.web):
            _warn(say("cli.nowhere-to-publish"))
    _print_outcome(run)
    if out:
        begin = "" if csv_only else say("cli.begin-with", file=out / "judges.html")
        print(say("cli.results-in", folder=out, begin=begin))
    else:
        print(say("cli.results-stored"))


def _given_pictures(folder: Path, language: str) -> dict[str, bytes]:
    """Return the diploma's pictures in the folder. Raises UsageError if it has none."""
    from robot.reports.diplomas.pictures import read_pictures

    say = Texts(language)
    if pictures := read_pictures(folder, say):
        return pictures
    raise UsageError(say("diploma.no-pictures", folder=folder))


def _print_outcome(run: "JudgingRun") -> None:
    """Print a judging's warnings, its counts of logs and QSOs, and whether it is preliminary."""
    from robot.reports.standings_text import unmet_suspicions

    say = run.wording.say
    for remark in run.remarks:
        _warn(remark)
    for found in unmet_suspicions(run.results, say):
        _warn(f"{found.callsign}: {say(f'suspicion.{found.code}', **found.values)}")
    entrants = run.results.entrants
    qsos = sum(result.qsos for result in entrants)
    print(
        say(
            "cli.judged",
            contest=run.contest.code,
            edition=run.results.edition.id,
            logs=len(entrants),
            qsos=qsos,
        )
    )
    if until := run.stage.protests_until:
        print(say("cli.protests-until", day=until))
    elif run.stage.preliminary:
        print(say("cli.preliminary"))


def mail_results(
    out: Annotated[
        str | None, typer.Argument(help="The folder that `judge` wrote, unless you give --contest.")
    ] = None,
    callsigns: Annotated[
        list[str] | None, typer.Argument(help="Only to these, even if they have had the same.")
    ] = None,
    contest: Annotated[
        str | None, typer.Option(help="Mail this contest's last judging, and not a folder.")
    ] = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what would go.")] = False,
    again: Annotated[bool, typer.Option("--again", help="Even what has not changed.")] = False,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Mail each entrant their checking report and diploma, and again when either changes."""
    robot, words = _open_for_long_work(config, language), [out, *(callsigns or ())] if out else []
    asked = shared.asked_edition(year, edition)
    source: ResultsSource
    if contest:
        source = _last_judging(robot, contest, asked)
    elif words and not asked:
        source = Path(words.pop(0))
    else:
        raise UsageError(english("give-folder"))
    mailing, say = robot.results_mailing, robot.say
    manifest = mailing.manifest(source)
    if served := robot.config.contests.get(manifest.contest):
        robot.judging.name_unresolved(served, manifest.edition, _warn)
    if warning := mailing.deadline_warning(manifest.contest, manifest.edition):
        _warn(warning)
        # A question would stop a script for good, so a person is given time instead.
        if sys.stderr.isatty() and not dry_run:
            _warn(say("cli.countdown", seconds=_SECONDS_TO_STOP))
            time.sleep(_SECONDS_TO_STOP)
    emails = mailing.mail(source, dry_run=dry_run, again=again, only=list(map(to_latin, words)))
    shared.print_table(
        shared.headers(say, "callsign recipient files"),
        (
            (
                e.callsign,
                e.recipient,
                say(f"skipped.{e.skipped}") if e.skipped else " ".join(e.files),
            )
            for e in emails
        ),
    )
    count = sum(not email.skipped for email in emails)
    print(say("cli.would-send", count=count) if dry_run else say("cli.queued", count=count))
    if not dry_run:
        shared.send_queued(robot)


def _last_judging(robot: "Robot", name: str, asked: str) -> "StoredJudging":
    """Return the last stored judging of the edition asked for. Raises UsageError if none."""
    from robot.service.results.log_sources import stored_edition

    contest = shared.served_contest(robot, name)
    edition = stored_edition(robot.store, contest, asked, robot.now())
    if judging := robot.store.results.latest(contest.code, edition):
        return judging
    raise UsageError(robot.say("cli.not-judged", contest=contest.code, edition=edition))


def _open_for_long_work(config: Path, language: str | None) -> "Robot":
    robot = shared.open_robot(config, language)
    robot.store.database.pauses_between_writes = True
    return robot
