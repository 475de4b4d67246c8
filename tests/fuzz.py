"""Coverage-guided fuzzing, outside the test suite: `python -m tests.fuzz READER CORPUS`.

The readers are `log`, `adif`, `edi`, `office` and `email`.
"""

import gzip
import sys
import zipfile
from datetime import UTC, datetime
from email import message_from_bytes
from io import BytesIO
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["robot"]):
    from robot.logs.formats.office import _lines as read_lines
    from robot.mail.composing import compose
    from robot.mail.parsing import fingerprint, read_email
    from robot.reports.rendering import Renderer
    from robot.reports.replies import Reply, reply_draft
    from robot.reports.rules_text import sample_log
    from tests.support import emails, formats
    from tests.support.entries import ENTRIES, POPOV
    from tests.support.jobs import review_email, review_file
    from tests.support.logs import CLEAN, DAYS, contest

CONTESTS = [contest(code) for code in DAYS]
RECEIVED = datetime(2014, 2, 2, tzinfo=UTC)
RENDERER = Renderer("ru")
OFFICE = (("word", "content.xml"), ("rtf", ""))


def answer(decision, subject="", sender=emails.ENTRANT, thread=()):
    reply = Reply(
        "rejected", "rejected", 1, RECEIVED, decision.problems, decision.contest,
        decision.callsign, assessment=decision.assessment,
    )  # fmt: skip
    compose(
        reply_draft(RENDERER, reply, subject), sender=("", "contest@example.org"),
        recipient=sender, message_id="<1@example.org>", date=RECEIVED, thread=thread,
    )  # fmt: skip


def try_log(data):
    """The first byte chooses the contest."""
    answer(review_file("log", data[1:], CONTESTS[sum(data[:1]) % len(CONTESTS)]))


def try_office(data):
    """The body's XML or RTF is mutated bare, and read in this process so that coverage shows."""
    kind, member = OFFICE[sum(data[:1]) % len(OFFICE)]
    packed = emails.zipped({member: data[1:]}, zipfile.ZIP_STORED) if member else data[1:]
    try:
        text = "\n".join(read_lines(packed, kind))
    except Exception:  # The real process reports any of these as a damaged file.
        return
    try_log(b"\0" + text.encode(errors="replace"))


def try_email(data):
    fingerprint(data, len(data))
    email = read_email(data)
    decision = review_email(email, RECEIVED, CONTESTS)
    answer(decision, email.subject, email.sender, [*email.references, email.message_id])


def log_seeds():
    for index, chosen in enumerate(CONTESTS):
        text = sample_log(chosen, chosen.editions.around(2014)[0], RENDERER.texts)
        forms = (
            text,
            text.replace("UA3XXX\n", "R3A-847\nSOAPBOX: зачётное время 10:00-14:00\n"),
            "Позывной: UA3XXX\nКвадрат: B4\n1 00:05 RA4YYY 58001/B4 59 003 C4 2\n",
        )
        for form in forms:
            yield from (bytes([index]) + form.encode(page) for page in ("utf-8", "cp1251"))
    for entry in ENTRIES:
        padded = entry.written(received=lambda text: f"000 0{text} 3")
        people = "OPERATORS: 1. Волнова А.Л., Тестов Ян (тренер), 2001, 12 лет\n"
        for text in (people + padded.text(), entry.table("|"), entry.table(" ")):
            yield first_byte(entry) + text.encode()


def first_byte(entry):
    return bytes([list(DAYS).index(entry.code)])


def adif_seeds():
    return (first_byte(entry) + entry.adif() for entry in ENTRIES)


def edi_seeds():
    head = "[REG1TEST;1]\nPCall=UA1ZZZ\nPWWLo=KO59EX\nPBand=144 MHz\n[Remarks]\n[QSORecords;1]\n"
    yield (f"\1{head}090118;0905;ES1A;1;59;001;57;012;;KO29JN;290;;N;N;\n[END]\n" * 2).encode()


def office_seeds():
    head, rows = POPOV.head(), POPOV.rows()[:3]
    for save, member in ((formats.odt, "content.xml"), (formats.docx, "word/document.xml")):
        yield b"\0" + zipfile.ZipFile(BytesIO(save(head, rows))).read(member)
    yield b"\1" + formats.rtf(head, rows)


def email_seeds():
    forward, html = emails.message("Fwd: Кубок Попова", {}), emails.message(files={})
    forward.add_attachment(emails.message())
    html.set_content(f"<pre>{CLEAN}</pre><blockquote>73</blockquote>", "html", cte="8bit")
    yield from (forward.as_bytes(), html.as_bytes(), emails.bounce(emails.make_email()))
    yield emails.make_email(headers={"Authentication-Results": "example.org; dmarc=fail"})
    yield emails.make_email(files={}, body=formats.uuencoded(CLEAN.encode()))
    containers = (
        emails.zipped({"отчёт.cbr": CLEAN}),
        emails.winmail("a.cbr", CLEAN.encode()),
        gzip.compress(CLEAN.encode()),
        formats.signed_data(emails.make_email()),
    )
    for data in containers:
        # Left unencoded, so that mutations reach the container and not its base64.
        packed = message_from_bytes(emails.make_email(files={}))
        packed.replace_header("Content-Type", 'application/octet-stream; name="log"')
        yield packed.as_bytes().partition(b"\n\n")[0] + b"\n\n" + data


if __name__ == "__main__":
    readers = {
        "log": (try_log, log_seeds),
        "adif": (try_log, adif_seeds),
        "edi": (try_log, edi_seeds),
        "office": (try_office, office_seeds),
        "email": (try_email, email_seeds),
    }
    (target, seeds), corpus = readers[sys.argv.pop(1)], Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup([*sys.argv, f"-artifact_prefix={corpus}/", "-timeout=10"], target)
    atheris.Fuzz()
