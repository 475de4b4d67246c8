"""The commands `contests` and `season`."""

import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from robot.cli import shared
from robot.cli.language import in_judges_language
from robot.common.clock import year_of
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.contests import Contest, Edition
from robot.contests.assessment import failed_examples
from robot.contests.rulebook.editions import one_edition
from robot.logs.times import DAY
from robot.reports.rules_text import describe, sample_log
from robot.reports.season import SeasonRow
from robot.reports.texts import Texts
from robot.service.results.public_results import season_table, season_years


def contests(
    contest: Annotated[str | None, typer.Argument(help="A code, or a rules file.")] = None,
    by_option: Annotated[str | None, typer.Option("--contest", hidden=True)] = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    sample: Annotated[bool, typer.Option("--sample", help="Print only the sample log.")] = False,
    test: Annotated[bool, typer.Option("--test", help="Run the rules' worked examples.")] = False,
    language: shared.LanguageOption = None,
    rules: shared.RulesOption = None,
    config: shared.OptionalConfig = None,
) -> None:
    """List the contests with their next dates, or print one's rules and a sample log."""
    setting = _open_local_rules(config, rules, language)
    say, name = Texts(setting.language, setting.templates), contest or by_option
    codes = (
        [name] if name else list(dict.fromkeys([*setting.catalog.listed_codes, *setting.served]))
    )
    if not sample:
        for code in codes:
            for warning in setting.catalog.warnings(setting.contest(code)):
                print(say("doctor.warning", text=say.error(warning)))
    if test:
        _run_examples([setting.contest(code) for code in codes], say)
        return
    if name is None:
        rows = (_contest_row(setting.contest(code), say) for code in codes)
        shared.print_table(say("rules.columns").split(", "), rows)
        return
    chosen = setting.contest(name)
    shown = _find_edition(chosen, shared.asked_edition(year, edition))
    if not sample:
        print(f"{chosen.title(say.language)} ({chosen.code})")
        for heading, sentences in describe(chosen, shown, say).items():
            print(f"\n{heading}", *sentences, sep="\n  ")
        if shown.year in chosen.lacks_special_stations():
            print(f"\n{say('rules.no-special-stations', year=shown.year)}")
        print(f"\n{say('rules.sample')}\n")
    print(sample_log(chosen, shown, say))


def _open_local_rules(
    config: Path | None, rules: Path | None, language: shared.Language | None
) -> shared.RulesAndWording:
    """Return the rules and wording, by default those of ./robot.toml if it loads."""
    if not (config or rules) and shared.has_local_config():
        try:
            return shared.open_rules_and_wording(shared.DEFAULT_CONFIG, None, language)
        except (UsageError, OSError) as error:
            print(in_judges_language(error), file=sys.stderr)
    return shared.open_rules_and_wording(config, rules, language)


def _run_examples(chosen: list[Contest], say: Texts) -> None:
    """Score each contest's examples, print how they fared, and exit with 1 if any differs."""
    failed = False
    for contest in chosen:
        failures = [f"{contest.code}: {say.error(failure)}" for failure in failed_examples(contest)]
        count = len(contest.rules.examples)
        key = "rules.examples-passed" if count else "rules.no-examples"
        print("\n".join(failures) or say(key, contest=contest.code, count=count))
        failed = failed or bool(failures)
    if failed:
        raise typer.Exit(1)


def _find_edition(contest: Contest, asked: str) -> Edition:
    """Return the edition that an id or a year names, or with neither the next or the last."""
    if not asked:
        return _next_or_last(contest)
    ids = [edition.id for edition in contest.editions.in_year(year_of(asked))]
    if found := contest.editions.get(one_edition(contest.code, asked, ids)):
        return found
    fix = english("editions-of-year", editions=", ".join(ids)) if ids else english("add-edition")
    raise UsageError(english("no-such-edition", contest=contest.code, edition=asked, fix=fix))


def _next_or_last(contest: Contest) -> Edition:
    now = datetime.now(UTC)
    return contest.editions.upcoming(now) or contest.editions.around(now.year)[-1]


def _contest_row(contest: Contest, say: Texts) -> tuple[object, ...]:
    edition = _next_or_last(contest)
    until = " – %Y-%m-%d %H:%M" if edition.end - edition.start >= DAY else "–%H:%M"
    period = f"{edition.starts_at:%Y-%m-%d %H:%M}{edition.ends_at:{until}}"
    note = say("rules.past") if edition.is_late(datetime.now(UTC)) else ""
    return contest.code, period, edition.deadline, f"{contest.title(say.language)} {note}".strip()


def season(
    contest: shared.ContestOption,
    year: Annotated[
        int | None, typer.Option(help="The year in which the season begins; by default, the last.")
    ] = None,
    json: shared.JsonOption = False,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Print a series' season table, made from its published editions."""
    robot = shared.open_robot(config, language)
    chosen, say = shared.served_contest(robot, contest), robot.say
    code = chosen.code
    if chosen.rules.season is None:
        raise UsageError(say("cli.no-season", contest=code))
    years = season_years(robot.store, chosen)
    table = season_table(robot.store, chosen, year or max(years, default=0))
    if table is None:
        others = say("cli.other-seasons", years=", ".join(map(str, years))) if years else ""
        which = say("cli.season-of", year=year) if year else say("cli.any-season")
        print(say("cli.not-published", contest=code, season=which, others=others), file=sys.stderr)
    elif json:
        for row in table.rows:
            shared.print_json(row.as_json() | {"contest": code, "year": table.year})
    else:
        stage, count = say("cli.some-preliminary") if table.preliminary else "", len(table.editions)
        print(say("cli.season", contest=code, season=table.name, count=count, stage=stage))
        header = shared.headers(say, "category place callsign score editions other-categories")
        shared.print_table(header, map(_season_row, table.rows))


def _season_row(row: SeasonRow) -> tuple[object, ...]:
    category, editions = f"{row.category} {row.among}".strip(), len(row.editions)
    return category, row.place, row.callsign, row.score, editions, row.from_other_categories
