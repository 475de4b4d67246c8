"""Gathering the daily digest, with how each edition is going, and sending it once a day."""

from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, date, datetime, timedelta
from functools import cache, partial
from itertools import groupby

from robot.common.enums import Action, Verdict
from robot.contests import Contest, Edition
from robot.contests.scoring.categories import CHECKLOG
from robot.logs.problems import Code
from robot.mail.composing import Draft
from robot.reports.digest import (
    CategoryTotal,
    Digest,
    DigestItem,
    EditionSummary,
    PossibleItem,
    fitted_draft,
)
from robot.reports.replies import Link
from robot.service.desk.action_request import ActionTools
from robot.service.desk.email_details import EmailDetails, OfferedAction
from robot.service.desk.todo import TodoItem, TodoList, TodoReason
from robot.service.maintenance.health import Watchdog
from robot.service.results.missing_logs import missing_logs
from robot.store import Store
from robot.store.records import EmailRecord, Entry, OutgoingEmail

_DAY = timedelta(days=1)
_EVER = datetime(1970, 1, 1, tzinfo=UTC)
_MOST_UNDELIVERED = 10


class Digests:
    """Gathers and sends the organizers' digest."""

    def __init__(
        self, tools: ActionTools, watchdog: Watchdog, todo: TodoList, email_details: EmailDetails
    ) -> None:
        self._tools = tools
        self._store = tools.store
        self._watchdog = watchdog
        self._todo = todo
        self._email_details = email_details

    def send_if_due(self) -> None:
        """Queue the digest if today's hour has come and it has not gone yet."""
        state, now = self._store.state, self._tools.now()
        with self._store.transaction():
            last = state.get_time("digest-due") or state.first_start(now)
            # A mark from the future was left by a clock that ran ahead.
            if self._last_due_day(now) > self._last_due_day(last) or last > now + _DAY:
                digest, listed = self._gather()
                # Old thank-you notes alone would bring a digest every day for ever.
                has_work = any(item.kind != TodoReason.THANKS for item in listed)
                has_new_notes = listed and self._store.emails.decided_since(last)
                if has_work or has_new_notes or not digest.is_empty:
                    self._queue(digest, listed)
                state.set_time("digest-due", now)

    def send(self) -> None:
        """Queue the digest now."""
        with self._store.transaction():
            self._queue(*self._gather())

    def preview(self) -> Draft:
        """Return the digest as it would be sent now."""
        with self._store.transaction():
            return self._draft(*self._gather())

    def refusals(self) -> list[OutgoingEmail]:
        """Return the copies of the latest digest that were not taken."""
        latest = self._store.state.get_time("last-digest") or _EVER
        undelivered = self._store.outbox.undelivered()
        return [mail for mail in undelivered if mail.kind == "digest" and mail.queued_at >= latest]

    def _queue(self, digest: Digest, listed: list[PossibleItem]) -> None:
        """Put the digest in the outbox, and remember what it told of."""
        state = self._store.state
        state.set_time("last-digest", self._tools.now())
        state.set("digest-told-of", " ".join(str(mail.id) for mail in self._own_undelivered()))
        self._tools.mailer.tell_organizers("digest", self._draft(digest, listed))

    def _draft(self, digest: Digest, listed: list[PossibleItem]) -> Draft:
        """Write the digest with as many items as fit."""
        dismiss_link = partial(self._tools.links.to_dismiss_all, self._tools.say)
        return fitted_draft(self._tools.wording.renderer(), digest, listed, dismiss_link)

    def _last_due_day(self, moment: datetime) -> date:
        """Return the last day whose digest hour had come by this moment."""
        local = moment.astimezone(self._tools.config.zone)
        is_due = local.time() >= self._tools.config.settings.digest_time
        return local.date() if is_due else local.date() - _DAY

    def _gather(self) -> tuple[Digest, list[PossibleItem]]:
        """Return the digest's totals and alarms, and every item that it could show."""
        store, now, say = self._store, self._tools.now(), self._tools.say
        # Nothing is dropped until a digest that carried it was delivered, and one asked for by
        # hand must not take the day's news out of the scheduled one.
        delivered = self._last_delivered()
        self._forget_what_was_told(delivered)
        since = min(delivered, store.state.get_time("digest-due") or now - _DAY)
        since = since if since <= now else now - _DAY
        recent, health = store.emails.decided_since(since), self._watchdog.check()
        undelivered = [
            say("alarm.undelivered", recipient=mail.recipient, error=say.error(mail.error))
            for mail in self._own_undelivered()
        ]
        config = self._tools.config
        web = config.settings.web
        hidden = [record for record in recent if record.verdict == Verdict.IGNORED]
        junk = sum(record.has_cause("junk") for record in hidden)
        digest = Digest(
            day=now.astimezone(config.zone).date(),
            zone=config.zone,
            alarms=[
                *map(say.error, health.alarms.values()),
                *list(dict.fromkeys(undelivered))[:_MOST_UNDELIVERED],
            ],
            seasons=list(_running_editions(store, config.contests, recent, now)),
            ignored=len(hidden) - junk,
            junk=junk,
            desk_url=f"{web.url.rstrip('/')}/desk" if web else "",
        )
        items = self._todo.items(health.overdue, recent)
        # Where room is short, a note that nobody has read comes before a log that needs nobody.
        items += self._todo.thanks(items) + self._new_logs(recent)
        return digest, [
            PossibleItem(next(iter(m.reasons), ""), self._item_on_demand(m)) for m in items
        ]

    def _new_logs(self, recent: list[EmailRecord]) -> list[TodoItem]:
        """Return the recent logs that are entries now."""
        current = {entry.letter_id for entry in self._store.entries.all()}
        return [TodoItem(r) for r in recent if r.id in current and r.verdict == Verdict.ACCEPTED]

    def _item_on_demand(self, item: TodoItem) -> Callable[[], DigestItem]:
        """Return a function that makes the item, so that only what fits is read and given links."""

        @cache
        def make() -> DigestItem:
            if item.reasons == [TodoReason.THANKS]:
                return DigestItem(item.record, [self._email_details.short_note(item.record)], [])
            links = list(map(self._link, self._email_details.offers(item)))
            return DigestItem(item.record, self._email_details.details(item), links)

        return make

    def _link(self, offer: OfferedAction) -> Link:
        """Return the `mailto:` link of an offered action."""
        prompt = "action.answer-prompt" if offer.action == Action.ANSWER else "action.reason"
        return self._tools.links.to_act(
            offer.action,
            offer.number,
            label=offer.label,
            value=offer.value,
            prompt=f"{self._tools.say(prompt)} {offer.why}".strip(),
        )

    def _last_delivered(self) -> datetime:
        """Return when the latest digest that reached some organizer was written."""
        digest = self._store.outbox.last_sent_digest()
        return digest.queued_at if digest else _EVER

    def _own_undelivered(self) -> list[OutgoingEmail]:
        """Return our digests and alerts that were not delivered."""
        return [mail for mail in self._store.outbox.undelivered() if mail.letter_id is None]

    def _forget_what_was_told(self, delivered: datetime) -> None:
        """Mark as handled the failed digests that a delivered one has told of."""
        state = self._store.state
        if delivered >= (state.get_time("last-digest") or _EVER):
            told = state.get("digest-told-of").split()
            for mail in self._own_undelivered():
                if str(mail.id) in told:
                    self._store.outbox.withdraw(mail.id)


_LEADERS = 3
_MISSING_LISTED = 15
_MUCH_WORKED = 3


def _running_editions(
    store: Store, contests: Mapping[str, Contest], recent: list[EmailRecord], now: datetime
) -> Iterator[EditionSummary]:
    """Yield each edition that has begun, to the day after its deadline or while logs come."""
    today = now.astimezone(UTC).date()
    for code, contest in contests.items():
        logs = (r for r in recent if r.station and not r.has_problem(Code.OLD_EDITION))
        ids = {record.edition for record in logs if record.contest == code}
        for edition in contest.editions.around(now.year):
            if edition.starts_at <= now and today <= edition.deadline + _DAY:
                ids.add(edition.id)
        for edition in filter(None, map(contest.editions.get, sorted(ids))):
            yield _summary(store, contest, edition, (edition.deadline - today).days)


def _summary(store: Store, contest: Contest, edition: Edition, days_left: int) -> EditionSummary:
    """Count an edition's entries by category, and find the much worked stations with no log."""
    entries = store.entries.all(contest.code, edition.id)

    def standing(entry: Entry) -> tuple[int, str, int]:
        return *contest.category_order(entry.category), -(entry.score or 0)

    totals = []
    for category, group in groupby(sorted(entries, key=standing), lambda entry: entry.category):
        members = list(group)
        leaders = [] if category == CHECKLOG else members[:_LEADERS]
        totals.append(CategoryTotal(category, len(members), leaders))
    most_worked = missing_logs(store, contest, edition.id)[:_MISSING_LISTED]
    missing = [(row.callsign, row.logs) for row in most_worked if row.logs >= _MUCH_WORKED]
    return EditionSummary(contest, edition, days_left, totals, missing)
