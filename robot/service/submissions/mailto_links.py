"""The links in our emails: `mailto:` for actions and requests, and that of an entrant's page."""

from collections.abc import Mapping, Sequence
from urllib.parse import quote

from robot.common.enums import Action
from robot.intake.subjects import MailCommand
from robot.mail.addresses import same_address
from robot.reports.replies import Link
from robot.reports.texts import Texts
from robot.store import Store
from robot.store.records import Station


class Links:
    """Makes the links, and stores their tokens."""

    def __init__(
        self,
        store: Store,
        address: str,
        entrant_actions: Mapping[str, Sequence[Action]],
        web_url: str = "",
    ) -> None:
        """Keep the parts. `entrant_actions` are the desk's, by the email that links to them."""
        self._store = store
        self._actions = store.actions
        self.web_url = web_url.rstrip("/")
        """Empty while the web is off."""
        self._address = address
        self._entrant_actions = entrant_actions

    def to_act(
        self, action: Action, number: int, *, label: str, value: str = "", prompt: str = ""
    ) -> Link:
        """Return a link that the organizers may use."""
        token = self._actions.issue_token(number, action)
        return self._link(label, MailCommand(action, number, token, value).subject, prompt)

    def to_dismiss_all(self, say: Texts, kind: str, numbers: Sequence[int]) -> Link:
        """Return one link that dismisses these messages. Their `kind` is "thanks" or "words"."""
        listed = " ".join(map(str, numbers))
        token = self._actions.issue_token(numbers[0], Action.DISMISS_ALL, numbers=listed)
        label = say(f"action.dismiss-{kind}", count=len(numbers))
        return self._link(label, MailCommand(Action.DISMISS_ALL, numbers[0], token, "").subject)

    def to_ask(self, say: Texts, action: Action, number: int, holder: str, value: str = "") -> Link:
        """Return a link that only the entrant at the address `holder` may use."""
        token = self._actions.issue_token(number, action, holder)
        label = say.sentences.get(f"request.{action}") or say(f"action.{action}")
        prompt = "" if value else say.sentences.get(f"request.{action}-prompt", "")
        return self._link(label, MailCommand(action, number, token, value).subject, prompt)

    def for_entrant(self, say: Texts, email: str, number: int, holder: str) -> list[Link]:
        """Return the links of the entry's requests for this email: "receipt" or "results"."""
        return [self.to_ask(say, action, number, holder) for action in self._entrant_actions[email]]

    def to_entry_page(self, station: Station | None, address: str) -> str:
        """Return the URL of the station's private page, or "" unless this address owns its entry.

        With the web off it is always "".
        """
        if not (self.web_url and station):
            return ""
        with self._store.transaction():
            entry = self._store.entries.get(station)
            if entry is None or not same_address(entry.sender, address):
                return ""
            token = self._store.entry_links.token(station, entry.letter_id, entry.sender)
        return f"{self.web_url}/entry/{token}"

    def to_send_again(self, say: Texts, contest: str, callsign: str) -> Link:
        """Return a link that starts a new email with the right subject for a log."""
        subject = f"{contest} {callsign}".strip()
        label = say(
            "reply.send-again" if callsign else "reply.send-again-unnamed", callsign=callsign
        )
        return self._link(label, subject)

    def _link(self, label: str, subject: str, prompt: str = "") -> Link:
        url = f"mailto:{quote(self._address, '@')}?subject={quote(subject)}"
        if prompt:
            url += "&body=" + quote("\r\n".join(f"{line} " for line in prompt.splitlines()))
        return Link(label, url, subject)
