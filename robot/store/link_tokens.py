"""The tokens of the web: of mailed links, of judges' sessions, and of entrants' private pages.

An entry's token is stored as it is, since every receipt repeats it, and is hidden in the texts that
judges see. Other tokens, and clients' addresses, are stored as hashes. An email with a one-time
link is erased within a minute of being sent.
"""

import hashlib
import secrets
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from robot.store.database import Queries
from robot.store.records import Station

PassKind = Literal["sign-in", "session", "upload", "confirmed"]
"""An "upload" link becomes "confirmed" when it is used."""

_LOGS_OF_STATION = "SELECT id FROM letters WHERE contest = ? AND edition = ? AND callsign = ?"


class UploadLink(NamedTuple):
    """An email that asks to confirm an upload which is still unconfirmed."""

    mail_id: int
    recipient: str
    client: str


class UnconfirmedUpload(NamedTuple):
    sender: str
    size: int
    received_at: datetime


_PASS_OF_EMAIL = "passes.kind = 'upload' AND passes.subject = CAST(letters.id AS TEXT)"
_UPLOAD_LINKS = f"""
    SELECT outbox.id, recipient, coalesce(client, '') FROM outbox
    LEFT JOIN letters ON letters.id = letter_id LEFT JOIN passes ON {_PASS_OF_EMAIL}
    WHERE outbox.kind = 'upload' AND coalesce(letters.state, 'unconfirmed') = 'unconfirmed'
"""


class LinkTokens(Queries):
    """The hashes of links and sessions that expire, and who asked for each link."""

    def issue(self, kind: PassKind, subject: str, expires_at: datetime, client: str = "") -> str:
        """Return a new token for `subject`: an address, or an upload's number.

        `client` is who asked for it on the web.
        """
        token = secrets.token_hex(20)
        sql = "INSERT INTO passes (digest, kind, subject, expires_at, client) VALUES (?,?,?,?,?)"
        self._db.run(sql, _digest(token), kind, subject, expires_at, client)
        return token

    def subject(self, kind: PassKind, token: str, now: datetime) -> str | None:
        """Return what a token stands for, or None if it is unknown, used or expired."""
        sql = "SELECT subject FROM passes WHERE digest = ? AND kind = ? AND expires_at > ?"
        found: str | None = self._db.value(sql, _digest(token), kind, now)
        return found

    def spend(self, token: str) -> None:
        """Make a token unusable."""
        self._db.run("DELETE FROM passes WHERE digest = ?", _digest(token))

    def mark_confirmed(self, token: str) -> None:
        """Record that an upload's link has been used. From now on it only shows the outcome."""
        self._db.run("UPDATE passes SET kind = 'confirmed' WHERE digest = ?", _digest(token))

    def clients_of_sign_in_links(self, organizer: str, good_until: datetime) -> list[str]:
        """Return who asked for each mailed link that is unused and works until that time."""
        sql = (
            "SELECT client FROM passes"
            " WHERE kind = 'sign-in' AND subject = ? AND expires_at > ? AND client != ''"
        )
        return [row[0] for row in self._db.rows(sql, organizer, good_until)]

    def unconfirmed_uploads_of(self, client: str) -> list[UnconfirmedUpload]:
        """Return the client's uploads that still wait for their link to be opened."""
        rows = self._db.rows(
            f"SELECT sender, size, received_at FROM letters JOIN passes ON {_PASS_OF_EMAIL}"
            " WHERE state = 'unconfirmed' AND client = ?",
            client,
        )
        return [UnconfirmedUpload(to, size, datetime.fromisoformat(at)) for to, size, at in rows]

    def queued_upload_links(self) -> list[UploadLink]:
        rows = self._db.rows(f"{_UPLOAD_LINKS} AND outbox.state = 'queued'")
        return [UploadLink(*row) for row in rows]

    def sent_upload_links(self, now: datetime, span: timedelta) -> list[UploadLink]:
        sql = f"{_UPLOAD_LINKS} AND sent_at > ? AND sent_at < ?"
        return [UploadLink(*row) for row in self._db.rows(sql, now - span, now + span)]

    def delete_expired(self, now: datetime) -> None:
        """Delete expired tokens, and the text of each email that has carried its link away.

        The token of an upload stays while the upload waits, since it tells whose share that is.
        """
        with self._db.transaction():
            self._db.run(
                "DELETE FROM passes WHERE expires_at <= ? AND NOT (kind = 'upload' AND subject IN"
                " (SELECT CAST(id AS TEXT) FROM letters WHERE state = 'unconfirmed'))",
                now,
            )
            self._db.run(
                "DELETE FROM raw_mail WHERE mail_id IN (SELECT id FROM outbox"
                " WHERE kind IN ('sign-in', 'upload') AND state != 'queued')"
            )


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class EntryLink(NamedTuple):
    """What a token opens, and for whom."""

    station: Station
    holder: str
    """The address to which the link is mailed."""


class EntryLinks(Queries):
    """The tokens of the entrants' private pages.

    A token is stored as it is, since every later email repeats it. It belongs to one address and to
    one of the station's logs, so it goes when that log is erased.
    """

    def token(self, station: Station, letter_id: int, holder: str) -> str:
        """Return this address's token for the station, making one if there is none."""
        sql = f"SELECT token, holder FROM entry_links WHERE letter_id IN ({_LOGS_OF_STATION})"
        for token, address in self._db.rows(sql, *station):
            if address.lower() == holder.lower():
                return str(token)
        token = secrets.token_hex(16)
        self._db.run("INSERT INTO entry_links VALUES (?, ?, ?)", token, letter_id, holder)
        return token

    def find(self, token: str) -> EntryLink | None:
        """Return what a token opens, or None if it is unknown or has been replaced."""
        rows = self._db.rows(
            "SELECT contest, edition, callsign, holder FROM entry_links"
            " JOIN letters ON letters.id = letter_id WHERE token = ?",
            token,
        )
        return EntryLink(Station(*rows[0][:3]), rows[0]["holder"]) if rows else None

    def revoke(self, station: Station) -> None:
        """End the station's links, and its used confirmation links, which lead to the page."""
        self._db.run(f"DELETE FROM entry_links WHERE letter_id IN ({_LOGS_OF_STATION})", *station)
        self._db.run(
            "DELETE FROM passes WHERE kind = 'confirmed'"
            f" AND CAST(subject AS INTEGER) IN ({_LOGS_OF_STATION})",
            *station,
        )
