"""Reading a posted form in bounded memory and time.

Werkzeug's own parser has no bound on the fields of a URL-encoded form, and one bound for a field
and for a part's headers. A body of some megabytes could take it a gigabyte.
"""

import io
from collections.abc import Iterator
from typing import IO, Any
from urllib.parse import unquote_to_bytes

from flask import Request
from werkzeug.datastructures import FileStorage, ImmutableMultiDict
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser
from werkzeug.sansio.multipart import Data, Epilogue, Field, File, MultipartDecoder, NeedData

from robot.web import RefusalError

MOST_FIELDS = 12_000
"""A typed log of 1,000 QSOs has about 9,000."""
_MOST_HEADER_BYTES = 2 << 20  # Of all the parts together.
_PIECE = 16 << 10


class _BoundedParser(FormDataParser):
    def parse(
        self,
        stream: IO[bytes],
        mimetype: str,
        content_length: int | None,
        options: dict[str, str] | None = None,
    ) -> Any:
        """Return the stream, the fields and the files. Raises RefusalError."""
        fields: list[tuple[str, str]] = []
        files: list[tuple[str, FileStorage]] = []
        if mimetype == "application/x-www-form-urlencoded":
            fields = url_encoded_fields(stream.read())
        elif mimetype == "multipart/form-data":
            for part, data in _parts(stream, (options or {}).get("boundary", "")):
                if isinstance(part, File):
                    files.append((part.name, FileStorage(io.BytesIO(data), part.filename)))
                else:
                    fields.append((part.name, data.decode(errors="replace")))
        return stream, ImmutableMultiDict(fields), ImmutableMultiDict(files)


class BoundedRequest(Request):
    form_data_parser_class = _BoundedParser


def url_encoded_fields(body: bytes) -> list[tuple[str, str]]:
    """Return each field's name and value. Raises RefusalError if there are too many."""
    if body.count(b"&") >= MOST_FIELDS:
        raise _too_many_fields()
    pairs = (pair.partition(b"=") for pair in body.split(b"&") if pair)
    return [(_unquote(name), _unquote(value)) for name, _, value in pairs]


def _unquote(quoted: bytes) -> str:
    """Decode `+` and `%41` piece by piece: the library makes an object for each escape."""
    data, start = bytearray(), 0
    while start < len(quoted):
        end = start + _PIECE
        cut_escape = quoted.rfind(b"%", end - 2, end)
        if cut_escape != -1:
            end = cut_escape
        data += unquote_to_bytes(quoted[start:end].replace(b"+", b" "))
        start = end
    return data.decode(errors="replace")


def _parts(stream: IO[bytes], boundary: str) -> list[tuple[Field | File, bytearray]]:
    """Return each part of a multipart body with its content."""
    parts: list[tuple[Field | File, bytearray]] = []
    try:
        for event in _multipart_events(stream, boundary):
            if isinstance(event, Data):
                parts[-1][1].extend(event.data)
            elif len(parts) == MOST_FIELDS:
                raise _too_many_fields()
            else:
                parts.append((event, bytearray()))
    except ValueError as error:
        raise RefusalError(400, "bad-request") from error
    return [(part, data) for part, data in parts if part.name]


def _multipart_events(stream: IO[bytes], boundary: str) -> Iterator[Field | File | Data]:
    """Yield the start of each part, and its content in pieces. Raises ValueError."""
    if not 0 < len(boundary) <= 200:
        raise ValueError("no boundary")
    # The decoder hands content over at once, so its buffer fills only with one part's headers.
    decoder = MultipartDecoder(boundary.encode("ascii"), max_form_memory_size=3 * _PIECE)
    header_bytes = 0
    while not isinstance(event := decoder.next_event(), Epilogue):
        if isinstance(event, NeedData):
            piece = stream.read(_PIECE)
            header_bytes += len(piece)
            if header_bytes > _MOST_HEADER_BYTES:
                raise ValueError("too many headers")
            try:
                decoder.receive_data(piece or None)
            except RequestEntityTooLarge as error:
                raise ValueError("too long a header") from error
        elif isinstance(event, Data):
            header_bytes -= len(event.data)
            yield event
        elif isinstance(event, Field | File):
            yield event


def _too_many_fields() -> RefusalError:
    return RefusalError(413, "too-many-fields", most=MOST_FIELDS)
