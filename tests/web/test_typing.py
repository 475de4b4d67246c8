import tomllib
from datetime import UTC, datetime

import pytest

from robot.common.files import shipped_folder
from robot.contests import Catalog, assess, load_contest
from robot.logs import read_log
from robot.reports.rules_text import sample_log
from robot.reports.texts import Texts
from robot.web.typing_form.typed_log import TypedLog, first_sent, next_sent
from tests.support.logs import SCORE
from tests.support.sink import text_of
from tests.web.support import POPOV, Web, field, link_in, page_link, words

SHEET = {
    "callsign": "rа0хах",
    "category": "MULTI-OP JR",
    "person-name": ["Щеглова Юлия", "Чижов Пётр Ильич", ""],
    "person-born": ["2001", "2000", ""],
    "coach": "Грачёва Анна",
    "qso-date": ["2014-02-01", "", "", "", ""],
    "qso-band": ["40m", "", "20m", "80m", ""],
    "qso-time": ["9:05", "911", "0930", "12.10", ""],
    "qso-call": ["rk3ktm", "UA4HCE", "EW8BX", "RK3KTM", ""],
    "qso-sent": ["", "", "", "", ""],
    "qso-received": ["000004", "017009", "002015", "044061", ""],
}


def test_a_typed_log_downloads_as_cabrillo_with_its_numbers_carried_on(web):
    file = web.visitor.post(f"{POPOV}/type/download", SHEET)
    result = assess(read_log(file.data), load_contest("RADIO-POPOV"))
    assert "RA0XAX.cbr" in file.headers["Content-Disposition"]
    assert (result.total, result.category) == (SCORE, "MULTI-OP JR")
    assert [problem.code for problem in result.problems] == ["callsign-cyrillic"]
    assert [c.sent.text for c in result.contacts] == ["000001", "004002", "009003", "015004"]
    assert [(p.name, p.birth_year, p.is_coach) for p in result.operators] == [
        ("Щеглова Юлия", 2001, False),
        ("Чижов Пётр Ильич", 2000, False),
        ("Грачёва Анна", None, True),
    ]


def test_the_running_score_marks_each_row(web):
    sheet = SHEET | {"qso-time": ["9:05", "", "0930", "12.10", ""]}
    tally = web.visitor.post(f"{POPOV}/type/score", sheet).json
    assert [bool(row["faults"]) for row in tally["rows"]] == [False, True, False, False, False]
    assert tally["rows"][4] == {"points": None, "faults": [], "carried": "061005"}


def test_without_a_script_the_form_comes_back_with_more_rows(web):
    page = web.visitor.post(f"{POPOV}/type", SHEET)
    assert f"QSOs: 4. Score: {SCORE}" in words(page)
    assert (page.text.count('name="qso-call"'), 'value="017009"' in page.text) == (9, True)


def test_a_listener_types_both_sides(web):
    sheet = {
        "callsign": "R3A-847", "category": "SWL JR", "qso-time": "0905", "qso-call": "RK3KTM",
        "qso-band": "40m", "qso-received": "000004", "qso-partner": "UA4HCE", "qso-sent": "017009",
    }  # fmt: skip
    assert web.visitor.post(f"{POPOV}/type/score?listener=1", sheet).json["rows"][0]["points"] == 3


def test_every_shipped_contest_can_be_typed(room):
    room.settings["contests"] = Catalog().codes
    web = Web(room)
    for code, contest in web.robot.config.contests.items():
        edition = contest.editions.around(2014)[-1]
        sample = assess(read_log(sample_log(contest, edition, web.robot.say).encode()), contest)
        lines = [line.text.split() for line in sample.contacts]
        sheet = {
            "callsign": sample.callsign, "category": sample.category, "person-name": "Чижов Пётр",
            "person-born": str(edition.year - 12), "tag-ADDRESS": "Эфирск", "tag-CLUB": "Волна",
            "qso-date": [line[3] for line in lines], "qso-time": [line[4] for line in lines],
            "qso-band": [contact.band for contact in sample.contacts],
            "qso-mode": [contact.mode for contact in sample.contacts],
            "qso-call": [contact.call for contact in sample.contacts],
            "qso-sent": [sample.contacts[0].sent.text],
            "qso-received": [contact.received.text for contact in sample.contacts],
        }  # fmt: skip
        assert web.visitor.get(f"/contests/{code}").status_code == 200
        assert web.visitor.post(f"/contests/{code}/type", sheet).status_code == 200
        file = web.visitor.post(f"/contests/{code}/type/download", sheet)
        typed = assess(read_log(file.data), contest)
        assert (typed.verdict, typed.total) == ("accepted", sample.total), code
        sent = [[c.sent.compared for c in log.contacts] for log in (typed, sample)]
        assert sent[0] == sent[1], code


@pytest.mark.parametrize(
    ("code", "sent", "received", "expected"),
    [
        ("RADIO-POPOV", "59 000 009", "59 120 031", "59 031 010"),
        ("RADIO-POPOV", "000001", "12", ""),
        ("KUBAN-STARS", "14009", "", "14010"),
        ("CQ-WPX-SSB", "59 999", "", "59 1000"),
        ("RDXC", "59 MA", "59 001", "59 MA"),
        ("CQ-WW-SSB", "nonsense", "", ""),
    ],
)
def test_the_next_number(code, sent, received, expected):
    assert next_sent(load_contest(code), sent, received, "phone") == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [("RADIO-POPOV", "000001"), ("CQ-WPX-CW", "599 001"), ("KUBAN-STARS", ""), ("CQ-WW-CW", "")],
)
def test_the_first_number_is_offered_only_where_it_is_the_same_for_all(code, expected):
    assert first_sent(load_contest(code)) == expected


def test_no_band_is_presumed(web):
    tally = web.visitor.post(f"{POPOV}/type/score", SHEET | {"qso-band": ["", "", "20m"]}).json
    assert [row["faults"] for row in tally["rows"][:3]] == [["Choose the band."], [], []]


def test_of_several_blank_rows_only_the_first_is_offered_a_number(web):
    assert web.visitor.post(f"{POPOV}/type", SHEET).text.count('placeholder="061005"') == 1


def test_the_form_speaks_of_its_own_fields(web):
    sheet = {name: cells for name, cells in SHEET.items() if name.startswith("qso-")}
    assert web.visitor.post(f"{POPOV}/type/score", sheet).json["remarks"] == [
        "Write your callsign at the top of the form.",
        "Choose your category under “Who took part”, or the judges will choose it.",
    ]


def test_a_contest_without_age_groups_asks_for_no_age(room):
    room.settings["contests"] = ["CQ-WW-CW", "RADIO-POPOV"]
    visitor = Web(room).visitor
    for code, is_asked in (("CQ-WW-CW", False), ("RADIO-POPOV", True)):
        page = visitor.get(f"/contests/{code}/type").text
        assert ('"person-born"' in page, '"coach"' in page) == (is_asked, is_asked)


@pytest.mark.parametrize("names", [["Chizhov Pyotr"], ["Chizhov Pyotr", "Щеглова Юлия Ильинична"]])
def test_people_with_no_year_of_birth_are_read_as_they_were_typed(web, names):
    sheet = SHEET | {"person-name": names, "person-born": [], "coach": ""}
    log = read_log(web.visitor.post(f"{POPOV}/type/download", sheet).data)
    assert [person.name for person in log.crew] == names


def test_the_checked_log_leads_back_to_its_form(web):
    form = f"{POPOV}/type?listener=1"
    assert f'formaction="{form}"' in web.visitor.post(f"{POPOV}/type/check?listener=1", SHEET).text
    assert web.visitor.get(f"{POPOV}/type/check?listener=1").location == form


def test_a_typed_field_stays_in_its_place_when_the_file_is_read_again(web):
    sheet = SHEET | {
        "qso-call": ["", "UA4HCE", "EW8BX", "RK3KTM", ""],
        "qso-received": ["RK3KTM 000004", "017009", "002015", "044061", ""],
    }
    file = web.visitor.post(f"{POPOV}/type/download", sheet)
    first = assess(read_log(file.data), load_contest("RADIO-POPOV")).contacts[0]
    assert (first.call, first.sent.text, first.received.text) == ("", "000001", "RK3KTM 000004")


def test_the_check_page_shows_what_was_changed(web):
    sheet = SHEET | {"qso-received": ["OOOOO4", "017009", "002015", "044061", ""]}
    assert "OOOOO4 → 000004" in words(web.visitor.post(f"{POPOV}/type/check", sheet))


def test_a_typed_log_is_spoken_of_as_in_the_form_and_goes_back_into_it(web):
    sheet = SHEET | {"qso-received": ["000004", "01709", "002015", "044061", ""]}
    sheet |= {"qso-time": ["9:05", "911", "0930", "?", ""], "tag-CLUB": "Эфир"}
    text = web.visitor.post(f"{POPOV}/type/download", sheet).text
    web.visitor.post(f"{POPOV}/submit", {"text": text, "email": "kid@example.org"})
    web.visitor.post(link_in(*web.mail()))
    (receipt,) = web.mail()
    for kind in ("plain", "html"):
        assert "such as 0905" in text_of(receipt, kind)
    page = web.visitor.get(page_link(receipt))
    assert "QSO 2: UA4HCE 09:11 UTC 40 m" in words(page)
    assert ("QSO 4. Type the time" in words(page), "Line 3" in words(page)) == (True, False)
    again = web.visitor.post(f"{POPOV}/type", {"typed": field(page, "typed")})
    for value in ("Чижов Пётр Ильич", "2000", "Грачёва Анна", "Эфир", "0911", "01709", "044061"):
        assert f'value="{value}"' in again.text


def test_the_receipt_of_a_typed_log_asks_for_bands_and_not_for_frequencies(web):
    sheet = {"callsign": "RA0XAX", "qso-date": "2014-02-01", "qso-band": "40m"}
    sheet |= {"qso-time": [f"09{n}" for n in range(10, 40)], "qso-received": ["001001"] * 30}
    sheet["qso-call"] = [f"R{n}AA" for n in range(10, 40)]
    sheet |= {"person-name": "Щеглова Юлия", "person-born": "2001"}
    text = web.visitor.post(f"{POPOV}/type/download", sheet).text
    web.visitor.post(f"{POPOV}/submit?language=ru", {"text": text, "email": "kid@example.org"})
    web.visitor.post(link_in(*web.mail()))
    receipt = text_of(*web.mail())
    assert ("на одном диапазоне" in receipt, "частоты" in receipt) == (True, False)


def test_a_contest_made_at_the_desk_asks_for_the_coach_and_counts_its_sample_serials():
    table = tomllib.loads((shipped_folder("templates") / "new-contest.toml").read_text())
    table |= {"code": "OWN", "name": {"en": "Own"}, "bands": ["40m"], "modes": ["phone"]}
    table["editions"] = [{"start": datetime(2014, 2, 1, 9, tzinfo=UTC)}]
    table["editions"][0]["end"] = datetime(2014, 2, 1, 13, tzinfo=UTC)
    contest = Catalog().build(table)
    edition = contest.editions.get("2014")
    sample = assess(read_log(sample_log(contest, edition, Texts("en")).encode()), contest)
    assert [contact.sent.text for contact in sample.contacts] == ["59 001", "59 002"]
    assert TypedLog(contest, edition).asks_coach
