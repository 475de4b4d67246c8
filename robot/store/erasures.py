"""What `erase` needs of the store: finding more emails to erase, and stopping work under way."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime

from robot.common.errors import PassingError
from robot.common.messages import english
from robot.store.database import Queries
from robot.store.emails import SCREENED_LOG
from robot.store.records import EmailRecord
from robot.store.state import State

_DOMAIN = re.compile(rb"@[\w-]+(?:\.[\w-]+)*")
_NOT_IN_AN_ADDRESS = re.compile(rb'[\s<>()\[\]:;,"]')
_LONGEST_LOCAL_PART = 64


class ErasedMeanwhileError(PassingError):
    """Data was erased during a long piece of work, which may have read it before."""


class Erasures(Queries):
    def note(self) -> None:
        """Record an erasure. Call it in the transaction that erases."""
        state = State(self._db)
        state.set("erasures", str(int(state.get("erasures") or 0) + 1))

    def watch(self) -> Callable[[], None]:
        """Return a check that raises ErasedMeanwhileError once anything has been erased.

        Long work takes one before it reads anything. It calls the check inside each transaction
        that stores what it read, and after writing it to a file.
        """
        state = State(self._db)
        before = state.get("erasures")

        def check() -> None:
            if state.get("erasures") != before:
                raise ErasedMeanwhileError(english("erased-meanwhile"))

        return check

    def without_a_log(self, before: datetime) -> list[EmailRecord]:
        """Return old emails such as spam, questions and bounces, that no mail is waiting on."""
        return self._db.select(
            EmailRecord,
            "SELECT * FROM letters WHERE state = 'decided' AND received_at < ? AND log_digest = ''"
            " AND id NOT IN (SELECT letter_id FROM log_files)"
            f" AND (dismissed OR NOT {SCREENED_LOG})"
            " AND NOT EXISTS (SELECT 1 FROM outbox"
            "  WHERE letter_id = letters.id AND outbox.state = 'queued') ORDER BY id",
            before,
        )

    def emails_that_name(self, addresses: set[str]) -> list[int]:
        """Return the emails with one of these addresses in a header or in plain text."""
        wanted, found = {address.lower().encode() for address in addresses}, []
        for (number,) in self._db.rows("SELECT letter_id FROM raw_letters") if wanted else ():
            raw = self._db.value("SELECT data FROM raw_letters WHERE letter_id = ?", number)
            if not wanted.isdisjoint(_addresses_in(raw or b"")):
                found.append(number)
        return found


def _addresses_in(raw: bytes) -> Iterator[bytes]:
    for domain in _DOMAIN.finditer(raw):
        before = raw[max(0, domain.start() - _LONGEST_LOCAL_PART) : domain.start()]
        yield (_NOT_IN_AN_ADDRESS.split(before)[-1] + domain[0]).lower()
