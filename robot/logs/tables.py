"""Tables of QSOs, typed as text or kept in cells: their titles, headings and rows."""

import csv
import re
from datetime import UTC, datetime, timedelta
from itertools import groupby, takewhile, zip_longest

from robot.logs.bands import read_frequency, read_mode
from robot.logs.callsigns import as_callsign, read_callsign
from robot.logs.model import TableRow
from robot.logs.qso_lines import LONGEST_LINE, normalised
from robot.logs.times import DATE, DAY, clock_time, read_date, read_time, with_month_as_number

# The first that a title matches wins. Most logs have no titles, so none is compiled in advance.
_TITLES = {
    "own": r"\b(?:(?:МОЙ|СВОЙ|НАШ|МІЙ|СОБСТВ\w*\.?|MY|OWN|OUR)[ _]?(?:ПОЗ[ЫИ]ВН\w*|CALL\w*)"
    r"|(?:МОЯ|НАША|MY|OWN) (?:СТАНЦИЯ|STATION)|ПОЗЫВНОЙ (?:УЧАСТНИКА|СВОЙ|МОЙ)"
    r"|STATION[ _]CALL(?:SIGN)?)",
    "sent": r"ПЕРЕДА|ОТПРАВ|ДАЛ\b|\bП(?:ЕР|РД)\b|\bМОЙ\b|SENT|\bS(?:NT|TX)|\bTX\b|\bRST[ _-]?S\b",
    "received": r"ПРИЙ?НЯ|ПРИ[ЕЁ]М|ПОЛУЧ|\bПР(?:ИН|М)?\b|RCV|RECEIVED|RECV?D|\bS?RX|\bRST[ _-]?R\b",
    "time": r"ВРЕМЯ|\bЧАС\b|\bTIME|\b(?:UTC|GMT|МСК|MSK)\b",
    "date": r"ДАТА|DATE\b",
    "frequency": r"Д[ИІ]АП|ЧАСТОТ|\bBAND|\bFREQ|\bQRG|\b[KКMМ](?:HZ|ГЦ)",
    "mode": r"\bВИД|\bМОДА?\b|РЕЖИМ|\bMODE?\b",
    "points": r"\bОЧК|\bБАЛЛ|POINTS|\bPTS",
    "remark": r"ПРИМЕЧ|ЗАМЕТК|КОММЕНТ|МНОЖИТ|REMARK|\bNOTE|COMMENT|\bMULT",
    "report": r"\bRST?\b|РАПОРТ|\bREPORT",
    "row": r"П/П|(?:НОМЕР|№) (?:СВЯЗИ|QSO)",
    "exchange": r"НОМЕР|\bИМЯ|\bQTH|ГОРОД|ВОЗРАСТ|СТАЖ|КВАДРАТ|EXCH|\bNAME|\bAGE|№|#|\bN[OR]?\b",
    "call": r"ПОЗ[ЫИ]ВН|КОРР?ЕСП|СЛЫШАЛ|РАБОТАЛ|\bС КЕМ|\bКОГО|\bCALL|STATION|WORKED|HEARD",
}
_TOTAL = r"(?i)\W{0,40}(?:итого|всего|total)\b"
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_SIDES = ("sent", "received")
_IN_ORDER = ("row", "time", "frequency", "call", *_SIDES)
_ROW_NUMBER = re.compile(r"[0-9]{1,4}[.)]?")
_REPEATED = ("date", "frequency", "mode")
"""Columns that people fill in only when they change."""
_UNIT = re.compile(r"(?<=[0-9]) (?=(?:[MМ]|[KКMМ](?:HZ|ГЦ))(?: |$))")

HEADING_TAGS = ("ДИАПАЗОН", "BAND", "ВИД-РАБОТЫ", "MODE")

_LONGEST_HEADING = 40
# Most logs have no table, so none of these is compiled in advance.
_LABEL = r"\b(?:ДИАПАЗОН\w*|BAND|ВИД РАБОТЫ|MODE)\b"
_BAND = r"([0-9]{1,4}(?:[.,][0-9])?) ?(МГЦ|MHZ|МЕТР\w*|METERS?|METRES?|[MМ]\b)?"
_SPOKEN_MODES = {"ТЕЛЕФОН": "PH", "ТЕЛЕГРАФ": "CW"}
_IDLE_WORDS = ("СВЯЗИ", "НА", "QSO")
_MOSCOW = r"\b(?:МСК|MSK|МОСКОВСК\w*|МОСК\b|MOSCOW)"
_LOCAL = r"\b(?:МЕСТН\w*|LOCAL)"


def read_heading(line: str) -> dict[str, str]:
    """Return the frequency and the mode of a line such as «Диапазон 40 м», if it says no more."""
    text = line.strip().upper()
    if len(text) > _LONGEST_HEADING:
        return {}
    text, labels = re.subn(_LABEL, " ", text)
    heading = {}
    if band := re.search(_BAND, text):
        unit = "" if not band[2] else "MHZ" if band[2] in ("МГЦ", "MHZ") else "M"
        tuning = read_frequency(band[1] + unit)
        if not (tuning and tuning[0] and (unit or labels)):
            return {}
        heading["frequency"], text = band[1] + unit, text.replace(band[0], " ", 1)
    words = [_SPOKEN_MODES.get(w, w) for w in re.findall(r"\w+", text) if w not in _IDLE_WORDS]
    if len(words) == 1 and read_mode(words[0]):
        return heading | {"mode": words[0]}
    return {} if words else heading


def clock_named(title: str) -> str:
    """Return "utc", "moscow" or "local" for a title of the time's column that says which."""
    title = title.upper()
    clocks = (("utc", r"\b(?:UTC?|GMT)\b(?! ?\+)"), ("moscow", _MOSCOW), ("local", _LOCAL))
    return next((clock for clock, pattern in clocks if re.search(pattern, title)), "")


def clock_in_summary(lines: list[str]) -> str:
    """Return "moscow" or "local" if a remark such as «время московское» says so."""
    pattern = rf"(?:ВРЕМЯ|TIMES?)[ :(–—-]+(?:(?:УКАЗАНО|ВЕЗДЕ|ПО|IN|ARE|IS) )*({_MOSCOW}|{_LOCAL})"
    found = re.search(pattern, "\n".join(lines).upper())
    return clock_named(found[1]) if found else ""


def read_untitled_row(number: int, text: str, *, inside_table: bool) -> TableRow | None:
    """Return a row that begins with a time and a callsign; inside a table, a damaged one too."""
    tokens = normalised(text).replace(",", " ").split()
    tokens[:2] = [token for token in tokens[:2] if not read_date(token)]
    has_call = [bool(as_callsign(token)) for token in tokens[:4]]
    if len(tokens) > 2 and _ROW_NUMBER.fullmatch(tokens[0]) and not has_call[1] and has_call[2]:
        tokens, has_call = tokens[1:], has_call[1:]
    if len(tokens) < 2:
        return None
    minute = read_time(tokens[0])
    sound = minute is not None and has_call[1] and len(tokens) > 2
    damaged = (minute is not None or any(has_call[:2])) and re.search("[0-9]{3}", " ".join(tokens))
    if sound or (inside_table and (damaged or (minute is not None and has_call[1]))):
        return TableRow(number, text[:LONGEST_LINE], minute, tokens[1:])
    return None


def column_of(title: str) -> str:
    """Return what a title names, or ""."""
    title = title.upper()
    return next((column for column, pattern in _TITLES.items() if re.search(pattern, title)), "")


def read_titles(line: str) -> "TitledTable | None":
    """Return the table that the line begins, if it names a time, a callsign and more."""
    if len(line) > LONGEST_LINE or re.search("[0-9]{2}", line):
        return None
    separator = next((mark for mark in "\t|;," if line.count(mark) > 1), "")
    if separator:
        titles = _cells(line, separator)
        named = [column_of(title) or (title.strip() and "remark") for title in titles]
        clock, named = _one_clock(titles, _as_sent_and_received(titles, named))
    else:
        words = re.findall(f"{_TITLES['own']}|\\S+", line.upper())
        named = [column for column, _ in groupby(filter(None, map(column_of, words)))]
        clock = clock_named(line)
    is_table = {"time", "call"} <= set(named) and set(named) & {*_SIDES, "report", "exchange"}
    if not is_table:
        return None
    sides = (title for title in re.finditer(r"\S+", line) if column_of(title[0]) in _SIDES)
    first = None if separator else next(sides, None)
    return TitledTable(named, separator, clock, slice(*first.span()) if first else slice(0))


def _one_clock(titles: list[str], named: list[str]) -> tuple[str, list[str]]:
    """Return whose time the table keeps. Beside a column in UTC, another time is a remark."""
    clocks = {p: clock_named(title) for p, title in enumerate(titles) if named[p] == "time"}
    if "utc" not in clocks.values():
        return next(iter(clocks.values()), ""), named
    others = [place for place, clock in clocks.items() if clock in ("moscow", "local")]
    return "utc", ["remark" if place in others else column for place, column in enumerate(named)]


def _as_sent_and_received(titles: list[str], named: list[str]) -> list[str]:
    """Name the first half of `Номер | Номер` or `RS | Nr | RS | Nr` sent, the second received."""
    start = max((place + 1 for place, column in enumerate(named) if column == "call"), default=0)
    size = len(list(takewhile(lambda column: column in ("report", "exchange"), named[start:])))
    words = [re.sub(r"[\s0-9]", "", title) for title in titles[start : start + size]]
    if not size or words[: size // 2] != words[size // 2 :] or set(named) & set(_SIDES):
        return named
    halves = [side for side in _SIDES for _ in range(size // 2)]
    return [*named[:start], *halves, *named[start + size :]]


class TitledTable:
    """Reads the rows under a line of titles."""

    def __init__(self, named: list[str], separator: str, clock: str, first_exchange: slice) -> None:
        """`first_exchange` is the place of that title, if the titles are parted by spaces."""
        self._first_exchange = first_exchange
        self._named, self._separator, self._clock = named, separator, clock
        self._columns = _with_sides(named)
        self._last: dict[str, str] = {}

    def add_titles(self, line: str) -> None:
        """Take in a second row of titles, such as «передан» and «принят» under «номер»."""
        if self._separator and not self._last:
            titles = _cells(line, self._separator)
            lower = list(map(column_of, titles))
            if "time" in lower:
                self._clock = self._clock or clock_named(titles[lower.index("time")])
            pairs = zip_longest(self._named, lower, fillvalue="")
            self._named = [low if low in _SIDES else high for high, low in pairs]
            self._columns = _with_sides(self._named)

    def read_row(self, number: int, line: str, heading: dict[str, str]) -> TableRow | None:
        """Return a row that has a time or a callsign in its place, and some number besides.

        `heading` has the band and the mode for rows that give none.
        """
        if re.match(_TOTAL, line):
            return None
        cells = self._by_cells(line[:LONGEST_LINE])
        has_cells = _minute(cells) is not None
        if not has_cells:
            # Some rows of a table may be typed with spaces in place of its separator.
            words = self._by_words(line)
            has_cells = _readable_cells(cells) >= _readable_cells(words)
            cells = cells if has_cells else words
        if not _readable_cells(cells) or len(re.findall("[0-9]+", line[:LONGEST_LINE])) < 2:
            return None
        moment = f"{cells.get('date', '')} {cells.get('time', '')}"
        cells["date"] = day[0] if (day := DATE.search(moment)) else cells.get("date", "")
        for column in _REPEATED:
            is_written = re.search(r"\w", cells.get(column, ""))
            self._last[column] = cells[column] if is_written else self._last.get(column, "")
        apart = {column: text or heading.get(column, "") for column, text in self._last.items()}
        named = ("own", "sent", "call", "partner", "received") if has_cells else ("own", "sent")
        apart |= {column: cells[column] for column in named if column in cells}
        calls = f"{cells.get('call') or '?'} {cells.get('partner', '')}"
        fields = [*calls.split(), *cells.get("received", "").split()]
        row = TableRow(number, line[:LONGEST_LINE], _minute(cells), fields, tuple(self._columns))
        row.cells, row.clock = apart, self._clock
        row.skips_first_exchange = line[self._first_exchange].isspace()
        return row

    def _by_cells(self, line: str) -> dict[str, str]:
        """Return the row's cells by what their titles name. A second callsign is the partner."""
        written = _cells(line, self._separator) if self._separator else []
        if len(written) < 3 or any(map(str.strip, written[len(self._columns) :])):
            return {}
        cells: dict[str, str] = {}
        for column, cell in zip_longest(self._columns, written[: len(self._columns)], fillvalue=""):
            if column == "call" and column in cells:
                column = "partner"
            cells.setdefault(column, "")
            cells[column] = (
                f"{cells[column]} {_as_typed(' '.join(normalised(cell).split()), column)}".strip()
            )
        return cells

    def _by_words(self, line: str) -> dict[str, str]:
        """Return the cells of a row typed with spaces. All but the exchanges have one word."""
        text = re.sub(r",(?![0-9])|(?<![0-9]),", " ", normalised(line))
        words = _UNIT.sub("", text).split()
        cells = {}
        for column, fits in (("date", read_date), ("mode", read_mode), ("own", as_callsign)):
            if column in self._columns and (word := next(filter(fits, words), None)):
                cells[column] = words.pop(words.index(word))
        if words and "row" not in self._columns and re.fullmatch(r"[0-9]{1,4}[.)]", words[0]):
            del words[0]
        left = [column for column, _ in groupby(self._columns) if column in _IN_ORDER]
        for end in (0, -1):
            while words and left and left[end] not in _SIDES:
                column = left.pop(end)
                cells[column] = f"{cells.get(column, '')} {words.pop(end)}".strip()
        unusual = (word for word in words if not word.isalpha() and read_callsign(word))
        if "call" in left and (call := next(filter(as_callsign, words), next(unusual, None))):
            place = words.index(call)
            sides = dict(zip((left[0], left[-1]), (words[:place], words[place + 1 :]), strict=True))
            cells["call"] = f"{cells.get('call', '')} {call}"
            return cells | {side: " ".join(sides[side]) for side in sides}
        # Where one exchange ends and the other begins, only the contest's rules can tell.
        return cells | {"received": " ".join(words)}


def _cells(line: str, separator: str) -> list[str]:
    """Split a row. A lone quotation mark says "as above", and opens no quoted cell."""
    if re.search(rf'(^|[{separator}]) *" *([{separator}]|$)', line):
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator), [])


def _as_typed(cell: str, column: str) -> str:
    """Undo what a spreadsheet saves: `40.0`, `7.08E+03`, and dates and times counted in days."""
    if column == "date":
        cell = with_month_as_number(cell, needs_year=False)
    number = cell.replace(",", ".")
    if column in ("date", "time") and re.fullmatch(r"[3-6][0-9]{4}(\.[0-9]+)?", number):
        moment = _DAY_ZERO + timedelta(days=float(number), seconds=1)
        return f"{moment:%Y-%m-%d %H:%M}" if "." in number else f"{moment:%Y-%m-%d}"
    if column == "time" and re.fullmatch(r"0\.[0-9]{3,}", number):
        return clock_time(int(float(number) * DAY + 0.1))
    if column == "frequency" and re.fullmatch(r"[0-9]\.[0-9]+E\+0[0-9]", number):
        return f"{float(number):.10g}"
    return cell[:-2] if re.fullmatch(r"[0-9]+\.0", number) else cell


def _with_sides(named: list[str]) -> list[str]:
    """Give each part of an exchange to a side: `RST | Sent`, `Sent | RST | Nr`, `Call | Nr`."""
    columns: list[str] = []
    for place, column in enumerate(named):
        before, after = columns[-1] if columns else "", "".join(named[place + 1 : place + 2])
        if column == "exchange" and not any(columns):
            column = "row"
        elif column == "report" and after in _SIDES:
            column = after
        elif column in ("", "report", "exchange") and before in _SIDES:
            column = before
        elif column == "exchange" and after in _SIDES:
            column = after
        elif column in ("report", "exchange"):
            is_last_half = "call" not in named[place:]
            column = "received" if is_last_half else "sent"
        columns.append(column)
    return columns


def _minute(cells: dict[str, str]) -> int | None:
    words = DATE.sub(" ", cells.get("time", "")).split()
    return read_time(words[0]) if words else None


def _readable_cells(cells: dict[str, str]) -> int:
    """Count which of the time and the callsign can be read."""
    return (_minute(cells) is not None) + any(map(as_callsign, cells.get("call", "").split()))
