"""The configuration file. `docs/configuration.md` explains each key."""

import ipaddress
import os
import re
from collections import UserDict
from collections.abc import ItemsView, ValuesView
from datetime import date, time
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from msgspec import Meta

from robot.common.errors import UsageError
from robot.common.messages import english
from robot.common.tomlfile import Table, convert, key_error, read_toml, suggest
from robot.contests import Catalog, Contest
from robot.mail.servers import Auth, Security, Server, run_password_command
from robot.store import DataFolder

Positive = Annotated[int, Meta(ge=1)]
Text = Annotated[str, Meta(min_length=1)]

_USUAL_PORTS = {"imap": (993, 143, 143), "smtp": (465, 587, 25)}
_HOST_AND_PORT = re.compile(r"([\w.-]+|\[[0-9a-fA-F:.]+]):\d{1,5}", re.ASCII)
ADDRESS = re.compile(r"[\w.+'=-]+@[\w-]+(\.[\w-]+)*", re.ASCII)


class Account(Table, frozen=True, kw_only=True):
    host: Text
    port: Annotated[int, Meta(ge=1, le=65535)] | None = None
    security: Security = "tls"
    username: str = ""
    password_env: Text | None = None
    password_file: Text | None = None
    password_command: Text | None = None
    auth: Auth = "password"
    ca_file: Text | None = None
    timeout_seconds: Annotated[float, Meta(gt=0, le=3600)] = 30


class ImapAccount(Account, frozen=True, kw_only=True):
    junk_folder: str | None = None
    idle: bool = True
    authserv_id: str = ""


class SmtpAccount(Account, frozen=True, kw_only=True):
    rest_hours: Annotated[float, Meta(ge=0, le=48)] = 0


class Web(Table, frozen=True, kw_only=True):
    listen: str = "127.0.0.1:8080"
    url: Text
    trusted_proxy: Text | None = None

    @property
    def host(self) -> str:
        """The host of `listen`, without the brackets of an IPv6 address."""
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])


class Settings(Table, frozen=True, kw_only=True):
    data_dir: Text = "data"
    address: Text
    aliases: tuple[str, ...] = ()
    sender_name: str = "Log robot"
    organizers: Annotated[tuple[str, ...], Meta(min_length=1)]
    language: Literal["ru", "en"] = "ru"
    contests: Annotated[tuple[str, ...], Meta(min_length=1)]
    since: date | None = None
    timezone: Text = "UTC"
    digest_time: time = time(8)
    poll_seconds: Annotated[float, Meta(gt=0, le=1800)] = 60
    hourly_cap: Positive | None = None
    daily_cap: Positive | None = None
    recipient_cap: Positive = 60
    heartbeat_url: Text | None = None
    rules_dir: Text | None = None
    templates_dir: Text | None = None
    site_dir: Text | None = None
    country_file: Text | None = None
    imap: ImapAccount
    smtp: SmtpAccount
    web: Web | None = None


class ServedContests(UserDict[str, Contest]):
    """The contests that are on, by code. Every part of the robot holds this one mapping.

    A save at the desk gives it new `data` in one step, so a loop in another thread is not broken.
    """

    def values(self) -> ValuesView[Contest]:
        return self.data.values()

    def items(self) -> ItemsView[str, Contest]:
        return self.data.items()


class Config:
    """A checked configuration. Raises UsageError, naming the file, the key and the fix."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise UsageError(english("no-configuration", file=path))
        self.path = path
        settings = self.settings = convert(read_toml(path), Settings, path)
        self._check()
        self.data_dir = path.parent / Path(settings.data_dir).expanduser()
        self.site_dir = self._resolve(settings.site_dir)
        self.templates_dir = self._existing("templates_dir", settings.templates_dir)
        self.zone = self._zone()
        self.catalog = Catalog(
            self._existing("rules_dir", settings.rules_dir),
            self._existing("country_file", settings.country_file),
        )
        codes = [self._contest(name).code for name in settings.contests]
        files = (self._resolve(name) for name in settings.contests if name.endswith(".toml"))
        self.catalog.add(filter(None, files))
        # An earlier release wrote a file there for each year that was added at the desk.
        for added in sorted(DataFolder(self.data_dir).added_rules.glob("year-*.toml")):
            if read_toml(added).get("extends") in self.catalog.codes:
                self.catalog.add([added])
        self.listed_contests = {code: self.catalog.get(code) for code in codes}
        """The contests that this file names, as the rules files give them."""
        self.contests = ServedContests(self.listed_contests)
        """A Robot lays what was saved at the desk over these."""
        self.contest_faults: dict[str, str] = {}
        """Why a contest that was saved at the desk is not served, by its code."""

    def server(self, protocol: Literal["imap", "smtp"]) -> Server:
        """Return how to reach a mail server, with its password.

        That is read only here, so that commands which send nothing do not need it.
        Raises MailError if `password_command` fails.
        """
        account = self.settings.imap if protocol == "imap" else self.settings.smtp
        usual = _USUAL_PORTS[protocol][("tls", "starttls", "none").index(account.security)]
        return Server(
            protocol,
            account.host,
            account.port or usual,
            account.security,
            account.username,
            self._read_password(protocol, account) if account.username else "",
            self._existing(f"{protocol}.ca_file", account.ca_file),
            account.timeout_seconds,
            account.auth,
        )

    def _check(self) -> None:
        """Raise an error that names the key, if the settings are wrong or do not fit together."""
        settings, path = self.settings, self.path
        for key, addresses in (
            ("address", [settings.address]),
            ("aliases", settings.aliases),
            ("organizers", settings.organizers),
        ):
            for address in addresses:
                if not ADDRESS.fullmatch(address):
                    raise key_error(path, key, english("bad-address", address=address))
        if not settings.imap.username:
            raise key_error(path, "imap.username", english("key-required"))
        for key, account in (("imap", settings.imap), ("smtp", settings.smtp)):
            sources = account.password_env, account.password_file, account.password_command
            if account.username and sum(map(bool, sources)) != 1:
                raise key_error(path, f"{key}.password_env", english("one-password"))
        if settings.heartbeat_url and not re.match(r"https?://\S+$", settings.heartbeat_url):
            raise key_error(path, "heartbeat_url", english("bad-heartbeat"))
        if settings.web:
            _check_web(path, settings.web)

    def _read_password(self, protocol: str, account: Account) -> str:
        """Return the account's password from its command, file or environment variable."""
        if command := account.password_command:
            return run_password_command(
                protocol, command, self.path.parent, account.timeout_seconds
            )
        if file := self._resolve(account.password_file):
            try:
                password = file.read_text("utf-8-sig").strip()
            except (OSError, UnicodeError):
                password = ""
            key, fix = "password_file", english("no-password-file", file=file)
        else:
            password = os.environ.get(account.password_env or "", "")
            key, fix = "password_env", english("no-password-variable", what=_variable_name(account))
        if not password:
            raise key_error(self.path, f"{protocol}.{key}", fix)
        return password

    def _zone(self) -> ZoneInfo:
        try:
            return ZoneInfo(self.settings.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError) as error:
            raise key_error(self.path, "timezone", english("bad-zone")) from error

    def _contest(self, name: str) -> Contest:
        """Load a contest named in the configuration, by its code or its rules file."""
        if name.endswith(".toml"):
            return self.catalog.get(str(self._existing("contests", name)))
        if name.upper() not in self.catalog.codes:
            fix = english(
                "unknown-contest", name=name, fix=suggest(name.upper(), self.catalog.codes)
            )
            raise key_error(self.path, "contests", fix)
        return self.catalog.get(name)

    def _resolve(self, name: str | None) -> Path | None:
        return self.path.parent / Path(name).expanduser() if name else None

    def _existing(self, key: str, name: str | None) -> Path | None:
        path = self._resolve(name)
        if path and not path.exists():
            raise key_error(self.path, key, english("no-path", path=path))
        return path


def _check_web(path: Path, web: Web) -> None:
    """Raise UsageError for a wrong address, URL or proxy under `[web]`."""
    if not _HOST_AND_PORT.fullmatch(web.listen) or web.port > 65535:
        raise key_error(path, "web.listen", english("bad-listen"))
    if not is_plain_url(web.url):
        raise key_error(path, "web.url", english("bad-url"))
    if web.trusted_proxy not in (None, "*"):
        try:
            ipaddress.ip_address(web.trusted_proxy)
        except ValueError as error:
            raise key_error(path, "web.trusted_proxy", english("bad-proxy")) from error


def is_plain_url(url: str) -> bool:
    """Return True for a URL with no query, fragment or login: links are made by adding to it."""
    if not re.fullmatch(r"https?://[^\s?#@<>\"\\]+", url):
        return False
    try:
        parts = urlsplit(url)
        return bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _variable_name(account: Account) -> str:
    """Return the variable's name for a message, unless it looks like the password itself."""
    name = account.password_env or ""
    return name if re.fullmatch("[A-Z][A-Z0-9_]*", name) else english("variable-of-key")
