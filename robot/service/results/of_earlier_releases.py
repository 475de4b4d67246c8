"""Moving the results of earlier releases into the store, once.

They kept the desk's last judging in `data_dir/judged/`, what the desk published in a table that the
migration has moved to `state`, and what the command published only as a page of `site_dir`.
"""

import hashlib
import html
import os
import re
import shutil
from collections.abc import Iterator
from datetime import UTC, date, datetime
from pathlib import Path

import msgspec

from robot.reports.rendering import Wording
from robot.reports.site import PRELIMINARY_FILE
from robot.service.config import Config
from robot.service.results.documents import lines_name
from robot.store import Store
from robot.store.results import FilePart, StationResult, StoredJudging

_Found = tuple[StoredJudging, list[StationResult]]

_EDITION = re.compile(r"(.+)-(\d{4})")
_GROUP = re.compile(r"<h2>([^<]*) \((\d+)\)</h2>(.*?)</table>", re.DOTALL)
_ROW = re.compile(
    r'<td class="text">(\d+|—)</td><td class="text"><b>([^<]+)</b></td>\s*'
    r'<td class="wide">(\d+)</td><td class="wide">(\d+)</td>\s*'
    r'<td class="wide">(-?\d+)</td><td><b>(-?\d+)</b></td>\s*<td class="text">([^<]*)</td>'
)


def upgrade_results(store: Store, config: Config) -> None:
    """Store what earlier releases judged and published, if that has not been done yet."""
    if not store.state.get("upgrade-results"):
        return
    judged = config.data_dir / "judged"
    summaries = sorted(judged.glob("*-[0-9][0-9][0-9][0-9]/desk/summary.json"))
    with store.transaction():
        if not store.state.get("upgrade-results"):
            return  # Another process was first.
        for summary in summaries:
            _take_desk_judging(store, summary)
        _take_published(store, config)
        store.state.clear("upgrade-results")
    for folder in (*(summary.parents[1] for summary in summaries), *judged.glob("*.new")):
        shutil.rmtree(folder, ignore_errors=True)


def _take_desk_judging(store: Store, summary: Path) -> None:
    """Store a judging that an earlier release's desk kept in a folder."""
    folder = summary.parents[1]
    contest, _, edition = folder.name.rpartition("-")
    try:
        judging, standings = _decode(summary.read_bytes(), contest=contest, edition=edition)
    except msgspec.DecodeError:
        return  # That release, too, took this for an edition that is not judged.
    store.results.save(judging, standings, _desk_files(folder))
    if store.state.get(f"mailed {contest} {edition}") == judging.digest:
        store.results.mark_mailed(contest, edition, judging, judging.at)
    store.state.clear(f"mailed {contest} {edition}")


def _desk_files(folder: Path) -> Iterator[FilePart]:
    """Yield the files of such a folder, under the names that the store gives them."""
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if name.startswith("desk/log-"):
            data = path.read_bytes()
            yield lines_name(msgspec.json.decode(data)["standing"]["callsign"]), data
        elif path.is_file() and name not in ("all.zip", "desk/summary.json"):
            with path.open("rb") as file:
                yield name, file.read(1 << 20)
                while part := file.read(1 << 20):
                    yield name, part


def _take_published(store: Store, config: Config) -> None:
    """Publish for each edition what the web showed: the desk's results, or a later page."""
    public: dict[str, _Found | None] = {}
    page_hashes = {}
    for key in store.state.keys("published "):
        _, contest, edition = key.split()
        data, name = store.state.get(key).encode(), f"{contest}-{edition}"
        public[name] = _decode(data, contest=contest, edition=edition, source="upgrade")
        page_hashes[name] = msgspec.json.decode(data)["site_page"]
        store.state.clear(key)
    for page in sorted(config.site_dir.glob("*/results.html")) if config.site_dir else ():
        if not os.access(page, os.R_OK):
            continue
        if hashlib.sha256(page.read_bytes()).hexdigest() != page_hashes.get(page.parent.name):
            wording = Wording(config.settings.language, config.templates_dir)
            public[page.parent.name] = _read_page(page, wording)
    for judging, standings in filter(None, public.values()):
        store.results.save(judging, standings)
        store.results.mark_published(judging, judging.at)


def _decode(data: bytes, **known: str) -> _Found:
    fields = msgspec.json.decode(data) | known
    fields.setdefault("at", fields.get("judged_at"))
    standings = msgspec.convert(fields.get("standings"), list[StationResult])
    return msgspec.convert(fields, StoredJudging), standings


def _read_page(page: Path, wording: Wording) -> _Found | None:
    """Read the results back from a page with the shipped layout.

    Return None for any other layout; the web then shows the page itself.
    """
    text, edition = page.read_text("utf-8", "replace"), _EDITION.fullmatch(page.parent.name)
    languages = [renderer.texts for renderer in wording.renderers.values()]
    standings = []
    for heading, count, table in _GROUP.findall(text):
        rows, category = _ROW.findall(table), html.unescape(heading)
        is_open = any(category == say("common.open") for say in languages)
        if len(rows) != int(count):
            return None
        for place, callsign, qsos, confirmed, claimed, score, last_cell in rows:
            note = html.unescape(last_cell)
            disqualified = any(note == say("site.disqualified") for say in languages)
            awards = note.split(", ") if note and not disqualified else []
            result = StationResult(
                callsign=callsign,
                entered_as=callsign,
                category=None if is_open else category,
                place=int(place) if place.isdecimal() else None,
                qsos=int(qsos),
                confirmed=int(confirmed),
                claimed=int(claimed),
                score=int(score),
                disqualified=disqualified,
                awards=dict.fromkeys(wording.renderers, awards),
            )
            standings.append(result)
    if edition is None or not standings or len(standings) != len(_ROW.findall(text)):
        return None
    judging = StoredJudging(
        contest=edition[1],
        edition=edition[2],
        source="upgrade",
        at=datetime.fromtimestamp(page.stat().st_mtime, UTC),
        preliminary=page.with_name(PRELIMINARY_FILE).exists(),
    )
    if day := re.search(r'<p class="note">[^<]*?(\d+) (\w+) (\d{4})', text):
        for months in (say("common.months").split() for say in languages):
            if day[2] in months:
                judging.protests_until = date(int(day[3]), months.index(day[2]) + 1, int(day[1]))
    return judging, standings
