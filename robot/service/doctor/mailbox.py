"""The IMAP checks of `doctor`: the login, the list of folders, and each folder's emails."""

from collections.abc import Iterator
from datetime import datetime

from robot.common.text import one_line
from robot.common.tomlfile import key_error, suggest
from robot.mail.fetching import list_emails
from robot.mail.folders import FolderList
from robot.mail.imap import Mailbox
from robot.mail.model import INBOX
from robot.mail.servers import MailError
from robot.reports.texts import Texts
from robot.service.config import Config
from robot.service.transport.collecting import (
    came_before,
    is_renumbered,
    junk_to_read,
    not_in_ledger,
    scope_of_ledger,
    skipped_junk_errors,
    start_of_reading,
)
from robot.store import Store
from robot.store.mailbox_ledger import Ledger

_MOST_ROWS_SHOWN = 5


def check_mailbox(
    config: Config, store: Store, now: datetime, say: Texts | None = None
) -> Iterator[tuple[bool, str]]:
    """Yield whether each check has passed, and a sentence about it."""
    say = say or Texts(config.settings.language, config.templates_dir)
    server, imap = config.server("imap"), config.settings.imap
    since = start_of_reading(config.settings, store.state.get_time("first-start") or now)
    is_current = store.state.get("ledger-scope") == scope_of_ledger(imap, since)
    ledger = (store if is_current else Store(None)).ledger
    with Mailbox(server) as mailbox:
        speed = say("doctor.idle") if mailbox.offers_idle else say("doctor.no-idle")
        yield True, say("doctor.imap", host=server.host, port=server.port, speed=speed)
        listed, junk = mailbox.list_folders(), junk_to_read(imap, mailbox)
        yield from _notes_on_rows(listed, say)
        if imap.junk_folder and imap.junk_folder not in listed.raw_names:
            advice = suggest(imap.junk_folder, list(listed.raw_names))
            problem = say("doctor.no-folder", folder=imap.junk_folder, advice=say.error(advice))
            raise key_error(config.path, "imap.junk_folder", problem)
        hint = ""
        if imap.junk_folder is None:
            yield from ((False, say.error(error)) for error in skipped_junk_errors(mailbox))
            if not junk:
                hint = say("doctor.no-junk")
        yield True, say("doctor.folders", folders=", ".join([INBOX, *junk]), hint=hint)
        for folder in (INBOX, *junk):
            try:
                yield from _compare(mailbox, ledger, folder, since, say)
            except MailError as error:
                yield False, say.error(error)


def _notes_on_rows(listed: FolderList, say: Texts) -> Iterator[tuple[bool, str]]:
    """Yield a note on the rows of LIST that were odd but read, and one on those skipped."""
    odd = [
        say("doctor.read-as", row=row, name=one_line(name)) for name, row in listed.odd_rows.items()
    ]
    for rows, what in (
        (odd, say("doctor.odd-rows")),
        (listed.skipped_rows, say("doctor.skipped-rows")),
    ):
        if rows:
            shown = "; ".join(rows[:_MOST_ROWS_SHOWN])
            if len(rows) > _MOST_ROWS_SHOWN:
                shown += say("doctor.more-rows", count=len(rows) - _MOST_ROWS_SHOWN)
            yield True, say("doctor.rows", kind=what, rows=shown)


def _compare(
    mailbox: Mailbox, ledger: Ledger, folder: str, since: datetime, say: Texts
) -> Iterator[tuple[bool, str]]:
    """Compare the emails that the server lists in a folder with the ledger."""
    count, state = mailbox.open(folder).emails, ledger.folder(folder)
    starts_afresh = is_renumbered(mailbox, state)
    listed = list_emails(mailbox).values()
    recent = [email for email in listed if not came_before(since, email.received)]
    unknown = {
        one.uid for one in not_in_ledger({} if starts_afresh else ledger.dates(folder), recent)
    }
    present = {email.uid for email in recent}
    wanted = [row for row in ledger.wanted(folder) if row.uid in present]
    unread = len(unknown | {row.uid for row in wanted})
    counts = {"all": len(recent), "stored": len(recent) - unread, "unread": unread}
    yield True, say("doctor.folder", folder=folder, since=f"{since:%Y-%m-%d}", **counts)
    if len(listed) < count:
        yield False, say("doctor.unlisted", folder=folder, listed=len(listed), count=count)
    for row in wanted:
        if row.cause:
            cause = say.error(row.cause)
            yield False, say("doctor.withheld", folder=folder, uid=row.uid, cause=cause)
    if not starts_afresh and (missed := sorted(uid for uid in unknown if uid <= state.last_uid)):
        ledger.ask_for_comparison(folder)
        uids = ", ".join(map(str, missed))
        yield False, say("doctor.missed", folder=folder, uids=uids)
