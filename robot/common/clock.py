"""Time: a clock that a test or the demo can replace, and the year in an edition's id."""

from collections.abc import Callable
from datetime import UTC, datetime

Clock = Callable[[], datetime]


def system_clock() -> datetime:
    return datetime.now(UTC)


def year_of(edition_id: str) -> int:
    """Return the year of an edition's id, which is "2027" or "2027-03-10"."""
    return int(edition_id[:4])
