"""Reading, comparing and showing email addresses."""

import re
from collections.abc import Sequence
from dataclasses import replace

from robot.mail.model import Email

_NO_REPLY = re.compile(r"(no|do-?not)[-_.]?reply\b", re.I)
_ATOM = r"[\w.!#$%&'*+/=?^`{|}~-]"
_QUOTED = r'"(?:[^"\\\x00-\x1f\x7f]|\\[ -~]){0,200}"'
_ADDRESS = re.compile(
    rf"(?<!{_ATOM})((?:{_ATOM}{{0,64}}\.)?{_QUOTED}|{_ATOM}{{1,200}}) ?@ ?"
    r"(\[[\w:.]{1,60}]|[^\s.@<>()\[\],;:\"'\\/?&]+(?:\.[^\s.@<>()\[\],;:\"'\\/?&]+)*)"
)
_NAME_OR_COMMENT = re.compile(rf"({_QUOTED} ?@)|{_QUOTED}|\([^()]*\)")
_BRACKETS = re.compile(rf"<(?:@[^<>:]*:)?((?:{_QUOTED}|[^<>])*+)>")
_LONGEST = 254


def same_address(one: str, other: str) -> bool:
    """Return True if both are one address, in any case. An empty one equals nothing."""
    return bool(one) and one.lower() == other.lower()


def takes_no_mail(mailbox: str) -> bool:
    """Return True for an address such as noreply@example.org."""
    return _NO_REPLY.match(mailbox) is not None


def masked(mailbox: str) -> str:
    """Return the address with most characters starred out, so that only its owner knows it."""
    local, _, domain = mailbox.rpartition("@")
    _, dot, ending = domain.rpartition(".")
    return f"{local[:1]}***@{domain[:1]}***{dot}{ending if dot else ''}"


def first_address(plain: str, decoded: str) -> str:
    """Return a header's first mailbox, in a form that SMTP takes, or "".

    `plain` is the header without its encoded words, and `decoded` the header with them.
    """
    # A display name may hold an address of its own, so the real one is looked for first.
    unnamed = _NAME_OR_COMMENT.sub(lambda found: found[1] or " ", plain)
    for text in (*_BRACKETS.findall(unnamed), unnamed, plain, decoded):
        if found := _ADDRESS.search(text):
            local = found[1]
            if text[found.end() :].startswith("'"):  # Outlook's 'name@example.org'.
                local = local.removeprefix("'")
            return _for_smtp(local, found[2])
    return ""


def _for_smtp(local: str, domain: str) -> str:
    """Join the two parts into an address with an ASCII domain, or return "" if it is none."""
    if not domain.isascii():
        # Python's own codec is of 2003, and turns faß.example into another domain.
        import idna

        try:
            domain = idna.encode(domain, uts46=True).decode()
        except UnicodeError:
            return ""
    elif not re.fullmatch(r"\[.*]|[\w.-]+", domain):
        return ""
    mailbox = f"{local}@{domain}"
    return mailbox if len(mailbox) <= _LONGEST else ""


def as_sent_to(email: Email, ours: Sequence[str]) -> Email:
    """Undo what our own group or alias did to an email on its way to the mailbox."""
    own = {mailbox.lower() for mailbox in ours}
    if not email.lists.isdisjoint(map(as_list_id, own)):
        automatic = "" if email.automatic == "list" else email.automatic
        email = replace(email, automatic=automatic, marked_bulk=False)
        # A group signs with its own address the emails of domains that have a strict DMARC policy.
        if email.author.lower() in own and email.original_author:
            email = replace(email, author=email.original_author)
    if email.sender.lower() in own:
        email = replace(email, sender="" if email.author.lower() in own else email.author)
    return email


def as_list_id(name: str) -> str:
    """Return an address as a list's id is written: contest@example.org is contest.example.org."""
    return name.lower().replace("@", ".")
