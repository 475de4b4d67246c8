"""A checked log as JSON, for `check --json` and the web."""

import msgspec

from robot.contests.scoring.statuses import Status
from robot.intake.submission import Review
from robot.logs import Operator
from robot.reports.texts import Texts


class _Line(msgspec.Struct, gc=False):
    line: int
    call: str | None
    status: Status
    points: int


def people_named(people: list[Operator], *, coaches: bool) -> list[str]:
    named = (person.name or person.callsign for person in people if person.is_coach == coaches)
    return list(filter(None, named))


def check_as_json(name: str, review: Review, say: Texts) -> dict[str, object]:
    """Return the object that `check --json` prints for one log."""
    result = review.assessment
    lines = result.lines() if result else iter(())
    return {
        "file": name,
        "verdict": review.verdict,
        "contest": review.contest.code if review.contest else None,
        "year": result.edition.year if result and result.edition else None,
        "edition": result.edition.id if result and result.edition else None,
        "callsign": review.callsign or None,
        "name": (result.name or None) if result else None,
        "operators": people_named(result.operators, coaches=False) if result else [],
        "coaches": people_named(result.operators, coaches=True) if result else [],
        "category": result.category if result else None,
        "score": result.total if result else None,
        "problems": [
            {
                "code": problem.code,
                "severity": problem.severity,
                "line": next(iter(problem.lines), None),
                "lines": problem.lines,
                "message": say.problem(problem),
            }
            for problem in review.problems
        ],
        "repairs": result.repairs if result else [],
        "qsos": [_Line(c.line, c.call or None, status, points) for c, status, points in lines],
    }
