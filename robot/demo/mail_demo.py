"""The demo: the real service code, from the first email to the diplomas."""

import textwrap
from datetime import UTC, datetime, timedelta
from email.message import EmailMessage
from itertools import islice
from pathlib import Path

from robot.common.files import read_file
from robot.common.text import file_stem, one_line
from robot.contests import Contest
from robot.demo.made_up import CASTS
from robot.demo.servers import HOST, Loopback, PostOffice, body_of
from robot.demo.setup import (
    address_of,
    contest_to_show,
    demo_robot,
    last_edition,
    simulated_logs,
    unfinished,
)
from robot.intake.policy import review
from robot.intake.submission import submission_from_email
from robot.mail.model import Attachment, Email
from robot.service.context import Robot
from robot.service.results.judging_run import JudgingRun
from robot.service.results.preliminary_or_final import StageRequest
from robot.service.running import run_once

_WIDTH = 98
_LEADERS = 3


class Demo:
    def __init__(self, folder: Path, robot: Robot, post: PostOffice) -> None:
        self._folder, self._robot, self._post = folder, robot, post
        self._say, self._saved = robot.say, 0
        imap, smtp = f"{HOST}:{post.imap_port}", f"{HOST}:{post.smtp_port}"
        print(self._say("demo.servers", imap=imap, smtp=smtp))

    def own_log(self, path: Path, data: bytes) -> None:
        """Mail the user's file, in time and under the subject that its contest asks for."""
        served, name = list(self._robot.config.contests.values()), one_line(path.name)
        subject = served[0].code if len(served) == 1 else ""
        email = Email(subject=subject, attachments=[Attachment(name, data)])
        found = review(submission_from_email(email, self._post.now, served))
        contest, result = found.contest or contest_to_show(self._robot), found.assessment
        edition = result.edition if result else None
        self._post.now = (edition or last_edition(contest)).ends_at
        subject = f"{contest.code} {found.callsign}".strip()
        replies = self._send_and_show(
            self._say("demo.own-file", name=name), "entrant@example.org", subject, {name: data}
        )
        for reply in replies:
            lines = (line for line in body_of(reply).splitlines() if "mailto:" not in line)
            print("", *(f"  {line}".rstrip() for line in lines), sep="\n")
        if not replies:
            print(self._say("demo.no-reply"))
            for record in self._robot.store.emails.unresolved():
                print(*map(self._say.problem, record.problems), sep="\n")
        print("\n" + self._say("demo.files-in", folder=self._folder))

    def whole_contest(self) -> None:
        """Play a contest from the first email to the final results, and print what happens."""
        contest = contest_to_show(self._robot)
        edition = last_edition(contest)
        self._post.now = edition.ends_at
        logs = simulated_logs(contest, edition, self._robot.settings.language)
        self._first_emails(contest.code, logs)
        _heading(self._say("demo.others", count=len(logs) - 4))
        for call in list(logs)[4:]:
            files = {f"{call}.cbr": logs[call]}
            self._post.mail_in(address_of(call), f"{contest.code} {call}", files)
        subject, question = CASTS[self._robot.settings.language].question
        self._post.mail_in(address_of(call), f"{subject}, {call}", {}, question)
        run_once(self._robot)
        print(self._say("demo.replies", count=len(self._post.collect())))
        _heading(self._say("demo.digest"))
        self._post.now += timedelta(hours=16)
        run_once(self._robot)
        self._robot.digests.send()
        for digest in self._sent("digest"):
            _quote(*islice(filter(str.strip, body_of(digest).splitlines()), 4))
        self._show_final_results(contest)

    def _first_emails(self, code: str, logs: dict[str, bytes]) -> None:
        """Show four typical emails and their replies: good, wrong subject, two logs, correction."""
        first, second, third, fourth = list(logs)[:4]
        file = {call: {f"{call}.cbr": log} for call, log in logs.items()}
        for key, call, subject, files in (
            ("good", first, f"{code} {first}", {f"{first}.cbr": unfinished(logs[first])}),
            ("wrong-subject", second, "73", file[second]),
            ("two-logs", third, f"{code} {third}", file[third] | file[fourth]),
            ("correction", first, f"{code} {first}", file[first]),
        ):
            title = self._say(f"demo.{key}")
            for reply in self._send_and_show(title, address_of(call), subject, files):
                _quote(self._summary(reply))
        for call in (third, fourth):
            self._post.mail_in(address_of(call), f"{code} {call}", file[call])

    def _summary(self, reply: EmailMessage) -> str:
        """Return a reply's headline, and the score or the first thing to fix."""
        emails = self._robot.store.emails
        record = emails.get(emails.last_number())
        headline = body_of(reply).partition("\n")[0].strip()
        if record is None:
            return headline
        say = self._robot.renderer(record.language).texts
        errors = (say.problem(p) for p in record.problems if p.severity == "error")
        score = f"{say('common.claimed-score')}: {record.score}."
        return f"{headline}. {next(errors, score)}"

    def _show_final_results(self, contest: Contest) -> None:
        """Judge the demo's logs, and print the leaders, a lost QSO and where the files are."""
        out = self._folder / "results"
        run = JudgingRun(contest, self._robot.settings.language)
        self._post.now += timedelta(days=60)
        self._robot.judging.judge_entries(run, "", StageRequest(), who="demo", out=out)
        results = run.results
        _heading(self._say("demo.judging", count=len(results.entrants)))
        for r in sorted(results.entrants, key=lambda r: -r.final.total)[:_LEADERS]:
            claimed, final = f"{r.claimed.total:>4}", f"{r.final.total:>4}"
            scores = self._say("demo.scores", claimed=claimed, final=final)
            print(f"{r.category or '':<14}{r.place or '':>3}  {r.callsign:<8}{scores}")
        unlucky = max(results.entrants, key=lambda r: (r.claimed.total or 0) - r.final.total)
        report = out / "reports" / f"{file_stem(unlucky.callsign)}.txt"
        _heading(self._say("demo.report-of", callsign=unlucky.callsign))
        paragraphs = report.read_text("utf-8-sig").split("\n\n")
        lost = next((text for text in paragraphs if "QSO:" in text), paragraphs[-1])
        _quote(*lost.splitlines())
        print("\n" + self._say("demo.see-web"))
        _heading(self._say("demo.files"))
        places = {
            "emails": self._folder / "letters",
            "results": out / "results.csv",
            "judges-page": out / "judges.html",
            "site": out / "site" / "index.html",
            "report": report,
        }
        if diplomas := sorted(out.glob("diplomas/*")):
            places["diploma"] = diplomas[0]
        for key, place in places.items():
            print(f"{self._say(f'demo.{key}'):<19} {place}")

    def _send_and_show(
        self, title: str, sender: str, subject: str, files: dict[str, bytes]
    ) -> list[EmailMessage]:
        """Send an email to the robot, print it with its verdict, and return the replies."""
        _heading(title)
        print(self._say("demo.email", sender=sender, subject=subject, files=", ".join(files)))
        self._post.mail_in(sender, subject, files)
        replies = self._sent("reply")
        for verdict in filter(None, (reply["X-Log-Robot-Verdict"] for reply in replies)):
            print(f"  X-Log-Robot-Verdict: {verdict}")
        return replies

    def _sent(self, kind: str) -> list[EmailMessage]:
        """Let the robot work, and keep each email that it sends as a page."""
        run_once(self._robot)
        emails = self._post.collect()
        for email in emails:
            self._saved += 1
            name = f"{self._saved}-{email['X-Log-Robot-Verdict'] or kind}.html"
            (self._folder / "letters").mkdir(exist_ok=True)
            (self._folder / "letters" / name).write_text(body_of(email, "html"), "utf-8")
        return emails


def run_demo(folder: Path, language: str, own: Path | None, contest: str | None) -> None:
    """Play a whole contest by mail on this machine, or only mail the user's own log."""
    data = read_file(own) if own else b""
    with Loopback() as loopback:
        post = PostOffice(loopback, datetime.now(UTC))
        demo = Demo(folder, demo_robot(folder, language, post, contest), post)
        if own:
            demo.own_log(own, data)
        else:
            demo.whole_contest()


def _heading(title: str) -> None:
    print(f"\n=== {title} ===")


def _quote(*lines: str) -> None:
    for line in lines:
        print(textwrap.fill(line.strip(), _WIDTH, initial_indent="  ", subsequent_indent="  "))
