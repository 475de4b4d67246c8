"""Reading an email's headers: who sent it, whether DMARC proves that, and whether a program did.

Values are taken as mail programs really write them: raw 8-bit, mislabelled or broken. Bounces,
auto-replies and list mail are recognised by headers and MIME structure, never by their words.
"""

import base64
import binascii
import logging
import re
from email.message import Message
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from robot.common.charsets import decode_text
from robot.common.text import one_line
from robot.mail.addresses import as_list_id, first_address
from robot.mail.model import OWN_HEADER, Email, base_name

_ENCODED_WORD = re.compile(rb"=\?([^?\s]{1,40})\?([bBqQ])\?([^?]*)\?=")
_MESSAGE_ID = re.compile(r"<[!-;=?-~]{1,250}>")
_PARAMETER = re.compile(
    rb';\s*(filename|name)(?:\*(\d{1,3}))?(\*?)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))', re.I
)

_LIST_HEADERS = ("List-Id", "List-Post", "Mailing-List", "X-Mailing-List", "X-BeenThere")
_NO_POLICY = re.compile(r"(?<![\w.])(p|policy|policy\.published-domain-policy)=none\b", re.I)

_DAEMON = re.compile(r"mailer-?daemon|mail delivery (sub)?system|\bmail-daemon", re.I)
_AUTO_REPLY_HEADERS = (
    "X-Autoreply",
    "X-Autorespond",
    "X-Autoresponder",
    "X-Auto-Reply",
    "X-Vacation",
)
_DELAY = re.compile(
    r"^Action: *delayed|(still|keep) (being )?(trying|retried)|will (be )?retr(y|ied)|"
    r"not yet been delivered|delivery delayed|\(delay\)",
    re.I | re.M,
)

logging.getLogger("flufl.bounce").setLevel(logging.CRITICAL)


def raw_values(message: Message, name: str) -> list[bytes]:
    """Return the bytes of every header of that name, unfolded but not decoded."""
    wanted = name.lower()
    return [
        re.sub(rb"\r?\n", b"", str(value).encode("ascii", "surrogateescape"))
        for key, value in message.raw_items()
        if key.lower() == wanted
    ]


def header(message: Message, name: str) -> str:
    """Return the first header of that name as one line of text, or ""."""
    values = raw_values(message, name)
    return one_line(decode_words(values[0]), 1000) if values else ""


def decode_words(value: bytes) -> str:
    """Decode RFC 2047 words. Neighbours are joined first: programs split them mid-letter."""
    runs: list[tuple[str | None, bytes]] = []
    position = 0
    for word in _ENCODED_WORD.finditer(value):
        between, position = value[position : word.start()], word.end()
        if between.strip():
            runs.append((None, between))
        charset = word[1].decode("latin-1").partition("*")[0].lower()
        data = _word_bytes(word[2], word[3])
        if runs and runs[-1][0] == charset:
            data = runs.pop()[1] + data
        runs.append((charset, data))
    runs.append((None, value[position:]))
    return "".join(decode_text(data, charset) for charset, data in runs)


def _word_bytes(encoding: bytes, text: bytes) -> bytes:
    """Decode the base64 or quoted-printable text of one RFC 2047 word."""
    if encoding in b"qQ":
        return binascii.a2b_qp(text, header=True)
    try:
        return base64.b64decode(text + b"==")
    except binascii.Error:
        return text


def address(message: Message, name: str) -> str:
    """Return the first address in the header of that name, or ""."""
    for raw in raw_values(message, name)[:1]:
        return first_address(decode_text(_ENCODED_WORD.sub(b" ", raw)), decode_words(raw))
    return ""


def message_ids(message: Message, name: str) -> list[str]:
    """Return the message ids in the headers of that name."""
    return _MESSAGE_ID.findall(b" ".join(raw_values(message, name)).decode("latin-1"))


def file_name(part: Message) -> str:
    """Return the attachment's name without any folder, however it was encoded."""
    for name in ("Content-Disposition", "Content-Type"):
        found = _PARAMETER.findall(b"".join(raw_values(part, name)[:1]))
        # The extended form `filename*=` is the truer one when both are given.
        found = [piece for piece in found if piece[1] or piece[2]] or found[:1]
        data, charset = b"", None
        for _, _, extended, quoted, bare in sorted(found, key=lambda piece: int(piece[1] or 0)):
            piece = quoted.replace(b'\\"', b'"') or bare.strip()
            if extended and not data and piece.count(b"'") >= 2:
                label, _, piece = piece.split(b"'", 2)
                charset = label.decode("latin-1")
            data += unquote_to_bytes(piece) if extended else piece
        if data:
            return base_name(decode_text(data, charset) if charset else decode_words(data))
    return ""


def email_from_headers(message: Message, own_server: str) -> Email:
    """Return an email that has only what its headers say: addresses, subject and thread."""
    author = next(filter(None, (address(message, name) for name in ("From", "Sender"))), "")
    sender = address(message, "Reply-To") or author or address(message, "Return-Path")
    earlier = message_ids(message, "References") + message_ids(message, "In-Reply-To")
    lists = " ".join(header(message, name) for name in _LIST_HEADERS)
    # A second such header is the sender's own invention.
    rewritten = len(raw_values(message, "X-Original-From")) == 1
    dmarc = check_dmarc(message, own_server)
    return Email(
        sender=sender,
        author=author or sender,
        original_author=address(message, "X-Original-From") if rewritten else "",
        subject=header(message, "Subject"),
        message_id=next(iter(message_ids(message, "Message-ID")), ""),
        references=list(dict.fromkeys(earlier))[-20:],
        lists=frozenset(map(as_list_id, re.findall(r"[\w.+@-]+", lists))),
        dmarc_failed=dmarc.failed,
        dmarc_excused=dmarc.excused,
    )


class Dmarc(NamedTuple):
    """The result of the DMARC check, which shows whether `From` may be forged."""

    failed: bool = False
    excused: bool = False
    """A forwarder vouches for the email, or its domain asks that nothing be done."""


def check_dmarc(message: Message, own_server: str) -> Dmarc:
    """Read the DMARC result from the headers that our own mail server added."""
    results = _own_results(message, own_server)
    text = next((text for text in results if "dmarc" in text.lower()), "")
    if not text or _result(text, "dmarc") != "fail":
        return Dmarc()
    forwarded = any(_result(text, "arc") == "pass" for text in results)
    return Dmarc(True, forwarded or _NO_POLICY.search(text) is not None)


def _own_results(message: Message, own_server: str) -> list[str]:
    """Return our own server's `Authentication-Results`. They are the topmost ones."""
    results = []
    for raw in raw_values(message, "Authentication-Results")[:10]:
        text = raw.decode("latin-1")
        server = text.partition(";")[0].strip().partition(" ")[0].lower()
        # The server may write one header for each method, all under its one name.
        own_server = own_server or server
        if f".{server}".endswith(f".{own_server.lower()}"):
            results.append(text)
    return results


def _result(text: str, method: str) -> str:
    """Return "pass", "fail" or the like for one method, such as "dmarc", or "" if it has none."""
    import authres

    try:
        parsed = authres.AuthenticationResultsHeader.parse(f"Authentication-Results: {text}")
        return next((r.result for r in parsed.results if r.method == method), "")
    except Exception:  # Large providers write this header loosely, and the library is strict.
        found = re.search(rf"(?:^|;)\s*{method}\s*=\s*(\w+)", re.sub(r"\([^()]*\)", "", text), re.I)
        return found[1].lower() if found else ""


def mark_automatic(message: Message, email: Email, opening: str) -> None:
    """Fill in the email's `automatic` fields (RFC 3834). `opening` is the start of its raw text."""
    submitted = header(message, "Auto-Submitted").lower()
    precedence = header(message, "Precedence").lower()
    has_no_return_path = header(message, "Return-Path").replace(" ", "") == "<>"
    email.marked_automatic = submitted.partition(";")[0].strip() not in ("", "no")
    email.marked_bulk = precedence in ("bulk", "junk") or "List-Unsubscribe" in message
    if OWN_HEADER in message or f"{OWN_HEADER}-Verdict" in message:
        email.automatic = "own"
    elif _is_from_a_mail_server(message) or (has_no_return_path and _reports_a_failure(message)):
        email.automatic = "bounce"
        email.bounce_is_final = not _DELAY.search(f"{email.subject}\n{opening}")
    elif (
        submitted.startswith(("auto-replied", "auto-notified"))
        or precedence == "auto_reply"
        or any(name in message for name in _AUTO_REPLY_HEADERS)
        or message.get_content_type() == "multipart/report"
        or has_no_return_path
    ):
        email.automatic = "auto-reply"
    elif "List-Id" in message or "List-Post" in message or precedence == "list":
        email.automatic = "list"


def _is_from_a_mail_server(message: Message) -> bool:
    """Return True for a delivery report (RFC 3464), Exim's bounce, or mail of a mailer daemon."""
    return bool(
        "delivery-status" in header(message, "Content-Type").lower()
        or "X-Failed-Recipients" in message
        or _DAEMON.search(header(message, "From"))
        or _DAEMON.search(address(message, "Return-Path"))
    )


def _reports_a_failure(message: Message) -> bool:
    """Tell a bounce from an auto-reply, among the emails that have an empty return path."""
    from flufl.bounce import all_failures

    if address(message, "From").lower().startswith("postmaster@"):
        return True
    try:
        return any(all_failures(message))
    except Exception:  # Its detectors assume well-formed mail.
        return False
