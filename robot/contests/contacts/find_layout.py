"""Working out, from all the lines of a log, how it writes one side's exchanges."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise, product
from typing import NamedTuple

from robot.contests.contacts.exchange_tokens import (
    WrittenExchange,
    counts_up,
    is_nearly_all,
    reads,
    without_transmitter,
)
from robot.contests.contacts.layout import (
    AS_WRITTEN,
    LAST,
    REPORT_AGAIN,
    SERIAL,
    Layout,
    filler_text,
    number_lengths,
    undo_at_line_end,
)
from robot.contests.contacts.typos import without_typos
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.exchange import ExchangeForm, Value

Columns = tuple[tuple[int, str], ...]

_FILLER = re.compile(r"0+|0*1|59|\W+")
_REPORT_TWICE = re.compile(r"([1-5][1-9])[1-9]? \1[1-9]? ")
_MOST_FILLERS = 4
_MOST_ZEROS = 3
_MOST_NUMBERS = 3
_MOST_POINTS = 2
_LINES_TRIED = 60
_MOST_RULES = 6


def find_layout(
    sides: list[WrittenExchange],
    contest: Contest,
    *,
    serials: Columns,
    ends_line: bool,
    are_values: bool,
    other: Layout | None = None,
) -> list[Layout]:
    """Return the simplest layout that nearly every line follows, and then any that tie with it.

    In a contest whose number is `004007`:

        00040007, 00110003              padding of one zero and one zero (TR4W)
        59 012 004007, 59 013 011003    a filler, the logger's own serial (Wavelog)
        4007, 11003                     dropped zeros (N1MM's ADIF, any spreadsheet)
        004007 3, 011003 13             points (a table copied from paper)
        004007, 0110003                 none: what one line does is a typo

    1. If nearly all lines read as written, there is no layout.
    2. Each possible layout is tried on a sample. It must make nearly all of it readable, and
       drop nothing that may belong to the exchange.
    3. Those left are ranked by `_rank`.

    `are_values` says that the file kept numbers as values; `other` is the other side's layout.
    """
    form = contest.exchange
    sides = [s if reads(s.words, s.mode, form) else without_typos(s) for s in sides]
    unread = [s for s in sides if not reads(without_transmitter(s.words), s.mode, form)]
    zeros_are_known = are_values or bool(other and (other.least_digits or other.joined))
    if len(unread) < (1 if zeros_are_known or (other and other.padding) else 2):
        return []
    sample = sides[:: len(sides) // _LINES_TRIED + 1]
    probes = unread[:: len(unread) // 5 + 1]
    ranked = []
    for candidate in _candidate_layouts(sample, form, serials, ends_line):
        if not any(undo_at_line_end(candidate, side.words, side.mode, form) for side in probes):
            continue
        layout = _with_last_column_checked(candidate, sides, contest)
        if layout is None:
            continue
        readings = [values for side in sample if (values := _values(layout, side, form))]
        if layout.least_digits:
            fits = _zeros_fit(readings, sample, unread, form, zeros_are_known, other)
        else:
            fits = is_nearly_all(len(readings), len(sample)) and _is_needed(
                layout, sample, unread, form, other
            )
        if fits and not _loses_serial(layout, readings, form):
            ranked.append((_rank(layout, readings, other), layout))
    best = min((rank for rank, _ in ranked), default=None)
    tied = [layout for rank, layout in ranked if rank == best]
    return [] if AS_WRITTEN in tied else tied


def _rank(
    layout: Layout, readings: list[tuple[Value, ...]], other: Layout | None
) -> tuple[int, ...]:
    """Return a key by which the likeliest layout sorts first. Each part has a test of its own."""
    is_rewritten = bool(layout.padding or layout.least_digits or layout.joined or layout.moved)
    columns = zip(*readings, strict=True)
    return (
        # 1. It reads the most lines. Among Excel's numbers only 08004 may have lost a zero.
        -len(readings),
        # 2. It changes the least. The 0 that ends Wavelog's lines needs no column of points.
        len(layout.fillers) + layout.points + is_rewritten,
        # 3. It pads as the other side does. QLog pads both sides to one width.
        not (other and other.padding == layout.padding),
        # 4. No field always ends in zero. TR4W's sent `0040002` is 004 0002, and not 0040 002.
        any(all(str(value).endswith("0") for value in column) for column in columns),
    )


def _with_last_column_checked(
    layout: Layout, sides: list[WrittenExchange], contest: Contest
) -> Layout | None:
    """Return the layout with `on_every_line` set, or None if its points are not believable."""
    points = _PointsColumn(layout, sides, contest) if layout.points else None
    if points and not points.is_credible():
        return None
    is_total = bool(points and points.is_running_total())
    return replace(layout, on_every_line=is_total or (LAST, SERIAL) in layout.fillers)


def _values(layout: Layout, side: WrittenExchange, form: ExchangeForm) -> tuple[Value, ...]:
    """Return what the layout makes of a side, its report aside."""
    plain = undo_at_line_end(layout, side.words, side.mode, form)
    values = form.read(" ".join(plain), side.mode).values if plain else ()
    if not values or form.fields[0].type != "report":
        return values
    # With the report dropped as a filler, an age or the years would pass for it.
    is_replaced = values[0] is not None and any(place == 0 for place, _ in layout.fillers)
    return () if is_replaced and not re.match("[3-5][3-9]", str(values[0])) else values[1:]


def _loses_serial(layout: Layout, readings: list[tuple[Value, ...]], form: ExchangeForm) -> bool:
    """Return True if the count that is dropped, as a logger's own, was the contest's serial."""
    if "serial" not in form.index or all(text != SERIAL for _, text in layout.fillers):
        return False
    place = form.index["serial"] - (form.fields[0].type == "report")
    return len(readings) > 1 and len({values[place] for values in readings}) == 1


def _is_needed(
    layout: Layout,
    sample: list[WrittenExchange],
    unread: list[WrittenExchange],
    form: ExchangeForm,
    other: Layout | None,
) -> bool:
    """Return False if the layout would change lines that read as they stand."""
    if layout.joined:
        return bool(other and other.joined) or _reports_run_on(sample, unread)
    if layout.on_every_line:
        return True
    readable = [side for side in sample if reads(side.words, side.mode, form)]
    against = [
        side
        for side in readable
        if without_transmitter(side.words) == side.words
        and undo_at_line_end(layout, side.words, side.mode, form) != side.words
    ]
    return is_nearly_all(len(sample) - len(against), len(sample))


def _reports_run_on(sample: list[WrittenExchange], unread: list[WrittenExchange]) -> bool:
    """Return True if reports are joined to numbers. A bare `599` in every line is a report."""
    numbers = {side.words[0] for side in sample}
    is_padded = any(re.fullmatch("[1-9]{2,3}0[0-9]", number) for number in numbers)
    has_more = any(not re.fullmatch("[1-5][1-9]9?", number) for number in numbers)
    return len(unread) > 1 and has_more and not is_padded


def _zeros_fit(
    readings: list[tuple[Value, ...]],
    sample: list[WrittenExchange],
    unread: list[WrittenExchange],
    form: ExchangeForm,
    are_known: bool,
    other: Layout | None,
) -> bool:
    """Return True if short numbers have lost their zeros, and not a digit or a whole field."""
    is_whole_log = len(readings) == len(sample) or is_nearly_all(len(readings), len(sample))
    firsts = {values[0] for values in readings}
    # A serial alone, or a report joined to one, is not the contest's number without its zeros.
    is_fragment = len(number_lengths(form)) > 1 and firsts <= {0, 59, 599} and len(sample) > 1
    if not is_whole_log or (is_fragment and not (other and other.least_digits and firsts == {0})):
        return False
    # Nor are constant points, after a serial or alone.
    is_constant = len({values[-1] for values in readings}) == 1
    if is_constant and (len(firsts) > 2 or (firsts == {0} and len(readings) > 2)):
        return False
    width = sum(number_lengths(form))
    is_beyond_a_typo = any(len(without_transmitter(s.words)[-1]) < width - 1 for s in unread)
    return are_known or is_beyond_a_typo or is_nearly_all(len(unread), len(sample))


def serial_columns(sent: list[WrittenExchange], form: ExchangeForm) -> Columns:
    """Find a column that counts the QSOs. The last may be the contest's own serial."""
    lines = [side.words for side in sent[:_LINES_TRIED]]
    places = range(min(len(lines[0]) - 1, _MOST_FILLERS) if lines else 0)
    found = [p for p in places if counts_up(("".join(w[p : p + 1]) for w in lines), len(lines))]
    if not found and "serial" not in form.index and counts_up((w[-1] for w in lines), len(lines)):
        return ((LAST, SERIAL),)
    return tuple((place, SERIAL) for place in found)


def _candidate_layouts(
    sample: list[WrittenExchange], form: ExchangeForm, serials: Columns, ends_line: bool
) -> Iterator[Layout]:
    """Yield each mix of up to two fillers, columns of points, and a way of writing numbers."""
    columns = (*_constant_columns(sample, form), *serials)
    if is_nearly_all(sum(_has_report_twice(side.words) for side in sample), len(sample)):
        columns += ((1, REPORT_AGAIN),)
    ways = list(_ways_of_writing(form))
    for count in range(3):
        for fillers, points, way in product(
            combinations(columns, count), range(_MOST_POINTS * ends_line + 1), ways
        ):
            yield replace(way, fillers=fillers, points=points)


def _has_report_twice(words: list[str]) -> bool:
    return _REPORT_TWICE.match(" ".join(words[:3])) is not None


def _ways_of_writing(form: ExchangeForm) -> Iterator[Layout]:
    """Yield each layout in which a logger might write this contest's exchange."""
    yield AS_WRITTEN
    lengths = number_lengths(form)
    if len(lengths) <= _MOST_NUMBERS:
        paddings = product(range(_MOST_ZEROS + 1), repeat=len(lengths))
        yield from (Layout(padding=padding) for padding in paddings if any(padding))
    fields = [field for field in form.fields if field.type != "report"]
    if fields and all(f.type == "number" and f.length and not f.shortest for f in fields):
        yield from (Layout(least_digits=least) for least in range(1, min(sum(lengths) - 1, 5)))
        if len(fields) > 1:
            yield Layout(least_digits=1, apart=True)
    kinds = [column[0].type for column in form.columns]
    if kinds == ["report", "number"] and not form.fields[0].optional and form.fields[1].shortest:
        yield Layout(joined=True)
    # Only a field unlike all the others can be known out of its place.
    if kinds[0] == "report" and kinds.count(kinds[-1]) == 1:
        yield from (Layout(moved=place) for place in range(1, len(kinds) - 1))


def _constant_columns(
    sample: list[WrittenExchange], form: ExchangeForm
) -> Iterator[tuple[int, str]]:
    """Yield the columns that are constant and look like a filler, with their text."""
    takes_letters = any(field.type not in ("number", "report") for field in form.fields)
    for place in range(_MOST_FILLERS):
        words = Counter(filler_text(side.words[place]) for side in sample if side.words[place:])
        for word, count in words.most_common(1):
            is_filler = _FILLER.fullmatch(word) or (word.isalpha() and not takes_letters)
            if is_filler and is_nearly_all(count, len(sample)):
                yield place, word


class _LastNumber(NamedTuple):
    number: int
    has_rival: bool
    """Whether the line has another reading, in which this number is a field."""
    possible: set[int]


class _PointsColumn:
    """Tells whether the numbers after an exchange are points, where they could be a part of it.

    In `59 17 41` the years may be 17 and the points 41, or the serial 17 and the years 41.
    """

    def __init__(self, layout: Layout, sides: list[WrittenExchange], contest: Contest) -> None:
        self._contest = contest
        self._total = min(len(sides), _LINES_TRIED)
        claims = (self._claim(layout, side) for side in sides[:_LINES_TRIED])
        self._claims = [claim for claim in claims if claim]

    def is_credible(self) -> bool:
        """Return True if the numbers can be no field, or are constant, right or a total."""
        claims = self._claims
        if sum(claim.has_rival for claim in claims) * 2 < len(claims) or not claims:
            return True
        constant = max(Counter(claim.number for claim in claims).values())
        right = sum(claim.number in claim.possible for claim in claims)
        return is_nearly_all(max(constant, right, self._adding_up()), len(claims))

    def is_running_total(self) -> bool:
        numbers = {claim.number for claim in self._claims}
        return self._adding_up() == self._total and len(numbers) > 2

    def _adding_up(self) -> int:
        """Count the lines that add their points, or one for the QSO, to the line before."""
        start = _LastNumber(0, False, set())
        steps = pairwise([start, *self._claims])
        return sum(after.number - before.number in {1, *after.possible} for before, after in steps)

    def _claim(self, layout: Layout, side: WrittenExchange) -> _LastNumber | None:
        """Return the number after the exchange in this layout. It may be claimed points."""
        form = self._contest.exchange
        parts = layout.part(side.words, side.mode, form)
        parts = parts or layout.part(without_transmitter(side.words), side.mode, form)
        digits = re.search("[0-9]+", parts.tail[0]) if parts else None
        if not parts or not digits:
            return None
        is_padded = digits[0].startswith("0") and len(digits[0]) > 1
        is_field = layout.plain([*parts.written[:-1], parts.tail[0]], side.mode, form)
        number = int(digits[0])
        possible = self._possible(parts.plain, side.mode, number)
        return _LastNumber(number, is_padded or bool(is_field), possible)

    def _possible(self, plain: list[str], mode: str, claimed: int) -> set[int]:
        """Return all that some clause could give for this exchange, whoever sent it."""
        rules, form = self._contest.rules, self._contest.exchange
        values = form.read(" ".join(plain), mode).values
        points = {0}.union(*((e.special_stations or {}).values() for e in rules.editions))
        for clause in (*rules.points, *rules.listeners.points):
            received = int(values[form.index[clause.plus_field]] or 0) if clause.plus_field else 0
            points.add(clause.points + received)
            points.update(clause.points + n for row in clause.table.values() for n in row.values())
            if clause.plus_distance:
                points.add(claimed)
        for factor in rules.factors[:_MOST_RULES]:
            points |= {worth * factor.times for worth in points}
        for bonus in rules.bonuses[:_MOST_RULES]:
            points |= {worth + bonus.points for worth in points}
        return points
