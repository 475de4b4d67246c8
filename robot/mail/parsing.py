"""Parse raw bytes into an `Email`."""

import hashlib
import re
from email.message import Message
from email.parser import BytesFeedParser, BytesParser
from email.policy import Compat32
from typing import Any

from robot.common.charsets import decode_text
from robot.common.errors import TooLargeError
from robot.mail.archives import Unpacker, signed_content, take_uuencoded
from robot.mail.bodies import html_to_text, join_alternatives, unflow, without_quotations
from robot.mail.headers import email_from_headers, file_name, header, mark_automatic, raw_values
from robot.mail.model import MAX_EMAIL_MEGABYTES, MAX_NESTING, MAX_PARTS, Attachment, Email

_LONGEST_HEADER = 4000
_LONGEST_HEAD = 256 << 10
# Base64 of the largest email is a third of this; only an email made to waste time has more.
_MOST_LINES = 1_000_000
_LONGEST_BODY = 11 << 20
_PIECE = 64 << 10
_END_OF_HEAD = re.compile(rb"\n\r?\n")
_STORAGE_HEADERS = re.compile(rb"^(Status|X-Status|X-Keywords|X-UID|X-IMAP\w*):.*\n", re.I | re.M)
_REPLY = re.compile(r"\W*(re|aw|sv|ответ|отв|на)(\[\d+]|\(\d+\))?\s*:", re.I)
_FORWARD = re.compile(r"\W*(fwd?|wg|пересл\w*)(\[\d+])?\s*:", re.I)
_ATTACHED_EMAIL = re.compile(rb"(?=.*^MIME-Version:)(?=.*^From:)[\w-]+:", re.I | re.M | re.S)


class _Policy(Compat32):
    """Cuts absurd headers short, since parsing their parameters takes quadratic time."""

    def header_source_parse(self, sourcelines: list[str]) -> tuple[str, str]:
        name, value = super().header_source_parse(sourcelines)
        return name, value[:_LONGEST_HEADER]


def fingerprint(raw: bytes, size: int) -> str:
    """Identify an email by its content, whichever folder or number it has."""
    head, body = _split(raw.replace(b"\r\n", b"\n"), most_of_body=len(raw))
    digest = hashlib.sha256(_STORAGE_HEADERS.sub(b"", head + b"\n"))
    digest.update(str(size).encode() if size > MAX_EMAIL_MEGABYTES << 20 else body.rstrip())
    return digest.hexdigest()


def read_email(raw: bytes, *, size: int = 0, own_server: str = "") -> Email:
    """Read any bytes as an email. Never raises.

    `size` is the email's size on the server, when `raw` is only its header. Past a limit the
    email has its headers and `too_large`, and no content.
    """
    head, opening = _split(raw, most_of_body=8000)
    too_large = None
    try:
        if max(size, len(raw)) > MAX_EMAIL_MEGABYTES << 20 or len(head) > _LONGEST_HEAD:
            raise TooLargeError("letter-size", MAX_EMAIL_MEGABYTES)
        message = _parse(raw, _PartCounter())
        email = email_from_headers(message, own_server)
        _Content(email).add_email(message, depth=0)
    except TooLargeError as error:
        too_large = error.with_traceback(None)
        message = _parse_head(head)
        email = email_from_headers(message, own_server)
    email.too_large = too_large
    mark_automatic(message, email, opening.decode("latin-1"))
    return email


def read_headers_only(raw: bytes) -> Email:
    """Read the sender and the subject alone."""
    return email_from_headers(_parse_head(_split(raw)[0]), own_server="")


def _parse_head(head: bytes) -> Message:
    """Parse the headers alone."""
    return BytesParser(policy=_Policy()).parsebytes(head[:_LONGEST_HEAD], headersonly=True)


def _split(raw: bytes, most_of_body: int = 0) -> tuple[bytes, bytes]:
    """Return the headers, and the first `most_of_body` bytes of the body."""
    end = _END_OF_HEAD.search(raw)
    if end is None:
        return raw, b""
    return raw[: end.start()].removesuffix(b"\r"), raw[end.end() : end.end() + most_of_body]


class _Part(Message):
    """A MIME part whose broken boundary raises no error."""

    def get_boundary(self, failobj: Any = None) -> Any:
        """Return the MIME boundary, or `failobj` if its parameter is broken."""
        try:
            return super().get_boundary(failobj)
        except (ValueError, TypeError, LookupError):  # A broken RFC 2231 parameter.
            return failobj


class _PartCounter:
    """Makes the parser's parts, and stops it as soon as there are too many."""

    def __init__(self) -> None:
        # The email itself is no part, and the parser makes one more to try the factory out.
        self._left = MAX_PARTS + 2

    def __call__(self, policy: Any = None) -> Message:
        self._left -= 1
        if self._left < 0:
            raise TooLargeError("parts", MAX_PARTS)
        return _Part(policy)


def _parse(raw: bytes, parts: _PartCounter) -> Message:
    """Parse a whole email. Raises TooLargeError."""
    if max(raw.count(b"\n"), raw.count(b"\r")) > _MOST_LINES:
        raise TooLargeError("letter-lines", _MOST_LINES)
    # Given the email whole, the parser would first copy it at five bytes a character.
    parser = BytesFeedParser(parts, policy=_Policy())
    for start in range(0, len(raw), _PIECE):
        parser.feed(raw[start : start + _PIECE])
    return parser.close()


def _is_reply(message: Message) -> bool:
    subject = header(message, "Subject")
    return not _FORWARD.match(subject) and bool(_REPLY.match(subject) or "In-Reply-To" in message)


class _Content:
    """Gathers an email's texts and files from every level."""

    def __init__(self, email: Email) -> None:
        self._email = email
        self._unpacker = Unpacker()
        self._inner_parts = _PartCounter()

    def add_email(self, message: Message, depth: int, *, forwarded: bool = False) -> None:
        """Add the texts and files of an email, or of one that is forwarded in it."""
        self._add_part(message, message, depth, forwarded)

    def _add_part(self, part: Message, within: Message, depth: int, forwarded: bool) -> None:
        """Add a MIME part as a text or a file, or else add each part inside it."""
        if depth > MAX_NESTING:
            raise TooLargeError("nesting", MAX_NESTING)
        if part.is_multipart():
            texts, first = self._email.texts, len(self._email.texts)
            for child in part.get_payload():
                if not isinstance(child, Message):
                    continue
                if part.get_content_maintype() == "message":
                    self._add_inner(part, child, depth + 1)
                else:
                    self._add_part(child, within, depth + 1, forwarded)
            if part.get_content_subtype() == "alternative":
                texts[first:] = [join_alternatives(texts[first:])]
            return
        data, name = _payload(part), file_name(part)
        attached = name or header(part, "Content-Disposition").lower().startswith("attachment")
        is_text = part.get_content_type() in ("text/plain", "text/html")
        if not attached and (is_text or part.get_content_maintype() == "multipart"):
            self._add_body(part, within, data, depth, forwarded)
            return
        if (signed := signed_content(data)) is not None:
            self._add_part(_parse(signed, self._inner_parts), within, depth + 1, forwarded)
            return
        inline = part.get_content_maintype() == "image" and (
            "Content-ID" in part and not header(part, "Content-Disposition").startswith("attach")
        )
        self._add_file(name, data, depth, forwarded, inline=inline)

    def _add_file(
        self, name: str, data: bytes, depth: int, forwarded: bool, *, inline: bool = False
    ) -> None:
        """Add an attachment. Open it first if it is an archive or a saved email."""
        for inner_name, content in self._unpacker.unpack(name, data, depth):
            if _ATTACHED_EMAIL.match(_split(content[:16000])[0]):
                self.add_email(_parse(content, self._inner_parts), depth + 1, forwarded=True)
            else:
                self._email.attachments.append(Attachment(inner_name, content, inline, forwarded))

    def _add_inner(self, wrapper: Message, inner: Message, depth: int) -> None:
        """Add a forwarded email, even one in base64, which the standard forbids."""
        if header(wrapper, "Content-Transfer-Encoding").lower() == "base64" and not inner.keys():
            inner["Content-Transfer-Encoding"] = "base64"
            inner = _parse(_payload(inner), self._inner_parts)
        self.add_email(inner, depth, forwarded=True)

    def _add_body(
        self, part: Message, within: Message, data: bytes, depth: int, forwarded: bool
    ) -> None:
        """Decode a text part and add it, with any files that are uuencoded in it."""
        if len(data) > _LONGEST_BODY:
            raise TooLargeError("text-size", _LONGEST_BODY >> 20)
        content_type = b"".join(raw_values(part, "Content-Type")).decode("latin-1").lower()
        charset = re.search(r"""charset\s*=\s*["']?([\w-]+)""", content_type)
        text = decode_text(data, charset[1] if charset else None)
        if text.count("\n") > _MOST_LINES:
            raise TooLargeError("letter-lines", _MOST_LINES)
        if part.get_content_subtype() == "html":
            text = html_to_text(text)
        elif "flowed" in content_type:
            text = unflow(text, delete_space=bool(re.search('delsp="?yes', content_type)))
        is_forward = bool(_FORWARD.match(header(within, "Subject")))
        whole, files = take_uuencoded(without_quotations(text, is_forward=is_forward))
        body = whole
        if _is_reply(within):
            body, files = take_uuencoded(without_quotations(text, is_reply=True))
        self._email.texts.append(whole)
        self._email.bodies.append(body)
        for name, content in files:
            self._add_file(name, content, depth, forwarded)


def _payload(part: Message) -> bytes:
    """Return the decoded bytes of a part."""
    data = part.get_payload(decode=True)
    return data if isinstance(data, bytes) else b""
