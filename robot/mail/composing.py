"""Making the bytes of an outgoing email.

It uses `email.mime`. The newer `EmailMessage` parses each header that it is given, and makes a
backlog take a third longer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from email.header import Header
from email.message import Message
from email.mime.application import MIMEApplication
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.policy import Compat32
from email.utils import format_datetime, formataddr

from robot.common.text import one_line
from robot.mail.model import OWN_HEADER, Attachment


class _Policy(Compat32):
    """Writes each header as it is given, in UTF-8.

    The library would parse each one again, and move a long Message-ID to a new line.
    """

    def fold_binary(self, name: str, value: str) -> bytes:
        return f"{name}: {value}\r\n".encode()


@dataclass(frozen=True)
class Draft:
    """What an email says, before it has a sender and a recipient."""

    subject: str
    text: str
    html: str
    headers: Mapping[str, str] = field(default_factory=dict)
    attachments: Sequence[Attachment] = ()


def compose(
    draft: Draft,
    *,
    sender: tuple[str, str],
    recipient: str,
    message_id: str,
    date: datetime,
    thread: Sequence[str] = (),
    is_reply: bool = False,
) -> bytes:
    """Return the email, ready to send.

    `sender` is a name and an address; `thread` ends with the Message-ID being answered.
    """
    texts = [MIMEText(draft.text, "plain", "utf-8"), MIMEText(draft.html, "html", "utf-8")]
    message = _multipart("alternative", texts)
    if draft.attachments:
        message = _multipart("mixed", [message, *map(_attachment, draft.attachments)])
    headers = {
        "From": formataddr((one_line(sender[0]), sender[1]), "utf-8"),
        # An address in another alphabet stays raw UTF-8 (RFC 6532), never an encoded word.
        "To": " ".join(recipient.splitlines()),
        "Subject": _encoded("Subject", one_line(draft.subject, 200)),
        "Date": format_datetime(date),
        "Message-ID": message_id,
        "In-Reply-To": "".join(thread[-1:]),
        "References": "\r\n ".join(thread),
        "Auto-Submitted": "auto-replied" if is_reply else "auto-generated",
        "X-Auto-Response-Suppress": "All",
        OWN_HEADER: "contest-log-robot",
        **{name: _encoded(name, one_line(value, 900)) for name, value in draft.headers.items()},
    }
    for name, value in headers.items():
        if value:
            message[name] = value
    return message.as_bytes(policy=_Policy(linesep="\r\n"))


def _encoded(name: str, value: str) -> str:
    """Return a header's value as encoded words (RFC 2047), if it needs them."""
    # Text that looks like an encoded word is encoded, or a reader would decode it once more.
    if value.isascii() and "=?" not in value:
        return value
    return Header(value, "utf-8", header_name=name).encode(linesep="\r\n")


def _multipart(subtype: str, parts: Sequence[Message]) -> MIMEMultipart:
    # Every part is base64, which has no "_", so this boundary cannot occur in it.
    return MIMEMultipart(subtype, f"=_{subtype}_=", parts)


def _attachment(attachment: Attachment) -> Message:
    """Return the MIME part for an attached file."""
    name = one_line(attachment.name)
    part = MIMEApplication(attachment.data, "pdf" if name.endswith(".pdf") else "octet-stream")
    if name.endswith(".txt"):
        part.replace_header("Content-Type", 'text/plain; charset="utf-8"')
    part.add_header("Content-Disposition", "attachment", filename=name)
    return part
