"""A sheet as SVG, for a page at the desk. Its letters are outlines, so it needs no font."""

from collections.abc import Callable, Iterator, Sequence
from html import escape

from fontTools.pens.svgPathPen import SVGPathPen
from fontTools.pens.transformPen import TransformPen

from robot.reports.diplomas.design import Shape
from robot.reports.diplomas.layout import DiplomaSheet, TextRow


def as_svg(
    size: tuple[float, float],
    shapes: Sequence[Shape],
    sheet: DiplomaSheet,
    link_to: Callable[[bytes], str],
) -> str:
    """Return an `svg` element. `link_to` gives the address of a picture."""
    parts = [
        f'<image href="{escape(link_to(p.data))}" x="{p.x:.2f}" y="{p.y:.2f}"'
        f' width="{p.width:.2f}" height="{p.height:.2f}" preserveAspectRatio="none"'
        f' class="{"ink" if p.is_ink else ""}"/>'
        for p in sheet.pictures
    ]
    for shape in shapes:
        parts += _shape_as_svg(shape)
    parts += map(_text_as_svg, sheet.rows)
    label = escape(" ".join(row.text for row in sheet.rows))
    return (
        f'<svg class="diploma" viewBox="0 0 {size[0]} {size[1]}" role="img" aria-label="{label}">'
        f'<rect width="100%" height="100%" fill="#fff"/>{"".join(parts)}</svg>'
    )


def _shape_as_svg(shape: Shape) -> Iterator[str]:
    """Yield the SVG of a shape and its copies, at each of its places."""
    path = f'<path d="{escape(shape.path)}"/>'
    step = f'<g transform="translate({shape.shift[0]} {shape.shift[1]}) rotate({shape.turn})">'
    copies = step.join([path] * shape.copies) + "</g>" * (shape.copies - 1)
    for x, y in shape.at:
        yield (
            f'<g transform="translate({x} {y})" fill="{shape.fill or "none"}"'
            f' stroke="{shape.colour or "none"}" stroke-width="{shape.width}"'
            f' stroke-linecap="round">{copies}</g>'
        )


def _text_as_svg(row: TextRow) -> str:
    """Return a row of text as outlines, so that the browser needs no font."""
    glyphs, scale, x = row.font.tables.getGlyphSet(), row.size / row.font.em, row.x
    pen = SVGPathPen(glyphs, lambda number: f"{number:.2f}")
    for character in row.text:
        glyphs[row.font.glyph(character)].draw(TransformPen(pen, (scale, 0, 0, -scale, x, row.y)))
        x += row.width(character) + row.spacing
    return f'<path fill="{row.colour}" d="{pen.getCommands()}"/>'
