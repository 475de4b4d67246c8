"""Making other people's text safe to print and to use as a file name."""

import re

# Controls, line and paragraph separators, surrogates and the marks that reorder text.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]+"
)
_CYRILLIC = re.compile("[а-яёА-ЯЁ]")
_RUSSIAN_WORD = re.compile("[а-яёА-ЯЁ]{4}|[а-яё]{2}")


def one_line(text: str, limit: int = 300) -> str:
    """Return the text as one printable line of at most `limit` characters."""
    text = text[: limit * 4]
    text = " ".join((text if text.isprintable() else _UNPRINTABLE.sub(" ", text)).split())
    return text if len(text) <= limit else text[: limit - 1] + "…"


def file_stem(text: str) -> str:
    """Return a name that cannot leave its folder: `UA3XXX/9` becomes `UA3XXX_9`."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:80] or "unnamed"


def cyrillic_letters(text: str) -> int:
    return len(_CYRILLIC.findall(text))


def has_russian(text: str) -> bool:
    """Tell Russian words from a few look-alike letters in a callsign."""
    return not text.isascii() and _RUSSIAN_WORD.search(text) is not None


def capitalized(sentence: str) -> str:
    """Return the sentence with a capital first letter. `str.capitalize` would lower the others."""
    return sentence[:1].upper() + sentence[1:]
