"""ADIF's records. Which of them count, and what their exchanges are, a contest's rules decide.

`adif-io` is not used: it stops at a repeated field, and loses the fields after a Cyrillic name
whose length was counted in bytes.
"""

import re
import sys
from collections.abc import Iterator
from functools import lru_cache

from robot.common.errors import TooLargeError
from robot.common.text import one_line
from robot.logs.bands import read_frequency, read_mode
from robot.logs.callsigns import as_station, read_callsign
from robot.logs.line_reader import read_lines
from robot.logs.model import MAX_LOG_LINES, Log, Qso
from robot.logs.qso_lines import new_qso
from robot.logs.times import DAY, read_date, read_time

Record = dict[str, str]

_FIELD = re.compile(r"<(?:(eo[hr])|(\w{1,60}):([0-9]{1,6})(?::\w{0,2})?)>", re.IGNORECASE)
EXCHANGE_FIELDS = {
    "report": (["RST_SENT"], ["RST_RCVD"]),
    "text": (["STX_STRING"], ["SRX_STRING", "APP_N1MM_EXCHANGE1"]),
    "serial": (["STX"], ["SRX"]),
    "name": (["MY_NAME"], ["NAME"]),
    "qth": (["MY_CITY"], ["QTH"]),
    "age": ([], ["AGE"]),
    "cq-zone": (["MY_CQ_ZONE"], ["CQZ"]),
    "itu-zone": (["MY_ITU_ZONE"], ["ITUZ"]),
    "locator": (["MY_GRIDSQUARE"], ["GRIDSQUARE"]),
    "power": (["TX_PWR"], ["RX_PWR"]),
    "letters": (["MY_STATE"], ["STATE", "VE_PROV", "SECTION"]),
}
"""Sent and received, by the name or type of a contest's field. "text" is the exchange as typed."""
_KEPT = {
    *("CALL", "QSO_DATE", "TIME_ON", "TIME_OFF", "FREQ", "BAND", "MODE", "CONTEST_ID", "COMMENT"),
    *("STATION_CALLSIGN", "OWNER_CALLSIGN", "OPERATOR", "QSO_COMPLETE", "APP_N1MM_CLAIMEDQSO"),
    *(name for sent, received in EXCHANGE_FIELDS.values() for name in sent + received),
}
_LONGEST_VALUE = 60
_LONGEST_CONTEST = 3 * DAY


def read_adif(text: str) -> Log:
    """Return the log, with every record as a QSO and in `Log.records`. Raises TooLargeError."""
    records = _read_records(text)
    if not records:
        return Log()
    log = read_lines(_header(text, records))
    log.qsos = [_qso(line, record) for line, record in enumerate(records, len(log.lines) + 1)]
    log.records = records
    return log


def _read_records(text: str) -> list[Record]:
    """Return the fields of each record, after the header. Raises TooLargeError."""
    records: list[Record] = []
    record: Record = {}
    for name, value in _fields(text):
        # A second CALL begins a record whose mark was lost.
        if name in ("EOR", "EOH") or (name == "CALL" and name in record):
            if name != "EOH" and record:
                records.append(record)
            record = {}
        if name in _KEPT and (value := one_line(value, _LONGEST_VALUE)):
            record[sys.intern(name)] = value
        if len(records) > MAX_LOG_LINES:
            raise TooLargeError("log-lines", MAX_LOG_LINES)
    return [*records, record] if "CALL" in record else records


def _fields(text: str) -> Iterator[tuple[str, str]]:
    """Yield names and values. A value stops at the next field, as some loggers count bytes."""
    name, start, end = "", 0, 0
    for found in _FIELD.finditer(text):
        yield name, text[start : min(end, found.start())]
        name, start = (found[1] or found[2]).upper().removesuffix("_INTL"), found.end()
        end = start + int(found[3] or 0)
    yield name, text[start:end]


def _own_call(record: Record) -> str:
    """Return the station's callsign as it is written, or ""."""
    fields = ("STATION_CALLSIGN", "OPERATOR", "OWNER_CALLSIGN")
    written = (record[name].upper() for name in fields if name in record)
    return next(filter(_is_station, written), "")


@lru_cache(maxsize=256)
def _is_station(text: str) -> bool:
    """Return True for a callsign, even `7QAA`, but not for a name in OPERATOR."""
    return bool(as_station(text) or (not text.isalpha() and read_callsign(text)))


def _header(text: str, records: list[Record]) -> list[str]:
    """Return a Cabrillo header of what all records agree on: a station's log spans years."""

    def agreed(values: set[str]) -> str:
        values -= {""}
        return values.pop() if len(values) == 1 else ""

    def of(name: str) -> set[str]:
        return {record.get(name, "") for record in records}

    days = [day for day in map(read_date, of("QSO_DATE")) if day]
    is_one_contest = bool(days) and max(days) - min(days) <= _LONGEST_CONTEST
    operators = " ".join(sorted(of("OPERATOR"))) if is_one_contest else agreed(of("OPERATOR"))
    # N1MM may name the station only in the text above the first field.
    owner = re.search(r"(?m)^\S+(?= logs generated)", text[:500])
    calls = set(map(_own_call, records)) - {""} or {as_station(owner[0]) if owner else ""}
    return [
        "START-OF-LOG: 3.0",
        f"CONTEST: {agreed(of('CONTEST_ID')) if is_one_contest else ''}",
        f"CALLSIGN: {agreed(calls)}",
        "CATEGORY:",
        f"NAME: {agreed(of('MY_NAME'))}",
        f"GRID-LOCATOR: {agreed(of('MY_GRIDSQUARE'))}",
        f"OPERATORS: {operators}",
    ]


def _qso(line: int, record: Record) -> Qso:
    """Return a QSO with its two callsigns. Its exchanges depend on the contest."""
    day, time = record.get("QSO_DATE", ""), record.get("TIME_ON") or record.get("TIME_OFF", "")
    front = (record.get("FREQ") or record.get("BAND"), record.get("MODE"), day, time[:4])
    qso = new_qso(
        line,
        " ".join(["QSO:", *(column or "?" for column in front)]),
        tuning=_tuning(record),
        # Every mode that ADIF knows beyond telephony and Morse is a digital one.
        mode=read_mode(record["MODE"].upper()) or "digital" if "MODE" in record else "",
        day=read_date(day),
        time=read_time(time[:4] if time.isdecimal() else time),
    )
    is_incomplete = record.get("QSO_COMPLETE", "").upper() in ("N", "NIL")
    qso.excluded = is_incomplete or record.get("APP_N1MM_CLAIMEDQSO") == "0"
    return qso.named(
        own=_own_call(record), sent="", call=record.get("CALL", "?").upper(), received=""
    )


def _tuning(record: Record) -> tuple[str, float | None] | None:
    """Return the band and kHz. FREQ should be in MHz, but may be in kHz; else BAND decides."""
    frequency = record.get("FREQ", "")
    written = (f"{frequency}MHZ", frequency, record.get("BAND", "").upper())
    readings = [tuning for tuning in map(read_frequency, written) if tuning]
    return max(readings, key=lambda tuning: bool(tuning[0]), default=None)
