import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from robot.contests import assess
from robot.logs import parse_log
from robot.reports.sample_log import sample_log
from robot.reports.texts import Texts
from tests.support.logs import ALL_DAYS, codes, contest, outcomes, scored

STATUSES = {
    "ok",
    "unreadable",
    "excluded",
    "out-of-period",
    "wrong-band",
    "wrong-mode",
    "dupe",
    "bad-exchange",
    "outside-window",
    "band-change-limit",
    "not-eligible",
    "too-soon",
}
SHAPES = {
    "RADIO-POPOV": (9, "", ["000001", "012034"]),
    "RADIO-STARTS": (9, "CATEGORY: SOMB\nX-SCORING-PERIOD: 0930-1330", ["59 A B 9", "59 A B"]),
    "KUBAN-STARS": (13, "", ["12001", "14002"]),
    "RADIO-YL-OM": (7, "CATEGORY: SINGLE-OP OM", ["59 88", "59 73"]),
    "POPOV-MEMORIAL": (5, "CATEGORY: SINGLE-OP CW", ["59 12", "599 40"]),
    "RADIO-160": (21, "", ["59001/B4", "59002/E5"]),
    "NRAU-BALTIC-CW": (9, "", ["599 001 UU", "599 002 HR"]),
}


@st.composite
def logs(draw):
    """Too few lines for the band-change limit, at distinct times around the contest's start."""
    code = draw(st.sampled_from(sorted(SHAPES)))
    hour, header, exchanges = SHAPES[code]
    minutes = draw(st.lists(st.integers(-5, 125), min_size=1, max_size=18, unique=True))
    lines = [
        " ".join([
            draw(st.sampled_from(["1860", "3520", "7050", "7050", "14180", "x"])),
            draw(st.sampled_from(["PH", "PH", "CW"])),
            f"{hour + minute // 60:02}{minute % 60:02}",
            exchanges[0],
            draw(st.sampled_from(["UA3A", "UA9A", "DL1A"])),
            draw(st.sampled_from([*exchanges, *exchanges, "?"])),
        ])
        for minute in minutes
    ]  # fmt: skip
    return code, lines, header


@given(logs())
def test_statuses_account_for_every_line(log):
    lines = list(scored(*log).lines())
    assert len(lines) == len(log[1])
    assert {status for _, status, _ in lines} <= STATUSES
    assert all(points == 0 for _, status, points in lines if status != "ok")


@given(logs(), st.randoms())
def test_the_order_of_lines_does_not_matter(log, chance):
    code, lines, header = log
    shuffled = chance.sample(lines, len(lines))
    before, after = scored(code, lines, header), scored(code, shuffled, header)
    assert before.total == after.total
    assert dict(zip(lines, outcomes(before), strict=True)) == dict(
        zip(shuffled, outcomes(after), strict=True)
    )


@given(logs())
def test_lines_that_do_not_count_change_nothing(log):
    code, lines, header = log
    whole = scored(code, lines, header)
    counted = {
        line: o for line, o in zip(lines, outcomes(whole), strict=True) if isinstance(o, int)
    }
    assume(counted)
    pruned = scored(code, counted, header)
    assert (outcomes(pruned), pruned.total) == (list(counted.values()), whole.total)


@pytest.mark.parametrize("code", ALL_DAYS)
def test_a_log_with_no_callsigns_at_all_is_rejected_in_any_contest(code):
    chosen = contest(code)
    edition = chosen.editions.of_year(int(ALL_DAYS[code][:4]))
    log = sample_log(chosen, edition, Texts("en")).replace("UA3XXX", "?")
    result = assess(parse_log(log.replace(chosen.rules.sample_callsigns[0], "?")), chosen)
    assert "no-callsign" in codes(result)
    assert result.score.points[0] == 0
