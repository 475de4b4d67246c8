"""When a contest is held: published editions, and those that a calendar rule gives."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cache, cached_property
from typing import get_args
from zoneinfo import ZoneInfo

from robot.common.clock import year_of
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.contests.rulebook.schema import Calendar, Rules, Weekday
from robot.contests.rulebook.values import with_patterns
from robot.logs.times import DAY, to_datetime, to_minute

EDITION_ID = re.compile("[0-9]{4}(?:-[0-9]{2}-[0-9]{2})?")
EDITION_FOLDER = re.compile(f"(.+?)-({EDITION_ID.pattern})")
"""The name of an edition's folder, such as "CLUB-CUP-2027": a contest's code and an id."""


@dataclass(frozen=True)
class Edition:
    start: int
    """The first minute."""
    end: int
    """The first minute after the contest."""
    deadline: date
    """The last day, UTC, on which a log is in time."""
    special_stations: Mapping[str, int] = field(default_factory=dict, hash=False)
    periods: tuple[range, ...] = ()
    """Empty when it runs without a pause."""
    in_series: bool = False
    """Whether its contest has several editions a year."""

    @cached_property
    def id(self) -> str:
        """Its year, or in a series its first day in UTC, such as "2027-03-10"."""
        return str(self.starts_at.date() if self.in_series else self.year)

    @cached_property
    def starts_at(self) -> datetime:
        return to_datetime(self.start)

    @property
    def ends_at(self) -> datetime:
        return to_datetime(self.end)

    @property
    def year(self) -> int:
        return self.starts_at.year

    @property
    def moscow_hours(self) -> int:
        """The hours by which Moscow is ahead of UTC at its start."""
        ahead = self.starts_at.astimezone(ZoneInfo("Europe/Moscow")).utcoffset() or timedelta()
        return ahead // timedelta(hours=1)

    def is_late(self, received: datetime) -> bool:
        return to_minute(received) // DAY > self.deadline.toordinal()

    def period_of(self, minute: int) -> int | None:
        """Return the index of the period that holds a minute, or None."""
        return next((n for n, period in enumerate(self.periods) if minute in period), None)

    def count_inside(self, minutes: Iterable[int], margin: int = 0) -> int:
        """Return how many of the minutes are in the contest, or within `margin` minutes of it."""
        if self.periods:
            spans = [range(p.start - margin, p.stop + margin) for p in self.periods]
            return sum(any(minute in span for span in spans) for minute in minutes)
        start, end = self.start - margin, self.end + margin
        return len([minute for minute in minutes if start <= minute < end])


class Editions:
    """All editions of one contest."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self.is_series = rules.is_series
        self._in_year = cache(self._list_year)
        self._published: list[Edition] = []
        for published in rules.editions:
            start, end = to_minute(published.start), to_minute(published.end)
            deadline = published.deadline or self._usual_deadline(end)
            special, periods = with_patterns(published.special_stations or {}), self._periods(start)
            self._published.append(Edition(start, end, deadline, special, periods, self.is_series))

    def of_year(self, year: int) -> Edition | None:
        """Return a year's edition, or None if the year has none or several."""
        editions = self.in_year(year)
        return editions[0] if len(editions) == 1 else None

    def in_year(self, year: int) -> tuple[Edition, ...]:
        """Return the editions that begin in a year, oldest first."""
        return self._in_year(year)

    def get(self, edition_id: str) -> Edition | None:
        """Return the edition with this id, such as "2027" or "2027-03-10"."""
        if not EDITION_ID.fullmatch(edition_id):
            return None
        return next((e for e in self.in_year(year_of(edition_id)) if e.id == edition_id), None)

    def around(self, year: int) -> list[Edition]:
        """Return the published editions and those of the neighbouring years, oldest first."""
        years = {year - 1, year, year + 1, *(edition.year for edition in self._published)}
        if calendar := self._rules.calendar:
            for day in filter(None, (calendar.first_day, calendar.last_day)):
                years.update((day.year - 1, day.year, day.year + 1))
        return [edition for year in sorted(years) for edition in self.in_year(year)]

    def latest(self, moment: datetime) -> Edition | None:
        """Return the last edition that had begun by then."""
        begun = [e for e in self.around(moment.year) if e.start <= to_minute(moment)]
        return begun[-1] if begun else None

    def upcoming(self, moment: datetime) -> Edition | None:
        """Return the first edition whose deadline has not passed."""
        return next((e for e in self.around(moment.year) if not e.is_late(moment)), None)

    def for_minutes(self, minutes: Sequence[int]) -> Edition | None:
        """Return the edition that holds most of the QSOs, else the one that they likely mean."""
        if not minutes:
            return None
        earliest, latest = min(minutes), max(minutes)
        for edition in self.in_year(date.fromordinal(earliest // DAY).year):
            if edition.start <= earliest and latest < edition.end:
                return edition
        days = Counter([minute // DAY for minute in minutes])
        usual_days = [date.fromordinal(day) for day, _ in days.most_common(20)]
        years = dict.fromkeys(day.year for day in usual_days)

        def on_its_days(edition: Edition) -> int:
            return sum(days[day] for day in range(edition.start // DAY, edition.end // DAY + 1))

        around = dict.fromkeys(edition for year in years for edition in self.around(year))
        if touched := list(filter(on_its_days, around)):
            if self.is_series:  # Two of its editions may meet on one day.
                return max(touched, key=lambda e: (e.count_inside(minutes), on_its_days(e)))
            return max(touched, key=on_its_days)
        return self._nearest(usual_days[0]) if self.is_series else self.of_year(usual_days[0].year)

    def _nearest(self, day: date) -> Edition | None:
        """Return the edition of a series that is nearest to a day on which it has none.

        Return None well after the last one: the organizer may not have added that edition yet.
        """
        editions, noon = self.around(day.year), day.toordinal() * DAY + DAY // 2
        if not editions or noon > editions[-1].end + 2 * DAY:
            return None
        return min(editions, key=lambda edition: abs(edition.start - noon))

    def _list_year(self, year: int) -> tuple[Edition, ...]:
        """Return a year's editions. A listed one replaces the calendar's of its year or day."""
        listed = [edition for edition in self._published if edition.year == year]
        calendar, regular = self._rules.calendar, []
        if calendar and 1890 <= year <= 3010 and not (listed and calendar.every == "year"):
            regular = [self._from_calendar(calendar, day) for day in calendar_days(calendar, year)]
        by_id = {edition.id: edition for edition in (*regular, *listed)}
        return tuple(sorted(by_id.values(), key=lambda edition: edition.start))

    def _from_calendar(self, calendar: Calendar, day: date) -> Edition:
        """Return the edition that the calendar rule gives for this day."""
        start = to_minute(datetime.combine(day, calendar.start))
        end = start + round(calendar.hours * 60)
        deadline = self._usual_deadline(end)
        if calendar.deadline_on:
            deadline = date.fromisoformat(f"{day.year}-{calendar.deadline_on}")
            deadline = deadline if deadline >= day else deadline.replace(year=day.year + 1)
        return Edition(start, end, deadline, periods=self._periods(start), in_series=self.is_series)

    def _periods(self, start: int) -> tuple[range, ...]:
        return tuple(
            range(start + round(p.after_hours * 60), start + round((p.after_hours + p.hours) * 60))
            for p in self._rules.periods
        )

    def _usual_deadline(self, end: int) -> date:
        return to_datetime(end - 1).date() + timedelta(days=self._rules.deadline_days or 0)


def one_edition(code: str, asked: str, ids: Iterable[str]) -> str:
    """Return the one of `ids` that an id or a year names, or "". Raises UsageError for several."""
    found = sorted({edition_id for edition_id in ids if edition_id.startswith(asked)})
    if len(found) > 1:
        raise UsageError(
            english("several-editions", contest=code, year=asked, editions=", ".join(found))
        )
    return found[0] if found else ""


def calendar_days(calendar: Calendar, year: int) -> list[date]:
    """Return the first day of each edition that a calendar gives for a year."""
    months = [calendar.month] if calendar.month else sorted(set(calendar.months or range(1, 13)))
    shift = timedelta(days=calendar.days_after)
    # `days_after` can move a series' edition of December into the next year.
    years = [year] if calendar.every == "year" else [year - 1, year]
    firsts = [date(in_year, month, 1) for in_year in years for month in months]
    days = [day + shift for first in firsts for day in _days_in_month(calendar, first)]
    if calendar.every == "year":
        return days
    first_day, last_day = calendar.first_day or date.min, calendar.last_day or date.max
    held = (day for day in days if first_day <= day <= last_day and day not in calendar.skip)
    return [day for day in held if day.year == year]


def _days_in_month(calendar: Calendar, first: date) -> list[date]:
    """Return the calendar's days in the month that begins on `first`."""
    if calendar.day:
        return [first.replace(day=calendar.day)]
    wait = (get_args(Weekday).index(calendar.weekday) - first.weekday()) % 7
    days = [first + timedelta(days=wait + 7 * week) for week in range(5)]
    days = [day for day in days if day.month == first.month]
    if calendar.full_weekend:
        days = [day for day in days if _is_in_a_full_weekend(day)]
    if calendar.every == "week":
        return days
    # February can have only three full weekends; its fourth is then its last.
    return days[: calendar.nth][-1:] if isinstance(calendar.nth, int) else days[-1:]


def _is_in_a_full_weekend(day: date) -> bool:
    saturday = day + timedelta(days=5 - day.weekday())
    return saturday.month == (saturday + timedelta(days=1)).month
