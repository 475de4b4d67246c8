"""Jinja2 templates: an organizer's own where there is one, else the shipped one."""

import logging
from pathlib import Path

import jinja2

from robot.common.errors import UsageError
from robot.common.files import shipped_folder
from robot.common.messages import english
from robot.reports.texts import LANGUAGES, Texts

logger = logging.getLogger(__name__)


class Renderer:
    """Renders the templates in one language."""

    def __init__(self, language: str, own_folder: Path | None = None) -> None:
        self.texts = Texts(language, own_folder)
        self.language = language
        self.own_folder = own_folder
        shipped = shipped_folder("templates")
        self._shipped = self._environment([shipped])
        own = [own_folder / language, own_folder] if own_folder else []
        self._own = self._environment([*own, shipped]) if own else None
        self.strict = False
        """Whether a fault in the organizer's template is an error, or only logged."""

    def render(self, name: str, /, **variables: object) -> str:
        """Render the organizer's template of this name, or the shipped one if it fails."""
        if self._own:
            try:
                return self._own.get_template(name).render(variables)
            except Exception as error:  # A template can raise anything, and replies must go out.
                message = f"{self.own_folder}: {name}: {_describe(error)}"
                if self.strict:
                    raise UsageError(message) from error
                logger.error("%s. %s", message, english("shipped-template"))
        return self._shipped.get_template(name).render(variables)

    def check_syntax(self) -> None:
        """Compile the organizer's templates. Raises UsageError."""
        if self._own is None:
            return
        for name in self._own.list_templates(["j2"]):
            try:
                self._own.get_template(name)
            except (jinja2.TemplateError, UnicodeError) as error:
                raise UsageError(f"{self.own_folder}: {name}: {_describe(error)}") from error

    def _environment(self, folders: list[Path]) -> jinja2.Environment:
        """Return a Jinja2 environment that looks for templates in these folders."""
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(folders),
            autoescape=jinja2.select_autoescape(["html.j2"]),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            auto_reload=False,
        )
        environment.globals.update(t=self.texts, language=self.language)
        return environment


class Wording:
    """The templates of every language."""

    def __init__(self, language: str, own_folder: Path | None = None) -> None:
        """`language` is the organizers'."""
        self.renderers = {name: Renderer(name, own_folder) for name in LANGUAGES}
        self.language = language
        self.say = self.renderers[language].texts

    def renderer(self, language: str = "") -> Renderer:
        """Return the given language's templates, or else the organizers'."""
        return self.renderers[language or self.language]


def _describe(error: Exception) -> str:
    """Return a template's error with its line number."""
    if isinstance(error, jinja2.TemplateSyntaxError):
        return english("template-line", number=error.lineno, reason=error)
    return str(error)
