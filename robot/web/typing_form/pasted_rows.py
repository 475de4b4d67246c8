"""Turning rows that were copied from a spreadsheet into rows of the typing form."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from robot.common.text import one_line
from robot.logs.bands import read_frequency, read_mode, write_frequency
from robot.logs.callsigns import read_callsign
from robot.logs.tables import column_of
from robot.logs.times import read_date, read_time, to_datetime
from robot.web import RefusalError
from robot.web.typing_form.typed_log import MOST_ROWS, QsoRow, TypedLog

_MOST_COLUMNS = 30
_BOXES = ("date", "band", "khz", "mode", "time", "call", "sent", "received", "partner")
_FRONT = ("date", "frequency", "mode", "time")
_EXCHANGE = ("sent", "received", "report", "exchange")
_LOCATOR = re.compile("[A-R]{2}[0-9]{2}(?:[A-X]{2})?")
Column = Sequence[str]


def paste(typed: TypedLog, text: str, at: int, box: str) -> list[str]:
    """Put pasted rows before the row `at`, or one pasted column into `box` from that row down.

    Return the top cell of each column that was left out. Raises RefusalError.
    """
    lines = text.rstrip().split("\n", MOST_ROWS)
    is_one_column = box in _BOXES and "\t" not in text
    rows_besides = at if is_one_column else sum(not row.is_blank for row in typed.rows)
    if len(lines) + rows_besides > MOST_ROWS:
        raise RefusalError(413, "too-many-pasted", most=MOST_ROWS)
    separator = "\t" if "\t" in text or box else None
    table = [[one_line(c, 100) for c in line.split(separator, _MOST_COLUMNS)] for line in lines]
    if is_one_column:
        typed.rows += [QsoRow() for _ in range(at + len(table) - len(typed.rows))]
        for row, cells in zip(typed.rows[at:], table, strict=False):
            _put_in_box(typed, row, "frequency" if box == "band" else box, cells[0])
        return []
    columns: list[Column] = [c for c in zip_longest(*filter(any, table), fillvalue="") if any(c)]
    has_titles = {"time", "call"} <= {column_of(column[0]) for column in columns}
    cells_of = [column[has_titles:] for column in columns]
    kinds = [column_of(c[0]) for c in columns] if has_titles else _column_kinds(typed, cells_of)
    names = _box_of_each_column(typed, kinds, cells_of)
    if "call" not in names:
        raise RefusalError(400, "not-pasted")
    rows = [QsoRow() for _ in cells_of[0]]
    for name, column in zip(names, cells_of, strict=True):
        if name in ("sent", "received") and names.count(name) == 1:
            column = _with_zeros(typed, column)
        for row, cell in zip(rows, column, strict=True):
            if name in ("sent", "received"):  # An exchange may be spread over columns.
                cell = f"{getattr(row, name)} {cell}".strip()
            if name and cell:
                _put_in_box(typed, row, name, cell)
    # The row that was pasted into may have its date, band and mode chosen already.
    if rows and at < len(typed.rows):
        for name in ("date", "band", "mode"):
            setattr(rows[0], name, getattr(rows[0], name) or getattr(typed.rows[at], name))
    typed.rows[at:at] = rows
    return [column[0] or "?" for name, column in zip(names, columns, strict=True) if not name]


def _most_cells_pass(is_such: Callable[[str], object], column: Column) -> bool:
    filled = [cell.upper() for cell in column if cell]
    return sum(bool(is_such(cell)) for cell in filled) * 2 > len(filled)


def _column_kinds(typed: TypedLog, columns: list[Column]) -> list[str]:
    """Return what each column of a table with no titles holds, in the words of `column_of`."""

    def is_a_band(cell: str) -> bool:
        return _read_band_and_khz(cell)[0] in typed.contest.rules.bands

    def is_a_callsign(cell: str) -> bool:
        # A locator can pass for one, and so can a name whose O is read as a zero.
        if not re.search("[0-9]", cell) or (has_locators and _LOCATOR.fullmatch(cell)):
            return False
        return bool(read_callsign(cell))

    has_locators = any(part.type == "locator" for part in typed.contest.rules.exchange)
    kinds: list[str] = []
    for column in columns:
        if _most_cells_pass(is_a_callsign, column):
            kinds.append("call")
        elif "date" not in kinds and _most_cells_pass(read_date, column):
            kinds.append("date")
        elif "mode" not in kinds and _most_cells_pass(read_mode, column):
            kinds.append("mode")
        elif (
            "frequency" not in kinds and "call" not in kinds and _most_cells_pass(is_a_band, column)
        ):
            kinds.append("frequency")
        elif "time" in kinds or "call" in kinds:
            kinds.append("exchange")
        else:
            kinds.append(
                "time" if _most_cells_pass(lambda c: read_time(c) is not None, column) else ""
            )
    # On 160 m a time such as 1830 is a frequency too.
    if "time" not in kinds and "frequency" in kinds:
        kinds[kinds.index("frequency")] = "time"
    return kinds


def _box_of_each_column(typed: TypedLog, kinds: list[str], columns: list[Column]) -> list[str]:
    """Return the box that each column goes to, or "" for none."""
    names: list[str] = []
    side = "" if typed.listener else "sent"
    for kind, column in zip(kinds, columns, strict=True):
        name = kind if kind in _FRONT and kind not in names else ""
        is_own = len(set(column)) == 1 < len(column) and kinds.count("call") > 1 + typed.listener
        if kind == "call" and not is_own and set(map(str.upper, column)) != {typed.callsign}:
            if "call" not in names:
                name, side = "call", "received"
            elif typed.listener and "partner" not in names:
                name, side = "partner", "sent"
        elif kind in ("sent", "received") and not typed.listener:
            name = side = kind
        elif kind in _EXCHANGE and "time" in names:
            name = side
        names.append(name)
    after = [place for place, name in enumerate(names) if name == "received"]
    if not (typed.listener or "sent" in names or "received" in kinds):
        # Both exchanges may follow the callsign, as they do in the form.
        first_half = after[: len(after) // 2]
        texts = [" ".join(cells) for cells in zip(*(columns[n] for n in first_half), strict=True)]
        if len(after) % 2 == 0 and _most_cells_pass(
            lambda text: _is_whole_exchange(typed, text), texts
        ):
            names = ["sent" if n in first_half else name for n, name in enumerate(names)]
    return names


def _is_whole_exchange(typed: TypedLog, text: str) -> bool:
    """Return True for an exchange of this contest, even if it has lost its first zeros."""
    return typed.is_exchange(text) or typed.is_exchange(_with_zeros(typed, [text])[0])


def _with_zeros(typed: TypedLog, column: Column) -> Column:
    """Give back the zeros that a spreadsheet has dropped from the start of each number."""
    sample = next(iter(typed.contest.rules.sample_exchanges), "")
    if not sample.isdecimal() or not sample.startswith("0") or any(c[:1] == "0" for c in column):
        return column
    return [cell.zfill(len(sample)) if cell.isdecimal() else cell for cell in column]


def _read_band_and_khz(cell: str) -> tuple[str, float | None]:
    return read_frequency(cell.upper().replace(" ", "")) or ("", None)


def _put_in_box(typed: TypedLog, row: QsoRow, name: str, cell: str) -> None:
    """Write a cell into its box. One that cannot be read stays as it is, and will be marked."""
    if name == "frequency":
        band, khz = _read_band_and_khz(cell)
        row.band = band or cell
        if khz and band and typed.contest.rules.segments:
            row.khz = write_frequency(band, khz)
    elif name == "date":
        day = read_date(cell)
        row.date = f"{to_datetime(day):%Y-%m-%d}" if day else cell
    elif name == "mode":
        row.mode = read_mode(cell.upper()) or cell
    else:
        setattr(row, name, cell)
