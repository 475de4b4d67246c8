"""A rules file means what a person reads in it, or says that it does not."""

# An inline table of TOML cannot be wrapped.
# ruff: noqa: E501

import pytest

from robot.common.errors import UsageError
from robot.contests import Catalog
from robot.contests.rulebook.checks.warnings import find_warnings
from robot.reports.rules_text import sample_log
from robot.reports.texts import Texts
from tests.support.logs import outcomes
from tests.support.rules import claim, made_up

RDA = 'exchange = [{ name = "rda", type = "code", shape = "**-##" }]\n'
STATE = 'exchange = [{ name = "state", type = "letters", length = 2, spellings = { PQ = "QC" } }]\n'
TOWN = 'exchange = [{ name = "town", type = "words" }]\n'
SHORT = "editions = [{ start = 2027-05-01T05:00:00Z, end = 2027-05-01T08:00:00Z }]\n"


def five_if(condition):
    return f"points = [{{ {condition}, points = 5 }}, {{ points = 1 }}]\n"


def with_values(values, more=""):
    return f'exchange = [{{ name = "a", type = "code", values = {values} }}{more}]\n'


def warnings(contest):
    return list(find_warnings(contest.rules, contest))


@pytest.mark.parametrize(
    ("keys", "fits", "does_not"),
    [
        (RDA + five_if('theirs.rda = "TL-07"'), "UA3PA TL07", "UA3PB TL-08"),
        (RDA + five_if('theirs.rda = { not = "tl-07" }'), "UA3PA TL-08", "UA3PB TL-07"),
        (RDA + five_if('theirs.rda = "ТL-0*"'), "UA3PA TL-07", "UA3PB TL-17"),
        (RDA + five_if('theirs.rda = "TL-##"'), "UA3PA TL07", "UA3PB TB-07"),
        (RDA + five_if('theirs.rda = "TL-07, TL-09"'), "UA3PA TL-09", "UA3PB TL-08"),
        (RDA + 'kinds = [{ name = "k", field = "rda", values = ["TL-*"] }]\n' + five_if('worked = "k"'), "UA3PA TL07", "UA3PB TB07"),
        (RDA + 'derived = [{ name = "d", of = ["rda"], table = { A = "TL-07, TL-08" } }]\n' + five_if('theirs.d = "A"'), "UA3PA TL08", "UA3PB TL09"),
        (RDA + 'points = [{ plus_table = "rda", table = { "*" = { "*" = 1, "TL-07" = 5 } } }]', "UA3PA TL07", "UA3PB TL09"),
        (STATE + five_if('theirs.state = "PQ"'), "VE2A QC", "VE3A ON"),
        (TOWN + five_if('theirs.town = "Нижний Новгород"'), "UA3TA НИЖНИЙ НОВГОРОД", "UA1TA НОВГОРОД"),
        (five_if('theirs.prefix = "RA4A*"'), "RA4AAA/P 1", "RA4AAA/9 1"),
        (five_if('theirs.prefix = ["RA4A", "UA9"]'), "RA4AAA 1", "RA4CA 1"),
        (five_if('theirs.prefix = { not = "R?4[AB]*" }'), "RA4CA 1", "RK4BA 1"),
        (five_if('theirs.prefix = "R?4"'), "RK4CA 1", "R4AA 1"),
        (five_if('theirs.station = "RT3M, RK3A"'), "RK3A 1", "RK3AA 1"),
        (five_if('theirs.station = "rt3m rk3a"'), "RT3M 1", "RT3N 1"),
        (five_if('theirs.station = "R?4A*"'), "RK4AWA 1", "UA4AA 1"),
        (five_if('theirs.station = "RК3А"'), "RK3A 1", "RK3B 1"),
        (five_if('theirs.station = "*/P"'), "RK3A/P 1", "RK3A 1"),
        (five_if('theirs.suffix = "?W?"'), "RK3AWA 1", "RK3AW 1"),
        (five_if('theirs.serial = "00?"'), "F5A 007", "F5B 017"),
        (five_if('theirs.continent = "EU, AS"'), "JA1A 1", "K1A 1"),
        (five_if('theirs.region = "МА"'), "UA3AA 1", "UA3DA 1"),
        ('groups.home = ["UА9, R?4А*"]\n' + five_if('theirs.group = "home"'), "RK4AWA 1", "RK4CA 1"),
        ('groups.home = ["RK3A", "DL"]\n' + five_if('theirs.group = "home"'), "RK3A 1", "RK3AA 1"),
        ('groups.home = ["VP2E"]\n' + five_if('theirs.group = "home"'), "VP2EAA 1", "VP2MA 1"),
        (five_if('theirs = { entity = "UA9", region = "SV" }'), "UA9CA 1", "UA9AA 1"),
        (five_if('theirs = { station = "RA4AAA, UA3AA", region = "MA" }'), "UA3AA 1", "RA4AAA 1"),
        ('groups.home = ["UА9"]\n' + five_if('theirs.group = "home"'), "UA9CA 1", "UA3AA 1"),
        (with_values('["МА", "MО, TO"]') + five_if('theirs.a = "MO"'), "UA3DA MO", "UA3AA MA"),
        (with_values('["ЗАПАД", "ЮГ"]') + five_if('theirs.a = "Запад"'), "UA3DA ЗАПАД", "UA3AA ЮГ"),
        (with_values('["TL##", "M[AO]*"]') + five_if('theirs.a = "TL07"'), "UA3PA TL07", "UA3AA MA15"),
    ],
)  # fmt: skip
def test_a_value_matches_what_a_person_would_expect(keys, fits, does_not):
    contest = made_up(keys)
    sent = fits.split(" ", 1)[1]
    assert outcomes(claim(contest, [fits, does_not], sent=sent)) == [5, 1]
    assert warnings(contest) == []


@pytest.mark.parametrize("written", ["РВ3ДА", "РВ3Д*"])
def test_a_callsign_in_cyrillic_is_read_as_in_a_log(written):
    contest = made_up(five_if(f'theirs.station = "{written}"'))
    assert outcomes(claim(contest, ["RW3DA 1", "RW3AA 1"])) == [5, 1]


def test_the_sample_log_fits_values_that_are_patterns():
    contest = made_up(with_values('["TL##"]'))
    assert " 599 TL11 " in sample_log(contest, contest.editions.of_year(2027), Texts("en"))
    assert outcomes(claim(contest, ["F5A TL07", "F5B TB07"], sent="TL01")) == [1, "bad-exchange"]


@pytest.mark.parametrize(
    ("keys", "key", "fix"),
    [
        (SHORT + five_if("hours = [10]"), "points[1].hours", "from: 5, 6, 7"),
        (SHORT + five_if("hours = [7, 8]"), "points[1].hours", "not on at 08:00"),
        ('periods = [{ hours = 2, modes = ["cw"] }, { after_hours = 4, hours = 1 }]\n' + five_if('hours = [1], modes = ["phone"]'), "points[1]", "never meet"),
        ('categories = [{ code = "CW", operators = "single", mode = "cw" }]\n' + five_if('categories = ["CW"], modes = ["phone"]'), "points[1]", "never meet"),
        (RDA + five_if('theirs.rda = "TL-7"'), "points[1].theirs.rda", "[[exchange]]"),
        (RDA + five_if('theirs.rda = { not = "TUL*" }'), "points[1].theirs.rda", "never matches"),
        (RDA + 'kinds = [{ name = "k", field = "rda", values = ["TL"] }]', "kinds[1].values", "never matches"),
        (STATE + 'points = [{ plus_table = "state", table.QC = { ONT = 2 } }]', "points[1].table", '"ONT"'),
        (five_if("theirs.serial = 1000"), "points[1].theirs.serial", "never matches"),
        (five_if("theirs.serial = { min = 1000 }"), "points[1].theirs.serial", "from 0 to 999"),
        (five_if("theirs.serial = false"), "points[1].theirs.serial", "optional"),
        (five_if('theirs.prefix = "UA"'), "points[1].theirs.prefix", '"UA*"'),
        (five_if('theirs.area = "1-3"'), "points[1].theirs.area", "[1, 2]"),
        (five_if('theirs.suffix = "3A*"'), "points[1].theirs.suffix", '"Q*"'),
        (five_if('theirs.station = "RA"'), "points[1].theirs.station", "callsign"),
        (five_if('theirs.station = "РА3АКО"'), "points[1].theirs.station", "is read as RA3AKO"),
        (five_if('theirs.continent = "Z*"'), "points[1].theirs.continent", "AF, AS"),
        ('groups.home = ["Р4Д*"]', "groups.home", "Latin"),
        (with_values('["КР"]'), "exchange[2].values", "may mean KR"),
        ('exchange = [{ name = "a", type = "word", values = ["ОMСК"] }]', "exchange[2].values", "two alphabets"),
        (five_if('theirs = { entity = "DL", continent = "AS" }'), "points[1].theirs", "no station"),
        (five_if('mine = { region = "VG", district = "ural" }'), "points[1].mine", "no station"),
        (five_if('same = ["country"], different = ["continent"]'), "points[1]", "no two stations"),
        (five_if('mine.entity = "DL", theirs.entity = "F", place = "own-country"'), "points[1]", "no two stations"),
        ('points = [{ theirs.continent = "EU", points = 1 }, { theirs.entity = "DL", points = 5 }]', "points[2]", "points[1] takes all"),
        ('points = [{ same = ["continent"], points = 1 }, { same = ["country"], points = 5 }]', "points[2]", "put it above"),
        ('points = [{ points = 1 }, { place = "own-country", points = 5 }]', "points[2]", "put it above"),
        ('points = [{ theirs.station = "R*", points = 1 }, { theirs.station = "RK3A", points = 5 }]', "points[2]", "put it above"),
        ('points = [{ theirs.serial.max = 20, points = 1 }, { theirs.serial.max = 9, points = 5 }]', "points[2]", "put it above"),
        ('categories = [{ code = "A", operators = "single", locations = ["KR, AD"] }]', "categories[1].locations", "quote each"),
        (five_if('theirs = { entity = "UA9", region = "VG" }'), "points[1].theirs", "entity and region"),
        (five_if('theirs = { continent = "AS", district = "central" }'), "points[1].theirs", "no station"),
        (five_if('theirs = { station = "RA4AAA", region = "MA" }'), "points[1].theirs", "station and region"),
        ('groups.home = ["UA"]\n' + five_if('theirs = { group = "home", continent = "NA" }'), "points[1].theirs", "group and continent"),
        ('standings = [{ name = "a", apart = true }, { name = "b", mine.continent = "AS", apart = true }]', "standings[2]", "standings[1] takes all"),
        ('standings = [{ name = "a", operators = "multi" }]', "standings[1]", "no category"),
        ('standings = [{ name = "a", team = "region", best = [{ operators = "multi" }] }]', "standings[1].best[1]", "no category"),
        ('demands.headers = ["club"]', "demands.headers", "capitals"),
        ('entrants_from = ["RA"]', "entrants_from", "main prefix"),
    ],
)  # fmt: skip
def test_what_can_never_hold_loads_with_one_warning(keys, key, fix):
    [(found_key, found_fix)] = warnings(made_up(keys))
    assert found_key == key
    assert fix in found_fix


def test_no_shipped_contest_draws_a_warning():
    catalog = Catalog()
    assert [w for code in catalog.codes for w in catalog.warnings(catalog.get(code))] == []


def test_a_warning_names_the_file_that_has_the_key(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "RADIO-YL-OM"\n' + five_if("hours = [10]"))
    (tmp_path / "b.toml").write_text('extends = "RADIO-YL-OM"\ndeadline_days = 3')
    catalog = Catalog(tmp_path)
    [warning] = catalog.warnings(catalog.get("RADIO-YL-OM"))
    assert warning.args[:2] == (tmp_path / "a.toml", "points[1].hours")


def test_special_stations_may_be_patterns():
    special = 'special_stations = { "R1A*" = 7, R1ASP = 154, "RK#B" = 9 } }]'
    contest = made_up(SHORT.replace("08:00", "23:00").replace(" }]", f", {special}"))
    lines = ["R1AAA 1", "R1ASP 2", "RK1B MUSEUM", "RK1BB 4", "RK1C MUSEUM"]
    assert outcomes(claim(contest, lines)) == [7, 154, 9, 1, "bad-exchange"]


@pytest.mark.parametrize(
    ("days", "warned"), [(["12-05"], True), (["10-03"], False), (["10-03", "12-05"], False)]
)
def test_an_edition_that_replaces_one_of_another_day_draws_a_warning(tmp_path, days, warned):
    editions = (
        f"[[editions]]\nstart = 2026-{d}T07:00:00Z\nend = 2026-{d}T11:00:00Z\n" for d in days
    )
    (tmp_path / "a.toml").write_text('extends = "SRR-POPOV"\n' + "".join(editions))
    catalog = Catalog(tmp_path)
    told = [str(warning) for warning in catalog.warnings(catalog.get("SRR-POPOV"))]
    assert [
        "a.toml: editions: 2026-12-05 replaces the edition of 2026-10-03" in t for t in told
    ] == [True] * warned


def test_a_shape_beside_values_is_refused_for_that_reason():
    with pytest.raises(UsageError, match="shape: keep either it or values"):
        made_up(with_values('["TL-07"], shape = "**-##"'))
