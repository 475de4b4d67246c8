"""A diploma's design, as its file in `templates/diploma/` gives it, and the fonts that it names."""

import io
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

from fontTools import subset
from fontTools.pens.basePen import AbstractPen, NullPen
from fontTools.svgLib.path import parse_path
from fontTools.ttLib import TTFont
from msgspec import Meta

from robot.common.messages import english
from robot.common.tomlfile import Table, convert, key_error, read_toml, suggest
from robot.reports.diplomas.words import PLACEHOLDERS

logging.getLogger("fontTools").setLevel(logging.ERROR)

Colour = Annotated[str, Meta(pattern="^#[0-9a-fA-F]{6}$")]
Positive = Annotated[float, Meta(gt=0, le=2000)]
Distance = Annotated[float, Meta(ge=-2000, le=2000)]


class Frame(Table, frozen=True, kw_only=True):
    inset: Positive
    width: Positive
    colour: Colour = "#000000"


class Shape(Table, frozen=True, kw_only=True):
    """An SVG path, drawn from each point of `at`. Each copy is shifted and turned from the last."""

    path: str
    at: tuple[tuple[Distance, Distance], ...] = ((0, 0),)
    fill: Colour | None = None
    colour: Colour | None = None
    width: Positive = 0.3
    copies: Annotated[int, Meta(ge=1, le=400)] = 1
    shift: tuple[Distance, Distance] = (0, 0)
    turn: Distance = 0
    emblem: bool = False
    """It stands in the logo's place, and so is left out when there is a logo."""

    def draw(self, pen: AbstractPen) -> None:
        """Draw the path once."""
        parse_path(" ".join(self.path.split()), pen)  # The library takes no line breaks.


class PictureBox(Table, frozen=True, kw_only=True):
    """The room for a picture, around the point (`x`, `y`)."""

    x: Distance
    y: Distance
    width: Positive
    height: Positive


class TextLine(Table, frozen=True, kw_only=True):
    text: str
    y: Positive | None = None
    """Without it, the line stands `gap` below the last such line."""
    gap: Annotated[float, Meta(ge=0, le=200)] = 0
    size: Positive
    bold: bool = False
    font: str | None = None
    spacing: Distance = 0
    colour: Colour = "#000000"


class Design(Table, frozen=True, kw_only=True):
    awards: tuple[str, ...]
    orientation: Literal["landscape", "portrait"] = "landscape"
    background: str | None = None
    font: str
    bold_font: str
    margin: Annotated[float, Meta(gt=0, le=140)] = 25
    top: Positive = 30
    bottom: Positive = 170
    logo: PictureBox = PictureBox(x=34, y=34, width=28, height=28)
    signature: PictureBox | None = None
    stamp: PictureBox | None = None
    frames: tuple[Frame, ...] = ()
    shapes: tuple[Shape, ...] = ()
    lines: tuple[TextLine, ...]

    @property
    def sheet(self) -> tuple[float, float]:
        """The width and the height of the paper."""
        return (297, 210) if self.orientation == "landscape" else (210, 297)

    def frame_shapes(self) -> list[Shape]:
        """Return the frames as shapes."""
        width, height = self.sheet
        return [
            Shape(
                path=f"M{f.inset} {f.inset}H{width - f.inset}V{height - f.inset}H{f.inset}Z",
                colour=f.colour,
                width=f.width,
            )
            for f in self.frames
        ]


class Font:
    """Reads a TrueType or OpenType file. Raises TTLibError or KeyError for any other."""

    def __init__(self, path: Path) -> None:
        self._data = path.read_bytes()
        self.tables = TTFont(io.BytesIO(self._data), fontNumber=0)
        self.em: int = self.tables["head"].unitsPerEm
        self.glyphs: dict[str, str] = {
            chr(code): name for code, name in (self.tables.getBestCmap() or {}).items()
        }
        self._metrics = self.tables["hmtx"].metrics

    def glyph(self, character: str) -> str:
        """Return the name of the character's glyph, or of the empty box if the font has none."""
        return self.glyphs.get(character) or str(self.tables.getGlyphName(0))

    def number(self, character: str) -> int:
        """Return the number of the character's glyph."""
        return int(self.tables.getGlyphID(self.glyph(character)))

    def width(self, text: str) -> float:
        """Return the text's width at the size 1."""
        return float(sum(self._metrics[self.glyph(character)][0] for character in text) / self.em)

    def trimmed(self, characters: Iterable[str]) -> bytes:
        """Return the font with only these characters. Their glyphs keep their numbers."""
        options = subset.Options(
            layout_features=[], hinting=False, notdef_outline=True, retain_gids=True, font_number=0
        )
        options.drop_tables += ["GDEF", "GPOS", "GSUB", "MATH", "kern"]
        subsetter, trimmed = subset.Subsetter(options), io.BytesIO()
        subsetter.populate(text="".join(characters))
        with subset.load_font(io.BytesIO(self._data), options) as loaded:
            subsetter.subset(loaded)
            subset.save_font(loaded, trimmed, options)
        return trimmed.getvalue()


def read_design(path: Path) -> Design:
    """Read and check a design. Raises UsageError."""
    design = convert(read_toml(path), Design, path)
    if design.bottom - design.top < 20:
        raise key_error(path, "bottom", english("below-top"))
    if design.sheet[0] - 2 * design.margin < 10:
        raise key_error(path, "margin", english("no-room-for-text"))
    for number, line in enumerate(design.lines, 1):
        try:
            line.text.format_map(dict.fromkeys(PLACEHOLDERS, ""))
        except (LookupError, ValueError, AttributeError) as error:
            fix = english("no-placeholder", name=error, fix=suggest(str(error), PLACEHOLDERS))
            raise key_error(path, f"lines[{number}].text", fix) from error
    for number, shape in enumerate(design.shapes, 1):
        try:
            shape.draw(NullPen())
        except (ValueError, IndexError, TypeError) as error:
            raise key_error(path, f"shapes[{number}].path", english("not-a-path")) from error
    return design
