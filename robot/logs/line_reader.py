"""Sorting a log's lines into QSOs, tags, rows of a table and remarks."""

import re
import unicodedata
from functools import lru_cache

from msgspec.structs import replace

from robot.common.errors import TooLargeError
from robot.common.text import one_line
from robot.logs.header import SUMMARY_TAG, read_tag, set_callsign
from robot.logs.model import MAX_LOG_LINES, Log, Qso, TableRow
from robot.logs.people import as_person, heads_people, set_people
from robot.logs.people.words import COACH
from robot.logs.problems import Code, notice, warning
from robot.logs.qso_lines import (
    DELETION_WORDS,
    LONGEST_LINE,
    read_qso_line,
    read_standard_lines,
    repair_qso_line,
    resembles_qso,
)
from robot.logs.repairs import Reason, Repair
from robot.logs.tables import (
    HEADING_TAGS,
    TitledTable,
    read_heading,
    read_titles,
    read_untitled_row,
)
from robot.logs.times import DATE
from robot.logs.wrapped_lines import split_at_tags, was_wrapped

STRIKE = "\u0336"
"""Follows each character that is struck through, in plain text and in a document's lines."""

# A comment may quote a QSO, and WAE's QTC lines report other people's.
_NO_QSOS = ("SOAPBOX", "QTC", "X-QTC")
_SHORTEST_QSO = 16
_RUNNING_TEXT = ("OPERATORS", "NAME", "CLUB", "ADDRESS", "SOAPBOX")
_PEOPLE_TABLE = "a table of people"
_MOST_LINES_OF_A_TAG = 20
_STRAY = re.compile(
    "\x1b\\[[0-9;]{0,12}m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b-\u200f\u2060\ufeff\ufffd]"
)
_SLASHED_DATE = re.compile(r"(?<![0-9/])(0?[1-9]|1[0-2])/(0?[1-9]|1[0-2])/[0-9]{2}")
_DELETED = (
    rf"(?:{'|'.join(sorted(DELETION_WORDS))}|"
    r"(?:УДАЛ|ВИДАЛ|ОТМЕН|[ВЗ][ЫА]Ч[ЕЁ]РКН|АННУЛИРОВ)(?:[ИУА]Т[ЬЕ]|ИЛА?|(?:[ЕЁА]Н|УТ)[АО]?|А)?"
    r"|НЕ ?(?:ЗА)?СЧИТ(?:ЫВ)?А(?:ТЬ|ЙТЕ|ЕТСЯ))"
)
_DELETION_WORD = re.compile(rf"(?<![\w/]){_DELETED}\b", re.IGNORECASE)
# A semicolon or a dash also begins a row whose first cell is empty, so the tag must follow them.
_DELETED_BEFORE = re.compile(
    rf"\s*(?:[#%!*]+|//+|/\*|<!--|[;'~-]+(?= ?(?:X-)?QSO:)|--+(?= )"
    rf"|[(\[]?(?:X-)?(?:{_DELETED}|REM|ERROR|ОШИБКА)(?:[)\]:.-]+|\b)) *",
    re.IGNORECASE,
)
# Only a remark of one word deletes: in a longer one it may mean anything, as in «не удалена». So
# before it must stand a number, a separator, or a word of the exchange, which is in capitals.
_DELETED_AFTER = re.compile(
    r"(?:[0-9]\w*\s|[\t;|,(\[–—-]|\s(?!НЕ |NOT? )(?-i:[A-ZА-ЯЁ]+)\s)"
    rf'[\s"]*(?P<mark>{_DELETED}[\W_]*)$',
    re.IGNORECASE,
)
# An asterisk or a dash may be a list's bullet, so it makes a comment only before a tag.
_COMMENT = re.compile(r"\s*(?:[#%!;]|//|[^\w\s]+ ?[A-Z-]+:)")
# QSO with a letter wrong, missing, added or out of place, or typed in the Russian layout.
_MISTYPED_QSO = re.compile(r".?SO|Q.?O|QS.?|.QSO|Q.SO|QS.O|QSO.|QOS|SQO|ЙЫЩ")
_STANDARD_HEADER = re.compile(
    r"(?:START-OF-LOG|END-OF-LOG|CONTEST|CALLSIGN|CATEGORY(?:-[A-PR-Z]+)?|CLAIMED-SCORE|CLUB|EMAIL"
    r"|CREATED-BY|LOCATION|GRID-LOCATOR|NAME|ADDRESS(?:-[A-PR-Z]+){0,2}):[ -9;-~]{0,60}"
)
_TWO_NUMBERS = re.compile("[0-9][^0-9]+[0-9]")
_TAG_MARK = re.compile(r"[^\W\d]\s*:")
_BIRTH = re.compile(r"\b(?:19|20)[0-9]{2}(?![0-9])|[0-9] ?лет")


def read_lines(lines: list[str], qsos: dict[int, Qso] | None = None) -> Log:
    """Return the log that the lines make. `qsos` are those of them that are read already."""
    reader = _LineReader(lines)
    unread = enumerate(lines, 1) if qsos else read_standard_lines(lines, reader.log.qsos)
    for number, line in unread:
        if qsos and number in qsos:
            reader.log.qsos.append(qsos[number])
        else:
            reader.read(number, line)
    return reader.finish()


@lru_cache(maxsize=1024)
def _standard_header(line: str) -> tuple[str, str] | None:
    """Return the tag and the value of a Cabrillo header line that can be nothing else.

    `_read_line` reads such lines alike, but a usual log takes a fifth longer with it.
    """
    return read_tag(line) if _STANDARD_HEADER.fullmatch(line) else None


class _LineReader:
    """Reads every line that is not a standard QSO line."""

    def __init__(self, lines: list[str]) -> None:
        self.log = Log(lines=list(lines))
        self._lines = lines
        self._unknown: list[int] = []
        self._naming: dict[int, str] = {}
        """The lines that may name the station or its operators."""
        self._marked: dict[int, str] = {}
        """The QSO lines that have a mark of deletion, and that mark."""
        self._may_be_deleted: set[int] = set()
        """The lines with a word of deletion that is not surely meant for the whole QSO."""
        self._near_rows: list[TableRow] = []
        """Damaged rows, which are known for rows only if a sound one follows."""
        self._table: TitledTable | None = None
        self._heading: dict[str, str] = {}
        """The band and the mode that the last headings name."""
        self._open_tag = ("", 0, 0)
        """The last tag, with the first and the last line of its text."""

    def read(self, number: int, line: str) -> None:
        """Add one line of the file to the log."""
        if tag := _standard_header(line):
            self._add_tag(number, *tag)
            return
        if STRIKE in line:
            line = self._without_struck_text(number, line)
        first, *others = split_at_tags(line, MAX_LOG_LINES) or [line]
        if not others:
            self._read_line(number, line)
            return
        if len(self.log.lines) + len(others) > MAX_LOG_LINES:
            raise TooLargeError("log-lines", MAX_LOG_LINES)
        self._repair(number, line, " ¶ ".join([first, *others]), Reason.LINE_END)
        self.log.lines[number - 1] = first
        self._read_line(number, first)
        # Findings and decisions go by line, so each further piece is numbered past the file's end.
        for piece in others:
            self.log.lines.append(piece)
            self._read_line(len(self.log.lines), piece)

    def _repair(self, number: int, before: str, after: str, reason: Reason) -> None:
        self.log.repairs.append(Repair(number, one_line(before), one_line(after), reason))

    def _without_struck_text(self, number: int, line: str) -> str:
        """Drop the struck words of a line, or mark it as deleted if they are most of a QSO."""
        whole, kept = line.replace(STRIKE, ""), re.sub(f"[^\t]?{STRIKE}", "", line)
        is_mostly_struck = len("".join(kept.split())) * 2 < len("".join(whole.split()))
        tag = read_tag(whole[:2000])
        if is_mostly_struck and re.search("[0-9]{2}", whole) and (not tag or "QS" in tag[0]):
            kept = f"DEL: {whole}"
        else:
            struck = re.sub(f"(.){STRIKE}|.", lambda sign: sign[1] or " ", line)
            self._repair(number, struck, "", Reason.DELETED)
        self.log.lines[number - 1] = kept
        return kept

    def _read_line(self, number: int, line: str) -> None:
        """Add a line to the log as a table's row, a person, a QSO, a tag or a remark."""
        clean = line if line.isascii() and line.isprintable() else _STRAY.sub("", line)
        if not clean or clean.isspace() or self._read_deleted(number, clean):
            return
        tag = read_tag(unicodedata.normalize("NFC", clean[:2000]))
        if self._read_titled_table(number, clean, tag) or self._read_person(number, clean, tag):
            return
        may_be_qso = tag is None or "QS" in tag[0] or tag[0][-2:].isdigit()
        if may_be_qso and (qso := self._read_qso(number, clean)):
            self.log.qsos.append(qso)
            if clean != line:
                self._repair(number, _STRAY.sub("\ufffd", line), clean, Reason.STRAY)
        elif tag:
            self._add_tag(number, *tag)
        elif row := read_untitled_row(number, clean, inside_table=bool(self.log.rows)):
            self.log.rows += [*self._near_rows, row]
            self._near_rows = []
        elif not self._continue_tag(number, clean):
            self._read_remark(number, clean)

    def _read_qso(self, number: int, line: str) -> Qso | None:
        qso = read_qso_line(number, line)
        if qso and qso.flaw:
            qso, repairs = repair_qso_line(qso, line)
            self.log.repairs += repairs
        return qso

    def _read_deleted(self, number: int, line: str) -> bool:
        """Take a QSO or a row with a mark of deletion as one that does not score."""
        line = line[:LONGEST_LINE]
        if not _TWO_NUMBERS.search(line):
            return False
        if mark := _DELETED_BEFORE.match(line):
            rest = line[mark.end() :]
        elif line.upper().startswith(_NO_QSOS) or not _DELETION_WORD.search(line):
            return False
        elif mark := _DELETED_AFTER.search(line):
            rest = line[: mark.start("mark")].rstrip(' ,([–—-"')
        else:
            self._may_be_deleted.add(number)
            return False
        if self._table and (row := self._table.read_row(number, rest, self._heading)):
            self.log.rows.append(replace(row, text=line))
        elif qso := self._read_qso(number, rest):
            self.log.qsos.append(replace(qso, text=line))
        elif row := read_untitled_row(number, rest, inside_table=False):
            self.log.rows.append(replace(row, text=line))
        else:
            return False
        self._marked[number] = mark[0].strip()
        return True

    def _exclude_deleted(self) -> None:
        """Exclude the marked QSOs, unless all have the same sign, which is then a list's bullet."""
        records: list[Qso | TableRow] = [*self.log.qsos, *self.log.rows]
        marks = {self._marked.get(record.line, "") for record in records}
        if len(marks) == 1 and not re.search(r"\w", marks.pop()):
            return
        for record in records:
            if record.line in self._marked:
                record.excluded = True
                self._repair(record.line, record.text, "", Reason.DELETED)

    def _read_titled_table(self, number: int, line: str, tag: tuple[str, str] | None) -> bool:
        """Read the line as a table's titles or row, and tell whether that has used it up."""
        if self.log.qsos:
            return False
        if (not tag or tag[0] in HEADING_TAGS) and (heading := read_heading(line)):
            self._heading |= heading
            return False
        # A colon after a word marks a tag; between digits it is a time's.
        if tag and _TAG_MARK.search(line, 0, 100):
            return False
        if table := read_titles(line):
            self._table = table
        elif heads_people(line):
            self._open_tag = (_PEOPLE_TABLE, number, number)
        elif self._table is None or re.match(r"\W{0,8}QSO\b", line):
            return False
        elif row := self._table.read_row(number, line, self._heading):
            self.log.rows.append(row)
            return True
        else:
            self._table.add_titles(line[:LONGEST_LINE])
            return False
        self.log.lines[number - 1] = f"{SUMMARY_TAG}: {line}"
        return True

    def _read_person(self, number: int, line: str, tag: tuple[str, str] | None) -> bool:
        """Take a row of a table of people as a line of `OPERATORS:`."""
        above, first, last = self._open_tag
        if above != _PEOPLE_TABLE or last != number - 1 or number - first > _MOST_LINES_OF_A_TAG:
            return False
        text = as_person(line[:LONGEST_LINE]) if not tag or tag[0] == "X-COACH" else ""
        if text:
            self.log.tags.setdefault("OPERATORS", []).append(text)
            self.log.lines[number - 1] = f"OPERATORS: {text}"
            self._open_tag = (above, first, number)
        return bool(text)

    def _add_tag(self, number: int, tag: str, value: str) -> None:
        """Store a header tag. If it is a mistyped `QSO:`, read its QSO too."""
        if tag == SUMMARY_TAG:
            self.log.remarks.append(value)
            return
        self.log.tags.setdefault(tag, []).append(value)
        self._open_tag = (tag, number, number)
        if tag in ("CALLSIGN", "OPERATORS"):
            self._naming[number] = value
        if tag in _NO_QSOS:
            return
        if _MISTYPED_QSO.fullmatch(tag) and (qso := read_qso_line(number, value)):
            self.log.qsos.append(qso)
            self._repair(number, f"{tag}:", "QSO:", Reason.TAG)
        elif len(value) >= _SHORTEST_QSO and DATE.search(value) and resembles_qso(value):
            self._unknown.append(number)

    def _continue_tag(self, number: int, line: str) -> bool:
        """Take a line with no tag as the rest of a wrapped one, or as one more of the people."""
        tag, first, last = self._open_tag
        if tag not in _RUNNING_TEXT or last != number - 1 or last > len(self._lines):
            return False
        if len(line) > LONGEST_LINE or number - first > _MOST_LINES_OF_A_TAG or resembles_qso(line):
            return False
        if _COMMENT.match(line):
            self._repair(number, line, "", Reason.DELETED)
            return False
        values, above, text = self.log.tags[tag], self._lines[last - 1], " ".join(line.split())
        is_person = _BIRTH.search(text) or COACH.search(text) or not values[0]
        if was_wrapped(above, line) or above.rstrip().endswith(","):
            values[-1] += f" {text}"
            self.log.lines[first - 1] += f" {text}"
            self.log.lines[number - 1] = ""
        elif tag == "OPERATORS" and is_person:
            values.append(text)
            self.log.lines[number - 1] = f"{tag}: {text}"
            first = number
        else:
            return False
        self._open_tag = (tag, first, number)
        return True

    def _read_remark(self, number: int, line: str) -> None:
        """Keep the line as a remark, and note it as unknown if it may be a lost QSO."""
        log = self.log
        log.remarks.append(line[:LONGEST_LINE].strip())
        if len(log.remarks) == len(log.summary) and not (log.qsos or log.rows):
            self._naming[number] = log.remarks[-1]
        near = None
        if re.match(r"[\s|]*[0-9]", line):
            near = read_untitled_row(number, line, inside_table=True)
        self._near_rows = [*self._near_rows[-20:], near] if near else []
        if log.qsos and "END-OF-LOG" not in log.tags:
            lost = re.search(r"\d", line) is not None
        elif log.rows and log.rows[-1].line == number - 1:
            lost = len(re.findall("[0-9]{3,}", line[:LONGEST_LINE])) > 1
        else:
            lost = resembles_qso(line)
        if lost:
            self._unknown.append(number)

    def finish(self) -> Log:
        """Return the log, with all that only the whole file can tell."""
        log = self.log
        if self._marked:
            self._exclude_deleted()
        set_callsign(log, self._naming)
        if log.qsos:
            self._unknown += [row.line for row in log.rows]
            log.rows = []
        set_people(log)
        if unknown := set(self._unknown) - {row.line for row in log.rows}:
            log.problems.append(warning(Code.LINE_NOT_UNDERSTOOD, sorted(unknown)))
        records: list[Qso | TableRow] = [*log.qsos, *log.rows] if self._may_be_deleted else []
        if unsure := [r.line for r in records if r.line in self._may_be_deleted and not r.excluded]:
            log.problems.append(warning(Code.TWO_READINGS, unsure, "deleted"))
        if log.qsos:
            self._note_oddities()
        return log

    def _note_oddities(self) -> None:
        """Note lines that ran together, a missing start or end, and a date like 01/02/14."""
        log = self.log
        if run_together := [r.line for r in log.repairs if r.code == Reason.LINE_END]:
            first = len(self._lines) + 1
            log.problems.append(notice(Code.FIXED, run_together, "line-end", first=first))
        if "END-OF-LOG" not in log.tags:
            log.problems.append(warning(Code.CUT_SHORT))
        elif "START-OF-LOG" not in log.tags:
            log.problems.append(warning(Code.CUT_SHORT, cause="start"))
        qso = log.qsos[0]
        if (day := _SLASHED_DATE.search(qso.text)) and int(day[1]) != int(day[2]):
            log.problems.append(notice(Code.DAY_READ_FIRST, [qso.line], day=day[1], month=day[2]))
