"""The header: Cabrillo tags, their Russian equivalents, and whose log it is."""

import re
from collections import Counter
from functools import lru_cache

from robot.common.text import one_line
from robot.logs.callsigns import (
    as_callsign,
    as_station,
    find_stations,
    is_listener_id,
    read_callsign,
    to_latin,
)
from robot.logs.model import Log
from robot.logs.problems import Code, error, warning
from robot.logs.repairs import callsign_repairs

SUMMARY_TAG = "X-SUMMARY"
"""Carries a line of a free-form summary in the Cabrillo that we write."""

_TAG_LINE = re.compile(r'[\s"]{0,80}([^\W\d][\w .\-/]{0,39})[\s"]{0,40}:(.*)')
_BARE_TAG = re.compile(
    r"\s{0,80}(START-OF-LOG|END-OF-LOG|CALLSIGN|CONTEST|CATEGORY(?:-[A-Z]+)?|ПОЗЫВНОЙ|ПОДГРУППА"
    r"|(?:ФИО|ОПЕРАТОРЫ?|(?:ГОД|ДАТА) РОЖДЕНИЯ|ВОЗРАСТ)(?! (?-i:[а-я])))"
    r"(?:$|[\s=;–—]+(?:-\s)?(.*))",
    re.IGNORECASE,
)
_SYNONYMS = {
    **dict.fromkeys(("CALL", "CALL-SIGN", "ПОЗЫВНОЙ", "ПОЗЫВНОЙ-УЧАСТНИКА"), "CALLSIGN"),
    **dict.fromkeys(("ФИО", "Ф-И-О", "ИМЯ", "ФАМИЛИЯ", "ФАМИЛИЯ-ИМЯ", "ОТЧЕСТВО"), "NAME"),
    **dict.fromkeys(("АДРЕС", "ПОЧТОВЫЙ-АДРЕС"), "ADDRESS"),
    **dict.fromkeys(("ПОДГРУППА", "ГРУППА", "КАТЕГОРИЯ", "ЗАЧЕТНАЯ-ГРУППА"), "CATEGORY"),
    **dict.fromkeys(("OPERATOR", "ОПЕРАТОР", "ОПЕРАТОРЫ"), "OPERATORS"),
    **dict.fromkeys(("СОРЕВНОВАНИЯ", "СОРЕВНОВАНИЕ"), "CONTEST"),
    **dict.fromkeys(("КВАДРАТ", "SQUARE"), "LOCATION"),
    **dict.fromkeys(("ГОД-РОЖДЕНИЯ", "ДАТА-РОЖДЕНИЯ", "BIRTH-YEAR", "BORN"), "X-BIRTH-YEAR"),
    **dict.fromkeys(("ВОЗРАСТ", "AGE"), "X-AGE"),
    **dict.fromkeys(("ТРЕНЕР", "ПЕДАГОГ", "РУКОВОДИТЕЛЬ", "COACH"), "X-COACH"),
    "КЛУБ": "CLUB",
}
_NUMBERED_OPERATOR = re.compile(r"(?:ОПЕРАТОР|OPERATORS?)-?[1-9]|СОСТАВ-КОМАНДЫ")
_IN_A_CELL = re.compile(r'\s{0,80}"?([^\W\d][\w .\-]{0,39})"?(?:[\t;]|,(?=\S))(.*)')
_SAYS_WHOSE = re.compile("позывн|станци|наблюдател|отч[её]т|call|station|report", re.IGNORECASE)
_CELL_TAGS = {*_SYNONYMS.values(), "EMAIL", "SOAPBOX", "X-SCORING-PERIOD", "ЗАЧЕТНОЕ-ВРЕМЯ"}


@lru_cache(maxsize=1024)  # Most header lines are the same from log to log.
def read_tag(line: str) -> tuple[str, str] | None:
    """Return the tag in its standard spelling and its value, or None for any other line."""
    match = _TAG_LINE.match(line) or _BARE_TAG.match(line)
    if not match:
        # A spreadsheet has the tag in one cell and its value in the next, often with no colon.
        match = _IN_A_CELL.match(line)
        if not match or _standard(match[1]) not in _CELL_TAGS:
            return None
    # A spreadsheet may have saved each cell in quotation marks, or with commas between.
    is_saved = line.startswith('"') or line[match.end(1) :].startswith(",")
    marks = '; ",' if is_saved else "; "
    return _standard(match[1]), one_line(match[2] or "", 500).strip(marks)


@lru_cache(maxsize=1024)
def _standard(written: str) -> str:
    tag = re.sub(r"[ ._]+", "-", written.upper().replace("Ё", "Е")).strip("-")
    if _NUMBERED_OPERATOR.fullmatch(tag):
        return "OPERATORS"
    latin = to_latin(tag)
    return _SYNONYMS.get(tag) or _SYNONYMS.get(latin) or (latin if latin.isascii() else tag)


def set_callsign(log: Log, header: dict[int, str]) -> None:
    """Set the log's own callsign, and note any doubt or repair.

    `header` has, by their numbers, the lines that may name the station or its operators.
    """
    values = log.tags.get("CALLSIGN", [])
    stations = list(dict.fromkeys(filter(None, map(_read_station, values))))
    if stations:
        log.callsign = stations[0]
    elif log.qsos:
        _take_listener_id(log)
    elif log.rows:
        log.callsign = _from_own_column(log) or _from_summary(log) or _from_constant_column(log)
    if len(stations) > 1 and len(log.tags.get("START-OF-LOG", stations)) > 1:
        named = ", ".join(stations[:10])
        log.problems.append(error(Code.MULTIPLE_LOGS, logs=named, callsigns=" ".join(stations)))
    for number, text in header.items():
        if text.isascii() and log.callsign in text:
            continue
        for word in re.findall(r"[\w/\\∅–—-]{3,}", text):
            if (call := _meant(word, text, log.callsign)) not in ("", word.upper()):
                log.repairs += callsign_repairs(number, word, call)


def _read_station(value: str) -> str:
    """Return the station that a `CALLSIGN:` line names, in whatever shape, or ""."""
    first = value.partition(" ")[0]
    if "/" in first and first.isascii() and (call := read_callsign(first)):
        return call
    is_a_name = " " in value and first.isalpha()
    return as_station(value) or ("" if is_a_name else read_callsign(first))


def _meant(word: str, text: str, own: str) -> str:
    """Return the callsign that a word of the header was taken for, or ""."""
    if own and own not in text.upper() and own in (to_latin(word), read_callsign(word)):
        return own
    return as_callsign(word)


def _take_listener_id(log: Log) -> None:
    """Take the id that begins every line. It must be known before a listener's lines are split."""
    first = {to_latin(qso.fields[0]) for qso in log.qsos if qso.fields and not qso.flaw}
    if len(first) == 1 and is_listener_id(call := first.pop()):
        log.callsign = call
        log.problems.append(warning(Code.CALLSIGN_FROM_LINES, callsign=call))


def _from_own_column(log: Log) -> str:
    written = Counter(row.cells.get("own", "") for row in log.rows)
    return next(filter(None, (_read_station(text) for text, _ in written.most_common())), "")


def _from_constant_column(log: Log) -> str:
    """Return the callsign that fills one of a table's two columns of callsigns, or ""."""
    for column in ("call", "partner"):
        calls = {row.cells[column] for row in log.rows if "partner" in row.cells}
        if len(calls) == 1 and len(log.rows) > 1 and (call := read_callsign(calls.pop())):
            log.problems.append(warning(Code.CALLSIGN_FROM_LINES, callsign=call))
            return call
    return ""


def _from_summary(log: Log) -> str:
    """Return the callsign that the summary names, with a warning if it names several."""
    # Home-made transceivers are named after callsigns too, such as UW3DI.
    marked = find_stations(" ".join(filter(_SAYS_WHOSE.search, log.summary)))
    calls = marked or find_stations(" ".join(log.summary))
    if len(set(calls)) > 1:
        log.problems.append(warning(Code.CALLSIGN_FROM_LINES, (), "summary", callsign=calls[0]))
    return next(iter(calls), "")
