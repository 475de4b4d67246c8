"""Listing and downloading the emails of an open folder, and noticing each that is withheld."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from robot.common.messages import english
from robot.mail.imap import FetchAnswer, Mailbox
from robot.mail.model import MAX_EMAIL_MEGABYTES

# Keeps a command well within the 8,192 octets that RFC 7162 advises.
_POSITIONS_PER_COMMAND = 500
_BYTES_PER_COMMAND = 4 << 20

_Items = dict[bytes, Any]
OnWithheld = Callable[[int, str], None]
"""Called with the UID and the cause when the server does not give an email."""


class ListedEmail(NamedTuple):
    uid: int
    received: datetime | None


class SizedEmail(NamedTuple):
    uid: int
    received: datetime | None
    size: int | None

    @property
    def is_oversize(self) -> bool:
        return (self.size or 0) > MAX_EMAIL_MEGABYTES << 20


def list_emails(mailbox: Mailbox, first: int = 1) -> dict[int, ListedEmail]:
    """List the emails from this position on, by position. The server may leave some out."""
    positions, listed = range(first, mailbox.counters.emails + 1), {}
    for start in range(0, len(positions), _POSITIONS_PER_COMMAND):
        wanted = list(positions[start : start + _POSITIONS_PER_COMMAND])
        # A UID alone is told even of an email that the server cannot open.
        for asked in (["UID", "INTERNALDATE"], ["UID"]):
            if wanted:
                for position, items in mailbox.fetch(wanted, asked, by_uid=False).items.items():
                    if b"UID" in items:
                        listed[position] = ListedEmail(items[b"UID"], _received(items))
                wanted = [position for position in wanted if position not in listed]
    return listed


def header_hash(mailbox: Mailbox, uid: int) -> str:
    """Return a hash of an email's date, Message-ID and subject, or nothing with no answer."""
    items = mailbox.fetch([uid], ["INTERNALDATE", "ENVELOPE"]).items.get(uid, {})
    if not (envelope := items.get(b"ENVELOPE")):
        return ""
    facts = _received(items), envelope.message_id, envelope.subject
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def fetch_sizes(mailbox: Mailbox, uids: Sequence[int], withheld: OnWithheld) -> list[SizedEmail]:
    """Return the size and the time of receipt of these emails."""

    def has_facts(_uid: int, items: _Items) -> bool:
        return b"INTERNALDATE" in items

    answers = _fetch_with_retry(mailbox, uids, ["INTERNALDATE", "RFC822.SIZE"], has_facts, withheld)
    given = {uid: items for answer in answers for uid, items in answer.items()}
    return [
        SizedEmail(uid, _received(items), items.get(b"RFC822.SIZE"))
        for uid, items in sorted(given.items())
    ]


def download(
    mailbox: Mailbox, emails: Sequence[SizedEmail], withheld: OnWithheld
) -> Iterator[list[tuple[SizedEmail, bytes]]]:
    """Yield the emails a few megabytes at a time; of an oversize one, only the header."""
    for batch in _batches(emails):
        yield from _download_batch(mailbox, {email.uid: email for email in batch}, withheld)


def _batches(emails: Sequence[SizedEmail]) -> Iterator[list[SizedEmail]]:
    """Yield the emails in groups that are small enough for one FETCH."""
    batch: list[SizedEmail] = []
    room = _BYTES_PER_COMMAND
    for email in emails:
        size = _BYTES_PER_COMMAND if email.size is None else email.size
        if batch and size > room:
            yield batch
            batch, room = [], _BYTES_PER_COMMAND
        batch.append(email)
        room -= size
    if batch:
        yield batch


def _download_batch(
    mailbox: Mailbox, batch: dict[int, SizedEmail], withheld: OnWithheld
) -> Iterator[list[tuple[SizedEmail, bytes]]]:
    """Yield the emails with their bytes, a list for each answer. Oversize: only the header."""
    # An oversize email is larger than a batch, and so is alone in its own.
    section = "HEADER" if any(email.is_oversize for email in batch.values()) else ""
    key = f"BODY[{section}]".encode()

    def has_body(uid: int, items: _Items) -> bool:
        # Servers also answer with nothing when they fail, so an email is empty only by its size.
        return key in items and (bool(items[key]) or batch[uid].size == 0)

    for answer in _fetch_with_retry(
        mailbox, list(batch), [f"BODY.PEEK[{section}]"], has_body, withheld
    ):
        yield [(batch[uid], items[key] or b"") for uid, items in answer.items()]


def _fetch_with_retry(
    mailbox: Mailbox,
    uids: Sequence[int],
    asked: list[str],
    is_whole: Callable[[int, _Items], bool],
    withheld: OnWithheld,
) -> Iterator[dict[int, _Items]]:
    """Fetch these emails all at once, and then alone each one that did not come."""

    def ask(some: Sequence[int]) -> FetchAnswer:
        items, failure = mailbox.fetch(some, asked)
        return FetchAnswer(
            {uid: item for uid, item in items.items() if is_whole(uid, item)}, failure
        )

    first = ask(uids)
    yield first.items
    for uid in uids:
        if uid not in first.items:
            second = first if len(uids) == 1 and first.failure else ask([uid])
            if second.items:
                yield second.items
            else:
                withheld(uid, second.failure or english("ok-without-it"))


def _received(items: _Items) -> datetime | None:
    moment: datetime | None = items.get(b"INTERNALDATE")
    try:
        return moment.astimezone(UTC) if moment else None
    except OverflowError:  # The year 1 or 9999 stands for a date that the server does not know.
        return None
