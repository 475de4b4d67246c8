"""Two logs with very many QSOs with each other."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robot.contests.contacts.model import Contact
from robot.contests.rulebook.exchange import Exchange
from robot.judging import matching, near_misses
from tests.support.judged import judged

EXCHANGES = st.sampled_from([Exchange("?"), *(Exchange(str(n), (n,), (n,)) for n in (1, 2, 3))])
LINES = st.lists(st.tuples(st.integers(1, 9), EXCHANGES, EXCHANGES), max_size=14).map(
    lambda lines: [
        Contact(number, "", minute, "40m", None, "cw", "", sent, received)
        for number, (minute, sent, received) in enumerate(lines)
    ]
)


def by_sorting(ours, theirs, tolerance):
    """Pair the lines in the plainest way, which takes quadratic time."""
    pairs = [(a, b) for a in ours for b in theirs if abs(a.minute - b.minute) <= tolerance]
    pairs.sort(key=lambda pair: (abs(pair[0].minute - pair[1].minute), -matching.agreement(*pair)))
    our_used, their_used = set(), set()
    for a, b in pairs:
        if a.line not in our_used and b.line not in their_used:
            our_used.add(a.line)
            their_used.add(b.line)
            yield a, b


@given(LINES, LINES, st.integers(0, 3))
def test_looking_up_gives_the_pairs_that_sorting_does(ours, theirs, tolerance):
    def paired(way):
        return sorted((a.line, b.line) for a, b in way(ours, theirs, tolerance))

    assert paired(matching.pair_up) == paired(by_sorting)


def test_the_order_in_which_unmatched_lines_are_found_changes_nothing():
    def line(number, call):
        return Contact(number, "", 5, "40m", None, "cw", call, Exchange("?"), Exchange("?"))

    ours = [line(1, "RA3BBC"), *(line(number, "K1ABC") for number in range(2, 40))]
    for lines in (ours, ours[::-1]):
        unmatched = {"UA3AAA": lines, "RA3BBB": [line(1, "UA3AAA")]}
        assert [miss.ours.call for miss in near_misses.find_near_misses(unmatched, 3)] == ["RA3BBC"]


def crowd(other, minutes_off=0, band="7080"):
    """900 QSOs in half an hour, each with numbers of its own."""
    minutes = (n // 30 + minutes_off for n in range(900))
    return [
        f"{band} PH {9 + minute // 60:02}{minute % 60:02} {n:03}{n + 1:03} {other} {n:03}{n + 1:03}"
        for n, minute in enumerate(minutes)
    ]


@pytest.mark.parametrize(
    ("theirs", "found"),
    [
        (crowd("UA3AAA"), {}),
        (crowd("UA3AAA", minutes_off=60), {"time-mismatch": 900}),
        (crowd("UA3AAA", band="14180"), {"band-mismatch": 900}),
        (crowd("UA3AAB"), {"busted-call": 900}),
    ],
    ids=["right", "clock", "band", "callsign"],
)
def test_each_line_finds_its_own_and_is_compared_with_few(theirs, found, monkeypatch):
    compared, agreement = [], matching.agreement

    def counted(*lines):
        compared.append(lines)
        return agreement(*lines)

    monkeypatch.setattr(matching, "agreement", counted)
    monkeypatch.setattr(near_misses, "agreement", counted)
    results = judged("RADIO-POPOV", UA3AAA=crowd("RA3BBB"), RA3BBB=theirs)
    findings = next(r for r in results.entrants if r.callsign == "RA3BBB").findings
    assert Counter(finding.status for finding in findings.values()) == found
    assert all(finding.evidence.line == line for line, finding in findings.items())
    assert len(compared) < 900 * 40


def test_a_busted_call_is_found_among_many_qsos_with_stations_that_sent_no_log():
    others = [f"7080 PH 0905 000001 K{n % 10}A{chr(65 + n // 10)} 000002" for n in range(60)]
    results = judged(
        "RADIO-POPOV",
        UA3AAA=[*others[:30], "7080 PH 0907 000001 RA3BBC 000002", *others[30:]],
        RA3BBB=["7080 PH 0905 000002 UA3AAA 000001"],
    )
    findings = next(r for r in results.entrants if r.callsign == "UA3AAA").findings
    assert [f.station for f in findings.values() if f.status == "busted-call"] == ["RA3BBB"]
