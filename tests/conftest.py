import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from robot.demo.servers import Loopback
from robot.store import database
from tests.support import caches, dovecot
from tests.support.certificates import Certificates
from tests.support.mailroom import Mailroom, ScriptedRoom

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=80,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(20_000)  # As the `logrobot` command does.


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="play the simulations in full, as CI does")
    parser.addoption("--without", help="a safeguard that the fault simulation takes out")


def pytest_collection_modifyitems(config, items):
    """Leave out the long tests unless they are asked for, and put the browser's tests first."""
    if not config.getoption("long"):
        items[:] = [item for item in items if not item.get_closest_marker("long")]
    # They take the most time, and this way one worker, with one browser, gets most of them.
    items.sort(key=lambda item: "chromium" not in item.fixturenames)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("LOGROBOT_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped here: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def quick_starts():
    """Do once what every new robot, and every command's process, would do again."""
    gc.freeze()  # Or each collection goes through all the modules and collected tests.
    with pytest.MonkeyPatch.context() as patch:
        caches.cache_all(patch)
        # Waiting for the disk matters only in a power cut, which no test can make.
        patch.setattr(database, "_SYNCHRONOUS", "OFF")
        patch.setattr(os, "fsync", lambda _: None)
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """Let the tests' processes get SIGINT, which a shell ignores for a job in the background."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("JOURNAL_STREAM", raising=False)


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="session")
def dovecot_server(certificates):
    if reason := dovecot.why_unavailable():
        pytest.skip(reason)
    with dovecot.Dovecot(certificates.server_pem) as server:
        yield server


@pytest.fixture
def loopback():
    with Loopback() as servers:
        yield servers


@pytest.fixture
def room(tmp_path, loopback):
    """A robot on the embedded servers."""
    return Mailroom(tmp_path, loopback)


@pytest.fixture
def scripted_room(tmp_path, loopback):
    return ScriptedRoom(tmp_path, loopback)


@pytest.fixture
def dovecot_room(tmp_path, loopback, dovecot_server):
    return Mailroom(tmp_path, loopback, dovecot_server)


@pytest.fixture(params=["room", "dovecot_room"])
def any_room(request):
    return request.getfixturevalue(request.param)
