"""One IMAP session on a shared mailbox, which changes nothing in it.

It uses no SEARCH, which providers refuse or answer in part. A folder says how many emails it
holds, and each is asked for by its position, so one that is left out of an answer is noticed.
"""

import contextlib
import logging
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from imapclient import IMAPClient, imap_utf7
from imapclient.exceptions import (
    CapabilityError,
    IMAPClientAbortError,
    IMAPClientError,
    LoginError,
    ProtocolError,
)

from robot.common.charsets import decode_text
from robot.common.messages import english, messages
from robot.mail.folders import FolderList, quoted, read_folder_list
from robot.mail.model import INBOX
from robot.mail.servers import MailError, Server

# It warns, in escaped bytes, of each answer that is not ASCII.
logging.getLogger("imapclient.util").setLevel(logging.ERROR)


# Routers forget a silent connection long before the 29 minutes that RFC 2177 allows.
_IDLE_SECONDS = 240
# Past so many broken connections in a row, the fault is the server's and not some email's.
_MOST_BREAKS = 25
_MOST_TIMEOUTS = 3
# On an odd answer, or an email's odd date in it, the library's parser raises any of these.
_PARSING = (ProtocolError, ValueError, TypeError, LookupError, AttributeError, OverflowError)
_BREAKS = (OSError, IMAPClientAbortError, *_PARSING)

_REFUSAL = re.compile(rb"(?:\* BYE|\w+ NO|\w+ BAD)\b(.*)", re.IGNORECASE)
_RESPONSE_CODE = re.compile(r"\[([A-Za-z-]+)[] ]")


class FolderCounters(NamedTuple):
    """What the server says of a folder when it is opened."""

    uidvalidity: int
    uidnext: int
    """Zero where the server does not tell."""
    emails: int


class FetchAnswer(NamedTuple):
    """The answer to one FETCH: the items of each email, or why there are none."""

    items: dict[int, dict[bytes, Any]]
    failure: str = ""


class Mailbox:
    """A logged-in IMAP session. Every method raises MailError when the server fails."""

    def __init__(self, server: Server) -> None:
        self.server = server
        self.folder = ""
        self.counters = FolderCounters(0, 0, 0)
        self._is_open = False
        self._breaks = self._timeouts = 0
        self._connection: IMAPClient | None = None
        self._given_up: MailError | None = None
        self._folder_list: FolderList | None = None
        self._refusal = ""
        """The text of the NO, BAD or BYE that the current command has got."""
        self._connect()

    def __enter__(self) -> "Mailbox":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None and self._connection:
            with contextlib.suppress(OSError, IMAPClientError):
                self._connection.logout()
        self._drop()

    @property
    def offers_idle(self) -> bool:
        with self._session() as client:
            return bool(client.has_capability("IDLE"))

    def list_folders(self) -> FolderList:
        """Return the folders. The server is asked once in a session."""
        if self._folder_list is None:
            with self._session("no-folder-list") as client:
                status, answer = client._imap.list()
                if status != "OK":
                    raise IMAPClientError(status)
            self._folder_list = read_folder_list(answer)
        return self._folder_list

    def open(self, folder: str) -> FolderCounters:
        """Open a folder for reading only, and return its counters."""
        self.folder, raw_name = "", self._raw_name(folder)
        with self._session("folder-closed", folder) as client:
            # imapclient would encode the name again, and takes none that is not ASCII.
            imap = client._imap
            status, (emails, *_) = imap.select(quoted(raw_name), readonly=True)
            if status != "OK":
                raise IMAPClientError(status)
            if emails is None:
                raise self.server.failure(english("no-count", folder=folder))
            self.counters = FolderCounters(
                uidvalidity=int(imap.response("UIDVALIDITY")[1][0] or 0),
                uidnext=int(imap.response("UIDNEXT")[1][0] or 0),
                emails=int(emails),
            )
        self.folder, self._is_open = folder, True
        return self.counters

    def fetch(
        self, numbers: Sequence[int], items: list[str], *, by_uid: bool = True
    ) -> FetchAnswer:
        """Send one FETCH for the open folder. A failure is returned, as one email may cause it.

        After a BYE, the next call logs in again.
        """
        if not self._is_open:
            self._reopen(by_uid)
        with self._session() as client:
            client.use_uid = by_uid
            try:
                answer = FetchAnswer(client.fetch(numbers, items))
            except _BREAKS as error:
                self._note_break(error)
                return FetchAnswer({}, self._describe(error))
            except IMAPClientError as error:
                return FetchAnswer({}, self._describe(error))
        self._breaks = self._timeouts = 0
        return answer

    def watch(self, on_news: Callable[[], None], stop: threading.Event) -> None:
        """Call `on_news` whenever the inbox may have changed, until `stop` is set."""
        with self._session() as client:
            client.select_folder(INBOX, readonly=True)
            while not stop.is_set():
                client.idle()
                on_news()  # An email may have come while we were not idling.
                renew = time.monotonic() + _IDLE_SECONDS
                while not stop.is_set() and (asked := time.monotonic()) < renew:
                    news = client.idle_check(timeout=1)
                    if any(b"EXISTS" in response for response in news):
                        on_news()
                    elif not news and time.monotonic() - asked < 0.5:
                        # The library reports a closed connection as no news; DONE will tell.
                        break
                client.idle_done()

    def _raw_name(self, folder: str) -> bytes:
        """Return the name as the server writes it: not every server encodes names as it should."""
        encoded: bytes = imap_utf7.encode(folder)
        if encoded != folder.encode():
            with contextlib.suppress(MailError):
                return self.list_folders().raw_names.get(folder, encoded)
        return encoded

    def _reopen(self, by_uid: bool) -> None:
        """Open the folder again after a break. Raises MailError if its numbers have changed."""
        before = self.counters
        after = self.open(self.folder)
        same_uids = after.uidvalidity == before.uidvalidity and after.uidnext >= before.uidnext
        if not (same_uids if by_uid else after == before):
            changed, self.folder = self.folder, ""
            raise self.server.failure(english("folder-changed", folder=changed))

    def _note_break(self, error: Exception) -> None:
        """Drop the connection, and give the session up if it keeps breaking."""
        self._drop()
        self._breaks += 1
        self._timeouts += isinstance(error, TimeoutError)
        if self._breaks >= _MOST_BREAKS or self._timeouts >= _MOST_TIMEOUTS:
            self._given_up = self._explain(error)

    def _connect(self) -> IMAPClient:
        """Connect and log in. Raises MailError."""
        if self._given_up:
            raise self._given_up
        try:
            client = self._open_connection()
            self._log_in(client)
        except MailError as error:
            self._drop()
            # A login that has failed is not tried again in this session: providers count them.
            self._given_up = error
            raise
        return client

    def _open_connection(self) -> IMAPClient:
        """Connect to the server, with TLS if set. A failure is raised with advice."""
        server = self.server
        try:
            client = self._connection = IMAPClient(
                server.host,
                server.port,
                ssl=server.security == "tls",
                ssl_context=server.tls if server.security == "tls" else None,
                timeout=server.timeout,
            )
            client.normalise_times = False
            self._record_refusals(client)
            if server.security == "starttls":
                client.starttls(server.tls)
        except CapabilityError as error:
            advice = english("use-port-993")
            raise server.failure(english("no-starttls"), advice) from error
        except (OSError, IMAPClientError, ValueError) as error:
            if (greeting := server.describe(error)).startswith(("* BYE", "* NO")):
                cause = english("takes-no-connection", answer=greeting.removeprefix("* "))
                advice = _advice_for(greeting) or english("try-later")
                raise server.failure(cause, advice) from error
            raise server.connection_failure(error) from error
        return client

    def _record_refusals(self, client: IMAPClient) -> None:
        """Keep each refusal as it is read: the libraries drop or escape what is not ASCII."""
        read_line = client._imap.readline

        def read_and_record() -> bytes:
            line: bytes = read_line()
            if found := _REFUSAL.match(line):
                self._refusal = decode_text(found[1]).strip()
            return line

        client._imap.readline = read_and_record

    def _log_in(self, client: IMAPClient) -> None:
        """Log in by OAuth or password. A refusal is raised with advice."""
        server, self._refusal = self.server, ""
        try:
            if server.auth == "xoauth2":
                client.oauth2_login(server.username, server.password)
            elif (server.username + server.password).isascii():
                client.login(server.username, server.password)
            else:
                client.plain_login(server.username, server.password)
        except LoginError as error:
            if isinstance(error.__context__, IMAPClientAbortError):
                raise self._explain(error.__context__) from None
            advice = _advice_for(self._refusal)
            if server.security == "none" and "LOGINDISABLED" in client._imap.capabilities:
                advice = english("imap-privacyrequired")
            raise server.refused_login(self._describe(error), advice) from None
        except _BREAKS as error:
            raise self._explain(error) from None

    @contextlib.contextmanager
    def _session(
        self, if_refused: str = "command-refused", folder: str = ""
    ) -> Iterator[IMAPClient]:
        """Yield the connection, made anew if it has broken, and turn errors into MailError."""
        client = self._connection or self._connect()
        self._refusal = ""
        try:
            yield client
        except _BREAKS as error:
            self._note_break(error)
            raise self._explain(error) from error
        except IMAPClientError as error:
            cause = english(if_refused, folder=folder, answer=self._describe(error))
            raise self.server.failure(cause, _advice_for(self._refusal)) from error

    def _describe(self, error: BaseException) -> str:
        """Return the server's own words for a failure, or else the library's."""
        return self.server.without_secret(self._refusal) or self.server.describe(error)

    def _explain(self, error: BaseException) -> MailError:
        """Return the error for a connection that cannot be used any longer."""
        if self._refusal:
            cause = english("connection-closed", answer=self._refusal)
            return self.server.failure(cause, _advice_for(self._refusal))
        if isinstance(error, _PARSING):
            cause = english("unreadable-answer", reason=self.server.describe(error))
            return self.server.failure(cause, english("tell-developers"))
        return self.server.broken_connection(error)

    def _drop(self) -> None:
        if self._connection:
            with contextlib.suppress(OSError, IMAPClientError):
                self._connection.shutdown()
        self._connection, self._is_open = None, False


def _advice_for(refusal: str) -> str:
    """Return the advice for a refusal's response code, such as `[UNAVAILABLE]`, if it has one."""
    found = _RESPONSE_CODE.search(refusal)
    # The codes are of RFC 5530, and ALERT of RFC 3501. AUTHENTICATIONFAILED is as no code.
    code = found[1].lower() if found else ""
    return messages().get("try-later" if code == "unavailable" else f"imap-{code}", "")
