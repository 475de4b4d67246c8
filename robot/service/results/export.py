"""A results folder: writing a judging's files into it, and the manifest that lists them."""

import contextlib
from collections.abc import Iterable
from datetime import date
from itertools import groupby
from pathlib import Path

import msgspec

from robot.common.errors import UsageError
from robot.common.messages import english
from robot.common.text import file_stem
from robot.judging import Results
from robot.reports.site import Site
from robot.store.results import FilePart

MANIFEST = "judged.json"
UNFINISHED = "UNFINISHED.json"
"""Stands in a folder while a judging writes there, and so after one that was cut off."""
JUDGES_PAGE = "judges.html"
ALL_DIPLOMAS = "diplomas.pdf"

_TABLES = ("results", "qsos", "teams", "standings", "awards", "postal")
_EDITION_FILES = (
    *(f"{table}.{kind}" for table in _TABLES for kind in ("csv", "xlsx")),
    JUDGES_PAGE,
    ALL_DIPLOMAS,
    "protocol.html",
)


class ManifestEntry(msgspec.Struct, kw_only=True):
    """What one station is to be told."""

    source: str
    language: str
    category: str | None
    place: int | None
    score: int
    files: list[str]
    """What is mailed."""
    entered_as: str = ""
    """The entry's callsign, if the judges corrected it."""
    disqualified: bool = False
    standings: list[str] = []
    """Sentences on its other places, and on the conditions for a place."""


class Manifest(msgspec.Struct, kw_only=True):
    """What a judging wrote for whom, so that mailing sends just what the judges have looked at."""

    contest: str
    year: int
    basis: str
    entrants: dict[str, ManifestEntry]
    preliminary: bool = False
    protests_until: date | None = None
    edition: str = ""

    def __post_init__(self) -> None:
        self.edition = self.edition or str(self.year)  # Earlier releases wrote only the year.


class _Unfinished(msgspec.Struct):
    contest: str
    year: int
    entrants: list[str]
    edition: str = ""


def report_name(callsign: str) -> str:
    return f"reports/{file_stem(callsign)}.txt"


def diploma_name(callsign: str) -> str:
    return f"diplomas/{file_stem(callsign)}.pdf"


def read_manifest(folder: Path) -> Manifest:
    """Return the manifest of a results folder. Raises UsageError if it has none."""
    try:
        return msgspec.json.decode((folder / MANIFEST).read_bytes(), type=Manifest)
    except (OSError, msgspec.DecodeError) as error:
        raise UsageError(english("no-reports", folder=folder)) from error


def write_folder(folder: Path, results: Results, files: Iterable[FilePart]) -> None:
    """Replace the last judging's files in the folder by these."""
    folder.mkdir(parents=True, exist_ok=True)
    clear_folder(folder)
    edition, callsigns = results.edition, [result.callsign for result in results.entrants]
    _mark(folder, _Unfinished(results.contest.code, edition.year, callsigns, edition.id))
    for name, parts in groupby(files, key=lambda part: part[0]):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("wb") as file:
            file.writelines(data for _, data in parts)
    (folder / UNFINISHED).unlink()


def clear_folder(folder: Path) -> None:
    """Remove the last judging's files, so that no diploma outlives the place that earned it."""
    last = _last_judging(folder)
    names = ["results.csv", "qsos.csv", "teams.csv", "standings.csv"]
    if last:
        names += _EDITION_FILES
        names += [
            f"site/{name}" for name in Site.files_of(last.contest, last.edition or str(last.year))
        ]
        names += [*map(report_name, last.entrants), *map(diploma_name, last.entrants)]
        # In this order, a removal that is cut off leaves nothing to mail, and can be finished.
        _mark(folder, last)
    for name in (MANIFEST, *names, UNFINISHED):
        (folder / name).unlink(missing_ok=True)
    for emptied in sorted({(folder / name).parent for name in names} - {folder}, reverse=True):
        with contextlib.suppress(OSError):
            emptied.rmdir()


def _mark(folder: Path, judging: _Unfinished) -> None:
    (folder / UNFINISHED).write_bytes(msgspec.json.encode(judging))


def _last_judging(folder: Path) -> _Unfinished | None:
    """Return whose files the folder has, from a finished or an unfinished judging."""
    if (folder / MANIFEST).exists():
        manifest = read_manifest(folder)
        return _Unfinished(
            manifest.contest, manifest.year, list(manifest.entrants), manifest.edition
        )
    try:
        return msgspec.json.decode((folder / UNFINISHED).read_bytes(), type=_Unfinished)
    except (FileNotFoundError, msgspec.DecodeError):
        return None
