"""Reading one QSO line: its frequency, mode, date and time, and the words after them."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, permutations

from robot.logs.bands import read_frequency, read_mode
from robot.logs.callsigns import as_callsign
from robot.logs.model import Qso
from robot.logs.repairs import Reason, Repair
from robot.logs.times import DATE, TIME, read_date, read_time, with_month_as_number

LONGEST_LINE = 300
DELETION_WORDS = {"DEL", "DELETE", "DELETED", "REMOVED", "CANCELED", "CANCELLED", "VOID", "IGNORE"}

_TWO_WORDS = "([!-~]++ ++[!-~]++)"
_FIELDS = "(?![Uu][Tt][Cc]|[Zz] )([ A-Za-z0-9/]{1,150}+)"
# This matches every line once. For one that is not standard, the groups are empty.
_EACH_LINE = re.compile(f"^(?:QSO: ++{_TWO_WORDS} ++{_TWO_WORDS} ++{_FIELDS}$|.*)", re.MULTILINE)
_TAG = re.compile(
    r"[\W_]{0,8}(?:[0-9]{1,5}[.)]?\s+)?([XХ][- ]?)?QS[O0О](?:\s*[:;]|[\s,]*(?=[0-9]))",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"(?:\[[^][]*\] ?){4,5}")
_SEPARATORS = re.compile(r'[;|"]')
_DASHES = str.maketrans("–—‑−", "----")
_JOINED_MODE = re.compile(r"(.*[0-9][MМ]?)([^\W\d]{2,5})")
_TIME_COLUMN = re.compile(rf"[\s,T]*(?P<time>{TIME.pattern})(?:\s*(?:Z|UTC)(?![^\s,]))?")
_DIGITS_AND_O = re.compile(r"(?=.*[0-9])[0-9OoОо.:/-]{3,10}")


def read_standard_lines(lines: list[str], qsos: list[Qso]) -> Iterator[tuple[int, str]]:
    """Add each line that is just as Cabrillo prescribes to `qsos`, and yield any other in its turn.

    `read_qso_line` reads such lines alike, but `check` would take several times as long with it.
    """
    parts = _EACH_LINE.findall("\n".join(lines))
    for number, line, (frequency_and_mode, date_and_time, rest) in zip(count(1), lines, parts):
        if rest:
            tuning, minute = _read_tuning(frequency_and_mode), _read_minute(date_and_time)
            fields = rest.upper().split()
            if tuning and minute and DELETION_WORDS.isdisjoint(fields):
                band, khz, mode = tuning
                qsos.append(Qso(number, line, band, khz, mode, minute, fields))
                continue
        yield number, line


@lru_cache(maxsize=1 << 14)
def _read_tuning(words: str) -> tuple[str, float | None, str] | None:
    first, second = words.upper().split()
    frequency, mode = read_frequency(first), read_mode(second)
    return (*frequency, mode) if frequency and mode else None


@lru_cache(maxsize=1 << 14)
def _read_minute(words: str) -> int:
    first, second = words.split()
    day, time = read_date(first), read_time(second)
    return day + time if day and time is not None else 0


def read_qso_line(number: int, text: str) -> Qso | None:
    """Return the line's QSO, readable or not, or None when it does not look like one."""
    line = normalised(text)
    tag = _TAG.match(line)
    body = line[tag.end() :] if tag else line
    qso = _with_bracketed_fields(_read_columns(number, text[:LONGEST_LINE], body))
    if tag:
        qso.excluded = bool(tag[1])
        too_long = len(text) > LONGEST_LINE and len(" ".join(text.split())) > LONGEST_LINE
        if too_long or re.search(r"[0-9].* QSO:", body):
            qso.flaw = "length"
        return qso
    if re.match(r"\W*[^\W\d][^0-9]*QSO", line):
        return None  # A word before the tag, as in `NO-QSO:`, takes the QSO back.
    # With no tag, it takes a frequency, a mode, a date and a time to make a QSO.
    return qso if not qso.flaw and qso.band and any(map(as_callsign, qso.fields)) else None


def repair_qso_line(qso: Qso, text: str) -> tuple[Qso, list[Repair]]:
    """Return a QSO whose frequency, mode, date or time is unreadable, repaired if possible."""
    for reason, repair in ((Reason.ZERO, _with_zeros), (Reason.COLUMNS, _with_columns_in_order)):
        after = repair(text)
        repaired = read_qso_line(qso.line, after) if after else None
        if after and repaired and not repaired.flaw:
            repaired.text = qso.text
            return repaired, [Repair(qso.line, " ".join(qso.text.split()), after, reason)]
    return qso, []


def new_qso(
    number: int,
    text: str,
    *,
    tuning: tuple[str, float | None] | None,
    mode: str,
    day: int,
    time: int | None,
) -> Qso:
    """Return a QSO with no callsigns or exchanges yet. The first missing value is its flaw."""
    read = {"frequency": tuning, "mode": mode, "date": day, "time": time is not None}
    flaw = next((column for column, value in read.items() if not value), "")
    band, khz = tuning or ("", None)
    return Qso(
        number, text, band, khz, mode, day + time if day and time is not None else 0, [], flaw
    )


def _with_bracketed_fields(qso: Qso) -> Qso:
    """Name the fields of `[own] [sent] [call] [received]`, as `cabrillo.write_fields` writes."""
    text = " ".join(qso.fields)
    if not _BRACKETS.fullmatch(text):
        return qso
    own, *others = (field.strip() for field in re.findall(r"\[(.*?)\]", text))
    if len(others) == 3:
        sent, call, received = others
        return qso.named(own=own, sent=sent, call=call, received=received)
    call, received, partner, sent = others
    return qso.named(own=own, sent=sent, call=call, received=received, partner=partner)


def _with_zeros(text: str) -> str:
    """Put a zero for each letter O among the digits of a line's frequency, date and time."""
    words = text.split(maxsplit=5)
    zeros = str.maketrans("OoОо", "0000")
    front = (word.translate(zeros) if _DIGITS_AND_O.fullmatch(word) else word for word in words[:5])
    return " ".join([*front, *words[5:]])


def _with_columns_in_order(text: str) -> str | None:
    """Put frequency, mode, date and time in that order, if only one way of taking them reads."""
    line = normalised(text)
    tag = _TAG.match(line)
    start = tag.end() if tag else 0
    words = line[start:].split()
    orders = [
        (frequency, mode, day, time)
        for frequency, mode, day, time in permutations(words[:4], 4)
        if read_mode(mode) and read_date(day) and read_time(time) is not None
        if (tuning := read_frequency(frequency)) and tuning[0]
    ]
    # On 160 m, 1830 may be either: the time is then what follows the date.
    if len(orders) > 1:
        orders = [o for o in orders if words.index(o[3]) == words.index(o[2]) + 1]
    return " ".join([line[:start], *orders[0], *words[4:]]).strip() if len(orders) == 1 else None


def resembles_qso(text: str) -> bool:
    """Return True if a line that is no QSO was probably meant as one."""
    qso = _read_columns(0, "", normalised(text))
    return bool(qso.minute) and len(qso.fields) > 2 and any(map(as_callsign, qso.fields))


def normalised(text: str) -> str:
    """Return the text in capitals, with plain spaces between its words and its date in figures."""
    line = " ".join(text.split(maxsplit=LONGEST_LINE))[:LONGEST_LINE]
    line = unicodedata.normalize("NFKC", line).upper().translate(_DASHES)
    return with_month_as_number(_SEPARATORS.sub(" ", line))


def _read_columns(number: int, text: str, body: str) -> Qso:
    """Read what follows the tag. The date is found first, so a missing column shifts no other."""
    day = DATE.search(body, 0, 60)
    if not day:
        return Qso(number, text, "", None, "", 0, body.split()[4:], "date")
    tuning, mode = _frequency_and_mode(body[: day.start()])
    clock = _TIME_COLUMN.match(body, day.end())
    time = read_time(clock["time"]) if clock else None
    qso = new_qso(number, text, tuning=tuning, mode=mode, day=read_date(day[0]), time=time)
    qso.fields = body[clock.end() if clock else day.end() :].replace(",", " ").split()
    return qso


def _frequency_and_mode(front: str) -> tuple[tuple[str, float | None] | None, str]:
    """Read the words before the date as a band with its kHz, and a mode."""
    tokens = re.sub(r",(?![0-9])|(?<![0-9]),", " ", front).split()
    if len(tokens) == 1 and (joined := _JOINED_MODE.fullmatch(tokens[0])):
        tokens = [joined[1], joined[2]]
    mode = next(filter(None, map(read_mode, tokens)), "")
    rest = [token for token in tokens if not read_mode(token)] if mode else tokens[:1]
    tuning = read_frequency("".join(rest))
    if len(rest) > 1 and not (tuning and tuning[0]):
        # A row number stands before the frequency.
        tuning = read_frequency("".join(rest[1:]))
    return tuning, mode
