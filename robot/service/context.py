"""The robot, put together. Each part is given what it uses, and none imports this module."""

import threading

from robot.common.clock import Clock, system_clock
from robot.reports.rendering import Wording
from robot.reports.site import Site
from robot.service.config import Config
from robot.service.desk.action_request import ActionTools
from robot.service.desk.actions import Desk, entrant_actions
from robot.service.desk.digest import Digests
from robot.service.desk.email_details import EmailDetails
from robot.service.desk.judging import Judging
from robot.service.desk.mail_commands import MailCommands
from robot.service.desk.sign_in import SignIn
from robot.service.desk.todo import TodoList
from robot.service.maintenance.backups import open_store
from robot.service.maintenance.contest_settings import serve_saved_versions
from robot.service.maintenance.health import Watchdog
from robot.service.results.mailing import ResultsMailing
from robot.service.results.public_results import update_site
from robot.service.submissions.backlog import Backlog
from robot.service.submissions.mailto_links import Links
from robot.service.submissions.pipeline import Pipeline
from robot.service.submissions.reading import SubmissionReader
from robot.service.submissions.replying import Replier
from robot.service.submissions.uploads import Uploads
from robot.service.transport.collecting import Collector
from robot.service.transport.queueing import Mailer
from robot.service.transport.sending import Sender
from robot.store import Store

__all__ = ["Clock", "Robot", "system_clock"]


class Robot:
    """Builds each part of the service from a configuration, and holds them."""

    def __init__(
        self,
        config: Config,
        clock: Clock = system_clock,
        *,
        in_memory: bool = False,
        language: str | None = None,
    ) -> None:
        self.config = config
        self.settings = config.settings
        self.now = clock
        self.stopping = threading.Event()
        self.wording = Wording(config.settings.language, config.templates_dir)
        # One command may speak another language. That of replies and pages stays as configured.
        self.wording.say = self.wording.renderer(language or "").texts
        if in_memory:
            self.store = Store(None)
            serve_saved_versions(config)
        else:
            self.store = open_store(config)
        self.collector = Collector(self.config, self.store, self.now, self.stopping)
        self.mailer = Mailer(self.settings, self.store.outbox, self.now)
        self.sender = Sender(self.config, self.store, self.now, self.stopping)
        self._build_submissions()
        self.results_mailing = ResultsMailing(
            self.store, self.config.contests, self.wording, self.mailer, self.links, self.now
        )
        self.watchdog = Watchdog(self.store, self.now, self.wording, self.mailer)
        self._build_desk()
        # Short names that programs use.
        self.renderers, self.renderer = self.wording.renderers, self.wording.renderer
        self.say = self.wording.say
        self.queue, self.tell_organizers = self.mailer.queue, self.mailer.tell_organizers

    def update_site(self) -> None:
        """Bring the lists of logs received up to date. Raises OSError if that fails."""
        if folder := self.config.site_dir:
            site = Site(folder, self.wording.renderer())
            update_site(site, self.store, self.config.contests)

    def _build_submissions(self) -> None:
        """Create the parts that read, register and answer submissions."""
        store, reader = self.store, SubmissionReader(self.config, self.store)
        web_url = self.settings.web.url if self.settings.web else ""
        self.links = Links(store, self.settings.address, entrant_actions(), web_url)
        replier = Replier(store, reader, self.wording, self.mailer, self.links, self.now)
        self.pipeline = Pipeline(
            self.settings,
            store,
            self.now,
            reader,
            replier,
            lambda *command: self.mail_commands.take(*command),
        )
        self.backlog = Backlog(store, self.pipeline, self.now, self.stopping)
        self.uploads = Uploads(store, self.pipeline, web_url, self.wording, self.mailer, self.now)

    def _build_desk(self) -> None:
        """Create the parts that judges use: actions, sign-in, to-do list, judging and digests."""
        self.tools = tools = ActionTools(
            self.config, self.store, self.now, self.pipeline, self.wording, self.mailer, self.links
        )
        self.sign_in = SignIn(tools)
        self.desk = Desk(tools)
        self.mail_commands: MailCommands = MailCommands(tools, self.desk)
        self.todo = TodoList(self.store, self.now)
        self.email_details = EmailDetails(tools, self.desk)
        self.judging = Judging(tools, self.todo, self.email_details)
        self.digests = Digests(tools, self.watchdog, self.todo, self.email_details)
