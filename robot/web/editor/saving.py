"""Saving a contest: what would change, the save itself, and the history that undoes it."""

import contextlib
import difflib
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from flask import Blueprint, abort, flash, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from robot.common.enums import Action
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.common.toml_editing import with_values
from robot.contests import Contest
from robot.contests.assessment import failed_examples
from robot.reports.rules_text import describe
from robot.service.desk.jobs import Job
from robot.service.desk.rules_preview import preview_rules
from robot.service.maintenance.contest_settings import save_version
from robot.store.contest_versions import PICTURE_KINDS, ContestVersion
from robot.web.editor.draft import ContestDraft, posted_draft, saved_draft
from robot.web.editor.rules_form import section_of
from robot.web.pages import context, page, paged, redirect_to, robot, say, shown_edition

routes = Blueprint("saving", __name__, url_prefix="/desk")

_VERSIONS_A_PAGE = 20
# An older log is of a past season, and an answer to it would only surprise its sender.
_LONGEST_WAIT_FOR_A_CONTEST = timedelta(days=120)


@routes.post("/new-contest/save", defaults={"code": ""})
@routes.post("/contests/<code>/save")
def save(code: str) -> ResponseReturnValue:
    """Save the edited contest, and start scoring the chosen editions again."""
    draft = posted_draft(code)
    if draft.contest is None:  # The editor shows why: someone may have just taken a new code.
        return redirect(url_for("editor.edit", code=code or None), 307)
    contest = draft.contest
    if "drop-examples" in request.form:
        draft = without_failed_examples(draft)
    stored = {record.edition for record in robot.store.emails.of_contest(contest.code)}
    editions = [
        name
        for name in request.form.getlist("rescore")
        if draft.is_on and name and (name in stored or contest.editions.get(name))
    ]
    job = None
    if editions:
        first, *others = editions
        job = Job("rules", contest.code, first, g.judge, robot.now(), others=tuple(others))
    try:
        save_draft(draft, one_line(request.form.get("why", ""), 200), job)
    except UsageError as refusal:
        return review_page(draft, contest, refusal=str(refusal)), 409
    if job:
        return redirect_to("editions.job")
    flash(say("web-editor.saved" if draft.is_on else "web-editor.saved-off"), "good")
    return redirect_to("editor.show", code=contest.code)


@routes.get("/contests/<code>/history")
def history(code: str) -> str:
    """List a contest's saved versions, with what each changed."""
    current, versions = saved_draft(code), _versions(code)
    shown = paged(list(pairwise([*versions, None])), _VERSIONS_A_PAGE)
    rows = []
    for version, earlier in shown.items:
        assert version is not None
        before = saved_draft(code, earlier) if earlier else None
        rows.append((version, _what_changes(before, saved_draft(code, version))))
    return page("desk/contest-history", draft=current, shown=shown, rows=rows)


@routes.get("/contests/<code>/history/<int:number>")
def earlier(code: str, number: int) -> str:
    """Show what going back to an earlier version would change, with the button that saves it."""
    version = next((v for v in _versions(code) if v.id == number), None) or abort(404)
    draft = saved_draft(code, version)
    why = say("web-editor.back-to-files")
    if version.at:
        why = say("web-editor.back-to", when=say.moment(version.at, robot.config.zone))
    return review_page(draft, draft.contest or abort(404), why=why)


def save_draft(draft: ContestDraft, why: str, job: Job | None) -> None:
    """Save the draft and start the job that rescores. Raises UsageError, doing neither."""
    config, store = robot.config, robot.store
    version = draft.as_version(g.judge, why, robot.now())
    was_on = version.contest in config.contests

    def save_it() -> None:
        save_version(config, store, version, replaces=draft.began_from, say=say)

    if job:
        context.jobs.start(job, save_it)
    elif (running := context.jobs.running) and running.contest == version.contest:
        raise UsageError(say("web-job.busy"))
    else:
        save_it()
    if draft.is_on and not was_on:
        _retry_waiting_logs(version.contest)


def _retry_waiting_logs(code: str) -> None:
    """Read again the logs that were mailed or confirmed while the contest was off."""
    recent = robot.store.overview.strays(robot.now() - _LONGEST_WAIT_FOR_A_CONTEST)
    mailed = [record for record in recent if record.has_cause("other-contest")]
    unresolved = robot.store.emails.unresolved()
    confirmed = [r for r in unresolved if (r.state, r.contest) == ("set-aside", code)]
    for record in mailed + confirmed:
        if not (record.dismissed or record.ruling):
            with contextlib.suppress(UsageError):  # It still fits no contest, and stays as it is.
                robot.desk.act(Action.RETRY, record.id, who=g.judge)


def review_page(
    draft: ContestDraft, contest: Contest, *, first: int = 0, why: str = "", refusal: str = ""
) -> str:
    """Show how the draft differs from what is in force, and whom that touches."""
    config, store = robot.config, robot.store
    current = saved_draft(draft.code) if draft.code else None
    if current and current.began_from != draft.began_from:
        # This page compares with the other person's version, so saving from it is a choice.
        refusal = say("web-editor.saved-meanwhile", who=store.contests.latest(draft.code).who)
        draft = replace(draft, began_from=current.began_from)
    preview = None
    if draft.is_on and not (current and current.is_on and current.table == draft.table):
        preview = preview_rules(config, store, contest, say, first)
    old_text, old = (current.text, current.contest) if current else ("", None)
    return page(
        "desk/contest-review",
        draft=draft,
        contest=contest,
        changes=_what_changes(current, draft),
        sentences=_differences(_sentences(old, contest), _sentences(contest, old)),
        lines=_differences(old_text.splitlines(), draft.text.splitlines(), around=2),
        preview=preview,
        failed_examples=list(failed_examples(contest)),
        why=why or request.form.get("why", ""),
        refusal=refusal,
        is_posted=request.method == "POST",
        trial_log=request.form.get("trial", ""),
    )


def _versions(code: str) -> list[ContestVersion]:
    """Return the saved versions, the newest first, and last the one that the files give."""
    has_files = code in robot.config.catalog.codes
    of_files = [ContestVersion(contest=code)] if has_files else []
    return [*robot.store.contests.history(code), *of_files]


def _what_changes(before: ContestDraft | None, after: ContestDraft) -> list[str]:
    """Return the parts in which two drafts differ, in words."""
    if before is None:
        return [say("web-editor.new")]
    old, new = before.table or {}, after.table or {}
    keys = [key for key in new | old if old.get(key) != new.get(key)]
    changes = [say(f"web-section.{name}") for name in dict.fromkeys(map(section_of, keys))]
    if not keys and before.text != after.text:
        changes.append(say("web-editor.comments"))
    for kind in PICTURE_KINDS:
        if before.pictures.get(kind) != after.pictures.get(kind):
            changes.append(say(f"web-picture.{kind}"))
    if before.is_on != after.is_on:
        changes.append(say("web-editor.switched-on" if after.is_on else "web-editor.switched-off"))
    return changes


def _sentences(contest: Contest | None, other: Contest | None) -> list[str]:
    """Return the rules in words: for the coming edition, and for any that `other` has otherwise."""
    if contest is None:
        return []
    editions = [shown_edition(contest)]
    if other:
        known = contest.editions.around(robot.now().year)
        editions += [edition for edition in known if other.editions.get(edition.id) != edition][-3:]
    parts = (part for e in editions for part in describe(contest, e, say).values())
    sentences = (sentence for part in parts for sentence in part)
    return list(dict.fromkeys([contest.title(say.language), *sentences]))


def _differences(old: Sequence[str], new: Sequence[str], around: int = 0) -> list[tuple[str, str]]:
    """Return the lines that go, come or stand around them, each after "-", "+" or " "."""
    lines = list(difflib.unified_diff(old, new, n=around, lineterm=""))[2:]
    return [(line[0], line[1:]) for line in lines if not line.startswith("@@")]


def without_failed_examples(draft: ContestDraft) -> ContestDraft:
    """Return the draft without the worked examples that its rules score otherwise."""
    failures, table = failed_examples(draft.contest) if draft.contest else (), draft.table or {}
    failed = {failure.partition(".")[0] for failure in failures}
    if not failed:
        return draft
    examples = enumerate(table.get("examples", []), 1)
    kept = [example for number, example in examples if f"examples[{number}]" not in failed]
    rest = {key: value for key, value in table.items() if key != "examples"}
    return replace(draft, text=with_values(draft.text, rest | {"examples": kept} if kept else rest))
