"""Contests with several editions a year: their calendars, and which edition a log is for."""

from datetime import UTC, date, datetime, timedelta

import pytest

from robot.common.errors import UsageError
from robot.contests import Catalog, assess, load_contest
from robot.logs import parse_log, read_log
from robot.reports.rules_text import describe_series
from robot.reports.texts import Texts
from tests.support.series import RULES, WEDNESDAYS, edition, log

CALENDAR = "[calendar]\nstart = 17:00:00\nhours = 1\n"
WEEK = f'{CALENDAR}every = "week"\nweekday = "wednesday"\n'
MONTH = f'{CALENDAR}every = "month"\n'
BY_DATES = edition("2027-03-03") + edition("2027-03-10")


@pytest.fixture
def load(tmp_path):
    def load(dates):
        (tmp_path / "a.toml").write_text(RULES + dates)
        return load_contest(tmp_path / "a.toml")

    return load


def ids(contest, year):
    return [edition.id for edition in contest.editions.in_year(year)]


def test_a_weekly_calendar_has_every_wednesday_once(load):
    contest = load(WEEK)
    days = (date(2024, 1, 1) + timedelta(days=n) for n in range(366 + 365 * 3))
    held = [edition for year in range(2024, 2028) for edition in ids(contest, year)]
    assert held == [str(day) for day in days if day.weekday() == 2]


@pytest.mark.parametrize(
    ("dates", "held"),
    [
        (BY_DATES, "03-03 03-10"),
        (f"{WEEK}months = [2]\nskip = [2027-02-10]", "02-03 02-17 02-24"),
        (f"{WEEK}first_day = 2027-03-03\nlast_day = 2027-03-16", "03-03 03-10"),
        (f"{WEEK}months = [2]\n" + edition("2027-02-11"), "02-03 02-10 02-11 02-17 02-24"),
        (f"{WEEK}months = [2]\n" + edition("2027-02-10"), "02-03 02-10 02-17 02-24"),
        (f'{MONTH}weekday = "friday"\nnth = "last"\nmonths = [12, 1]', "01-29 12-31"),
        (f'{MONTH}weekday = "friday"\nnth = 2\nlast_day = 2027-03-01', "01-08 02-12"),
        (f"{MONTH}day = 31\nmonths = [12]\ndays_after = 1", "01-01"),
        (edition("2027-03-03") + "[season]", "03-03"),
    ],
)
def test_the_days_of_a_series(load, dates, held):
    assert ids(load(dates), 2027) == [f"2027-{day}" for day in held.split()]


def test_a_contest_held_once_a_year_keeps_years_as_ids(load):
    contest = load(edition("2026-03-03") + edition("2027-03-10"))
    assert (ids(contest, 2027), contest.editions.get("2027-03-10")) == (["2027"], None)


@pytest.mark.parametrize("year", [1990, 2027, 2500])
def test_a_series_that_is_over_or_far_ahead_still_has_editions_to_show(load, year):
    contest = load(f"{WEEK}first_day = 2027-03-03\nlast_day = 2027-03-10")
    assert [e.id for e in contest.editions.around(year)] == ["2027-03-03", "2027-03-10"]


@pytest.mark.parametrize(
    ("dates", "error"),
    [
        (f'{CALENDAR}weekday = "friday"\nnth = 1', "calendar.month: .*every"),
        (f'{CALENDAR}every = "week"', "calendar.weekday: "),
        (f"{WEEK}nth = 1", "calendar.every: "),
        (f"{WEEK}month = 3", r"calendar.month: .*months = \[3]"),
        (f'{WEEK}deadline_on = "03-20"', "calendar.deadline_on: "),
        (f"{WEEK}skip = [2027-03-11]", "calendar.skip: .*2027-03-11"),
        (f"{WEEK}skip = [0001-03-11]", "calendar: check the years"),
        (f"{WEEK}first_day = 2027-03-04\nlast_day = 2027-03-09", "calendar.last_day: no edition"),
        (f"{MONTH}day = 30", "calendar.day: "),
        (f"{CALENDAR}month = 3\nday = 1\nskip = [2027-03-01]", "calendar.skip: it needs every"),
        (edition("2027-03-03") * 2, 'editions: "2027-03-03" is given twice'),
        (f'{WEEK}[season]\nstarts = "13-01"', "season.starts: no such day"),
        (f"{WEEK}[season]\nbest = 0", "season.best: "),
    ],
)
def test_a_mistake_names_its_key(load, dates, error):
    with pytest.raises(UsageError, match=error):
        load(dates)


def test_a_file_that_extends_a_series_replaces_only_the_edition_of_its_day(tmp_path):
    (tmp_path / "a.toml").write_text(RULES + BY_DATES)
    changes = edition("2027-03-10") + "deadline = 2027-04-01\n" + edition("2027-03-17")
    (tmp_path / "b.toml").write_text('extends = "WEEKLY"\n' + changes)
    editions = Catalog(tmp_path).get("WEEKLY").editions.in_year(2027)
    assert [str(e.deadline) for e in editions] == ["2027-03-05", "2027-04-01", "2027-03-19"]


def test_a_series_can_be_made_from_a_contest_with_a_yearly_calendar(tmp_path):
    (tmp_path / "a.toml").write_text(f'extends = "NRAU-BALTIC-CW"\ncode = "MINI"\n{WEEK}')
    assert len(ids(Catalog(tmp_path).get("MINI"), 2030)) == 52


def assessed(contest, day, received=None):
    received = received and datetime.fromisoformat(received).replace(tzinfo=UTC)
    result = assess(parse_log(log("UA3AAA", day, ["UA3BBB"])), contest, received=received)
    codes = [problem.code for problem in result.problems if problem.severity != "notice"]
    return result.verdict, result.edition and result.edition.id, codes


@pytest.mark.parametrize("dates", [WEDNESDAYS, BY_DATES])
def test_a_log_goes_to_the_edition_of_its_qsos_whenever_it_comes(load, dates):
    assert assessed(load(dates), "2027-03-03", "2027-03-11") == ("accepted", "2027-03-03", [])


@pytest.mark.parametrize(
    ("day", "received", "cause"),
    [
        ("2027-03-09", None, "wrong-date"),
        ("2027-03-11", "2027-03-11", "wrong-date"),
        ("2027-10-03", "2027-03-11", "wrong-date"),
        ("2026-03-10", "2027-03-11", "wrong-year"),
    ],
)
def test_a_mistyped_date_is_told_the_edition_that_it_likely_means(load, day, received, cause):
    expected = ("rejected", "2027-03-10", ["no-valid-qsos", cause])
    assert assessed(load(WEDNESDAYS), day, received) == expected


def test_a_log_of_a_day_after_the_last_listed_one_waits_for_the_organizer(load):
    assert assessed(load(BY_DATES), "2027-03-17", "2027-03-18") == ("manual", None, ["no-edition"])


@pytest.mark.parametrize(("received", "meant"), [(4, "2027-03-03"), (11, "2027-03-10")])
def test_a_file_of_two_weeks_goes_to_the_edition_that_takes_logs(load, received, meant):
    text = log("UA3AAA", "2027-03-03", ["UA3BBB", "UA3CCC", "UA3DDD", "UA3EEE", "UA3FFF"])
    both = parse_log(text.replace("2027-03-03", "2027-03-10", 2))
    result = assess(both, load(WEEK), received=datetime(2027, 3, received, tzinfo=UTC))
    assert result.edition.id == meant


def test_of_two_editions_that_meet_on_one_day_the_hours_decide(load):
    night = "[[editions]]\nstart = 2027-03-02T23:00:00Z\nend = 2027-03-03T01:00:00Z\n"
    text = log("UA3AAA", "2027-03-03", ["UA3BBB", "UA3CCC"]).replace(" 1700 ", " 1659 ")
    assert assess(parse_log(text), load(night + BY_DATES)).edition.id == "2027-03-03"


def test_of_a_whole_adif_logbook_the_last_edition_before_the_email_is_taken(load):
    record = (
        "<CALL:6>UA3BBB<QSO_DATE:8>202703{:02}<TIME_ON:4>1705<BAND:3>80m<MODE:2>CW<STX:1>1<SRX:1>1"
        "<RST_SENT:3>599<RST_RCVD:3>599<STATION_CALLSIGN:6>UA3AAA<EOR>\n"
    )
    logbook = read_log(f"<EOH>\n{record.format(3)}{record.format(10)}".encode())
    result = assess(logbook, load(WEEK), received=datetime(2027, 3, 11, tzinfo=UTC))
    assert (result.edition.id, result.total) == ("2027-03-10", 1)


@pytest.mark.parametrize(
    ("dates", "language", "sentence"),
    [
        (WEEK, "en", "Held every Wednesday."),
        (WEEK, "ru", "Проводятся каждую неделю, день: среда."),
        (f'{MONTH}weekday = "friday"\nnth = 2', "en", "Held on the second Friday of each month."),
        (f"{WEEK}months = [12, 1]", "ru", "Только в эти месяцы: декабрь, январь."),
        (f"{WEEK}skip = [2027-03-10]", "en", "Not held on: 2027-03-10."),
        (BY_DATES, "en", "Editions of 2027: 3 March, 10 March."),
        (WEDNESDAYS, "en", "A station's season score is the sum of its 2 best results."),
        (f'{WEEK}[season]\nstarts = "09-01"', "ru", "Сезон начинается 1 сентября."),
    ],
)
def test_a_series_in_plain_words(load, dates, language, sentence):
    contest = load(dates)
    assert sentence in describe_series(contest, contest.editions.in_year(2027)[0], Texts(language))
