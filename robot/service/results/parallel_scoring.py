"""Reading and scoring an edition's logs on all cores.

The cross-check then runs in one process, so results cannot depend on the number of cores.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from robot.common.workers import map_in_order, workers_for
from robot.contests import Contest
from robot.judging.packing import packed
from robot.service.results.entrants import Entrant

Item = TypeVar("Item")
Other = TypeVar("Other")

Track = Callable[[list[Any]], Iterable[Any]]
"""Wraps a list to show progress."""


def score_all(
    read: Callable[[Item], Entrant | Other],
    items: Iterable[Item],
    total: int,
    contest: Contest,
    track: Track,
) -> Iterator[Entrant | Other]:
    """Yield `read(item)` for each item. It may run in another process: use no store in it."""

    def read_and_pack(item: Item) -> Entrant | Other:
        found = read(item)
        if isinstance(found, Entrant):
            log = found.assessment
            log.contacts = packed(log) if log.edition else log.contacts
            _set_contest(found, None)  # It cannot be pickled, and each process has its own.
        return found

    results = map_in_order(read_and_pack, items, workers_for(total))
    # The workers are forked first, before a progress bar starts its thread.
    for found, _ in zip(results, track([*range(total)]), strict=True):
        if isinstance(found, Entrant):
            _set_contest(found, contest)
        yield found


def _set_contest(entrant: Entrant, contest: Any) -> None:
    log = entrant.assessment
    log.contest, log.terms = contest, log.terms and replace(log.terms, contest=contest)
