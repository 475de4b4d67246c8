"""Laws of reading, tried in every shipped contest and format on real callsigns and surnames."""

import random
import re
import zipfile
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

import pytest
from werkzeug.datastructures import MultiDict

from robot.contests import Catalog, assess
from robot.logs import parse_log, read_log
from robot.logs.times import to_datetime
from robot.reports.sample_log import sample_log
from robot.reports.texts import Texts
from robot.web.typing_form.typed_log import TypedLog
from tests.support import formats
from tests.support.logs import contest
from tests.support.reference import reference

OWN = "UA3XXX"
SAY = Texts("en")
each_contest = pytest.mark.parametrize("code", sorted(Catalog().codes))
with_and_without_sent = pytest.mark.parametrize("has_sent", [True, False], ids=["sent", "no-sent"])


@cache
def issued_callsigns():
    """The callsigns that the country file lists one by one, which are the odd ones."""
    text = (files("robot.contests.rulebook") / "data" / "cty.dat").read_text("latin-1")
    return sorted({call for call in re.findall("=([A-Z0-9/]+)", text) if call[:3] != "VER"})


@cache
def worked_callsigns():
    """The callsigns worked in the real logs of two contests whose lines have it in one column."""
    paths = sorted(reference("world/cabrillo").glob("cq-w[wp]*-[cs]*"))
    lines = (line.split() for path in paths for line in path.read_text().splitlines())
    return sorted({words[8] for words in lines if words[:1] == ["QSO:"]})


@cache
def surnames():
    with (files("russian_names") / "_data.zip").open("rb") as file:
        lines = zipfile.ZipFile(file).read("base.txt").decode().splitlines()
    return sorted(
        {word for line in lines if len(line) > 50_000 for word in line.split() if word.isalpha()}
    )


@cache
def risky_surnames():
    looks_latin = re.compile("(?i)[авеёкмнорстухз]*з[авеёкмнорстухз]*").fullmatch
    return [surname for surname in surnames() if len(surname) < 4 or looks_latin(surname)]


@dataclass(frozen=True)
class Written:
    """A log as its fields, which each format writes in its own way."""

    code: str
    minute: int
    khz: int
    band: str
    mode: str
    qsos: list[tuple[str, str, str]]
    """The exchange sent, the callsign and the exchange received."""
    name: str

    @property
    def at(self):
        return to_datetime(self.minute)

    def cabrillo(self):
        mode = {"phone": "PH", "cw": "CW", "digital": "RY"}[self.mode]
        front = f"QSO: {self.khz} {mode} {self.at:%Y-%m-%d %H%M} {OWN}"
        header = [f"CALLSIGN: {OWN}", f"NAME: {self.name}"]
        return "\n".join([*header, *(" ".join([front, *qso]) for qso in self.qsos)])

    def table(self):
        mode = {"phone": "SSB", "cw": "CW", "digital": "RTTY"}[self.mode]
        front = f"{self.at:%d.%m.%Y;%H:%M};{self.khz};{mode};{OWN}"
        titles = "Дата;Время UTC;Частота;Вид;Мой позывной;Передано;Позывной;Принято"
        rows = (";".join([front, *qso]) for qso in self.qsos)
        return "\n".join([f"ФИО;{self.name}", titles, *rows])

    def adif(self):
        common = {
            "QSO_DATE": f"{self.at:%Y%m%d}",
            "TIME_ON": f"{self.at:%H%M}",
            "FREQ": self.khz / 1000,
            "MODE": {"phone": "SSB", "cw": "CW", "digital": "RTTY"}[self.mode],
            "STATION_CALLSIGN": OWN,
            "MY_NAME": self.name,
        }
        records = []
        for sent, call, received in self.qsos:
            record = common | {"CALL": call}
            record["RST_SENT"], record["STX_STRING"] = _report_and_rest(sent)
            record["RST_RCVD"], record["SRX_STRING"] = _report_and_rest(received)
            records.append(record)
        return formats.adif(records).decode()

    def edi(self):
        mode = {"phone": 1, "cw": 2, "digital": 7}[self.mode]
        lines = ["[REG1TEST;1]", f"PCall={OWN}", f"PBand={self.khz}", f"RName={self.name}"]
        lines.append("[QSORecords;1]")
        for sent, call, received in self.qsos:
            numbers = ";".join([*_report_and_rest(sent), *_report_and_rest(received)])
            lines.append(f"{self.at:%Y%m%d;%H%M};{call};{mode};{numbers};;")
        return "\n".join(lines)

    def form(self):
        form = MultiDict({"callsign": OWN, "person-name": self.name, "person-born": ""})
        for sent, call, received in self.qsos:
            row = {"date": f"{self.at:%Y-%m-%d}", "time": f"{self.at:%H:%M}", "khz": str(self.khz)}
            row |= {"mode": self.mode, "sent": sent, "call": call, "received": received}
            for name, text in row.items():
                form.add(f"qso-{name}", text)
        sheet = TypedLog(contest(self.code), contest(self.code).editions.of_year(self.at.year))
        sheet.fill(form)
        for row in sheet.rows:
            row.carried = ""
        return sheet.cabrillo()[0]

    def read(self, write, **options):
        return assess(read_log(write(self).encode()), contest(self.code), **options)


FORMATS = (Written.cabrillo, Written.adif, Written.edi, Written.table, Written.form)


def _report_and_rest(exchange):
    report, space, rest = exchange.partition(" ")
    return (report, rest) if space else ("", exchange)


def written(code, calls, has_sent):
    """Return a log of these stations, with the exchanges of the contest's sample log."""
    chosen = contest(code)
    sample = parse_log(sample_log(chosen, chosen.editions.around(2024)[-1], SAY))
    first, *_ = contacts = assess(sample, chosen).contacts
    draw = random.Random(code).choice
    qsos = [(first.sent.text if has_sent else "", c, draw(contacts).received.text) for c in calls]
    # Where a name is a part of the exchange, ADIF's MY_NAME is a sent exchange too.
    name = "" if chosen.exchange.has_words and not has_sent else f"{draw(surnames())} Пётр"
    return Written(code, first.minute, int(first.khz), first.band, first.mode, qsos, name)


@cache
def easily_cut(calls):
    """Return those that a reader may cut: with a digit first or last, or a slash."""
    return [call for call in calls() if re.search("^[0-9]|[0-9]$|/", call)]


def some(code, calls, count=40):
    draw = random.Random(code).sample
    return draw(easily_cut(calls), count // 2) + draw(calls(), count // 2)


def fields(result):
    return [(c.sent.text, c.call, c.received.text) for c in result.contacts]


@each_contest
@with_and_without_sent
@pytest.mark.parametrize("calls", [issued_callsigns, worked_callsigns])
def test_a_log_comes_out_as_it_went_in_and_scores_alike_in_every_format(code, has_sent, calls):
    log = written(code, some(code, calls), has_sent)
    results = {write.__name__: log.read(write) for write in FORMATS}
    assert {name: fields(r) for name, r in results.items()} == dict.fromkeys(results, log.qsos)
    assert [repair for result in results.values() for repair in result.repairs] == []
    assert {result.name for result in results.values()} == {log.name}
    assert len({result.total for result in results.values()}) == 1


@pytest.mark.parametrize("calls", [issued_callsigns, worked_callsigns])
@pytest.mark.parametrize("sent", ["", "599"])
def test_no_callsign_is_changed_where_the_sent_number_is_missing(calls, sent):
    odd = [call for call in calls() if not re.fullmatch("[A-Z]{1,2}[0-9][A-Z]+(/[A-Z]+)?", call)]
    log = written("CQ-WPX-CW", odd, has_sent=False)
    log = replace(log, qsos=[(sent, call, received) for _, call, received in log.qsos])
    assert [contact.call for contact in log.read(Written.cabrillo).contacts] == odd


def spoilt(text, draw):
    """Return a field as a hand might type it."""
    ways = [
        text,
        text,
        text.replace("0", "O", 1),
        text.replace("A", "А").replace("P", "Р"),
        f"{text}.",
        f"{text} TNX",
        f"{text} 7",
        text[1:],
        text[:-1],
        "",
    ]
    return draw(ways).strip()


@each_contest
@with_and_without_sent
@pytest.mark.parametrize("write", FORMATS)
def test_each_change_has_its_repair_and_the_converted_log_needs_none(code, has_sent, write):
    draw = random.Random(code).choice
    log = written(code, some(code, issued_callsigns, 12), has_sent)
    qsos = [(sent, spoilt(call, draw), spoilt(got, draw)) for sent, call, got in log.qsos]
    result = replace(log, qsos=qsos).read(write, with_cabrillo=True)
    repaired = {repair.line for repair in result.repairs}
    for (sent, call, got), contact in zip(qsos, result.contacts, strict=True):
        if contact.line in repaired or not contact.call:
            continue
        if write is Written.cabrillo:  # In free text, only the words are known.
            words = f"{contact.sent.text} {contact.call} {contact.received.text}".split()
            assert words == f"{sent} {call} {got}".split()
        else:
            assert (contact.sent.text, contact.call, contact.received.text) == (sent, call, got)
    again = assess(parse_log(result.cabrillo), contest(code))
    assert (again.repairs, fields(again), again.total) == ([], fields(result), result.total)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("{}, Пётр, Львович, 2002, б/р, UA3XXX, 4", "{} Пётр Львович"),
        ("{} Пётр Львович 2002 б/р UA3XXX 4", "{} Пётр Львович"),
        ("{} Пётр, 2002", "{} Пётр"),
        ("Пётр {} 2002", "Пётр {}"),
        ("{} (Петрова) Яна 2002", "{} (Петрова) Яна"),
    ],
)
def test_a_surname_stays_in_the_name(line, name):
    """All that are short or look Latin are tried, and others at random."""
    for surname in risky_surnames() + random.Random(line).sample(surnames(), 300):
        (person,) = parse_log(f"OPERATORS: {line.format(surname)}").operators
        assert (person.name, person.birth_year) == (name.format(surname), 2002)
