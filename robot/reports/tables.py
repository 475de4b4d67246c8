"""The tables of the results, as CSV and as Excel files."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import repeat
from typing import NamedTuple

from robot.judging import Results
from robot.judging.awards import GivenAward
from robot.reports.site import award_in_words
from robot.reports.standings_text import table_title, team_name
from robot.reports.texts import Texts

Cells = Sequence[str | int | None]

_QSO_COLUMNS = "callsign line status points"
# Beyond this a workbook takes long to write and to open, and the CSV file serves better.
_MOST_QSOS_IN_A_WORKBOOK = 50_000
_WIDEST_COLUMN = 60
# The section of the templates that has the words for a column's codes.
_WORDS_OF_COLUMNS = {
    "status": "web-status",
    "award": "award",
    "district": "within",
    "within": "within",
    "team": "within",
    "note": "cell",
    "to": "cell",
}
# Excel with Russian settings begins a new cell at each semicolon, even inside quotes.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


class ResultTable(NamedTuple):
    columns: str
    rows: list[Cells]


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running an entrant's text as a formula."""
    return _FORMULA.sub(r"\1'", cell)


def results_table(results: Results) -> ResultTable:
    """Return a row for each station. Where some are ranked apart, a last column says among whom."""
    has_parts = any(standing.apart for standing in results.contest.rules.standings)
    rows: list[Cells] = [
        (
            r.callsign,
            r.category,
            r.place,
            r.claimed.total,
            r.final.total,
            r.qsos,
            r.confirmed,
            r.claimed.name,
            r.district,
            "disqualified" if r.disqualified else "not-qualified" if r.not_qualified else "",
            *([str(r.among or "")] if has_parts else []),
        )
        for r in results.entrants
    ]
    columns = "callsign category place claimed score qsos confirmed name district note"
    return ResultTable(f"{columns} among" if has_parts else columns, rows)


def standings_tables(results: Results) -> dict[str, ResultTable]:
    """Return `teams` and `standings` by name, each if the rules have such a standing."""
    teams = ResultTable("standing place team score members", [])
    stations = ResultTable("standing place callsign score category", [])
    for table in results.tables:
        for row in table.rows:
            cells = str(table.id), row.place, row.name, row.score
            if table.rule.team:
                teams.rows.append((*cells, " ".join(m.result.callsign for m in row.members)))
            else:
                stations.rows.append((*cells, row.members[0].result.category))
    named = {}
    for standing in results.contest.rules.standings:
        if standing.team:
            named["teams"] = teams
        elif not standing.apart:
            named["standings"] = stations
    return named


def qsos_table(results: Results) -> ResultTable | None:
    """Return every QSO's status and points, or None if that is too much for a workbook."""
    if sum(result.qsos for result in results.entrants) > _MOST_QSOS_IN_A_WORKBOOK:
        return None
    return ResultTable(_QSO_COLUMNS, [row for rows in _qso_rows(results) for row in rows])


def awards_table(awards: Sequence[GivenAward]) -> ResultTable:
    """Return a row for each award given."""
    rows: list[Cells] = [
        (
            a.award,
            a.result.category,
            a.within or _won_in(a),
            a.place,
            a.result.callsign,
            a.to,
            a.person or a.result.claimed.name,
        )
        for a in awards
    ]
    return ResultTable("award category within place callsign to name", rows)


def _won_in(award: GivenAward) -> str:
    """Return the award's table and team, such as "regions MA"; "" for a plain category."""
    team = award.row.name if award.row and award.row.name != award.result.callsign else ""
    return f"{award.table or ''} {team}".strip()


def postal_table(awards: Sequence[GivenAward], say: Texts) -> ResultTable:
    """Return the awards to send by post, one parcel a row."""
    parcels: dict[str, list[GivenAward]] = {}
    for award in awards:
        parcels.setdefault(award.result.callsign, []).append(award)
    rows: list[Cells] = []
    for callsign, won in sorted(parcels.items()):
        result = won[0].result
        people: dict[str, list[str]] = {}
        for award in won:
            people.setdefault(award_in_words(award, say), []).append(award.person or callsign)
        prizes = (
            prize if names == [callsign] else f"{prize} ({', '.join(names)})"
            for prize, names in people.items()
        )
        log = result.claimed
        rows.append(
            (callsign, log.name, log.address, ", ".join(prizes), result.category, result.place)
        )
    return ResultTable("callsign name address awards category place", rows)


def in_words(table: ResultTable, results: Results, say: Texts) -> ResultTable:
    """Return the table with words in place of its codes. English keeps the codes, as CSV does."""
    if say.language == "en":
        return table
    contest = results.contest
    titles = {str(r.among): table_title(contest, r.among, say) for r in results.entrants if r.among}
    for standing in results.tables:
        title = titles[str(standing.id)] = table_title(contest, standing.id, say)
        if grouping := standing.rule.team:
            for row in standing.rows:
                team = team_name(contest, grouping, row.name, say)
                titles[f"{standing.id} {row.name}"] = f"{title}, {team}"

    def word(column: str, cell: str | int | None) -> str | int | None:
        if column in ("standing", "among", "within") and cell in titles:
            return titles[str(cell)]
        if column in _WORDS_OF_COLUMNS and isinstance(cell, str):
            return say.word(_WORDS_OF_COLUMNS[column], cell)
        return cell

    columns = table.columns.split()
    return ResultTable(table.columns, [list(map(word, columns, row)) for row in table.rows])


def as_csv(table: ResultTable) -> bytes:
    rows = ([as_text(c) if isinstance(c, str) else c for c in row] for row in table.rows)
    return _csv_header(table.columns) + _csv_lines(rows)


def qsos_as_csv(results: Results) -> Iterator[bytes]:
    """Yield `qsos.csv` a station at a time, since it may have millions of lines."""
    yield _csv_header(_QSO_COLUMNS)
    # Every cell is a number, a status or a checked callsign, so none needs quotes or is a formula.
    for rows in _qso_rows(results):
        lines = [f"{call},{line},{status!s},{points}\r\n" for call, line, status, points in rows]
        yield "".join(lines).encode()


def as_xlsx(table: ResultTable, title: str, created: datetime, say: Texts) -> bytes:
    """Return an Excel workbook. With a fixed `created`, the same table gives the same bytes."""
    from xlsxwriter import Workbook

    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    file = io.BytesIO()
    with Workbook(file, options) as book:
        book.set_properties({"created": created.replace(tzinfo=None)})
        sheet = book.add_worksheet(say.term("sheet", title))
        columns = [say.term("column", name) for name in table.columns.split()]
        sheet.write_row(0, 0, columns, book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for column, cells in enumerate(zip(columns, *table.rows, strict=True)):
            for row, cell in enumerate(cells[1:], 1):
                if isinstance(cell, int):
                    sheet.write_number(row, column, cell)
                elif cell:
                    sheet.write_string(row, column, str(cell))
            width = max(len(str(cell or "")) for cell in cells)
            sheet.set_column(column, column, min(width + 2, _WIDEST_COLUMN))
    return file.getvalue()


def _qso_rows(results: Results) -> Iterator[Iterable[Cells]]:
    for r in sorted(results.entrants, key=lambda result: result.callsign):
        yield zip(repeat(r.callsign), r.worksheet.lines, r.final.statuses, r.final.points)


def _csv_header(columns: str) -> bytes:
    # Excel reads a CSV file as UTF-8 only if it begins with a byte-order mark.
    return codecs.BOM_UTF8 + _csv_lines([columns.split()])


def _csv_lines(rows: Iterable[Cells]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
