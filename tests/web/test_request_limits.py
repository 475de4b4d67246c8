"""Each stated limit on one request, at its value and one past it."""

import gzip
import io
import tracemalloc
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robot.logs.model import MAX_LOG_LINES
from robot.web import RefusalError
from robot.web.guards import FORM_WITH_A_LOG_BYTES, SMALL_FORM_BYTES
from robot.web.limits import form_data, slow_logs
from robot.web.limits.rates import BYTES_A_UNIT, Rate, RateLimits
from robot.web.log_lines import fixed_text
from tests.support.logs import CLEAN
from tests.web.support import POPOV, words

URL_ENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data; boundary=b"
PART = b'--b\r\nContent-Disposition: form-data; name="a"\r\n'
TEXT = st.text("aя😀%4+&= \r\n")


def sheet_of(qsos):
    """Return all nine boxes of each row, as a browser sends them."""
    row = {
        "date": "2014-02-01", "time": "0905", "band": "40m", "khz": "", "mode": "phone",
        "call": "RK3KTM", "sent": "000001", "received": "000004", "partner": "",
    }  # fmt: skip
    return {"callsign": "RA0XAX", **{f"qso-{name}": [cell] * qsos for name, cell in row.items()}}


def test_a_paper_log_may_have_a_thousand_qsos(web, judge):
    def enter(qsos):
        no_file = {"log": (io.BytesIO(), "")}
        return judge.post("/desk/paper/RADIO-POPOV/enter", sheet_of(qsos) | no_file, follow=False)

    refused = enter(1001)
    assert (refused.status_code, "1000 rows at most" in words(refused)) == (413, True)
    assert enter(1000).status_code == 303
    assert web.room.entries()["RA0XAX"].qsos == 1000


def test_a_typed_log_may_have_a_thousand_qsos(web):
    answers = [web.visitor.post(f"{POPOV}/type/download", sheet_of(n)) for n in (1000, 1001)]
    assert [answer.status_code for answer in answers] == [200, 413]
    assert answers[0].text.count("QSO:") == 1000


def test_a_log_may_have_five_megabytes(web):
    log = (CLEAN.encode() + b"\n".join([b" " * 1023] * 5120))[: 5 << 20]
    assert len(log) == 5 << 20
    assert [web.visitor.api("check", data).status_code for data in (log, log + b" ")] == [200, 413]


@pytest.mark.parametrize(
    ("path", "most"), [("/sign-in", SMALL_FORM_BYTES), (f"{POPOV}/type", FORM_WITH_A_LOG_BYTES)]
)
def test_the_size_of_a_form(web, path, most):
    def status(size):
        body = f"csrf_token={web.visitor.token()}&a=".ljust(size, "a")
        return web.visitor.client.post(path, data=body, content_type=URL_ENCODED).status_code

    assert (status(most), status(most + 1)) == (200, 413)


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        (URL_ENCODED, lambda count: b"&".join([b"a"] * count)),
        (MULTIPART, lambda count: (PART + b"\r\n\r\n") * count + b"--b--"),
    ],
    ids=["urlencoded", "multipart"],
)
def test_a_form_may_have_twelve_thousand_fields(web, kind, body):
    def error(count):
        answer = web.visitor.client.post("/api/check", data=body(count), content_type=kind)
        return answer.json["error"]

    assert (error(12_000), error(12_001)) == ("no-contest", "too-many-fields")


@pytest.mark.parametrize(
    ("kind", "body", "error"),
    [
        (URL_ENCODED, lambda: b"a&" * 7_000_000, "too-many-fields"),
        (URL_ENCODED, lambda: b"a=" + b"%41" * 200_000, "no-contest"),
        (MULTIPART, lambda: PART + b"a:\n" * 4_000_000, "bad-request"),
        (MULTIPART, lambda: (PART + b"a: " * 5000 + b"\r\n\r\n\r\n") * 900, "bad-request"),
        (MULTIPART, lambda: PART + b"\r\n" + b"a" * 2_000_000, "bad-request"),
    ],
    ids=["fields", "escapes", "one part's headers", "all parts' headers", "no end"],
)
def test_an_odd_body_takes_only_a_few_times_its_size(web, kind, body, error):
    data = body()
    web.visitor.api("check", contest="")
    tracemalloc.start()
    try:
        answer = web.visitor.client.post("/api/check", data=data, content_type=kind)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert answer.json["error"] == error
    assert peak < 6 * len(data)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(TEXT, TEXT)), st.integers(3, 9))
def test_fields_come_out_as_they_went_in_wherever_the_pieces_end(fields, piece):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(form_data, "_PIECE", piece)
        assert form_data.url_encoded_fields(urlencode(fields).encode()) == fields


def test_thousands_of_moved_lines_are_fixed_in_one_pass():
    class Line(str):
        compared = 0
        __hash__ = str.__hash__

        def __eq__(self, other):
            Line.compared += 1
            return str.__eq__(self, other)

    lines = [f"line {number}" for number in range(MAX_LOG_LINES)]
    form = {"text": "\n".join(lines)}
    for number in range(1, 5001):
        form |= {f"line-{number}": "fixed", f"was-{number}": Line(lines[-number])}
    assert fixed_text(form).split("\n") == lines[:-5000] + ["fixed"] * 5000
    assert Line.compared < 10 * 5000


def test_too_many_fixes_are_refused(web):
    form = {"text": "x\n" * 200_000}
    for number in range(16_000):
        form |= {f"line-{number}": "a", f"was-{number}": "b"}
    answer = web.visitor.post(f"{POPOV}/check", form)
    assert (answer.status_code, "12000 fields at most" in words(answer)) == (413, True)


@pytest.mark.parametrize(
    ("rate", "most"),
    [(Rate.REQUESTS, 3000), (Rate.CHECKS, 1200), (Rate.UPLOADS, 150), (Rate.ENTRY_REQUESTS, 100)],
)
def test_a_rate_stops_its_own_client_alone(rate, most):
    limits = RateLimits()
    limits.count(rate, "one", size=(most - 2) * BYTES_A_UNIT)
    with pytest.raises(RefusalError):
        limits.count(rate, "one", size=BYTES_A_UNIT)
    limits.count(rate, "one")
    with pytest.raises(RefusalError):
        limits.count(rate, "one")
    limits.count(rate, "another")


def test_a_stranger_at_the_same_address_does_not_lock_a_judge_out(web, judge, monkeypatch):
    monkeypatch.setattr("robot.web.guards.client_of", lambda _: "one address")
    web.parts.limits.count(Rate.REQUESTS, "one address", size=2999 * BYTES_A_UNIT)
    assert web.visitor.get("/desk").status_code == 429
    assert judge.get("/desk").status_code == 200


def test_a_client_may_upload_six_hundred_logs_a_day(monkeypatch):
    limits = RateLimits()
    for hour in range(4):
        monkeypatch.setattr("time.time", lambda hour=hour: 2e9 + hour * 3601)
        limits.count(Rate.UPLOADS, "one", size=149 * BYTES_A_UNIT)
    monkeypatch.setattr("time.time", lambda: 2e9 + 5 * 3601)
    with pytest.raises(RefusalError):
        limits.count(Rate.UPLOADS, "one")


@pytest.mark.parametrize(
    ("limit", "value"),
    [("PROCESSOR_SECONDS", 1), ("MEGABYTES", 50), ("_LONGEST_WAIT_SECONDS", 0.1)],
)
def test_a_small_file_that_costs_too_much_is_refused_unread(web, monkeypatch, limit, value):
    line = b"QSO: 7080 PH 2014-02-01 0905 RA0XAX %06d RK3KTM 000004" + b" ab" * 48 + b"\n"
    log = gzip.compress(
        CLEAN.encode().partition(b"QSO:")[0] + b"".join(line % n for n in range(49_000))
    )
    monkeypatch.setattr(slow_logs, limit, value)
    monkeypatch.setattr(web.robot.uploads, "read", None)
    answer = web.visitor.api("submit", log, email="kid@example.org")
    assert (answer.status_code, answer.json["error"]) == (413, "too-slow-to-check")
