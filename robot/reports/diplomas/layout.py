"""Where each row of text and each picture stands on a sheet. All distances are millimetres."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from PIL import Image, ImageStat

from robot.reports.diplomas.design import Design, Font, PictureBox, TextLine
from robot.reports.diplomas.words import Words

POINT = 25.4 / 72
_ROW_HEIGHT = 1.22
_BASELINE = 0.93
# Two rows of this size still fit where one row of the full size stood.
_SMALLEST_IN_ONE_ROW = 0.6
_STAMP_SIDE = 34
_UNPRINTED_EDGE = 10
_LEAST_CONTRAST = 50  # Of 255 shades of grey.


@dataclass(frozen=True)
class TextRow:
    """One row of text. (`x`, `y`) is the left end of its baseline."""

    text: str
    font: Font
    size: float
    spacing: float
    colour: str
    x: float = 0
    y: float = 0

    def width(self, text: str) -> float:
        """Return the width of a text in this row's style."""
        return self.font.width(text) * self.size + self.spacing * (len(text) - 1)

    def scaled(self, scale: float) -> "TextRow":
        return replace(self, size=self.size * scale, spacing=self.spacing * scale)


@dataclass(frozen=True)
class PlacedPicture:
    """A picture, with (`x`, `y`) at its top left corner."""

    data: bytes
    x: float
    y: float
    width: float
    height: float
    is_ink: bool = False
    """Its white is clear, so that a scan hides nothing."""


@dataclass(frozen=True)
class DiplomaSheet:
    pictures: list[PlacedPicture]
    rows: list[TextRow]


class SheetLayout:
    def __init__(
        self,
        design: Design,
        font_for: Callable[[TextLine, str], Font],
        pictures: Mapping[str, bytes],
    ) -> None:
        self._design = design
        self._font_for = font_for
        self._pictures = pictures
        self._sizes = {kind: Image.open(io.BytesIO(data)).size for kind, data in pictures.items()}
        self._room = design.sheet[0] - 2 * design.margin

    def sheet(self, words: Words) -> DiplomaSheet:
        """Return the sheet that says these words."""
        rows, stacked, signature = [], [], None
        for line in self._design.lines:
            row = self._row(line, words)
            if not row.text:
                continue
            if line.y is None:
                stacked.append((line, row))
                continue
            rows += self._at_its_height(line, replace(row, y=line.y))
            if "{signature}" in line.text:
                signature = rows[-1]
        rows = sorted(rows + self._stack(stacked), key=lambda row: row.y)
        return DiplomaSheet(list(self._placed_pictures(signature)), rows)

    def is_hard_to_read(self, words: Words) -> bool:
        """Return True if some row of text is about as dark as the background behind it."""
        if "background" not in self._pictures:
            return False
        width, height = self._design.sheet
        picture = Image.open(io.BytesIO(self._pictures["background"]))
        grey = picture.convert("L").resize((round(width), round(height)))  # A pixel a millimetre.
        for row in self.sheet(words).rows:
            behind = grey.crop(
                (row.x, row.y - row.size, row.x + row.width(row.text) + 1, row.y + 1)
            )
            ink = Image.new("RGB", (1, 1), row.colour).convert("L").tobytes()[0]
            if abs(ImageStat.Stat(behind).mean[0] - ink) < _LEAST_CONTRAST:
                return True
        return False

    def _row(self, line: TextLine, words: Words) -> TextRow:
        text = unicodedata.normalize("NFC", re.sub(r"\s", " ", line.text.format_map(words)))
        font = self._font_for(line, text)
        # A letter that no font has is drawn as a box, to be noticed. An emoji is left out.
        text = "".join(c for c in text if c in font.glyphs or c.isalnum()).strip()
        return TextRow(text, font, line.size * POINT, line.spacing, line.colour)

    def _at_its_height(self, line: TextLine, row: TextRow) -> list[TextRow]:
        """Shrink a long line a little, or else wrap it around its baseline."""
        room = self._room
        if "{signature}" in line.text and "stamp" in self._pictures and not self._design.stamp:
            room = min(room, self._design.sheet[0] - 2 * (_STAMP_SIDE + _UNPRINTED_EDGE))
        fit = min(1, room / max(row.width(row.text), 1))
        rows = self._wrapped(line, row.scaled(max(fit * 0.999, _SMALLEST_IN_ONE_ROW)))
        step = rows[0].size * _ROW_HEIGHT
        first = row.y - step * (len(rows) - 1) * 0.7
        return [replace(part, y=first + step * number) for number, part in enumerate(rows)]

    def _stack(self, lines: list[tuple[TextLine, TextRow]]) -> list[TextRow]:
        """Set lines one under another between `top` and `bottom`, all smaller if they must be."""
        top, room, scale = self._design.top, self._design.bottom - self._design.top, 1.0
        gaps = sum(line.gap for line, _ in lines)
        while True:
            wrapped = [(line.gap, self._wrapped(line, row.scaled(scale))) for line, row in lines]
            spare = room - sum(row.size * _ROW_HEIGHT for _, rows in wrapped for row in rows)
            if spare >= gaps * scale / 2:
                break
            scale *= 0.96
        # The gaps give way before the letters do, and grow on a sheet with few words.
        stretch = min(2, spare / max(gaps, 1))
        y, placed = top + (spare - gaps * stretch) / 2, []
        for gap, rows in wrapped:
            y += gap * stretch
            for row in rows:
                placed.append(replace(row, y=y + row.size * _BASELINE))
                y += row.size * _ROW_HEIGHT
        return placed

    def _wrapped(self, line: TextLine, row: TextRow) -> list[TextRow]:
        """Return centred rows of about equal length."""
        texts = [row.text]
        if row.width(row.text) > self._room:
            pieces = self._unbroken_pieces(line, row)
            row = row.scaled(min(1, self._room / max(*map(row.width, pieces), 1)))
            texts, room = _filled(row, pieces, self._room), self._room
            while room > 1 and len(narrower := _filled(row, pieces, room)) == len(texts):
                texts, room = narrower, room * 0.95
        middle = self._design.sheet[0] / 2
        return [replace(row, text=text, x=middle - row.width(text) / 2) for text in texts]

    def _unbroken_pieces(self, line: TextLine, row: TextRow) -> list[str]:
        """Split a text where it may be wrapped. A name or a title stays whole if it can."""
        if "{name}" in line.text or "{coach}" in line.text:
            names = re.split(r"(?<=,) +", row.text)
            smallest = _SMALLEST_IN_ONE_ROW if line.y is None else 1
            if len(names) > 1 and max(map(row.width, names)) * smallest <= self._room:
                return names
        # A short word, such as a preposition or a place, stays with the next.
        pieces = re.findall(r"(?:\S{1,2} +)*(?:[«“][^»”]*[»”]\S*|\S+)", row.text)
        return pieces if max(map(row.width, pieces)) <= self._room else row.text.split()

    def _placed_pictures(self, signature: TextRow | None) -> Iterator[PlacedPicture]:
        """Yield the background, logo, stamp and signature, each at its place and size."""
        design = self._design
        width, height = design.sheet
        if "background" in self._pictures:
            yield PlacedPicture(self._pictures["background"], 0, 0, width, height)
        left, x, y = width / 2 - 40, width / 2, height - 27
        if signature:
            left, y = signature.x, signature.y
            if blank := re.search("_+", signature.text):
                x = left + signature.width(signature.text[: blank.start()])
                x += signature.width(blank[0]) / 2
        stamp_x = left - 1 - _STAMP_SIDE / 2
        boxes = {
            "logo": design.logo,
            "stamp": design.stamp
            or PictureBox(x=stamp_x, y=y - 1, width=_STAMP_SIDE, height=_STAMP_SIDE),
            "signature": design.signature or PictureBox(x=x, y=y - 4, width=46, height=18),
        }
        for kind, box in boxes.items():
            if kind in self._pictures:
                wide, high = self._sizes[kind]
                scale = min(box.width / wide, box.height / high)
                corner = box.x - wide * scale / 2, box.y - high * scale / 2
                data = self._pictures[kind]
                yield PlacedPicture(data, *corner, wide * scale, high * scale, is_ink=True)


def _filled(style: TextRow, pieces: list[str], room: float) -> list[str]:
    """Join the pieces into rows, each as long as the room allows."""
    texts = pieces[:1]
    for piece in pieces[1:]:
        if style.width(f"{texts[-1]} {piece}") <= room:
            texts[-1] += f" {piece}"
        else:
            texts.append(piece)
    return texts
