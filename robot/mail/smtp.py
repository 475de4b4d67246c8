"""Sending emails over one SMTP connection."""

import asyncio
import contextlib
import re
from collections.abc import Iterator
from typing import Any

import aiosmtplib
import idna

from robot.common.charsets import decode_text
from robot.common.messages import english
from robot.common.text import one_line
from robot.mail.refusals import ABOUT_THE_SESSION, Refusal, Step, advice_for, read_refusal
from robot.mail.servers import MailError, Server

# RFC 5321, 4.5.3.2.6: the server may have the email by then, so giving up sooner sends it twice.
_SECONDS_FOR_DATA = 600
_ADDRESS = re.compile(r'("([^"\\\r\n]|\\[ -~])*"|[^\s"<>()\[\]:;,@\\]+)@[^\s"<>(),;@]+')


class _Client(aiosmtplib.SMTP):
    async def execute_command(self, *words: bytes, **options: Any) -> aiosmtplib.SMTPResponse:
        """Send a command, and raise a 421, which `login` would lose by trying another method."""
        answer = await super().execute_command(*words, **options)
        if answer.code == 421:
            raise aiosmtplib.SMTPResponseException(answer.code, answer.message)
        return answer


class SmtpSession:
    """A logged-in SMTP session. Raises MailError when no email at all can be sent."""

    def __init__(self, server: Server, sender: str) -> None:
        self._server = server
        self._sender = sender
        self._runner = asyncio.Runner()
        # `Runner.run` would set up a signal handler for each call.
        self._run = self._runner.get_loop().run_until_complete
        self._client = _Client(
            hostname=server.host,
            port=server.port,
            use_tls=server.security == "tls",
            start_tls=server.security == "starttls",
            tls_context=None if server.security == "none" else server.tls,
            timeout=server.timeout,
            # The default asks DNS for this machine's name, which can take long.
            local_hostname=sender.partition("@")[2],
        )

    def __enter__(self) -> "SmtpSession":
        try:
            self._run(self._connect())
            with self._explained():
                self._run(self._log_in())
        except BaseException as error:
            self.__exit__(type(error))
            raise
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        with contextlib.suppress(OSError, aiosmtplib.SMTPException):
            if error_type is None:
                self._run(self._client.quit())
            self._client.close()
        self._runner.close()

    @property
    def is_connected(self) -> bool:
        return self._client.is_connected

    def send(self, recipient: str, raw: bytes) -> Refusal | None:
        """Send one email. Return the refusal, or None if the server has taken it."""
        with self._explained():
            return self._run(self._send(recipient, raw))

    def try_envelope(self, recipient: str) -> None:
        """Ask whether the server would take an email, without sending one."""
        with self._explained():
            self._run(self._client.mail(self._sender))
            self._run(self._client.rcpt(recipient))
            self._run(self._client.rset())

    async def _connect(self) -> None:
        server = self._server
        try:
            await self._client.connect()
        except aiosmtplib.SMTPResponseException as error:
            if error.code < 0:  # The greeting is not SMTP's.
                raise server.connection_failure(error) from error
            answer = f"{error.code} {_text_of(error)}"
            advice = advice_for(error.code, error.message) or (english("check-blocked"))
            cause = english("takes-no-connection", answer=answer)
            raise server.failure(cause, advice, refused=True) from error
        except (OSError, aiosmtplib.SMTPException, UnicodeError) as error:
            if type(error) is aiosmtplib.SMTPException and server.security == "starttls":
                advice = english("use-port-465")
                raise server.failure(english("no-starttls"), advice) from error
            raise server.connection_failure(error) from error

    async def _log_in(self) -> None:
        client, server = self._client, self._server
        if client.is_ehlo_or_helo_needed:
            try:
                await client.ehlo()
            except aiosmtplib.SMTPHeloError:
                await client.helo()
        if server.username and server.auth == "xoauth2":
            await client.auth_xoauth2(server.username, server.password)
        elif server.username and client.supported_auth_methods:
            await client.login(server.username, server.password)
        elif server.username:
            raise server.failure(
                english("no-password-login"),
                english("check-security"),
                refused=True,
            )

    async def _send(self, recipient: str, raw: bytes) -> Refusal | None:
        client = self._client
        step: Step = "MAIL"
        try:
            recipient = _for_the_envelope(recipient)
            await self._say("MAIL", f"FROM:<{self._sender}>", *self._options(recipient, raw))
            step = "RCPT"
            await self._say("RCPT", f"TO:<{recipient}>")
            step = "DATA"
            await client.data(raw, timeout=max(self._server.timeout, _SECONDS_FOR_DATA))
        except aiosmtplib.SMTPResponseException as error:
            refusal = read_refusal(step, error.code, _text_of(error))
            if error.code in ABOUT_THE_SESSION or (step == "MAIL" and refusal.about == "account"):
                raise
        except ValueError as error:
            refusal = Refusal(step, one_line(str(error)), "email", permanent=True)
        else:
            return None
        # A server that hangs up after its refusal has refused all the same.
        with contextlib.suppress(OSError, aiosmtplib.SMTPException):
            await client.rset()
        return refusal

    async def _say(self, step: Step, *words: str) -> None:
        """Send MAIL or RCPT. The library's own methods parse an address again, and may cut it."""
        answer = await self._client.execute_command(*(word.encode() for word in (step, *words)))
        code, text = answer.code, answer.message
        if code in (250, 251):
            return
        if step == "MAIL":
            raise aiosmtplib.SMTPSenderRefused(code, text, self._sender)
        raise aiosmtplib.SMTPResponseException(code, text)

    def _options(self, recipient: str, raw: bytes) -> list[str]:
        """Return the options of MAIL for this email. Raises ValueError if it cannot be sent."""
        offers = self._client.supports_extension
        options = [f"SIZE={len(raw)}"] if offers("size") else []
        if not raw.isascii() and offers("8bitmime"):
            options.append("BODY=8BITMIME")
        if not recipient.isascii():
            if not offers("smtputf8"):
                raise ValueError(english("not-ascii"))
            options.append("SMTPUTF8")
        return options

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn the library's errors into MailError."""
        try:
            yield
        except aiosmtplib.SMTPResponseException as error:
            raise self._explain_refusal(error) from error
        except (OSError, aiosmtplib.SMTPException, UnicodeError) as error:
            raise self._server.broken_connection(error) from error

    def _explain_refusal(self, error: aiosmtplib.SMTPResponseException) -> MailError:
        """Return the error for a refusal of our login or our address, with advice."""
        cause, advice = f"{error.code} {_text_of(error)}", advice_for(error.code, error.message)
        if isinstance(error, aiosmtplib.SMTPAuthenticationError) or error.code == 535:
            return self._server.refused_login(cause, advice)
        if isinstance(error, aiosmtplib.SMTPSenderRefused) and not advice:
            cause = english("sender-refused", sender=self._sender, answer=cause)
            advice = english("check-sender")
        return self._server.failure(cause, advice, refused=True)


def _text_of(error: aiosmtplib.SMTPResponseException) -> str:
    """Return the server's message. The library has read it as UTF-8, which it may not be."""
    return decode_text(error.message.encode(errors="surrogateescape"))


def _for_the_envelope(address: str) -> str:
    """Return the address with its domain in ASCII. Raises ValueError for what is no address."""
    if not _ADDRESS.fullmatch(address):
        raise ValueError(english("unusable-address"))
    local, _, domain = address.rpartition("@")
    return address if domain.isascii() else f"{local}@{idna.encode(domain, uts46=True).decode()}"
