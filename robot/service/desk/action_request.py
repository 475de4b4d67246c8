"""One action that a person asks for, with what it may touch."""

from collections.abc import Mapping
from dataclasses import dataclass

from robot.common.clock import Clock
from robot.common.enums import Action
from robot.common.errors import UsageError
from robot.contests import Contest
from robot.reports.rendering import Wording
from robot.reports.texts import Texts
from robot.service.config import Config
from robot.service.submissions.mailto_links import Links
from robot.service.submissions.pipeline import Pipeline
from robot.service.transport.queueing import Mailer
from robot.store import Store
from robot.store.records import EmailRecord, Entry, Station


@dataclass(frozen=True)
class ActionTools:
    """The parts of the robot that the desk uses."""

    config: Config
    store: Store
    now: Clock
    pipeline: Pipeline
    wording: Wording
    mailer: Mailer
    links: Links

    @property
    def contests(self) -> Mapping[str, Contest]:
        return self.config.contests

    @property
    def say(self) -> Texts:
        return self.wording.say


@dataclass
class ActionRequest:
    """One action that a person asks for, on one email."""

    tools: ActionTools
    action: Action
    record: EmailRecord
    who: str = ""
    why: str = ""
    value: str = ""
    """The action's arguments, with a space between them."""
    undo: bool = False
    by_entrant: bool = False

    def refusal(self, key: str, **values: object) -> UsageError:
        """Return the error whose sentence is under `[refusal]` with this key."""
        return UsageError(self.tools.say(f"refusal.{key}", number=self.record.id, **values))

    @property
    def station(self) -> Station:
        """The station whose log the email has. Raises UsageError if it has none."""
        if self.record.station is None:
            raise self.refusal("no-log")
        return self.record.station

    @property
    def contest(self) -> Contest:
        return self.tools.contests[self.station.contest]

    @property
    def entry(self) -> Entry | None:
        return self.tools.store.entries.get(self.station)
