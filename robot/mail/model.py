"""An email as the rest of the robot sees it."""

import re
from dataclasses import dataclass, field

from robot.common.errors import TooLargeError
from robot.common.text import one_line

MAX_EMAIL_MEGABYTES = 25
MAX_UNPACKED_MEGABYTES = 25
MAX_PARTS = 50
MAX_NESTING = 10

INBOX = "INBOX"
OWN_HEADER = "X-Log-Robot"
"""On every email that a robot sends, so that no robot answers it."""


@dataclass(frozen=True)
class Attachment:
    name: str
    """Only ever shown or compared, never used as a path."""
    data: bytes
    inline: bool = False
    """Placed in the text, as a signature's picture is."""
    forwarded: bool = False


@dataclass
class Email:
    sender: str = ""
    """Where to reply: `Reply-To` or else `From`. It proves nothing, and may be empty."""
    author: str = ""
    """`From`: the address that DMARC is about."""
    original_author: str = ""
    """What `From` was before a group rewrote it."""
    subject: str = ""
    message_id: str = ""
    references: list[str] = field(default_factory=list)
    """The emails that this one answers."""
    bodies: list[str] = field(default_factory=list)
    """Each version of the text, cut where the email that it answers seems to begin.

    A pasted log is looked for here, since a quoted old log must not replace a newer one.
    """
    texts: list[str] = field(default_factory=list)
    """Every text part, with nothing but its `>` lines taken out. The judges are shown these."""
    attachments: list[Attachment] = field(default_factory=list)
    """With archives, forwarded emails and winmail.dat opened."""
    automatic: str = ""
    """"bounce", "auto-reply", "list" or "own" for an email that must never be answered."""
    marked_automatic: bool = False
    """Sent by a program, as a logger's or a web form's real log also is."""
    marked_bulk: bool = False
    lists: frozenset[str] = frozenset()
    """The names in its list headers, with a dot for `@`."""
    bounce_is_final: bool = False
    dmarc_failed: bool = False
    dmarc_excused: bool = False
    """The failure is such as forwarding causes."""
    too_large: TooLargeError | None = None

    @property
    def thread(self) -> list[str]:
        """The `References` of a reply to it."""
        return [*self.references, self.message_id] if self.message_id else []


def base_name(path: str) -> str:
    """Return a file's name without its folders, as one short printable line."""
    return one_line(re.split(r"[/\\]", path)[-1], 120)
