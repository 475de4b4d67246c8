"""Long work asked for at the web desk, one piece at a time.

It runs in a process of its own, so it holds up no mail, and its memory is given back afterwards.
"""

import logging
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Literal

import msgspec

from robot.common.clock import year_of
from robot.common.errors import UsageError
from robot.reports.texts import Texts
from robot.service.results.preliminary_or_final import StageRequest

logger = logging.getLogger(__name__)

WRITING = "writing"
"""The last step of a judging. Its standings can be shown already."""


class Job(msgspec.Struct, frozen=True):
    kind: Literal["judge", "mail", "rescore", "rules"]
    contest: str
    edition: str
    who: str
    at: datetime
    stage: StageRequest = StageRequest()
    judging_id: int = 0
    """The judging to mail: the one that the judge was looking at."""
    others: tuple[str, ...] = ()
    """More editions to score again, after new rules were saved."""

    @property
    def year(self) -> int:
        return year_of(self.edition)


class Progress(msgspec.Struct, frozen=True):
    step: str = "starting"
    percent: int = 0
    outcome: str = ""
    """A sentence, once the job has ended."""
    failed: bool = False


class Jobs:
    """Runs one job at a time in a child process, and keeps its progress."""

    def __init__(self, arguments: Sequence[str], say: Texts, on_news: Callable[[], None]) -> None:
        """Prepare to run Python with `arguments`, which read a Job and print its Progress."""
        self._command = [sys.executable, *arguments]
        self._say = say
        self._on_news = on_news
        self._lock = threading.RLock()
        self._has_standings_or_ended = threading.Event()
        self._child: subprocess.Popen[bytes] | None = None
        self._latest: tuple[Job, Progress] | None = None
        self._endings: dict[str, list[tuple[Job, Progress]]] = {}

    @property
    def latest(self) -> tuple[Job, Progress] | None:
        return self._latest

    @property
    def running(self) -> Job | None:
        latest = self._latest
        return latest[0] if latest and not latest[1].outcome else None

    def take_endings(self, who: str) -> list[tuple[Job, Progress]]:
        """Return, once, the ended jobs of this judge, who may have left their page."""
        with self._lock:
            return self._endings.pop(who, [])

    def start(self, job: Job, first: Callable[[], object] = lambda: None) -> None:
        """Call `first` and start the job. Raises UsageError, doing neither, if one is running."""
        with self._lock:
            if self.running:
                raise UsageError(self._say("web-job.busy"))
            first()
            logger.info("the desk begins to %s %s %s", job.kind, job.contest, job.edition)
            self._child = subprocess.Popen(
                [*self._command, msgspec.json.encode(job).decode()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                cwd=Path(__file__).parents[3],  # Where this very package is found.
            )
            self._latest = job, Progress()
            self._has_standings_or_ended.clear()
            threading.Thread(target=self._follow, args=(job, self._child), daemon=True).start()

    def wait_for_standings(self, seconds: float) -> None:
        """Wait until the running judging has its standings or has ended, at most so long."""
        if self.running:
            self._has_standings_or_ended.wait(seconds)

    def stop(self) -> None:
        """Kill the running job. Any job can be started again after that."""
        if child := self._child:
            child.kill()
            child.wait()

    def _follow(self, job: Job, child: subprocess.Popen[bytes]) -> None:
        """Read the child's progress until it ends, and keep the outcome for its judge."""
        last = Progress()
        with child:
            for line in child.stdout or ():
                try:
                    last = msgspec.json.decode(line, type=Progress)
                except msgspec.DecodeError:
                    continue  # A library has printed something.
                if not last.outcome:
                    self._latest = job, last
                if last.step == WRITING:
                    self._has_standings_or_ended.set()
                self._on_news()
        if not last.outcome:
            logger.error("the desk's job ended with status %d", child.returncode)
            last = Progress(outcome=self._say("web-job.died", status=child.returncode), failed=True)
        with self._lock:
            self._endings.setdefault(job.who, []).append((job, last))
            self._latest = job, last
            self._has_standings_or_ended.set()
