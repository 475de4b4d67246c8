"""Taking files out of zip, gzip, winmail.dat, uuencoding and S/MIME, within a budget."""

import binascii
import gzip
import io
import logging
import re
import zipfile
import zlib
from typing import Any

from robot.common.charsets import decode_text
from robot.common.errors import TooLargeError
from robot.mail.model import MAX_NESTING, MAX_PARTS, MAX_UNPACKED_MEGABYTES, base_name

Files = list[tuple[str, bytes]]

_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b\x08"
_TNEF = b"\x78\x9f\x3e\x22"
_OFFICE_MEMBERS = {"[Content_Types].xml", "mimetype", "word/document.xml", "xl/workbook.xml"}
_MOST_ENTRIES = 2000
# zipfile bounds only these two methods while it inflates; bzip2 and LZMA it unpacks whole.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_UTF8_NAME = 0x800

logging.getLogger("tnefparse").setLevel(logging.ERROR)
_UUENCODED = re.compile(
    r"^begin [0-7]{3,4} ([^\r\n]{1,200})\r?\n((?:[ -`]{0,62}+\r?\n)*+)end[ \r]*$", re.MULTILINE
)
# The identifier of PKCS #7 signed data, which stands in the first bytes.
_SIGNED_DATA = bytes.fromhex("06092a864886f70d010702")
_LARGEST_SIGNED = 4 << 20


class Unpacker:
    """Opens the archives of one email, and raises TooLargeError when they give too much."""

    def __init__(self) -> None:
        self._bytes_left = MAX_UNPACKED_MEGABYTES << 20
        self._files_left = MAX_PARTS

    def unpack(self, name: str, data: bytes, depth: int = 0) -> Files:
        """Return the files inside, or the file itself if it is no container that opens."""
        if data.startswith(_ZIP):
            inside = self._unzip(data)
        elif data.startswith(_GZIP):
            inside = self._gunzip(name, data)
        elif data.startswith(_TNEF):
            inside = self._untnef(data)
        else:
            inside = None
        if inside is None:
            return [(name, data)]
        if depth >= MAX_NESTING:
            raise TooLargeError("nesting", MAX_NESTING)
        return [file for inner in inside for file in self.unpack(*inner, depth + 1)]

    def _spend(self, size: int) -> None:
        """Count one more unpacked file of this size against the limits."""
        self._bytes_left -= size
        self._files_left -= 1
        if self._bytes_left < 0:
            raise TooLargeError("unpacked-size", MAX_UNPACKED_MEGABYTES)
        if self._files_left < 0:
            raise TooLargeError("parts", MAX_PARTS)

    def _unzip(self, data: bytes) -> Files | None:
        """Return the files of a zip archive, or None if it is a document or does not open."""
        if data.count(b"PK\x01\x02") > _MOST_ENTRIES:
            raise TooLargeError("parts", MAX_PARTS)
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if _OFFICE_MEMBERS.intersection(archive.namelist()):
                    return None
                members = [member for member in archive.infolist() if _is_content(member)]
                for member in members:
                    self._spend(member.file_size)
                if any(member.compress_type not in _BOUNDED_METHODS for member in members):
                    return None
                return [(_member_name(m), archive.open(m).read(m.file_size + 1)) for m in members]
        except (
            zipfile.BadZipFile,
            zlib.error,
            RuntimeError,
            ValueError,
            EOFError,
            OverflowError,
            OSError,
        ):
            # Damaged or locked with a password: the caller names it as a zip that cannot be read.
            return None

    def _gunzip(self, name: str, data: bytes) -> Files | None:
        """Return the file in a gzip archive, or None if it is damaged."""
        if data.count(_GZIP) > _MOST_ENTRIES:
            raise TooLargeError("parts", MAX_PARTS)
        content = bytearray()
        try:
            with gzip.open(io.BytesIO(data)) as archive:
                while len(content) <= self._bytes_left and (piece := archive.read(1 << 20)):
                    content += piece
        except (OSError, EOFError, zlib.error):
            return None
        finally:
            self._spend(len(content))
        return [(re.sub(r"(?i)\.gz(ip)?$", "", name), bytes(content))]

    def _untnef(self, data: bytes) -> Files | None:
        """Return the files in Outlook's winmail.dat, or None if it is damaged."""
        from tnefparse import TNEF

        if _tnef_objects(data) > _MOST_ENTRIES:
            raise TooLargeError("parts", MAX_PARTS)
        try:
            attachments = TNEF(data, do_checksum=False).attachments
        except Exception:  # On damaged input the library raises whatever it stumbles on.
            return None
        files = [(_tnef_name(attachment), bytes(attachment.data)) for attachment in attachments]
        for _, content in files:
            self._spend(len(content))
        return files


def _is_content(member: zipfile.ZipInfo) -> bool:
    """Return False for a folder, and for the extra files that macOS adds to a zip."""
    name = member.filename
    return not (name.endswith(("/", ".DS_Store")) or name.startswith("__MACOSX/"))


def _member_name(member: zipfile.ZipInfo) -> str:
    """Return the name of a file in a zip. Russian Windows writes it in code page 866."""
    if member.flag_bits & _UTF8_NAME:
        return base_name(member.filename)
    return base_name(decode_text(member.filename.encode("cp437", "replace"), "cp866"))


def _tnef_objects(data: bytes) -> int:
    """Count the records of a winmail.dat. The library would take quadratic time on many."""
    offset, count = 6, 0
    while offset < len(data) and count <= _MOST_ENTRIES:
        offset += 11 + int.from_bytes(data[offset + 5 : offset + 9], "little")
        count += 1
    return count


def _tnef_name(attachment: Any) -> str:
    try:
        name = attachment.long_filename()
    except (UnicodeError, AttributeError):
        return ""
    return base_name(decode_text(name) if isinstance(name, bytes) else str(name))


def take_uuencoded(text: str) -> tuple[str, Files]:
    """Return the text without the files that are uuencoded in it, and the files."""
    files: Files = []

    def take(found: re.Match[str]) -> str:
        if len(files) >= MAX_PARTS:
            raise TooLargeError("parts", MAX_PARTS)
        lines = filter(str.strip, found[2].splitlines())
        files.append((base_name(found[1].strip()), b"".join(map(_decoded_line, lines))))
        return ""

    return _UUENCODED.sub(take, text) if "begin " in text else text, files


def _decoded_line(line: str) -> bytes:
    """Decode one uuencoded line. Some encoders add a checksum, which is dropped."""
    size = (ord(line[0]) - 32) % 64
    # Asking for whole groups of three bytes leaves no spare bits for the decoder to object to.
    groups = min((size + 2) // 3, 21)
    return binascii.a2b_uu(chr(32 + groups * 3) + line[1 : 1 + groups * 4])[:size]


def signed_content(data: bytes) -> bytes | None:
    """Return the email inside an opaque signature, or None. The signature is not checked."""
    if _SIGNED_DATA not in data[:20] or len(data) > _LARGEST_SIGNED:
        return None
    from asn1crypto.cms import ContentInfo

    try:
        content = ContentInfo.load(data)["content"]["encap_content_info"]["content"].native
    except Exception:  # On damaged input the library raises whatever it stumbles on.
        return None
    return content if isinstance(content, bytes) else None
