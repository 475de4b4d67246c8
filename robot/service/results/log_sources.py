"""Reading the logs to judge: from the stored entries, or from a folder of files."""

from collections import Counter
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from robot.common.errors import UsageError
from robot.common.messages import english
from robot.contests import Contest, Edition
from robot.contests.rulebook.editions import one_edition
from robot.contests.scoring.categories import CHECKLOG
from robot.intake.log_files import LogOnDisk, logs_on_disk
from robot.intake.policy import review
from robot.intake.submission import submission_from_file
from robot.judging import Decisions
from robot.logs import Problem, read_log
from robot.logs.problems import Code
from robot.reports.texts import Texts
from robot.service.results.decisions import DECISIONS_FILE
from robot.service.results.entrants import EditionLogs, Entrant, score_with_decisions
from robot.service.results.parallel_scoring import ParallelScorer
from robot.store import Store
from robot.store.records import Entry


class _LeftOut(NamedTuple):
    why: str
    undated: bool = False


def stored_edition(store: Store, contest: Contest, asked: str, now: datetime) -> str:
    """Return the id of the edition asked for, or else the last that has entries and has begun."""
    ids = [held for code, held in store.entries.editions() if code == contest.code]
    if not ids:
        raise UsageError(english("no-entries", contest=f"{contest.code} {asked}".strip()))
    if asked:
        if found := one_edition(contest.code, asked, ids):
            return found
        raise UsageError(
            english(
                "no-entries-then",
                contest=contest.code,
                edition=asked,
                editions=", ".join(ids[-10:]),
            )
        )
    # Someone who tries the robot with the sample log makes an entry in the coming edition.
    latest = contest.editions.latest(now)
    begun = [held for held in ids if latest and held <= latest.id]
    return (begun or ids)[-1]


def edition_of(contest: Contest, edition_id: str) -> Edition:
    """Return the contest's edition with this id. Raises UsageError."""
    edition = contest.editions.get(edition_id)
    if edition is None:
        raise UsageError(english("no-edition", contest=contest.code, edition=edition_id))
    return edition


def read_entries(
    store: Store,
    contest: Contest,
    edition: Edition,
    decisions: Decisions,
    say: Texts,
    scorer: ParallelScorer,
) -> EditionLogs:
    """Read and score the edition's stored entries."""
    entries = store.entries.all(contest.code, edition.id)
    names = Counter(decisions.judged_as(entry.callsign) for entry in entries)
    if twice := [callsign for callsign, count in names.items() if count > 1]:
        raise UsageError(say("judges.callsign-twice", callsign=twice[0]))

    def read(stored: tuple[Entry, bytes]) -> Entrant:
        return read_entry(*stored, contest, decisions, say)

    found = EditionLogs(edition, entrants=[], remarks=[])
    logs = ((entry, store.emails.log(entry.letter_id)) for entry in entries)
    entrant: Entrant
    for entrant in scorer.map(read, logs, len(entries)):
        if entrant.assessment.edition == edition:
            found.entrants.append(entrant)
        else:
            found.remarks.append(say("judges.stale", callsign=entrant.entered_as))
    return found


def read_entry(
    entry: Entry, data: bytes, contest: Contest, decisions: Decisions, say: Texts
) -> Entrant:
    """Read and score one entry, given the bytes of its log."""
    log = read_log(data)
    log.callsign = entry.callsign
    category = CHECKLOG if entry.category == CHECKLOG else None
    entrant = score_with_decisions(
        log, contest, decisions, say, received=entry.received_at, category=category
    )
    entrant.source, entrant.language = str(entry.letter_id), entry.language
    return entrant


def read_folder(
    folder: Path,
    contest: Contest,
    edition_id: str,
    decisions: Decisions,
    say: Texts,
    scorer: ParallelScorer,
) -> EditionLogs:
    """Read and score a folder's logs: those of this edition, or else of the commonest one."""
    paths = sorted(
        path
        for path in folder.iterdir()
        if path.is_file() and path.name != DECISIONS_FILE and not path.name.startswith(".")
    )
    files, read = logs_on_disk(paths), partial(_read_file, contest, decisions, say)
    entrants: list[Entrant] = []
    left_out: dict[LogOnDisk, _LeftOut] = {}
    for found, file in zip(scorer.map(read, files, len(files)), files, strict=True):
        if isinstance(found, Entrant):
            entrants.append(found)
        else:
            left_out[file] = found
    ids = Counter(e.assessment.edition.id for e in entrants if e.assessment.edition)
    if edition_id:
        edition = contest.editions.get(one_edition(contest.code, edition_id, ids) or edition_id)
    else:
        edition = contest.editions.get(max(ids, key=ids.__getitem__, default=""))
    # A table with no dates is of the edition that is being judged.
    for file in [file for file, cause in left_out.items() if cause.undated]:
        found = read(file, edition.ends_at if edition else None)
        if isinstance(found, Entrant):
            entrants.append(found)
            del left_out[file]
    remarks = [
        say("judges.unreadable", file=file.path.name, why=cause.why)
        for file, cause in left_out.items()
    ]
    if edition is None or all(entrant.assessment.edition != edition for entrant in entrants):
        raise UsageError(
            " ".join([english("no-logs", folder=folder, contest=contest.code), *remarks[:3]])
        )
    kept = _one_log_per_station(entrants, edition, say, remarks)
    return EditionLogs(edition, kept, sorted(remarks))


def _one_log_per_station(
    entrants: list[Entrant], edition: Edition, say: Texts, remarks: list[str]
) -> list[Entrant]:
    """Return one log of this edition for each station. Add remarks on the rest."""
    kept: dict[str, Entrant] = {}
    # Of two logs of one station the fuller is judged, and of equals the one named last.
    for entrant in sorted(
        entrants, key=lambda c: (len(c.assessment.contacts), c.source), reverse=True
    ):
        call, own = entrant.assessment.callsign, entrant.assessment.edition
        if own and own != edition:
            remarks.append(say("judges.other-year", file=entrant.source, year=own.id))
        elif kept.setdefault(call, entrant) is not entrant:
            remarks.append(
                say("judges.twice", file=entrant.source, callsign=call, kept=kept[call].source)
            )
        elif entrant.faults:
            remarks.append(say("judges.faulty", file=entrant.source, why=entrant.faults))
    return list(kept.values())


def _read_file(
    contest: Contest,
    decisions: Decisions,
    say: Texts,
    file: LogOnDisk,
    received: datetime | None = None,
) -> Entrant | _LeftOut:
    """Read and score a log file with the decisions on it, or return why it is left out."""

    def explain(problems: list[Problem]) -> str:
        grave = [p for p in problems if p.severity == "error" or p.code == Code.NO_EDITION]
        if any(p.code == Code.NO_VALID_QSOS and not p.cause for p in grave):
            grave += [p for p in problems if p.severity == "warning"]  # They say why.
        return " ".join(say.problem(problem, ["for-judge"]) for problem in grave)

    try:
        found = review(
            submission_from_file(file.path.name, file.read(), contest, received=received)
        )
    except UsageError as error:
        return _LeftOut(say.error(error))
    result, call = found.assessment, found.callsign
    if not (result and result.edition and call and found.file):
        undated = found.file is not None and not found.file.log.minutes
        return _LeftOut(explain(found.problems), undated)
    entrant, problems = Entrant(result, entered_as=call), found.problems
    if decisions.of(call):
        log = replace(found.file.log, callsign=call)
        entrant = score_with_decisions(log, contest, decisions, say, received=received)
        problems = entrant.assessment.problems
    entrant.source, entrant.language = file.path.name, found.language
    entrant.faults = explain(problems)
    return entrant
