"""The public pages. They are given callsigns and scores only, so no template can show more."""

import base64
import hashlib
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from flask import Blueprint, Response, abort, request

from robot.contests import Contest, Edition
from robot.contests.rulebook.editions import EDITION_FOLDER
from robot.logs.callsigns import to_latin
from robot.reports.public_tables import PublicTable, PublicTableRow, public_tables
from robot.reports.rules_text import describe, sample_log
from robot.reports.season import SeasonRow, describe_season, season_name
from robot.service.results.decisions import read_stored_decisions
from robot.service.results.public_results import season_table, season_years
from robot.store.overview import ListedEntry
from robot.store.results import ERASED, StationResult
from robot.web import RefusalError
from robot.web.guards import POLICY
from robot.web.pages import (
    Paged,
    contest_with_results,
    download,
    language,
    page,
    paged,
    robot,
    say,
    searched_callsign,
    served_contest,
    served_edition,
    shown_edition,
)

routes = Blueprint("contests", __name__)

ListedRow = TypeVar("ListedRow", ListedEntry, SeasonRow, StationResult)

ROWS_A_PAGE = 500
_EDITIONS_A_PAGE = 50
_ORDERS: dict[str, Callable[[StationResult], str | int]] = {
    "callsign": lambda row: row.callsign,
    "qsos": lambda row: -row.qsos,
    "confirmed": lambda row: -row.confirmed,
    "claimed": lambda row: -(row.claimed or 0),
    "score": lambda row: -row.score,
}


@routes.get("/")
def index() -> str:
    """List the contests, the nearest open one first."""
    now = robot.now()
    rows = [(contest, shown_edition(contest)) for contest in robot.config.contests.values()]

    def soonest_first(row: tuple[Contest, Edition]) -> tuple[bool, float]:
        return row[1].is_late(now), abs((row[1].starts_at - now).total_seconds())

    return page("index", rows=sorted(rows, key=soonest_first))


@routes.get("/contests/<code>")
def contest(code: str) -> str:
    """Show a contest's rules, a sample log and its editions."""
    chosen = served_contest(code)
    edition = shown_edition(chosen)
    entries = {
        e.edition: e.entries for e in robot.store.overview.editions() if e.contest == chosen.code
    }
    published = editions_with_results(chosen)
    ids = sorted({*entries, *published}, reverse=True)
    return page(
        "contest",
        contest=chosen,
        edition=edition,
        rules=describe(chosen, edition, say),
        sample=sample_log(chosen, edition, say),
        seasons=_season_names(chosen),
        years=[
            (edition_id, entries.get(edition_id, 0), edition_id in published) for edition_id in ids
        ],
    )


@routes.get("/contests/<code>/sample")
def sample(code: str) -> Response:
    """Download a sample log for the contest."""
    chosen = served_contest(code)
    text = sample_log(chosen, shown_edition(chosen), say)
    return download("sample.cbr", "".join(f"{line}\r\n" for line in text.splitlines()).encode())


@routes.get("/contests/<code>/<edition_id>/received")
def received(code: str, edition_id: str) -> str:
    """Show the logs received for an edition."""
    chosen, edition = served_edition(code, edition_id)
    entries = robot.store.overview.entries(chosen.code, edition_id)
    decisions = read_stored_decisions(robot.store, chosen.code, edition_id)
    corrected = {d.callsign: d.value for d in decisions.in_force if d.kind == "callsign"}
    for entry in entries:
        entry.callsign = corrected.get(entry.callsign, entry.callsign)
    rows = paged(by_category(chosen, entries), ROWS_A_PAGE)
    return page("received", contest=chosen, edition=edition, rows=rows)


@routes.get("/contests/<code>/<edition_id>/results")
def results(code: str, edition_id: str) -> str | Response:
    """Show an edition's published results."""
    chosen = contest_with_results(code) or abort(404)
    judging = robot.store.results.published(chosen.code, edition_id)
    if judging is None:
        return _site_page(_site_pages(chosen).get(edition_id) or abort(404))
    standings = robot.store.results.standings(judging)
    sort = request.args.get("sort", "")
    rows = _sorted_in_tables(standings, sort) if sort in _ORDERS else standings
    return page(
        "results",
        contest=chosen,
        year=edition_id,
        **_category_variables(chosen, rows),
        sort=sort if sort in _ORDERS else "",
        table_rows=table_rows(standings),
        preliminary=judging.preliminary,
        protests_until=judging.protests_until,
    )


@routes.get("/contests/<code>/season/<int:first_year>")
def season(code: str, first_year: int) -> str:
    """Show a season's standings."""
    chosen = contest_with_results(code) or abort(404)
    table = season_table(robot.store, chosen, first_year) or abort(404)
    return page(
        "season",
        contest=chosen,
        table=table,
        about=" ".join(describe_season(table.season, say)),
        **_category_variables(chosen, table.rows),
    )


@routes.get("/stations/<path:callsign>")
def station(callsign: str) -> str:
    """Show a station's published results in all contests."""
    callsign = to_latin(callsign[:40])
    found = robot.store.results.published_results_of(callsign) if callsign != ERASED else []
    if not found:
        raise RefusalError(404, "no-station")
    contests = {
        code: contest_with_results(code) for code in {judging.contest for judging, _ in found}
    }
    rows = [(contests[judging.contest], judging, row) for judging, row in found]
    return page("station", callsign=callsign, rows=paged(rows, _EDITIONS_A_PAGE))


def _sorted_in_tables(standings: Sequence[StationResult], sort: str) -> list[StationResult]:
    """Sort the rows of each table, and leave the tables in their order."""
    tables: dict[tuple[str | None, str], list[StationResult]] = {}
    for row in standings:
        tables.setdefault((row.category, row.among), []).append(row)
    return [row for rows in tables.values() for row in sorted(rows, key=_ORDERS[sort])]


def _category_variables(contest: Contest, rows: Sequence[ListedRow]) -> dict[str, object]:
    """Return the categories that have rows, the chosen one, and a page of its rows or of all."""
    chosen = request.args.get("category", "").strip().upper()
    shown = [row for row in rows if chosen in ("", (row.category or "").upper())]
    present = {row.category for row in rows if row.category}
    return {
        "categories": sorted(present, key=contest.category_order),
        "category": chosen,
        "rows": paged(by_category(contest, shown), ROWS_A_PAGE),
    }


def _season_names(contest: Contest) -> dict[int, str]:
    """Return the name of each season that has a table, by its first year."""
    rules, years = contest.rules, season_years(robot.store, contest)
    return {year: season_name(rules.season, year) for year in years} if rules.season else {}


def editions_with_results(contest: Contest) -> set[str]:
    """Return the ids of the editions that have a page of results."""
    return robot.store.results.published_editions(contest.code) | set(_site_pages(contest))


def by_category(contest: Contest, rows: Sequence[ListedRow]) -> list[ListedRow]:
    """Return the rows that were searched for, in the order of the rules' categories."""
    wanted = to_latin(searched_callsign())
    found = (row for row in rows if wanted in row.callsign)
    return sorted(found, key=lambda row: contest.category_order(row.category))


def table_rows(standings: Sequence[StationResult]) -> Paged[tuple[PublicTable, PublicTableRow]]:
    """Return a page of the rows of teams and overlays that have the callsign searched for."""
    wanted = to_latin(searched_callsign())
    rows = [
        (table, row)
        for table in public_tables(standings, language())
        for row in table.rows
        if any(wanted in callsign for callsign, _ in row.members)
    ]
    return paged(rows, ROWS_A_PAGE, "standings")


def _site_pages(contest: Contest) -> dict[str, Path]:
    """Return the results in `site_dir` by edition. An earlier release put some only there."""
    site_dir = robot.config.site_dir
    pages = site_dir.glob(f"{contest.code}-*/results.html") if site_dir else ()
    names = {page: EDITION_FOLDER.fullmatch(page.parent.name) for page in pages}
    return {name[2]: page for page, name in names.items() if name and name[1] == contest.code}


def _site_page(path: Path) -> Response:
    """Serve a page of `site_dir`, allowing its inline style by its hash."""
    html = path.read_text("utf-8")
    html = html.replace('href="../index.html"', 'href="../../../"')
    html = html.replace('href="received.html"', 'href="received"')
    styles = re.findall("<style>(.*?)</style>", html, re.DOTALL)
    digests = (base64.b64encode(hashlib.sha256(style.encode()).digest()) for style in styles)
    allowed = "".join(f" 'sha256-{digest.decode()}'" for digest in digests)
    policy = POLICY.replace("style-src 'self'", f"style-src 'self'{allowed}")
    return Response(html, headers={"Content-Security-Policy": policy})
