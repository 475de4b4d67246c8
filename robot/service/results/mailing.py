"""Mailing each entrant their checking report and diploma, and again when what they say changes."""

from collections.abc import Collection, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, date
from email.parser import BytesHeaderParser
from pathlib import Path

import msgspec

from robot.common.clock import Clock
from robot.common.errors import UsageError
from robot.common.messages import english
from robot.contests import Contest
from robot.contests.scoring.categories import CHECKLOG
from robot.mail.composing import Draft
from robot.mail.model import Attachment
from robot.mail.parsing import read_email
from robot.reports.rendering import Wording
from robot.reports.replies import note_draft
from robot.reports.texts import Texts
from robot.service.results.decisions import stored_basis
from robot.service.results.export import MANIFEST, Manifest, ManifestEntry, read_manifest
from robot.service.results.parallel_scoring import Track
from robot.service.submissions.mailto_links import Links
from robot.service.transport.queueing import Mailer
from robot.store import Store
from robot.store.records import Entry, OutgoingEmail
from robot.store.results import StoredJudging

_PLACE, _SCORE = "X-Log-Robot-Place", "X-Log-Robot-Final-Score"
_STAGE, _PROTESTS = "X-Log-Robot-Stage", "X-Log-Robot-Protests-Until"
_EMAILS_A_COMMIT = 20

ResultsSource = StoredJudging | Path
"""A stored judging, or an exported folder. A judge may have signed the diplomas in a folder."""


@dataclass(frozen=True)
class ResultsEmail:
    """One station's email, queued or skipped."""

    callsign: str
    recipient: str
    files: list[str]
    skipped: str = ""
    """Why it is not sent: a key of `[skipped]` in the templates."""


@dataclass(frozen=True)
class ResultsMailing:
    _store: Store
    _contests: Mapping[str, Contest]
    _wording: Wording
    _mailer: Mailer
    _links: Links
    _now: Clock

    def manifest(self, source: ResultsSource) -> Manifest:
        """Return what is to be mailed to whom. Raises UsageError if there are no reports."""
        if isinstance(source, Path):
            return read_manifest(source)
        manifest = msgspec.json.decode(self._read(source, MANIFEST), type=Manifest)
        manifest.edition = source.edition  # A change of rules may have given it another id.
        return manifest

    def deadline_warning(self, code: str, edition_id: str) -> str:
        """Return a warning for the judge if the edition still takes logs, or else ""."""
        contest, say = self._contests.get(code), self._wording.say
        edition = contest.editions.get(edition_id) if contest else None
        if edition is None or edition.is_late(self._now()):
            return ""
        return say("mailing.before-deadline", day=say.day(edition.deadline))

    def mail(
        self,
        source: ResultsSource,
        *,
        dry_run: bool,
        again: bool = False,
        only: Collection[str] = (),
        track: Track = iter,
    ) -> list[ResultsEmail]:
        """Queue each station's email. `again` and `only` send even what has not changed.

        A mailing that was cut off can be run again: it goes on where it stopped.
        """
        check_no_erasure = self._store.erasures.watch()
        manifest = self.manifest(source)
        entries = list(self._entries_judged(manifest, only).items())
        if isinstance(source, Path):  # Refuse a damaged folder before anything is queued.
            for callsign, _ in entries:
                self._files(source, manifest.entrants[callsign])
        judging = self._stored_as(manifest) if isinstance(source, Path) else source
        emails = []
        for start in track([*range(0, len(entries), _EMAILS_A_COMMIT)]):
            with nullcontext() if dry_run else self._store.transaction():
                check_no_erasure()
                for callsign, entry in entries[start : start + _EMAILS_A_COMMIT]:
                    told = manifest.entrants[callsign]
                    files, last = self._files(source, told), self._last_mailed(entry)
                    changed = bool(last and self._is_outdated(last, manifest, told, files))
                    skipped = "" if entry.sender else "no-address"
                    if last and not (changed or again or only):
                        skipped = "mailed-before"
                    if not (skipped or dry_run):
                        draft = self._draft(
                            manifest, callsign, entry, files, last if changed else None
                        )
                        self._queue(draft, entry, last)
                        self._store.results.note_mailed_to(entry.letter_id, judging, self._now())
                    emails.append(ResultsEmail(callsign, entry.sender, told.files, skipped))
        if len(entries) == len(manifest.entrants) and not dry_run:
            self._store.results.mark_mailed(
                manifest.contest, manifest.edition, judging, self._now()
            )
        return emails

    def _entries_judged(self, manifest: Manifest, only: Collection[str]) -> dict[str, Entry]:
        """Return the entries by the callsign under which each was judged. Raises UsageError."""
        code, edition_id = manifest.contest, manifest.edition
        entries = self._store.entries.all(code, edition_id)
        if code not in self._contests or not entries:
            raise UsageError(english("not-our-results", contest=code, edition=edition_id))
        is_current = manifest.basis == stored_basis(self._store, code, edition_id)
        if not is_current or len(entries) != len(manifest.entrants):
            latest = self._store.results.latest(code, edition_id)
            if latest and latest.has_erasures:
                raise UsageError(self._wording.say("erased-results.judged-before"))
            raise UsageError(english("stale-results", contest=code, edition=edition_id))
        if unknown := ", ".join(sorted(set(only) - set(manifest.entrants))):
            message = english("not-in-results", contest=code, edition=edition_id, callsigns=unknown)
            raise UsageError(message)
        judged_as = {
            e.entered_as or callsign: callsign for callsign, e in manifest.entrants.items()
        }
        judged = {judged_as[entry.callsign]: entry for entry in entries}
        return {
            callsign: entry for callsign, entry in judged.items() if callsign in only or not only
        }

    def _stored_as(self, manifest: Manifest) -> StoredJudging | None:
        """Return the stored judging of which a folder with this manifest is an export."""
        for judging in self._store.results.judgings(manifest.contest, manifest.edition):
            if self._store.results.file_names(judging, MANIFEST) and (
                self.manifest(judging) == manifest
            ):
                return judging
        return None

    def _files(self, source: ResultsSource, told: ManifestEntry) -> list[Attachment]:
        return [Attachment(Path(name).name, self._read(source, name)) for name in told.files]

    def _read(self, source: ResultsSource, name: str) -> bytes:
        """Return a report or diploma, from a results folder or from the store."""
        if isinstance(source, Path):
            try:
                return (source / name).read_bytes()
            except OSError as error:
                message = english("report-missing", file=source / name)
                raise UsageError(message) from error
        if data := self._store.results.file(source, name):
            return data
        raise UsageError(self._wording.say("mailing.no-reports"))

    def _last_mailed(self, entry: Entry) -> OutgoingEmail | None:
        store = self._store
        emails = store.emails.of_station(entry.station)
        mails = [mail for record in emails for mail in store.outbox.of_email(record.id)]
        results = [m for m in mails if m.kind == "results" and m.state in ("queued", "sent")]
        return max(results, key=lambda mail: mail.id, default=None)

    def _is_outdated(
        self, mail: OutgoingEmail, manifest: Manifest, told: ManifestEntry, files: list[Attachment]
    ) -> bool:
        """Return True if an earlier email had other files, another stage or another deadline."""
        raw, until = self._store.outbox.raw(mail.id), self._open_protests(manifest)
        email, headers = read_email(raw), BytesHeaderParser().parsebytes(raw)
        if [file.data for file in email.attachments] != [file.data for file in files]:
            return True
        if _STAGE not in headers:  # An earlier release gave the deadline only in words.
            say = self._wording.renderer(told.language).texts
            return until is not None and not any(f" {say.day(until)}" in t for t in email.texts)
        if headers[_STAGE] != _stage_name(manifest):
            return True
        return until is not None and headers[_PROTESTS] != str(until)

    def _open_protests(self, manifest: Manifest) -> date | None:
        """Return the last day for protests, unless it has passed."""
        until = manifest.protests_until
        return until if until and until >= self._now().astimezone(UTC).date() else None

    def _queue(self, draft: Draft, entry: Entry, last: OutgoingEmail | None) -> None:
        if last and last.state == "queued":
            self._store.outbox.withdraw(last.id)  # It is out of date before it has gone.
        about = self._store.emails.get(entry.letter_id)
        self._mailer.queue("results", draft, entry.sender, about)

    def _draft(
        self,
        manifest: Manifest,
        callsign: str,
        entry: Entry,
        files: list[Attachment],
        replaces: OutgoingEmail | None,
    ) -> Draft:
        """Write the email that tells one entrant the result."""
        entrant = manifest.entrants[callsign]
        renderer = self._wording.renderer(entrant.language)
        say, until = renderer.texts, self._open_protests(manifest)
        stage = "preliminary" if manifest.preliminary else "results"
        outcome = f"note.{stage}-place" if entrant.place else f"note.{stage}-unranked"
        if entrant.disqualified:
            outcome = "note.results-disqualified"
        elif entrant.category == CHECKLOG:
            outcome = "note.results-checklog"
        facts = {"category": entrant.category, "place": entrant.place, "score": entrant.score}
        paragraphs = [say(outcome, **facts), *entrant.standings, say("note.results-report")]
        if replaces:
            paragraphs.insert(1, self._what_changed(replaces, entrant, say))
        if len(files) > 1:
            paragraphs.append(say("note.results-diploma"))
        if manifest.preliminary:
            paragraphs.append(say("note.preliminary-how"))
        if until:
            paragraphs.append(say("note.protests", day=say.day(until)))
        else:
            paragraphs.append(say("note.results-how"))
        contest = self._contests[manifest.contest].title(say.language)
        title = say(
            f"note.{stage}-title", contest=contest, year=manifest.edition, callsign=callsign
        )
        headers = {
            _PLACE: str(entrant.place or ""),
            _SCORE: str(entrant.score),
            _STAGE: _stage_name(manifest),
            _PROTESTS: str(until or ""),
        }
        links = self._links.for_entrant(say, "results", entry.letter_id, entry.sender)
        page_url = self._links.to_entry_page(entry.station, entry.sender)
        draft = note_draft(renderer, title, paragraphs, links, files, page_url)
        return replace(draft, headers=headers)

    def _what_changed(self, earlier: OutgoingEmail, entrant: ManifestEntry, say: Texts) -> str:
        """Say that these results replace those mailed earlier, with the old place if it differs."""
        headers = BytesHeaderParser().parsebytes(self._store.outbox.raw(earlier.id))
        place, score = headers[_PLACE], headers[_SCORE]
        if not place or (place, score) == (str(entrant.place), str(entrant.score)):
            return say("note.results-replace")
        before = say("note.results-before", place=place, score=score)
        return f"{say('note.results-replace')} {before}"


def _stage_name(manifest: Manifest) -> str:
    return "preliminary" if manifest.preliminary else "final"
