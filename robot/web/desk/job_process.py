"""The process that judges, mails or rescores for the desk. `service/desk/jobs.py` starts it."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import msgspec

from robot.common.errors import PassingError, UsageError
from robot.service.config import Config
from robot.service.context import Robot
from robot.service.desk.jobs import WRITING, Job, Progress
from robot.service.results.judging_run import JudgingRun
from robot.service.results.parallel_scoring import Track
from robot.service.submissions.rescoring import Rescored, rescore

_SPANS = {"reading": (0, 30), "checking": (30, 45), WRITING: (45, 95)}


def _tell(progress: Progress) -> None:
    """Print the progress for the service. If that has gone this fails, which ends the job."""
    sys.stdout.buffer.write(msgspec.json.encode(progress) + b"\n")
    sys.stdout.buffer.flush()


def _tracker(description: str, span: tuple[int, int] = (0, 100)) -> Track:
    """Return a Track that reports a step's progress, within its span of the whole job."""
    step = description.lower()
    low, high = _SPANS.get(step, span)

    def track(items: list[Any]) -> Iterator[Any]:
        told = -1
        for index, item in enumerate(items):
            if (percent := low + (high - low) * index // len(items)) != told:
                _tell(Progress(step, told := percent))
            yield item

    return track


def _judge(robot: Robot, job: Job) -> str:
    """Judge an edition's entries, and return what to tell the judge."""
    config = robot.config
    # Not so the other jobs: they write much, and the mail would wait for a writer kept waiting.
    if hasattr(os, "nice"):
        os.nice(10)
    gc.disable()  # Millions of lines stay in memory and none is garbage.
    contest, language = config.contests[job.contest], robot.settings.language
    run = JudgingRun(contest, language, config.templates_dir, _tracker)
    run.on_standings = lambda: _tell(Progress(WRITING, _SPANS[WRITING][0]))
    robot.judging.judge_entries(run, job.edition, job.stage, who=job.who)
    return robot.say("web-job.judged", count=len(run.results.entrants))


def _mail(robot: Robot, job: Job) -> str:
    """Queue the results of the judging that the judge saw, and return what to tell them."""
    judging = robot.store.results.latest(job.contest, job.edition)
    if judging is None or judging.id != job.judging_id:
        raise UsageError(robot.say("web-edition.judged-since"))
    emails = robot.results_mailing.mail(judging, dry_run=False, track=_tracker("mailing"))
    skipped = sum(bool(email.skipped) for email in emails)
    sentences = [robot.say("web-job.mailed", count=len(emails) - skipped, skipped=skipped)]
    if nowhere := [email.callsign for email in emails if not email.recipient]:
        sentences.append(robot.say("web-job.no-address", callsigns=", ".join(nowhere)))
    return " ".join(sentences)


def _rescore(robot: Robot, job: Job) -> str:
    """Score the job's editions again under today's rules, and return what to tell the judge."""
    _tell(Progress("rescoring"))
    editions = (job.edition, *job.others)
    changes: list[Rescored] = []
    for done, edition_id in enumerate(editions):
        span = 100 * done // len(editions), 100 * (done + 1) // len(editions)
        track = _tracker("rescoring", span)
        changes += rescore(
            robot.store, robot.pipeline, job.contest, edition_id, notify=True, track=track
        )
    key = "web-job.rules-in-force" if job.kind == "rules" else "web-job.rescored"
    return robot.say(key, year=job.edition, count=len(changes))


def main(config: str, encoded_job: str) -> None:
    """Do the job, and print its progress and outcome as lines of JSON."""
    gc.freeze()  # What is loaded by now stays, so the collector need not walk it again.
    job, began = msgspec.json.decode(encoded_job, type=Job), time.monotonic()
    try:
        robot = Robot(
            Config(Path(config)), lambda: job.at + timedelta(seconds=time.monotonic() - began)
        )
        robot.store.database.pauses_between_writes = True
        work = {"judge": _judge, "mail": _mail, "rescore": _rescore, "rules": _rescore}[job.kind]
        _tell(Progress(percent=100, outcome=work(robot, job)))
    except (UsageError, PassingError, OSError) as error:
        _tell(Progress(outcome=str(error), failed=True))


if __name__ == "__main__":
    main(*sys.argv[1:])
