"""A first configuration, with the hosts and limits of the usual providers."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from robot.reports.rendering import Renderer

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
    steps: tuple[str, ...] = ()


# None has been tried live. The sources of these facts:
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
        steps=(
            "In the account's security settings, allow access by IMAP and SMTP.",
            'Under "Пароли для внешних приложений", make a password with access to mail.',
            "The address must be the mailbox that logs in. No daily limit is known to us.",
        ),
    ),
    "yandex": Provider(
        "imap.yandex.ru",
        "smtp.yandex.ru",
        ("yandex.ru", "yandex.com", "ya.ru"),
        "yandex.net",
        daily_cap=280,
        rest_hours=25,
        steps=(
            'In the mail settings, under "Почтовые программы", allow IMAP and app passwords.',
            'In Yandex ID, under "Пароли приложений", make one for mail. It may need a few hours.',
            "The address must be the mailbox that logs in.",
            "Past its daily limit Yandex blocks sending for a day, and each try prolongs that.",
        ),
    ),
    "gmail": Provider(
        "imap.gmail.com",
        "smtp.gmail.com",
        ("gmail.com", "googlemail.com"),
        "mx.google.com",
        daily_cap=450,
        steps=(
            "In the Google account, turn on 2-Step Verification.",
            'Under "App passwords", make one, and copy it without its spaces.',
            "Gmail sends at most 500 emails in 24 hours from a personal account.",
        ),
    ),
    "microsoft": Provider(
        "outlook.office365.com",
        "smtp.office365.com",
        ("outlook.com", "hotmail.com", "live.com"),
        smtp_starttls=True,
        takes_tokens=True,
        steps=(
            "Allow IMAP and authenticated SMTP for the mailbox.",
            "Set up a program that prints an OAuth 2.0 access token, as for msmtp or mbsync.",
            'For a personal account, set smtp.host to "smtp-mail.outlook.com".',
        ),
    ),
    "other": Provider("imap.example.org", "smtp.example.org", steps=("Fill in both hosts.",)),
}


def provider_of(address: str) -> str:
    domain = address.partition("@")[2].lower()
    return next((name for name, known in PROVIDERS.items() if domain in known.domains), "other")


def first_config(
    provider: str,
    address: str,
    organizers: Sequence[str],
    contests: Sequence[str],
    language: str,
    *,
    password_file: bool = False,
    url: str = "",
) -> str:
    """Return a commented configuration. With `url` it turns the web on."""
    return Renderer("en").render(
        "robot.toml.j2",
        provider=PROVIDERS[provider],
        address=address,
        organizers=json.dumps(list(organizers)),
        contests=json.dumps(list(contests)),
        chosen_language=language,
        url=url,
        password_file=PASSWORD_FILE if password_file else "",
    )
