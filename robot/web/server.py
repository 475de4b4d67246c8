"""Running the web beside the mail. No fault of the web stops the mail."""

import contextlib
import logging
import sys
import threading
from collections.abc import Iterator

from robot.service.config import Web
from robot.service.context import Robot
from robot.service.maintenance.web_health import WebHealth, why_no_page
from robot.service.running import attempt
from robot.store import LostDatabaseError
from robot.web.app import create_app
from robot.web.limits.connections import HttpServer
from robot.web.limits.request_queue import RequestQueue

logger = logging.getLogger(__name__)

_RETRY_SECONDS = 2
_UPKEEP_SECONDS = 30


@contextlib.contextmanager
def serving(robot: Robot) -> Iterator[None]:
    """Serve the web, if it is configured, while the block runs. For `running.serve`."""
    if robot.settings.web is None:
        yield
        return
    with _WebService(robot, robot.settings.web):
        yield


class _WebService:
    """Runs the web's threads during a `with` block."""

    def __init__(self, robot: Robot, web: Web) -> None:
        self._robot = robot
        self._web = web
        self._app = create_app(robot, web)
        self._queue = RequestQueue()
        self._health = WebHealth(robot.store.state)
        self._stopping = threading.Event()
        self._server: HttpServer | None = None
        self._error = ""
        self._threads = [
            threading.Thread(target=target, daemon=True) for target in (self._serve, self._keep_up)
        ]

    def __enter__(self) -> None:
        # The mail's threads wait this long for the interpreter after each of their small reads.
        sys.setswitchinterval(0.0005)
        self._try_to_listen()
        self._queue.start()
        for thread in self._threads:
            thread.start()

    def __exit__(self, *_: object) -> None:
        self._queue.stop(seconds=2)
        self._stopping.set()
        self._app.extensions["parts"].jobs.stop()
        for thread in self._threads:
            thread.join(2)
        with contextlib.suppress(LostDatabaseError):
            attempt(self._health.forget)

    def _try_to_listen(self) -> None:
        """Start the web server, or record why it cannot start."""
        try:
            self._server = HttpServer(self._app, self._web, self._queue)
        except (OSError, ValueError) as error:
            self._note(f"web.listen: {self._web.listen} cannot be used: {error}")
        else:
            logger.info("the web is on %s, for %s", self._web.listen, self._web.url)
            self._note("")

    def _note(self, error: str) -> None:
        """Store how the web is for `status`, and log a new error."""
        if error and error != self._error:
            logger.error("%s. Mail goes on, and the web is tried again.", error)
        self._error = error
        attempt(lambda: self._health.note(error, self._robot.now()))

    def _serve(self) -> None:
        """Try to listen until that succeeds, then handle connections until stopped."""
        with contextlib.suppress(LostDatabaseError):  # The main thread stops the service then.
            while self._server is None and not self._stopping.wait(_RETRY_SECONDS):
                self._try_to_listen()
        self._robot.store.database.close()
        if server := self._server:
            while not self._stopping.is_set():
                if not attempt(server.serve_one_round):
                    self._stopping.wait(1)
            server.close()

    def _keep_up(self) -> None:
        """Twice a minute, delete what has expired, and open a page as a visitor would."""
        robot = self._robot
        with contextlib.suppress(LostDatabaseError):
            while not self._stopping.wait(_UPKEEP_SECONDS):
                attempt(lambda: robot.store.link_tokens.delete_expired(robot.now()))
                attempt(lambda: robot.store.contests.delete_unsaved_pictures(robot.now()))
                if self._server:
                    error = why_no_page(self._web)
                    if not self._stopping.is_set():
                        self._note(error)
        robot.store.database.close()
