"""Choosing whether a judging is preliminary or final, and keeping the last day for protests."""

from dataclasses import dataclass
from datetime import UTC, date, datetime

from robot.common.errors import UsageError
from robot.contests import Edition
from robot.reports.texts import Texts
from robot.store.results import Stage
from robot.store.state import State


@dataclass(frozen=True)
class StageRequest:
    """What the judge asked for. With nothing asked, the dates decide."""

    preliminary: bool = False
    protests_until: date | None = None
    final: bool = False


def choose_stage(
    request: StageRequest,
    edition: Edition,
    now: datetime,
    say: Texts,
    announced: date | None = None,
) -> Stage:
    """Return the stage. `announced` is the last day for protests that an earlier judging gave."""
    today, logs_still_come = now.astimezone(UTC).date(), not edition.is_late(now)
    if request.final:
        if request.preliminary or request.protests_until:
            raise UsageError(say("judges.both-stages"))
        if logs_still_come:
            raise UsageError(say("judges.too-early", day=say.day(edition.deadline)))
        return Stage()
    if request.protests_until and request.protests_until < today:
        raise UsageError(say("judges.protests-past", day=say.day(request.protests_until)))
    until = request.protests_until or (announced if announced and announced >= today else None)
    return Stage(True, until) if request.preliminary or until or logs_still_come else Stage()


def announced_protests(state: State, contest: str, edition_id: str) -> date | None:
    """Return the last day for protests that the edition's latest judging gave, if any."""
    day = state.get(f"protests {contest} {edition_id}")
    return date.fromisoformat(day) if day else None


def announce_protests(state: State, contest: str, edition_id: str, stage: Stage) -> None:
    """Store the stage's last day for protests, so that the next judging keeps it."""
    state.set(f"protests {contest} {edition_id}", str(stage.protests_until or ""))
