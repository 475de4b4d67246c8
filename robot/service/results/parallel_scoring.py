"""Reading and scoring an edition's logs on all cores.

The cross-check then runs in one process, so results cannot depend on the number of cores.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from robot.common.workers import map_in_order, workers_for
from robot.contests import Assessment, Contest
from robot.judging.packed_logs import packed
from robot.service.results.entrants import Entrant

Item = TypeVar("Item")
Other = TypeVar("Other")

Track = Callable[[list[Any]], Iterable[Any]]
"""Wraps a list to show progress."""


@dataclass
class ParallelScorer:
    """Runs a function that reads and scores logs, in worker processes if there are many."""

    contest: Contest
    track: Track
    keep_text: bool
    """Whether reports will quote the lines. Their text takes a third of a judging's memory."""

    def map(
        self, read: Callable[[Item], Entrant | Other], items: Iterable[Item], total: int
    ) -> Iterator[Entrant | Other]:
        """Yield `read(item)` for each item. It may run in another process: use no store in it."""

        def read_and_pack(item: Item) -> Entrant | Other:
            found = read(item)
            if isinstance(found, Entrant):
                self._pack(found.assessment)
            return found

        results = map_in_order(read_and_pack, items, workers_for(total))
        # The workers are forked first, before a progress bar starts its thread.
        for found, _ in zip(results, self.track([*range(total)]), strict=True):
            if isinstance(found, Entrant):
                _set_contest(found.assessment, self.contest)
            yield found

    def _pack(self, log: Assessment) -> None:
        """Make a scored log small, and ready to go to another process."""
        if not self.keep_text:
            for contact in log.contacts:
                contact.text = ""
        if log.edition:
            log.contacts = packed(log, self.contest.rules.cross_check.tolerance_minutes)
        _set_contest(log, None)  # It cannot be pickled, and each process has its own.


def _set_contest(log: Assessment, contest: Any) -> None:
    log.contest = contest
    if log.terms:
        log.terms = replace(log.terms, contest=contest)
