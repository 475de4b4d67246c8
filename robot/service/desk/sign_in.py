"""Signing in to the web desk, by a link that is mailed to an organizer or printed on the server."""

from datetime import timedelta

from robot.mail.addresses import same_address
from robot.service.desk.action_request import ActionTools
from robot.service.transport.queueing import link_draft

LINK_MINUTES = 30
SESSION_LIFE = timedelta(hours=12)
_TIME_TO_USE_A_LINK = timedelta(minutes=10)
_MOST_GOOD_LINKS = 10
_MANY_LINKS_A_DAY = 20


class SignIn:
    def __init__(self, tools: ActionTools) -> None:
        self._tools = tools
        self._store = tools.store
        self._link_tokens = tools.store.link_tokens
        self._now = tools.now

    def organizer(self, address: str | None) -> str | None:
        """Return the address as `organizers` spells it, or None if it is not there."""
        organizers = self._tools.config.settings.organizers
        return next((own for own in organizers if same_address(address or "", own)), None)

    def link(self, organizer: str, client: str = "") -> str:
        """Return a new link that signs the organizer in once."""
        expires_at = self._now() + timedelta(minutes=LINK_MINUTES)
        token = self._link_tokens.issue("sign-in", organizer, expires_at, client)
        return f"{self._tools.links.web_url.rstrip('/')}/sign-in/{token}"

    def mail_link(self, address: str, client: str) -> None:
        """Mail a link if the address is an organizer's, unless a good one is in that mailbox.

        A link works in any browser. So whoever asks, and however often, the organizer has one.
        """
        if organizer := self.organizer(address):
            with self._store.transaction():
                if self._needs_link(organizer, client):
                    renderer, link = self._tools.wording.renderer(), self.link(organizer, client)
                    draft = link_draft(renderer, "sign-in", link, minutes=LINK_MINUTES)
                    self._tools.mailer.queue("sign-in", draft, organizer)

    def _needs_link(self, organizer: str, client: str) -> bool:
        """Return True if no good link waits, or if few do and this client asked for none."""
        now = self._now()
        askers = self._link_tokens.clients_of_sign_in_links(organizer, now + _TIME_TO_USE_A_LINK)
        if not askers:
            return True
        if client in askers or len(askers) >= _MOST_GOOD_LINKS:
            return False
        today = self._store.outbox.sent_around(now, timedelta(days=1))
        return today.count(("sign-in", organizer)) < _MANY_LINKS_A_DAY

    def is_good(self, token: str) -> bool:
        """Return True if a link's token still works."""
        return self.organizer(self._link_tokens.subject("sign-in", token, self._now())) is not None

    def enter(self, token: str) -> str | None:
        """Spend a link's token, and return a session's."""
        with self._store.transaction():
            organizer = self.organizer(self._link_tokens.subject("sign-in", token, self._now()))
            if organizer is None:
                return None
            self._link_tokens.spend(token)
            return self._link_tokens.issue("session", organizer, self._now() + SESSION_LIFE)

    def judge(self, session: str) -> str | None:
        """Return the address of the judge whose session this is, or None if it has ended."""
        return self.organizer(self._link_tokens.subject("session", session, self._now()))

    def leave(self, session: str) -> None:
        """End a session."""
        with self._store.transaction():
            self._link_tokens.spend(session)
