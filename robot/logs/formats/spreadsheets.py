"""The rows of an .xlsx, .xls or .ods file, with what the program made of typed text undone.

A formula gives the value that was saved with it, and is never worked out.
"""

import io
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from robot.logs.formats.documents import attribute, is_struck, read_xml, struck, struck_styles
from robot.logs.tables import column_of, read_heading, read_titles

_MOST_COLUMNS = 40
_DAY_ZERO = datetime.fromisoformat("1899-12-30")
_DAYS_OF_OUR_TIME = range(30_000, 80_000)


def sheet_lines(data: bytes) -> Iterator[str]:
    """Yield the rows of every visible sheet, since the header and the QSOs may have one each."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    struck_cells = set(_struck_cells(data))
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
            cells = book.get_sheet_by_name(sheet.name)
            if cells.start:
                # A sheet for each band may name it only on its tab.
                yield from [sheet.name] if read_heading(sheet.name) else []
                # The library leaves out empty columns on the left, but not empty rows above.
                marked = {(y, x - cells.start[1]) for n, y, x in struck_cells if n == sheet.name}
                yield from _lines(cells.iter_rows(), marked)


def _struck_cells(data: bytes) -> Iterator[tuple[str, int, int]]:
    """Yield the sheet, row and column of each cell struck through. The library reads no fonts."""
    if not data.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/styles.xml" in archive.namelist() and b"strike" in archive.read("xl/styles.xml"):
        yield from _struck_in_xlsx(archive)
    elif "content.xml" in archive.namelist() and b"line-through" in archive.read("content.xml"):
        root = read_xml(archive, "content.xml")
        styles = struck_styles(root)
        for table in root.iterfind(".//{*}table"):
            for y, row in _places(table.findall(".//{*}table-row"), "number-rows-repeated"):
                for x, cell in _places(list(row), "number-columns-repeated"):
                    if attribute(cell, "style-name") in styles:
                        yield attribute(table, "name"), y, x


def _places(elements: list[Element], repeats: str) -> Iterator[tuple[int, Element]]:
    """Yield OpenDocument's rows or cells with their places. Equal neighbours are saved as one."""
    place = 0
    for element in elements:
        count = int(attribute(element, repeats) or 1)
        # A sheet often ends with an empty row that is repeated a million times.
        if element.find(".//{*}p") is not None:
            yield from ((place + n, element) for n in range(count))
        place += count


def _struck_in_xlsx(archive: zipfile.ZipFile) -> Iterator[tuple[str, int, int]]:
    """Yield the sheet, row and column of each cell whose font is struck through."""
    from xlsxwriter.utility import xl_cell_to_rowcol

    styles = read_xml(archive, "xl/styles.xml")
    fonts = {str(n) for n, font in enumerate(styles.iterfind("{*}fonts/*")) if is_struck(font)}
    font_of = {str(n): xf.get("fontId") for n, xf in enumerate(styles.iterfind("{*}cellXfs/*"))}
    links = read_xml(archive, "xl/_rels/workbook.xml.rels")
    paths = {link.get("Id"): attribute(link, "Target").rpartition("xl/")[2] for link in links}
    for sheet in read_xml(archive, "xl/workbook.xml").iterfind(".//{*}sheet"):
        cells = read_xml(archive, f"xl/{paths[attribute(sheet, 'id')]}").iterfind(".//{*}c[@r]")
        for cell in cells:
            if font_of.get(attribute(cell, "s")) in fonts:
                row, column = xl_cell_to_rowcol(cell.get("r"))
                yield attribute(sheet, "name"), row, column


def _lines(rows: Iterator[Sequence[object]], struck_cells: set[tuple[int, int]]) -> Iterator[str]:
    """Yield each row that is not empty, with tabs between its cells."""
    columns: dict[int, str] = {}
    for number, row in enumerate(rows):
        cells: list[str] = []
        for place, value in enumerate(row[:_MOST_COLUMNS]):
            # With no titles, a time is known by the date before it.
            after_date = place and type(row[place - 1]) is date and not columns
            text = _cell_text(value, "time" if after_date else columns.get(place, ""))
            cells.append(struck(text) if (number, place) in struck_cells else text)
        filled = list(filter(None, cells))
        # A whole log may have been pasted into one cell.
        line = filled[0] if len(filled) == 1 else "\t".join(" ".join(c.split()) for c in cells)
        if read_titles(line):
            columns = dict(enumerate(map(column_of, cells)))
        if filled:
            yield line


def _cell_text(value: object, column: str) -> str:
    """Return a cell's value as a log would have it, with dates and times in Cabrillo's form."""
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    elif isinstance(value, timedelta):
        value = _DAY_ZERO + value
    if isinstance(value, datetime):
        moment = value + timedelta(seconds=0.5)  # 09:05 may be kept as 09:04:59.999.
        return f"{moment:%H%M}" if value.year < 1905 else f"{moment:%Y-%m-%d %H%M}"
    if isinstance(value, date):
        return _date(value, column)
    if isinstance(value, float | int) and not isinstance(value, bool):
        return _number(value, column)
    return str(value).strip()


def _date(value: date, column: str) -> str:
    """Return a date as it was typed: Excel makes a day of May of the time 9.05 or the band 3.5."""
    if column == "time":
        return f"{value.day:02}{value.month:02}"
    return f"{value.day}.{value.month}" if column == "frequency" else value.isoformat()


def _number(value: float, column: str) -> str:
    """Return a cell's number as text, or as a date or time if its column holds those."""
    is_whole = float(value).is_integer()
    is_days = 0 < value < 1 and round(value, 2) != value
    if column in ("date", "time") and (is_days or int(value) in _DAYS_OF_OUR_TIME):
        moment = _DAY_ZERO + timedelta(days=value)
        return _cell_text(moment.date() if is_whole else moment, "")
    if column == "time":
        return f"{value:04.0f}" if is_whole else f"{value:.2f}"
    return f"{value:.0f}" if is_whole else f"{value:.6f}".rstrip("0")
