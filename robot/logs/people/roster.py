"""Who is who in lines about people: whose year is whose, and who is the coach.

A coach is marked by a word such as «тренер» or «педагог», or by Ermak's eighth field if eight years
older than an operator. A teacher who is the only person in an adult's log is its operator.
"""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from robot.logs.callsigns import as_callsign, find_stations
from robot.logs.model import Operator
from robot.logs.people.words import (
    COACH,
    UNSURE_ROLES,
    NameToken,
    is_patronymic,
    looks_like_a_person,
    marked_years,
    may_be_misread,
    read_words,
    split_names,
)

_SEVERAL_COACHES = re.compile(r"(?:тренеры|педагоги|руководители|coaches)", re.IGNORECASE)
_NO_ROLE = re.compile(r"[-–—.]*|нет|оп\w*\.?|op\w*\.?|капитан|участник", re.IGNORECASE)
_OF_ALL = ("все", "всё", "оба", "обе", "по", "all", "both")
# A digit in a name is a typing mistake, but one that stands alone is a number or a rank.
_NO_NAME = re.compile(r"[0-9]{2}|\b[0-9]\b|[/@:;]")
_ERMAK_FIELDS = 8
_YEARS_A_COACH_IS_OLDER = 8
_LONGEST_NAME = 4
_OLDEST_AGE = 69


@dataclass
class _PersonBeingRead:
    name: str = ""
    details: dict[str, NameToken] = field(default_factory=dict)
    """By what each tells: "birth" or "callsign"."""
    licence: str = ""
    is_coach: bool = False

    def birth_as(self, kind: str) -> int | None:
        """Return the "year" or the "age", if that is how the birth was given."""
        birth = self.details.get("birth")
        return int(birth.text) if birth and birth.kind == kind else None

    def years_older_than(self, other: "_PersonBeingRead") -> int | None:
        """Return the difference in age, or None if it is not known."""
        for kind, sign in (("year", -1), ("age", 1)):
            if (own := self.birth_as(kind)) and (others := other.birth_as(kind)):
                return sign * (own - others)
        return None

    def operator(self) -> Operator:
        """Return the person as the log lists them."""
        call = self.details["callsign"].text if "callsign" in self.details else ""
        year, age = self.birth_as("year"), self.birth_as("age")
        return Operator(self.name, year, call, self.licence, self.is_coach, age)


def read_roster(lines: list[str]) -> tuple[list[Operator], bool]:
    """Return the people, and whether any of the reading is a guess."""
    # Most logs list callsigns alone.
    words = " ".join(lines).replace(",", " ").split()
    if all(map(as_callsign, words)):
        return [Operator(callsign=call) for call in dict.fromkeys(map(as_callsign, words))], False
    roster = _Roster()
    # «Тренер:» speaks of the line below it.
    for line in "\n".join(lines).replace(":\n", ": ").split("\n"):
        roster.read(line)
    roster.find_ermak_coaches()
    described = [person.operator() for person in roster.people]
    # A logger's own list of callsigns often stands above the lines that describe the people.
    has_crew = any(not person.is_coach for person in described)
    listed = [person for person in roster.listed if person.is_coach or not has_crew]
    in_doubt = roster.in_doubt or may_be_misread(lines, [p.name for p in described if p.name])
    return list(dict.fromkeys(listed + described)), in_doubt


def _ermak_words(line: str) -> list[NameToken]:
    """Return the words of Ermak's line for one person, or nothing for any other line.

    Its first three columns are the name, whatever they look like: «Юн, Пётр, Львович, 2002».
    """
    cells = [cell.strip() for cell in line.split(",")]
    names = [cell for cell in cells[:3] if re.search(r"\w", cell)]
    name = " ".join(names)
    if len(cells) < 4 or cells[:1] != names[:1] or _NO_NAME.search(name):
        return []
    if re.search("[^ А-яЁё]", name) and find_stations(name):
        return []
    words = read_words(", ".join(cells[3:]))
    years = sum(word.kind in ("year", "age") for word in words)
    has_year = bool(words) and words[0].kind == "year"
    has_all_columns = len(cells) >= _ERMAK_FIELDS - 1 and (has_year or not cells[3])
    has_patronymic = has_year and is_patronymic(cells[2])
    is_one_person = years <= 1 and sum(" " in cell for cell in names) <= 1
    surnames = [cell for cell in cells[:2] if cell.isalpha() and cell[0].isupper()]
    has_role = any(COACH.search(cell) for cell in names if cell not in surnames)
    if has_role or not (is_one_person and (has_all_columns or has_patronymic)):
        return []
    # Further names may be a second person's, so they are read as in any line.
    return [NameToken("whole-name", name), *words]


class _Roster:
    """Reads lines of free text in order, since a year or a role may stand on the next one."""

    def __init__(self) -> None:
        self.people: list[_PersonBeingRead] = []
        self.listed: list[Operator] = []
        """Those given by a callsign alone."""
        self.in_doubt = False
        self._on_line: list[_PersonBeingRead] = []
        self._unassigned: dict[str, list[NameToken]] = {}
        """Years and callsigns since the last name: all names may come first, and then all years."""
        self._with_a_role: list[_PersonBeingRead] = []
        self._line = ""

    def read(self, line: str) -> None:
        """Add the people of one line."""
        words = _ermak_words(line) or read_words(line)
        kinds = {word.kind for word in words}
        if "callsign" in kinds and not kinds & {"name", "whole-name", "year", "age"}:
            self._list_callsigns(words)
            return
        self._on_line, self._unassigned = [], {"birth": [], "callsign": []}
        self._line = line
        between: list[tuple[int, bool]] = []
        index = 0
        while index < len(words):
            if words[index].kind == "name":
                index = self._read_names(words, index)
                continue
            if words[index].kind == "whole-name":
                self._add(_PersonBeingRead(words[index].text))
            elif words[index].kind == "coach":
                between += self._read_coach(words, index)
            elif words[index].kind != "comma":
                self._read_detail(words, index)
            index += 1
        self._end_line(line, words)
        for place, is_set_off in between:
            self._choose_coach(place, is_set_off)

    def _list_callsigns(self, words: list[NameToken]) -> None:
        """Add the callsigns of a line. The one next to the word "coach" is the coach's."""
        told = [word for word in words if word.kind in ("callsign", "coach")]
        marks = [index for index, word in enumerate(told) if word.kind == "coach"]
        coaches = {mark + 1 if mark + 1 < len(told) else mark - 1 for mark in marks}
        self.listed += [
            Operator(callsign=word.text, is_coach=index in coaches)
            for index, word in enumerate(told)
            if word.kind == "callsign"
        ]

    def _read_names(self, words: list[NameToken], start: int) -> int:
        """Return where the run of names ends. After a first person, a town is no second one."""
        run = list(takewhile(lambda word: word.kind in ("name", "comma"), words[start:]))
        end = start + len(run)
        follows = words[end].kind if end < len(words) else ""
        is_introduced = not self._on_line or words[start - 1].kind in ("break", "coach")
        names = split_names(run)
        first = names[0]
        is_dated = follows in ("year", "age") and len(names) == 1
        has_more = (
            is_dated or follows == "coach"
            if len(first) > 1
            else is_dated and self._unassigned["birth"]
        )
        # Surnames alone may make a list, but one word after a whole name is a town or a rank.
        is_list = is_introduced and all(len(name) == 1 for name in names)
        people = [name for name in names[1:] if len(name) > 1 or is_list]
        if is_introduced or has_more or looks_like_a_person(first):
            people.insert(0, first)
        if people:
            self._assign()
        for name in people:
            self._add(_PersonBeingRead(" ".join(name)))
        self.in_doubt |= any(len(n) > (_LONGEST_NAME if n in people else 1) for n in names)
        self.in_doubt |= any(COACH.search(word.text) for word in run)
        return end

    def _add(self, person: _PersonBeingRead) -> None:
        """Add a person, with any details that were written before the name."""
        self.people.append(person)
        self._on_line.append(person)
        for detail, words in self._unassigned.items():
            if words:  # Written before the name.
                person.details[detail] = words.pop()
                words.clear()

    def _read_detail(self, words: list[NameToken], index: int) -> None:
        """Take the word at `index` as a birth year, age, callsign or licence, if it is one."""
        word = words[index]
        before = next((w.kind for w in reversed(words[:index]) if w.kind != "comma"), "")
        if word.kind in ("year", "age"):
            is_of_all = index > 0 and words[index - 1].text.lower() in _OF_ALL
            waiting = [p for p in self._on_line if "birth" not in p.details and not p.is_coach]
            self._unassigned["birth"] += [word] * (len(waiting) if is_of_all and waiting else 1)
        elif word.kind == "callsign":
            self._unassigned["callsign"].append(word)
        elif word.kind == "number" and before == "callsign" and self._on_line:
            self._on_line[-1].licence = word.text if word.text in ("1", "2", "3", "4") else ""
        elif word.kind == "number" and before == "name" and len(word.text) == 2:
            # Two bare digits are an age, or a year without its century.
            self.in_doubt = True
            century = "20" if word.text < "10" else "19" if int(word.text) > _OLDEST_AGE else ""
            self._unassigned["birth"].append(
                NameToken("year" if century else "age", century + word.text)
            )

    def _read_coach(self, words: list[NameToken], index: int) -> list[tuple[int, bool]]:
        """Mark the person before the word, or leave the choice until the next one is read."""
        self.in_doubt |= words[index].text.lower() in UNSURE_ROLES
        later = [word.kind for word in words[index + 1 :] if word.kind not in ("coach", "other")]
        if later[:1] == ["name"] or ("name" in later and not self._on_line):
            earlier = [word.kind for word in words[:index] if word.kind not in ("coach", "other")]
            has_colon = ":" in self._line.partition(words[index].text)[2].partition(",")[0]
            return [(len(self._on_line), has_colon or earlier[-1:] in (["comma"], ["break"]))]
        if not later and (adult := self._one_adult()):
            adult.is_coach = self.in_doubt = True
        elif self.people:
            self.people[-1].is_coach = True
        return []

    def _one_adult(self) -> _PersonBeingRead | None:
        """Return the line's one adult, for whom a role at the end of the line may be meant."""
        self._assign()
        for person in self._on_line[:-1]:
            gaps = [person.years_older_than(p) or 0 for p in self._on_line if p is not person]
            if min(gaps) >= _YEARS_A_COACH_IS_OLDER and not person.is_coach:
                return person
        return None

    def _choose_coach(self, place: int, is_set_off: bool) -> None:
        """Mark as coach one of the two people around a role: the older, or else the later."""
        pair = self._on_line[max(place - 1, 0) : place + 1]
        if not pair:
            return
        older = pair[0].years_older_than(pair[-1])
        pair[0 if older and older > 0 else -1].is_coach = True
        self.in_doubt |= len(pair) > 1 and not older and not is_set_off

    def _end_line(self, line: str, words: list[NameToken]) -> None:
        """Give the line's remaining details to its people, and mark the coaches among them."""
        self._assign()
        if self._unassigned["birth"]:
            if self._on_line:
                self.in_doubt = True
            else:
                self._add(_PersonBeingRead())
        marks = [index for index, word in enumerate(words) if _SEVERAL_COACHES.match(word.text)]
        after_mark = {word.text for word in words[marks[0] :]} if marks else set()
        for person in self._on_line:
            person.is_coach |= bool(person.name) and after_mark >= set(person.name.split())
        fields = [field.strip() for field in line.split("," if "," in line else None)]
        is_ermak = len(self._on_line) == 1 and len(fields) >= _ERMAK_FIELDS
        if is_ermak and re.fullmatch("[0-9]{4}|", fields[3]) and not _NO_ROLE.fullmatch(fields[7]):
            self._with_a_role += self._on_line

    def _assign(self) -> None:
        """Give the years and callsigns to those who wait for one. What is over stays waiting."""
        for detail, words in self._unassigned.items():
            waiting = [p for p in self._on_line or self.people if detail not in p.details]
            if not words or not waiting:
                continue
            if len(words) > len(waiting):
                marked = [word for word in words if word.text in marked_years(self._line)]
                words[:] = marked if len(marked) == len(waiting) else words
            crew = [person for person in waiting if not person.is_coach]
            fits = [group for group in (waiting, crew) if len(group) == len(words)]
            takers = fits[0] if fits else waiting[-1:] if len(words) == 1 else waiting
            self.in_doubt |= detail == "birth" and not fits and not takers[-1].is_coach
            for person in takers[: len(words)]:
                person.details[detail] = words.pop(0)

    def find_ermak_coaches(self) -> None:
        """Mark as coaches those with anything in Ermak's eighth field, if they are old enough."""
        marked = set(map(id, self._with_a_role))
        others = [person for person in self.people if id(person) not in marked]
        for person in self._with_a_role:
            gaps = [person.years_older_than(other) for other in others]
            if not person.is_coach and any(g is None or g >= _YEARS_A_COACH_IS_OLDER for g in gaps):
                person.is_coach = self.in_doubt = True
