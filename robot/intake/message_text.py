"""The message in an email: what its sender wrote, and what that seems to mean.

`message_text` leaves out only what is certainly not the sender's. The other public functions
guess from keywords, as for a thank-you note. A guess chooses the email's place in the digest and
our answer, and never hides it.
"""

import re
from collections.abc import Collection, Iterable

from robot.common.errors import TooLargeError
from robot.common.text import one_line
from robot.logs import read_log
from robot.logs.wrapped_lines import unwrap_pasted
from robot.mail.model import Email

# Mail programs wrap what they quote, so one line of ours may come back as several.
_MOST_PIECES_OF_A_LINE = 15
# Outlook writes bold as *text*, and a link as text<mailto:…>.
_ADDED_TO_A_QUOTED_LINE = re.compile(r"\s|\*|<(mailto|https?):[^<>]{0,2000}>")
# «вс, 2 февр. 2014 г. в 13:00», "On Sun, Feb 2, 2014 at 1:00 PM", "02.02.2014, 13:00 +03:00".
_DATE_AND_TIME = (
    r"(?:On )?(?:[^\W\d]{2,11},? ){0,2}\d[\w .,/-]{5,30}\d:\d\d(?::\d\d)?(?: [AP]M| \+[\d:]{4,5})?"
)
_CABRILLO_TAG = re.compile(
    r"(START-OF-LOG|END-OF-LOG|CALLSIGN|CONTEST|CATEGORY|CLAIMED-SCORE|CLUB|CREATED-BY|EMAIL|"
    r"GRID-LOCATOR|LOCATION|NAME|ADDRESS|OPERATORS|SOAPBOX|X)(-[A-Z-]+)? ?:"
)

_LONGEST_THANKS = 300
_LONGEST_RANGE = 50

_SENT_FROM = re.compile(r"^(отправлено (из|с|через)|sent from) .{0,60}$", re.I | re.M)
_SIGNATURE = re.compile(rf"^[ \t]*--\s*$|{_SENT_FROM.pattern}", re.I | re.M)
_QUOTATION_HEAD = re.compile(
    r"^(.*\d:\d\d.*[@<].*|.*(>|wrote|писал\(а\)|пишет):|[-_=]{3,}.*|"
    r"(Кому|Тема|От|От кого|Дата|Отправлено|To|From|Subject|Sent|Date): .*)$",
    re.M,
)
_THANKS = re.compile(r"спасиб|благодар|уважени|наилучш|thank|tnx|tks|regards|\b73\b", re.I)
_GREETING = re.compile(r"(здравствуйте|добр(ый|ое) |спасибо|с уважением|hello\b|thank)", re.I)
_OBJECTION = re.compile(r"\?|\b(не|но|нет|not?|but)\b|n't", re.I)
_NUMBER = re.compile(r"\b(?!73\b|88\b)\d+\b")
# Each stands for any word that begins so.
_COURTESY = re.compile(
    r"здравств|добр|день|вечер|утр|привет|уважаем|удач|всего|хорош|встреч|эфир|отч[её]т|лог|файл|"
    r"вложени|прила[гж]|высыла|отправля|направля|прим[иу]|соревнован|участ|судь|коллеги|команд|"
    r"школ|клуб|кубо?к|исправлен|интересн|отличн|понрав|наш|мой|вс[её]|вот|hello|dear|good|"
    r"morning|please|find|attach|here|log|file|contest|nice|great|luck|the\b|our|you",
    re.I,
)
_ATTACHED = re.compile(
    r"вложени|прила[гж]|прилож|прикреп|(высыла|посыла|отправля|направля)[юе]|attach|enclos", re.I
)
_LOG = re.compile(r"отч[её]т|\bлог|\blogs?\b|cabrillo|ермак", re.I)
_CONTEST = re.compile(
    r"\?(\s|$)|соревнован|диплом|результат|итог|судь[иеяю]|позывн|участ[вн]|связ[еи]|"
    r"\b(contest|results?|diplomas?|qsos?|call ?sign|judges?|deadline)\b",
    re.I,
)
_LINE_NUMBERS = re.compile(r"(?<!\d[.:])\b([1-9]\d{0,4})(?: ?[-–—] ?(\d{1,5}))?\b(?![.:]\d)")
_AUTOMATIC_SUBJECT = re.compile(
    r"(re: )*(auto(matic)?[ -]?(reply|response)|out of office|undeliverable|read|авто-?ответ|"
    r"автоматический ответ|не ?доставлено|прочитано) *(:|$)",
    re.I,
)
_AUTOMATIC_TEXT = re.compile(
    r"automat(ic|ed) (reply|response)|out of (the )?office|автоматический ответ|"
    r"\b(я|нахожусь) в (отпуске|командировке)|ваше (письмо|обращение) (получено|зарегистрировано)",
    re.I,
)


def message_text(email: Email, ours: Email | None, *, has_pasted_log: bool) -> str:
    """Return the email's text without `>` lines, the lines of our own email and a pasted log.

    `ours` is the email that it answers, if any: Outlook quotes it with no mark.
    """
    lines = "\n".join(email.texts).splitlines()
    if ours:
        lines = _without_our_headers(_without_our_lines(lines, ours.bodies), ours, email)
    lines = _without_the_log(lines, has_pasted_log=has_pasted_log)
    printable = (one_line(line, len(line)) for line in lines)
    return "\n".join(filter(None, printable))


def _without_our_lines(lines: list[str], our_texts: Iterable[str]) -> list[str]:
    """Drop the lines that are lines of our own email, however they were wrapped."""
    ours = {_bare(line) for text in our_texts for line in text.splitlines()} - {""}
    if not ours:
        return lines
    bare, kept, start = [_bare(line) for line in lines], [], 0
    while start < len(lines):
        count = _count_pieces(bare[start : start + _MOST_PIECES_OF_A_LINE], ours)
        if not count:
            kept.append(lines[start])
        start += count or 1
    return kept


def _without_our_headers(lines: list[str], ours: Email, answer: Email) -> list[str]:
    """Drop the lines in which a mail program repeats our email's sender, date and subject."""
    if not ours.author:
        return lines
    sender = rf"(?:[^<>\[\]@:]{{0,60}} )?[<\[]?(?:mailto:)?{re.escape(ours.author)}[>\]]?"
    one_line_form = rf"{_DATE_AND_TIME},? {sender}(?: \S{{1,12}})?:"
    outlook_form = (
        rf"(?:[-_]{{3,}}[^\n]{{0,30}}\n+)?\w+(?: \w+)?: {sender}\n"
        rf"\w+: {_DATE_AND_TIME}\n\w+: [^\n]{{0,60}}{re.escape(answer.author)}[>\]]?\n"
        rf"\w+: {re.escape(ours.subject)}"
    )
    headers = re.compile(rf"^(?:{one_line_form}|{outlook_form})$", re.I | re.M)
    return headers.sub("", "\n".join(line.strip() for line in lines)).split("\n")


def _count_pieces(pieces: list[str], ours: set[str]) -> int:
    """Return how many of the first pieces make up one whole line of ours, or 0."""
    joined = ""
    for count, piece in enumerate(pieces, 1):
        joined += piece
        if joined in ours:
            return count
    return 0


def _bare(line: str) -> str:
    """Return the line without the spaces and marks that quoting may have changed."""
    return _ADDED_TO_A_QUOTED_LINE.sub("", line)


def _without_the_log(lines: list[str], *, has_pasted_log: bool) -> list[str]:
    """Take out a log's header and QSOs. QSO lines that a protest quotes are no log, and stay."""
    if not (has_pasted_log or any(line.startswith("START-OF-LOG") for line in lines)):
        return lines
    lines = unwrap_pasted("\n".join(lines)).split("\n")
    try:
        log = read_log("\n".join(lines).encode(errors="replace"))
    except TooLargeError:
        return lines
    qsos = {qso.line for qso in log.qsos} | {row.line for row in log.rows}
    if not qsos or len(log.lines) > len(lines):
        return lines
    numbered = enumerate(lines, 1)
    return [line for number, line in numbered if not (number in qsos or _CABRILLO_TAG.match(line))]


def is_courtesy(text: str, known_words: Collection[str] = (), *, is_signed: bool = False) -> bool:
    """Return True if the text seems to say only "here is my log" or "thank you".

    `known_words` say nothing new, as the name in the log's header does. A line of names is taken
    for a signature only below the thanks, or with `is_signed` anywhere. In doubt it is False.
    """
    if len(text) > _LONGEST_THANKS:
        return False
    text = re.sub(r"\S*(://|@)\S*", "", _QUOTATION_HEAD.sub("", _SENT_FROM.sub("", text)))
    if _OBJECTION.search(text):
        return False
    text = re.sub(r"\w+", lambda word: "" if word[0].lower() in known_words else word[0], text)
    has_thanked = is_signed
    for sentence in re.split(r"[.!\n]", text):
        words = re.findall(r"\b[^\W\d_]{3,}\b", sentence)
        other_words = [word for word in words if not _COURTESY.match(word)]
        has_small_words = any(word.islower() for word in words + sentence.split()[:-1])
        if has_thanked and not has_small_words:
            continue  # A name, a town or a telephone number under the thanks.
        if _THANKS.search(sentence):
            has_thanked, other_words = True, []
        if other_words or _NUMBER.search(sentence):
            return False
    return True


def is_cover_note(text: str) -> bool:
    """Return True if the text begins as one that goes with a log, signed in any way."""
    return is_courtesy(text[:_LONGEST_THANKS], is_signed=True)


def is_greeting(line: str) -> bool:
    """Return True for a line such as «Добрый день!» or «С уважением, Юля»."""
    return _GREETING.match(line) is not None


def before_signature(text: str) -> str:
    """Return the text above what the mail program adds by itself."""
    signature = _SIGNATURE.search(text)
    return text[: signature.start()] if signature else text


def says_attached(text: str) -> bool:
    """Return True if the text says that a file is attached."""
    return _ATTACHED.search(text) is not None


def speaks_of_a_log(text: str) -> bool:
    """Return True if the text has a word such as "log" or «отчёт»."""
    return _LOG.search(text) is not None


def may_be_a_question(text: str) -> bool:
    """Return True if a stranger's text asks something, or speaks of a contest."""
    return speaks_of_a_log(text) or _CONTEST.search(text) is not None


def has_automatic_subject(subject: str) -> bool:
    """Return True for a subject such as "Automatic reply: …"."""
    return _AUTOMATIC_SUBJECT.match(subject[:200]) is not None


def has_automatic_text(text: str) -> bool:
    """Return True for a text such as "I am out of the office"."""
    return _AUTOMATIC_TEXT.search(text[:1500]) is not None


def named_lines(text: str, *, is_protest: bool) -> set[int]:
    """Return the numbers that may be lines of a log: «строки 7–9 и 12» gives 7, 8, 9 and 12."""
    numbers: set[int] = set()
    if is_protest or re.search(r"стро[кч]|\blines?\b", text, re.I):
        for first, last in _LINE_NUMBERS.findall(_QUOTATION_HEAD.sub("", text)):
            numbers.update([int(first), *range(int(first), int(last or 0) + 1)[:_LONGEST_RANGE]])
    return numbers
