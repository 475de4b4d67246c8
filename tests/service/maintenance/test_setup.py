"""What `init` and `deploy-files` write."""

import re

import pytest

from robot.cli.setup import deploy_files
from robot.common.errors import UsageError
from robot.service.config import Config
from robot.service.maintenance.mail_providers import first_config, provider_of
from tests.support.commands import in_process
from tests.support.reference import ROOT


@pytest.mark.parametrize(
    ("address", "smtp"),
    [
        ("cup@outlook.com", (587, "starttls", "xoauth2", 0)),
        ("cup@yandex.ru", (465, "tls", "password", 25)),
    ],
)
def test_a_preset_is_a_sound_configuration(tmp_path, address, smtp):
    path = tmp_path / "robot.toml"
    path.write_text(first_config(provider_of(address), address, [address], ["RADIO-160"], "en"))
    account = Config(path).settings.smtp
    assert (account.port, account.security, account.auth, account.rest_hours) == smtp


def test_the_guides_init_turns_the_web_on(tmp_path):
    line = re.search("logrobot (init .*)", (ROOT / "docs" / "organizer.md").read_text())[1]
    path = tmp_path / "robot.toml"
    assert in_process(*line.replace("https://", "").split(), "--config", path).returncode == 2
    assert in_process(*line.split(), "--config", path).returncode == 0
    assert Config(path).settings.web.url == "https://logs.example.org"


def test_the_deployment_files_are_written_but_an_edited_one_is_kept(tmp_path):
    deploy_files(tmp_path)
    deploy_files(tmp_path)
    unit = tmp_path / "logrobot@.service"
    assert unit.read_text() == (ROOT / "deploy" / unit.name).read_text()
    assert (tmp_path / "constraints.txt").read_text() == (ROOT / "constraints.txt").read_text()
    unit.write_text("mine")
    with pytest.raises(UsageError, match="differs"):
        deploy_files(tmp_path)
    assert unit.read_text() == "mine"
