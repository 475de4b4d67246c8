"""An IMAP and an SMTP server on loopback, and the demo's way of sending through them."""

import asyncio
import logging
import ssl
import threading
from argparse import Namespace
from collections.abc import Coroutine
from datetime import datetime, timedelta
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid
from queue import SimpleQueue
from typing import Any, TypeVar

from aiosmtpd.smtp import SMTP, Envelope
from imapclient import IMAPClient
from proxyprotocol.sock import SocketInfoLocal
from pymap.backend.dict import DictBackend
from pymap.imap import IMAPServer
from pysasl.hashing import Cleartext

from robot.mail.servers import Server
from robot.mail.smtp import SmtpSession

T = TypeVar("T")

HOST = "127.0.0.1"
ADDRESS = "contest@example.org"
PASSWORD = "demo-password"

for _library in ("pymap", "mail.log"):
    logging.getLogger(_library).setLevel(logging.CRITICAL)


class Loopback:
    """Runs servers on free ports until it is closed."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda *_: None)  # Clients hang up when they like.
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._servers: list[asyncio.Server] = []

    def __enter__(self) -> "Loopback":
        return self

    def __exit__(self, *_: object) -> None:
        self.call(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def call(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(60)

    def start_imap(self, tls: ssl.SSLContext | None = None, *, starttls: bool = False) -> int:
        """Serve one empty mailbox, and return the port."""
        return self.listen(self._imap(tls, starttls))

    def start_smtp(self, handler: object, tls: ssl.SSLContext | None = None, **options: Any) -> int:
        """Serve an aiosmtpd handler, and return the port."""
        return self.listen(
            self._loop.create_server(
                lambda: SMTP(handler, hostname="example.org", loop=self._loop, **options),
                HOST,
                0,
                ssl=tls,
            )
        )

    def listen(self, starting: Coroutine[Any, Any, asyncio.Server]) -> int:
        """Start any server, and return its port."""
        self._servers.append(self.call(starting))
        return int(self._servers[-1].sockets[0].getsockname()[1])

    async def _imap(self, tls: ssl.SSLContext | None, starttls: bool) -> asyncio.Server:
        arguments = Namespace(
            host=HOST,
            port=0,
            debug=False,
            cert=None,
            key=None,
            tls=starttls,
            passlib_cfg=None,
            proxy_protocol=None,
            demo_data=False,
            demo_user=ADDRESS,
            demo_password=PASSWORD,
        )
        backend, config = await DictBackend.init(
            arguments, hash_context=Cleartext(), ssl_context=tls, invalid_user_sleep=0
        )
        config.apply_context()
        server = IMAPServer(backend.login, config)
        return await asyncio.start_server(
            lambda reader, writer: server(reader, writer, SocketInfoLocal(writer)),
            HOST,
            0,
            ssl=None if starttls else tls,
        )

    async def _close(self) -> None:
        for server in self._servers:
            server.close()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def deliver(port: int, raw: bytes, received: datetime, folder: str = "INBOX") -> None:
    """Put an email in the mailbox, as a mail server does at the moment of receipt."""
    with IMAPClient(HOST, port, ssl=False, timeout=30) as client:
        client.login(ADDRESS, PASSWORD)
        client.append(folder, raw, msg_time=received)


class PostOffice:
    """Carries the demo's mail. Its own clock puts the demo in the contest's season on any date."""

    def __init__(self, loopback: Loopback, now: datetime) -> None:
        self.now = now
        # The server's thread adds to it while another thread collects.
        self._outgoing: SimpleQueue[EmailMessage] = SimpleQueue()
        self.imap_port = loopback.start_imap()
        self.smtp_port = loopback.start_smtp(self, data_size_limit=64 << 20)

    async def handle_DATA(self, _server: object, _session: object, envelope: Envelope) -> str:
        raw = envelope.original_content or b""
        if ADDRESS in envelope.rcpt_tos:
            await asyncio.to_thread(deliver, self.imap_port, raw, self.now)
        else:
            self._outgoing.put(message_from_bytes(raw, policy=policy.default))
        return "250 OK"

    def mail_in(
        self, sender: str, subject: str, files: dict[str, bytes], text: str = "73!"
    ) -> None:
        """Move the clock on by some minutes, and send an entrant's email to the robot."""
        self.now += timedelta(minutes=7)
        email = EmailMessage(policy.SMTP)
        email["From"], email["To"], email["Subject"] = sender, ADDRESS, subject
        email["Date"] = format_datetime(self.now)
        email["Message-ID"] = make_msgid(domain="example.org")
        email.set_content(text)
        for name, data in files.items():
            email.add_attachment(data, "application", "octet-stream", filename=name)
        with SmtpSession(Server("smtp", HOST, self.smtp_port, "none"), sender) as courier:
            courier.send(ADDRESS, email.as_bytes())

    def collect(self) -> list[EmailMessage]:
        """Return what the robot has sent since the last call."""
        return [self._outgoing.get() for _ in range(self._outgoing.qsize())]


def body_of(email: EmailMessage, subtype: str = "plain") -> str:
    part = email.get_body((subtype,))
    return str(part.get_content()) if part else ""
