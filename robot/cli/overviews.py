"""The commands `missing` and `season`."""

import sys
from typing import Annotated

import typer

from robot.cli import shared
from robot.common.clock import year_of
from robot.common.errors import UsageError


def missing(
    contest: shared.ContestOption,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    json: shared.JsonOption = False,
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """List the stations that were worked and sent no log, the most worked first."""
    from robot.service.results.log_sources import stored_edition
    from robot.service.results.missing_logs import missing_logs

    robot = shared.open_robot(config, language)
    chosen, asked = shared.served_contest(robot, contest), shared.asked_edition(year, edition)
    edition = stored_edition(robot.store, chosen, asked, robot.now())
    rows = missing_logs(robot.store, chosen.code, edition)
    if json:
        about = {"contest": chosen.code, "edition": edition, "year": year_of(edition)}
        for row in rows:
            shared.print_json(vars(row) | about)
        return
    print(robot.say("cli.missing", contest=chosen.code, edition=edition, count=len(rows)))
    if rows:
        shared.print_table(
            shared.headers(robot.say, "callsign in-logs earlier-address its-log"),
            (
                (
                    row.callsign,
                    row.logs,
                    row.address,
                    robot.say.term("web-state", row.verdict or ""),
                )
                for row in rows
            ),
        )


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
    from robot.service.results.public_results import season_table, season_years

    robot = shared.open_robot(config, language)
    chosen = shared.served_contest(robot, contest)
    if chosen.rules.season is None:
        raise UsageError(robot.say("cli.no-season", contest=chosen.code))
    years = season_years(robot.store, chosen)
    table = season_table(robot.store, chosen, year or max(years, default=0))
    if table is None:
        others = robot.say("cli.other-seasons", years=", ".join(map(str, years))) if years else ""
        which = robot.say("cli.season-of", year=year) if year else robot.say("cli.any-season")
        print(
            robot.say("cli.not-published", contest=chosen.code, season=which, others=others),
            file=sys.stderr,
        )
    elif json:
        for row in table.rows:
            shared.print_json(row.as_json() | {"contest": chosen.code, "year": table.year})
    else:
        stage = robot.say("cli.some-preliminary") if table.preliminary else ""
        print(
            robot.say(
                "cli.season",
                contest=chosen.code,
                season=table.name,
                count=len(table.editions),
                stage=stage,
            )
        )
        shared.print_table(
            shared.headers(robot.say, "category place callsign score editions other-categories"),
            (
                (
                    f"{r.category} {r.among}".strip(),
                    r.place,
                    r.callsign,
                    r.score,
                    len(r.editions),
                    r.from_other_categories,
                )
                for r in table.rows
            ),
        )
