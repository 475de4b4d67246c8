"""The order in which requests are served: first the client that has used the least time.

There are three lanes, so that pages never wait for a log to be checked, nor the desk for either.
A lane serves one request at a time, which bounds the memory and leaves the mail its share of the
processor. When that request is slow, the lane serves one of another client beside it.

The method is known as start-time fair queueing.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

logger = logging.getLogger(__name__)

Lane = Literal["pages", "checks", "desk"]

LONGEST_WAIT_SECONDS = 30
_SLOW_SECONDS = 0.25
_MOST_IN_A_LANE = 2
_THREADS = 3 * _MOST_IN_A_LANE + 1  # One is always free to refuse what has waited too long.
_SIZE_STEP = 256 << 10
_LEAST_STEP_SECONDS = 0.001  # Clients that never come back are forgotten too.


@dataclass(eq=False)
class Task:
    client: str
    lane: Lane
    size: int
    run: Callable[[], None]
    refuse: Callable[[], None]
    """Called in place of `run` when the task has waited too long."""
    queued_at: float = 0
    started_at: float = 0


class RequestQueue:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._now = clock
        self._changed = threading.Condition()
        self._waiting: list[Task] = []
        self._running: list[Task] = []
        self._leads: dict[tuple[Lane, str], float] = {}
        """For a lane and a client, how many seconds more it has used than the least served."""
        self._is_stopped = False
        self._threads: list[threading.Thread] = []

    def start(self) -> None:
        """Start the threads that answer requests."""
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(_THREADS)]
        for thread in self._threads:
            thread.start()

    def stop(self, seconds: float) -> None:
        """Start nothing more, and wait at most `seconds` for what is running."""
        with self._changed:
            self._is_stopped = True
            self._changed.notify_all()
        deadline = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))

    def add(self, task: Task) -> None:
        """Put a request in the queue."""
        with self._changed:
            task.queued_at = self._now()
            self._waiting.append(task)
            self._changed.notify()

    def remove(self, task: Task) -> None:
        """Forget a task whose connection was closed, unless it has started."""
        with self._changed:
            if task in self._waiting:
                self._waiting.remove(task)

    def serve_next(self) -> bool:
        """Run or refuse one task in this thread. Return False if none may start now."""
        with self._changed:
            task = self._choose()
            if task is None:
                return False
            self._waiting.remove(task)
            task.started_at = self._now()
            is_overdue = self._is_overdue(task)
            if not is_overdue:
                self._running.append(task)
                self._catch_up_with(task)
            self._changed.notify()  # Another thread now watches those that still wait.
        if is_overdue:
            task.refuse()
            return True
        try:
            task.run()
        finally:
            with self._changed:
                self._running.remove(task)
                seconds = self._now() - task.started_at
                self._leads[task.lane, task.client] = self._lead(task) + seconds
        return True

    def _work(self) -> None:
        """Serve requests in this thread until the queue is stopped."""
        while not self._is_stopped:
            try:
                self.serve_next()
            except Exception:
                logger.exception("An unexpected failure in the web server")
            with self._changed:
                if not self._is_stopped and self._choose() is None:
                    # A waiting task may start by time alone: when the one before it turns slow.
                    self._changed.wait(_SLOW_SECONDS / 2 if self._waiting else None)

    def _choose(self) -> Task | None:
        """Return an overdue task, or else one of the client that has used least."""
        if self._waiting and self._is_overdue(self._waiting[0]):
            return self._waiting[0]
        ready = [task for task in self._waiting if self._may_start(task)]
        if not ready:
            return None
        first = min(ready, key=self._lead)
        # In a class behind one address, a small log goes before a classmate's huge one.
        own = [task for task in ready if (task.lane, task.client) == (first.lane, first.client)]
        return min(own, key=lambda task: task.size // _SIZE_STEP)

    def _is_overdue(self, task: Task) -> bool:
        return self._now() - task.queued_at > LONGEST_WAIT_SECONDS

    def _may_start(self, task: Task) -> bool:
        beside = [other for other in self._running if other.lane == task.lane]
        return len(beside) < _MOST_IN_A_LANE and all(
            other.client != task.client and self._now() - other.started_at >= _SLOW_SECONDS
            for other in beside
        )

    def _lead(self, task: Task) -> float:
        return self._leads.get((task.lane, task.client), 0)

    def _catch_up_with(self, task: Task) -> None:
        """Measure the lane's leads from this task's client, which is the furthest behind.

        So time counts only against those who wait for it. Otherwise a class that had worked for an
        hour would wait until a greedy newcomer had used as much.
        """
        step = max(self._lead(task), _LEAST_STEP_SECONDS)
        for key in [key for key in self._leads if key[0] == task.lane]:
            self._leads[key] -= step
            if self._leads[key] <= 0:
                del self._leads[key]
