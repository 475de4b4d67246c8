"""The text of a document or a spreadsheet.

A small file can ask its reader for gigabytes: one far cell, a repeated row, a shared string. So the
libraries run in a process of their own, where the system caps memory and time.
"""

import os
import sys
from collections.abc import Iterator

from robot.common.errors import TooLargeError
from robot.common.workers import limit_this_process
from robot.logs.model import MAX_LOG_MEGABYTES

_MEGABYTES = 160
_SECONDS = 10
# The exit statuses of that process.
_DAMAGED, _TOO_LARGE = 3, 4


def office_text(data: bytes, kind: str) -> str:
    """Return the file's text, or "" if it does not open. Raises TooLargeError.

    A table's row is one line, with tabs between its cells.
    """
    import subprocess

    program = f"from {__name__} import convert; raise SystemExit(convert({kind!r}))"
    done = subprocess.run(
        [sys.executable, "-P", "-c", program],
        input=data,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        check=False,
    )
    if done.returncode == 1:  # Python's own status: the fault is the installation's.
        raise RuntimeError(done.stderr.decode(errors="replace")[-1000:])
    if done.returncode not in (0, _DAMAGED):
        raise TooLargeError("document", MAX_LOG_MEGABYTES)
    return done.stdout.decode(errors="replace")


def convert(kind: str) -> int:
    """Write the text of the file on standard input to standard output. Return the exit status."""
    limit_this_process(_SECONDS, _MEGABYTES)
    text = bytearray()
    try:
        for line in _lines(sys.stdin.buffer.read(), kind):
            text += f"{line}\n".encode(errors="replace")
            if len(text) > MAX_LOG_MEGABYTES << 20:
                return _TOO_LARGE
    except MemoryError:
        return _TOO_LARGE
    except ImportError:
        raise
    except BaseException:  # On damaged input the libraries raise anything, even Rust's panics.
        return _DAMAGED
    sys.stdout.buffer.write(text)
    return 0


def _lines(data: bytes, kind: str) -> Iterator[str]:
    """Return the lines of text in a workbook or a document."""
    if kind == "excel":
        from robot.logs.formats.spreadsheets import sheet_lines

        return sheet_lines(data)
    from robot.logs.formats.documents import document_lines, rtf_lines

    return rtf_lines(data) if kind == "rtf" else document_lines(data)
