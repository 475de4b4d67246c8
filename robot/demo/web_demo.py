"""The demo in a browser: a contest in its last minutes, with some emails for the judge."""

import contextlib
import re
import socket
import threading
import time
import webbrowser
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from robot.contests import Contest, Edition
from robot.demo.made_up import CASTS
from robot.demo.servers import HOST, Loopback, PostOffice, body_of
from robot.demo.setup import (
    JUDGE,
    address_of,
    contest_to_show,
    demo_robot,
    last_edition,
    simulated_logs,
    unfinished,
)
from robot.service.context import Robot
from robot.service.running import run_once, serve, stop_on_signals
from robot.web.server import serving

# Long enough to send a log in time, and short enough to wait for final results.
_MINUTES_LEFT = 5


def run_web_demo(folder: Path, language: str, contest: str | None) -> None:
    """Fill a robot with a made-up contest, and serve its pages until the user stops it."""
    listen = f"{HOST}:{_free_port()}"
    url = f"http://{listen}"
    with Loopback() as loopback:
        post = PostOffice(loopback, datetime.now(UTC))
        web = f'\n[web]\nlisten = "{listen}"\nurl = "{url}"\n'
        robot = demo_robot(folder, language, post, contest, web)
        stop_on_signals(robot)
        shown = contest_to_show(robot)
        send_the_logs(robot, post, shown, last_edition(shown))
        serve(robot, serving(robot), _open(robot, post, url, folder))


def send_the_logs(robot: Robot, post: PostOffice, contest: Contest, edition: Edition) -> None:
    """Send the simulated logs to the robot, spread over the days up to the deadline."""
    language, code = robot.settings.language, contest.code
    logs = simulated_logs(contest, edition, language)
    first, second, *others, last = logs
    closes = datetime.combine(edition.deadline + timedelta(days=1), datetime.min.time(), UTC)
    post.now = edition.ends_at
    post.mail_in(address_of(first), f"{code} {first}", {f"{first}.cbr": unfinished(logs[first])})
    span = max(closes - edition.ends_at - timedelta(hours=2), timedelta())
    for index, call in enumerate([*others, first], 1):
        # Most logs come in the first days.
        post.now = max(post.now, edition.ends_at + span * (index / len(logs)) ** 3)
        post.mail_in(address_of(call), f"{code} {call}", {f"{call}.cbr": logs[call]})
    post.now = max(post.now, closes - timedelta(hours=1))
    post.mail_in(address_of(second), "73", {f"{second}.cbr": logs[second]})
    subject, question = CASTS[language].question
    post.mail_in(address_of(others[0]), f"{subject}, {others[0]}", {}, question)
    post.now = closes - timedelta(minutes=_MINUTES_LEFT)
    run_once(robot)
    robot.uploads.store(f"{last}.cbr", logs[last], contest, address_of(last), language)
    post.collect()


@contextlib.contextmanager
def _open(robot: Robot, post: PostOffice, url: str, folder: Path) -> Iterator[None]:
    """Print the links, open the browser, and keep the demo's clock and mail going meanwhile."""
    say = robot.say
    print(say("demo.for-entrants", link=f"{url}/"))
    print(say("demo.for-judges", link=robot.sign_in.link(JUDGE)))
    print(say("demo.time", time=f"{post.now:%Y-%m-%d %H:%M}", minutes=_MINUTES_LEFT))
    print(say("demo.mail-kept", folder=folder / "letters"))
    print(say("demo.how-to-end"), flush=True)
    # A browser in the terminal would not return until it is closed.
    link = f"{robot.sign_in.link(JUDGE)}#enter"
    threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    postman = threading.Thread(target=_keep_time, args=(robot, post, url, folder / "letters"))
    postman.start()
    try:
        yield
    finally:
        robot.stopping.set()
        postman.join()


def _keep_time(robot: Robot, post: PostOffice, url: str, folder: Path) -> None:
    """Move the demo's clock on, and show the robot's mail as it goes."""
    start, began, count = post.now, time.monotonic(), 0
    folder.mkdir(exist_ok=True)
    while not robot.stopping.wait(0.2):
        post.now = start + timedelta(seconds=time.monotonic() - began)
        for email in post.collect():
            count += 1
            (folder / f"{count}.html").write_text(body_of(email, "html"), "utf-8")
            links = re.findall(rf"{re.escape(url)}/\S+/\w+", body_of(email))
            line = robot.say(
                "demo.sent", number=count, recipient=email["To"], subject=email["Subject"]
            )
            print(line, *links, flush=True)


def _free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])
