"""Taking erased stations off the pages in `site_dir`, some of which are in no stored judging."""

import re
from collections.abc import Callable
from pathlib import Path

from robot.common.text import file_stem
from robot.contests.rulebook.editions import EDITION_FOLDER
from robot.reports.texts import Texts
from robot.service.maintenance.erasing import EraseScope

_WORD = re.compile(r"[\w/-]+")
_TEXT_BETWEEN_TAGS = re.compile(r"(?<=>)[^<]+")
_CALLSIGN = re.compile(r"(?=.*\d)(?=.*[A-Z])[A-Z\d/-]{3,}")
_OWN_PAGES = ("received.html", "results.html")


class SiteCleanup:
    """Puts a dash for these callsigns in `site_dir`. With none, removes the edition's pages."""

    def __init__(self, site: Path, callsigns: set[str], scope: EraseScope) -> None:
        self._site = site
        self._whole_pages = not callsigns
        # A typo such as "2014" would be blanked wherever it stands.
        self._callsigns = set(filter(_CALLSIGN.fullmatch, callsigns))
        self._scope = scope

    def pages(self) -> list[Path]:
        """Return the robot's own pages that would change."""
        folders = filter(self._is_meant, sorted(self._site.glob("*")))
        pages = [page for f in folders for name in _OWN_PAGES if (page := f / name).exists()]
        return pages if self._whole_pages else list(filter(self._shows, pages))

    def carry_out(self, update_site: Callable[[], None], say: Texts) -> list[str]:
        """Change the pages, and return each place that still shows the station or edition."""
        try:
            for page in [] if self._scope.keep_published else self.pages():
                if self._whole_pages:
                    page.unlink()
                else:
                    self._blank(page)
            update_site()
            files = (file for file in sorted(self._site.rglob("*")) if file.is_file())
            left = self.pages() if self._whole_pages else filter(self._shows, files)
            return [say("not-erased.published", file=file) for file in left]
        except OSError as error:
            return [say("not-erased.pages", folder=self._site, error=error)]

    def _is_meant(self, folder: Path) -> bool:
        """Return True if this folder is of an edition that is being erased."""
        edition = EDITION_FOLDER.fullmatch(folder.name)
        if edition is None:
            return False
        return self._scope.contest in ("", edition[1]) and edition[2].startswith(
            self._scope.edition
        )

    def _blank(self, page: Path) -> None:
        """Put a dash for the callsign. The row stays, so that the others' places still add up."""

        def blank(text: re.Match[str]) -> str:
            return _WORD.sub(lambda word: "—" if word[0] in self._callsigns else word[0], text[0])

        partial, html = page.with_suffix(".partial"), page.read_text("utf-8", "replace")
        partial.write_text(_TEXT_BETWEEN_TAGS.sub(blank, html), "utf-8")
        partial.replace(page)

    def _shows(self, file: Path) -> bool:
        if file.stem in map(file_stem, self._callsigns):
            return True
        return not self._callsigns.isdisjoint(_WORD.findall(file.read_text("utf-8", "replace")))
