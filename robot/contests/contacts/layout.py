"""One way of writing an exchange other than the regulations', and undoing it.

What loggers write, from each one's source, or for N1MM from one real log. None was run.

    TR4W       for a chained number, 3 + 4 digits sent and 4 + 4 received
    N1MM       ADIF with only the serial of the sent exchange, which draws `sent-missing`
    not1mm     numbers without zeros
    Tlf        four-digit serials; in ADIF, the whole exchange in SRX
    Cloudlog   at commit 3a415a5, the sent serial on both sides, which cannot be undone
    Wavelog    its own serial before the exchange, and a transmitter 0
    QLog       three digits, so 000001 can become 001
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from robot.contests.contacts.exchange_tokens import reads, without_transmitter
from robot.contests.rulebook.exchange import ExchangeForm
from robot.logs.repairs import Reason

SERIAL = "#"
"""In place of a filler's text: a logger's own serial number, which the contest does not use."""
REPORT_AGAIN = "="
"""In place of a filler's text: the report that begins the exchange, whatever it is."""
LAST = -1
"""In place of a filler's place: after an exchange of any length."""

_POINTS = re.compile(r"[(+=]?[0-9]{1,4}(?:[+=][0-9]{1,4}){0,3}(?:[^\W\d]{2,9})?[).]?")
# A remark begins with a word, not a lone letter, which may be a mistyped piece of the exchange.
_REMARK = re.compile(r"\W*(?:[^\W\d]{2}|$)")


class LayoutParts(NamedTuple):
    written: list[str]
    """The exchange's own words."""
    plain: list[str]
    """The same as the regulations write them."""
    tail: list[str]


@dataclass(frozen=True)
class Layout:
    """How nearly every line of a log writes one side's exchange."""

    fillers: tuple[tuple[int, str], ...] = ()
    """The place and the text of each column that is no part of the exchange."""
    points: int = 0
    """How many columns of numbers follow the exchange. A remark may follow in any layout."""
    padding: tuple[int, ...] = ()
    """The zeros added before each number."""
    least_digits: int = 0
    """If not 0, leading zeros are dropped, down to this many digits."""
    apart: bool = False
    """Whether each number has lost its own zeros, and not the whole exchange as one."""
    joined: bool = False
    """Whether the report runs into a number that has lost its zero: `593` for `59 03`."""
    moved: int = 0
    """If not 0, the place in which the last field stands."""
    on_every_line: bool = False
    """Whether the last column is known to be there even where it could pass for a field."""

    @property
    def reasons(self) -> list[Reason]:
        """What a repair that undoes this layout is put down to."""
        traits = {
            Reason.FILLER: self.fillers,
            Reason.POINTS: self.points,
            Reason.PADDED: self.padding,
            Reason.ZEROS: self.least_digits or self.joined,
            Reason.MOVED: self.moved,
        }
        return [reason for reason, trait in traits.items() if trait]

    def undo(self, words: list[str], mode: str, form: ExchangeForm) -> list[str] | None:
        """Return the exchange as the regulations write it, or None if it is not in this layout."""
        parts = self.part(words, mode, form)
        return parts.plain if parts else None

    def part(self, words: list[str], mode: str, form: ExchangeForm) -> LayoutParts | None:
        """Return the exchange and what follows it, or None if it is not in this layout."""
        if not all(_fills(words, place, text) for place, text in self.fillers):
            return None
        places = {place % len(words) for place, _ in self.fillers}
        words = [word for place, word in enumerate(words) if place not in places]
        # Without free words, an exchange has at most a word and a dash for each field.
        longest = len(words) if form.has_words else min(len(words), 2 * len(form.fields) - 1)
        for end in range(longest, 0, -1):
            # After a word of a town, the next is the town's too, and no remark.
            is_cut = end < len(words) and not self.points and words[end - 1].isalpha()
            if is_cut and form.has_words:
                continue
            if self._may_follow(words[end:]) and (plain := self.plain(words[:end], mode, form)):
                return LayoutParts(words[:end], plain, words[end:])
        return None

    def plain(self, words: list[str], mode: str, form: ExchangeForm) -> list[str] | None:
        """Undo the way in which the fields are written, once no other column is left."""
        if self.moved and not reads(words, mode, form):
            place = self.moved
            words = [*words[:place], *words[place + 1 :], *words[place : place + 1]]
        plain = _parted(words, mode, form) if self.joined else self._plain_numbers(words, form)
        return plain if plain and reads(plain, mode, form) else None

    def _may_follow(self, tail: list[str]) -> bool:
        numbers, rest = tail[: self.points], tail[self.points :]
        if len(numbers) < self.points or not all(map(_POINTS.fullmatch, numbers)):
            return False
        return not rest or _REMARK.match(" ".join(rest)) is not None

    def _plain_numbers(self, words: list[str], form: ExchangeForm) -> list[str] | None:
        """Give the numbers their right zeros, or return None if they are not in this layout."""
        lengths = number_lengths(form)
        if self.padding:
            return _unpadded(words, lengths, self.padding)
        if not self.least_digits:
            return words
        widths = lengths if self.apart else (sum(lengths),)
        numbers = words[-len(widths) :]
        if len(numbers) < len(widths) or not all(map(self._is_stripped, numbers, widths)):
            return None
        return [*words[: -len(widths)], *map(str.zfill, numbers, widths)]

    def _is_stripped(self, word: str, width: int) -> bool:
        is_number = word.isdecimal() and len(word) <= width
        return is_number and word == word.lstrip("0").zfill(self.least_digits)


AS_WRITTEN = Layout()


def undo_at_line_end(
    layout: Layout, words: list[str], mode: str, form: ExchangeForm
) -> list[str] | None:
    """Undo a layout at the end of a line, where a transmitter's number may follow."""
    return layout.undo(words, mode, form) or layout.undo(without_transmitter(words), mode, form)


def filler_text(word: str) -> str:
    """Return the word as a filler is compared: a constant report is the same in any mode."""
    return "59" if word in ("599", "5NN") else word


def _fills(words: list[str], place: int, text: str) -> bool:
    """Tell whether the word at `place` is the filler that `text` stands for."""
    if not words or place >= len(words):
        return False
    if text == SERIAL:
        return words[place].isdecimal()
    if text == REPORT_AGAIN:
        return words[place][:2] == words[0][:2] and len(words[place]) in (2, 3)
    return filler_text(words[place]) == text


def _parted(words: list[str], mode: str, form: ExchangeForm) -> list[str] | None:
    """Split `593` into `59 03`. The mode says where the report ends."""
    cut = 2 if mode == "phone" else 3
    if len(words) != 1 or not words[0].isdecimal() or words[0][cut : cut + 1] in ("", "0"):
        return None
    return [words[0][:cut], words[0][cut:].zfill(number_lengths(form)[0])]


@lru_cache(maxsize=64)
def number_lengths(form: ExchangeForm) -> tuple[int, ...]:
    """Return the most digits that each number of the exchange may have."""
    numbers = (field for field in form.fields if field.type == "number")
    return tuple(f.longest or f.length or max(map(len, f.values), default=1) for f in numbers)


def _unpadded(
    words: list[str], lengths: tuple[int, ...], padding: tuple[int, ...]
) -> list[str] | None:
    """Return the words without the zeros that pad their numbers, or None if they do not fit."""
    if found := _padded_numbers(lengths, padding).fullmatch(" ".join(words)):
        return "".join(found.groups()).split()
    # Where a number is optional, an exchange without one has nothing to pad.
    return None if re.search("[0-9]", "".join(words[1:]) or "0") else words


@lru_cache(maxsize=1024)
def _padded_numbers(lengths: tuple[int, ...], padding: tuple[int, ...]) -> re.Pattern[str]:
    pairs = zip(padding, lengths, strict=True)
    numbers = "([ /-]?)".join(f"0{{{zeros}}}([0-9]{{{length}}})" for zeros, length in pairs)
    return re.compile(f"((?:.*[^0-9])?(?:[1-5][1-9]{{1,2}})?){numbers}((?:[^0-9].*)?)")
