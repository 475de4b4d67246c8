"""The contest editor at the desk. Here are the list of contests and the tabs; `saving` saves."""

import copy
from dataclasses import replace
from typing import Any

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue

from robot.common.errors import UsageError
from robot.common.toml_editing import with_values
from robot.contests import Assessment, assess
from robot.logs import parse_log
from robot.reports.diplomas.pictures import MOST_MEGABYTES, clean_picture
from robot.reports.rules_text import describe, sample_log
from robot.store.contest_versions import PICTURE_KINDS
from robot.web.editor.diploma_preview import previews, sample_pdf
from robot.web.editor.draft import (
    ContestDraft,
    fix_in_words,
    known_codes,
    new_draft,
    posted_draft,
    saved_draft,
)
from robot.web.editor.rules_form import SECTIONS, RulesForm, is_inside, section_of
from robot.web.editor.saving import review_page
from robot.web.pages import page, robot, say, shown_edition

routes = Blueprint("editor", __name__, url_prefix="/desk")

_TABS = (*SECTIONS, "toml")
_LONGEST_TRIAL_LOG = 100_000


@routes.get("/contests")
def contests() -> str:
    """List the contests that are on, and those that can be turned on."""
    config, drafts = robot.config, [saved_draft(code) for code in known_codes()]
    served = [(contest, shown_edition(contest)) for contest in config.contests.values()]
    titles = {draft.code: _title(draft) for draft in drafts}
    return page(
        "desk/contests",
        served=served,
        titles=titles,
        off=[code for code in titles if code not in config.contests],
        faults=config.contest_faults.values(),
    )


@routes.get("/new-contest", defaults={"code": ""})
@routes.get("/contests/<code>")
def show(code: str) -> str:
    draft = saved_draft(code) if code else new_draft(request.args.get("like", ""))
    return _editor_page(draft, _asked_section(draft), shows_mistakes=bool(code))


@routes.post("/new-contest", defaults={"code": ""})
@routes.post("/contests/<code>")
def edit(code: str) -> ResponseReturnValue:
    """Take the form into the draft, do what the button asks, and show the draft again."""
    action, _, name = request.form.get("do", "").partition(" ")
    draft = _flattened(posted_draft(code))
    section, opened = request.form.get("section", ""), ""
    if section in SECTIONS:
        draft, opened = _with_form(draft, section, action, name)
    draft, refusals = _with_pictures(draft, removed=name if action == "remove-picture" else "")
    if refusals:
        return _editor_page(draft, "pictures", refusals=refusals)
    if action == "sample-diploma" and draft.contest:
        return sample_pdf(draft, draft.contest)
    if action == "review" and draft.contest:
        return review_page(draft, draft.contest, first=int(name) if name.isdecimal() else 0)
    if action == "review" and draft.mistake:
        key = draft.mistake[0]
        is_here = RulesForm(draft.table or {}, section, say).place_of(key)
        shown = section if is_here or section == "toml" else section_of(key)
        return _editor_page(draft, shown)
    # A row that was just added is empty, and that is no mistake yet.
    return _editor_page(draft, _asked_section(draft), opened=opened, shows_mistakes=not opened)


@routes.get("/pictures/<name>")
def picture(name: str) -> Response:
    data = robot.store.contests.picture(name) or abort(404)
    return Response(data, mimetype="image/png" if data.startswith(b"\x89PNG") else "image/jpeg")


def _asked_section(draft: ContestDraft) -> str:
    asked = request.args.get("section", "")
    return asked if asked in _TABS else "names" if draft.code else "start"


def _title(draft: ContestDraft) -> str:
    return draft.contest.title(say.language) if draft.contest else draft.code


def _flattened(draft: ContestDraft) -> ContestDraft:
    """Write out what a pasted file `extends`, so that the forms show all of the rules."""
    if not draft.table or str(draft.table.get("extends")).upper() not in robot.config.catalog.codes:
        return draft
    return replace(draft, text=with_values(draft.text, robot.config.catalog.merged(draft.table)))


def _with_form(
    draft: ContestDraft, section: str, action: str, name: str
) -> tuple[ContestDraft, str]:
    """Return the draft with the form's values, and the name of a row that was added."""
    if draft.table is None:
        return draft, ""
    table = copy.deepcopy(draft.table)
    form = RulesForm(table, section, say)
    posted = {
        key: "\n".join(filter(None, values)).replace("\r\n", "\n")
        for key, values in request.form.lists()
    }
    if "code" in posted:
        posted["code"] = draft.code or posted["code"].upper()
    form.take(posted)
    # In two steps, so that a row which is both changed and moved is still known by its comments.
    text, added = with_values(draft.text, table), ""
    if action in ("add", "remove", "up"):
        added = form.change_rows(action, name)
    return replace(draft, text=with_values(text, table)), added


def _with_pictures(draft: ContestDraft, removed: str) -> tuple[ContestDraft, dict[str, str]]:
    """Return the draft with the pictures that were sent, and why any was refused, by its kind."""
    pictures = {kind: name for kind, name in draft.pictures.items() if kind != removed}
    refusals = {}
    for kind in PICTURE_KINDS:
        if file := request.files.get(kind):
            try:
                data = clean_picture(kind, file.read(), say)
            except UsageError as refusal:
                refusals[kind] = str(refusal)
            else:
                pictures[kind] = robot.store.contests.add_picture(data, robot.now())
    return replace(draft, pictures=pictures), refusals


def _editor_page(
    draft: ContestDraft,
    section: str,
    *,
    opened: str = "",
    shows_mistakes: bool = True,
    refusals: dict[str, str] | None = None,
) -> str:
    """Return one tab of the contest editor, with mistakes and warnings beside their inputs."""
    if draft.table is None:
        section = "toml"
    form = RulesForm(draft.table or {}, section, say)
    errors, elsewhere = dict(refusals or {}), None
    if shows_mistakes and draft.mistake:
        errors |= {name: fix_in_words(fix) for name, fix in form.mistakes().items()}
        key, fix = draft.mistake
        if section == "toml":
            errors["rules"] = f"{key}: {fix}" if key else fix
        elif place := form.place_of(key):
            errors[place] = fix
        else:
            elsewhere = section_of(key), key, fix
    warnings = draft.warnings if shows_mistakes else {}
    beside = {place: fix for key, fix in warnings.items() if (place := form.place_of(key))}
    return page(
        "desk/editor",
        warnings=[(section_of(key), key, fix) for key, fix in warnings.items()],
        warnings_at=beside,
        draft=draft,
        title=_title(draft),
        is_changed=not draft.code or draft != saved_draft(draft.code),
        tabs=[tab for tab in _TABS if tab != "start" or not draft.code],
        section=section,
        items=form.items,
        errors=errors,
        opened=opened,
        elsewhere=elsewhere,
        is_open=lambda name: any(is_inside(key, name) for key in (*errors, *beside, opened)),
        previews=previews(draft) if section == "pictures" else {},
        picture_kinds=PICTURE_KINDS,
        megabytes=MOST_MEGABYTES,
        **_beside_the_form(draft),
    )


def _beside_the_form(draft: ContestDraft) -> dict[str, Any]:
    """Return the rules in words, and the trial log with its score."""
    contest = draft.contest
    log = request.form.get("trial", "").replace("\r\n", "\n")
    words: dict[str, list[str]] = {}
    trial: Assessment | None = None
    if contest:
        edition = shown_edition(contest)
        words = describe(contest, edition, say)
        if request.form.get("do") == "sample" or (request.form.get("do") == "trial" and not log):
            log = sample_log(contest, edition, say)
        if 0 < len(log) <= _LONGEST_TRIAL_LOG:
            trial = assess(parse_log(log), contest)
    return {
        "words": words,
        "log": log,
        "trial": trial,
        "is_too_long": len(log) > _LONGEST_TRIAL_LOG,
    }
