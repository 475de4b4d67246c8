"""Reading a server's list of folders, and telling which of them hold junk.

imapclient parses the whole answer to LIST at once, so one odd row would cost all the folders.
Here each row is read alone.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from imapclient import imap_utf7

from robot.common.charsets import decode_text
from robot.common.text import one_line

# RFC 3501, 7.2.2, and the extended data of RFC 5258: (\Junk) "/" "Spam" ("OLDNAME" ("Junk"))
_ROW = re.compile(
    rb"""
    (?: \( (?P<flags> [^()]* ) \) | NIL ) \s*
    (?: " \\? (?P<delimiter> .? ) " | NIL | (?P<bare_delimiter> [^\s"] ) ) \s+
    (?: " (?P<quoted> (?: [^"\\] | \\. )* ) " | (?P<bare> [^\s"(] [^"]*? ) )
    (?P<extended> \s+ \( .* )?
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_USUAL_BARE_NAME = re.compile(rb"(?!NIL$)[\w&+,./-]+", re.IGNORECASE)

# Mail.ru flags its folder \Spam, as XLIST did.
_JUNK_FLAGS = {b"\\junk", b"\\spam"}
_NO_FOLDER_FLAGS = {b"\\noselect", b"\\nonexistent"}
_JUNK_NAMES = {
    "junk", "junk mail", "junk email", "junk e-mail", "junk-e-mail", "spam", "bulk", "bulk mail",
    "спам", "нежелательная почта", "нежелательная", "нежелательные", "небажана пошта",
    "spamverdacht", "courrier indésirable", "indésirables", "correo no deseado",
    "posta indesiderata", "lixo eletrônico", "ongewenste e-mail", "wiadomości-śmieci",
    "nevyžádaná pošta", "skräppost", "søppelpost", "uønsket mail", "roskaposti", "rämpspost",
}  # fmt: skip
# By itself, Mail.ru sorts what looks like a program's or a list's mail out of the inbox.
_SORTED_AWAY = {
    f"inbox/{name}" for name in ("newsletters", "news", "social", "receipts", "tomyself")
}
_ROOTS = {"inbox", "[gmail]", "[google mail]"}


class Folder(NamedTuple):
    name: str
    delimiter: str
    flags: set[bytes]


@dataclass
class FolderList:
    """What was read from the server's answer to LIST."""

    folders: list[Folder] = field(default_factory=list)
    raw_names: dict[str, bytes] = field(default_factory=dict)
    """Each name as the server writes it, which is how it must be asked for."""
    odd_rows: dict[str, str] = field(default_factory=dict)
    """The rows that were read though they are unusual, by the folder's name."""
    skipped_rows: list[str] = field(default_factory=list)

    @property
    def skipped_junk_rows(self) -> list[str]:
        """Return the skipped rows that have a junk flag, since logs may lie in those folders."""
        return [
            row
            for row in self.skipped_rows
            if any(flag in row.lower().encode() for flag in _JUNK_FLAGS)
        ]


def read_folder_list(answer: Iterable[bytes | tuple[bytes, bytes] | None]) -> FolderList:
    """Read the answer to LIST as imaplib gives it. A row that cannot be read is skipped."""
    result = FolderList()
    for row in _rows(answer):
        shown, found = one_line(decode_text(row), 100), _ROW.fullmatch(row)
        if not found:
            result.skipped_rows.append(shown)
            continue
        raw_name = found["bare"] or re.sub(rb'\\(["\\])', rb"\1", found["quoted"])
        name = _decode_name(raw_name)
        if result.raw_names.get(name) == raw_name:
            continue
        # No command can hold a line break, and two folders of one name cannot be told apart.
        if not name or re.search(rb"[\0\r\n]", raw_name) or name in result.raw_names:
            result.skipped_rows.append(shown)
            continue
        delimiter = (found["delimiter"] or found["bare_delimiter"] or b"").decode("latin-1")
        result.folders.append(Folder(name, delimiter, set((found["flags"] or b"").lower().split())))
        result.raw_names[name] = raw_name
        if _is_odd(found) or imap_utf7.encode(name) != raw_name:
            result.odd_rows[name] = shown
    return result


def junk_folders(folders: Iterable[Folder]) -> list[str]:
    """Return the names of all junk folders. A mail program often adds one to the server's."""
    return [folder.name for folder in folders if _is_junk(folder)]


def quoted(text: bytes) -> bytes:
    """Return the text as an IMAP quoted string."""
    return b'"%s"' % text.replace(b"\\", b"\\\\").replace(b'"', b'\\"')


def _rows(answer: Iterable[bytes | tuple[bytes, bytes] | None]) -> Iterator[bytes]:
    """Yield whole rows. imaplib cuts a row at each literal, such as `{4}` and then `Spam`."""
    row = b""
    for piece in answer:
        if isinstance(piece, tuple):
            before, literal = piece
            row += before.rpartition(b"{")[0] + quoted(literal)
        elif piece is not None:
            yield (row + piece).strip()
            row = b""


def _decode_name(raw_name: bytes) -> str:
    """Decode IMAP's UTF-7. A name that is not in it, like `R&D` or plain UTF-8, is taken as is."""
    try:
        name: str = imap_utf7.decode(raw_name)
        if imap_utf7.encode(name) == raw_name:
            return name
    except UnicodeError:
        pass
    return decode_text(raw_name)


def _is_odd(row: re.Match[bytes]) -> bool:
    if row["bare"] and not _USUAL_BARE_NAME.fullmatch(row["bare"]):
        return True
    return row["flags"] is None or bool(row["bare_delimiter"] or row["extended"])


def _is_junk(folder: Folder) -> bool:
    """Return True for a spam folder, or one into which the provider sorts mail by itself."""
    if folder.flags & _NO_FOLDER_FLAGS:
        return False
    name = folder.name.lower()
    if name in _SORTED_AWAY:
        return True
    root, _, rest = name.partition(folder.delimiter or "/")
    return bool(folder.flags & _JUNK_FLAGS) or (rest if root in _ROOTS else name) in _JUNK_NAMES
