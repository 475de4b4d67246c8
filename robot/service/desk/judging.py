"""Judging the stored entries, with what still needs a person named first."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from robot.contests import Contest
from robot.service.desk.action_request import ActionTools
from robot.service.desk.email_details import EmailDetails
from robot.service.desk.todo import TodoList
from robot.service.results.documents import EmailsForJudges
from robot.service.results.judging_run import JudgingRun
from robot.service.results.log_sources import edition_of, stored_edition
from robot.service.results.preliminary_or_final import StageRequest
from robot.store.results import StoredJudging


@dataclass(frozen=True)
class Judging:
    _tools: ActionTools
    _todo: TodoList
    _email_details: EmailDetails

    def judge_entries(
        self,
        run: JudgingRun,
        edition_id: str,
        request: StageRequest,
        *,
        who: str,
        warn: Callable[[str], None] = lambda _: None,
        out: Path | None = None,
    ) -> StoredJudging:
        """Judge an edition's entries and store the judging. The command and the desk both call it.

        `warn` is told of each unresolved email before the long work begins.
        """
        store, contest, now = self._tools.store, run.contest, self._tools.now()
        if all(code != contest.code for code, _ in store.entries.editions()):
            # They may be why there is nothing to judge.
            self.name_unresolved(contest, edition_id, warn)
        edition_id = stored_edition(store, contest, edition_id, now)

        def list_emails() -> EmailsForJudges:
            thanks = self._todo.thank_you_notes(contest.code, edition_of(contest, edition_id))
            return EmailsForJudges(
                unresolved=self.name_unresolved(contest, edition_id, warn),
                thanks=[self._email_details.in_one_line(note) for note in thanks],
            )

        return run.judge_entries(
            store, edition_id, request, now, who=who, list_emails=list_emails, out=out
        )

    def name_unresolved(
        self, contest: Contest, edition_id: str, warn: Callable[[str], None]
    ) -> list[str]:
        """Tell `warn` of each email that may yet change the results, and return those lines."""
        editions = contest.editions
        edition = editions.get(edition_id) if edition_id else editions.latest(self._tools.now())
        items = self._todo.before_judging(contest.code, edition) if edition else []
        unresolved = [self._email_details.in_one_line(item) for item in items]
        if unresolved:
            warn(self._tools.say("judges.unresolved", count=len(unresolved)))
        for line in unresolved:
            warn(line)
        return unresolved
