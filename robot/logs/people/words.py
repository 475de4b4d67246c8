"""The words of a line about people: names, years, callsigns, roles and the rest."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from typing import Literal, NamedTuple

from robot.logs.callsigns import as_callsign, is_listener_id

_Number = Literal["year", "age", "number"]
_Separator = Literal["comma", "break"]
Kind = Literal["name", "whole-name", "callsign", "coach", "title", "other", _Number, _Separator]

COACH = re.compile(
    r"\b(?:[тt][рp][еэe][нh][еe][рp]|педагог|руководител|наставни[кц]|[ув]чител|преподавател|"
    r"воспитател|инструктор|керівник)[ьиыая]?(?:ница)?\b|"
    r"\b(?:coach(?:es)?|trainer|trener|teacher|mentor|pedagog|rukovoditel|пдо|руководством|"
    r"начальник)\b|\b(?:рук|руков|трен)\.|\b(?:(?-i:рук|руков)(?!-л)|рук-ль|руковод)\b\.?",
    re.IGNORECASE,
)
UNSURE_ROLES = ("руководством", "начальник")
"""After the one a name changes its ending, and the other may operate too."""
_BIRTH = re.compile(r"(?:[0-9]{1,2}[./-]){0,2}((?:19|20)[0-9]{2})(?:-[0-9-]{5}|[гГрР][.рРнН]*|\.)?")
_YEAR = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})(?![0-9])")
_AGE = re.compile(
    r"\b(?:возраст|age)\W{1,3}([0-9]{1,2})\b|"
    r"\b([0-9]{1,2}) ?(?:(?:полных )?лет|года?|рок(?:ів|и)|л\.|"
    r"years?(?: old)?|yrs?|y\.?o\.?)(?!\w)",
    re.IGNORECASE,
)
# Numbers that are no ages, and places, whose names are no people's.
_ASIDE = re.compile(
    r"(?i:\bстаж(?:ем|а)?\b\D{0,20}[0-9]+ ?\w*"
    r"|(?:эфире|since) с? ?[0-9]{4}|(?:№|школа|school) ?[0-9]+"
    r"|(?-i:\bс) [0-9]{4}(?! ?г\.? ?р| года? рожд)"
    r"|\b\w+к(?:ая|ий|ой|ого) (?:обл(?:асть|асти)?|кра[йя]|района?|р-н)\b"
    r"|\b[0-9]{1,2}[- ]?\w? ?кл(?:асс\w*|\.|\b))"
    r"|(?<![0-9])(?<![0-9] )\b(?:г|м|с|п|д|ст|пос|гор|ул)\. ?[А-ЯЁІЇЄ][\w-]+"
)
_MONTHS = (
    "янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек|"
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
)
_DAY_IN_WORDS = rf"(?i)\b[0-9]{{1,2}} (?:{_MONTHS})[^\W\d]*\.?,? (?=(?:19|20)[0-9]{{2}})"
_SHORT_DATE = r"(?<![0-9./])[0-3]?[0-9]([./])[01]?[0-9]\1([0-9]{2})(?![0-9])"
_LAST_YEAR_OF_THIS_CENTURY = "35"
_MARKED_YEAR = (
    r"(?i)([0-9]{4}) ?(?:г\.? ?р|года? рожд|р\.н)|(?:род\.|родил\w+ в|born(?: in)?) ([0-9]{4})"
)
_NUMBERING = re.compile(r"(?<![\w./-])[1-9][.)] ?(?=[^\W\d])")
# Ranks, titles and small words. Some are also surnames, such as Юн, Мастер and Старший.
_TITLE = re.compile(
    r"(?:юн?|без|нет|мастер|кандидат|кат|доп|год[аы]?|лет|мой|главный|старший|классный|"
    r"заслуженный|сют|до|под|вс[её]|об[ае]|all|both|мама|папа|род|капитан|born|age|old)\.?",
    re.IGNORECASE,
)
# Words that are nobody's name.
_ROLE = re.compile(
    r"(?:[зк]?мс[мукрб]{0,2}|[zk]?ms|юношес\w+|р[ао]зряд(?:а|ник|ница)?|[iі]+|спорта|категори\w|"
    r"дополнительного|образования|кружка|команды|радиостанции|рождения|позывной|call(?:sign)?|"
    r"меня|зовут|мне|россии|[мг][бак]?оу|сош|[дц]д[от]|родил(?:ся|ась)|коллективной|станции|"
    r"оператор\w?|учени(?:к|ца|ки)|учащ\w+|наблюдатель|operators?|op|captain|years?)\.?"
    r"|(?-i:[a-zа-я]|по|г\.р|б\.?р|р\.н)\.?",
    re.IGNORECASE,
)
_INITIALS = re.compile(r"(?:[^\W\d]\.){1,2}[^\W\d]?|[^\W\d]")
_PATRONYMIC = re.compile(r".{2,}(?:вич|ьич|[мт]ич|вна|ична|vich|vna)", re.IGNORECASE)
_SURNAME = re.compile(
    r".{2,}(?:(?:[оеё]в|[иы]н|[oe]v|in)[аa]?|[сц]ь?к(?:ий|ая)|ко|[ую]к|ых|sk(?:iy|y|aya)|ko)",
    re.IGNORECASE,
)
# A first surname and another in brackets: «Орлова (Петрова) Яна».
_TWO_SURNAMES = r"(?<!\w)(?<![^\W\d] )[^\W\d]+ \([A-ZА-ЯЁ][a-zа-яё]+\)(?= [^\W\d])"
_WORD_OR_MARK = re.compile(rf"{_TWO_SURNAMES}|[,;)]|[^\s,;():—–]+")
_LETTERS = re.compile(r"(?:[^\W\d_]|[-.'’() ])+")
_PARTICLES = ("оглы", "кызы")


class NameToken(NamedTuple):
    kind: Kind
    text: str


def marked_years(line: str) -> set[str]:
    """Return the years that are said to be of birth."""
    return {before or after for before, after in re.findall(_MARKED_YEAR, line)}


def _full_year(date: re.Match[str]) -> str:
    return ("20" if date[2] <= _LAST_YEAR_OF_THIS_CENTURY else "19") + date[2]


def _with_dates_as_years(line: str) -> str:
    """Return the line with each date of birth cut down to its year."""
    # Few logs have one, so the patterns are compiled only for a likely line.
    if any(word.isdecimal() and len(word) <= 2 for word in line.replace("(", " ").split()):
        line = re.sub(_DAY_IN_WORDS, "", line)
    has_separators = line.count(".") > 1 or line.count("/") > 1
    return re.sub(_SHORT_DATE, _full_year, line) if has_separators else line


def read_words(line: str) -> list[NameToken]:
    """Return the words of a line, each with its kind."""
    line = _with_dates_as_years(line)
    line = _AGE.sub(lambda age: f" ~{age[1] or age[2]} ", _ASIDE.sub(" ? ", line))
    line = re.sub(r"\s(?:и|and|&)\s", " ; ", _NUMBERING.sub(" ; ", line))
    has_small_letters = not line.isupper()
    words: list[NameToken] = []
    for text in _split_words(line):
        word = _classify(text)
        # A coach's post goes on in small letters, and an unknown rank or school is in capitals.
        after_coach = bool(words) and words[-1].kind == "coach"
        if after_coach and text.islower() and not line.islower() and word.kind != "coach":
            continue
        if word.kind == "name" and has_small_letters and re.fullmatch("[А-ЯЁA-Z]{3,5}", text):
            after_name = [word.kind for word in words[-2:]] == ["name", "name"]
            word = NameToken("title", text) if after_name else word
        words.append(word)
    for place, word in enumerate(words):
        if word.kind in ("title", "coach") and _completes_a_name(words, place):
            words[place] = NameToken("name", word.text)
        elif word.kind == "title":
            words[place] = NameToken("other", word.text)
    return words


def _completes_a_name(words: list[NameToken], place: int) -> bool:
    """Return True if a word like a rank or a role stands where a name has room for it.

    «Юн» is a name in «Юн Пётр Львович» and «Пак Ен Юн», but a rank in «Серов Пётр 1 юн».
    """
    kind, text = words[place]
    before = [w.text for w in takewhile(lambda w: w.kind == "name", reversed(words[:place]))][::-1]
    after = [w.text for w in takewhile(lambda w: w.kind == "name", words[place + 1 :])]
    name = before or after
    has_surname = any(map(_SURNAME.fullmatch, name))
    if kind == "coach":  # «Алексей Учитель», but not «Алексей (Учитель)» or «Учитель Алексей».
        is_last = not after and NameToken("comma", ")") not in words[place : place + 2]
        return text.istitle() and lacks_a_word(before) and not has_surname and is_last
    if _ROLE.fullmatch(text) or (text.endswith(".") and not text.istitle()):
        return False
    if text.istitle():
        return lacks_a_word(name) or (len(name) == 2 and not has_surname)
    if before:
        return text.isupper() and len(before) == 2 and lacks_a_word(before)
    return lacks_a_word(after) and text.islower() == after[0].islower()


def lacks_a_word(name: list[str]) -> bool:
    """Return True if a name is one word, or one word and a patronymic."""
    return len(name) == 1 or (len(name) == 2 and is_patronymic(name[1]))


def _is_full_name(name: list[str]) -> bool:
    return len(name) > 2 and any(map(is_patronymic, name))


def may_be_misread(lines: list[str], names: list[str]) -> bool:
    """Return True if a name has a stray sign, or stands beside a word that is in no name.

    This checks the result and not the steps, so it holds whichever rule dropped the word.
    """
    if not all(map(_LETTERS.fullmatch, names)):
        return True
    if all(_is_full_name(name.split()) for name in names):
        return False
    name_of = {word: name.split() for name in names for word in re.findall(r"\w+", name)}
    for phrase in re.split(r"[,;:]|\b[0-9]+", _ASIDE.sub(",", ",".join(lines))):
        words = re.findall(r"\w+", phrase)
        name = next((name_of[word] for word in words if word in name_of), [])
        if not name or _is_full_name(name):
            continue
        for word in words:
            is_known = _ROLE.fullmatch(word) or COACH.match(f"{word}.")
            is_lost = word[0].isupper() and word not in name_of and not as_callsign(word)
            if is_lost and (lacks_a_word(name) or not is_known):
                return True
    return False


def _split_words(line: str) -> Iterator[str]:
    """Yield the words, splitting those that are joined, as in `рук.Серов` or `Ян/2001/КМС`."""
    for text in _WORD_OR_MARK.findall(COACH.sub(r" \g<0> ", line)):
        if text.isalpha() or text.isdecimal() or text in ",;)":
            yield text
            continue
        is_whole = _BIRTH.fullmatch(text) or as_callsign(text) or is_listener_id(text)
        for piece in [text] if is_whole or "@" in text else _YEAR.split(text):
            # A full stop after a whole word ends a sentence.
            is_last = len(piece) > 4 and piece[:-1].isalpha() and not COACH.match(piece)
            if bare := piece.strip("-/." if is_last else "-/"):
                yield bare


@lru_cache(maxsize=4096)  # Names, years and ranks recur from log to log.
def _classify(text: str) -> NameToken:
    """Return a word with its kind. A "title" may yet prove to be a name."""
    if text in ",;)":
        return NameToken("break" if text == ";" else "comma", text)
    if COACH.search(text):
        return NameToken("coach", text)
    if born := _BIRTH.fullmatch(text):
        return NameToken("year", born[1])
    if re.fullmatch("~?[0-9]{1,2}", text):
        return NameToken("age" if text[0] == "~" else "number", text.lstrip("~"))
    if call := as_callsign(text):
        return NameToken("callsign", call)
    letters = "".join(filter(str.isalpha, text))
    if not (letters and _LETTERS.fullmatch(text)):
        # «3айцев» is a name with a typing mistake, and «3разряд» is none.
        is_name = len(letters) > 3 and not re.search("[/@]|[0-9]{2}", text)
        return NameToken("name" if is_name and _classify(letters).kind == "name" else "other", text)
    return NameToken("title" if _TITLE.fullmatch(text) or _ROLE.fullmatch(text) else "name", text)


def split_names(run: list[NameToken]) -> list[list[str]]:
    """Split a run of words into names. A comma may stand inside a name or between two."""
    text = " ".join(word.text if word.kind == "name" else "," for word in run)
    groups = [group.split() for group in text.split(",") if group.strip()]
    if len(groups) > 2 and all(len(g) == 1 and _SURNAME.fullmatch(g[0]) for g in groups):
        return groups
    joined: list[list[str]] = []
    is_open = False
    for group in groups:
        ends_a_name = len(group) <= 2 and _PATRONYMIC.fullmatch(group[-1])
        is_whole = (
            looks_like_a_person(group) and not ends_a_name and not _INITIALS.fullmatch(group[0])
        )
        if (is_open and not is_whole) or (joined and len(group) == 1 and ends_a_name):
            joined[-1] += group
        else:
            joined.append(group)
        is_open = len(group) == 1
    return [name for group in joined for name in _names_in(group)]


def _names_in(words: list[str]) -> Iterator[list[str]]:
    while words:
        size = _words_of_first_person(words)
        size += "".join(words[size : size + 1]).lower() in _PARTICLES
        yield words[:size]
        words = words[size:]


def _words_of_first_person(words: list[str]) -> int:
    """Return how many of these words are the first person's name."""
    if len(words) < 3:
        return len(words)
    initials = [bool(_INITIALS.fullmatch(word)) for word in words[:3]]
    initials_apart = all(initials[:2]) or all(initials[1:])
    if initials_apart or any(map(_PATRONYMIC.fullmatch, words[1:3])):
        return 3
    has_two_letters = any(initials[i] and len(words[i]) > 2 for i in (0, 1))
    in_pairs = len(words) > 3 and (initials[1] or any(map(_SURNAME.fullmatch, words[2:4])))
    return 2 if has_two_letters or in_pairs else len(words)


def is_patronymic(word: str) -> bool:
    """Return True for a word such as «Львович»."""
    return _PATRONYMIC.fullmatch(word) is not None


def looks_like_a_person(name: list[str]) -> bool:
    """Return True for several words, of which one is like a surname, a patronymic or initials."""
    signs = (_SURNAME, _PATRONYMIC, _INITIALS)
    return len(name) > 1 and any(sign.fullmatch(word) for sign in signs for word in name)
