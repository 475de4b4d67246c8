"""A judging gives the same bytes whether its logs are read in one process or in several."""

import os
import signal
from datetime import UTC, datetime

import pytest

from robot.common.errors import PassingError
from robot.common.workers import map_in_order
from robot.contests import load_contest
from robot.demo.simulator import Simulation
from robot.service.results import parallel_scoring
from robot.service.results.judging_run import JudgingRun
from robot.service.results.preliminary_or_final import StageRequest

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

NOW = datetime(2024, 12, 31, tzinfo=UTC)


def write_contest(folder, code):
    folder.mkdir()
    contest = load_contest(code)
    edition = contest.editions.latest(NOW)
    simulation = Simulation(contest, edition, stations=20, qsos_each=12, error_rate=0.3)
    for entrant in simulation.entrants:
        text = simulation.log(entrant)[0]
        (folder / f"{entrant.callsign}.cbr").write_text(text, "utf-8")
    # The last log serves again as a listener's, and with damaged lines.
    heard = text.replace(f"CALLSIGN: {entrant.callsign}", "CALLSIGN: UA3-170-101")
    (folder / "listener.cbr").write_text(heard.replace("CATEGORY:", "SOAPBOX:"), "utf-8")
    damaged = text.replace(entrant.callsign, "UA3ZZZ").replace("END-OF", "QSO: 7080 ? ?\nEND-OF")
    (folder / "damaged.cbr").write_text(damaged, "utf-8")
    (folder / "photo.jpg").write_bytes(b"\xff\xd8\xff\xe0")
    return contest


def files_in(out):
    return {path.relative_to(out): path.read_bytes() for path in out.rglob("*") if path.is_file()}


@pytest.mark.parametrize("code", ["RADIO-POPOV", "RADIO-STARTS", "POPOV-MEMORIAL", "RDXC"])
def test_from_a_folder(code, tmp_path, monkeypatch):
    contest = write_contest(tmp_path / "logs", code)

    def judged_by(workers):
        monkeypatch.setattr(parallel_scoring, "workers_for", lambda _: workers)
        run = JudgingRun(contest, "ru")
        run.judge_folder(tmp_path / "logs", None, StageRequest(), NOW, tmp_path / f"out{workers}")
        return files_in(tmp_path / f"out{workers}"), run.remarks

    files, remarks = judged_by(1)
    assert len(files) > 30
    assert any("photo.jpg" in remark for remark in remarks)
    assert judged_by(3) == (files, remarks)


def test_from_the_stored_entries(room, monkeypatch):
    contest = write_contest(room.folder / "logs", "RADIO-POPOV")
    room.command("import", *room.folder.glob("logs/*.cbr"), "--contest", contest.code)

    def judged_by(workers):
        monkeypatch.setattr(parallel_scoring, "workers_for", lambda _: workers)
        run = JudgingRun(contest, "ru")
        out = room.folder / f"out{workers}"
        run.judge_entries(room.robot().store, "2024", StageRequest(), NOW, who="chief", out=out)
        return files_in(out)

    files = judged_by(1)
    assert len(files) > 30
    assert judged_by(2) == files


def test_results_keep_their_order():
    assert list(map_in_order(abs, range(0, -500, -1), 3)) == list(range(500))


def test_a_killed_worker_is_an_error_and_no_shorter_list():
    with pytest.raises(PassingError, match="killed"):
        list(map_in_order(lambda n: os._exit(1) if n == 70 else n, range(100), 2))


def test_a_worker_does_not_keep_its_parents_handler_of_sigterm():
    before = signal.signal(signal.SIGTERM, lambda *_: None)
    try:
        found = map_in_order(lambda _: signal.getsignal(signal.SIGTERM) == signal.SIG_DFL, [1], 2)
        assert list(found) == [True]
    finally:
        signal.signal(signal.SIGTERM, before)
