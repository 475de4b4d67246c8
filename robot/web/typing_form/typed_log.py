"""A log as it is typed into a form: the Cabrillo that it makes, and the next exchange to send."""

import re
from dataclasses import dataclass, field, fields
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlencode

from werkzeug.datastructures import MultiDict

from robot.common.text import one_line
from robot.contests import Assessment, Contest, Edition
from robot.contests.contacts.reading import misread_as_free_text
from robot.contests.rulebook.exchange import may_be_missing
from robot.contests.rulebook.schema import Category
from robot.logs import Log, Qso
from robot.logs.bands import BANDS, write_frequency
from robot.logs.cabrillo import write_fields
from robot.logs.callsigns import as_station, read_callsign, to_latin
from robot.logs.model import TYPING_FORM
from robot.logs.qso_lines import normalised
from robot.logs.times import read_date, read_time, to_datetime
from robot.reports.sample_log import MODE_CODES, usual_report
from robot.web.time_zones import read_offset

MOST_ROWS = 1000
MOST_PEOPLE = 12
_BEGINS_WITH_A_REPORT = re.compile("[45][5-9]")
_SERIAL = "serial"


@dataclass
class Person:
    name: str = ""
    born: str = ""
    licence: str = ""


@dataclass
class QsoRow:
    date: str = ""
    time: str = ""
    band: str = ""
    khz: str = ""
    mode: str = ""
    call: str = ""
    sent: str = ""
    """For a listener, what the partner sent."""
    received: str = ""
    partner: str = ""
    carried: str = ""
    """What `sent` is taken to be while it is left empty."""

    @property
    def is_blank(self) -> bool:
        return not (self.time or self.call or self.sent or self.received or self.partner)

    @property
    def has_plain_date(self) -> bool:
        """Whether a browser's date box can show the date."""
        day = read_date(self.date)
        return self.date == (f"{to_datetime(day):%Y-%m-%d}" if day else "")

    @property
    def minute(self) -> int:
        """The date and time as typed, as `robot.logs.times` counts them; 0 if unreadable."""
        day, time = read_date(self.date), read_time(_as_hhmm(self.time))
        return day + time if day and time is not None else 0


@dataclass
class TypedLog:
    contest: Contest
    edition: Edition
    listener: bool = False
    callsign: str = ""
    typed_callsign: str = ""
    """Goes into the header as it is, so that the reader tells of any Cyrillic letters."""
    category: str = ""
    coach: str = ""
    tags: dict[str, str] = field(default_factory=dict)
    people: list[Person] = field(default_factory=list)
    rows: list[QsoRow] = field(default_factory=list)
    utc_offset: int = 0
    """The hours by which the typed dates and times are ahead of UTC."""
    saved_at: str = ""
    """When the browser last saved these rows as a draft. It keeps a newer draft of its own."""

    @property
    def url_query(self) -> dict[str, Any]:
        """What the form's links add to their address, to keep a listener's form a listener's."""
        return {"listener": 1} if self.listener else {}

    @property
    def categories(self) -> list[Category]:
        categories = self.contest.rules.categories
        return [c for c in categories if (c.operators == "listener") == self.listener]

    @property
    def asks_age(self) -> bool:
        """Whether the rules have a use for birth years. Nobody is asked for needless details."""
        by_age = any(category.max_age for category in self.categories)
        return by_age or "OPERATORS" in self.contest.rules.demands.headers

    @property
    def asks_coach(self) -> bool:
        """Whether the rules have a use for a coach. A diploma names one."""
        return self.asks_age or bool(self.contest.rules.awards)

    @property
    def asks_licence(self) -> bool:
        return any(category.licence for category in self.categories)

    @property
    def adds_report(self) -> bool:
        """Whether each exchange must begin with a report, which need not be typed."""
        first = self.contest.exchange.columns[0]
        return first[0].type == "report" and not may_be_missing(first)

    @property
    def has_only_digits(self) -> bool:
        """Whether a phone's digit keypad is enough for the exchange."""
        rules = self.contest.rules
        is_numeric = all(part.type in ("report", "number") for part in rules.exchange)
        return is_numeric and "digital" not in rules.modes and not self.edition.special_stations

    @property
    def tag_names(self) -> list[str]:
        """The header lines that these rules have a use for."""
        rules, names = self.contest.rules, ["CLUB", "ADDRESS"]
        has_square = self.listener and any(part.columns for part in rules.exchange)
        if has_square or any(category.locations for category in self.categories):
            names.append("LOCATION")
        if self.listener and any(part.type == "locator" for part in rules.exchange):
            names.append("GRID-LOCATOR")
        if rules.window_hours:
            names.append("X-SCORING-PERIOD")
        made = ("CONTEST", "CALLSIGN", "CATEGORY", "NAME", "OPERATORS")
        return [n for n in dict.fromkeys([*names, *rules.demands.headers]) if n not in made]

    def fill(self, form: MultiDict[str, str]) -> None:
        """Take all that the posted form holds."""
        self.utc_offset = read_offset(form.get("utc-offset", ""))
        self.saved_at = one_line(form.get("saved-at", ""), 20)
        self.typed_callsign = one_line(form.get("callsign", ""), 30).upper()
        self.callsign = read_callsign(self.typed_callsign) or to_latin(self.typed_callsign)
        self.category = one_line(form.get("category", ""), 200)
        self.coach = one_line(form.get("coach", ""), 100)
        self.tags = {name: one_line(form.get(f"tag-{name}", "")) for name in self.tag_names}
        people = _posted_rows(form, "person", Person)
        self.people = [person for person in people if person != Person()]
        self.rows = _posted_rows(form, "qso", QsoRow)
        self.fill_from_above()

    def add_blank_rows(self, rows: int) -> None:
        """Leave that many blank rows at the end, and one for a person."""
        kept = [row for row in self.rows if not row.is_blank]
        self.rows = [*kept, *(QsoRow() for _ in range(min(rows, MOST_ROWS - len(kept))))]
        teams = (c.team[1] if c.team else 6 for c in self.categories if c.operators == "multi")
        if len(self.people) < max(teams, default=1):
            self.people.append(Person())
        self.fill_from_above()

    def first_day(self, utc_offset: int) -> str:
        """Return the date on which the contest begins in that time zone."""
        return f"{self.edition.starts_at + timedelta(hours=utc_offset):%Y-%m-%d}"

    def is_exchange(self, text: str, mode: str = "") -> bool:
        """Return True if the text is an exchange of this contest."""
        mode = mode if mode in MODE_CODES else self.contest.rules.modes[0]
        return bool(self.contest.exchange.read(_cleaned(text), mode).values)

    def with_report(self, text: str, mode: str) -> str:
        """Return an exchange with 59 or 599 before it, if it was typed without its report."""
        report = usual_report(mode)
        has_one = _BEGINS_WITH_A_REPORT.match(text) and self.is_exchange(text, mode)
        if not self.adds_report or mode not in MODE_CODES or has_one or text == report:
            return text
        return f"{report} {text}" if self.is_exchange(f"{report} {text}", mode) else text

    def fill_from_above(self) -> None:
        """Fill what a row leaves empty from the row above it.

        Of several bands or modes none is presumed: a wrong one would pass every check.
        """
        rules = self.contest.rules
        day = self.first_day(self.utc_offset)
        above = QsoRow(day, band=_the_only_choice(rules.bands), mode=_the_only_choice(rules.modes))
        offer = "" if self.listener else first_sent(self.contest)
        counted, follows_a_blank = offer, False
        for index, row in enumerate(self.rows):
            # What the second of two blank rows will send is not known yet.
            row.carried = "" if row.is_blank and follows_a_blank else offer
            follows_a_blank = row.is_blank
            if index == 0 or not row.is_blank:
                row.date, row.mode = row.date or above.date, row.mode or above.mode
                row.band = row.band or above.band
                above = row
            if (row.mode or above.mode) and len(rules.modes) > 1:
                report = usual_report(row.mode or above.mode)
                row.carried = re.sub("^599? ", f"{report} ", row.carried)
            if not (row.is_blank or self.listener):
                sent = self.with_report(row.sent, row.mode)
                sent = sent if sent and self.is_exchange(sent, row.mode) else counted
                offer = next_sent(self.contest, sent, row.received, row.mode)
                # An unreadable number hides the chain's next link, but the serial counts on.
                counted = offer or next_sent(self.contest, sent, sent, row.mode)

    def cabrillo(self) -> tuple[str, list[int | None]]:
        """Return the log, and each row's line in it.

        A line whose words would be split otherwise than they were typed has its fields in brackets.
        """
        lines = self._cabrillo_header()
        numbers: list[int | None] = []
        typed: list[tuple[QsoRow, Qso]] = []
        for row in self.rows:
            if not row.is_blank:
                typed.append((row, self._qso(row, len(lines) + len(typed) + 1)))
            numbers.append(None if row.is_blank else typed[-1][1].line)
        qsos = [qso for _, qso in typed]
        misread = misread_as_free_text(qsos, self._own, self.contest, listener=self.listener)
        for row, qso in typed:
            front = _line_up_to_time(row, self.utc_offset)
            lines.append(f"{front} {write_fields(qso, brackets=qso.line in misread)}")
        lines += [f"CREATED-BY: {TYPING_FORM}", "END-OF-LOG:"]
        return "".join(f"{line}\r\n" for line in lines), numbers

    @property
    def _own(self) -> str:
        """The own callsign for the QSO lines. One that is unreadable would spoil them all."""
        return read_callsign(self.callsign) or as_station(self.callsign)

    def _cabrillo_header(self) -> list[str]:
        """Return the header lines of the typed log."""
        named = [person.name for person in self.people if person.name]
        tags = [
            ("START-OF-LOG", "3.0"),
            ("CONTEST", self.contest.code),
            ("CALLSIGN", self.typed_callsign or self.callsign),
            ("CATEGORY", self.category or ("SWL" if self.listener else "")),
            ("NAME", ", ".join(named)),
            *self.tags.items(),
            *(("OPERATORS", _ermak_line(person, self.callsign)) for person in self.people),
        ]
        if self.coach:
            role = "coach" if self.coach.isascii() else "тренер"
            tags.append(("OPERATORS", f"{_ermak_line(Person(self.coach), '')}, {role}"))
        return [f"{tag}: {value}" for tag, value in tags if value]

    def _qso(self, row: QsoRow, line: int) -> Qso:
        """Return the row's callsigns and exchanges as a QSO. `_line_up_to_time` writes the rest."""
        sent = row.sent if self.listener else row.sent or row.carried
        return Qso(line, "", "", None, row.mode if row.mode in MODE_CODES else "", 0, []).named(
            own="" if self.listener else self._own,
            sent=_cleaned(self.with_report(sent, row.mode)),
            call=_cleaned(row.call) or "?",
            received=_cleaned(self.with_report(row.received, row.mode)),
            partner=_cleaned(row.partner) if self.listener else None,
        )


def packed_form(log: Log, result: Assessment, saved_at: datetime) -> str:
    """Return a typed log as the fields of its form, packed as the check page packs them."""
    coach = ", ".join(person.name for person in log.operators if person.is_coach)
    boxes = [
        ("saved-at", f"{saved_at.timestamp() * 1000:.0f}"),
        ("callsign", log.tag("CALLSIGN")),
        ("category", log.tag("CATEGORY")),
        ("coach", coach),
        *((f"tag-{name}", log.tag(name)) for name in log.tags),
    ]
    for person in log.operators:
        if not person.is_coach:
            boxes.append(("person-name", person.name))
            boxes.append(("person-born", str(person.birth_year or "")))
            boxes.append(("person-licence", person.licence))
    for contact in result.contacts:
        when = f"{to_datetime(contact.minute):%Y-%m-%d %H%M}" if contact.minute > 0 else " "
        khz = f"{contact.khz:.0f}" if contact.khz and result.contest.rules.segments else ""
        date, time = when.split(" ")
        row = {"date": date, "time": time, "band": contact.band, "khz": khz, "mode": contact.mode}
        row |= {"call": contact.call, "partner": contact.partner}
        row |= {"sent": contact.sent.text, "received": contact.received.text}
        boxes += [(f"qso-{name}", value) for name, value in row.items()]
    return urlencode(boxes)


def _cleaned(text: str) -> str:
    return " ".join(normalised(text).replace(",", " ").split())


def _line_up_to_time(row: QsoRow, utc_offset: int) -> str:
    """Return a QSO line up to its time. What is missing is marked, to keep the columns in place."""
    frequency = row.khz or (write_frequency(row.band, None) if row.band in BANDS else "?")
    when = f"{row.date} {_as_hhmm(row.time)}"
    if row.minute:
        when = f"{to_datetime(row.minute - utc_offset * 60):%Y-%m-%d %H%M}"
    return f"QSO: {frequency:>5} {MODE_CODES.get(row.mode, '?')} {when}"


def _ermak_line(person: Person, callsign: str) -> str:
    """Return a person in Ermak's columns: the name in three, year, rank, callsign and licence."""
    name = [*person.name.replace(",", " ").split(maxsplit=2), "", "", ""][:3]
    return ", ".join([*name, person.born, "", callsign if person.licence else "", person.licence])


def _the_only_choice(choices: tuple[str, ...]) -> str:
    return choices[0] if len(choices) == 1 else ""


def _as_hhmm(text: str) -> str:
    """Return 0905 for `9:05`, `9.05`, `905` or `9:05:00`."""
    found = re.fullmatch(r"([0-9]{1,2})[ :.,-]?([0-9]{2})(?::[0-9]{2})?", text)
    return f"{found[1]:0>2}{found[2]}" if found else text.replace(" ", "") or "?"


def _posted_rows(form: MultiDict[str, str], prefix: str, kind: type[Any]) -> list[Any]:
    """Return the rows of a table in the form, where each column repeats one name for every row."""
    columns = {column.name: form.getlist(f"{prefix}-{column.name}") for column in fields(kind)}
    columns.pop("carried", None)
    count = max(map(len, columns.values()))
    return [
        kind(**{name: one_line(cells[n], 100) for name, cells in columns.items() if n < len(cells)})
        for n in range(count)
    ]


def first_sent(contest: Contest) -> str:
    """Return the first exchange to send, or "" if it holds the entrant's own age or zone."""
    form, rules = contest.exchange, contest.rules
    if not rules.sample_exchanges or len(rules.modes) > 1:
        return ""
    sample = rules.sample_exchanges[0]
    due = {_SERIAL: 1, rules.chain.field: 0} if rules.chain else {_SERIAL: 1}
    values = form.read(sample.upper(), rules.modes[0]).values
    written = {f.name: v for f, v in zip(form.fields, values, strict=False) if f.type != "report"}
    return sample if written == due else ""


def next_sent(contest: Contest, sent: str, received: str, mode: str) -> str:
    """Count the serial on, follow the chain, and keep the rest as it was written.

    Empty when the last exchange cannot be read: a guess would put a wrong number in the log.
    """
    form, chain = contest.exchange, contest.rules.chain
    if mode not in ("", *MODE_CODES) or not (last := form.read(sent.upper(), mode)).values:
        return ""
    values = list(last.values)
    if _SERIAL in form.index and isinstance(serial := values[form.index[_SERIAL]], int):
        values[form.index[_SERIAL]] = serial + 1
    if chain:
        heard = form.read(received.upper(), mode).values
        if not heard:
            return ""
        values[form.index[chain.field]] = heard[form.index[chain.repeats]]
    if tuple(values) == last.values:
        return sent
    reports = [str(v) for f, v in zip(form.fields, values, strict=True) if f.type == "report" and v]
    rest = form.write(tuple(values))
    spaced = " ".join([*reports, rest])
    joined = " ".join([*reports, rest.replace(" ", "")])
    reads_back = form.read(joined, mode).values == tuple(values)
    return joined if form.is_joined(last) and reads_back else spaced
