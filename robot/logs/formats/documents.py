"""The lines of a .docx, .odt or .rtf file. Only the body's text is looked at."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, parse

from robot.common.charsets import decode_text
from robot.logs.line_reader import STRIKE

# Word's and OpenDocument's names for the same things, without their namespaces.
_PARAGRAPHS = {"p", "h"}
_ROWS = {"tr", "table-row"}
_CELLS = {"tc", "table-cell", "covered-table-cell"}
_CHARACTERS = {
    "tab": "\t",
    "br": "\n",
    "cr": "\n",
    "line-break": "\n",
    "s": " ",
    "noBreakHyphen": "-",
}
_UNSEEN = {
    *("del", "moveFrom", "instrText", "pPr", "Fallback"),
    *("tracked-changes", "annotation", "note", "scripts", "binary-data"),
}
_RTF_TOKEN = r"\\([a-z]{1,32})(-?[0-9]{1,10})? ?|\\'[0-9a-fA-F]{2}|\\.|[{}]|[^\\{}]+"
_RTF_STYLES = {"deleted": "deleted", "strike": "struck", "striked": "struck"}
_STRIKE_ON, _STRIKE_OFF = "\ue000", "\ue001"


class _WithoutEntities(TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise ValueError("No office program declares a document type.")


def read_xml(archive: zipfile.ZipFile, name: str) -> Element:
    """Return the root of one file of the archive. Raises ValueError if it may have entities."""
    with archive.open(name) as member:
        return parse(member, XMLParser(target=_WithoutEntities())).getroot()


def document_lines(data: bytes) -> Iterator[str]:
    """Yield the paragraphs and the tables' rows of a .docx or .odt file."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    body = re.compile(r"word/document[0-9]*\.xml|content\.xml")
    root = read_xml(archive, next(filter(body.fullmatch, archive.namelist())))
    _strike_runs(root)
    return _lines(root)


def rtf_lines(data: bytes) -> Iterator[str]:
    """Yield the paragraphs and the tables' rows of an .rtf file."""
    from striprtf.striprtf import rtf_to_text

    source = _with_changes_accepted(decode_text(data))
    # striprtf takes a font of the default charset for a Western one, whatever the document's is.
    page = re.search(r"\\ansicpg(874|125[0-8])", source)
    charsets = set(re.findall(r"\\fcharset([0-9]+)", source))
    # Word tells a font's Cyrillic from its Western letters, which it then gives the charset 0.
    if page and "204" not in charsets:
        source = re.sub(r"\\fcharset0(?![0-9])", r"\\fcharset1", source)
    encoding = f"cp{page[1]}" if page else "cp1252"
    text = rtf_to_text(source, encoding, errors="replace")  # type: ignore[no-untyped-call]
    text = re.sub(f"{_STRIKE_ON}([^{_STRIKE_OFF}]*)", lambda run: struck(run[1]), text)
    text = text.replace(_STRIKE_OFF, "")
    return (line.replace("|", "\t") for line in text.split("\n"))


def _with_changes_accepted(source: str) -> str:
    """Return RTF without the text deleted under tracked changes, and with struck text marked."""
    kept: list[str] = []
    groups: list[frozenset[str]] = [frozenset()]
    for token in re.finditer(_RTF_TOKEN, source, re.S):
        word, is_off, styles = token[1], token[2] == "0", groups[-1]
        if token[0] == "{":
            groups.append(styles)
        elif token[0] == "}" and len(groups) > 1:
            groups.pop()
        elif word == "plain":
            groups[-1] = frozenset()
        elif word in _RTF_STYLES:
            groups[-1] = styles - {_RTF_STYLES[word]} if is_off else styles | {_RTF_STYLES[word]}
        is_text = token[0] not in ("{", "}", "\\*") and word in (None, "u", "tab", "par", "line")
        if not (is_text and "deleted" in styles):
            kept.append(token[0])
        if ("struck" in styles) != ("struck" in groups[-1]):
            kept.append(_STRIKE_OFF if "struck" in styles else _STRIKE_ON)
    return "".join(kept)


def struck(text: str) -> str:
    """Return the text with the mark of striking through after each character."""
    return re.sub(r"[^\s|]", rf"\g<0>{STRIKE}", text)


def struck_styles(root: Element) -> set[str]:
    """Return the names of OpenDocument's styles that strike text through."""
    return {
        attribute(style, "name")
        for style in root.iterfind(".//{*}style")
        if any(attribute(child, "text-line-through-style") not in ("", "none") for child in style)
    }


def is_struck(font: Element) -> bool:
    """Return True if a font of Word or Excel strikes text through."""
    marks = (mark for mark in font if _name(mark) in ("strike", "dstrike"))
    return any(attribute(mark, "val") not in ("0", "false", "off") for mark in marks)


def _strike_runs(root: Element) -> None:
    """Mark all text that is struck through."""
    styles = struck_styles(root)
    for element in root.iter():
        has_style = styles and attribute(element, "style-name") in styles
        if has_style or any(map(is_struck, element.iterfind("{*}rPr"))):
            for inner in element.iter():
                inner.text = struck((inner.text or "").replace(STRIKE, ""))
                if inner is not element:
                    inner.tail = struck((inner.tail or "").replace(STRIKE, ""))


def attribute(element: Element, name: str) -> str:
    """Return the value of an attribute in any namespace, or ""."""
    return next((text for key, text in element.items() if key.rpartition("}")[2] == name), "")


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _lines(element: Element) -> Iterator[str]:
    """Yield the text of an XML element by lines. A table's row is one line, with tabs."""
    name = _name(element)
    if name in _ROWS:
        cells = [cell for child in element if _name(child) in _CELLS for cell in _cells(child)]
        if element.find("{*}trPr/{*}del") is not None:
            return
        # A table of one column is only a frame round the text.
        yield from cells[0] if len(cells) == 1 else ["\t".join(map(" ".join, cells))]
    elif name in _PARAGRAPHS:
        yield from _text(element).split("\n")
    elif name not in _UNSEEN:
        for child in element:
            yield from _lines(child)


def _cells(cell: Element) -> list[list[str]]:
    """Return a cell's lines, and empty cells after a merged one to keep the columns in line."""
    spans = cell.iterfind("{*}tcPr/{*}gridSpan")
    span = max((int(value) for child in spans for value in child.attrib.values()), default=1)
    return [[line.replace("\t", " ") for line in _lines(cell)], *[[""]] * (span - 1)]


def _text(element: Element) -> str:
    """Return the visible text of an XML element and all inside it."""
    name = _name(element)
    if name in _UNSEEN:
        return ""
    # Word keeps text in `t` alone; OpenDocument keeps it anywhere in a paragraph.
    has_text = name == "t" or "opendocument" in element.tag
    pieces = [_CHARACTERS.get(name, ""), element.text if has_text else ""]
    for child in element:
        inner = _text(child)
        pieces += [f"\n{inner}\n" if _name(child) in _PARAGRAPHS else inner]
        pieces += [child.tail if has_text else ""]
    return "".join(filter(None, pieces))
