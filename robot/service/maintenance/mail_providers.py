"""A first configuration, with the hosts and limits of the usual providers."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from robot.reports.rendering import Renderer
from robot.reports.texts import Texts

PASSWORD_FILE = "password.txt"


@dataclass(frozen=True)
class Provider:
    imap: str
    smtp: str
    domains: tuple[str, ...] = ()
    authserv_id: str = ""
    daily_cap: int | None = None
    rest_hours: int = 0
    smtp_starttls: bool = False
    takes_tokens: bool = False


# None has been tried live. The sources of these facts, and of the steps in setup.toml:
# - Gmail: developers.google.com/gmail/imap for the servers, Google's own page for the limit, and
#   third parties for the app-password steps.
# - Yandex: yandex.com/support/mail/web/letter/create/send-many-letters.html for the limit,
#   yandex.com/support/passport/authorization/app-passwords.html, and third parties for the servers.
# - Mail.ru and Microsoft: third parties only; for Mail.ru, chiefly chatmail/provider-db.
PROVIDERS = {
    "mailru": Provider(
        "imap.mail.ru",
        "smtp.mail.ru",
        ("mail.ru", "inbox.ru", "list.ru", "bk.ru", "internet.ru"),
        "mail.ru",
    ),
    "yandex": Provider(
        "imap.yandex.ru",
        "smtp.yandex.ru",
        ("yandex.ru", "yandex.com", "ya.ru"),
        "yandex.net",
        daily_cap=280,
        rest_hours=25,
    ),
    "gmail": Provider(
        "imap.gmail.com",
        "smtp.gmail.com",
        ("gmail.com", "googlemail.com"),
        "mx.google.com",
        daily_cap=450,
    ),
    "microsoft": Provider(
        "outlook.office365.com",
        "smtp.office365.com",
        ("outlook.com", "hotmail.com", "live.com"),
        smtp_starttls=True,
        takes_tokens=True,
    ),
    "other": Provider("imap.example.org", "smtp.example.org"),
}


def provider_of(address: str) -> str:
    domain = address.partition("@")[2].lower()
    return next((name for name, known in PROVIDERS.items() if domain in known.domains), "other")


def provider_steps(provider: str, say: Texts) -> list[str]:
    """Return what to do at this provider before the first start."""
    return say(f"provider-steps.{provider}").splitlines()


def first_config(
    provider: str,
    address: str,
    organizers: Sequence[str],
    contests: Sequence[str],
    language: str,
    *,
    password_file: bool = False,
    url: str = "",
    comments_in: str = "en",
) -> str:
    """Return a commented configuration. With `url` it turns the web on."""
    renderer = Renderer(comments_in)
    return renderer.render(
        "robot.toml.j2",
        provider=PROVIDERS[provider],
        steps=provider_steps(provider, renderer.texts),
        address=address,
        organizers=json.dumps(list(organizers)),
        contests=json.dumps(list(contests)),
        chosen_language=language,
        url=url,
        password_file=PASSWORD_FILE if password_file else "",
    )
