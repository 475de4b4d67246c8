"""Writing sheets as PDF, a page at a time, so that a file of any length takes little memory.

Fonts, pictures and shapes are encoded once, and shared by all the pages and files.

fpdf2 is not used, since it keeps a whole file in memory and trims the fonts again for each file.
"""

import hashlib
import io
import math
import zlib
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache

from fontTools.pens.basePen import BasePen
from PIL import Image

from robot.reports.diplomas.design import Font, Shape
from robot.reports.diplomas.layout import POINT, DiplomaSheet, TextRow

# Every file carries these, so that a font is seldom trimmed anew.
_USUAL = frozenset([*map(chr, [*range(0x20, 0x7F), *range(0x410, 0x450)]), *"Ёё«»“”’–—№"])
_PART_BYTES = 1 << 18
_CATALOG, _PAGES, _RESOURCES = 1, 2, 3
_Point = tuple[float, float]


class _PdfFile:
    """Numbers the objects of one PDF, and collects their bytes until they are taken."""

    def __init__(self) -> None:
        self.waiting = bytearray(b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n")
        self._taken = 0
        self._offsets = array("Q", [0] * _RESOURCES)

    def add(self, entries: str, stream: bytes | None = None, number: int = 0) -> str:
        """Write an object, under a reserved number or the next, and return a reference to it."""
        if not number:
            self._offsets.append(0)
            number = len(self._offsets)
        self._offsets[number - 1] = self._taken + len(self.waiting)
        if stream is None:
            self.waiting += f"{number} 0 obj\n<<{entries}>>\nendobj\n".encode()
        else:
            self.waiting += f"{number} 0 obj\n<<{entries} /Length {len(stream)}>>\n".encode()
            self.waiting += b"stream\n" + stream + b"\nendstream\nendobj\n"
        return f"{number} 0 R"

    def add_zipped(self, zipped: bytes, entries: str = "") -> str:
        return self.add(f"{entries} /Filter /FlateDecode", zipped)

    def take(self) -> bytes:
        """Return the bytes written since the last call, and forget them."""
        taken, self.waiting = bytes(self.waiting), bytearray()
        self._taken += len(taken)
        return taken

    def finish(self) -> bytes:
        """Return the last bytes, with the table of all the objects."""
        start, size = self._taken + len(self.waiting), len(self._offsets) + 1
        table = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        self.waiting += (
            f"xref\n0 {size}\n0000000000 65535 f \n{table}"
            f"trailer\n<</Size {size} /Root {_CATALOG} 0 R>>\nstartxref\n{start}\n%%EOF\n"
        ).encode()
        return self.take()


class PdfWriter:
    """Writes files whose pages all have this size and these shapes."""

    def __init__(self, size: _Point, shapes: Sequence[Shape]) -> None:
        self._width, self._height = size
        self._shapes = zlib.compress("".join(map(_shape_commands, shapes)).encode())
        self._encoded_font = lru_cache(16)(_encoded_font)
        self._encoded_picture = cache(_encoded_picture)

    def parts(self, sheets: Iterable[DiplomaSheet]) -> Iterator[bytes]:
        """Yield one PDF, piece by piece."""
        file, pages = _PdfFile(), []
        fonts: dict[Font, set[str]] = {}
        pictures: dict[bytes, int] = {}
        for sheet in sheets:
            content = file.add_zipped(zlib.compress(self._content(sheet, fonts, pictures).encode()))
            pages.append(
                file.add(
                    f"/Type /Page /Parent {_PAGES} 0 R /Resources {_RESOURCES} 0 R"
                    f" /MediaBox [0 0 {self._width / POINT:.2f} {self._height / POINT:.2f}]"
                    f" /Contents {content}"
                )
            )
            if len(file.waiting) > _PART_BYTES:
                yield file.take()
        form = f"/Subtype /Form /Resources <<>> /BBox [0 0 {self._width} {self._height}]"
        drawn = [f"/Shapes {file.add_zipped(self._shapes, form)}"]
        drawn += [f"/P{n} {self._add_picture(file, data)}" for data, n in pictures.items()]
        named = [f"/F{n} {self._add_font(file, *used)}" for n, used in enumerate(fonts.items())]
        file.add(
            f"/Font <<{' '.join(named)}>> /XObject <<{' '.join(drawn)}>>"
            " /ExtGState <</Ink <</BM /Multiply>>>>",
            number=_RESOURCES,
        )
        file.add(f"/Type /Pages /Count {len(pages)} /Kids [{' '.join(pages)}]", number=_PAGES)
        file.add(f"/Type /Catalog /Pages {_PAGES} 0 R", number=_CATALOG)
        yield file.finish()

    def _content(
        self, sheet: DiplomaSheet, fonts: dict[Font, set[str]], pictures: dict[bytes, int]
    ) -> str:
        """Return a page's commands, and note the characters and pictures that it uses."""
        # From here on the unit is a millimetre, and y grows downwards.
        commands = [f"{1 / POINT:.5f} 0 0 {-1 / POINT:.5f} 0 {self._height / POINT:.2f} cm"]
        for p in sheet.pictures:
            number = pictures.setdefault(p.data, len(pictures))
            place = f"{p.width:.2f} 0 0 {-p.height:.2f} {p.x:.2f} {p.y + p.height:.2f} cm"
            commands.append(f"q {'/Ink gs' if p.is_ink else ''} {place} /P{number} Do Q")
        commands.append("/Shapes Do")
        for row in sheet.rows:
            fonts.setdefault(row.font, set()).update(row.text)
            commands.append(_text_commands(row, list(fonts).index(row.font)))
        return "\n".join(commands)

    def _add_picture(self, file: _PdfFile, data: bytes) -> str:
        size, colours, pixels, mask = self._encoded_picture(data)
        image = f"/Subtype /Image /Width {size[0]} /Height {size[1]} /BitsPerComponent 8"
        if mask:
            colours += f" /SMask {file.add_zipped(mask, f'{image} /ColorSpace /DeviceGray')}"
        return file.add(f"{image} {colours}", pixels)

    def _add_font(self, file: _PdfFile, font: Font, used: set[str]) -> str:
        """Embed the font in the PDF, and return the reference to it."""
        name, program, length, widths, meanings = self._encoded_font(font, _USUAL | used)
        if "glyf" in font.tables:
            kind = "/CIDFontType2 /CIDToGIDMap /Identity"
            embedded = f"/FontFile2 {file.add_zipped(program, f'/Length1 {length}')}"
        else:
            kind = "/CIDFontType0"
            embedded = f"/FontFile3 {file.add_zipped(program, '/Subtype /OpenType')}"
        descriptor = file.add(
            f"/Type /FontDescriptor /FontName /{name} /Flags 4 /FontBBox [-500 -300 1500 1000]"
            f" /ItalicAngle 0 /Ascent 900 /Descent -250 /CapHeight 700 /StemV 80 {embedded}"
        )
        glyphs = file.add(
            f"/Type /Font /Subtype {kind} /BaseFont /{name} /FontDescriptor {descriptor}"
            " /CIDSystemInfo <</Registry (Adobe) /Ordering (Identity) /Supplement 0>>"
            f" /W [{widths}]"
        )
        return file.add(
            f"/Type /Font /Subtype /Type0 /BaseFont /{name} /Encoding /Identity-H"
            f" /DescendantFonts [{glyphs}] /ToUnicode {file.add_zipped(meanings)}"
        )


def _encoded_font(font: Font, characters: frozenset[str]) -> tuple[str, bytes, int, str, bytes]:
    """Return a trimmed font's name, zipped file and its length, widths, and zipped Unicode map."""
    by_number = {font.number(c): c for c in sorted(characters, reverse=True)}
    widths = " ".join(f"{n} [{font.width(c) * 1000:.0f}]" for n, c in by_number.items())
    meanings = "".join(
        f"1 beginbfchar\n<{n:04X}> <{(c if n else '?').encode('utf-16-be').hex()}>\nendbfchar\n"
        for n, c in by_number.items()
    )
    unicode_map = (
        "/CIDInit /ProcSet findresource begin\n12 dict begin\nbegincmap\n"
        "/CMapName /Adobe-Identity-UCS def\n/CMapType 2 def\n"
        f"1 begincodespacerange\n<0000> <FFFF>\nendcodespacerange\n{meanings}"
        "endcmap\nCMapName currentdict /CMap defineresource pop\nend\nend"
    )
    program = font.trimmed(characters)
    # Printers keep fonts by name, so two different ones must not share it.
    tag = "".join(chr(ord("A") + byte % 26) for byte in hashlib.sha256(program).digest()[:6])
    zipped_map = zlib.compress(unicode_map.encode())
    return f"{tag}+Diploma", zlib.compress(program), len(program), widths, zipped_map


def _encoded_picture(data: bytes) -> tuple[tuple[int, int], str, bytes, bytes]:
    """Return a picture's size, how its pixels are encoded, the pixels, and its zipped opacity."""
    with Image.open(io.BytesIO(data)) as picture:
        if picture.format == "JPEG" and picture.mode == "RGB":
            return picture.size, "/ColorSpace /DeviceRGB /Filter /DCTDecode", data, b""
        colour = picture.convert("RGBA")
    pixels = zlib.compress(colour.convert("RGB").tobytes())
    mask = zlib.compress(colour.getchannel("A").tobytes())
    return colour.size, "/ColorSpace /DeviceRGB /Filter /FlateDecode", pixels, mask


def _text_commands(row: TextRow, font_number: int) -> str:
    """Return the PDF commands that print a row of text."""
    glyphs = "".join(f"{row.font.number(character):04X}" for character in row.text)
    # The size is given in points, as programs that read the text expect.
    return (
        f"BT /F{font_number} {row.size / POINT:.2f} Tf {row.spacing / POINT:.2f} Tc"
        f" {_rgb(row.colour)} rg {POINT:.5f} 0 0 {-POINT:.5f} {row.x:.2f} {row.y:.2f} Tm"
        f" <{glyphs}> Tj ET"
    )


def _rgb(colour: str) -> str:
    return " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:]))


class _PathPen(BasePen):  # type: ignore[misc]
    """Turns an SVG path into PDF commands."""

    commands = ""

    def _add(self, command: str, *points: _Point) -> None:
        self.commands += "".join(f"{x:.3f} {y:.3f} " for x, y in points) + f"{command} "

    def _moveTo(self, point: _Point) -> None:
        self._add("m", point)

    def _lineTo(self, point: _Point) -> None:
        self._add("l", point)

    def _curveToOne(self, *points: _Point) -> None:
        self._add("c", *points)

    def _closePath(self) -> None:
        self._add("h")


def _shape_commands(shape: Shape) -> str:
    """Return the PDF commands that draw a shape and its copies."""
    pen = _PathPen()
    shape.draw(pen)
    style, paint = f"{shape.width} w 1 J", "n"
    if shape.fill:
        style, paint = f"{style} {_rgb(shape.fill)} rg", "f"
    if shape.colour:
        style, paint = f"{style} {_rgb(shape.colour)} RG", "B" if shape.fill else "S"
    cos, sin = math.cos(math.radians(shape.turn)), math.sin(math.radians(shape.turn))
    step = f"{cos:.6f} {sin:.6f} {-sin:.6f} {cos:.6f} {shape.shift[0]:.4f} {shape.shift[1]:.4f} cm"
    copies = f"{pen.commands}{paint} {step}\n" * shape.copies
    return "".join(f"q {style} 1 0 0 1 {x:.3f} {y:.3f} cm\n{copies}Q\n" for x, y in shape.at)
