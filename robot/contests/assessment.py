"""A log against a contest's rules: category, claimed score and problems. Also rules' examples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import msgspec

from robot.common.enums import Verdict
from robot.common.messages import english
from robot.common.text import one_line
from robot.contests.contacts.adif_log import contest_log
from robot.contests.contacts.chained_numbers import find_chain_breaks, report_chain_breaks
from robot.contests.contacts.model import Contact, Contacts
from robot.contests.contacts.paper_table import is_table, table_edition, table_qsos
from robot.contests.contacts.reading import read_contacts, usual_own_call, write_contacts
from robot.contests.date_diagnoses import choose_edition, diagnose_dates
from robot.contests.line_diagnoses import diagnose_lines, nothing_valid
from robot.contests.log_requirements import check_demands, check_format
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.editions import Edition
from robot.contests.rulebook.exchange import Exchange
from robot.contests.scoring.categories import is_listener
from robot.contests.scoring.category_checks import check_operators, with_birth_years
from robot.contests.scoring.claim import score_claim
from robot.contests.scoring.entrant_rules import EntrantRules
from robot.contests.scoring.scorer import Score, Worksheet
from robot.contests.scoring.statuses import OK, Status
from robot.logs import Log, Operator, Problem, Qso, parse_log
from robot.logs.cabrillo import write_cabrillo
from robot.logs.judge_corrections import corrected
from robot.logs.problems import Code, error, has_errors, warning, worst_first
from robot.logs.repairs import Repair, repair_problems, summarize_repairs
from robot.logs.times import DAY, to_datetime

_WITH_VALUES = ("excel", "adif")
"""The formats that keep a number as a value, without its leading zeros."""


@dataclass
class Assessment:
    """A log as one contest reads it. `terms` and `score` are None if it fits no edition."""

    contest: Contest
    callsign: str
    name: str
    operators: list[Operator]
    problems: list[Problem]
    contacts: Sequence[Contact] = field(default_factory=list)
    terms: EntrantRules | None = None
    score: Score | None = None
    chain_breaks: dict[int, Exchange] = field(default_factory=dict)
    """The number that the chain expected, by the line that sent another."""
    address: str = ""
    club: str = ""
    category_text: str = ""
    """All that the `CATEGORY…` tags say, which may name an overlay."""
    cabrillo: str = ""
    """The log as Cabrillo, if it came in another format. Line numbers then count in this."""
    worksheet: Worksheet | None = None
    """Kept so that the final scoring need not fill it again."""
    repairs: list[Repair] = field(default_factory=list)
    """Every change to what the entrant wrote, by line."""

    @property
    def repair_summary(self) -> list[Problem]:
        """The repairs as one notice for each reason, which `Texts.problem` puts into words."""
        return summarize_repairs(self.repairs)

    @property
    def diploma_names(self) -> list[str]:
        """The names for the diploma: a team's operators, since NAME is often the coach's."""
        crew = [person.name for person in self.operators if person.name and not person.is_coach]
        coaches = {person.name or person.callsign for person in self.operators if person.is_coach}
        if len(crew) > 1 or (crew and self.name in coaches):
            return crew
        return [self.name or "".join(crew)]

    @property
    def edition(self) -> Edition | None:
        return self.terms.edition if self.terms else None

    @property
    def category(self) -> str | None:
        return self.terms.category_choice.code if self.terms else None

    @property
    def total(self) -> int | None:
        """The claimed score; None if the log fits no edition."""
        return self.score.total if self.score else None

    @property
    def lacks_edition(self) -> bool:
        return any(problem.code == Code.NO_EDITION for problem in self.problems)

    @property
    def verdict(self) -> Verdict:
        """On the log alone: accepted, rejected or manual."""
        if self.lacks_edition:
            return Verdict.MANUAL
        return Verdict.REJECTED if has_errors(self.problems) else Verdict.ACCEPTED

    def lines(self) -> Iterator[tuple[Contact, Status, int]]:
        """Yield each contact with its status and points, in file order."""
        if self.score:
            return zip(self.contacts, self.score.statuses, self.score.points, strict=True)
        return (
            (c, Status.UNREADABLE if c.flaw else Status.OUT_OF_PERIOD, 0) for c in self.contacts
        )


def assess(
    log: Log,
    contest: Contest,
    *,
    received: datetime | None = None,
    category: str | None = None,
    clock_minutes: int = 0,
    with_cabrillo: bool = False,
) -> Assessment:
    """Score a log and find its problems. Never raises for anything in the log.

    `received` helps to tell a mistyped year from a new edition, and dates a table that has no
    dates. `category` is a judge's choice, and `clock_minutes` a judge's correction, added to every
    time. `with_cabrillo` asks for `Assessment.cabrillo` even if the log came as text.
    """
    log = contest_log(log, contest, received) if log.records else log
    result = Assessment(contest, log.callsign, log.name, log.operators, list(log.problems))
    result.address = log.address
    result.club, result.category_text = one_line(log.tag("CLUB"), 100), log.category_text
    result.repairs = list(log.repairs)
    listener = is_listener(log, contest.rules, category)
    edition, qsos = _edition_and_qsos(result, log, listener, received, clock_minutes)
    if not log.callsign:
        _take_callsign_from_lines(result, [] if listener or log.rows else qsos)
    read = read_contacts(
        qsos, result.callsign, contest, listener=listener, are_values=log.format in _WITH_VALUES
    )
    result.contacts = read.items
    result.repairs = sorted([*result.repairs, *read.repairs], key=lambda repair: repair.line)
    result.problems += [*repair_problems(result.repairs), *read.problems]
    result.problems += check_format(log, contest)
    if log.format or with_cabrillo:
        lines = write_contacts(qsos, read, result.callsign, contest, listener=listener)
        result.cabrillo = write_cabrillo(log, lines, result.callsign, contest.code)
    if edition:
        log = with_birth_years(log, edition.year)
        result.operators = log.operators
        _add_score(result, log, read, edition, listener, category)
    elif any(qso.minute for qso in qsos) or is_table(log, contest):
        result.problems.append(_no_edition(log, contest, received))
    else:
        result.problems += _nothing_to_score(log, read.items)
    result.problems = worst_first(result.problems)
    return result


def _edition_and_qsos(
    result: Assessment, log: Log, listener: bool, received: datetime | None, clock_minutes: int
) -> tuple[Edition | None, list[Qso]]:
    """Return the log's edition and its corrected QSOs. Add problems and repairs to `result`."""
    contest = result.contest
    if is_table(log, contest):
        dated = choose_edition(log.minutes, contest, received)
        edition = dated if log.minutes else table_edition(log, contest, received)
        qsos: list[Qso] = []
        if edition:
            qsos, remarks, repairs = table_qsos(log, contest, edition, listener=listener)
            result.problems += remarks
            result.repairs += repairs
    else:
        qsos = log.qsos
    qsos = _shifted(corrected(qsos, log.corrections), clock_minutes)
    minutes = [qso.minute for qso in qsos if qso.minute]
    if not is_table(log, contest):
        edition = choose_edition(minutes, contest, received)
    if cause := diagnose_dates(minutes, contest, edition, received):
        result.problems.append(cause)
    return edition, qsos


def _no_edition(log: Log, contest: Contest, received: datetime | None) -> Problem:
    """Return the warning that the contest was not held on the log's dates."""
    minutes = sorted(log.minutes)
    when = to_datetime(minutes[len(minutes) // 2]) if minutes else received
    cause, year = ("", when.year) if when else ("undated", "")
    if when and minutes and (contest.editions.is_series or contest.editions.in_year(when.year)):
        return warning(Code.NO_EDITION, (), "day", contest=contest.code, day=when.date())
    return warning(Code.NO_EDITION, (), cause, contest=contest.code, year=year)


def _shifted(qsos: list[Qso], minutes: int) -> list[Qso]:
    if not minutes:
        return qsos
    return [msgspec.structs.replace(q, minute=q.minute and q.minute + minutes) for q in qsos]


def _take_callsign_from_lines(result: Assessment, qsos: list[Qso]) -> None:
    result.callsign = usual_own_call(qsos)
    if result.callsign:
        result.problems.append(warning(Code.CALLSIGN_FROM_LINES, callsign=result.callsign))
    else:
        result.problems.append(error(Code.NO_CALLSIGN))


def _nothing_to_score(log: Log, contacts: list[Contact]) -> list[Problem]:
    """Return the errors of a log that has no line with a readable date."""
    if log.rows:
        return [error(Code.UNSUPPORTED_FORMAT, cause="table")]
    if not contacts:
        return [error(Code.NO_VALID_QSOS, cause="empty")]
    flaws = {contact.flaw for contact in contacts} - {""}
    return [error(Code.NO_VALID_QSOS)] + [
        warning(Code.UNREADABLE, [c.line for c in contacts if c.flaw == flaw], flaw)
        for flaw in sorted(flaws)
    ]


def _add_score(
    result: Assessment,
    log: Log,
    read: Contacts,
    edition: Edition,
    listener: bool,
    category: str | None,
) -> None:
    """Score the contacts, and put the score and the problems found into `result`."""
    contest, rules, problems = result.contest, result.contest.rules, result.problems
    contacts = read.items
    scorer, score, remarks = score_claim(
        log,
        contacts,
        contest,
        edition,
        callsign=result.callsign,
        listener=listener,
        category=category,
    )
    terms = scorer.terms
    result.terms, result.score, result.worksheet = terms, score, scorer.worksheet
    if OK not in score.statuses:
        worth_keeping = _is_evidence(contacts, score, terms)
        problems.append(
            warning(Code.NOTHING_COUNTS) if worth_keeping else nothing_valid(score, terms)
        )
    problems += check_demands(log, contacts, contest, terms.category_choice)
    problems += remarks
    problems += check_operators(log, rules, edition.year)
    problems += diagnose_lines(log, read, score, terms)
    if not listener:
        result.chain_breaks = find_chain_breaks(contacts, contest)
        problems += report_chain_breaks(contacts, result.chain_breaks, result.callsign)


def _is_evidence(contacts: list[Contact], score: Score, terms: EntrantRules) -> bool:
    """Tell an honest log that scores nothing from one that must be fixed and sent again."""
    rules, statuses = terms.contest.rules, set(score.statuses)
    if Status.NOT_ELIGIBLE in statuses:
        return True
    if terms.category_choice.checklog and not statuses <= {Status.UNREADABLE, Status.OUT_OF_PERIOD}:
        return True
    day = terms.edition.start // DAY
    return not rules.demands.qso_in_period and any(
        c.minute // DAY == day and c.band in rules.bands and c.mode in rules.modes and not c.flaw
        for c in contacts
    )


def failed_examples(contest: Contest) -> Iterator[str]:
    """Yield the key of each example that the rules score otherwise, and how they differ."""
    for number, example in enumerate(contest.rules.examples, 1):
        result = assess(parse_log(example.log), contest)
        lines = tuple(points if status == OK else status for _, status, points in result.lines())
        for key, expected, found in (
            ("category", example.category or result.category, result.category),
            ("lines", list(example.lines or lines), list(lines)),
            ("score", example.score, result.total),
        ):
            if found != expected:
                given = result.problems[0].code if found is None and result.problems else found
                yield english(
                    "example-differs", number=number, key=key, expected=expected, found=given
                )
