"""One run of the judging: read an edition's logs, cross-check them, and keep the results."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from pathlib import Path

from robot.common.errors import PassingError
from robot.contests import Contest
from robot.contests.scoring.statuses import OK
from robot.judging import Decision, Decisions, Results, judge
from robot.judging.findings import RESTORED
from robot.reports.rendering import Wording
from robot.service.results import log_sources
from robot.service.results.decisions import (
    lapsed_decisions,
    read_folder_decisions,
    read_stored_decisions,
    stored_basis,
)
from robot.service.results.documents import Documents, EmailsForJudges, is_exported
from robot.service.results.entrants import EditionLogs
from robot.service.results.export import clear_folder, write_folder
from robot.service.results.parallel_scoring import ParallelScorer, Track
from robot.service.results.preliminary_or_final import (
    StageRequest,
    announce_protests,
    announced_protests,
    choose_stage,
)
from robot.store import Store
from robot.store.results import FilePart, Stage, StoredJudging


class JudgingRun:
    """Call `judge_entries` or `judge_folder`, which set `results`, `stage` and `remarks`."""

    results: Results
    stage: Stage
    remarks: list[str]
    """What was left out, and why."""
    _documents: Documents

    def __init__(
        self,
        contest: Contest,
        language: str,
        templates: Path | None = None,
        progress: Callable[[str], Track] = lambda _: iter,
        *,
        csv_only: bool = False,
        options: Sequence[str] = (),
        pictures: dict[str, bytes] | None = None,
    ) -> None:
        """`options` are those that `logrobot decide` needs to find the same rules and logs."""
        self._options = options or ("--contest", contest.code)
        self.contest = contest
        self.wording = Wording(language, templates)
        self._csv_only = csv_only
        self._pictures = pictures or {}  # They replace those saved at the desk, kind by kind.
        self._progress = progress
        self.on_standings: Callable[[], None] = lambda: None
        """Is called when the standings are stored, and the files are still to be made."""
        for renderer in self.wording.renderers.values():
            renderer.strict = True

    def judge_folder(
        self, folder: Path, edition_id: str, request: StageRequest, now: datetime, out: Path
    ) -> None:
        """Judge a folder of logs, and write the files to `out`. It needs no database."""
        decisions, say = read_folder_decisions(folder, self.contest), self.wording.say
        scorer = self._scorer_with(decisions)
        logs = log_sources.read_folder(folder, self.contest, edition_id, decisions, say, scorer)
        self.stage = choose_stage(request, logs.edition, now, say)
        self._cross_check(logs, decisions, basis="", emails=EmailsForJudges())
        write_folder(out, self.results, self._files())

    def save_standings(self, store: Store, who: str, now: datetime) -> StoredJudging:
        """Store a folder's public results, and nothing personal, so that they can be published."""
        judging = self._record(who, now)
        judging.source = "folder"
        with store.results.judging_lock():
            store.results.save(judging, self._documents.standings)
        return judging

    def judge_entries(
        self,
        store: Store,
        edition_id: str,
        request: StageRequest,
        now: datetime,
        *,
        who: str,
        list_emails: Callable[[], EmailsForJudges] = EmailsForJudges,
        out: Path | None = None,
    ) -> StoredJudging:
        """Judge the stored entries, store the judging, and export it to `out` if that is given.

        If anything is erased meanwhile, ErasedMeanwhileError is raised and no copy of it is left.
        """
        contest, code, say = self.contest, self.contest.code, self.wording.say
        edition = log_sources.edition_of(contest, edition_id)
        with store.results.judging_lock():
            check_no_erasure = store.erasures.watch()
            emails = list_emails()
            announced = announced_protests(store.state, code, edition_id)
            self.stage = choose_stage(request, edition, now, say, announced)
            basis = stored_basis(store, code, edition_id)
            self._pictures = store.contests.pictures(code) | self._pictures
            decisions = read_stored_decisions(store, code, edition_id)
            scorer = self._scorer_with(decisions)
            logs = log_sources.read_entries(store, self.contest, edition, decisions, say, scorer)
            for decision in lapsed_decisions(store, code, edition_id):
                logs.remarks.append(self._remark("judges.lapsed", decision))
            self._cross_check(logs, decisions, basis, emails)
            judging = self._record(who, now)
            judging.exported_to = str(out.resolve()) if out else ""
            files = self._files_to_store(judging)
            store.results.save(judging, self._documents.standings, files, check_no_erasure)
            announce_protests(store.state, code, edition_id, self.stage)
            if out:
                self._export(store, judging, out, check_no_erasure)
        return judging

    def _scorer_with(self, decisions: Decisions) -> ParallelScorer:
        """Let the contest know the regions that the judges set, and return its scorer."""
        places = decisions.as_judged().places()
        self.contest = Contest(self.contest.rules, self.contest.countries, places)
        return ParallelScorer(self.contest, self._progress("Reading"), keep_text=not self._csv_only)

    def _cross_check(
        self, logs: EditionLogs, decisions: Decisions, basis: str, emails: EmailsForJudges
    ) -> None:
        """Judge the logs, keep the results, and prepare the documents made from them."""
        decisions, track = decisions.as_judged(), self._progress("Checking")
        scored = [entrant.assessment for entrant in logs.entrants]
        self.results = judge(scored, self.contest, logs.edition, decisions, track)
        self.remarks = logs.remarks
        self._drop_idle_decisions(logs, decisions)
        self._documents = Documents(
            results=self.results,
            entrants={entrant.assessment.callsign: entrant for entrant in logs.entrants},
            stage=self.stage,
            wording=self.wording,
            basis=basis,
            remarks=self.remarks,
            emails=emails,
            pictures=self._pictures,
            of_missing_logs=[d for d in decisions.in_force if self._is_for_a_missing_log(d)],
            decide_options=shlex.join([*self._options, "--edition", logs.edition.id]),
        )

    def _drop_idle_decisions(self, logs: EditionLogs, decisions: Decisions) -> None:
        """Turn each decision that changed nothing, as for a mistyped line, into a remark."""
        results = {result.callsign: result for result in self.results.entrants}
        failed = {
            (entrant.assessment.callsign, decision.kind, decision.value)
            for entrant in logs.entrants
            for decision in entrant.failed
        }
        for decision in decisions.in_force:
            result = results.get(decision.callsign)
            is_idle = (decision.callsign, decision.kind, decision.value) in failed
            if result and decision.kind == "restore":
                is_idle = result.findings.get(int(decision.value)) != RESTORED
            if result and is_idle:
                result.decisions.remove(decision)
            if is_idle or not (result or self._is_for_a_missing_log(decision)):
                self.remarks.append(self._remark("judges.idle-decision", decision))

    def _is_for_a_missing_log(self, decision: Decision) -> bool:
        """Return True for the region of a station that was worked and sent no log."""
        return decision.kind == "region" and decision.callsign in self.results.appearances

    def _remark(self, key: str, decision: Decision) -> str:
        what = (
            f"{self.wording.say.term('action', decision.kind)} {decision.callsign} {decision.value}"
        )
        return self.wording.say(key, decision=what.strip())

    def _files(self) -> Iterator[FilePart]:
        if self._csv_only:
            return self._documents.csv_files()
        return self._documents.all_files(self._progress("Writing"))

    def _files_to_store(self, judging: StoredJudging) -> Iterator[FilePart]:
        """Yield a stored judging's files. The store asks for them when it has the standings."""
        self.on_standings()
        yield from self._files()
        if not self._csv_only:
            yield from self._documents.lines_files()
            judging.doubts, judging.lost = self._documents.doubts(), self._lost_qsos()

    def _record(self, who: str, now: datetime) -> StoredJudging:
        """Return this judging's row for the store."""
        return StoredJudging(
            contest=self.contest.code,
            edition=self.results.edition.id,
            at=now,
            who=who,
            basis=self._documents.basis,
            preliminary=self.stage.preliminary,
            protests_until=self.stage.protests_until,
            remarks=self.remarks,
        )

    def _lost_qsos(self) -> dict[str, int]:
        """Count the QSOs that were lost, by status, the commonest first."""
        lost = Counter(
            str(status)
            for result in self.results.entrants
            for status, points in zip(result.final.statuses, result.final.points, strict=True)
            if status != OK and points <= 0
        )
        return dict(lost.most_common())

    def _export(
        self, store: Store, judging: StoredJudging, out: Path, check_no_erasure: Callable[[], None]
    ) -> None:
        """Write a stored judging's files to `out`. If an erasure comes meanwhile, clear them."""

        def checked_files() -> Iterator[FilePart]:
            names = filter(is_exported, store.results.file_names(judging))
            for part in store.results.file_parts(judging, names):
                yield part
                check_no_erasure()
            check_no_erasure()

        try:
            write_folder(out, self.results, checked_files())
        except PassingError:
            clear_folder(out)
            raise
