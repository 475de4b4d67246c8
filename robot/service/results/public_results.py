"""What the public sees: publishing a stored judging, and the list of logs in `site_dir`."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from robot.common.errors import UsageError
from robot.contests import Contest
from robot.reports.rendering import Renderer
from robot.reports.season import SeasonTable, season_rows, season_year
from robot.reports.site import PublicRow, Site
from robot.service.results.decisions import read_stored_decisions
from robot.service.results.log_sources import edition_of
from robot.store import Store
from robot.store.results import StoredJudging


def publish(
    store: Store,
    judging: StoredJudging,
    contest: Contest,
    *,
    site_dir: Path | None,
    renderer: Renderer,
    now: datetime,
) -> None:
    """Put a judging on the web, and in `site_dir` if there is one. Raises UsageError."""
    # In one transaction, so that `erase` comes either before the pages are made or after.
    with store.transaction():
        if not store.results.is_unchanged(judging):
            raise UsageError(renderer.texts("web-edition.judge-first"))
        store.results.mark_published(judging, now)
        if site_dir:
            edition = edition_of(contest, judging.edition)
            try:
                site = Site(site_dir, renderer)
                _write_seasons(site, store, contest)
                site.write_results(
                    contest, edition, store.results.standings(judging), judging.stage
                )
            except OSError as error:
                raise UsageError(f"{site_dir}: {error.strerror}") from error


def season_years(store: Store, contest: Contest) -> list[int]:
    """Return the first year of each season that has a published edition, the latest first."""
    season = contest.rules.season
    ids = store.results.published_editions(contest.code)
    return sorted({season_year(season, id_) for id_ in ids}, reverse=True) if season else []


def season_table(store: Store, contest: Contest, year: int) -> SeasonTable | None:
    """Return the season that begins in this year, or None if none of it is published."""
    season = contest.rules.season
    if season is None:
        return None
    judgings = [
        judging
        for judging in store.results.judgings(contest.code)
        if judging.is_public and season_year(season, judging.edition) == year
    ]
    if not judgings:
        return None
    standings = {judging.edition: store.results.standings(judging) for judging in judgings}
    return SeasonTable(
        season=season,
        year=year,
        editions=sorted(standings),
        rows=season_rows(contest, season.best, standings),
        preliminary=any(judging.preliminary for judging in judgings),
    )


def update_site(site: Site, store: Store, contests: Mapping[str, Contest]) -> None:
    """Bring the pages of logs, results and seasons up to date. Raises OSError."""
    for served in contests.values():
        _write_absent_results(site, store, served)
    current = store.entries.editions()
    for code, edition_id in sorted({*current, *site.editions()}):
        contest = contests.get(code)
        edition = contest.editions.get(edition_id) if contest else None
        # An edition with final results and no entries was judged from a folder: it stays.
        stays = (code, edition_id) not in current and site.results_page(code, edition_id)
        if contest and edition and not stays:
            judged_as = read_stored_decisions(store, code, edition_id).judged_as
            entries = store.entries.all(code, edition_id)
            rows = (PublicRow(judged_as(e.callsign), e.category, e.qsos, e.score) for e in entries)
            site.write_received(contest, edition, rows)
    for contest in contests.values():
        _write_seasons(site, store, contest)
    site.write_index()


def _write_absent_results(site: Site, store: Store, contest: Contest) -> None:
    """Write the published results that have no page, as after a restore into another folder."""
    for edition_id in store.results.published_editions(contest.code):
        edition = contest.editions.get(edition_id)
        if edition and not site.results_page(contest.code, edition_id):
            with store.transaction():  # So that `erase` comes either before or after.
                if judging := store.results.published(contest.code, edition_id):
                    standings = store.results.standings(judging)
                    site.write_results(contest, edition, standings, judging.stage)


def _write_seasons(site: Site, store: Store, contest: Contest) -> None:
    tables = (season_table(store, contest, year) for year in season_years(store, contest))
    site.write_seasons(contest, filter(None, tables))
