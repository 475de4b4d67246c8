"""How long to wait after a failure, and pausing the outbox while the server refuses us.

Many refusals, such as `550 5.7.1`, do not say whose fault they are. The account is blamed only
when several recipients are refused in a row, however many emails each of them has.
"""

from datetime import datetime, timedelta

import msgspec

from robot.mail.refusals import Refusal
from robot.store.state import State

_LONGEST_WAIT = timedelta(hours=1)
_RECIPIENTS_TO_PAUSE = 3
_FAILURES_TO_HOLD_SUSPECTS = 3


def back_off(earlier_failures: int) -> timedelta:
    """Return the wait before the next try: 1, 2, 4 and up to 60 minutes."""
    return min(timedelta(minutes=2 ** min(earlier_failures, 10)), _LONGEST_WAIT)


def is_due(moment: datetime | None, now: datetime, longest: timedelta = _LONGEST_WAIT) -> bool:
    """Return True if the moment has come, or is so far off that the clock must have gone back."""
    return moment is None or not now < moment <= now + longest


class SendingPause(msgspec.Struct, kw_only=True):
    """The failures since the server last took an email."""

    since: datetime
    error: str = ""
    refused: bool = False
    """The server seems to refuse our account, which is an alarm at once."""
    failures: int = 0
    suspects: list[int] = []
    """The emails that were refused for no clear cause: the fault may be their own."""
    recipients: int = 0
    """How many recipients they have, not counting those that were refused in earlier pauses."""
    certain: bool = False
    """The last failure was the server's or the account's, and no single email's."""
    pauses: int = 0
    until: datetime | None = None
    wait: timedelta = timedelta()

    def add_failure(self, error: str, *, refused: bool) -> None:
        """Record a failure of the server or of the account."""
        self.error, self.refused, self.certain = error, refused, True
        self.failures += 1

    def add_suspect(self, error: str, refusal: Refusal, mail_id: int, *, is_new: bool) -> None:
        """Record a refusal with no clear cause. `is_new` is for a recipient's first one."""
        self.error, self.certain = error, False
        self.failures += 1
        self.recipients += is_new
        if mail_id not in self.suspects:
            self.suspects.append(mail_id)
        # One refused address says nothing against the account; a refused text may.
        self.refused = self.recipients >= (2 if refusal.step == "RCPT" else 1)

    @property
    def stops_all_mail(self) -> bool:
        return self.certain or self.recipients >= _RECIPIENTS_TO_PAUSE

    def pause_if_needed(self, now: datetime, at_least: timedelta = timedelta()) -> None:
        """Start the next, longer pause: for all mail, or after a few failures for the suspects."""
        is_over = is_due(self.until, now, self.wait)
        if self.stops_all_mail or (is_over and self.failures >= _FAILURES_TO_HOLD_SUSPECTS):
            self.wait = max(back_off(self.pauses), at_least)
            self.until, self.pauses = now + self.wait, self.pauses + 1

    def holds_back(self, mail_id: int, now: datetime) -> bool:
        """Return True if this email must wait for the end of the pause."""
        if is_due(self.until, now, self.wait):
            return False
        return self.stops_all_mail or mail_id in self.suspects


def load_pause(state: State) -> SendingPause | None:
    saved = state.get("stoppage")
    return msgspec.json.decode(saved, type=SendingPause) if saved else None


def is_paused(state: State) -> bool:
    """Return True if all mail waits because of the server or the account."""
    pause = load_pause(state)
    return pause is not None and pause.stops_all_mail


def save_pause(state: State, pause: SendingPause | None) -> None:
    """Store the pause and its last error, or with None remove them."""
    if pause:
        state.set("stoppage", msgspec.json.encode(pause).decode())
        state.set("smtp-error", pause.error)
    else:
        state.clear("stoppage")
        state.clear("smtp-error")
