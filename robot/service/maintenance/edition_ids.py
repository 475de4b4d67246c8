"""Keeping stored editions usable when a change of rules changes their ids.

A contest that gets a second edition in one year becomes a series, and its "2026" is then
"2026-03-14". The entries, decisions, results and pages must follow.
"""

import contextlib
import logging

from robot.common.clock import year_of
from robot.contests import Contest, assess
from robot.logs import read_log
from robot.service.config import Config
from robot.store import Store

logger = logging.getLogger(__name__)


def rename_editions(store: Store, config: Config) -> None:
    """Give each stored edition whose id the rules no longer know the id that it has now."""
    stored = store.editions()
    for code, old in sorted(stored):
        contest = config.contests.get(code)
        if contest is None or contest.editions.get(old):
            continue
        new = _new_id(store, contest, old)
        # Two editions are never joined here: `rescore` moves logs one by one, by the policy.
        if new is None or (code, new) in stored:
            continue
        stored.add((code, new))
        store.rename_edition(code, old, new)
        logger.warning("the rules have changed, so %s %s is now %s", code, old, new)
        if config.site_dir:
            with contextlib.suppress(OSError):  # It may have no pages; publishing makes them anew.
                (config.site_dir / f"{code}-{old}").rename(config.site_dir / f"{code}-{new}")


def _new_id(store: Store, contest: Contest, old: str) -> str | None:
    """Return the id of the edition that was stored as `old`, or None if that is not certain."""
    entries = [entry for entry in store.entries.all(contest.code, old) if entry.edition == old]
    if entries:
        entry = max(entries, key=lambda entry: entry.qsos)
        log = read_log(store.emails.log(entry.letter_id))
        found = assess(log, contest, received=entry.received_at)
        minutes = [contact.minute for contact in found.contacts]
        return found.edition.id if found.edition and found.edition.count_inside(minutes) else None
    # It was judged from a folder, so only the day of that judging tells.
    judged_at = min(judging.at for judging in store.results.judgings(contest.code, old))
    begun = [
        edition
        for edition in contest.editions.in_year(year_of(old))
        if edition.starts_at <= judged_at and str(edition.starts_at.date()).startswith(old)
    ]
    return begun[0].id if len(begun) == 1 else None
