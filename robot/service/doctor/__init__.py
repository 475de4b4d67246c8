"""`doctor`: tries everything that the robot depends on, without sending or storing anything."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import starmap
from pathlib import Path

from robot.common.errors import UsageError
from robot.common.tomlfile import key_error
from robot.mail.servers import MailError
from robot.mail.smtp import SmtpSession
from robot.reports.texts import Texts
from robot.service.config import Config, Web
from robot.service.context import Robot
from robot.service.doctor.mailbox import check_mailbox
from robot.service.doctor.organizer_files import check_rules, check_templates
from robot.service.maintenance.backups import open_existing_store
from robot.service.maintenance.web_health import WebHealth, why_not_free
from robot.store import DataFolder, Store, StoreError


@dataclass(frozen=True)
class DoctorCheck:
    """The result of one check, and a sentence about it."""

    passed: bool
    text: str
    is_warning: bool = False


def diagnose(config: Config, language: str | None = None) -> Iterator[DoctorCheck]:
    """Yield the result of each check as soon as it is known."""
    robot = Robot(config, in_memory=True, language=language)
    for check in (_check_folders, check_rules, check_templates):
        yield from _until_failure(check(robot), robot.say)
    yield from _data_and_mailbox(robot)
    yield from _until_failure(_check_smtp(robot), robot.say)
    for found in _until_failure(_warnings(robot), robot.say):
        if found.passed:  # A mistake in the settings has been told above.
            yield replace(found, is_warning=True)


def _until_failure(passed: Iterator[str], say: Texts) -> Iterator[DoctorCheck]:
    """Yield each sentence as a check that has passed, and an error as one that has failed."""
    try:
        for text in passed:
            yield DoctorCheck(True, text)
    except (MailError, UsageError) as error:
        yield DoctorCheck(False, say.error(error))


def _check_folders(robot: Robot) -> Iterator[str]:
    """Try to write in `data_dir` and `site_dir`, and yield a sentence for each."""
    config, say = robot.config, robot.say
    for key, folder in (("data_dir", config.data_dir), ("site_dir", config.site_dir)):
        if folder:
            if not _can_write(folder):
                raise key_error(config.path, key, say("doctor.cannot-write", folder=folder))
            yield say("doctor.can-write", key=key, folder=folder)


def _warnings(robot: Robot) -> Iterator[str]:
    """Yield the warnings about rules files, and about a login that is not the robot's address."""
    for contest in robot.config.contests.values():
        for warning in robot.config.catalog.warnings(contest):
            yield robot.say("doctor.warning", text=robot.say.error(warning))
    login = robot.config.server("smtp").username
    if "@" in login and login.lower() != robot.settings.address.lower():
        yield robot.say("doctor.other-login", username=login)


def _can_write(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def _data_and_mailbox(robot: Robot) -> Iterator[DoctorCheck]:
    """Yield the checks of the database, the mailbox and the web server."""
    config, say, store = robot.config, robot.say, Store(None)
    try:
        if found := open_existing_store(config):
            found.database.check_whole()
            store, backups = found, DataFolder(config.data_dir).known_backups()
            newest = say("doctor.no-backup")
            if backups:
                newest = say("doctor.newest-backup", backup=backups[0])
            yield DoctorCheck(True, say("doctor.database", backup=newest))
    except (StoreError, UsageError) as error:
        yield DoctorCheck(False, say.error(error))
    try:
        yield from starmap(DoctorCheck, check_mailbox(config, store, robot.now(), say))
    except (MailError, StoreError, UsageError) as error:
        yield DoctorCheck(False, say.error(error))
    if web := config.settings.web:
        yield _check_web(web, WebHealth(store.state), say)


def _check_web(web: Web, health: WebHealth, say: Texts) -> DoctorCheck:
    """Check that the service shows pages on the web's port, or that the port is free for it."""
    why_busy = why_not_free(web)
    if not why_busy:
        return DoctorCheck(True, say("doctor.port-free", address=web.listen))
    if not health.was_started:
        return DoctorCheck(False, say("doctor.port-busy", error=say.error(why_busy)))
    if error := health.current_error(web):
        return DoctorCheck(False, say("doctor.web-down", error=say.error(error)))
    return DoctorCheck(True, say("doctor.web-up", address=web.listen))


def _check_smtp(robot: Robot) -> Iterator[str]:
    server, settings, say = robot.config.server("smtp"), robot.settings, robot.say
    with SmtpSession(server, settings.address) as session:
        for organizer in settings.organizers:
            session.try_envelope(organizer)
    yield say("doctor.smtp", host=server.host, port=server.port, address=settings.address)
