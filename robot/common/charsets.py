"""Bytes to text, when nobody says the encoding or says it wrongly.

General detectors need a paragraph, and a log may hold one short name. So each code page is
judged by how likely its reading of the words is, with letter pairs learnt from Russian names,
places and everyday words.
"""

import codecs
import math
import re
from collections import Counter
from functools import cache, lru_cache
from itertools import filterfalse, islice, pairwise
from pathlib import Path

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Labels that mail programs put on anything, so the bytes are asked as well.
_GUESSED = {"ascii", "utf-8", "cp1251", "koi8-r", "cp866", "iso8859-1", "cp1252"}
_CODE_PAGES = ("cp1251", "cp1252", "koi8-r", "cp866")
_ALPHABET = frozenset("абвгдеёжзийклмнопрстуфхцчшщъыьэюя")
_NEIGHBOURS = str.maketrans("іїєґў", "ииегв")
"""Ukrainian and Belarusian letters, judged as the Russian ones nearest to them."""
_LOOK_ALIKES = frozenset("авекмнорстухø")
_COMMON_WESTERN = frozenset("äöåüéøæõšžßñáíóúèçàêãôâý")
_PUNCTUATION = frozenset("\xa0«»–—№’‘“”„…°")
_IMPLAUSIBLE = -9.0
_WORDS_JUDGED = 400
# Longer runs are cut up, which keeps the search linear.
_WORD = re.compile(rb"[0-9A-Za-z\x80-\xff]{1,40}")


def wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32, by their mark or by where the zero bytes fall."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if 0 not in head:
        return None
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 6 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_text(data: bytes, declared: str | None = None) -> str:
    """Return the text. Never raises: a byte that fits nowhere becomes U+FFFD."""
    if wide := wide_encoding(data):
        return data.decode(wide, "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    label = _codec_name(declared)
    utf8 = _strictly(data, "utf-8")
    if label and label not in _GUESSED and (utf8 is None or data.isascii()):
        text = _strictly(data, label)
        if text is not None:
            return text
    return utf8 if utf8 is not None else _decode_legacy(data, label)


def _decode_legacy(data: bytes, label: str | None) -> str:
    """Decode line by line: a header typed in one editor may sit above QSOs from another."""
    lines = data.splitlines(keepends=True)
    in_utf8 = {line: _is_utf8(line) for line in filterfalse(bytes.isascii, lines)}
    legacy = b"".join(line for line, is_utf8 in in_utf8.items() if not is_utf8)
    is_mixed = any(in_utf8.values())
    if is_mixed and _few_high_bytes(legacy):
        # One or two stray bytes in a UTF-8 file are damage, not a second encoding.
        return data.decode("utf-8", "replace")
    code_page = guess_code_page(legacy, label)
    if not is_mixed:
        return data.decode(code_page, "replace")
    return "".join(
        line.decode("utf-8" if in_utf8.get(line) else code_page, "replace") for line in lines
    )


def _few_high_bytes(data: bytes) -> bool:
    return re.search(rb"[\x80-\xff]{3}|[a-z][\xc0-\xff]", data) is None


def _is_utf8(line: bytes) -> bool:
    """Allow for a stray byte among many good letters."""
    text = line.decode("utf-8", "replace")
    broken = text.count("\ufffd") - line.count("\ufffd".encode())
    good = len(text) - len(text.encode("ascii", "ignore")) - broken
    return good >= 4 * broken


def _strictly(data: bytes, encoding: str) -> str | None:
    """Return the decoded text, or None if the bytes are not valid in this encoding."""
    try:
        text = data.decode(encoding)
        text.encode()  # Some codecs let lone surrogates through.
    except (ValueError, LookupError):
        return None
    return text


def _codec_name(label: str | None) -> str | None:
    """Return Python's name for a declared character set, or None if it is not one."""
    try:
        name = codecs.lookup(label).name if label else None
    except (LookupError, ValueError):
        return None
    # Python also knows codecs that are no character sets, some of them very slow.
    return None if name in {"punycode", "idna", "unicode-escape", "raw-unicode-escape"} else name


def guess_code_page(data: bytes, declared: str | None = None) -> str:
    """Return the likeliest code page; the declared one wins when it is close."""
    found = (match[0] for match in _WORD.finditer(data) if not match[0].isascii())
    words = set(islice(found, _WORDS_JUDGED))
    declared = "cp1252" if declared == "iso8859-1" else declared

    def likelihood(code_page: str) -> float:
        total = sum(_likelihood(word.decode(code_page, "replace")) for word in words)
        return total + (3 if code_page == declared else 0)

    return max(_CODE_PAGES, key=likelihood)


@lru_cache(maxsize=1 << 13)
def _likelihood(token: str) -> float:
    """Return the log-probability that a decoded piece of text is what was written."""
    total = 0.0
    for run in re.findall(r"[^\W_]+|.", token, re.DOTALL):
        if run.isascii():
            continue
        if run in _PUNCTUATION:
            total -= 3 if run == "\xa0" else 5
        elif _is_callsign_or_square(run):
            total -= 2 * _high_count(run)
        else:
            total += sum(map(_word_likelihood, re.findall(r"[^0-9]+", run)))
    return total


def _is_callsign_or_square(run: str) -> bool:
    foreign = {letter for letter in run.lower() if not letter.isascii()}
    return foreign <= _LOOK_ALIKES and run.isupper() and re.search("[0-9Ø]", run) is not None


def _high_count(word: str) -> int:
    return sum(not letter.isascii() for letter in word)


def _word_likelihood(word: str) -> float:
    """Return the log-probability that a word is real text, and not wrongly decoded."""
    if word.isascii():
        return 0.0
    lower = word.lower()
    odd_case = 0 if word.islower() or word.isupper() or word.istitle() else -8
    russian = lower.translate(_NEIGHBOURS)
    if set(russian) <= _ALPHABET and (russian == lower or len(word) > 2):
        foreign = -2 * sum(a != b for a, b in zip(lower, russian, strict=True))
        # Names are written with a capital far more often than all in small letters.
        small = -1.5 if word.islower() else 0
        return (
            odd_case + small + foreign + sum(_pair_likelihood(*p) for p in pairwise(f" {russian} "))
        )
    high = [letter for letter in lower if not letter.isascii()]
    if set(high) <= _LOOK_ALIKES - {"ø"} or (len(high) > 3 and set(high) <= _ALPHABET):
        return odd_case - 5.5 * len(high)
    if len(high) * 3 > len(word) * 2:
        # A short name such as Öß or Åå is rare, but the words beside it may tip the scale.
        is_short_name = len(word) == 2 and word.istitle() and set(high) <= _COMMON_WESTERN
        return odd_case + (-6.5 if is_short_name else _IMPLAUSIBLE) * len(high)
    return odd_case + sum(map(_western_letter, high))


def _western_letter(letter: str) -> float:
    if letter in _COMMON_WESTERN:
        return -2.5
    return -4.5 if "à" <= letter <= "ÿ" and letter.isalpha() else _IMPLAUSIBLE


@cache
def _pair_likelihood(first: str, second: str) -> float:
    """Return the log-probability of a letter after another, smoothed by its own frequency."""
    letters, pairs = _counts()
    alone = (letters[second] + 1) / letters.total()
    return math.log((pairs[first, second] + 4 * alone) / (letters[first] + 4))


@cache
def _counts() -> tuple[Counter[str], Counter[tuple[str, str]]]:
    sample = Path(__file__).with_name("russian_words.txt").read_text("utf-8")
    text = f" {' '.join(sample.lower().split())} "
    return Counter(text), Counter(pairwise(text))
