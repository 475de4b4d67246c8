"""An ADIF file as the log of one contest: which records, and what exchanges."""

import re
from collections.abc import Iterator
from datetime import datetime

from msgspec.structs import replace

from robot.contests.contacts.exchange_tokens import reads
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.editions import Edition
from robot.contests.rulebook.exchange import NO_EXCHANGE
from robot.contests.rulebook.schema import Field
from robot.logs import Log, Qso
from robot.logs.cabrillo import write_qso
from robot.logs.callsigns import read_callsign
from robot.logs.formats.adif import EXCHANGE_FIELDS, Record
from robot.logs.problems import Code, notice
from robot.logs.repairs import Reason, Repair
from robot.logs.times import DAY, to_datetime, to_minute

_SENT = {part: sent for part, (sent, _) in EXCHANGE_FIELDS.items()}
_RECEIVED = {part: received for part, (_, received) in EXCHANGE_FIELDS.items()}


def contest_log(log: Log, contest: Contest, received: datetime | None) -> Log:
    """Return the log with the contest's QSOs alone, whole and numbered as in its Cabrillo."""
    chosen = _in_contest(list(zip(log.qsos, log.records, strict=True)), contest, received)
    records = [record for _, record in chosen]
    repairs = list(log.repairs)
    ours = _ExchangeBuilder(_SENT, records, contest, repairs)
    theirs = _ExchangeBuilder(_RECEIVED, records, contest, repairs)
    qsos = []
    for line, (qso, record) in enumerate(chosen, len(log.lines) + 1):
        own, call = qso.own or log.callsign, qso.call or ""
        qso = replace(qso, line=line)
        sent, got = ours.build(qso, record, own), theirs.build(qso, record, call)
        qso = qso.named(own=own, sent=sent, call=call, received=got)
        qso.text = " ".join([qso.text, *qso.fields]) if qso.flaw else write_qso(qso)
        qsos.append(qso)
    problems = list(log.problems)
    if left_out := len(log.qsos) - len(qsos):
        problems.append(notice(Code.CONVERTED, (), "station-log", taken=len(qsos), left=left_out))
    lines = [*log.lines, *(qso.text for qso in qsos)]
    return replace(log, qsos=qsos, lines=lines, records=[], problems=problems, repairs=repairs)


def _has_exchange(record: Record) -> bool:
    return any(name in record for name in (*_RECEIVED["text"], *_RECEIVED["serial"]))


def _in_contest(
    pairs: list[tuple[Qso, Record]], contest: Contest, received: datetime | None
) -> list[tuple[Qso, Record]]:
    """Return the QSOs of the contest. Its own export is kept whole, with any that missed it."""
    minutes = [qso.minute for qso, _ in pairs if qso.minute]
    numbered = [qso.minute for qso, record in pairs if qso.minute and _has_exchange(record)]
    if not minutes:
        return pairs
    edition = _edition(minutes, numbered, contest, received)
    if edition is None:
        return [(q, record) for q, record in pairs if not 0 < q.minute < max(minutes) - 2 * DAY]
    is_near = edition.count_inside(minutes, margin=DAY // 2) == len(minutes)
    outside = len(minutes) - edition.count_inside(minutes)
    if is_near and len(numbered) - edition.count_inside(numbered) == outside:
        return pairs
    # A log kept in local time misses the hours, and must be told so.
    margin = 0 if edition.count_inside(minutes) else DAY // 2
    return [(q, r) for q, r in pairs if not q.minute or edition.count_inside([q.minute], margin)]


def _edition(
    minutes: list[int], numbered: list[int], contest: Contest, received: datetime | None
) -> Edition | None:
    """Return the last edition with a QSO. Those with an exchange, `numbered`, are tried first."""
    days = {minute // DAY for minute in minutes}
    years = {to_datetime(day * DAY).year for day in days}
    editions = [e for year in sorted(years)[-99:] for e in contest.editions.in_year(year)][::-1]
    begun = [e for e in editions if not received or e.start <= to_minute(received)] or editions
    # A series has hundreds of editions, too many to count a large logbook for each.
    begun = [e for e in begun if not days.isdisjoint(range(e.start // DAY - 1, e.end // DAY + 2))]
    for moments, margin in ((numbered, 0), (minutes, 0), (minutes, DAY // 2)):
        for edition in begun:
            if edition.count_inside(moments, margin):
                return edition
    return None


class _ExchangeBuilder:
    """Puts one side's exchange together from a record's fields.

    What the operator typed in SRX_STRING is always a part of it. Each column that this leaves
    open takes the field that the ADIF specification has for it, if the station sends that.
    """

    def __init__(
        self,
        names: dict[str, list[str]],
        records: list[Record],
        contest: Contest,
        repairs: list[Repair],
    ) -> None:
        self._names, self._contest, self._repairs = names, contest, repairs
        self._form = form = contest.exchange
        self._columns = [column for column in form.columns if column[0].type != "report"]
        self._needs_report = form.fields[0].type == "report" and not form.fields[0].optional
        # What the station sends is told by its callsign alone, since its exchange is not known.
        self._is_sent_by = {
            field.name: contest.traits.fits(
                {k: v for k, v in field.theirs.items() if not contest.traits.needs_exchange(k)}
            )
            for field in form.fields
        }
        # Loggers count QSOs in STX in any contest. Only a repeated number may be a zone or an age.
        serials = [self._first(record, "serial") for record in records]
        is_repeated = len(serials) > 1 and len(set(serials)) == 1 and serials[0].lstrip("0") != "1"
        is_count = all(map(str.isdecimal, filter(None, serials))) and not is_repeated
        self._is_own_count = names is _SENT and is_count and "serial" not in form.index
        self._reads_comments = names is _RECEIVED and not any(map(_has_exchange, records))

    def build(self, qso: Qso, record: Record, sender: str) -> str:
        """Return the exchange that `sender` gave in this QSO, as far as the record has it."""
        report = self._first(record, "report")
        # Some people type the whole exchange as the report.
        front = report if self._needs_report or len(report) > 3 else ""
        call = read_callsign(sender)
        written = [self._column(column, record, call) for column in self._columns]
        typed, values = self._with_spare_number(record, [value for _, value in written])
        text = self._fullest_exchange(qso.mode, front, report, typed, values)
        comment = record.get("COMMENT", "").upper() if self._reads_comments else ""
        if comment and not text:
            text = self._fullest_exchange(qso.mode, front, report, comment, values, fills_gaps=True)
            if text:
                self._repairs.append(Repair(qso.line, comment, text, Reason.COMMENT))
        if not text and typed:
            text = typed if typed.startswith(f"{report} ") else f"{front} {typed}"
        elif not text:
            text = " ".join(filter(None, [front, *values]))
            if not front and self._needs_report and self._form.read(text, qso.mode).values:
                text = f"? {text}"  # Or the serial 1234 would read as the report 12 and 34.
        for whole, value in written:
            if whole != value and value in text and whole not in text:
                self._repairs.append(Repair(qso.line, whole, value, Reason.SHORTENED))
        return " ".join(text.split())

    def _with_spare_number(self, record: Record, values: list[str]) -> tuple[str, list[str]]:
        """Return the typed exchange and the columns' values, with SRX where it is no serial.

        Tlf keeps the whole exchange in SRX, and other loggers any number, such as an age.
        """
        typed = self._first(record, "text")
        number = "" if self._is_own_count else self._first(record, "serial")
        if not number or not values:
            return typed, values
        last = self._form.fields[-1]
        is_too_long = len(number) > (last.longest or last.length or 9) and not any(values[:-1])
        if not typed and (not number.isdecimal() or (is_too_long and len(values) > 1)):
            return number, [value if value != number else "" for value in values]
        if "serial" not in self._form.index and not values[-1]:
            return typed, [*values[:-1], number]
        return typed, values

    def _first(self, record: Record, part: str) -> str:
        """Return the first of ADIF's fields for this part of the exchange that the record has."""
        for name in self._names.get(part, ()):
            if name in record:
                return " ".join(record[name].upper().replace(",", " ").split())
        return ""

    def _column(self, column: tuple[Field, ...], record: Record, call: str) -> tuple[str, str]:
        """Return what the record has for a column, and as much of that as the contest asks for."""
        for field in column:
            whole = self._first(record, field.name if field.name in _RECEIVED else field.type)
            if whole and self._is_sent(field, whole, call):
                if field.type == "word":
                    return whole, whole.split()[0]
                if field.type == "locator":
                    return whole, whole[: field.longest or field.length or 6]
                value = re.sub(r"(?<=[0-9])\.0+$", "", whole)
                if field.type == "number" and value.isdecimal():
                    value = value.zfill(field.length or 0)
                return value, value
        return "", ""

    def _is_sent(self, field: Field, value: str, call: str) -> bool:
        """Return True if a station sends this field. Every country has its own codes in STATE."""
        if field.name == "state":
            entity = self._contest.countries.entity(call) if call else None
            # A callsign of Alaska or Hawaii stays with an operator who moves to the mainland.
            is_american = entity and (entity.prefix == "VE" or entity.prefix.startswith("K"))
            return bool(is_american) and (
                not field.values or value in (*field.values, *field.spellings)
            )
        if field.type == "letters" and field.instead_of:
            return False  # A society's name, or DX.
        return (
            bool(call) and self._is_sent_by[field.name](call, NO_EXCHANGE) if field.theirs else True
        )

    def _fullest_exchange(
        self,
        mode: str,
        front: str,
        report: str,
        typed: str,
        values: list[str],
        *,
        fills_gaps: bool = False,
    ) -> str:
        """Return the fullest exchange that reads, or "". `fills_gaps` lets no field be replaced."""
        best, most = "", 0
        for text in self._possible_exchanges(front, report, typed, values, fills_gaps):
            read = self._form.read(text, mode).values
            if not reads(text.split(), mode, self._form):
                continue
            # An overlong number must not be split into a report and the rest.
            has_report = self._form.fields[0].type == "report" and read[0] is not None
            if has_report and not front and not text.startswith(typed or " "):
                continue
            if (count := sum(value is not None for value in read) - has_report) > most:
                best, most = text, count
        return best

    def _possible_exchanges(
        self, front: str, report: str, typed: str, values: list[str], fills_gaps: bool
    ) -> Iterator[str]:
        """Yield `typed` in the place of all the columns, then of ever fewer."""
        gap = "" if self._contest.rules.demands.joined_exchange else " "
        if not typed:
            yield f"{front} {gap.join(filter(None, values))}".strip()
            return
        # Some loggers repeat the report in the typed exchange.
        starts_with_report = bool(report) and typed.startswith(f"{report} ")
        rest = typed.removeprefix(f"{report} ") if starts_with_report and front else typed
        for width in range(len(values), 0, -1):
            for start in range(len(values) - width + 1):
                if fills_gaps and any(values[start : start + width]):
                    continue
                parts = [*values[:start], rest, *values[start + width :]]
                yield f"{front} {gap.join(filter(None, parts))}".strip()
        has_own_report = not report or typed.startswith((report[:2], "59", "5NN"))
        if has_own_report and not (fills_gaps and any(values)):
            yield typed
