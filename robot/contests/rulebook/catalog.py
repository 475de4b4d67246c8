"""Finding and loading rules files: the shipped ones, and an organizer's own."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import msgspec

from robot.common.charsets import decode_text
from robot.common.errors import UsageError
from robot.common.files import shipped_folder
from robot.common.messages import english
from robot.common.tomlfile import WrongKeyError, convert, key_error, read_toml, suggest
from robot.contests.rulebook.checks.condition_errors import find_condition_errors
from robot.contests.rulebook.checks.errors import find_errors
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.countries import Countries
from robot.contests.rulebook.editions import Editions
from robot.contests.rulebook.schema import Rules
from robot.contests.rulebook.subcategories import with_categories_split

_AT_THE_DESK = Path("the rules saved at the desk")
_LEAVE_THE_SCORE = {
    "extends",
    "editions",
    "name",
    "aliases",
    "organizer",
    "deadline_days",
    "season",
    "awards",
    "standings",
    "place_conditions",
    "cross_check",
}


class Catalog:
    """The shipped contests, changed and added to by the files of `own_folder`.

    Every method raises UsageError for a wrong file or an unknown contest.
    """

    def __init__(self, own_folder: Path | None = None, country_file: Path | None = None) -> None:
        self._countries = Countries(country_file)
        self._shipped = {p.stem.upper(): p for p in sorted(shipped_folder("rules").glob("*.toml"))}
        self._own: dict[str, dict[str, Any]] = {}
        self._contests: dict[str, Contest] = {}
        self._first_files = dict(self._shipped)
        self._texts: dict[str, str] = {}
        # Each contest's rules before its categories were split, and the file of each key.
        self._sources: WeakKeyDictionary[Contest, tuple[Rules, dict[str, Path]]]
        self._sources = WeakKeyDictionary()
        # By code: the first day of each edition that a file has replaced, and that file.
        self._replaced: dict[str, dict[date, Path]] = {}
        self.also_suggested: list[str] = []
        """The codes of contests kept elsewhere, which a mistyped name may mean."""
        if own_folder and not own_folder.is_dir():
            raise UsageError(english("no-rules-folder", folder=own_folder))
        for path in _bases_first(own_folder):
            self.add([path])

    @property
    def codes(self) -> list[str]:
        return sorted({*self._shipped, *self._own})

    @property
    def usual_codes(self) -> list[str]:
        """The contests that a robot serves when nobody has chosen any."""
        return sorted(_read_usual_codes())

    @property
    def listed_codes(self) -> list[str]:
        """All the codes, the usual ones in front."""
        return list(dict.fromkeys([*_read_usual_codes(), *self.codes]))

    def get(self, name: str) -> Contest:
        """Return a contest by its code, or by the path of its rules file."""
        code = name.upper()
        if code in self.codes:
            if code not in self._contests:
                self._contests[code] = self._build(self._table(code), self._shipped[code], {})
            return self._contests[code]
        path = Path(name)
        if path.suffix == ".toml" or path.is_file():
            table = read_toml(path)
            return self._build(self._merged(table, path), path, table)
        fix = suggest(code, sorted({*self.codes, *self.also_suggested}))
        raise UsageError(english("no-contest", name=name, fix=fix))

    def add(self, paths: Iterable[Path]) -> None:
        """Take in more rules files. Of those given together, none reaches another."""
        tables = {path: read_toml(path) for path in paths}
        for path, merged in {p: self._merged(table, p) for p, table in tables.items()}.items():
            contest = self._build(merged, path, tables[path])
            self._own[contest.code], self._contests[contest.code] = merged, contest
            if _base(tables[path]) != contest.code:
                self._first_files[contest.code] = path

    def text(self, code: str) -> str:
        """Return a contest as one file that extends no other, or "" if there is no such code."""
        from robot.common.toml_editing import with_values  # Too slow a library for every start.

        if code in self._first_files and code not in self._texts:
            try:
                text = decode_text(self._first_files[code].read_bytes()).replace("\r\n", "\n")
                self._texts[code] = with_values(text, self._table(code))
            except (OSError, ValueError):  # The file has changed since, so its comments are lost.
                self._texts[code] = with_values("", self._table(code))
        return self._texts.get(code, "")

    def merged(self, table: dict[str, Any]) -> dict[str, Any]:
        """Return a table from the desk laid over the contest that it extends."""
        return self._merged(table, _AT_THE_DESK)

    def build(self, table: dict[str, Any]) -> Contest:
        """Return the contest of a table from the desk. The catalog does not take it in."""
        return self._build(table, _AT_THE_DESK, {})

    def warnings(self, contest: Contest) -> list[WrongKeyError]:
        """Return what cannot work as written in a contest of this catalog. None is raised."""
        from robot.contests.rulebook.checks.warnings import find_warnings  # Few commands ask.

        rules, files = self._sources[contest]
        found = [
            WrongKeyError(files.get(re.split(r"[.\[]", key)[0], files["code"]), key, fix)
            for key, fix in find_warnings(rules, contest)
        ]
        for day, path in self._replaced.get(contest.code, {}).items():
            days = [edition.starts_at.date() for edition in contest.editions.in_year(day.year)]
            if days and day not in days:
                fix = english("date-moved")
                message = english("edition-replaced", day=days[0], old=day)
                found.append(WrongKeyError(path, "editions", f"{message}; {fix}"))
        return found

    def _table(self, code: str) -> dict[str, Any]:
        return self._own.get(code) or self._shipped_table(code)

    def _shipped_table(self, code: str) -> dict[str, Any]:
        """Return a shipped contest's rules, merged with the shipped rules that it extends.

        An organizer's change to one shipped contest does not reach another made from it.
        """
        table = read_toml(self._shipped[code])
        return _extended(self._shipped_table(_base(table)), table) if "extends" in table else table

    def _merged(self, table: dict[str, Any], path: Path) -> dict[str, Any]:
        """Return a file's rules merged with those that it extends, noting the editions replaced."""
        if "extends" not in table:
            return table
        code = _base(table)
        if code not in self.codes:
            raise key_error(path, "extends", english("no-base", fix=suggest(code, self.codes)))
        if isinstance(table.get("editions"), list) and table.get("code", code) == code:
            before = Editions(msgspec.convert(self._table(code), Rules))
            for edition in table["editions"]:
                if old := before.get(_start(edition)[:4]):
                    self._replaced.setdefault(code, {})[old.starts_at.date()] = path
        return _extended(self._table(code), table)

    def _build(self, table: dict[str, Any], path: Path, own_keys: dict[str, Any]) -> Contest:
        """Check a table and make its contest. `own_keys` are those that stand in `path` itself."""
        rules = convert(table, Rules, path)
        for key, fix in find_errors(rules):
            raise key_error(path, key, fix)
        contest = Contest(with_categories_split(rules), self._countries)
        for key, fix in find_condition_errors(rules, contest):
            raise key_error(path, key, fix)
        base = self._contests.get(_base(own_keys))
        inherited = self._sources[base][1] if base else {}
        self._sources[contest] = rules, inherited | dict.fromkeys([*own_keys, "code"], path)
        return contest


def load_contest(name: str | Path) -> Contest:
    """Return a shipped contest by its code, or any contest by the path of its rules file."""
    return Catalog().get(str(name))


def _read_usual_codes() -> list[str]:
    lines = (shipped_folder("rules") / "usual.txt").read_text("utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


def _bases_first(folder: Path | None) -> Iterator[Path]:
    """Yield the files by name, but each after the one that makes the contest which it extends."""
    files = {path: read_toml(path) for path in sorted(folder.glob("*.toml"))} if folder else {}
    waiting = sorted(files, key=lambda path: "extends" in files[path])
    while waiting:
        unmade = [files[p].get("code") for p in waiting if files[p].get("code") != _base(files[p])]
        path = next((p for p in waiting if _base(files[p]) not in unmade), waiting[0])
        waiting.remove(path)
        yield path


def _base(table: dict[str, Any]) -> str:
    """Return the code of the contest that a table extends, or an empty text."""
    return str(table.get("extends", "")).upper()


def _extended(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return the rules of `base` with the changes of a file that extends it."""
    merged = dict(base)
    # Worked examples hold only for the rules and the dates that they were worked by.
    if not changes.keys() <= _LEAVE_THE_SCORE:
        merged.pop("examples", None)
    for key, value in changes.items():
        if key == "editions" and isinstance(value, list):
            # An edition replaces the one of its year, or in a series the one of its day.
            length = len("2027-03-10" if _is_series(base) else "2027")
            ids = {_start(edition)[:length] for edition in value}
            merged[key] = value + [e for e in merged.get(key, []) if _start(e)[:length] not in ids]
            if "examples" not in changes:
                examples = merged.get("examples", [])
                merged["examples"] = [
                    e
                    for e in examples
                    if ids.isdisjoint(day[:length] for day in _dates_in(e["log"]))
                ]
        elif key == "calendar" and isinstance(value, dict) and "every" in value:
            merged[key] = value  # The keys of another kind of calendar would not fit.
        elif isinstance(value, dict) and isinstance(merged.get(key), dict):
            merged[key] = merged[key] | value
        elif key != "extends":
            merged[key] = value
    if "standings" in base and "standings" not in changes:
        # A file that replaces the exchange loses the teams that were made by one of its fields.
        gone = _field_names(base) - _field_names(merged)
        merged["standings"] = [s for s in base["standings"] if s.get("team") not in gone]
    return merged


def _field_names(table: dict[str, Any]) -> set[str]:
    fields = table["exchange"] if isinstance(table["exchange"], list) else []
    return {str(field.get("name")) for field in fields if isinstance(field, dict)}


def _dates_in(log: str) -> list[str]:
    return re.findall("[0-9]{4}-[0-9]{2}-[0-9]{2}", log)


def _is_series(table: dict[str, Any]) -> bool:
    """Return True if the table of a contest that loads has several editions a year."""
    return msgspec.convert(table, Rules).is_series


def _start(edition: object) -> str:
    """Return when an edition begins, in UTC, as text that starts with the year."""
    start = edition.get("start") if isinstance(edition, dict) else ""
    if isinstance(start, datetime) and start.tzinfo and 1 < start.year < 9999:
        start = start.astimezone(UTC)
    return str(start)
