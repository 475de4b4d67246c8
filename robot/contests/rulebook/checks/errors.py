"""Errors in a rules file's dates, exchange, categories, standings and awards."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from math import prod
from zoneinfo import ZoneInfo

from msgspec import structs

from robot.common.messages import english
from robot.contests.rulebook.checks import (
    Mistakes,
    backwards,
    foreign_bands,
    numbered,
    repeated,
    unknown,
)
from robot.contests.rulebook.editions import Editions, calendar_days
from robot.contests.rulebook.schema import OF_THE_ENTRY, Calendar, Field, Repeats, Rules
from robot.contests.rulebook.subcategories import with_categories_split
from robot.contests.rulebook.traits import BUILT_IN
from robot.contests.rulebook.values import is_callsign_pattern
from robot.logs.bands import BANDS
from robot.logs.callsigns import as_callsign
from robot.logs.times import to_datetime, to_minute

_MOST_CATEGORIES = 500


def find_errors(rules: Rules) -> Mistakes:
    """Yield the key and the fix of each error. With none, a `Contest` can be made of the rules."""
    yield from unknown("bands", rules.bands, BANDS)
    yield from _date_errors(rules)
    for key, segment in numbered("segments", rules.segments):
        yield from backwards(key, segment.low, segment.high)
        if not any(BANDS[b][0] <= segment.low <= BANDS[b][1] for b in rules.bands):
            yield f"{key}.low", english("foreign-frequency")
    yield from _exchange_errors(rules)
    yield from _repeat_errors("repeats", rules.repeats, rules)
    yield from _repeat_errors("listeners.repeats", rules.listeners.repeats or Repeats(), rules)
    yield from _division_errors(rules)
    parts = [category.code for category in with_categories_split(rules).categories]
    yield from repeated("categories", [*parts, "CHECKLOG"])
    codes = list(dict.fromkeys([*(category.code for category in rules.categories), *parts]))
    yield from _category_errors(rules, codes)
    yield from _standing_errors(rules, codes)
    yield from _award_errors(rules, codes)
    for prefix in rules.entrants_from:
        if not prefix.isalnum() or not prefix.isupper():
            yield "entrants_from", english("write-prefix", prefix=prefix)
    for call in rules.sample_callsigns:
        if as_callsign(call) != call:
            yield "sample_callsigns", english("not-a-callsign", text=call)


def _exchange_errors(rules: Rules) -> Mistakes:
    """Yield the errors in the exchange's fields, and in the keys that name a field or a kind."""
    fields, numbers = rules.field_names(), rules.field_names("number")
    yield from repeated("exchange", fields)
    column: list[str] = []
    for key, field in numbered("exchange", rules.exchange):
        yield from _field_errors(key, field)
        if field.instead_of and field.instead_of not in column:
            yield f"{key}.instead_of", english("instead-of", name=field.instead_of)
        column = [*column, field.name] if field.instead_of else [field.name]
    for key, kind in numbered("kinds", rules.kinds):
        yield from unknown(f"{key}.field", [kind.field], fields if kind.values else numbers)
        yield from backwards(f"{key}.min", kind.min, kind.max)
    if chain := rules.chain:
        yield from unknown("chain", [chain.field, chain.repeats], numbers)
    checking = rules.cross_check
    yield from unknown("cross_check.compare", checking.compare or (), fields)
    if checking.busted_exchange_points is not None and checking.penalties.get("busted-exchange"):
        yield "cross_check.penalties", english("one-penalty")
    yield from unknown("listeners.credit_only", [rules.listeners.credit_only], rules.kind_names)


def _field_errors(key: str, field: Field) -> Mistakes:
    """Yield the errors in one field of the exchange, such as a key that its type cannot have."""
    if field.type in {"number", "letters"} and not (field.length or field.values):
        yield f"{key}.length", english("needs-length")
    if field.type == "square" and not field.columns:
        yield f"{key}.columns", english("needs-columns")
    if field.type == "number" and not _are_digits(field.values):
        yield f"{key}.values", english("values-of-number")
    if field.type == "locator" and {field.length, field.shortest, field.longest} - {None, 4, 6}:
        yield f"{key}.length", english("locator-length")
    if field.type in {"square", "locator", "report"} and field.spellings:
        yield f"{key}.spellings", english("type-takes-none", type=field.type)
    if field.shape and field.type != "code":
        yield f"{key}.shape", english("needs-code")
    if field.shape and (field.values or field.length):
        yield f"{key}.shape", english("either-key", key="values" if field.values else "length")
    if field.type == "locator" and field.values:
        yield f"{key}.values", english("locator-takes-none")
    if field.values:
        yield from unknown(f"{key}.spellings", field.spellings.values(), field.values)
    if field.type == "number" and not _are_digits(field.spellings.values()):
        yield f"{key}.spellings", english("stands-for-digits")
    if field.type != "number" and (field.min is not None or field.max is not None):
        yield f"{key}.min", english("bounds-need-type")
    yield from backwards(f"{key}.shortest", field.shortest, field.length)
    yield from backwards(f"{key}.longest", field.length, field.longest)
    yield from backwards(f"{key}.min", field.min, field.max)


def _are_digits(values: Iterable[str]) -> bool:
    return all(value.isascii() and value.isdigit() for value in values)


def _repeat_errors(key: str, repeats: Repeats, rules: Rules) -> Mistakes:
    """Yield the errors in a rule for repeats."""
    scopes = repeats.once_per or ()
    if ("round" in scopes) != (repeats.round_minutes is not None):
        yield f"{key}.round_minutes", english("needs-round")
    if len({"round", "hour", "period"}.intersection(scopes)) > 1:
        yield f"{key}.once_per", english("one-scope")
    if "period" in scopes and not rules.periods:
        yield f"{key}.once_per", english("needs-periods")


def _division_errors(rules: Rules) -> Mistakes:
    """Yield the errors in `[divisions]`, and in the categories that they split."""
    for name, classes in rules.divisions.items():
        yield from repeated(f"divisions.{name}", [part.code for part in classes])
        for key, part in numbered(f"divisions.{name}", classes):
            yield from foreign_bands(f"{key}.bands", part.bands, rules.bands)
            yield from unknown(f"{key}.mode", [part.mode], rules.modes)
    for key, category in numbered("categories", rules.categories):
        yield from unknown(f"{key}.split_by", category.split_by, rules.divisions)
        yield from repeated(f"{key}.split_by", category.split_by)
        if prod(len(rules.divisions[name]) for name in category.split_by) > _MOST_CATEGORIES:
            yield f"{key}.split_by", english("many-categories", count=_MOST_CATEGORIES)


def _category_errors(rules: Rules, codes: list[str]) -> Mistakes:
    """Yield the errors in the categories, and in conditions that name an unknown one."""
    for name, conditions in rules.conditions.items():
        for key, condition in numbered(name, conditions):
            yield from unknown(f"{key}.categories", condition.categories, codes)
    for key, category in numbered("categories", rules.categories):
        yield from unknown(f"{key}.sends", [category.sends], rules.kind_names)
        yield from unknown(f"{key}.credit_only", [category.credit_only], rules.kind_names)
        yield from unknown(f"{key}.mode", [category.mode], rules.modes)
        yield from foreign_bands(f"{key}.bands", category.bands, rules.bands)
        yield from unknown(
            f"{key}.optional_headers", category.optional_headers, rules.demands.headers
        )
        if (category.stay_in_mode or category.multiplier_band) and not category.minutes_on_band:
            yield f"{key}.minutes_on_band", english("needs-stay")
        if category.multiplier_band and not rules.multipliers:
            yield f"{key}.multiplier_band", english("needs-multipliers")
        yield from backwards(f"{key}.team", *category.team or (None, None))


def _standing_errors(rules: Rules, codes: list[str]) -> Mistakes:
    """Yield the errors in `[[standings]]`. `codes` are those of the categories."""
    derived = [derived.name for derived in rules.derived]
    groupings = list(dict.fromkeys([*OF_THE_ENTRY, *BUILT_IN, *rules.field_names(), *derived]))
    yield from repeated("standings", [standing.name for standing in rules.standings])
    for key, standing in numbered("standings", rules.standings):
        yield from unknown(f"{key}.categories", standing.categories, codes)
        yield from unknown(f"{key}.team", [standing.team], groupings)
        yield from unknown(f"{key}.per", standing.per, ["category", *rules.divisions, *groupings])
        yield from repeated(f"{key}.per", standing.per)
        for part_key, part in numbered(f"{key}.best", standing.best):
            yield from unknown(f"{part_key}.categories", part.categories, codes)
        if not standing.team and (
            standing.best or standing.min_members or standing.sum != "scores"
        ):
            yield f"{key}.team", english("needs-team")
        if standing.team in standing.per:
            yield f"{key}.per", english("team-alone", team=standing.team)
        if standing.sum == "places" and not standing.best:
            yield f"{key}.best", english("needs-best")
        if standing.apart and (standing.team or standing.operating_hours):
            yield f"{key}.apart", english("not-with-team")


def _award_errors(rules: Rules, codes: list[str]) -> Mistakes:
    """Yield the errors in `[[awards]]`. `codes` are those of the categories."""
    standings = {standing.name: standing for standing in rules.standings}
    for key, award in numbered("awards", rules.awards):
        yield from unknown(f"{key}.categories", award.categories, codes)
        yield from backwards(f"{key}.places", *award.places or (None, None))
        yield from unknown(f"{key}.standing", [award.standing], standings)
        standing = standings.get(award.standing or "")
        if standing and award.within != "category":
            yield f"{key}.within", english("or-standing")
        if standing and standing.team and award.categories:
            yield f"{key}.categories", english("team-has-no-category")
        if award.to == "members" and not (standing and standing.team):
            yield f"{key}.to", english("needs-teams")


def _date_errors(rules: Rules) -> Mistakes:
    """Yield the errors in the time zone, the calendar, the editions, the season and the periods."""
    try:
        ZoneInfo(rules.organizer.time_zone)
    except (KeyError, ValueError, OSError):
        yield "organizer.time_zone", english("unknown-zone", name=rules.organizer.time_zone)
    if rules.calendar:
        yield from _calendar_errors(rules.calendar, rules)
    elif not rules.editions:
        yield "editions", english("needs-dates")
    yield from _edition_errors(rules)
    if rules.season:
        yield from _month_and_day_errors("season.starts", rules.season.starts)
    yield from _period_errors(rules)


def _calendar_errors(calendar: Calendar, rules: Rules) -> Mistakes:
    """Yield the errors in `[calendar]`, for a yearly contest or a series."""
    yield from _calendar_day_errors(calendar)
    if calendar.every == "year":
        if not calendar.month:
            yield "calendar.month", english("needs-month")
        for key in ("months", "first_day", "last_day", "skip"):
            if getattr(calendar, key):
                yield f"calendar.{key}", english("needs-series")
    else:
        yield from _series_errors(calendar, rules)
    if calendar.deadline_on:
        yield from _month_and_day_errors("calendar.deadline_on", calendar.deadline_on)
    elif rules.deadline_days is None:
        yield "deadline_days", english("needs-days")


def _month_and_day_errors(key: str, text: str) -> Mistakes:
    try:
        date.fromisoformat(f"2001-{text}")
    except ValueError:
        yield key, english("no-such-day")


def _series_errors(calendar: Calendar, rules: Rules) -> Mistakes:
    """Yield the errors in the calendar of a weekly or monthly contest."""
    if calendar.month:
        yield "calendar.month", english("series-months", month=calendar.month)
    if calendar.deadline_on:
        yield "calendar.deadline_on", english("series-deadline")
    if calendar.hours > (7 if calendar.every == "week" else 28) * 24:
        yield "calendar.hours", english("editions-overlap")
    bounds = list(filter(None, (calendar.first_day, calendar.last_day)))
    if not all(1900 <= day.year <= 2999 for day in (*bounds, *calendar.skip)):
        yield "calendar", english("check-calendar-years")
    unskipped = structs.replace(calendar, skip=())
    for day in calendar.skip:
        if day not in calendar_days(unskipped, day.year):
            yield "calendar.skip", english("not-in-calendar", day=day)
    if bounds and not Editions(structs.replace(rules, editions=())).around(bounds[0].year):
        yield "calendar.last_day", english("empty-calendar")


def _calendar_day_errors(calendar: Calendar) -> Mistakes:
    """Yield the errors in the keys that pick the calendar's day."""
    if calendar.every == "week":
        if not calendar.weekday:
            yield "calendar.weekday", english("needs-weekday")
        if calendar.nth or calendar.day:
            yield "calendar.every", english("nth-and-day")
    elif calendar.day:
        if calendar.weekday or calendar.nth:
            yield "calendar.day", english("day-or-weekday")
        try:
            for month in [calendar.month] if calendar.month else calendar.months or [2]:
                date(2001, month, calendar.day)
        except ValueError:
            yield "calendar.day", english("day-not-every-year")
    elif not calendar.weekday or not calendar.nth:
        key = "calendar.nth" if calendar.weekday else "calendar.weekday"
        yield key, english("weekday-or-day")
    if calendar.full_weekend and calendar.weekday not in ("friday", "saturday", "sunday"):
        yield "calendar.full_weekend", english("needs-weekend")


def _period_errors(rules: Rules) -> Mistakes:
    """Yield an error for each period that overlaps, ends too late, or has a wrong band or mode."""
    lengths = [(to_minute(e.end) - to_minute(e.start)) / 60 for e in rules.editions]
    lengths += [rules.calendar.hours] if rules.calendar else []
    free_from = 0.0
    for key, period in numbered("periods", rules.periods):
        if period.after_hours < free_from:
            yield f"{key}.after_hours", english("periods-overlap", hour=f"{free_from:g}")
        free_from = period.after_hours + period.hours
        if free_from > min(lengths):
            yield f"{key}.hours", english("period-too-long", hours=f"{min(lengths):g}")
        yield from foreign_bands(f"{key}.bands", period.bands, rules.bands)
        yield from unknown(f"{key}.modes", period.modes, rules.modes)


def _edition_errors(rules: Rules) -> Mistakes:
    """Yield the errors in the dates, deadlines and special stations of `[[editions]]`."""
    for key, edition in numbered("editions", rules.editions):
        if not 1900 <= edition.start.year <= edition.end.year <= 2999:
            yield f"{key}.end", english("check-years")
        start, end = to_minute(edition.start), to_minute(edition.end)
        if not 0 < end - start <= 31 * 24 * 60:
            yield f"{key}.end", english("bad-end")
        if edition.deadline is None and rules.deadline_days is None:
            yield f"{key}.deadline", english("needs-deadline")
        if edition.deadline and edition.deadline < to_datetime(end - 1).date():
            yield f"{key}.deadline", english("early-deadline")
        for call in edition.special_stations or ():
            if as_callsign(call) != call and not is_callsign_pattern(call):
                yield f"{key}.special_stations", english("not-a-callsign", text=call)
    days = Counter(edition.first_day for edition in rules.editions)
    for day in (day for day, count in days.items() if count > 1):
        yield "editions", english("same-day", day=day)
