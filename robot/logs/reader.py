"""Reading a whole log. A bad line is kept with its number, and reading goes on.

The `cabrillo` package is not used, since it stops at the first flaw and keeps no line numbers.
"""

import re

from robot.common.charsets import decode_text
from robot.common.errors import TooLargeError
from robot.logs.cabrillo import framed
from robot.logs.formats import OFFICE_FORMATS, foreign_format
from robot.logs.formats.adif import read_adif
from robot.logs.formats.edi import read_edi
from robot.logs.formats.office import office_text
from robot.logs.line_reader import read_lines
from robot.logs.model import MAX_LOG_LINES, MAX_LOG_MEGABYTES, Log
from robot.logs.problems import Code
from robot.logs.repairs import Reason, Repair
from robot.logs.wrapped_lines import unwrap_in_place

_MOST_ADIF_LINES = 20 * MAX_LOG_LINES  # Some loggers give each field a line.
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")


def read_log(data: bytes) -> Log:
    """Read a log in any usual format and encoding.

    Any bytes give a `Log`, perhaps an empty one. Raises TooLargeError past the limits.
    """
    if len(data) > MAX_LOG_MEGABYTES << 20:
        raise TooLargeError("log-size", MAX_LOG_MEGABYTES)
    kind = foreign_format(data)
    if kind in OFFICE_FORMATS:
        log = _read_document(office_text(data, kind))
    elif kind == "adif":
        log = read_adif(_decoded(data, _MOST_ADIF_LINES))
    elif kind == "edi":
        log = read_edi(split_lines(_decoded(data)))
    else:
        return _parse_lines(split_lines(_decoded(data)))
    log.format = kind
    return log


def _decoded(data: bytes, most: int = 2 * MAX_LOG_LINES) -> str:
    """Return the text. Raises TooLargeError for more than about `most` lines, before decoding."""
    if len(data) > most and max(data.count(b"\n"), data.count(b"\r") // 2) > most:
        raise TooLargeError("log-lines", MAX_LOG_LINES)
    return decode_text(data)


def _read_document(text: str) -> Log:
    """Read a document, numbering its lines as in the Cabrillo that the entrant gets back."""
    log = parse_log(text)
    if not (log.qsos or log.rows or log.has_header):
        return log
    return _parse_lines(framed([line for line in split_lines(text) if line.strip()]))


def split_lines(text: str) -> list[str]:
    """Split at any line end, as an editor numbers lines. Raises TooLargeError."""
    for line_end in _LINE_ENDS:
        if line_end[0] in text:  # Looking for one character is many times quicker.
            text = text.replace(line_end, "\n")
    text = text.rstrip("\x1a\x00").removesuffix("\n")
    if text.count("\n") >= MAX_LOG_LINES:
        raise TooLargeError("log-lines", MAX_LOG_LINES)
    return text.split("\n")


def parse_log(text: str) -> Log:
    """Read a log that is already text. Raises TooLargeError past the limit of lines."""
    # Python can keep an unreadable byte as a surrogate, which cannot be packed or written as UTF-8.
    return _parse_lines(split_lines(re.sub("[\ud800-\udfff]", "\ufffd", text)))


def _parse_lines(lines: list[str]) -> Log:
    """Read the lines, and again with wrapped QSO lines joined if some were not understood."""
    log = read_lines(lines)
    if any(problem.code == Code.LINE_NOT_UNDERSTOOD for problem in log.problems):
        joined = unwrap_in_place("\n".join(lines)).split("\n")
        if joined != lines:
            log = read_lines(joined)
            for number, (before, after) in enumerate(zip(lines, joined, strict=False), 1):
                if after not in ("", before):
                    log.repairs.append(Repair(number, before, after, Reason.WRAPPED))
    return log
