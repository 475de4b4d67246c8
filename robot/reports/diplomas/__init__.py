"""Diplomas: `words` says what is on a sheet, `layout` where, and `pdf` and `preview` draw it."""

import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from fontTools.ttLib import TTLibError
from PIL import Image

from robot.common.files import shipped_folder
from robot.common.messages import english
from robot.common.tomlfile import key_error
from robot.reports.diplomas.design import Font, TextLine, read_design
from robot.reports.diplomas.layout import SheetLayout
from robot.reports.diplomas.pdf import PdfWriter
from robot.reports.diplomas.preview import as_svg
from robot.reports.diplomas.words import Words

_DEFAULT = "design.toml"


class Diplomas:
    """Draws diplomas in one design, with these pictures by their kind. Raises UsageError.

    With no `design` named, it is the organizer's own if there is one, or else the classic one.
    """

    def __init__(
        self,
        own_folder: Path | None = None,
        design: str | None = None,
        pictures: Mapping[str, bytes] | None = None,
    ) -> None:
        self._shipped = shipped_folder("templates") / "diploma"
        self._folders = [own_folder / "diploma", self._shipped] if own_folder else [self._shipped]
        if design:
            self._path = self._shipped / (_DEFAULT if design == "classic" else f"{design}.toml")
        else:
            self._path = next(f / _DEFAULT for f in self._folders if (f / _DEFAULT).exists())
        self.design = read_design(self._path)
        self._fonts: dict[str, Font] = {}
        self._load_font("font", self.design.font)
        self._load_font("bold_font", self.design.bold_font)
        for number, line in enumerate(self.design.lines, 1):
            self._load_font(f"lines[{number}].font", line.font or self.design.font)
        pictures = {**self._own_background(), **(pictures or {})}
        self._shapes = self.design.frame_shapes()
        if "background" not in pictures:
            self._shapes += [s for s in self.design.shapes if not (s.emblem and "logo" in pictures)]
        self._layout = SheetLayout(self.design, self._font_for, pictures)
        self._writer = PdfWriter(self.design.sheet, self._shapes)

    def pdf_parts(self, sheets: Iterable[Words]) -> Iterator[bytes]:
        """Yield one PDF of any number of sheets, piece by piece."""
        return self._writer.parts(map(self._layout.sheet, sheets))

    def preview(self, words: Words, link_to: Callable[[bytes], str]) -> str:
        """Return a sheet as an `svg` element. `link_to` gives the address of a picture."""
        return as_svg(self.design.sheet, self._shapes, self._layout.sheet(words), link_to)

    def is_hard_to_read(self, words: Words) -> bool:
        """Return True if some row of text is about as dark as the background behind it."""
        return self._layout.is_hard_to_read(words)

    def _font_for(self, line: TextLine, text: str) -> Font:
        """Return the line's font, or one with more letters if the text needs them."""
        own = line.font or (self.design.bold_font if line.bold else self.design.font)
        letters, weight = set(filter(str.isalnum, text)), "-Bold" if line.bold else ""
        for name in (own, f"PTSerif{weight}.ttf", f"DejaVuSerif{weight}.ttf"):
            font = self._load_font("font", name)
            if letters <= font.glyphs.keys():
                return font
        return self._fonts[own]

    def _load_font(self, key: str, name: str) -> Font:
        """Return the font that a key of the design names. Raises UsageError."""
        if name not in self._fonts:
            try:
                self._fonts[name] = Font(self._find_file(key, name))
            except (TTLibError, KeyError, struct.error) as error:
                raise key_error(self._path, key, english("not-a-font", file=name)) from error
        return self._fonts[name]

    def _own_background(self) -> dict[str, bytes]:
        """Return the design's background picture by its kind, if it has one. Raises UsageError."""
        if not self.design.background:
            return {}
        path = self._find_file("background", self.design.background)
        try:
            with Image.open(path) as picture:
                picture.load()
        except (OSError, Image.DecompressionBombError) as error:
            fix = english("not-a-picture", file=path.name)
            raise key_error(self._path, "background", fix) from error
        return {"background": path.read_bytes()}

    def _find_file(self, key: str, name: str) -> Path:
        for folder in self._folders:
            if (folder / name).is_file():
                return folder / name
        raise key_error(self._path, key, english("no-design-file", name=name))
