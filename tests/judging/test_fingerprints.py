"""Fingerprints only save work: the findings are those of pairing every line."""

from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robot.contests import assess, load_contest
from robot.judging import judge, packing
from robot.logs import parse_log
from tests.support.judged import judged
from tests.support.logs import scored

CALLS = ["UA3AAA", "RA3BBB", "RA3BBC"]
LINES = st.lists(
    st.builds(
        "{} PH 09{:02} {} {} {}".format,
        st.sampled_from(["7080", "7080", "14180"]),
        st.integers(0, 14),
        st.sampled_from(["000001", "000001", "000002", "?"]),
        st.sampled_from([*CALLS, "RA3BBD", "?"]),
        st.sampled_from(["000001", "000001", "000002"]),
    ),
    min_size=1,
    max_size=10,
)


def findings_of(results):
    return {result.callsign: result.findings for result in results.entrants}


@given(st.fixed_dictionaries(dict.fromkeys(CALLS, LINES)))
def test_the_findings_are_the_same_without_them(logs):
    found = findings_of(judged("RADIO-POPOV", **logs))
    with patch.object(packing, "_fingerprints", lambda _, contacts: [0] * len(contacts)):
        assert findings_of(judged("RADIO-POPOV", **logs)) == found


def test_a_confirmed_line_is_not_unpacked():
    with patch.object(packing, "_decode", side_effect=AssertionError):
        results = judged(
            "RADIO-POPOV",
            UA3AAA=["7080 PH 0901 000001 RA3BBB 000002"],
            RA3BBB=["7080 PH 0902 000002 UA3AAA 000001"],
        )
    assert [result.confirmed for result in results.entrants] == [1, 1]


def test_a_report_of_minus_one_decibel_is_not_minus_two(tmp_path):
    rules = tmp_path / "rules.toml"
    rules.write_text(
        'extends = "CQ-WPX-CW"\nmodes = ["digital"]\nexamples = []\n'
        'cross_check = { compare = ["report", "serial"] }\n'
    )
    contest = load_contest(rules)
    texts = (
        "CALLSIGN: UA3AAA\nQSO: 14074 DG 2025-05-24 0901 UA3AAA -01 001 RA3BBB -05 001",
        "CALLSIGN: RA3BBB\nQSO: 14074 DG 2025-05-24 0901 RA3BBB -05 001 UA3AAA -02 001",
    )
    logs = [assess(parse_log(text), contest) for text in texts]
    found = findings_of(judge(logs, contest, logs[0].edition))
    assert found["RA3BBB"][2].status == "busted-exchange"


@given(LINES, st.integers(-12, 12), st.slices(12))
def test_packed_contacts_read_like_the_list(lines, index, part):
    log = scored("RADIO-POPOV", lines)
    contacts = packing.packed(log)
    assert list(contacts) == log.contacts
    assert contacts[part] == log.contacts[part]
    if -len(lines) <= index < len(lines):
        assert contacts[index] == log.contacts[index]
    else:
        with pytest.raises(IndexError):
            contacts[index]
