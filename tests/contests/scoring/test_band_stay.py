"""The ten-minute rule."""

import pytest

from robot.contests import assess, load_contest
from robot.logs import parse_log
from tests.support.logs import codes, outcomes, problem
from tests.support.rules import claim, made_up

LOST = "band-change-limit"


def scored(keys, *lines):
    """Each line is `frequency time callsign`. A country is a multiplier on each band."""
    contest = made_up(f"""
        multipliers = [{{ each = "entity", per = ["band"] }}]
        categories = [{{ code = "OPEN", operators = "single", minutes_on_band = 10, {keys} }}]
    """)
    return claim(contest, [f"{line} 1" for line in lines])


def test_another_band_is_free_ten_minutes_after_the_first_qso():
    lines = ["14020 0312 F1A", "14020 0320 F2A", "7020 0321 F3A", "14020 0321 F4A", "7020 0322 F5A"]
    result = scored("warn_only = false", *lines)
    assert outcomes(result) == [1, 1, LOST, 1, 1]
    assert problem(result, "band-stay").lines == (result.contacts[2].line,)


def test_after_a_change_too_soon_the_minutes_run_from_the_first_qso_on_the_new_band():
    lines = ["14020 0300 F1A", "7020 0305 F2A", "7020 0310 F3A", "3520 0314 F4A", "21020 0315 F5A"]
    assert outcomes(scored("warn_only = false", *lines)) == [1, LOST, 1, LOST, 1]


def test_a_change_of_mode_counts_only_where_the_rules_say_so():
    lines = ["14020 0300 F1A", "14200 0305 F2A"]
    assert outcomes(scored("stay_in_mode = true", *lines)) == [1, LOST]
    assert outcomes(scored("stay_in_mode = false", *lines)) == [1, 1]


def test_one_other_band_is_open_for_new_multipliers():
    result = scored(
        "multiplier_band = true",
        "14020 0300 F1A",
        "14020 0300 F9A",
        "7020 0301 G1A",
        "7020 0302 G2A",  # No new multiplier.
        "3520 0303 K1A",  # A third band.
        "7020 0304 K2A",
        "14020 0305 F2A",
        "14020 0310 F3A",
        "3520 0311 K3A",  # Still new, since the QSO at 0303 did not count.
    )
    assert outcomes(result) == [1, 1, 1, LOST, LOST, 1, 1, 1, 1]
    told = {p.cause: p.lines for p in result.problems if p.code == "band-stay"}
    assert told == {"not-new": (result.contacts[3].line,), "": (result.contacts[4].line,)}


def test_a_log_with_no_multiplier_is_still_told_of_the_multiplier_band():
    contest = made_up("""
        multipliers = [{ each = "entity", theirs.continent = "AS" }]
        categories = [
            { code = "OPEN", operators = "single", minutes_on_band = 10, multiplier_band = true },
        ]
    """)
    result = claim(contest, ["14020 0300 F1A 1", "7020 0301 G1A 1"])
    assert problem(result, "band-stay").cause == "not-new"


def test_a_new_multiplier_may_have_been_made_by_either_radio():
    start = ["14020 0300 F1A", "14020 0301 F9A", "7020 0315 G1A"]
    main_stayed = scored("multiplier_band = true", *start, "14020 0316 F2A")
    main_moved = scored("multiplier_band = true", *start, "7020 0316 G2A", "14020 0317 F2A")
    assert outcomes(main_stayed) == [1, 1, 1, 1]
    assert outcomes(main_moved) == [1, 1, 1, 1, LOST]


@pytest.mark.parametrize(
    ("code", "day", "exchanges"),
    [
        ("IARU-HF", "2024-07-13", ("28", "27")),
        ("RDXC", "2024-03-16", ("001", "001")),
        ("CQ-WW-CW", "2024-11-23", ("14", "14")),
    ],
)
@pytest.mark.parametrize(("transmitter", "warned"), [("ONE", True), ("UNLIMITED", False)])
def test_the_shipped_contests_warn_a_team_with_one_transmitter(
    code, day, exchanges, transmitter, warned
):
    sent, received = exchanges
    log = f"""CALLSIGN: DL1QQA
CATEGORY-OPERATOR: MULTI-OP
CATEGORY-TRANSMITTER: {transmitter}
CATEGORY-POWER: HIGH
QSO: 14020 CW {day} 1300 DL1QQA 599 {sent} F1QQA 599 {received}
QSO: 14020 CW {day} 1300 DL1QQA 599 {sent} F9QQA 599 {received}
QSO: 7020 CW {day} 1301 DL1QQA 599 {sent} F2QQA 599 {received}
QSO: 7020 CW {day} 1302 DL1QQA 599 {sent} F3QQA 599 {received}
"""
    result = assess(parse_log(log), load_contest(code))
    assert LOST not in outcomes(result)
    assert ("band-stay" in codes(result)) == warned
