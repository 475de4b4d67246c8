"""The outbox: our own emails, queued and sent."""

from datetime import datetime, timedelta

from robot.store.database import Queries
from robot.store.records import OutgoingEmail

_UNPROVED = """kind IN ('reply', 'note', 'request', 'answer') AND EXISTS (
    SELECT 1 FROM letters WHERE letters.id = letter_id
    AND (suspicious OR coalesce(nullif(author, ''), sender) != recipient COLLATE NOCASE))"""
"""It answers an email that failed DMARC, or whose `From` is not its recipient."""


class Outbox(Queries):
    def add(self, mail: OutgoingEmail, raw: bytes) -> None:
        """Queue an email, and set its `id`."""
        mail.id = self._db.insert("outbox", mail)
        self._db.run("INSERT INTO raw_mail VALUES (?, ?)", mail.id, raw)

    def save(self, mail: OutgoingEmail) -> None:
        """Store what became of an email."""
        self._db.update("outbox", mail)

    def raw(self, mail_id: int) -> bytes:
        """Return an email's bytes, or none if it has been erased."""
        return self._db.value("SELECT data FROM raw_mail WHERE mail_id = ?", mail_id) or b""

    def queued(self) -> list[OutgoingEmail]:
        """Return the unsent emails: the organizers', replies, results, suspects, then uploads."""
        order = (
            "kind = 'upload', strikes, kind NOT IN ('alert', 'digest', 'sign-in'),"
            " kind = 'results', id"
        )
        return self._db.select(
            OutgoingEmail, f"SELECT * FROM outbox WHERE state = 'queued' ORDER BY {order}"
        )

    def queued_for(self, recipient: str) -> list[OutgoingEmail]:
        return self._where("state = 'queued' AND recipient = ? COLLATE NOCASE", recipient)

    def forget_back_off(self) -> None:
        """Make every queued email due now."""
        self._db.run("UPDATE outbox SET retry_at = NULL WHERE state = 'queued'")

    def undelivered(self) -> list[OutgoingEmail]:
        return self._where("state IN ('refused', 'bounced')")

    def sent_since(self, moment: datetime) -> list[OutgoingEmail]:
        return self._where("sent_at > ?", moment)

    def sent_around(self, now: datetime, span: timedelta) -> list[tuple[str, str]]:
        """Return the kind and recipient of each email sent within `span` before or after `now`."""
        sql = "SELECT kind, recipient FROM outbox WHERE sent_at > ? AND sent_at < ?"
        return [(kind, to) for kind, to in self._db.rows(sql, now - span, now + span)]

    def recipients_around(self, now: datetime, span: timedelta) -> list[tuple[str, bool]]:
        """Return the recipient of each email sent within `span`, and whether it is unproved."""
        sql = f"SELECT recipient, {_UNPROVED} FROM outbox WHERE sent_at > ? AND sent_at < ?"
        return [(to, bool(unproved)) for to, unproved in self._db.rows(sql, now - span, now + span)]

    def queued_unproved(self) -> set[int]:
        """Return the ids of the queued answers to emails that their recipient may not have sent."""
        sql = f"SELECT id FROM outbox WHERE state = 'queued' AND {_UNPROVED}"
        return {row["id"] for row in self._db.rows(sql)}

    def withdraw(self, mail_id: int) -> None:
        """Take an email out of the queue unsent, or off the list of undelivered ones."""
        self._db.run("UPDATE outbox SET state = 'handled' WHERE id = ?", mail_id)

    def last_sent_digest(self) -> OutgoingEmail | None:
        newest = "SELECT max(id) FROM outbox WHERE kind = 'digest' AND state = 'sent'"
        return next(iter(self._where(f"id = ({newest})")), None)

    def last_digest_failure(self) -> str:
        """Return the error if the latest digest has been given up for every organizer."""
        copies = self._where(
            "kind = 'digest' AND queued_at ="
            " (SELECT queued_at FROM outbox WHERE kind = 'digest' ORDER BY id DESC LIMIT 1)"
        )
        lost = copies and all(mail.is_undelivered for mail in copies)
        return copies[-1].error if lost else ""

    def of_email(self, letter_id: int) -> list[OutgoingEmail]:
        """Return our emails about this received one."""
        return self._where("letter_id = ?", letter_id)

    def by_message_id(self, message_id: str) -> OutgoingEmail | None:
        return next(iter(self._where("message_id = ?", message_id)), None)

    def forget_digests(self) -> list[OutgoingEmail]:
        """Erase all digests and alerts, as they quote many entrants. Return the unsent ones."""
        unsent = self._where("kind IN ('digest', 'alert') AND state = 'queued'")
        for mail in unsent:
            self.withdraw(mail.id)
        self._db.run(
            "DELETE FROM raw_mail"
            " WHERE mail_id IN (SELECT id FROM outbox WHERE kind IN ('digest', 'alert'))"
        )
        return unsent

    def _where(self, condition: str, *values: object) -> list[OutgoingEmail]:
        return self._db.select(
            OutgoingEmail, f"SELECT * FROM outbox WHERE {condition} ORDER BY id", *values
        )
