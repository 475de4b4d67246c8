"""Updating the ledger from a folder: by a cheap check at each poll, and in full once a day.

The ledger has a row for each email in the inbox and the junk folders: stored, earlier than `since`,
or still wanted. Each poll checks a folder's counters and its newest email. On any mismatch, after
meeting an email twice, once a day, and in `doctor`, the whole folder is listed and compared.
"""

import logging
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from msgspec.structs import replace

from robot.common.clock import Clock
from robot.mail.fetching import ListedEmail, header_hash, list_emails
from robot.mail.imap import Mailbox
from robot.store import Store
from robot.store.mailbox_ledger import FolderState, RowState

logger = logging.getLogger(__name__)

_BETWEEN_COMPARISONS = timedelta(days=1)


def is_renumbered(mailbox: Mailbox, state: FolderState) -> bool:
    """Return True if the open folder's UIDs no longer mean what the ledger says.

    A folder restored from a backup keeps its UIDVALIDITY, and gives out old UIDs again.
    """
    counters = mailbox.counters
    if counters.uidvalidity != state.uidvalidity or 0 < counters.uidnext < state.uidnext:
        return True
    return bool(state.seal) and header_hash(mailbox, state.witness) not in ("", state.seal)


def not_in_ledger(
    dates: dict[int, datetime | None], emails: Iterable[ListedEmail]
) -> list[ListedEmail]:
    """Return the emails whose UID is not in `dates`, or is there with another date."""
    return [
        email
        for email in emails
        if email.uid not in dates or email.received not in (None, dates[email.uid])
    ]


def came_before(since: datetime, received: datetime | None) -> bool:
    return received is not None and received < since


class LedgerSync:
    """Gives each email of a folder its row in the ledger."""

    def __init__(self, store: Store, mailbox: Mailbox, since: datetime, clock: Clock) -> None:
        self._store = store
        self._mailbox = mailbox
        self._since = since
        self._now = clock

    def update(self, folder: str) -> int:
        """Open the folder and update its rows. Return how many emails the server left out."""
        ledger, counters = self._store.ledger, self._mailbox.open(folder)
        state = ledger.folder(folder)
        if is_renumbered(self._mailbox, state):
            if state.letters:
                logger.warning("%s has been renumbered, and is read anew", folder)
            state = FolderState(name=folder, uidvalidity=counters.uidvalidity)
            with self._store.transaction():
                ledger.forget(folder)
                ledger.save(state)
        if state.trouble or self._comparison_is_due(state) or not self._add_newest(state):
            return self._compare(state)
        return 0

    def remember_newest(self) -> None:
        """Store the header hash of the open folder's newest email, for `is_renumbered`."""
        ledger, folder = self._store.ledger, self._mailbox.folder
        state, newest = ledger.folder(folder), ledger.newest_stored(folder)
        if newest and newest != state.witness and (seal := header_hash(self._mailbox, newest)):
            ledger.save(replace(state, witness=newest, seal=seal))

    def _comparison_is_due(self, state: FolderState) -> bool:
        last = state.compared_at
        return last is None or not last <= self._now() < last + _BETWEEN_COMPARISONS

    def _add_newest(self, state: FolderState) -> bool:
        """Add rows for the emails after the last known one. Return False if that one has moved."""
        count = self._mailbox.counters.emails
        listed = list_emails(self._mailbox, max(state.letters, 1))
        last = listed.pop(state.letters, ListedEmail(0, None))
        if last.uid != state.last_uid or state.letters + len(listed) != count:
            return False
        if listed:
            with self._store.transaction():
                self._store.ledger.save(self._with_new_counters(state, listed.values()))
                known = self._store.ledger.dates(state.name, first_uid=state.last_uid)
                self._add_rows(not_in_ledger(known, listed.values()))
        return True

    def _compare(self, state: FolderState) -> int:
        """Compare the whole folder with the ledger. Return how many emails were not listed."""
        ledger = self._store.ledger
        emails = {email.uid: email for email in list_emails(self._mailbox).values()}
        unlisted, known = self._mailbox.counters.emails - len(emails), ledger.dates(state.name)
        with self._store.transaction():
            if unlisted:
                ledger.save(replace(state, compared_at=None))
            else:
                state = replace(state, compared_at=self._now(), trouble="")
                ledger.save(self._with_new_counters(state, emails.values()))
                ledger.remove_rows(state.name, known.keys() - emails.keys())
            self._add_rows(not_in_ledger(known, emails.values()))
        return unlisted

    def _with_new_counters(
        self, state: FolderState, emails: Collection[ListedEmail]
    ) -> FolderState:
        counters, last_uid = self._mailbox.counters, max((one.uid for one in emails), default=0)
        return replace(state, uidnext=counters.uidnext, letters=counters.emails, last_uid=last_uid)

    def _add_rows(self, emails: Iterable[ListedEmail]) -> None:
        folder, now = self._mailbox.folder, self._now()
        for uid, received in emails:
            row_state: RowState = "earlier" if came_before(self._since, received) else "wanted"
            self._store.ledger.set_row(folder, uid, received, row_state, now)
