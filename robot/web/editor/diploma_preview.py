"""The diploma of a contest that is being edited: in each design on the page, and as a PDF."""

from dataclasses import dataclass

from flask import Response, url_for

from robot.common.errors import UsageError
from robot.contests import Contest
from robot.reports.diplomas import Diplomas
from robot.reports.diplomas.pictures import own_pictures
from robot.reports.diplomas.words import Words, sample_words
from robot.web.editor.draft import ContestDraft
from robot.web.pages import download, page, robot, say, shown_edition


@dataclass
class DesignPreview:
    title: str
    is_chosen: bool
    svg: str = ""
    is_hard_to_read: bool = False
    fault: str = ""
    """Why it cannot be drawn: a mistake in the organizer's own files."""


def previews(draft: ContestDraft) -> dict[str, DesignPreview]:
    """Return each design by its value in the rules. The default design has the value ""."""
    contest, templates = draft.contest, robot.config.templates_dir
    if contest is None:
        return {}
    titles = {"": "classic", "waves": "waves", "stars": "stars"}
    if templates and (templates / "diploma" / "design.toml").exists():
        titles |= {"": "own", "classic": "classic"}
    chosen, found = contest.rules.diploma.design or "", {}
    for name, title in titles.items():
        found[name] = preview = DesignPreview(title, chosen in (name, title))
        try:
            diplomas, words = _diplomas_of(draft, contest, name), _sample_words(contest)
            preview.svg = diplomas.preview(words, _link_to)
            preview.is_hard_to_read = diplomas.is_hard_to_read(words)
        except UsageError as fault:
            preview.fault = str(fault)
    return found


def sample_pdf(draft: ContestDraft, contest: Contest) -> Response | tuple[str, int]:
    """Send a diploma in the chosen design, to try on a printer."""
    try:
        diplomas = _diplomas_of(draft, contest, contest.rules.diploma.design)
    except UsageError as fault:
        back = url_for("editor.contests")
        return page("desk/refused", message=str(fault), value="", why="", back=back), 409
    return download("diploma.pdf", b"".join(diplomas.pdf_parts([_sample_words(contest)])))


def _diplomas_of(draft: ContestDraft, contest: Contest, design: str | None) -> Diplomas:
    templates = robot.config.templates_dir
    sent = {kind: robot.store.contests.picture(name) for kind, name in draft.pictures.items()}
    return Diplomas(templates, design, own_pictures(templates, contest.code, say) | sent)


def _sample_words(contest: Contest) -> Words:
    return sample_words(contest, shown_edition(contest), say)


def _link_to(picture: bytes) -> str:
    """Return a picture's address. One from a file is stored first, as only those are served."""
    digest = robot.store.contests.add_picture(picture, robot.now())
    return url_for("editor.picture", name=digest)
