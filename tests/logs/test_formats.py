"""A log in another format scores as the same log in Cabrillo, which is attached."""

from datetime import UTC, date, datetime

import pytest

from robot.common.errors import UsageError
from robot.contests import assess
from robot.intake.log_files import sort_files
from robot.logs import read_log, replace_line
from robot.mail.model import Attachment
from tests.support import formats
from tests.support.emails import zipped
from tests.support.entries import (
    ENTRIES,
    KUBAN,
    MEMORIAL,
    OWN,
    POPOV,
    STARTS,
    TITLES,
    TOP_BAND,
    numbers,
)
from tests.support.jobs import review_file
from tests.support.logs import codes, contest, outcomes, problem

OFFICE = (*formats.DOCUMENTS, *formats.SHEETS)


def assert_same_as_cabrillo(entry, result):
    """The attached file reads the same, with each QSO on the line that the reply names."""
    again = entry.check(result.cabrillo)
    assert numbers(result) == numbers(again) == numbers(entry.check())
    assert [c.line for c in result.contacts] == [c.line for c in again.contacts]
    assert (result.total, again.total, again.name) == (entry.score, entry.score, result.name)
    assert {"layout", "cut-short", "converted"}.isdisjoint(codes(again))
    assert again.cabrillo == ""


@pytest.mark.parametrize("save", OFFICE)
def test_cabrillo_typed_in_an_office_program(save):
    result = KUBAN.check(save(KUBAN.lines()))
    assert (result.verdict, result.name, codes(result)[-1]) == (
        "accepted",
        "Волнова Ася",
        "converted",
    )
    assert_same_as_cabrillo(KUBAN, result)


@pytest.mark.parametrize("save", OFFICE)
def test_a_table_in_an_office_program(save):
    result = POPOV.check(save(POPOV.head(), POPOV.rows(as_values=save in formats.SHEETS)))
    assert (result.verdict, result.name) == ("accepted", "Волнова Ася")
    assert_same_as_cabrillo(POPOV, result)


def test_cabrillo_spread_over_cells_just_after_midnight():
    rows = [["QSO:", 1890, "PH", date(1998, 12, 19), 5, OWN, 59, 1, "B4", "UA3A", 58, 3, "B4"]]
    (qso,) = read_log(formats.xlsx([], rows)).qsos
    assert (qso.flaw, qso.minute % 1440) == ("", 5)


@pytest.mark.parametrize(
    "time",
    [
        910,
        9.1,
        550 / 1440,
        date(2026, 10, 9),
        "09-10",
        datetime.fromisoformat("2014-02-01T09:09:59.999"),
    ],
)
def test_what_a_spreadsheet_makes_of_a_time(time):
    rows = [TITLES, [1, 41671, time, 7.08, "SSB", "UA3A", 1, 17009]]
    (contact,) = POPOV.check(formats.xlsx(POPOV.head(), rows)).contacts
    assert (contact.minute % 1440, contact.band, contact.received.text) == (550, "40m", "017009")


@pytest.mark.parametrize("save", [formats.docx, formats.xlsx])
def test_where_text_is_demanded_the_refusal_brings_the_file_to_send(save):
    result = STARTS.check(save(STARTS.head(), STARTS.rows()))
    assert (result.verdict, problem(result, "unsupported-format").cause) == (
        "rejected",
        "text-demanded",
    )
    assert STARTS.check(result.cabrillo).verdict == "accepted"
    assert_same_as_cabrillo(STARTS, result)


def test_a_formula_is_not_worked_out():
    rows = POPOV.rows()
    rows[1][-1] = '=CONCATENATE("000","004")'
    assert outcomes(POPOV.check(formats.xlsx(POPOV.head(), rows)))[0] == "bad-exchange"


def test_an_entity_is_not_expanded(tmp_path):
    (tmp_path / "log").write_text(POPOV.text())
    prologue = (
        f'<!DOCTYPE x [<!ENTITY a SYSTEM "{(tmp_path / "log").as_uri()}"><!ENTITY b "{OWN}">]>'
    )
    for body in ("&a;", "CALLSIGN: &b;"):
        data = formats.open_document("text", f"<text:p>{body}</text:p>", prologue)
        decision = review_file("log.odt", data, contest(POPOV.code))
        assert problem(decision, "unsupported-format").values == {"file": "log.odt"}


def test_deleted_text_and_field_codes_are_not_read():
    body = (
        "<w:p><w:r><w:t>CALLSIGN: </w:t></w:r><w:del><w:r><w:t>UA9OLD</w:t></w:r></w:del>"
        f"<w:r><w:instrText>HYPERLINK UA9LNK</w:instrText></w:r>"
        f"<w:ins><w:r><w:t>{OWN}</w:t></w:r></w:ins></w:p>"
    )
    data = zipped(
        {"word/document.xml": f'<w:document xmlns:w="w"><w:body>{body}</w:body></w:document>'}
    )
    assert read_log(data).tags["CALLSIGN"] == [OWN]


@pytest.mark.parametrize("save", [formats.docx, formats.xlsx, formats.xls])
def test_a_file_cut_in_half_is_named(save):
    data = save(POPOV.lines())
    decision = review_file("my log", data[: len(data) // 3], contest(POPOV.code))
    assert problem(decision, "unsupported-format").values == {"file": "my log"}


def test_a_document_beside_a_text_log_is_no_second_log():
    files = [
        Attachment("a", formats.rtf(POPOV.lines()[:-2])),
        Attachment("b", POPOV.text().encode()),
    ]
    assert [file.name for file in sort_files(files).logs] == ["b"]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.code)
def test_adif(entry):
    result = entry.check(entry.adif())
    assert result.verdict == ("rejected" if entry is KUBAN else "accepted")
    assert_same_as_cabrillo(entry, result)


@pytest.mark.parametrize(
    ("entry", "fields"),
    [
        (POPOV, lambda got: {"SRX": int(got)}),
        (POPOV, lambda got: {"SRX": int(got[3:]), "SRX_STRING": got[:3]}),
        (POPOV, lambda got: {"SRX": int(got), "SRX_STRING": f"59 0{got[:3]}0{got[3:]}"}),
        (POPOV, lambda got: {"COMMENT": got}),
        (KUBAN, lambda got: {"SRX": int(got[2:]), "AGE": int(got[:2])}),
        (MEMORIAL, lambda got: {"SRX": int(got[3:]), "CQZ": 16}),
        (MEMORIAL, lambda got: {"SRX": 77, "APP_N1MM_EXCHANGE1": got[3:]}),
        (MEMORIAL, lambda got: {"RST_RCVD": got}),
        (TOP_BAND, lambda got: {"SRX": int(got[3:6]), "SRX_STRING": got[-2:]}),
        (STARTS, lambda got: {
            "NAME": got.split()[1].title(), "QTH": got.split(" ", 2)[2].rstrip(" 0123456789"),
            "AGE": got[-2:] * got[-1].isdigit(),
        }),
    ],
)  # fmt: skip
def test_where_loggers_put_the_received_exchange(entry, fields):
    pairs = zip(entry.records(), entry.received, strict=True)
    records = [record | {"SRX_STRING": ""} | fields(got) for record, got in pairs]
    assert numbers(entry.check(formats.adif(records))) == numbers(entry.check())


def test_another_field_never_stands_in_for_a_wrong_number():
    records = MEMORIAL.records()
    records[1] |= {"SRX_STRING": "107", "SRX": 7, "AGE": 7, "CQZ": 16}
    assert outcomes(MEMORIAL.check(formats.adif(records)))[1] == "bad-exchange"


def test_a_loggers_own_count_is_not_the_number_sent():
    records = [r | {"STX_STRING": "", "STX": n} for n, r in enumerate(MEMORIAL.records(), 1)]
    result = MEMORIAL.check(formats.adif(records))
    assert (result.total, problem(result, "sent-missing").cause) == (MEMORIAL.score, "adif")
    assert not any(contact.sent.values for contact in result.contacts)


@pytest.mark.parametrize("received", [None, datetime(2014, 2, 3, tzinfo=UTC)])
def test_a_whole_station_log(received):
    chat = {
        "CALL": "DL1AA",
        "TIME_ON": "0830",
        "BAND": "40m",
        "MODE": "FT8",
        "OPERATOR": "UA1ZZZ/P",
    }
    last_year = [record | {"QSO_DATE": "20130202"} for record in POPOV.records()] * 2
    others = [chat | {"QSO_DATE": day} for day in ("20140201", "20140202", "20110505")]
    result = POPOV.check(formats.adif(last_year + POPOV.records() + others), received=received)
    assert (result.callsign, result.edition.year) == (OWN, 2014)
    assert {"taken": "6", "left": "15"} in [found.values for found in result.problems]
    assert_same_as_cabrillo(POPOV, result)


def test_adif_in_local_time_is_told_so():
    records = [r | {"TIME_ON": "13" + r["TIME_ON"][2:]} for r in POPOV.records()]
    assert "moscow-time" in codes(POPOV.check(formats.adif(records)))


def test_no_damaged_record_vanishes():
    records = POPOV.records()
    records[1]["QSO_DATE"], records[2]["CALL"], records[3]["MODE"] = "2014", "", ""
    data = formats.adif(records).removesuffix(b"<EOR>\n").replace(b"<EOR>", b"", 1)
    assert outcomes(POPOV.check(data)) == [13, *["unreadable"] * 3, 13, 3]


def edi(band, records, call="YL2ZZZ", announced=None):
    head = f"[REG1TEST;1]\nPCall={call}\nPWWLo=ko26bx\nPSect=SINGLE\nPBand={band}\nRName=Jānis"
    count = announced or len(records)
    return "\r\n".join([head, "[Remarks]", "73", f"[QSORecords;{count}]", *records]).encode()


TWO_METRES = edi("145 MHz", ["230902;1405;ES1A;1;59;001;57;012;;KO29JN;290;;N;N;"])
MICROWAVE = edi("1,3 GHz", ["230903;0710;LY2B;2;599;001;559;003;;KO24PQ;265;;N;;"])


@pytest.mark.parametrize(
    ("record", "mode"),
    [
        ("230902;1405;ES1A;1;59;001;57;012;;KO29JN;290;;N;N;", "phone"),
        ("20230902;1405 ;es1a; ;59;001 ;57;012/;;ko29jn ;290", "phone"),
        ("230902;1405;ES1A;2;59A;001;57A;012 KO29JN;;;;;;;D", "cw"),
    ],
)
def test_an_edi_record(record, mode):
    log = read_log(edi("144", [record, "230902;1406;ERROR;;;002"]).replace(b"G1T", b"GIT"))
    (qso,) = log.qsos
    assert " ".join(qso.fields) == "YL2ZZZ 59 001 KO26BX ES1A 57 012 KO29JN"
    assert (qso.band, qso.mode, qso.minute % 1440) == ("2m", mode, 14 * 60 + 5)
    assert (log.name, log.tag("CATEGORY"), log.problems) == ("Jānis", "SINGLE", [])


def test_an_edi_file_with_fewer_records_than_it_announces():
    assert codes(
        read_log(edi("432", ["230902;1405;ES1A;1;59;001;57;012;;KO29JN"], announced=9))
    ) == ["cut-short"]


def logs_of(*files):
    return sort_files(Attachment(str(name), data) for name, data in enumerate(files)).logs


def test_a_stations_bands_are_one_log_that_reads_back_the_same():
    (file,) = logs_of(MICROWAVE, TWO_METRES, TWO_METRES)
    assert [qso.band for qso in file.log.qsos] == ["2m", "23cm"]
    assert read_log(file.data) == file.log
    assert file.digest == logs_of(TWO_METRES, MICROWAVE)[0].digest


def test_a_band_in_two_files_is_named_and_the_bands_are_asked_for_together():
    (file,) = logs_of(TWO_METRES, MICROWAVE, TWO_METRES.replace(b"ES1A", b"ES1B"))
    found = problem(file.log, "multiple-logs")
    assert (found.severity, found.cause) == ("error", "band-twice")
    assert (found.values["band"], found.values["logs"]) == ("2m", "0, 2")


def test_the_operators_of_every_band_are_kept():
    (file,) = logs_of(
        TWO_METRES.replace(b"PBand", b"MOpe1=YL2AAA;YL2BBB\r\nPBand"),
        MICROWAVE.replace(b"PBand", b"MOpe1=YL2AAA;YL2CCC\r\nPBand"),
    )
    assert [person.callsign for person in file.log.operators] == ["YL2AAA", "YL2BBB", "YL2CCC"]


def test_one_band_signed_portable_is_the_same_station():
    (file,) = logs_of(TWO_METRES, MICROWAVE.replace(b"YL2ZZZ", b"YL2ZZZ/P"))
    assert (file.log.callsign, len(file.log.qsos), file.log.problems) == ("YL2ZZZ", 2, [])


def test_an_edi_check_log_with_reports_in_decibels():
    data = edi("144", ["230902;1405;ES1A;0;-12;001;+03;012;;KO29JN"]).replace(b"SINGLE", b"Check")
    result = assess(read_log(data), contest("IARU-R1-VHF"))
    assert (result.category, result.contacts[0].received.values) == ("CHECKLOG", (3, 12, "KO29JN"))


def test_another_station_is_another_log():
    other = MICROWAVE.replace(b"YL2ZZZ", b"YL2YYY")
    assert len(logs_of(TWO_METRES, other)) == 2


def test_qtc_lines_are_no_qsos():
    qtc = f"QTC: 7080 PH 2014-02-01 0930 DL1AA 001/10 {OWN} 0905 RK3KTM 004"
    log = read_log(POPOV.text().replace("END", f"{qtc}\nX-{qtc}\nEND").encode())
    assert (len(log.qsos), log.problems) == (6, [])


BROKEN = POPOV.written(received=lambda text: text.replace("017009", "1170091"))
RIGHT_LINE = POPOV.lines()[4]


@pytest.mark.parametrize(
    "save",
    [
        lambda: BROKEN.text().encode(),
        lambda: BROKEN.table(";").encode(),
        lambda: formats.adif([BROKEN.records()[0] | {"QSO_DATE": "20100505"}, *BROKEN.records()]),
        lambda: formats.ods(BROKEN.head(), BROKEN.rows(as_values=True)),
    ],
)
def test_a_judge_corrects_the_line_that_the_reply_names(save):
    log, popov = read_log(save()), contest(POPOV.code)
    (number,) = problem(assess(log, popov), "bad-exchange").lines
    result = assess(replace_line(log, number, RIGHT_LINE), popov)
    assert (numbers(result), result.total) == (numbers(POPOV.check()), POPOV.score)
    assert "bad-exchange" in codes(assess(log, popov))


def test_a_judge_restores_a_line_that_was_skipped():
    log = read_log(POPOV.text().replace(RIGHT_LINE, "then 1 more").encode())
    result = assess(replace_line(log, 5, RIGHT_LINE), contest(POPOV.code))
    assert (result.total, "line-not-understood" in codes(result)) == (POPOV.score, False)


@pytest.mark.parametrize(("number", "text"), [(5, "017009"), (2, RIGHT_LINE), (99, RIGHT_LINE)])
def test_a_correction_that_cannot_be_made(number, text):
    with pytest.raises(UsageError, match=r"is no (readable )?QSO line"):
        replace_line(read_log(POPOV.text().encode()), number, text)
