"""A table's rows as QSOs. What a row does not give comes from the edition and the rules."""

import re
from datetime import UTC, datetime

from robot.contests.contacts.exchange_tokens import reads, split_exchanges
from robot.contests.contacts.layout import number_lengths
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.editions import Edition
from robot.contests.rulebook.exchange import ExchangeForm
from robot.logs import Log, Problem, Qso
from robot.logs.bands import read_frequency, read_mode
from robot.logs.callsigns import as_callsign, read_callsign
from robot.logs.model import TableRow
from robot.logs.problems import Code, notice, warning
from robot.logs.qso_lines import new_qso
from robot.logs.repairs import Reason, Repair
from robot.logs.tables import clock_in_summary
from robot.logs.times import DATE, DAY, clock_time, read_date, with_month_as_number

_DAYS_UNTIL_THE_NEXT_EDITION = 300
# Most logs have no table, so this is not compiled in advance.
_TITLE = r"(?i)отч[её]т|соревнов|куб[ок]|contest|report|\blog\b|\bcup\b"


def is_table(log: Log, contest: Contest) -> bool:
    """Return True if the log is a table whose titles, or the regulations, name its columns."""
    return bool(log.rows and (contest.rules.paper_table or log.rows[-1].columns))


def table_edition(log: Log, contest: Contest, received: datetime | None) -> Edition | None:
    """Return the edition that the summary names, else the last one before the email came."""
    editions = contest.editions
    dated = [log.tag("CONTEST"), log.tag("ДАТА"), log.tag("DATE")]
    summary = [*log.remarks[:100], *dated]
    is_regular = contest.rules.calendar or editions.is_series
    if is_regular:
        # Any year may have an edition, so a birth year would name one too.
        text = " ".join(with_month_as_number(line.upper()) for line in summary)
        days = [read_date(day[0]) for day in DATE.finditer(text)]
        for day in filter(None, days):
            edition = editions.for_minutes([day])
            if edition and edition.count_inside([day], margin=DAY):
                return edition
        if received:
            return editions.latest(received)
        summary = [*(line for line in log.summary if re.search(_TITLE, line)), *dated]
    years = re.findall(r"\b[12]\d{3}\b(?! ?г\.? ?р)", " ".join(summary))
    named = next(filter(None, (editions.of_year(int(year)) for year in years)), None)
    if named or is_regular:
        return named
    edition = editions.latest(received or datetime(2999, 1, 1, tzinfo=UTC))
    # A table that comes most of a year later is for an edition that nobody has added yet.
    if edition and received and (received - edition.starts_at).days >= _DAYS_UNTIL_THE_NEXT_EDITION:
        return None
    return edition


def table_qsos(
    log: Log, contest: Contest, edition: Edition, *, listener: bool
) -> tuple[list[Qso], list[Problem], list[Repair]]:
    """Return the rows as QSOs, what to tell the entrant of the table, and the repairs."""
    rules = contest.rules
    minutes, remarks = _minutes(log, contest, edition)
    qsos, repairs = [], []
    for row, minute in zip(log.rows, minutes, strict=True):
        qsos.append(_qso_of_row(row, minute, log.callsign, contest, listener))
        if minute and row.minute_of_day not in (None, minute % DAY):
            before, after = clock_time(row.minute_of_day or 0), clock_time(minute)
            repairs.append(Repair(row.line, before, after, Reason.LOCAL_TIME))
    if not rules.paper_table:
        cause = "table" if log.minutes else "undated-table"
        remarks.append(notice(Code.LAYOUT, (), cause, day=edition.starts_at.date()))
    return qsos, remarks, repairs


def _minutes(log: Log, contest: Contest, edition: Edition) -> tuple[list[int], list[Problem]]:
    """Return each row's minute by the table's clock or by UTC, whichever fits, and the remarks."""
    paper = contest.rules.paper_table
    clock = log.rows[0].clock or clock_in_summary([*log.summary, f"TIME {log.tag('ВРЕМЯ')}"])
    offset = paper.utc_offset_hours if paper else 0
    if clock == "moscow":
        offset = edition.moscow_hours
    in_utc, local = ([_minute(row, edition, hours) for row in log.rows] for hours in (0, offset))
    readings = (local, in_utc) if clock == "moscow" else (in_utc, local)
    minutes = max(readings, key=edition.count_inside)
    if minutes != in_utc:
        return minutes, [notice(Code.TABLE_IN_LOCAL_TIME, hours=f"{offset:+}")]
    if clock == "moscow":
        return minutes, [notice(Code.LAYOUT, (), "table-in-utc")]
    return minutes, [warning(Code.LOCAL_TIME, (), "title")] if clock == "local" else []


def _minute(row: TableRow, edition: Edition, utc_offset_hours: int) -> int:
    """Place a time of day on its date, or else as near to the contest's start as it goes."""
    if row.minute_of_day is None:
        return 0
    time = row.minute_of_day - utc_offset_hours * 60
    written = row.cells.get("date", "")
    if not written:
        return edition.start + (time - edition.start + DAY // 4) % DAY - DAY // 4
    day = read_date(written) or read_date(f"{written.rstrip('.')}.{edition.year}")
    return day and day + time


def _qso_of_row(row: TableRow, minute: int, own: str, contest: Contest, listener: bool) -> Qso:
    """Return a table's row as a QSO. What the row leaves out comes from the rules."""
    rules = contest.rules
    tuning = read_frequency(row.cells.get("frequency", "").replace(" ", ""))
    if not row.cells.get("frequency") and (rules.paper_table or len(rules.bands) == 1):
        tuning = rules.bands[0], None
    mode = _mode(row, contest)
    # A row with no time has no day either, and it is the time that it lacks.
    time = None if row.minute_of_day is None else minute % DAY
    day = DAY if time is None else minute - time
    qso = new_qso(row.line, row.text, tuning=tuning, mode=mode, day=day, time=time)
    qso.excluded = row.excluded
    name_fields = _with_listener_fields if listener else _with_station_fields
    return name_fields(qso, row, own, contest.exchange)


def _mode(row: TableRow, contest: Contest) -> str:
    """Return the row's mode. With none written, a report of two digits means phone."""
    modes = contest.rules.modes
    if written := row.cells.get("mode"):
        return read_mode(written)
    if len(modes) == 1 or contest.rules.paper_table:
        return modes[0]
    digits = _report_length(row.fields[1:3], contest.exchange)
    fitting = [mode for mode in modes if digits and (mode == "phone") == (digits == 2)]
    return fitting[0] if len(fitting) == 1 else ""


def _report_length(words: list[str], form: ExchangeForm) -> int:
    """Return the digits of a report, alone or joined to the exchange's numbers; 0 for none."""
    alone = [len(word) for word in words if re.fullmatch("[1-5][1-9]{1,2}", word)]
    joined = rf"([1-5][1-9]{{1,2}})[0-9]{{{sum(number_lengths(form))}}}"
    before = [len(found[1]) for word in words if (found := re.fullmatch(joined, word))]
    return next(iter(alone + before), 0)


def _without_points(words: list[str], row: TableRow, mode: str, form: ExchangeForm) -> list[str]:
    """Return an exchange's words without the last, if that is the QSO's points."""
    has_points = not row.columns or ("sent" not in row.cells and "points" in row.columns)
    if has_points and not reads(words, mode, form) and reads(words[:-1], mode, form):
        return words[:-1]
    return words


def _with_station_fields(qso: Qso, row: TableRow, own: str, form: ExchangeForm) -> Qso:
    """Name the fields of a station's row. Only exchanges with no cell of their own are split."""
    cells, written_own = row.cells, row.cells.get("own", "")
    if "partner" in cells:  # Two columns of callsigns, of which one is the entrant's.
        written_own, call = cells["call"], cells["partner"]
        if read_callsign(call) == own:
            written_own, call = call, written_own
        words = cells.get("received", "").split()
    elif "call" in cells:
        call, words = cells["call"], cells.get("received", "").split()
    elif row.fields[1:] and as_callsign(row.fields[0]) == own and as_callsign(row.fields[1]):
        written_own, call, *words = row.fields
    else:
        call, *words = row.fields
    sent, received = cells.get("sent", "").split(), words
    if "sent" not in cells:
        first, second = split_exchanges(words, qso.mode, form)
        has_two = reads(_without_points(second, row, qso.mode, form), qso.mode, form)
        if row.skips_first_exchange and not has_two and len(second) < len(first):
            first, second = [], words
        sides = [column for column in row.columns if column in ("sent", "received")]
        if "sent" in sides and sides[0] == "received":
            sent, received = _without_points(second, row, qso.mode, form), first
        # One title, such as «номер», may stand over both exchanges or over one.
        elif set(sides) != {"received"} or has_two:
            sent, received = first, second
    received = _without_points(received, row, qso.mode, form)
    return qso.named(own=written_own, sent=" ".join(sent), call=call, received=" ".join(received))


def _with_listener_fields(qso: Qso, row: TableRow, own: str, form: ExchangeForm) -> Qso:
    """Name the fields of a listener's row, in which the first exchange is the heard station's."""
    if "partner" in row.cells:
        heard, partner = row.cells["call"], row.cells["partner"]
        words = row.cells.get("received", "").split()
    else:
        heard, *words = row.fields
        partner = words.pop(0) if words and (as_callsign(words[0]) or not row.columns) else ""
    first = row.cells.get("sent", "").split()
    # An empty first cell is the heard station's only if it stands between the two callsigns.
    is_between = "sent" in row.columns and "call" in row.columns[row.columns.index("sent") :]
    if not (partner and "sent" in row.cells and (first or is_between)):
        words = [*first, *words]
        if not partner and any(map(as_callsign, words)):
            qso.fields = [heard, *words]  # The partner stands among the exchanges.
            return qso
        words = _without_points(words, row, qso.mode, form)
        first, words = split_exchanges(words, qso.mode, form, one_may_do=True)
    return qso.named(
        own=own, call=heard, received=" ".join(first), partner=partner, sent=" ".join(words)
    )
