"""Making a judging's files: tables, pages, reports and diplomas. Nothing here writes to a disk."""

import gc
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import msgspec

from robot.common.text import file_stem
from robot.judging import Decision, Decisions, Result, Results
from robot.judging.awards import GivenAward, list_awards
from robot.judging.results import group_by_table
from robot.judging.suspicions import Suspicion, find_suspicions
from robot.logs.problems import Code
from robot.reports import tables
from robot.reports.checking_report import LineRemark, checking_report, remark_on
from robot.reports.public_tables import places_by_callsign, places_in_words, public_tables
from robot.reports.rendering import Wording
from robot.reports.site import awards_in_words, index_page, results_pages
from robot.reports.standings_text import table_title, unmet_sentences, unmet_suspicions
from robot.reports.texts import Texts
from robot.service.results.entrants import Entrant
from robot.service.results.export import (
    ALL_DIPLOMAS,
    JUDGES_PAGE,
    MANIFEST,
    Manifest,
    ManifestEntry,
    diploma_name,
    report_name,
)
from robot.service.results.parallel_scoring import Track
from robot.store.results import Doubt, FilePart, Stage, StationResult

_MOST_MISSING_LISTED = 40


class CheckedLines(msgspec.Struct):
    """What became of each line of one log. It is stored for pages, and is not exported."""

    letter_id: int = msgspec.field(name="letter")
    """The email whose log was judged."""
    points: dict[int, int]
    remarks: list[LineRemark]
    """On each line that is not simply confirmed."""
    reasons: dict[str, dict[int, str]] = {}
    """Each remark's `why` by its line, in the entrant's language if that is not the judges'."""


def lines_name(callsign: str) -> str:
    """Return the name under which a station's `CheckedLines` are stored."""
    return f"lines/{file_stem(callsign)}.json"


def _remarks(result: Result, say: Texts) -> list[LineRemark]:
    """Return a remark on each line that is not simply confirmed."""
    return [
        remark_on(say, line, status, points, result.findings.get(line.line))
        for line, status, points in result.unconfirmed_lines()
    ]


def is_exported(name: str) -> bool:
    return not name.startswith("lines/")


@dataclass(frozen=True)
class EmailsForJudges:
    """The emails that the judges' page lists, a line each."""

    unresolved: Sequence[str] = ()
    """Those that may yet change the results."""
    thanks: Sequence[str] = ()


@dataclass
class Documents:
    """Everything that is said about one judging."""

    results: Results
    entrants: dict[str, Entrant]
    """By the callsign under which each is judged."""
    stage: Stage
    wording: Wording
    basis: str
    remarks: Sequence[str]
    emails: EmailsForJudges
    pictures: dict[str, bytes]
    """For the diplomas, by kind. They replace those in the organizer's templates."""
    of_missing_logs: Sequence[Decision] = ()
    """The decisions on stations that sent no log."""
    decide_options: str = ""
    """What each `logrobot decide` on the judges' page must end with."""

    @cached_property
    def standings(self) -> list[StationResult]:
        """Each station's public result. Preliminary results promise no awards."""
        awards = [] if self.stage.preliminary else self._awards
        languages = {name: renderer.texts for name, renderer in self.wording.renderers.items()}
        won = {name: awards_in_words(awards, say) for name, say in languages.items()}
        other_places = places_by_callsign(self.results, languages)
        return [
            StationResult(
                callsign=result.callsign,
                entered_as=self.entrants[result.callsign].entered_as,
                category=result.category,
                place=result.place,
                qsos=result.qsos,
                confirmed=result.confirmed,
                claimed=result.claimed.total,
                score=result.final.total,
                disqualified=result.disqualified,
                awards={name: words.get(result.callsign, []) for name, words in won.items()},
                not_qualified=result.not_qualified,
                among=str(result.among or ""),
                among_title={
                    name: table_title(self.results.contest, result.among, say)
                    for name, say in languages.items()
                    if result.among
                },
                other_places=other_places.get(result.callsign, []),
            )
            for result in self.results.entrants
        ]

    def doubts(self) -> list[Doubt]:
        """Return what the judges should look at, in words."""
        decisions = {result.callsign: result.decisions for result in self.results.entrants}
        doubts = []
        for found in self._suspicions:
            sentence = self.wording.say(f"suspicion.{found.code}", **found.values)
            doubt = Doubt(self.entrants[found.callsign].entered_as, sentence, offers=found.offers)
            if found.code == "clock":
                # A new correction replaces the one on top of which this error was measured.
                before = Decisions(decisions[found.callsign]).clock_minutes(found.callsign)
                doubt.clock_minutes = f"{int(str(found.values['minutes'])) + before:+}"
            doubts.append(doubt)
        return doubts

    def csv_files(self) -> Iterator[FilePart]:
        """Yield the tables that even the quickest judging has."""
        yield "results.csv", tables.as_csv(tables.results_table(self.results))
        for name, table in tables.standings_tables(self.results).items():
            yield f"{name}.csv", tables.as_csv(table)
        for part in tables.qsos_as_csv(self.results):
            yield "qsos.csv", part

    def all_files(self, track: Track) -> Iterator[FilePart]:
        """Yield every file of a results folder. The manifest is last: it makes them mailable."""
        yield from self.csv_files()
        yield from self._more_tables()
        for name, page in self._pages().items():
            yield name, page.encode()
        yield from self._reports_and_diplomas(track)

    def lines_files(self) -> Iterator[FilePart]:
        """Yield the `CheckedLines` of each stored entry."""
        for result in self.results.entrants:
            entrant = self.entrants[result.callsign]
            lines = CheckedLines(
                letter_id=int(entrant.source),
                points=dict(zip(result.worksheet.lines, result.final.points, strict=True)),
                remarks=_remarks(result, self.wording.say),
            )
            say = self.wording.renderer(entrant.language).texts
            if say.language != self.wording.language:
                lines.reasons[say.language] = {r.line: r.why for r in _remarks(result, say)}
            yield lines_name(result.callsign), msgspec.json.encode(lines)

    @cached_property
    def _awards(self) -> list[GivenAward]:
        return list_awards(self.results)

    @cached_property
    def _suspicions(self) -> list[Suspicion]:
        return [*unmet_suspicions(self.results, self.wording.say), *find_suspicions(self.results)]

    @cached_property
    def _standings_in_words(self) -> dict[str, list[str]]:
        """What each station is told of its other places and the conditions, in its language."""
        told = {}
        for result, stored in zip(self.results.entrants, self.standings, strict=True):
            say = self.wording.renderer(self.entrants[result.callsign].language).texts
            told[result.callsign] = [*unmet_sentences(result, say), *places_in_words(stored, say)]
        return told

    def _more_tables(self) -> Iterator[FilePart]:
        """Yield the CSV files of awards and postal addresses, and the Excel files."""
        named = {
            "awards": tables.awards_table(self._awards),
            "postal": tables.postal_table(self._awards, self.wording.say),
        }
        for name, table in named.items():
            yield f"{name}.csv", tables.as_csv(table)
        named["results"] = tables.results_table(self.results)
        named |= tables.standings_tables(self.results)
        if qsos := tables.qsos_table(self.results):
            named["qsos"] = qsos
        say, created = self.wording.say, self.results.edition.ends_at
        for name, table in named.items():
            worded = tables.in_words(table, self.results, say)
            yield f"{name}.xlsx", tables.as_xlsx(worded, name, created, say)

    def _pages(self) -> dict[str, str]:
        """Return the HTML of the public pages, the judges' page and the protocol, by file name."""
        results, stage, renderer = self.results, self.stage, self.wording.renderer()
        contest, edition = results.contest, results.edition
        site = results_pages(renderer, contest, edition, self.standings, stage)
        site["index.html"] = index_page(renderer, {(contest.code, edition.id): stage})
        return {f"site/{name}": page for name, page in site.items()} | {
            JUDGES_PAGE: self._judges_page(),
            "protocol.html": self._protocol(),
        }

    def _protocol(self) -> str:
        """Return the HTML of the protocol: the standings and awards."""
        results, renderer = self.results, self.wording.renderer()
        return renderer.render(
            "protocol.html.j2",
            results=results,
            stage=self.stage,
            won=awards_in_words(self._awards, renderer.texts),
            groups=[
                (category, table_title(results.contest, among, renderer.texts), group)
                for (category, among), group in group_by_table(results.entrants).items()
            ],
            tables=public_tables(self.standings, renderer.language),
        )

    def _judges_page(self) -> str:
        """Return the HTML page for judges: suspicions, missing logs and open emails."""
        results = self.results
        # A callsign seen in one log alone is more likely a miscopy than a missing entrant.
        missing = [(call, logs) for call, logs in results.appearances.items() if logs > 1]
        no_address = {a.result.callsign for a in self._awards if not a.result.claimed.address}
        return self.wording.renderer().render(
            "judges.html.j2",
            results=results,
            stage=self.stage,
            unresolved=self.emails.unresolved,
            thanks=self.emails.thanks,
            left_out=self.remarks,
            suspicions=self._suspicions,
            decisions=[*(d for r in results.entrants for d in r.decisions), *self.of_missing_logs],
            decide_options=self.decide_options,
            missing=sorted(missing, key=lambda item: (-item[1], item[0]))[:_MOST_MISSING_LISTED],
            no_address=sorted(no_address),
            file_stem=file_stem,
        )

    def _reports_and_diplomas(self, track: Track) -> Iterator[FilePart]:
        """Yield each entrant's checking report and the diplomas, as parts of files."""
        # Imported here, since the font library is slow to load and most commands draw nothing.
        from robot.reports.diplomas import Diplomas
        from robot.reports.diplomas.pictures import own_pictures
        from robot.reports.diplomas.words import Words, sheets_in_words

        results, templates = self.results, self.wording.renderer().own_folder
        pictures = own_pictures(templates, results.contest.code, self.wording.say) | self.pictures
        diplomas = Diplomas(templates, results.contest.rules.diploma.design, pictures)
        printed: defaultdict[str, list[GivenAward]] = defaultdict(list)
        for award in self._awards:
            if award.award in diplomas.design.awards:
                printed[award.result.callsign].append(award)

        def sheets_of(callsign: str) -> list[Words]:
            say = self.wording.renderer(self.entrants[callsign].language).texts
            return sheets_in_words(results, printed[callsign], say)

        for result in track(results.entrants):
            # Templates leave cycles behind, and a judging runs with the collector off.
            gc.collect(0)
            yield report_name(result.callsign), self._report(result)
            if result.callsign in printed:
                for part in diplomas.pdf_parts(sheets_of(result.callsign)):
                    yield diploma_name(result.callsign), part
        if holders := [r.callsign for r in results.entrants if r.callsign in printed]:
            for part in diplomas.pdf_parts(chain.from_iterable(map(sheets_of, holders))):
                yield ALL_DIPLOMAS, part
        manifest = Manifest(
            contest=results.contest.code,
            year=results.edition.year,
            edition=results.edition.id,
            basis=self.basis,
            entrants={
                r.callsign: self._manifest_entry(r, r.callsign in printed) for r in results.entrants
            },
            preliminary=self.stage.preliminary,
            protests_until=self.stage.protests_until,
        )
        yield MANIFEST, msgspec.json.format(msgspec.json.encode(manifest))

    def _report(self, result: Result) -> bytes:
        """Return the file of one entrant's checking report, in the entrant's language."""
        entrant = self.entrants[result.callsign]
        renderer = self.wording.renderer(entrant.language)
        notes = [renderer.texts("report.preliminary")] if self.stage.preliminary else []
        notes += [
            renderer.texts(f"report.before-{decision.kind}", text=text, line=decision.topic[2])
            for decision, text in entrant.originals.items()
            if text and decision not in entrant.failed
        ]
        stays = (p for p in result.claimed.problems if p.code == Code.BAND_STAY)
        standings = [
            *self._standings_in_words[result.callsign],
            *map(renderer.texts.problem, stays),
        ]
        # The byte-order mark lets Notepad and browsers see that the report is UTF-8.
        return checking_report(renderer, self.results, result, notes, standings).encode("utf-8-sig")

    def _manifest_entry(self, result: Result, has_diploma: bool) -> ManifestEntry:
        """Return what the mailing needs to know of one entrant."""
        entrant, files = self.entrants[result.callsign], [report_name(result.callsign)]
        # The judges may look at a preliminary diploma, but nobody is sent one.
        if has_diploma and not self.stage.preliminary:
            files.append(diploma_name(result.callsign))
        return ManifestEntry(
            source=entrant.source,
            language=self.wording.renderer(entrant.language).language,
            category=result.category,
            place=result.place,
            score=result.final.total,
            files=files,
            entered_as=entrant.entered_as if entrant.entered_as != result.callsign else "",
            disqualified=result.disqualified,
            standings=self._standings_in_words[result.callsign],
        )
