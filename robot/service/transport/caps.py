"""The limits on sending: which queued emails may go now, and how a limit is shared."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from datetime import datetime, timedelta

from robot.service.config import Settings
from robot.store import Store
from robot.store.records import OutgoingEmail

# The organizers must hear that replies are held up, and get in, above all when a cap is the reason.
_UNCAPPED = {"alert", "digest", "sign-in"}
_HOUR = timedelta(hours=1)
_DAY = timedelta(days=1)
_OPEN_PART = 0.9  # The last tenth of a limit is kept for those who have had little.
_FEW_LINKS = 2
_FEW_EMAILS = 10


def has_share(*, limit: int, used: int, own: int, little: int) -> bool:
    """Return True if someone who holds `own` of the `used` part of a limit may take more.

    The first half is for anybody. The rest is for those who hold less than a third of the limit,
    and the last tenth for those who hold less than `little`. Of 120, one greedy client gets 60,
    a class after it 40, and 20 are left for those who come alone.
    """
    if own < little:
        return used < limit
    if own < limit / 3:
        return used < limit * _OPEN_PART
    return used < limit / 2


def mailbox_of(address: str) -> str:
    """Return one spelling for the addresses of a mailbox: `a.b+c@` often reaches `ab@`."""
    local, _, domain = address.lower().rpartition("@")
    return f"{local.partition('+')[0].replace('.', '')}@{domain}"


class _SharedLimit:
    """Counts what each user has taken of a limit that `has_share` divides."""

    def __init__(self, limit: int, little: int) -> None:
        self._limit = limit
        self._little = little
        self._used = 0
        self.own: Counter[Hashable] = Counter()

    def has_room(self, user: Hashable) -> bool:
        own = self.own[user]
        return has_share(limit=self._limit, used=self._used, own=own, little=self._little)

    def is_nearly_full(self) -> bool:
        return self._used >= self._limit * _OPEN_PART

    def count(self, user: Hashable) -> None:
        self._used += 1
        self.own[user] += 1


class _Cap:
    """One cap. Its emails are shared between recipients, and its upload links between clients.

    Anybody can cause such a link, so those not yet confirmed get only a quarter of the cap.
    Anybody can also write in another's name. So the answers to such "unproved" emails do not
    count as their recipient's own share, and get only half of a cap for each recipient.
    """

    def __init__(self, limit: int, *, for_each_recipient: bool = False) -> None:
        self._for_each_recipient = for_each_recipient
        self._most_unproved = max(1, limit // 2) if for_each_recipient else limit
        little = limit if for_each_recipient else _FEW_EMAILS
        self._emails: dict[str, _SharedLimit] = defaultdict(lambda: _SharedLimit(limit, little))
        self._links: dict[str, _SharedLimit] = defaultdict(
            lambda: _SharedLimit(max(1, limit // 4), _FEW_LINKS)
        )

    def has_room(self, mail: OutgoingEmail, client: str | None, unproved: bool) -> bool:
        """Return True if the email may go. `client` is given for an upload link."""
        if client is not None and not self._links_for(mail.recipient).has_room(client):
            return False
        emails, user = self._emails_for(mail.recipient), (mail.recipient.lower(), unproved)
        if unproved and emails.own[user] >= self._most_unproved:
            return False
        # A long mailing of results must leave room for another contest's receipts.
        if mail.kind == "results" and emails.is_nearly_full():
            return False
        return emails.has_room(user)

    def count_email(self, recipient: str, unproved: bool) -> None:
        self._emails_for(recipient).count((recipient.lower(), unproved))

    def count_link(self, recipient: str, client: str) -> None:
        self._links_for(recipient).count(client)

    def _emails_for(self, recipient: str) -> _SharedLimit:
        return self._emails[recipient.lower() if self._for_each_recipient else ""]

    def _links_for(self, recipient: str) -> _SharedLimit:
        return self._links[mailbox_of(recipient) if self._for_each_recipient else ""]


def within_caps(
    waiting: Iterable[OutgoingEmail], settings: Settings, store: Store, now: datetime
) -> Iterator[OutgoingEmail]:
    """Yield the emails that may go now, in the order in which to send them."""
    link_tokens = store.link_tokens
    spans = {_Cap(settings.recipient_cap, for_each_recipient=True): _HOUR}
    if settings.hourly_cap:
        spans[_Cap(settings.hourly_cap)] = _HOUR
    if settings.daily_cap:
        spans[_Cap(settings.daily_cap)] = _DAY
    for cap, span in spans.items():
        for recipient, unproved in store.outbox.recipients_around(now, span):
            cap.count_email(recipient, unproved)
        for link in link_tokens.sent_upload_links(now, span):
            cap.count_link(link.recipient, link.client)
    clients = {link.mail_id: link.client for link in link_tokens.queued_upload_links()}
    sent = Counter(link.client for link in link_tokens.sent_upload_links(now, _HOUR))
    unproved_ids = store.outbox.queued_unproved()
    for mail in _least_served_client_first(waiting, clients, sent):
        client, unproved = clients.get(mail.id), mail.id in unproved_ids
        if mail.kind in _UNCAPPED or all(cap.has_room(mail, client, unproved) for cap in spans):
            for cap in spans:
                cap.count_email(mail.recipient, unproved)
                if client is not None:
                    cap.count_link(mail.recipient, client)
            yield mail


def _least_served_client_first(
    waiting: Iterable[OutgoingEmail], clients: dict[int, str], sent: Counter[str]
) -> list[OutgoingEmail]:
    """Return the emails with each client's first upload link before any client's second.

    Other emails keep their places.
    """
    emails, served, turns = list(waiting), sent.copy(), {}
    links = [mail for mail in emails if mail.id in clients]
    for link in links:
        served[clients[link.id]] += 1
        turns[link.id] = link.attempts, served[clients[link.id]]
    in_turn = iter(sorted(links, key=lambda link: turns[link.id]))
    return [next(in_turn) if mail.id in clients else mail for mail in emails]
