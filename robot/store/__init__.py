"""Everything that the robot remembers, in one SQLite file. All SQL is in this package."""

from pathlib import Path

from robot.store.action_history import ActionHistory
from robot.store.contest_versions import ContestVersions
from robot.store.data_folder import DATABASE_FILE, DataFolder
from robot.store.database import Database, LostDatabaseError, StoreError
from robot.store.emails import Emails
from robot.store.entries import Entries
from robot.store.erasures import Erasures
from robot.store.link_tokens import EntryLinks, LinkTokens
from robot.store.mailbox_ledger import Ledger
from robot.store.outbox import Outbox
from robot.store.overview import Overview
from robot.store.results import StoredResults
from robot.store.state import State

__all__ = ["DATABASE_FILE", "DataFolder", "LostDatabaseError", "Store", "StoreError"]


class Store:
    """Safe to share between threads. Any method may raise StoreError."""

    def __init__(self, folder: Path | None) -> None:
        """Open the store in this folder, or with None in memory, for one thread."""
        self.database = Database(folder)
        self.transaction = self.database.transaction
        self.contests = ContestVersions(self.database)
        self.emails = Emails(self.database)
        self.ledger = Ledger(self.database)
        self.entries = Entries(self.database)
        self.entry_links = EntryLinks(self.database)
        self.link_tokens = LinkTokens(self.database)
        self.overview = Overview(self.database)
        self.erasures = Erasures(self.database)
        self.outbox = Outbox(self.database)
        self.actions = ActionHistory(self.database)
        self.results = StoredResults(self.database)
        self.state = State(self.database)

    def editions(self) -> set[tuple[str, str]]:
        """Return the contest and id of each edition that has entries or has been judged."""
        sql = "SELECT contest, edition FROM entries UNION SELECT contest, edition FROM judgings"
        return {(contest, edition) for contest, edition in self.database.rows(sql)}

    def rename_edition(self, contest: str, old: str, new: str) -> None:
        """Give everything that is stored of an edition another id."""
        with self.transaction():
            for table in ("letters", "entries", "actions", "judgings"):
                sql = f"UPDATE {table} SET edition = ? WHERE contest = ? AND edition = ?"
                self.database.run(sql, new, contest, old)
            keys = (f"protests {contest} {edition}" for edition in (new, old))
            self.database.run("UPDATE OR REPLACE state SET key = ? WHERE key = ?", *keys)
