"""Working through the emails that are stored but not yet registered.

Light emails go in batches. Heavy ones, large or with a document, go one at a time, which bounds
the memory, and may have a thread of their own, so that they hold up no light one.
"""

import io
import logging
import threading
import zipfile
from collections.abc import Callable

from robot.common.clock import Clock
from robot.intake.submission import Submission
from robot.logs.formats import OFFICE_FORMATS, foreign_format
from robot.mail.model import Email
from robot.service.submissions.pipeline import Pipeline, set_aside
from robot.service.transport.collecting import ONE_LARGE_EMAIL
from robot.store import Store, StoreError
from robot.store.records import EmailRecord

logger = logging.getLogger(__name__)

Reading = Submission | Exception

# One commit serves a batch, since waiting for the disk costs more than registering an email.
_EMAILS_A_COMMIT = 50
_COST_A_COMMIT = 500_000
_CRASHES_TO_SET_ASIDE = 3
HEAVY = 250_000

# A binary workbook or document holds several times more text than a log of its size.
_COMPOUND_FILE, _COMPOUND_FACTOR = b"\xd0\xcf\x11\xe0", 4


class Backlog:
    """Registers the emails that are stored and not yet read."""

    def __init__(
        self, store: Store, pipeline: Pipeline, clock: Clock, stopping: threading.Event
    ) -> None:
        self._store = store
        self._pipeline = pipeline
        self._now = clock
        self._stopping = stopping
        self._heavy: dict[int, int] = {}
        """What each waiting heavy email costs to read, by its number."""

    def work_through(self) -> None:
        """Register all waiting emails, light and heavy. Raises StoreError only."""
        self.work_through_light()
        self.work_through_heavy()

    def work_through_light(self, on_commit: Callable[[], object] = lambda: None) -> None:
        """Register the light emails in order of receipt, and pass the heavy ones on."""
        while not self._stopping.is_set() and (records := self._next_light()):
            # Reading is slow, and is done before the transaction shuts other writers out.
            if batch := self._read_light(records):
                self._commit(batch)
                on_commit()

    def work_through_heavy(self, on_commit: Callable[[], object] = lambda: None) -> None:
        """Register the heavy emails one at a time, the lightest first."""
        while not self._stopping.is_set() and (waiting := self._heavy.copy()):
            number = min(waiting, key=lambda number: waiting[number].bit_length())
            record = self._store.emails.get(number)
            if record and record.state == "new":
                with ONE_LARGE_EMAIL:
                    self._register_heavy(record)
            del self._heavy[number]
            on_commit()

    def _next_light(self) -> list[EmailRecord]:
        """Return the next waiting emails that are not known to be heavy."""
        heavy = set(self._heavy.copy())
        records = self._store.emails.new(_EMAILS_A_COMMIT + len(heavy))
        return [record for record in records if record.id not in heavy][:_EMAILS_A_COMMIT]

    def _read_light(self, records: list[EmailRecord]) -> list[tuple[EmailRecord, Reading]]:
        """Read a batch of these emails, and pass the heavy ones on."""
        batch, total = [], 0
        for record in records:
            cost, email = self._estimate_cost(record)
            if cost > HEAVY:
                self._heavy[record.id] = cost
                continue
            batch.append((record, email))
            total += cost
            if total > _COST_A_COMMIT:
                break
        # One step for all and then the next is quicker than email by email.
        return [(record, self._try_to_read(record, email)) for record, email in batch]

    def _estimate_cost(self, record: EmailRecord) -> tuple[int, Email | None]:
        """Return what the email will cost to read, and the email itself if it had to be opened."""
        if record.size > HEAVY:
            return record.size, None
        try:
            email = self._pipeline.reader.unpack(record)
            return parse_cost(email), email
        except StoreError:
            raise
        except Exception:  # Reading will fail alike, and set the email aside.
            return record.size, None

    def _register_heavy(self, record: EmailRecord) -> None:
        """Register one heavy email, or set it aside if it has crashed the robot too often."""
        state, key = self._store.state, f"reading {record.id}"
        crashes = int(state.get(key) or 0)
        state.set(key, str(crashes + 1))
        try:
            if crashes < _CRASHES_TO_SET_ASIDE:
                self._commit([(record, self._try_to_read(record))])
            else:
                self._commit([(record, MemoryError("the robot was killed while it read this"))])
        finally:
            state.clear(key)

    def _try_to_read(self, record: EmailRecord, unpacked: Email | None = None) -> Reading:
        """Return the email as a submission, or the error that reading it raised."""
        try:
            return self._pipeline.reader.read(record, unpacked)
        except StoreError:
            raise
        except Exception as failure:  # No email may stop the service.
            return failure

    def _commit(self, batch: list[tuple[EmailRecord, Reading]]) -> None:
        """Register a batch of emails in one transaction."""
        with self._store.transaction():
            for record, submission in batch:
                self._register_or_set_aside(record, submission)
        for record, _ in batch:
            self._log(record.id)

    def _register_or_set_aside(self, record: EmailRecord, submission: Reading) -> None:
        """Register an email that is still new. If it fails, set the email aside for a person."""
        try:
            if isinstance(submission, Exception):
                raise submission
            with self._store.transaction():
                # While it was being read, a person may have acted on it, or erased it.
                current = self._store.emails.get(record.id)
                if current and current.state == "new":
                    self._pipeline.register(current, submission)
        except StoreError:
            raise
        except Exception as failure:  # No email may stop the service.
            set_aside(self._store.emails, record.id, failure, self._now())

    def _log(self, number: int) -> None:
        """Log the verdict. Names and addresses are left out, since `erase` cannot reach the log."""
        record = self._store.emails.get(number)
        if record and record.state == "decided":
            score = "" if record.score is None else f"score={record.score}"
            codes = ",".join(dict.fromkeys(problem.code for problem in record.problems))
            facts = (record.verdict, record.contest, record.callsign, score, codes)
            logger.info("email %d %s", number, " ".join(filter(None, facts)))


def parse_cost(email: Email) -> int:
    """Estimate what an email costs to read, in bytes of plain text."""
    files = [file.data for file in email.attachments]
    cost = sum(map(len, email.bodies)) + sum(map(_text_size, files))
    # However small, a document takes a process of its own, and may take all that it is allowed.
    if any(foreign_format(data) in OFFICE_FORMATS for data in files):
        return max(cost, HEAVY + 1)
    return cost


def _text_size(data: bytes) -> int:
    """Estimate how many bytes of text a file holds."""
    if data.startswith(b"PK"):  # Archives are open by now, so this is a document.
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as document:
                return sum(member.file_size for member in document.infolist())
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            return len(data)
    return len(data) * (_COMPOUND_FACTOR if data.startswith(_COMPOUND_FILE) else 1)
