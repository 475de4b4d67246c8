"""Spreading independent pieces of work over the processor's cores, and limiting a process."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from robot.common.errors import PassingError
from robot.common.messages import english

Item = TypeVar("Item")
Done = TypeVar("Done")

_ITEMS_WORTH_A_PROCESS = 100
_ITEMS_AT_A_TIME = 8
_BATCHES_AHEAD = 4

_work: Callable[[Any], Any]


def workers_for(count: int) -> int:
    """Return how many processes so many items are worth; 1 means this one alone."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    return max(min(cores, count // _ITEMS_WORTH_A_PROCESS), 1)


def map_in_order(
    work: Callable[[Item], Done], items: Iterable[Item], workers: int
) -> Iterator[Done]:
    """Yield `work(item)` for each item, in order, using this many processes.

    Workers are forked, so they inherit what `work` has already loaded. Only a few items and results
    are held at a time.
    """
    if workers == 1:
        yield from map(work, items)
        return
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(workers, get_context("fork"), _start, (work,))
    begun: deque[Future[list[Done]]] = deque()
    remaining = iter(items)
    try:
        while batch := list(islice(remaining, _ITEMS_AT_A_TIME)):
            begun.append(pool.submit(_do, batch))
            if len(begun) > workers * _BATCHES_AHEAD:
                yield from begun.popleft().result()
        while begun:
            yield from begun.popleft().result()
    except BrokenExecutor as error:
        raise PassingError(english("process-killed")) from error
    finally:
        pool.shutdown(cancel_futures=True)


def _start(work: Callable[[Any], Any]) -> None:
    """Prepare a new worker process."""
    global _work
    _work = work
    # Ctrl-C is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pool ends its workers by SIGTERM, so a handler of the parent's would leave it waiting.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()


def _end_with_the_parent() -> None:
    """Wait until the parent process dies, and then end this worker."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _do(batch: list[Any]) -> list[Any]:
    """Do the work for one batch of items, in a worker."""
    return [_work(item) for item in batch]


def limit_this_process(seconds: int, megabytes: int) -> None:
    """Have the system stop this process when it passes that processor time or memory."""
    if sys.platform != "win32":
        import resource

        caps = {resource.RLIMIT_DATA: megabytes << 20, resource.RLIMIT_CPU: seconds}
        for limit, cap in (caps | {resource.RLIMIT_CORE: 0}).items():
            hard = resource.getrlimit(limit)[1]
            if hard == resource.RLIM_INFINITY or hard > cap:
                resource.setrlimit(limit, (cap, cap))
