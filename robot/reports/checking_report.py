"""An entrant's checking report: each QSO that was lost, why, and the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass

from robot.common.text import one_line
from robot.contests import Assessment
from robot.contests.contacts.model import Contact
from robot.contests.scoring.statuses import OK, Status
from robot.judging import Decision, Result, Results
from robot.judging.findings import Finding, counts_without_log
from robot.reports.rendering import Renderer
from robot.reports.replies import band_scores
from robot.reports.texts import Texts


@dataclass(frozen=True)
class LineRemark:
    line: int
    text: str
    status: Status
    points: int
    why: str
    station: str = ""
    evidence: str = ""


def checking_report(
    renderer: Renderer,
    results: Results,
    result: Result,
    notes: Sequence[str] = (),
    standings: Sequence[str] = (),
) -> str:
    """Return the report's text. `notes` go under the title, and `standings` under the score."""
    lost: list[LineRemark] = []
    kept: list[LineRemark] = []
    for line, status, points in result.unconfirmed_lines():
        remark = remark_on(renderer.texts, line, status, points, result.findings.get(line.line))
        (kept if _still_scores(results, line, status) else lost).append(remark)
    return renderer.render(
        "report.txt.j2",
        results=results,
        result=result,
        notes=notes,
        standings=standings,
        decisions=[decision_in_words(renderer.texts, decision) for decision in result.decisions],
        bands=band_scores(result.claimed, result.final),
        lost=lost,
        kept=kept,
    )


def repair_lines(result: Assessment, say: Texts) -> list[str]:
    """Return the log's repairs in words, one line for each reason."""
    return [say.problem(group) for group in result.repair_summary]


def _still_scores(results: Results, line: Contact, status: Status) -> bool:
    if status != Status.NO_LOG:
        return status == OK
    rules = results.contest.rules.cross_check
    return rules.no_log_points != 0 and counts_without_log(rules, results.appearances[line.call])


def decision_in_words(say: Texts, decision: Decision) -> str:
    """Return a judge's decision as a sentence, with its reason and who made it."""
    key = f"decision.{decision.kind}"
    value = say.word("within", decision.value) if decision.kind == "district" else decision.value
    sentence = say(key, value=value, why=decision.why, who=decision.who or "—")
    if decision.who and "{who}" not in say.sentences[key]:
        return say("checking.decided-by", decision=sentence, who=decision.who)
    return sentence


def remark_on(
    say: Texts, line: Contact, status: Status, points: int, finding: Finding | None
) -> LineRemark:
    """Return a line's explanation in the checking report, with the other log's line if any."""
    text = one_line(line.text, 160)
    if finding is None or finding.status != status:
        return LineRemark(line.line, text, status, points, say(f"status.{status}"))
    evidence = finding.evidence
    why = say(
        f"finding.{status}/{finding.cause}" if finding.cause else f"finding.{status}",
        call=line.call,
        station=finding.station,
        copied=line.received.text,
        sent=evidence.sent.text if evidence else "",
        written=evidence.call if evidence else "",
        minutes=abs(evidence.minute - line.minute) if evidence else "",
    )
    quoted = one_line(evidence.text, 160) if evidence else ""
    other_log = "" if status == Status.NO_LOG else finding.station
    return LineRemark(line.line, text, status, points, why, other_log, quoted)
