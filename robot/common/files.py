"""Reading a file that a person named, and finding the shipped `rules/` and `templates/`."""

import os
from pathlib import Path

from robot.common.errors import UsageError

# More than any log or archive may be, so a cut file is still seen to be too large.
_MOST_BYTES = 26 << 20
_PACKAGE = Path(__file__).resolve().parent.parent


def read_file(path: Path) -> bytes:
    """Return a file's bytes, or of a huge one only enough to see that. Raises UsageError."""
    try:
        with path.open("rb", buffering=0) as file:
            small = os.fstat(file.fileno()).st_size <= _MOST_BYTES
            return file.read() if small else file.read(_MOST_BYTES)
    except OSError as error:
        raise UsageError(f"{path}: cannot be read: {error.strerror}") from error


def shipped_folder(name: str) -> Path:
    """Return the folder inside the installed package, or else at the top of the checkout."""
    installed = _PACKAGE / "_shipped" / name
    return installed if installed.is_dir() else _PACKAGE.parent / name
