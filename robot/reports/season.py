"""The season table of a series: each station's best editions, added up."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from robot.common.clock import year_of
from robot.contests import Contest
from robot.contests.rulebook.schema import Season
from robot.judging.results import places_by
from robot.reports.texts import Texts
from robot.store.results import ERASED, StationResult


class EditionScore(NamedTuple):
    """A station's result in one edition of a season."""

    edition: str
    category: str | None
    score: int
    counted: bool
    """Whether it is among the station's best."""


@dataclass
class SeasonRow:
    """A station in a season table."""

    callsign: str
    category: str | None
    among: str
    """Its part of the category, if the rules rank some stations apart."""
    among_title: dict[str, str]
    score: int
    editions: list[EditionScore]
    place: int = 0

    @property
    def from_other_categories(self) -> str:
        """The counted scores that were made in another category, such as "9 (MO)"."""
        others = (e for e in self.editions if e.counted and e.category != self.category)
        return ", ".join(f"{edition.score} ({edition.category})" for edition in others)

    def as_json(self) -> dict[str, Any]:
        """Return the row for `season --json` and the API."""
        row = {key: getattr(self, key) for key in ("callsign", "category", "place", "score")}
        row["editions"] = [edition._asdict() for edition in self.editions]
        return row | {"among": self.among} if self.among else row


@dataclass(frozen=True)
class SeasonTable:
    """One season of a series, made from its published editions."""

    season: Season
    year: int
    """The year in which the season begins."""
    editions: list[str]
    rows: list[SeasonRow]
    """By category, by its parts, and then by place."""
    preliminary: bool

    @property
    def name(self) -> str:
        return season_name(self.season, self.year)


def season_year(season: Season, edition_id: str) -> int:
    """Return the year in which the season of this edition begins."""
    year, month_and_day = year_of(edition_id), edition_id[5:]
    return year - 1 if month_and_day and month_and_day < season.starts else year


def season_name(season: Season, year: int) -> str:
    """Return "2027", or "2027/28" for a season that crosses New Year."""
    return str(year) if season.starts == "01-01" else f"{year}/{(year + 1) % 100:02}"


def describe_season(season: Season, say: Texts) -> Iterator[str]:
    """Yield sentences on how the season table is made."""
    yield say("season.best", count=season.best) if season.best else say("season.all")
    if season.starts != "01-01":
        month, day = map(int, season.starts.split("-"))
        yield say("season.starts", day=day, month=say("common.months").split()[month - 1])
    yield say("season.about")


def season_rows(
    contest: Contest, best: int | None, standings: Mapping[str, Sequence[StationResult]]
) -> list[SeasonRow]:
    """Return a row for each station that has a place in any of these editions, given by id."""
    by_station: defaultdict[str, dict[str, StationResult]] = defaultdict(dict)
    for edition_id, results in sorted(standings.items()):
        for result in results:
            if result.place and result.callsign != ERASED:
                by_station[result.callsign][edition_id] = result
    groups: defaultdict[tuple[tuple[int, str], str], list[SeasonRow]] = defaultdict(list)
    for callsign, own in sorted(by_station.items()):
        row = _row(callsign, own, best)
        groups[contest.category_order(row.category), row.among].append(row)
    return [
        replace(row, place=place)
        for key in sorted(groups)
        for row, place in places_by(groups[key], lambda row: (row.score,))
    ]


def _row(callsign: str, results: dict[str, StationResult], best: int | None) -> SeasonRow:
    """Add up a station's best results. Of equally frequent categories, the latest is its own."""
    counted = sorted(results, key=lambda edition_id: -results[edition_id].score)[:best]
    categories = Counter(result.category for result in results.values())
    usual = max(reversed(results.values()), key=lambda result: categories[result.category])
    return SeasonRow(
        callsign=callsign,
        category=usual.category,
        among=usual.among,
        among_title=usual.among_title,
        score=sum(results[edition_id].score for edition_id in counted),
        editions=[
            EditionScore(edition_id, result.category, result.score, edition_id in counted)
            for edition_id, result in results.items()
        ],
    )
