"""The demo's robot, and the contest that it is shown on."""

import json
from datetime import UTC, datetime
from pathlib import Path

from robot.contests import Catalog, Contest, Edition
from robot.demo.made_up import CASTS
from robot.demo.servers import ADDRESS, HOST, PASSWORD, PostOffice
from robot.demo.simulator import Simulation
from robot.service.config import Config
from robot.service.context import Robot

JUDGE = "judge@example.org"

_CONFIG = """\
address = "{address}"
organizers = ["{judge}"]
language = "{language}"
contests = [{contests}]
since = 1970-01-01

[imap]
host = "{host}"
port = {post.imap_port}
security = "none"
username = "{address}"
password_file = "password.txt"

[smtp]
host = "{host}"
port = {post.smtp_port}
security = "none"
"""


def demo_robot(
    folder: Path, language: str, post: PostOffice, contest: str | None, more: str = ""
) -> Robot:
    """Write a configuration into the folder, with `more` at its end, and return its robot."""
    catalog = Catalog()
    if contest and catalog.get(contest) and Path(contest).is_file():
        contest = str(Path(contest).resolve())
    names = ", ".join(map(json.dumps, [contest] if contest else catalog.usual_codes))
    text = _CONFIG.format(
        address=ADDRESS, judge=JUDGE, language=language, host=HOST, post=post, contests=names
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "password.txt").write_text(PASSWORD)
    (folder / "robot.toml").write_text(text + more, "utf-8")
    return Robot(Config(folder / "robot.toml"), lambda: post.now)


def contest_to_show(robot: Robot) -> Contest:
    """Prefer a contest that is held every year and demands a subject."""
    contests = robot.config.contests.values()
    return max(contests, key=lambda c: (c.rules.demands.subject, c.rules.calendar is not None))


def last_edition(contest: Contest) -> Edition:
    now = datetime.now(UTC)
    return contest.editions.latest(now) or contest.editions.around(now.year)[0]


def simulated_logs(contest: Contest, edition: Edition, language: str) -> dict[str, bytes]:
    """Return the log files of a small simulated contest, by callsign."""
    # The robot answers a Russian log in Russian, so the cast depends on the language.
    russian = language == "ru" or contest.rules.demands.russian_headers
    simulation = Simulation(
        contest,
        edition,
        stations=14,
        qsos_each=24,
        seed=3,
        error_rate=0.12,
        cast=CASTS["ru" if russian else "en"],
    )
    return {e.callsign: simulation.log(e)[0].encode("cp1251") for e in simulation.entrants}


def unfinished(log: bytes) -> bytes:
    """Return the log without its last three QSOs."""
    lines = log.splitlines(keepends=True)
    return b"".join([*lines[:-4], lines[-1]])


def address_of(call: str) -> str:
    return f"{call.lower()}@example.org"
