"""The typing form with no script: its marks, time zones, pasted rows and row buttons."""

import html
import re

import pytest

from robot.contests import Catalog, assess, load_contest
from robot.logs import read_log
from robot.reports.rules_text import sample_log
from robot.web.time_zones import text_in_utc
from tests.support.logs import CLEAN, SCORE
from tests.web.support import ENTRANT, POPOV, Web, field, words
from tests.web.test_request_limits import sheet_of
from tests.web.test_typing import SHEET as IN_CYRILLIC

SHEET = IN_CYRILLIC | {"callsign": "ra0xax"}
IN_MOSCOW = SHEET | {"qso-time": ["13:05", "1311", "1330", "16.10", ""]}


def changed(name, row, value, sheet=SHEET):
    cells = list(sheet[f"qso-{name}"])
    cells[row] = value
    return sheet | {f"qso-{name}": cells}


def tally_of(web, sheet):
    return web.visitor.post(f"{POPOV}/type/score", sheet).json


def marked(tally):
    return [(row, mark["box"]) for row, marks in enumerate(tally["marks"]) for mark in marks]


def column(page, name):
    """Return what is typed in one column of the form."""
    found = re.findall(rf'name="qso-{name}" value="([^"]*)"', page.text)
    return [html.unescape(cell) for cell in found]


def posted_back(page, *names):
    return {name: field(page, name) for name in ("name", "original", "text-mark", "text", *names)}


@pytest.mark.parametrize(
    ("box", "row", "value"),
    [
        ("received", 0, "0004"),
        ("received", 1, ""),
        ("received", 1, "x"),
        ("sent", 1, "42"),
        ("sent", 1, "005002"),
        ("call", 1, "UA"),
        ("call", 1, "RA0XAX"),
        ("call", 1, "уа4нсе"),
        ("time", 1, "9"),
        ("time", 1, "1911"),
        ("time", 2, "0901"),
        ("date", 1, "2014-02-11"),
        ("band", 0, ""),
    ],
)
def test_one_mistake_marks_one_box(web, box, row, value):
    assert marked(tally_of(web, changed(box, row, value))) == [(row, box)]


def test_the_serial_counts_on_past_a_short_number(web):
    tally = tally_of(web, changed("received", 0, "0004"))
    assert [row["carried"] for row in tally["rows"]] == ["000001", "", "009003", "015004", "061005"]


def test_a_short_number_is_marked_in_a_row_that_is_lost_anyway(web):
    tally = tally_of(web, changed("received", 1, "0170", IN_MOSCOW))
    assert marked(tally) == [(0, "time"), (1, "received")]


@pytest.mark.parametrize("callsign", ["Вася", "RA", "RA0", "12345", "ра0хах", "RA0 XAX?!"])
def test_a_wrong_own_callsign_marks_no_row(web, callsign):
    tally = tally_of(web, SHEET | {"callsign": callsign})
    assert (marked(tally), tally["total"]) == ([], f"QSOs: 4. Score: {SCORE}")


def test_a_half_typed_callsign_is_asked_about(web):
    tally = tally_of(web, changed("call", 1, "UA4") | {"callsign": "RA0"})
    assert tally["rows"][1]["faults"] == ["UA4 is an unusual callsign. Check that it is whole."]
    assert [mark["box"] for mark in tally["callsign_marks"]] == ["callsign"]


def test_a_wrong_callsign_in_a_file_marks_no_line(web):
    log = CLEAN.replace("CALLSIGN: RA0XAX", "CALLSIGN: RA0XAZ")
    page = web.visitor.post(f"{POPOV}/check", {"text": log})
    assert ('class="fault"' in page.text, "RA0XAX" in words(page)) == (False, True)


def test_a_cyrillic_callsign_is_asked_about_at_its_box(web):
    sheet = changed("call", 1, "ра4авс") | {"callsign": "уа3ккс"}
    tally = tally_of(web, sheet)
    assert tally["marks"][1][0]["choices"] == ["RA4AWS", "RA4AVS", "PA4ABC"]
    assert tally["callsign_marks"][0]["choices"][0] == "UA3KKS"
    assert "Did you mean RA4AWS or" in words(web.visitor.post(f"{POPOV}/type", sheet))


@pytest.mark.parametrize("language", ["en", "ru"])
def test_no_advice_names_a_field_that_the_form_lacks(room, language):
    room.settings["contests"] = Catalog().codes
    web = Web(room)
    of_a_file = re.compile("[A-Z-]{4,}:|частот|frequenc|шапк|header|пришлите отчёт|send .* again")
    for code, contest in web.robot.config.contests.items():
        edition = contest.editions.latest(web.robot.now()) or contest.editions.around(2014)[-1]
        sheet = {
            "callsign": "RA0XAX", "person-name": ["Ivan Petrov", "Олег"], "person-born": "1950",
            "qso-band": contest.rules.bands[0], "qso-mode": contest.rules.modes[0],
            "qso-date": f"{edition.starts_at:%Y-%m-%d}",
            "qso-time": [f"{edition.starts_at:%H%M}"] * 9 + ["?"],
            "qso-call": ["RA0XAX", "ра4авс", *(f"UA{n}AAA" for n in range(8))],
            "qso-received": [*contest.rules.sample_exchanges * 2, "", "?"],
        }  # fmt: skip
        page = web.visitor.post(f"/contests/{code}/type/check?language={language}", sheet)
        advice = words(page).partition("START-OF-LOG: 3.0")[0]
        assert of_a_file.findall(advice) == [], code


def test_each_qso_of_every_contest_needs_only_its_time_callsign_and_number(room):
    """The report is left out, and a digit keypad has no space."""
    room.settings["contests"] = Catalog().codes
    web = Web(room)
    for code, contest in web.robot.config.contests.items():
        edition = contest.editions.around(2014)[-1]
        sample = assess(read_log(sample_log(contest, edition, web.robot.say).encode()), contest)
        has_keypad = 'name="qso-received" value="" placeholder="" maxlength="100"' in "".join(
            re.findall("<input[^>]*inputmode", web.visitor.get(f"/contests/{code}/type").text)
        )

        def typed(exchange, has_keypad=has_keypad):
            text = re.sub("^599? ", "", exchange.text)
            return text.replace(" ", "") if has_keypad else text

        sheet = {
            "callsign": sample.callsign, "qso-sent": typed(sample.contacts[0].sent),
            "qso-date": [c.text.split()[3] for c in sample.contacts],
            "qso-time": [c.text.split()[4] for c in sample.contacts],
            "qso-band": [c.band for c in sample.contacts],
            "qso-mode": [c.mode for c in sample.contacts],
            "qso-call": [c.call for c in sample.contacts],
            "qso-received": [typed(c.received) for c in sample.contacts],
        }  # fmt: skip
        assert marked(web.visitor.post(f"/contests/{code}/type/score", sheet).json) == [], code
        file = web.visitor.post(f"/contests/{code}/type/download", sheet)
        got, wanted = (
            [(c.sent.compared, c.received.compared) for c in log.contacts]
            for log in (assess(read_log(file.data), contest), sample)
        )
        assert got == wanted, code
        assert has_keypad or code not in ("RADIO-POPOV", "CQ-WPX-CW", "CQ-WW-SSB")


def test_the_report_follows_the_mode(room):
    room.settings["contests"] = ["RDXC"]
    sheet = {"qso-mode": ["cw", "phone"], "qso-sent": "MA", "qso-call": ["UA4AA", "UA4AB", ""]}
    tally = Web(room).visitor.post("/contests/RDXC/type/score", sheet).json
    assert [row["carried"] for row in tally["rows"]] == ["", "59 MA", "59 MA"]


def test_times_in_another_zone_are_sent_in_utc(web):
    def file(sheet):
        return web.visitor.post(f"{POPOV}/type/download", sheet).text

    assert file(IN_MOSCOW | {"utc-offset": "4"}) == file(SHEET)
    assert file(SHEET | {"utc-offset": "99"}) == file(SHEET)
    assert "2014-01-31 2305" in file(SHEET | {"utc-offset": "10"})


def test_the_form_offers_the_zone_in_which_the_times_fit(web):
    offsets = [
        tally_of(web, sheet)["likely_offset"]
        for sheet in (SHEET, IN_MOSCOW, SHEET | {"utc-offset": "4"})
    ]
    assert offsets == [None, 4, 0]
    page = web.visitor.post(f"{POPOV}/type", IN_MOSCOW | {"shift": "4"})
    assert f"Score: {SCORE}" in words(page)


def test_the_check_page_shifts_a_typed_log_and_its_form_remembers(web):
    page = web.visitor.post(f"{POPOV}/type/check", IN_MOSCOW)
    assert '<option value="4" selected>Moscow' in page.text
    button = {"shift": "", "zone": "4"}
    page = web.visitor.post(f"{POPOV}/type/check", posted_back(page, "typed") | button)
    assert f"Claimed score: {SCORE}" in words(page)
    refused = web.visitor.post(f"{POPOV}/submit", posted_back(page, "typed") | {"email": "x"})
    form = web.visitor.post(f"{POPOV}/type", posted_back(refused, "typed"))
    assert (column(form, "time")[0], f"Score: {SCORE}" in words(form)) == ("13:05", True)


def test_the_check_page_shifts_an_uploaded_log(web):
    log = re.sub(r"(?<=2014-02-01 )\d\d", lambda hour: str(int(hour[0]) + 4), CLEAN)
    page = web.visitor.post(f"{POPOV}/check", {"text": log})
    assert words(page).index("Turn the times into UTC") < words(page).index("START-OF-LOG")
    page = web.visitor.post(f"{POPOV}/check", posted_back(page) | {"shift": "", "zone": "4"})
    assert "QSOs changed: 4 of 4" in words(page)
    assert field(page, "text").split() == CLEAN.split()
    sent = web.visitor.post(f"{POPOV}/submit", posted_back(page) | {"email": ENTRANT})
    assert sent.status_code == 202


def test_the_check_page_shifts_a_table(web):
    table = "Позывной: RA0XAX\nВремя;Диапазон;Позывной;Передал;Принял\n"
    table += "15:05;40;RK3KTM;000001;000004\n15.11;40;UA4HCE;004002;017009"
    page = web.visitor.post(f"{POPOV}/check", {"text": table})
    page = web.visitor.post(f"{POPOV}/check", posted_back(page) | {"shift": "", "zone": "4"})
    assert "QSOs changed: 2 of 2" in words(page)
    assert re.findall("11:?(?:05|11)", field(page, "text")) == ["11:05", "11:11"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("QSO: 1830 PH 2014-02-01 1830 RA0XAX 1", "QSO: 1830 PH 2014-02-01 1530 RA0XAX 1"),
        ("QSO: 7080 PH 01.02.2014 01:02 RA0XAX 1", "QSO: 7080 PH 2014-01-31 22:02 RA0XAX 1"),
        ("QSO: ? PH 2014-02-01 1205 RA0XAX 1205", "QSO: ? PH 2014-02-01 0905 RA0XAX 1205"),
    ],
)
def test_a_shift_changes_only_the_date_and_time(before, after):
    text = f"START-OF-LOG: 3.0\nCALLSIGN: RA0XAX\n{before} UA4HCE 017009"
    result = assess(read_log(text.encode()), load_contest("RADIO-POPOV"))
    assert text_in_utc(text, result, 3) == (text.replace(before, after), 1)


@pytest.mark.parametrize(
    "pasted",
    [
        "9:05\tRK3KTM\t000004\r\n9:11\tUA4HCE\t017009\r\n",
        "9:05:00\tRK3KTM\t4\n9:11:00\tUA4HCE\t17009",
        "0905 RK3KTM 000004\n0911 UA4HCE 017009",
        "1\t01.02.2014\t40 м\t905\tRK3KTM\t1\t4\n2\t01.02.2014\t40 м\t911\tUA4HCE\t4002\t17009",
        "7085\tPH\t2014-02-01\t0905\tRA0XAX\t000001\tRK3KTM\t000004\n"
        "7085\tPH\t2014-02-01\t0911\tRA0XAX\t004002\tUA4HCE\t017009",
        "№\tПозывной\tВремя\tПринял\tОчки\n1\tRK3KTM\t0905\t000004\t3\n2\tUA4HCE\t0911\t017009\t3",
    ],
)
def test_rows_are_pasted_from_a_spreadsheet(web, pasted):
    sheet = {"callsign": "RA0XAX", "qso-band": "40m", "pasted": pasted}
    page = web.visitor.post(f"{POPOV}/type", sheet)
    assert column(page, "call")[:3] == ["RK3KTM", "UA4HCE", ""]
    assert column(page, "received")[:2] == ["000004", "017009"]
    assert ("aria-invalid" in page.text, "QSOs: 2. " in words(page)) == (False, True)


def test_a_listener_pastes_both_sides(web):
    pasted = "0905\tRK3KTM\t000004\tUA4HCE\t017009"
    page = web.visitor.post(f"{POPOV}/type?listener=1", {"pasted": pasted})
    cells = [column(page, name)[0] for name in ("time", "call", "received", "partner", "sent")]
    assert cells == pasted.split()


def test_pasted_rows_replace_none_and_hide_nothing(web):
    pasted = "Дата\tВремя\tДиапазон\tПозывной\tПринял\tОчки\nвчера\t0907\t2 м\tR1AA\t001001\t3"
    page = web.visitor.post(f"{POPOV}/type", SHEET | {"pasted": pasted, "pasted-row": "1"})
    assert column(page, "call")[:5] == ["rk3ktm", "R1AA", "UA4HCE", "EW8BX", "RK3KTM"]
    assert 'type="text" name="qso-date" value="вчера"' in page.text
    assert "<option selected>2m<" in page.text
    assert "columns that begin with: Очки" in words(page)


def test_one_pasted_column_fills_its_boxes(web):
    pasted = {"pasted": "R1AA\n\nR1AC\n", "pasted-row": "2", "pasted-box": "call"}
    page = web.visitor.post(f"{POPOV}/type", SHEET | pasted)
    assert column(page, "call")[1:6] == ["UA4HCE", "R1AA", "", "R1AC", ""]


def test_a_pasted_column_does_not_count_the_rows_that_it_fills(web):
    pasted = {"pasted": "R1AA\n" * 501, "pasted-row": "0", "pasted-box": "call"}
    page = web.visitor.post(f"{POPOV}/type", sheet_of(500) | pasted)
    assert column(page, "call").count("R1AA") == 501


@pytest.mark.parametrize("path", ["/contests/{}/type/check", "/desk/paper/{}/enter"])
def test_a_typed_logs_error_names_its_qso_and_no_line_of_a_file(room, path):
    room.settings["contests"] = ["KUBAN-STARS"]
    sheet = {
        "callsign": "RA6AAA",
        "qso-date": ["2015-02-06"] * 3,
        "qso-band": ["40m"] * 3,
        "qso-time": ["1105", "", "1110"],
        "qso-call": ["RK6BBB", "", "RK6CCC"],
        "qso-sent": ["14001", "", "14002"],
        "qso-received": ["12005", "", "16 011"],
    }
    said = words(Web(room).signed_in().post(path.format("KUBAN-STARS"), sheet))
    assert re.findall(r"(?:Line|QSO) \d+[.:] (?=\D)", said) == ["QSO 2. "], said


@pytest.mark.parametrize("pasted", ["some\twords", "0905\tRK3KTM\t000004\n" * 997])
def test_text_that_is_not_pasted_stays_in_its_box(web, pasted):
    page = web.visitor.post(f"{POPOV}/type", SHEET | {"pasted": pasted})
    assert (field(page, "pasted"), "Nothing was pasted" in words(page)) == (pasted, True)
    assert f"Score: {SCORE}" in words(page)


@pytest.mark.parametrize("path", [f"{POPOV}/type/check", "/desk/paper/RADIO-POPOV/enter"])
def test_rows_left_in_the_box_for_pasting_are_not_passed_over(judge, path):
    page = judge.post(path, SHEET | {"pasted": "1215\tR1AA\t001001"})
    assert column(page, "call")[3:5] == ["RK3KTM", "R1AA"]


def test_buttons_insert_and_delete_rows(web):
    page = web.visitor.post(f"{POPOV}/type", SHEET | {"insert": "1"})
    assert column(page, "call")[:3] == ["rk3ktm", "", "UA4HCE"]
    page = web.visitor.post(f"{POPOV}/type", SHEET | {"delete": "0"})
    assert (column(page, "call")[0], "aria-invalid" in page.text) == ("UA4HCE", False)


@pytest.mark.parametrize(
    "path", [f"{POPOV}/type", f"{POPOV}/type/check", "/desk/paper/RADIO-POPOV"]
)
def test_a_form_with_too_many_rows_comes_back_as_text(judge, path):
    page = judge.post(path, sheet_of(1001))
    assert (page.status_code, field(page, "text").count("QSO:")) == (413, 1001)


def test_a_short_number_is_told_how_many_digits_it_needs(web):
    row = {"qso-band": "40m", "qso-time": "0905", "qso-call": "RK3KTM", "qso-received": "00709"}
    sheet = {"callsign": "RA0XAX", "qso-date": "2014-02-01", **row}
    (fault,) = web.visitor.post(f"{POPOV}/type/score?language=ru", sheet).json["rows"][0]["faults"]
    assert fault.startswith("В принятом номере (00709) должно быть 6 цифр.")
