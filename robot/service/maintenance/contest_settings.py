"""The contests as organizers have saved them at the desk, laid over what the files give."""

import contextlib
import logging
import tomllib
from collections.abc import Iterable
from typing import Any

from msgspec import structs

from robot.common.clock import year_of
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.common.toml_editing import with_values
from robot.contests import Contest, assess
from robot.logs import read_log
from robot.reports.texts import Texts
from robot.service.config import Config
from robot.store import DataFolder, Store, StoreError
from robot.store.contest_versions import ContestVersion, read_versions_in_force

logger = logging.getLogger(__name__)


def serve_versions(config: Config, versions: Iterable[ContestVersion]) -> None:
    """Make `config.contests` those that are switched on, with their saved rules.

    Saved rules that do not load leave their contest out, so that the desk can start and fix them.
    """
    served, faults = dict(config.listed_contests), {}
    for version in versions:
        code = version.contest
        try:
            if is_on(config, version):
                served[code] = contest_of(config, version)
            else:
                served.pop(code, None)
        except UsageError as error:
            served.pop(code, None)
            faults[code] = f"{english('contest-off', contest=code)} {error}"
            logger.error("%s", faults[code])
    config.contests.data, config.contest_faults = served, faults
    config.catalog.also_suggested = list(served)


def serve_saved_versions(config: Config) -> list[ContestVersion]:
    """Serve the versions in force, and return them, without making or changing the database."""
    try:
        versions = read_versions_in_force(DataFolder(config.data_dir))
    except StoreError as error:
        logger.warning("%s. %s", error, english("saved-rules-unused"))
        return []
    serve_versions(config, versions)
    return versions


def is_on(config: Config, version: ContestVersion) -> bool:
    """Return True if the contest takes logs under this version."""
    return version.contest in config.listed_contests if version.is_on is None else version.is_on


def contest_of(config: Config, version: ContestVersion) -> Contest:
    """Return the contest as this version has it. Raises UsageError."""
    if not version.rules:
        return config.catalog.get(version.contest)
    return config.catalog.build(tomllib.loads(rules_text(config, version)))


def rules_text(config: Config, version: ContestVersion) -> str:
    """Return the version's whole rules file.

    The rules files may have changed since the save, by an upgrade or by hand. Such a change is
    taken for each key that the desk left alone, unless the rules would then not load.
    """
    of_files = config.catalog.text(version.contest)
    if not version.rules:
        return of_files
    if not version.base or not of_files or version.base == of_files:
        return version.rules
    merged = _merged(*map(_with_editions_by_start, (version.base, version.rules, of_files)))
    if editions := list(merged.pop("editions").values()):
        merged["editions"] = editions
    try:
        config.catalog.build(merged)
    except UsageError as error:
        logger.warning("%s: %s. %s", version.contest, english("changed-rules-unused"), error)
        return version.rules
    return with_values(version.rules, merged)


def save_version(
    config: Config, store: Store, version: ContestVersion, *, replaces: int, say: Texts
) -> None:
    """Store a version and put it in force. Raises UsageError, having changed nothing.

    `replaces` is the id of the version that the organizer began from.
    """
    code = version.contest
    of_files = config.catalog.text(code)
    rules = "" if version.rules == of_files else version.rules
    version = structs.replace(version, rules=rules, base=of_files if rules else "")
    if contest_of(config, version).code != code:
        raise UsageError(say("web-editor.code-is-fixed", code=code))
    with store.transaction():
        latest = store.contests.latest(code)
        if latest.id != replaces:
            raise UsageError(say("web-editor.saved-meanwhile", who=latest.who))
        if not is_on(config, version) and list(config.contests) == [code]:
            raise UsageError(say("web-editor.last-contest"))
        store.contests.add(version)
    with store.transaction():  # So that of two saves the later is served last.
        serve_versions(config, store.contests.in_force())
        rename_editions(store, config)
    logger.info("%s saved the contest %s", version.who, code)


def _with_editions_by_start(text: str) -> dict[str, Any]:
    table = tomllib.loads(text)
    return table | {"editions": {str(e["start"]): e for e in table.get("editions", [])}}


def _merged(base: Any, ours: Any, theirs: Any) -> Any:
    """Return `base` with the changes of both. Where they clash, ours hold. None is no value."""
    if ours == base:
        return theirs
    if not all(isinstance(value, dict) for value in (base, ours, theirs)):
        return ours
    values = {key: _merged(base.get(key), ours.get(key), theirs.get(key)) for key in ours | theirs}
    return {key: value for key, value in values.items() if value is not None}


def rename_editions(store: Store, config: Config) -> None:
    """Give each stored edition whose id the rules no longer know the id that it has now.

    A contest that gets a second edition in one year becomes a series, and its "2026" is then
    "2026-03-14". The entries, decisions, results and pages must follow.
    """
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
        logger.warning(english("edition-renamed", contest=code, old=old, new=new))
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
