"""Where the judges' decisions are kept: beside a folder of logs, or in the action history."""

import hashlib
import json
import re
from pathlib import Path
from typing import get_args

from robot.common.enums import Action
from robot.common.messages import english
from robot.common.tomlfile import Table, convert, key_error, read_toml, suggest
from robot.contests import Contest
from robot.contests.rulebook.regions import DISTRICTS
from robot.contests.scoring.categories import CHECKLOG, category_code, has_any_word
from robot.judging import Decision, Decisions
from robot.judging.clubs import club_key
from robot.judging.decisions import OF_A_LINE, Kind
from robot.judging.standing_tables import is_a_region, is_of_the_entry, is_region_code
from robot.logs import read_log
from robot.logs.callsigns import as_station
from robot.store import Store
from robot.store.records import ActionRecord, Entry, Station

DECISIONS_FILE = "decisions.toml"
KINDS: dict[Action, Kind] = {Action(kind): kind for kind in get_args(Kind)}


class _DecisionsFile(Table, frozen=True, kw_only=True):
    decisions: tuple[Decision, ...] = ()


def mistake_in(decision: Decision, contest: Contest | None = None) -> str:
    """Return how to fix the decision's value, or "" if it is sound."""
    kind, value = decision.kind, decision.value
    if decision.undo and kind not in OF_A_LINE:
        return ""
    if kind == "clock" and not re.fullmatch(r"[+-]?[0-9]{1,8}", value):
        return english("give-minutes")
    line, _, text = value.partition(" ") if kind == "correct" else (value, "", "")
    if kind in OF_A_LINE and not re.fullmatch(r"[1-9][0-9]{0,5}", line):
        return english("give-line")
    if kind == "correct" and not (text or decision.undo):
        return english("give-qso")
    if kind == "name" and not value:
        return english("give-name")
    if kind == "callsign" and (not value or as_station(value) != value):
        return english("give-callsign")
    if kind == "district" and value not in DISTRICTS:
        return english("no-district", fix=suggest(value, DISTRICTS))
    if contest and (fix := _mistake_in_standings(kind, value, contest)):
        return fix
    if kind == "category" and contest and category_code(contest.rules, value) != value:
        codes = [*(category.code for category in contest.rules.categories), CHECKLOG]
        return english("no-category", fix=suggest(value, codes))
    return ""


def changes_standings(kind: Kind, contest: Contest) -> bool:
    """Return False for a kind of decision that nothing in the contest's rules would use."""
    rules = contest.rules
    names = {name for s in rules.standings for name in (s.team, *s.per) if name}
    if kind in ("club", "join"):
        return "club" in names and is_of_the_entry(contest, "club")
    if kind == "region":
        asked = contest.traits_used.union(*(standing.mine for standing in rules.standings))
        is_asked = "region" in asked and not contest.traits.needs_exchange("region")
        return is_asked or any(is_a_region(contest, name) for name in names)
    if kind == "overlay":
        return bool(overlay_words(contest))
    return kind != "admit" or bool(rules.place_conditions)


def overlay_words(contest: Contest) -> list[str]:
    """Return a word for each of the contest's overlays."""
    words = (s.overlay[0].rstrip("*") for s in contest.rules.standings if s.overlay)
    return list(dict.fromkeys(words))


def _mistake_in_standings(kind: Kind, value: str, contest: Contest) -> str:
    """Return what is wrong with a decision on a club, region or overlay, or ""."""
    if not changes_standings(kind, contest):
        return english("no-such-standing", contest=contest.code)
    if kind == "club" and not value:
        return english("give-club")
    if kind == "join" and not club_key(value):
        return english("give-other-club")
    if kind == "region" and not is_region_code(contest, value):
        return english("give-region")
    if kind == "overlay" and value.lower() not in ("none", "нет"):
        known = tuple(word for standing in contest.rules.standings for word in standing.overlay)
        if not value or not all(has_any_word(word, known) for word in value.split()):
            return english("give-overlays", words=", ".join(overlay_words(contest)))
    return ""


def read_folder_decisions(folder: Path, contest: Contest) -> Decisions:
    """Return the decisions in a folder's `decisions.toml`. Raises UsageError."""
    path = folder / DECISIONS_FILE
    decisions = convert(read_toml(path), _DecisionsFile, path).decisions if path.exists() else ()
    for number, decision in enumerate(decisions, 1):
        if fix := mistake_in(decision, contest):
            raise key_error(path, f"decisions[{number}].value", fix)
    return Decisions(decisions)


def add_folder_decision(folder: Path, decision: Decision) -> None:
    """Add a decision to the end of a folder's `decisions.toml`."""
    keys = ("kind", "callsign", "value", "undo", "why", "who")
    lines = [f"{key} = {json.dumps(getattr(decision, key), ensure_ascii=False)}" for key in keys]
    if decision.at:
        lines.append(f"at = {decision.at.isoformat(timespec='seconds')}")
    with (folder / DECISIONS_FILE).open("a", encoding="utf-8") as file:
        file.write("\n".join(["", "[[decisions]]", *lines, ""]))


def read_stored_decisions(store: Store, code: str, edition_id: str) -> Decisions:
    """Return the edition's decisions that apply to today's entries."""
    return Decisions(decision for decision, holds in _stored(store, code, edition_id) if holds)


def stored_basis(store: Store, code: str, edition_id: str) -> str:
    """Return a hash that changes with any entry, decision or rule saved at the desk."""
    entries = [(e.letter_id, e.category, e.score) for e in store.entries.all(code, edition_id)]
    decisions = [
        (d.kind, d.callsign, d.value)
        for d in read_stored_decisions(store, code, edition_id).in_force
    ]
    settings = store.contests.latest(code).changes_to_results()
    return hashlib.sha256(repr((entries, decisions, *settings)).encode()).hexdigest()


def lapsed_decisions(store: Store, code: str, edition_id: str) -> list[Decision]:
    """Return the decisions that were made for a log which another has since replaced."""
    stored = _stored(store, code, edition_id)
    lapsed = {decision for decision, holds in stored if not holds}
    return [d for d in Decisions(decision for decision, _ in stored).in_force if d in lapsed]


def _stored(store: Store, code: str, edition_id: str) -> list[tuple[Decision, bool]]:
    """Return each decision in the action history, and whether it still applies to the entry."""
    found = []
    for action in store.actions.of_edition(code, edition_id):
        if kind := KINDS.get(action.action):
            decision = Decision(
                kind=kind,
                callsign=action.callsign,
                value=action.value,
                undo=action.undo,
                why=action.why or "—",
                who=action.who,
                at=action.at,
            )
            found.append((decision, action.undo or _still_holds(store, kind, action)))
    return found


def _still_holds(store: Store, kind: Kind, action: ActionRecord) -> bool:
    """Return False if the decision was made for a log that another has replaced."""
    entry = store.entries.get(Station(action.contest, action.edition, action.callsign))
    if entry and not store.actions.holds_for(action, entry.sender):
        return False
    if kind not in (*OF_A_LINE, "clock") or entry is None or entry.letter_id == action.letter_id:
        return True
    then, now = store.emails.log(action.letter_id or 0), store.emails.log(entry.letter_id)
    if kind != "clock" or then == now:
        return then == now  # A line's number means nothing in another version of the log.
    # A log whose times have been fixed must not be shifted once more.
    old, new = ({qso.minute for qso in read_log(data).qsos} for data in (then, now))
    return len(old & new) * 2 >= len(old)


def find_entry(store: Store, station: Station) -> Entry | None:
    """Find an entry by the callsign of its log, or by the one that the judges gave it."""
    if entry := store.entries.get(station):
        return entry
    for decision in read_stored_decisions(store, station.contest, station.edition).in_force:
        if (decision.kind, decision.value) == ("callsign", station.callsign):
            return store.entries.get(station._replace(callsign=decision.callsign))
    return None
