from datetime import UTC, datetime

import pytest

from robot.demo import servers
from robot.mail.servers import Server
from robot.mail.smtp import SmtpSession
from tests.support.commands import in_process


@pytest.mark.parametrize(("contest", "has_diploma"), [("RADIO-POPOV", True), ("CQ-WW-CW", False)])
def test_the_plain_demo_fits_two_screens_with_or_without_awards(tmp_path, contest, has_diploma):
    done = in_process("demo", "--contest", contest, "--out", tmp_path / "demo")
    assert (done.returncode, done.stderr, "A diploma" in done.stdout) == (0, "", has_diploma)
    assert len(done.stdout.splitlines()) <= 60


def test_an_email_that_arrives_during_a_collection_is_in_the_next(monkeypatch):
    parse, collected = servers.message_from_bytes, []

    def parse_during_a_collection(raw, policy):
        collected.extend(post.collect())
        return parse(raw, policy=policy)

    monkeypatch.setattr(servers, "message_from_bytes", parse_during_a_collection)
    with servers.Loopback() as loopback:
        post = servers.PostOffice(loopback, datetime.now(UTC))
        server = Server("smtp", servers.HOST, post.smtp_port, "none")
        with SmtpSession(server, servers.ADDRESS) as session:
            session.send("entrant@example.org", b"Subject: 73\r\n\r\n73\r\n")
    assert [email["Subject"] for email in collected + post.collect()] == ["73"]
