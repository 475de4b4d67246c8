"""The hashes of QSOs only save work: the findings are those of pairing every line."""

import sys
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robot.contests import assess, load_contest
from robot.judging import judge, packed_logs
from robot.judging.awards import list_awards
from robot.judging.listeners import ListenerCheck
from robot.logs import parse_log
from robot.reports.checking_report import remark_on
from robot.reports.rendering import Wording
from tests.support.judged import judged
from tests.support.logs import log_text, scored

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
    with patch.object(packed_logs, "_qso_hashes", lambda _, contacts: [0] * len(contacts)):
        assert findings_of(judged("RADIO-POPOV", **logs)) == found


def test_a_confirmed_line_is_not_unpacked():
    with patch.object(packed_logs, "_decode", side_effect=AssertionError):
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


def popov_with(tmp_path, keys):
    rules = tmp_path / "rules.toml"
    rules.write_text(f'extends = "RADIO-POPOV"\n{keys}\n')
    return load_contest(rules)


def test_the_tolerance_is_that_of_the_rules_given_to_judge(tmp_path):
    ours = ["7080 PH 0900 000001 RA3BBB 000001", "7080 PH 0902 000002 RA3BBB 000002"]
    theirs = ["7080 PH 0902 000001 UA3AAA 000001"]
    strict = popov_with(tmp_path, "cross_check = { tolerance_minutes = 0 }")
    logs = [
        assess(parse_log(log_text("RADIO-POPOV", lines, call=call)), strict)
        for call, lines in (("UA3AAA", ours), ("RA3BBB", theirs))
    ]
    usual = judged("RADIO-POPOV", UA3AAA=ours, RA3BBB=theirs)
    assert findings_of(judge(logs, usual.contest, usual.edition)) == findings_of(usual)


def test_text_with_an_undecoded_byte_is_judged():
    damaged = b"7080 PH 0901 000001 RA3BBB 00000\xff".decode(errors="surrogateescape")
    (result,) = judged("RADIO-POPOV", UA3AAA=[damaged]).entrants
    assert result.final.statuses == ["bad-exchange"]


def test_a_remark_names_no_other_log_if_none_was_sent():
    (result,) = judged("RADIO-POPOV", UA3AAA=["7080 PH 0901 000001 RA3BBB 000002"]).entrants
    ((line, status, points),) = result.lines()
    remark = remark_on(Wording("en", None).say, line, status, points, result.findings[line.line])
    assert (remark.why, remark.station) == ("RA3BBB sent no log.", "")


def test_a_log_is_unpacked_once_for_all_conditions_and_once_for_all_awards(tmp_path):
    contest = popov_with(
        tmp_path,
        "place_conditions = [{ min_qsos = 1 }, { max_lost_percent = 50 }]\n"
        'awards = [{ award = "cup", within = "mode" }, { award = "diploma", within = "mode" }]',
    )
    text = log_text("RADIO-POPOV", ["7080 PH 0901 000001 RA3BBB 000002"], "CATEGORY: SINGLE-OP")
    log = assess(parse_log(text), contest)
    log.contacts = packed_logs.packed(log, 3)
    with patch.object(packed_logs, "_decode", wraps=packed_logs._decode) as unpack:
        assert len(list_awards(judge([log], contest, log.edition))) == 2
    assert unpack.call_count == 2


def test_checking_a_listener_keeps_no_line_unpacked():
    station = scored("RADIO-POPOV", ["7080 PH 0901 000001 RA3BBB 000002"], call="UA3AAA")
    heard = ["7080 PH 0901 UA3AAA 000001 RA3BBB", "7080 PH 0930 UA3AAA 000001 RA3BBB"]
    listener = scored("RADIO-POPOV", heard, "CATEGORY: SWL JR", call="R3A-12", listener=True)
    station.contacts = packed_logs.packed(station, 3)
    decode, unpacked = packed_logs._decode, []

    def unpack(data):
        unpacked.append(decode(data))
        return unpacked[-1]

    check = ListenerCheck({"UA3AAA": station}, 3)
    with patch.object(packed_logs, "_decode", unpack):
        assert [found.status for found in check.check(listener).values()] == ["time-mismatch"]
    # Nothing else holds this one.
    unpacked.append(decode(packed_logs._encode(listener.contacts[0])))
    assert len(set(map(sys.getrefcount, unpacked))) == 1


@given(LINES, st.integers(-12, 12), st.slices(12))
def test_packed_contacts_read_like_the_list(lines, index, part):
    log = scored("RADIO-POPOV", lines)
    contacts = packed_logs.packed(log, 3)
    assert list(contacts) == log.contacts
    assert contacts[part] == log.contacts[part]
    if -len(lines) <= index < len(lines):
        assert contacts[index] == log.contacts[index]
    else:
        with pytest.raises(IndexError):
            contacts[index]
