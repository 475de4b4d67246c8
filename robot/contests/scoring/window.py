"""The hours that count, in a contest where each entrant chooses them."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator
from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo

from robot.contests.scoring.multipliers import NOTHING
from robot.contests.scoring.scorer import Scorer
from robot.contests.scoring.statuses import OK
from robot.logs import Log, Problem
from robot.logs.problems import Code, notice, warning
from robot.logs.times import DATE, DAY, clock_time, read_time

_TIME = r"([0-9]{1,2}(?:[:.]?[0-9]{2})?)(?![0-9])"
_SPAN = re.compile(
    rf"(?<![0-9.:-]){_TIME}\s{{0,9}}(?:UTC|Z|МСК|MSK)?\s{{0,9}}"
    rf"(?:[-–—]|до|по|to|till|(?<=[0-9]{{2}} )(?=[0-9:.]{{4}}))\s{{0,9}}{_TIME}",
    re.IGNORECASE,
)
_DOTTED_TIME = "([0-9]{1,2}[.-][0-5][0-9])"
_DOTTED_SPAN = re.compile(rf"(?<![0-9.:-]){_DOTTED_TIME} ?[-–—] ?{_DOTTED_TIME}(?![.-]?[0-9])")
_SURELY_THE_WINDOW = re.compile("(?:зач[её]т|scoring|zach[eo]t)(.*)", re.IGNORECASE)
_PERHAPS_THE_WINDOW = re.compile("период|period|window", re.IGNORECASE)
_MOSCOW = re.compile("мск|msk|москов|moscow", re.IGNORECASE)


def choose_window(log: Log, scorer: Scorer, hours: int) -> tuple[range, list[Problem]]:
    """Return the stated window or else the best one, and what to tell the entrant."""
    edition, length = scorer.terms.edition, hours * 60
    stated = _stated(log, length)
    first, span = _span(stated)
    if _MOSCOW.search(stated) and "UTC" not in stated.upper():
        offset = edition.starts_at.astimezone(ZoneInfo("Europe/Moscow")).utcoffset() or timedelta()
        first -= offset // timedelta(minutes=1)
    start = edition.start + (first - edition.start) % DAY
    if 0 < span <= length and start < edition.end:
        window = range(start, start + length)
        usual = span >= length - 1 and window.stop <= edition.end
        return window, [] if usual else [warning(Code.WINDOW_ADJUSTED, **_named(window))]
    window = best_window(scorer, length)
    if stated:
        return window, [
            warning(Code.WINDOW_CHOSEN, (), "unusable", stated=stated, **_named(window))
        ]
    return window, [notice(Code.WINDOW_CHOSEN, **_named(window))]


def _named(window: range) -> dict[str, Any]:
    return {"start": clock_time(window.start), "end": clock_time(window.stop)}


def _span(text: str) -> tuple[int, int]:
    """Return the first minute of the day and the length, which is 0 if the text gives none."""
    # `10.00-14.00` looks like a date, so it is sought before dates are taken out.
    if found := _DOTTED_SPAN.search(text) or _SPAN.search(DATE.sub(" ", text)):
        first, last = (_minute_of_day(t) for t in found.groups())
        if first is not None and last is not None:
            return first, (last - first) % DAY
    return 0, 0


def _minute_of_day(text: str) -> int | None:
    return read_time(text.replace("-", ":") if len(text) > 2 else f"{text}00")


def _stated(log: Log, length: int) -> str:
    """Return the text in which the log states its scoring period, or ""."""
    if tagged := log.tag("X-SCORING-PERIOD") or log.tag("ЗАЧЕТНОЕ-ВРЕМЯ"):
        return tagged
    comments = [*log.tags.get("SOAPBOX", []), *log.summary]
    for line in comments:
        if (about := _SURELY_THE_WINDOW.search(line)) and _SPAN.search(line):
            return about[0] if _SPAN.search(about[1]) else line
    # "Conditions were good in the period 13-14" is not a choice of hours.
    vague = (line for line in comments if _PERHAPS_THE_WINDOW.search(line))
    return next((line for line in vague if _span(line)[1] in (length - 1, length)), "")


def best_window(scorer: Scorer, length: int) -> range:
    """Return the period of `length` minutes that scores most, the earliest of equals.

    The score can change only where a QSO enters or leaves, so only those starts are tried.
    """
    edition = scorer.terms.edition
    minutes = {contact.minute for contact in scorer.contacts}
    edges = {minute + 1 - shift for minute in minutes for shift in (0, length)}
    starts = [edition.start, *sorted(s for s in edges if edition.start < s <= edition.end - length)]
    windows = [range(start, start + length) for start in starts]
    if scorer.terms.repeats.gap_minutes or scorer.terms.contest.rules.multiply_by_band:
        # Under these rules a QSO that leaves can change what many later ones are worth.
        totals = [scorer.score(window).total for window in windows]
    else:
        totals = list(_sliding_totals(scorer, windows))
    return windows[totals.index(max(totals))]


def _sliding_totals(scorer: Scorer, windows: list[range]) -> Iterator[int]:
    """Yield the score of each window.

    Each line enters once and leaves once, however many windows there are.
    """
    faults, contacts = scorer.faults(), scorer.contacts
    ahead = deque(index for index in scorer.worksheet.order if faults[index] == OK)
    inside: deque[int] = deque()
    running = _WindowScore(scorer)
    for window in windows:
        while ahead and contacts[ahead[0]].minute < window.stop:
            inside.append(ahead.popleft())
            running.enter(inside[-1])
        while inside and contacts[inside[0]].minute < window.start:
            running.leave(inside.popleft())
        yield running.total


class _WindowScore:
    """The score of lines that enter and leave in time order. The first of any repeats counts."""

    def __init__(self, scorer: Scorer) -> None:
        self._repeat_keys = list(map(scorer.terms.repeat_key() or id, scorer.contacts))
        self._sheet = scorer.worksheet
        self._repeats: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        self._holders: Counter[tuple[int, int]] = Counter()
        self._points = 0
        self._factor = 0 if scorer.terms.contest.rules.multipliers else 1

    @property
    def total(self) -> int:
        return self._points * self._factor

    def enter(self, index: int) -> None:
        """Add a line at the window's end."""
        repeats = self._repeats[self._repeat_keys[index]]
        if not repeats:
            self._count(index, +1)
        repeats.append(index)

    def leave(self, index: int) -> None:
        """Take a line off the window's start. Its next repeat, if any, now counts."""
        repeats = self._repeats[self._repeat_keys[index]]
        self._count(repeats.popleft(), -1)
        if repeats:
            self._count(repeats[0], +1)

    def _count(self, index: int, sign: int) -> None:
        """Add a line's points and multipliers to the score, or with sign -1 take them away."""
        self._points += sign * self._sheet.worth[index]
        for number, (things, points, weight) in enumerate(self._sheet.counters):
            if things[index] == NOTHING:
                continue
            before = self._holders[number, things[index]]
            self._holders[number, things[index]] = before + sign
            if 0 in (before, before + sign):
                self._points += sign * points
                self._factor += sign * weight
