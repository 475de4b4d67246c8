"""The tables of teams, overlays and the like, as they are stored and shown.

Each station's stored result has its own places in them, and the tables are put together from those.
A callsign is so stored once, and erasing it there takes it out of its team too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from robot.judging import Results
from robot.reports.standings_text import table_title, team_name
from robot.reports.texts import Texts
from robot.store.results import StationResult, TablePlace


@dataclass
class PublicTableRow:
    """A team or a station in a table."""

    place: int
    score: int
    team: str
    """A region's code, a club's name or the like; empty for a station."""
    name: str
    """The team in words, or the station's callsign."""
    members: list[tuple[str, int]] = field(default_factory=list)
    """The callsigns that count, the best first, each with its score or place."""


@dataclass
class PublicTable:
    """One table of a standing."""

    standing: str
    id: str
    title: str
    of_teams: bool
    by_places: bool
    rows: list[PublicTableRow] = field(default_factory=list)


def places_by_callsign(
    results: Results, languages: Mapping[str, Texts]
) -> dict[str, list[TablePlace]]:
    """Return each station's places beside that in its category, ready to be stored."""
    contest, found = results.contest, dict[str, list[TablePlace]]()
    for number, table in enumerate(results.tables):
        title = {name: table_title(contest, table.id, say) for name, say in languages.items()}
        for row in table.rows:
            team = {
                name: team_name(contest, table.rule.team, row.name, say)
                for name, say in languages.items()
                if table.rule.team
            }
            for member in row.members:
                place = TablePlace(
                    standing=table.id.standing,
                    table=str(table.id),
                    number=number,
                    title=title,
                    place=row.place,
                    count=len(table.rows),
                    score=row.score,
                    worth=member.worth,
                    by_places=table.rule.sum == "places",
                    team=row.name if team else "",
                    team_name=team,
                )
                found.setdefault(member.result.callsign, []).append(place)
    return found


def public_tables(results: Sequence[StationResult], language: str) -> list[PublicTable]:
    """Return the tables of a stored judging, in the order of its rules."""
    places = [(own, result.callsign) for result in results for own in result.other_places]
    places.sort(key=lambda pair: _sort_key(pair[0]))
    tables: list[PublicTable] = []
    for own, callsign in places:
        if not tables or tables[-1].id != own.table:
            title = own.title[language]
            tables.append(
                PublicTable(own.standing, own.table, title, bool(own.team), own.by_places)
            )
        rows = tables[-1].rows
        if not (own.team and rows and rows[-1].team == own.team):
            name = own.team_name[language] if own.team else callsign
            rows.append(PublicTableRow(own.place, own.score, own.team, name))
        rows[-1].members.append((callsign, own.worth))
    return tables


def _sort_key(own: TablePlace) -> tuple[int, int, str, int]:
    return own.number, own.place, own.team, own.worth if own.by_places else -own.worth


def places_in_words(result: StationResult, say: Texts) -> list[str]:
    """Return a sentence for each standing that the station is in."""
    sentences = []
    if result.among and result.place:
        sentences.append(say("standings.among", title=result.among_title[say.language]))
    for own in result.other_places:
        key = "team-places" if own.by_places else "team-scores" if own.team else "station"
        sentence = say(
            f"standings.{key}",
            title=own.title[say.language],
            team=own.team_name.get(say.language),
            place=own.place,
            count=own.count,
            score=own.score,
        )
        sentences.append(sentence)
    return sentences
