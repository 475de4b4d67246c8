"""What a log holds before any contest's rules are applied, and how large it may be."""

import msgspec
from msgspec.structs import replace

from robot.common.text import one_line
from robot.logs.callsigns import to_latin
from robot.logs.problems import Problem
from robot.logs.repairs import Repair
from robot.logs.times import read_date

MAX_LOG_MEGABYTES = 10
TYPING_FORM = "logrobot typing form"
"""The `CREATED-BY` of a log that was typed into the web form."""
MAX_LOG_LINES = 50_000


class Qso(msgspec.Struct, gc=False):
    """One QSO as its source gives it. All text is in capitals.

    ADIF, EDI, a table and the web form name their fields, and so fill `call` and those after it.
    A Cabrillo line is free text: it has only `fields`, which a contest's rules must split.
    """

    line: int
    text: str
    band: str
    """Empty when the frequency is on no amateur band."""
    khz: float | None
    """None when the line gives only a band."""
    mode: str
    minute: int
    """UTC, as `robot.logs.times` counts it; 0 when it cannot be read."""
    fields: list[str]
    """The words after the time, in Cabrillo's order if the source names them."""
    flaw: str = ""
    """The column that cannot be made out, if any."""
    excluded: bool = False
    call: str | None = None
    """The station worked or heard. None for free text."""
    received: str = ""
    own: str = ""
    sent: str = ""
    """For a listener, what the partner sent."""
    partner: str | None = None
    """The station that the one heard was working. None except in a listener's log."""

    def named(
        self, *, own: str, sent: str, call: str, received: str, partner: str | None = None
    ) -> "Qso":
        """Return a copy with these fields."""
        qso = replace(self, own=own, sent=sent, call=call, received=received, partner=partner)
        qso.fields = " ".join(qso.columns).split()
        return qso

    @property
    def columns(self) -> list[str]:
        """The named fields in Cabrillo's order."""
        if self.partner is None:
            return [self.own, self.sent, self.call or "", self.received]
        return [self.own, self.call or "", self.received, self.partner, self.sent]


class TableRow(msgspec.Struct, gc=False):
    """A row of a table. It becomes a `Qso` once the contest gives what it lacks, such as a date."""

    line: int
    text: str
    minute_of_day: int | None
    fields: list[str]
    """The callsign, or a listener's two, then the exchanges and perhaps points."""
    columns: tuple[str, ...] = ()
    """What the table's titles name, in their order; empty if it has none."""
    cells: dict[str, str] = {}
    """By what their titles name: date, frequency, mode, own, call, partner, sent and received."""
    clock: str = ""
    """Whose time its title names, if any: "utc", "moscow" or "local"."""
    skips_first_exchange: bool = False
    """Whether a row lined up with spaces has nothing under the title of the first exchange."""
    excluded: bool = False


class Operator(msgspec.Struct, frozen=True):
    """An operator or a coach, as the header describes them."""

    name: str = ""
    birth_year: int | None = None
    callsign: str = ""
    licence: str = ""
    is_coach: bool = False
    age: int | None = None
    """Only if written in place of a birth year, which then follows from the contest's."""


class Log(msgspec.Struct):
    tags: dict[str, list[str]] = {}
    """Header values by tag, in file order."""
    qsos: list[Qso] = []
    rows: list[TableRow] = []
    remarks: list[str] = []
    """Lines that are neither tags nor QSOs, such as a title or a free-form summary."""
    callsign: str = ""
    """From the header; empty when it gives none that can be read."""
    operators: list[Operator] = []
    """Coaches included."""
    problems: list[Problem] = []
    lines: list[str] = []
    """The text that line numbers count in."""
    format: str = ""
    """What the file was before it became that text: "edi", "word" and so on, or "" for text."""
    records: list[dict[str, str]] = []
    """ADIF's fields for each of `qsos`. Only a contest's rules can make exchanges of them."""
    corrections: dict[int, Qso] = {}
    """A judge's lines, by the number of the line that each replaces."""
    repairs: list[Repair] = []
    """The changes made so far. An `Assessment` adds those that need a contest's rules."""

    def with_callsign(self, callsign: str) -> "Log":
        """Return the log under another callsign, in its header and in its QSOs."""
        qsos = []
        for qso in self.qsos:
            if qso.fields and to_latin(qso.fields[0]) == self.callsign:
                qso = replace(qso, fields=[callsign, *qso.fields[1:]], own=qso.own and callsign)
            qsos.append(qso)
        return replace(self, callsign=callsign, qsos=qsos)

    def tag(self, name: str) -> str:
        """Return all of a tag's values as one line."""
        return " ".join(filter(None, self.tags.get(name, [])))

    @property
    def is_typed(self) -> bool:
        """Whether the web form made it, so that its author has never seen its lines."""
        return self.tag("CREATED-BY") == TYPING_FORM

    @property
    def minutes(self) -> list[int]:
        """The moment of each line that gives one."""
        days = ((read_date(row.cells.get("date", "")), row.minute_of_day) for row in self.rows)
        dated = [day + minute for day, minute in days if day and minute is not None]
        return dated or [qso.minute for qso in self.qsos if qso.minute]

    @property
    def summary(self) -> list[str]:
        """The first remarks, where an entrant writes about the station in free form."""
        return self.remarks[:40]

    @property
    def category_text(self) -> str:
        """All that the `CATEGORY…` tags say. One that is answered with YES says its own name."""
        said = [(tag, self.tag(tag)) for tag in self.tags if tag.startswith("CATEGORY")]
        return " ".join([tag if text.upper() in ("YES", "Y", "ДА") else text for tag, text in said])

    @property
    def crew(self) -> list[Operator]:
        return [person for person in self.operators if not person.is_coach]

    @property
    def name(self) -> str:
        named = (person.name for person in self.crew if person.name)
        return self.tag("NAME") or ", ".join(named)

    @property
    def address(self) -> str:
        """The address as one line. Cabrillo 3 spreads it over several tags."""
        tags = (tag for tag in self.tags if tag.partition("-")[0] == "ADDRESS")
        return one_line(", ".join(part.rstrip(",") for t in tags for part in self.tags[t] if part))

    @property
    def has_header(self) -> bool:
        return "START-OF-LOG" in self.tags or bool(self.callsign)
