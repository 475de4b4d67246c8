"""Past a limit: a quick refusal in bounded memory. The greedy cases run under a memory cap."""

import gzip
import struct
import zipfile
import zlib

import pytest
from openpyxl import Workbook

from robot.intake.log_files import sort_email
from robot.mail.parsing import read_email
from tests.support import formats
from tests.support.emails import SUBJECT, make_email, zipped
from tests.support.forks import review_under_a_cap
from tests.support.logs import CLEAN

MB = 1 << 20


def bomb(declared):
    """A zip of four gigabytes of zeros, less a little, that says it holds `declared` bytes."""
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(bytes(16 * MB)) + packer.flush(zlib.Z_FULL_FLUSH)
    data = bytearray(zipped({"log.cbr": block * 255 + packer.flush()}, zipfile.ZIP_STORED))
    for method, size in ((8, 22), (data.rindex(b"PK\1\2") + 10, data.rindex(b"PK\1\2") + 24)):
        struct.pack_into("<H", data, method, zipfile.ZIP_DEFLATED)
        struct.pack_into("<I", data, size, declared)
    return bytes(data)


def nested_emails(depth):
    raw = make_email()
    for _ in range(depth):
        raw = (
            f"From: a@example.org\r\nSubject: {SUBJECT}\r\n".encode()
            + b"Content-Type: message/rfc822\r\n\r\n"
            + raw
        )
    return raw


def nested_zips(depth):
    data = CLEAN
    for _ in range(depth):
        data = zipped({"inner": data})
    return make_email(files={"a.zip": data})


def with_parts(count):
    return make_email(files={"a.cbr": CLEAN, **{f"{n}.txt": "note" for n in range(count - 2)}})


def with_lines(count):
    return make_email(files={"a.cbr": CLEAN + "\n" * (count - CLEAN.count("\n"))})


def with_body(text, subtype="plain"):
    head = f"From: a@example.org\r\nSubject: {SUBJECT}\r\nContent-Type: text/{subtype}\r\n\r\n"
    return (head + text).encode()


def far_cell():
    book = Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "QSO"
    return formats.saved(book)


def repeated_cells():
    cell = '<table:table-cell table:number-columns-repeated="40" office:value-type="string">'
    row = (
        f'<table:table-row table:number-rows-repeated="1000000">{cell}<text:p>{"x" * 999}</text:p>'
    )
    table = f'<table:table table:name="a">{row}</table:table-cell></table:table-row></table:table>'
    return formats.open_document("spreadsheet", table)


def with_file(data):
    return make_email(files={"a": data})


CASES = {
    "gzip-of-a-gigabyte": (
        lambda: with_file(gzip.compress(bytes(16 * MB)) * 64),
        "too-large/unpacked-size",
    ),
    "sheet-with-one-far-cell": (lambda: with_file(far_cell()), "unsupported-format/excel"),
    "sheet-of-repeated-cells": (lambda: with_file(repeated_cells()), "too-large/document"),
    "document-of-millions-of-tags": (
        lambda: with_file(zipped({"word/document.xml": "<a>" + "<b c='d'/>" * 2 * MB})),
        "too-large/document",
    ),
    "six-documents": (
        lambda: make_email(files={str(n): formats.rtf([str(n)]) for n in range(6)}),
        "too-large/documents",
    ),
    "logs-whose-lines-add-up": (
        lambda: with_file(zipped({str(n): "\n" * 49_000 + "73" for n in range(48)})),
        "too-large/log-lines",
    ),
    "adif-of-50001-records": (
        lambda: with_file(zipped({"a": "<CALL:4>UA3A<EOR>" * 50_001})),
        "too-large/log-lines",
    ),
    "letter-of-26-mb": (
        lambda: with_body(("x" * 1023 + "\n") * 26 * 1024),
        "too-large/letter-size",
    ),
    "log-of-11-mb": (
        lambda: make_email(files={"a": zipped({"a": CLEAN + "x" * 11 * MB})}),
        "too-large/log-size",
    ),
    "log-of-50000-lines": (lambda: with_lines(50_000), None),
    "log-of-50001-lines": (lambda: with_lines(50_001), "too-large/log-lines"),
    "log-of-millions-of-lines": (
        lambda: make_email(files={"a": zipped({"a": CLEAN + "é\r" * 3 * MB})}),
        "too-large/log-lines",
    ),
    "text-of-millions-of-lines": (lambda: with_body("\n" * 20 * MB), "too-large/letter-lines"),
    "50-parts": (lambda: with_parts(50), None),
    "51-parts": (lambda: with_parts(51), "too-large/parts"),
    "nested-9-deep": (lambda: nested_emails(9), None),
    "nested-10-deep-and-a-part": (lambda: nested_emails(10), "too-large/nesting"),
    "nested-5000-deep": (lambda: nested_emails(5000), "too-large/parts"),
    "zips-12-deep": (lambda: nested_zips(12), "too-large/nesting"),
    "zip-of-gigabytes": (
        lambda: make_email(files={"a": bomb(255 * 16 * MB)}),
        "too-large/unpacked-size",
    ),
    "zip-of-gigabytes-that-lies": (
        lambda: make_email(files={"a": bomb(100)}),
        "unsupported-format/zip",
    ),
    "zips-that-add-up": (
        lambda: make_email(files={f"{n}.zip": zipped({"a": bytes(9 * MB)}) for n in range(3)}),
        "too-large/unpacked-size",
    ),
    "zip-of-thousands-of-files": (
        lambda: make_email(files={"a": zipped(dict.fromkeys(map(str, range(9000)), ""))}),
        "too-large/parts",
    ),
    "one-endless-qso-line": (
        lambda: make_email(files={"a": zipped({"a": CLEAN + "QSO: " + "1 " * 4 * MB})}),
        None,
    ),
    "megabytes-of-open-tags": (lambda: with_body("<a <!-- " * (MB // 2), "html"), "no-log/"),
    "endless-header": (
        lambda: make_email().replace(b"MIME-Version: 1.0", b"X-Filler: " + b";a=b" * 2 * MB, 1),
        "too-large/letter-size",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_under_a_memory_cap(name):
    make, error = CASES[name]
    outcome, printed = review_under_a_cap(make(), megabytes=350)
    assert (outcome, printed) == (["rejected", error] if error else ["accepted"], "")


def email_of_size(size):
    raw = make_email(files={"a.cbr": CLEAN})
    return raw + b" " * (size - len(raw))


def email_with_lines(count):
    sizes = {"a": 40_000, "b": 40_000, "c": count - 80_000}
    # Blank lines count like others, and are read much faster.
    files = {name: f"{name}\n".rjust(lines + 1, "\n") for name, lines in sizes.items()}
    return make_email(body="", files=files)


def email_with_documents(count):
    return make_email(files={str(n): f"<CALL:4>UA{n}A<EOR>" for n in range(count)})


def email_that_unpacks_to(size):
    return with_file(zipped({"a.pdf": b"%PDF-".ljust(size)}))


@pytest.mark.parametrize(
    ("make", "most"),
    [
        (email_of_size, 25 * MB),
        (email_that_unpacks_to, 25 * MB),
        (lambda size: with_file(zipped({"a": CLEAN.encode().ljust(size)})), 10 * MB),
        (email_with_lines, 100_000),
        (email_with_documents, 5),
    ],
    ids=["email-size", "unpacked-size", "log-size", "lines", "documents"],
)
def test_a_limit_allows_its_value_and_no_more(make, most):
    assert sort_email(read_email(make(most))).too_large is None
    assert sort_email(read_email(make(most + 1))).too_large is not None
