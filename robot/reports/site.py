"""The public pages. They are given callsigns and scores only, so no template can show more."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from robot.common.clock import year_of
from robot.common.text import file_stem
from robot.contests import Contest, Edition
from robot.contests.rulebook.editions import EDITION_FOLDER
from robot.judging.awards import GivenAward
from robot.reports.public_tables import PublicTable, public_tables
from robot.reports.rendering import Renderer
from robot.reports.season import SeasonRow, SeasonTable, describe_season
from robot.reports.standings_text import award_table
from robot.reports.texts import Texts
from robot.store.results import Stage, StationResult

PRELIMINARY_FILE = "preliminary"
"""An empty file beside results that are not final."""

_SEASON_PAGE = re.compile(r"(.+)-season-([0-9]{4}(?:-[0-9]{2})?)\.html")


@dataclass(frozen=True)
class PublicRow:
    """One station on a public page."""

    callsign: str
    category: str | None
    qsos: int
    claimed: int | None
    confirmed: int = 0
    score: int = 0
    place: int | None = None
    disqualified: bool = False
    awards: tuple[str, ...] = ()
    not_qualified: bool = False
    among: str = ""
    """The title of its part of the category, if some stations are ranked apart."""


class Site:
    """A folder of static pages, such as `site_dir`."""

    def __init__(self, folder: Path, renderer: Renderer) -> None:
        self._folder = folder
        self._renderer = renderer

    @staticmethod
    def files_of(code: str, edition_id: str) -> list[str]:
        """Return the names of all files that an edition's results may bring."""
        own = ("results.html", "received.html", PRELIMINARY_FILE)
        return ["index.html", *(f"{file_stem(code)}-{edition_id}/{name}" for name in own)]

    def write_received(self, contest: Contest, edition: Edition, rows: Iterable[PublicRow]) -> None:
        """Write the page that lists an edition's received logs."""
        stage = self._stage(contest.code, edition.id)
        page = _render(
            self._renderer, "received", contest, edition, _sorted_by_claimed_score(rows), stage
        )
        _write_page(self._folder / f"{contest.code}-{edition.id}" / "received.html", page)

    def write_results(
        self, contest: Contest, edition: Edition, results: Sequence[StationResult], stage: Stage
    ) -> None:
        """Write an edition's pages of results, and the index."""
        pages = results_pages(self._renderer, contest, edition, results, stage)
        (self._folder / f"{contest.code}-{edition.id}" / PRELIMINARY_FILE).unlink(missing_ok=True)
        for name, page in pages.items():
            _write_page(self._folder / name, page)
        self.write_index()

    def write_seasons(self, contest: Contest, tables: Iterable[SeasonTable]) -> None:
        """Write a page for each of a contest's season tables, and remove those of any others."""
        pages = {
            f"{contest.code}-season-{table.name.replace('/', '-')}.html": table for table in tables
        }
        for page in self._folder.glob(f"{contest.code}-season-*.html"):
            if page.name not in pages and _SEASON_PAGE.fullmatch(page.name):
                page.unlink(missing_ok=True)
        for name, table in pages.items():
            _write_page(self._folder / name, _season_page(self._renderer, contest, table))

    def write_index(self) -> None:
        """Write the first page, which links to every edition and season in the folder."""
        newest_first = sorted(self.editions(), key=lambda edition: edition[1], reverse=True)
        stages = {edition: self._stage(*edition) for edition in newest_first}
        names = (_SEASON_PAGE.fullmatch(page.name) for page in self._folder.glob("*.html"))
        seasons = [
            {"page": name[0], "code": name[1], "name": name[2].replace("-", "/")}
            for name in sorted(filter(None, names), key=lambda n: (n[2], n[1]), reverse=True)
        ]
        _write_page(self._folder / "index.html", index_page(self._renderer, stages, seasons))

    def editions(self) -> list[tuple[str, str]]:
        """Return the contest and id of each edition that has pages."""
        pages = self._folder.glob("*/received.html")
        names = (EDITION_FOLDER.fullmatch(page.parent.name) for page in pages)
        return sorted((name[1], name[2]) for name in names if name)

    def results_page(self, code: str, edition_id: str) -> Path | None:
        page = self._folder / f"{code}-{edition_id}" / "results.html"
        return page if page.exists() else None

    def _stage(self, code: str, edition_id: str) -> Stage | None:
        page = self.results_page(code, edition_id)
        return Stage(page.with_name(PRELIMINARY_FILE).exists()) if page else None


def results_pages(
    renderer: Renderer,
    contest: Contest,
    edition: Edition,
    results: Sequence[StationResult],
    stage: Stage,
) -> dict[str, str]:
    """Return the pages of a judged edition, by their names in the site's folder."""
    rows = [
        PublicRow(
            callsign=result.callsign,
            category=result.category,
            qsos=result.qsos,
            claimed=result.claimed,
            confirmed=result.confirmed,
            score=result.score,
            place=result.place,
            disqualified=result.disqualified,
            awards=tuple(result.awards[renderer.language]),
            not_qualified=result.not_qualified,
            among=result.among_title.get(renderer.language, ""),
        )
        for result in results
    ]
    pages = {PRELIMINARY_FILE: ""} if stage.preliminary else {}
    tables = public_tables(results, renderer.language)
    for name, listed in (("results", rows), ("received", _sorted_by_claimed_score(rows))):
        pages[f"{name}.html"] = _render(renderer, name, contest, edition, listed, stage, tables)
    return {f"{contest.code}-{edition.id}/{name}": page for name, page in pages.items()}


def index_page(
    renderer: Renderer,
    stages: dict[tuple[str, str], Stage | None],
    seasons: Sequence[dict[str, str]] = (),
) -> str:
    """Return the page that lists these editions. One with no results has no stage."""
    editions = [
        {"code": code, "id": edition_id, "year": year_of(edition_id), **_stage_variables(stage)}
        for (code, edition_id), stage in stages.items()
    ]
    return renderer.render("site/index.html.j2", editions=editions, seasons=seasons)


def _season_page(renderer: Renderer, contest: Contest, table: SeasonTable) -> str:
    """Return the HTML page of a season's standings."""
    return renderer.render(
        "site/season.html.j2",
        title=contest.title(renderer.language),
        code=contest.code,
        table=table,
        about=" ".join(describe_season(table.season, renderer.texts)),
        **_by_category(contest, table.rows, renderer.language),
    )


def _render(
    renderer: Renderer,
    name: str,
    contest: Contest,
    edition: Edition,
    rows: list[PublicRow],
    stage: Stage | None,
    tables: Sequence[PublicTable] = (),
) -> str:
    """Return the HTML of an edition's page `name`, with the rows grouped by category."""
    return renderer.render(
        f"site/{name}.html.j2",
        title=f"{contest.title(renderer.language)}, {edition.id}",
        deadline=edition.deadline,
        **_by_category(contest, rows, renderer.language),
        tables=tables,
        protests_until=stage.protests_until if stage else None,
        **_stage_variables(stage),
    )


def _by_category(
    contest: Contest, rows: Iterable[PublicRow | SeasonRow], language: str
) -> dict[str, object]:
    """Return the variables `groups`, with each category's rows, and `titles`."""
    groups: dict[str | None, list[object]] = {c.code: [] for c in contest.rules.categories}
    for row in rows:
        groups.setdefault(row.category, []).append(row)
    return {
        "groups": {code: group for code, group in groups.items() if group},
        "titles": {code: contest.category_title(code, language) for code in groups if code},
    }


def _stage_variables(stage: Stage | None) -> dict[str, bool]:
    return {"has_results": stage is not None, "preliminary": bool(stage and stage.preliminary)}


def _sorted_by_claimed_score(rows: Iterable[PublicRow]) -> list[PublicRow]:
    return sorted(rows, key=lambda row: (-(row.claimed or 0), row.callsign))


def award_in_words(award: GivenAward, say: Texts) -> str:
    """Return the award's name, with where it was won unless that is the station's category."""
    within = award_table(award, say) if award.row else say.word("within", award.within)
    return say.word("award", award.award) + (f" ({within})" if within else "")


def awards_in_words(awards: Iterable[GivenAward], say: Texts) -> dict[str, list[str]]:
    """Return each station's awards by its callsign, naming each kind once and no person."""
    won: dict[str, list[str]] = {}
    for award in awards:
        own, words = won.setdefault(award.result.callsign, []), award_in_words(award, say)
        if words not in own:
            own.append(words)
    return won


def _write_page(path: Path, page: str) -> None:
    """Write a page in one step, so that no visitor gets half of it, unless it is unchanged."""
    if not path.exists() or path.read_text("utf-8", "replace") != page:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        partial.write_text(page, "utf-8")
        partial.replace(path)
