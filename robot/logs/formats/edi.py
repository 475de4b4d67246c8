"""EDI (REG1TEST), the VHF format. Each band has a file of its own."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from robot.logs.bands import BANDS, read_frequency, read_mode, write_frequency
from robot.logs.callsigns import as_station, home_call, read_callsign
from robot.logs.line_reader import read_lines
from robot.logs.model import Log, Qso
from robot.logs.qso_lines import LONGEST_LINE, new_qso
from robot.logs.repairs import Reason, Repair
from robot.logs.times import read_date, read_time

# Some loggers write the digit in REG1TEST as a letter.
_SECTION = re.compile(r"\W{0,4}\[(REG.TEST|REMARKS|QSORECORDS|END)", re.IGNORECASE)
_RECORD = re.compile(r"\s*[0-9]{6,8}\s*;")
_TAGS = {
    "CONTEST": ("TNAME",),
    "GRID-LOCATOR": ("PWWLO",),
    "CATEGORY": ("PSECT",),
    "CLUB": ("PCLUB",),
    "NAME": ("RNAME",),
    "ADDRESS": ("RADR1", "RADR2", "RPOCO", "RCITY", "RCOUN"),
    "EMAIL": ("RHBBS",),
    "OPERATORS": ("MOPE1", "MOPE2"),
}
# 3 and 4 are the two ends of one QSO between SSB and CW, so they must read alike.
_MODES = {"1": "PH", "2": "CW", "3": "PH", "4": "PH", "5": "PH", "6": "FM", "7": "RY"}
_MODES |= {"8": "DG", "9": "DG"}
_COLUMNS = 10
# A letter in place of the tone says how the signal came: `55A` by aurora, `59S` by rain.
_REPORT = re.compile(r"^([1-5][1-9])[ASMF]$")
# A logger that keeps the serial and an exchange in one box writes `010/`.
_SERIAL = re.compile(r"^([0-9]+)/[A-Z]*$")


@dataclass
class _Band:
    header: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    records: list[str] = field(default_factory=list)
    announced: int = 0

    @cached_property
    def callsign(self) -> str:
        written = self.header.get("PCALL", "")
        return as_station(written) or read_callsign(written)

    @cached_property
    def name(self) -> str:
        """The band, which may be written as `145 MHz`, `435` or `1,3 GHz`."""
        tuning = read_frequency("".join(self.header.get("PBAND", "").upper().split()))
        return tuning[0] if tuning else ""


def read_edi(lines: list[str]) -> Log:
    """Read one file, or several put end to end. Lines are numbered as in the log's Cabrillo."""
    bands = sorted(_read_bands(lines), key=lambda band: BANDS.get(band.name, (0, 0)))
    written: list[str] = []
    qsos: dict[int, Qso] = {}
    repairs: list[Repair] = []
    for station in dict.fromkeys(home_call(band.callsign) for band in bands):
        own = [band for band in bands if home_call(band.callsign) == station]
        written += [
            "START-OF-LOG: 3.0",
            f"CALLSIGN: {own[0].header.get('PCALL', '')}",
            *_header(own),
        ]
        for band, record in [(each, record) for each in own for record in each.records]:
            if ";" not in record:
                written.append(record)
            elif qso := _qso(len(written) + 1, record, band, repairs):
                qsos[qso.line] = qso
                written.append(qso.text)
    # With no end, the reader says that the file was cut short. Loggers often count one too many.
    if all(len(band.records) + 1 >= band.announced for band in bands):
        written.append("END-OF-LOG:")
    log = read_lines(written, qsos)
    log.repairs += repairs
    return log


def _read_bands(lines: list[str]) -> list[_Band]:
    """Split an EDI file into its bands, each with its header, remarks and QSO records."""
    bands, section = [_Band()], "END"
    for line in filter(None, map(str.strip, lines)):
        band = bands[-1]
        if found := _SECTION.match(line):
            section = found[1].upper()
            if section.startswith("REG"):
                bands.append(_Band())
            elif section == "QSORECORDS" and (count := re.search("[0-9]{1,6}", line)):
                band.announced = int(count[0])
        elif section == "QSORECORDS" or _RECORD.match(line):
            band.records.append(line)
        elif section == "REMARKS":
            band.remarks.append(line)
        elif "=" in line:
            key, _, value = line.partition("=")
            band.header[key.strip().upper()] = value.strip()
    return [band for band in bands if band.header or band.records]


def _header(bands: list[_Band]) -> Iterator[str]:
    """Yield each tag as the first band gives it, but the operators of every band."""
    for tag, keys in _TAGS.items():
        written = (", ".join(filter(None, map(band.header.get, keys))) for band in bands)
        values = list(dict.fromkeys(filter(None, written))) or [""]
        for value in values if tag == "OPERATORS" else values[:1]:
            yield f"{tag}: {value}"
    for remark in dict.fromkeys(remark for band in bands for remark in band.remarks):
        yield f"SOAPBOX: {remark}"


def _qso(line: int, record: str, band: _Band, repairs: list[Repair]) -> Qso | None:
    """Return a record's QSO, or None for the format's mark of a serial number not used."""
    cells = (record[:LONGEST_LINE].upper() + ";" * _COLUMNS).split(";")[:_COLUMNS]
    day, time, call, code, sent_report, sent_serial, report, serial, _, locator = map(
        str.strip, cells
    )
    if call == "ERROR" or not (day or call):
        return None

    def exchange(report: str, serial: str, locator: str) -> str:
        written = " ".join(f"{report} {serial} {locator}".split())
        if report.isdecimal() and serial.isdecimal():
            return written
        parts = [_REPORT.sub(r"\1", report), _SERIAL.sub(r"\1", serial), locator]
        text = " ".join(" ".join(parts).split())
        if text != written:
            repairs.append(Repair(line, written, text, Reason.SHORTENED))
        return text

    mode = _MODES.get(code) or ("CW" if len(sent_report) in (3, 6) else "PH")
    # The format has no code for FT8 and its like, whose reports are in decibels.
    if re.fullmatch("[+-][0-9]+", sent_report):
        mode = "DG"
    if len(day) == 6:
        day = ("19" if day >= "70" else "20") + day
    day = f"{day[:4]}-{day[4:6]}-{day[6:]}"
    tuning = (band.name, None) if band.name else None
    qso = new_qso(
        line, "", tuning=tuning, mode=read_mode(mode), day=read_date(day), time=read_time(time)
    )
    qso = qso.named(
        own=band.callsign,
        sent=exchange(sent_report, sent_serial, band.header.get("PWWLO", "")[:20].upper()),
        call=call,
        received=exchange(report, serial, locator),
    )
    frequency = write_frequency(*tuning) if tuning else "?"
    qso.text = " ".join(["QSO:", frequency, mode, day, time or "?", *qso.fields])
    return qso
