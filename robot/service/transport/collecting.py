"""Fetching new emails from the mailbox into the store.

In one IMAP session:

1. The inbox, and then each junk folder, is compared with the ledger.
2. The emails that the ledger wants are stored, the small ones first.
3. Large emails, and those that the server has withheld before, are fetched one at a time.

The ledger has a row for each email in those folders: stored, earlier than `since`, or still
wanted. Each poll checks a folder's counters and its newest email. On any mismatch, after meeting
an email twice, once a day, and in `doctor`, the whole folder is listed and compared.
"""

import contextlib
import logging
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import UTC, datetime, time, timedelta

from msgspec.structs import replace

from robot.common.clock import Clock
from robot.common.messages import english
from robot.mail.fetching import (
    ListedEmail,
    SizedEmail,
    download,
    fetch_sizes,
    header_hash,
    list_emails,
)
from robot.mail.folders import junk_folders
from robot.mail.imap import Mailbox
from robot.mail.model import INBOX
from robot.mail.parsing import fingerprint
from robot.mail.servers import MailError
from robot.service.config import Config, ImapAccount, Settings
from robot.service.transport.retries import back_off, is_due
from robot.store import Store
from robot.store.mailbox_ledger import FolderState, LedgerRow, RowState
from robot.store.records import EmailRecord

_LOOK_BACK = timedelta(days=3)
_EMAILS_IN_A_BATCH = 100
_LARGE_EMAIL = 1 << 20

ONE_LARGE_EMAIL = threading.Lock()
"""Held to download or to read one, since 25 MB take many times that memory to handle."""

logger = logging.getLogger(__name__)

_BETWEEN_COMPARISONS = timedelta(days=1)


def start_of_reading(settings: Settings, first_start: datetime) -> datetime:
    """Return the moment before which emails are left alone."""
    if settings.since:
        return datetime.combine(settings.since, time(), UTC)
    return first_start - _LOOK_BACK


def scope_of_ledger(account: ImapAccount, since: datetime) -> str:
    """Return the account and first day that a ledger is kept for, as one string."""
    return f"{account.username}@{account.host} {since:%Y-%m-%d}"


def junk_to_read(account: ImapAccount, mailbox: Mailbox) -> list[str]:
    """Return the configured junk folder, or else those that the server lists."""
    if account.junk_folder is None:
        return junk_folders(mailbox.list_folders().folders)
    return [account.junk_folder] if account.junk_folder else []


def skipped_junk_errors(mailbox: Mailbox) -> list[MailError]:
    """Return an error for each junk folder whose row in LIST cannot be read."""
    advice = english("rename-junk")
    return [
        mailbox.server.failure(english("unreadable-junk", row=row), advice)
        for row in mailbox.list_folders().skipped_junk_rows
    ]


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
    """Return True if the time of receipt is known, and is before `since`."""
    return received is not None and received < since


class Collector:
    """Stores the mailbox's new emails, and records whether that went well."""

    def __init__(
        self, config: Config, store: Store, clock: Clock, stopping: threading.Event
    ) -> None:
        self._config = config
        self._store = store
        self._now = clock
        self._stopping = stopping
        self.wanted = threading.Event()
        """Set when there may be new mail. Slow emails then give way to it."""

    def collect(
        self, on_stored: Callable[[], object] = lambda: None, *, at_once: bool = False
    ) -> None:
        """Store every email not stored before. Raises MailError, after storing all that it could.

        An email that the server has withheld waits for its back-off, unless `at_once`.
        """
        state, imap = self._store.state, self._config.settings.imap
        since = start_of_reading(self._config.settings, state.first_start(self._now()))
        self._set_scope(scope_of_ledger(imap, since))
        try:
            with Mailbox(self._config.server("imap")) as mailbox:
                reader = _FolderReader(self._store, mailbox, since, self._now, self._stopping)
                slow = reader.read_folders(imap, at_once)
                on_stored()
                self._read_slow(reader, slow, on_stored)
                if reader.failures:
                    raise reader.failures[0]
        except MailError as error:
            state.set("imap-error", str(error))
            raise
        withheld = self._store.ledger.withheld()
        with self._store.transaction():
            state.set_time("last-read", self._now())
            state.clear("imap-error")
            # For the watchdog: a clock that ran ahead at the first start would hide new emails.
            state.set("since-by-default", "" if self._config.settings.since else since.isoformat())
        if withheld and at_once:
            raise mailbox.server.failure(_describe_withheld(withheld))

    def _read_slow(
        self, reader: "_FolderReader", rows: list[LedgerRow], on_stored: Callable[[], object]
    ) -> None:
        """Store these emails one at a time. If new mail may have come, the rest wait."""
        waiting = deque(rows)
        while waiting and not self._stopping.is_set():
            if ONE_LARGE_EMAIL.acquire(timeout=0.2):
                try:
                    reader.read_one(waiting.popleft())
                finally:
                    ONE_LARGE_EMAIL.release()
                on_stored()
            if self.wanted.is_set():
                return

    def _set_scope(self, scope: str) -> None:
        """Empty the ledger if the account or `since` has changed. No email is stored twice."""
        store = self._store
        if store.state.get("ledger-scope") != scope:
            with store.transaction():
                for folder in store.ledger.folders():
                    store.ledger.forget(folder.name)
                store.state.set("ledger-scope", scope)


class _FolderReader:
    """Stores the emails of one IMAP session. A failure in one folder stops no other."""

    def __init__(
        self,
        store: Store,
        mailbox: Mailbox,
        since: datetime,
        clock: Clock,
        stopping: threading.Event,
    ) -> None:
        self._store = store
        self._ledger = store.ledger
        self._mailbox = mailbox
        self._since = since
        self._now = clock
        self._stopping = stopping
        self.failures: list[MailError] = []

    def read_folders(self, account: ImapAccount, at_once: bool) -> list[LedgerRow]:
        """Store the small new emails. Return the slow ones: large, or withheld before."""
        # The inbox is read before the folders are listed: after a LIST, Dovecot rescans it.
        slow = self._read_folder(INBOX, at_once)
        try:
            junk = junk_to_read(account, self._mailbox)
        except MailError as error:
            self.failures.append(error)
            return slow
        if account.junk_folder is None:
            self.failures += skipped_junk_errors(self._mailbox)
        for name in junk:
            slow += self._read_folder(name, at_once)
        for folder in self._ledger.folders():
            if folder.name not in (INBOX, *junk):
                self._ledger.forget(folder.name)
        return sorted(slow, key=lambda row: row.tries)

    def read_one(self, row: LedgerRow) -> None:
        """Store one email of any size and folder."""
        with self._recording_failure(row.folder):
            if self._mailbox.folder != row.folder:
                self._update_ledger(row.folder)
            self._fetch([row])
            self._remember_newest()

    def _read_folder(self, folder: str, at_once: bool) -> list[LedgerRow]:
        """Fetch a folder's new emails. Return those left for later: large ones and due retries."""
        slow: list[LedgerRow] = []
        with self._recording_failure(folder):
            # An email that a person moves just then seems to fail, so failures get a second look.
            unlisted = self._update_ledger(folder)
            if unlisted:
                unlisted = self._update_ledger(folder)
            wanted, now = self._ledger.wanted(folder), self._now()
            slow += [row for row in wanted if row.cause and (at_once or is_due(row.retry_at, now))]
            fresh = [row for row in wanted if not row.cause]
            for start in range(0, len(fresh), _EMAILS_IN_A_BATCH):
                if not self._stopping.is_set():
                    batch = fresh[start : start + _EMAILS_IN_A_BATCH]
                    slow += self._fetch(batch, largest=_LARGE_EMAIL)
            if fresh and any(row.cause for row in self._ledger.wanted(folder)):
                unlisted = self._update_ledger(folder)
            self._remember_newest()
            if unlisted:
                cause = english("left-out", count=unlisted, folder=folder)
                raise self._mailbox.server.failure(cause)
        return slow

    def _fetch(self, rows: Sequence[LedgerRow], largest: int | None = None) -> list[LedgerRow]:
        """Store these emails of the open folder. Return those left for being over `largest`."""
        ledger, folder = self._ledger, self._mailbox.folder
        by_uid = {row.uid: row for row in rows}

        def on_withheld(uid: int, cause: str) -> None:
            ledger.note_failure(folder, uid, cause, self._now() + back_off(by_uid[uid].tries))

        wanted, left = [], []
        for email in fetch_sizes(self._mailbox, list(by_uid), on_withheld):
            if came_before(self._since, email.received):
                ledger.set_row(folder, email.uid, email.received, "earlier", self._now())
            elif largest and (email.size or 0) > largest:
                left.append(by_uid[email.uid])
            else:
                wanted.append(email)
        for batch in download(self._mailbox, wanted, on_withheld):
            with self._store.transaction():
                for email, raw in batch:
                    self._save(email, raw, by_uid[email.uid])
        return left

    def _save(self, email: SizedEmail, raw: bytes, row: LedgerRow) -> None:
        """Store an email and update its row in the ledger. Call it in a transaction."""
        size, now = email.size or len(raw), self._now()
        record = EmailRecord(
            fingerprint=fingerprint(raw, size),
            received_at=email.received or row.received_at or row.noticed_at,
            stored_at=now,
            folder=row.folder,
            uid=email.uid,
            size=size,
        )
        if not self._store.emails.add(record, raw):
            # A known email under a new UID: if the folder was restored, its old UID is another's.
            self._ledger.ask_for_comparison(row.folder)
        self._ledger.set_row(row.folder, email.uid, email.received, "stored", now)

    def _update_ledger(self, folder: str) -> int:
        """Open the folder and update its rows. Return how many emails the server left out."""
        ledger, counters = self._ledger, self._mailbox.open(folder)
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

    def _remember_newest(self) -> None:
        """Store the header hash of the open folder's newest email, for `is_renumbered`."""
        ledger, folder = self._ledger, self._mailbox.folder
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
                self._ledger.save(self._with_new_counters(state, listed.values()))
                known = self._ledger.dates(state.name, first_uid=state.last_uid)
                self._add_rows(not_in_ledger(known, listed.values()))
        return True

    def _compare(self, state: FolderState) -> int:
        """Compare the whole folder with the ledger. Return how many emails were not listed."""
        ledger = self._ledger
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
            self._ledger.set_row(folder, uid, received, row_state, now)

    @contextlib.contextmanager
    def _recording_failure(self, folder: str) -> Iterator[None]:
        """Catch a MailError, and record it as this folder's trouble."""
        try:
            yield
        except MailError as error:
            self.failures.append(error)
            self._ledger.save(replace(self._ledger.folder(folder), trouble=str(error)))


def _describe_withheld(rows: list[LedgerRow]) -> str:
    first, key = rows[0], "withheld-many" if len(rows) > 1 else "withheld"
    return english(key, uid=first.uid, folder=first.folder, cause=first.cause, more=len(rows) - 1)
