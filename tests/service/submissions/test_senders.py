"""Who an email is from: forms, groups, forwarders and rival claims to one callsign."""

import pytest

from tests.support.emails import backlog, make_email, submission, with_header
from tests.support.logs import CLEAN
from tests.support.mailroom import JUDGE
from tests.support.sink import problems_of, text_of, verdict_of

OWNER, FORM, OTHER = "ra0xax@example.org", "forms@site.example.org", "other@example.org"
GROUP = {
    "List-Id": "Logs <logs.groups.example.org>",
    "List-Unsubscribe": "<mailto:logs+unsubscribe@groups.example.org>",
    "Precedence": "list",
}
FORWARDED = "mx.example.org; arc=pass; dmarc=fail (p=NONE dis=NONE) header.from=example.org"


def through(sender, reply_to, **options):
    return submission(sender=sender, headers={"Reply-To": reply_to}, **options)


def test_a_forms_log_is_answered_at_its_reply_to_and_judges_see_both(room):
    assert room.reply_to(through(FORM, OWNER)).recipients == [OWNER]
    for seen in (room.digest(), room.command("show", FORM).stdout):
        assert FORM in seen
        assert OWNER in seen


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ((OWNER, OWNER), ("noreply@example.net", OWNER), "held"),
        ((OWNER, OWNER), (FORM, OWNER), "held"),
        ((FORM, OWNER), (FORM, OTHER), "held"),
        ((FORM, OWNER), ("noreply@example.net", OWNER), "held"),
        (("noreply@example.org", OWNER), ("noreply@example.org", "noreply@example.org"), "held"),
        ((FORM, OWNER), (FORM, OWNER), "accepted"),
        ((FORM, OWNER), (OWNER, OWNER), "accepted"),
        ((OWNER, OWNER), (OWNER, OTHER), "accepted"),
        ((OWNER, OTHER), (OWNER, OWNER), "accepted"),
    ],
)
def test_reply_to_proves_nothing(room, first, second, verdict):
    room.exchange(through(*first))
    assert verdict_of(room.exchange(through(*second, qsos=3))[0]) == verdict


def test_reply_to_gives_no_right_to_order(room):
    room.exchange(make_email("oops"))
    subject = room.digest().partition("subject=")[2].partition("&")[0].replace("%20", " ")
    (report,) = room.exchange(
        make_email(subject, {}, "noreply@example.net", headers={"Reply-To": JUDGE})
    )
    assert (report["To"], report["Subject"]) == (JUDGE, "Not done: email 1")
    assert "noreply@example.net" in text_of(report)
    assert room.entries() == {}


@pytest.mark.parametrize(
    "headers",
    [
        {"List-Post": "<mailto:Contest@example.org>", "Precedence": "bulk"},
        {"List-Id": "<contest.example.org>", "Reply-To": "contest@example.org"},
        GROUP,
    ],
)
def test_our_own_group_is_no_mailing_list(room, headers):
    room.settings["aliases"] = ["logs@groups.example.org"]
    reply = room.reply_to(submission(headers=headers))
    assert (verdict_of(reply), reply.recipients) == ("accepted", [OWNER])
    room.exchange(make_email("When are the results?", {}, headers=headers))
    assert "Messages to the judges: 1" in room.digest()


def test_a_group_that_rewrites_from(room):
    room.settings["aliases"] = [group := "logs@groups.example.org"]

    def rewritten(author, qsos):
        headers = GROUP | {"X-Original-From": author, "Reply-To": OWNER}
        return submission(qsos=qsos, sender=group, headers=headers)

    assert room.reply_to(rewritten(OWNER, 4)).recipients == [OWNER]
    assert verdict_of(room.exchange(rewritten(OTHER, 3))[0]) == "held"


@pytest.mark.parametrize(
    "raw",
    [
        submission(headers=GROUP),
        submission(headers={"Auto-Submitted": "auto-replied"}),
        with_header(submission(), b"Return-Path", b"<>"),
    ],
    ids=["another-list", "auto-reply", "no-return-path"],
)
def test_a_judge_accepts_a_log_that_got_no_answer(room, raw):
    assert room.exchange(raw) == []
    for _ in range(2):
        room.wait(days=1)
        room.robot().digests.send()
        room.run()
    assert "(No. 1)" in room.alarms()["neglected"]
    told, _ = room.click("accept", 1)
    assert (verdict_of(told), told["To"], room.alarms()) == ("accepted", OWNER, {})
    room.command("rescore")
    assert list(room.entries()) == ["RA0XAX"]


def test_an_unanswered_log_is_no_alarm_once_its_sender_has_got_one_through(room):
    room.deliver(submission(headers=GROUP), submission())
    room.wait(days=2)
    assert (len(room.run()), room.alarms()) == (1, {})


def test_a_log_from_our_own_address_is_accepted_with_no_email_to_ourselves(room):
    room.exchange(make_email(sender="contest@example.org"))
    assert [sent["To"] for sent in room.click("accept", 1)] == [JUDGE]
    assert list(room.entries()) == ["RA0XAX"]


def test_a_saved_email_is_imported(room):
    (room.folder / "saved.eml").write_bytes(submission(headers=GROUP))
    room.command("import", room.folder / "saved.eml", "--contest", "RADIO-POPOV")
    assert [(r["To"], verdict_of(r)) for r in room.sink.take()] == [(OWNER, "accepted")]
    assert room.robot().store.emails.log(1) == CLEAN.encode()


def test_postmaster_may_be_an_amateur(room):
    assert verdict_of(room.reply_to(submission(sender="postmaster@example.org"))) == "accepted"
    returned = make_email("Notice", {}, "postmaster@example.org", "It could not be delivered.")
    assert room.exchange(returned) == []
    assert room.exchange(with_header(returned, b"Return-Path", b"<>")) == []
    emails = room.robot().store.emails
    assert [emails.get(number).verdict for number in (2, 3)] == ["manual", "ignored"]


def test_an_address_in_quotes_gets_its_reply(room):
    reply = room.reply_to(with_header(submission(), b"From", b'"kid@example.net"@example.org'))
    assert reply.recipients == ['"kid@example.net"@example.org']


def test_a_forwarders_broken_dmarc_holds_no_first_log_and_no_confirmation(room):
    broken = {"Authentication-Results": FORWARDED}
    assert verdict_of(room.reply_to(submission(headers=broken))) == "accepted"
    held, request = room.exchange(submission(qsos=3, headers=broken))
    assert verdict_of(held) == "held"
    subject = text_of(request).partition("subject=")[2].split()[0].replace("%20", " ")
    room.exchange(make_email(subject, {}, OWNER, headers=broken))
    assert room.entries()["RA0XAX"].qsos == 3


def test_a_denial_is_a_dispute_that_only_a_judge_ends(room):
    room.exchange(submission(qsos=3, sender=OTHER))
    _, request = room.exchange(submission())
    assert OWNER not in text_of(request) + text_of(request, "html")
    told, done = room.click("deny", 2, OTHER, text_of(request))
    assert (told["To"], problems_of(told)) == (OWNER, ["callsign-disputed"])
    assert (OTHER in text_of(told), OWNER in text_of(done)) == (False, False)
    room.exchange(submission(qsos=2, sender=OTHER))
    room.wait(days=60)
    assert "Two senders claim one callsign: 1" in room.digest()
    told = [(sent["To"], verdict_of(sent)) for sent in room.click("accept", 2)]
    assert told == [(OWNER, "accepted"), (OTHER, "rejected"), (JUDGE, None)]
    assert (room.entries()["RA0XAX"].sender, room.entries()["RA0XAX"].qsos) == (OWNER, 4)
    assert "claim one callsign" not in room.digest()


@pytest.mark.parametrize(
    ("cap", "limit"), [("recipient_cap", 4), ("hourly_cap", 24), ("daily_cap", 24)]
)
@pytest.mark.parametrize(
    "forgery",
    [
        {"sender": OWNER, "headers": {"Authentication-Results": "mx.example.org; dmarc=fail"}},
        {"sender": OTHER, "headers": {"Reply-To": OWNER}},
    ],
    ids=["failed DMARC", "Reply-To"],
)
def test_emails_in_an_entrants_name_leave_room_for_the_real_receipt(room, cap, limit, forgery):
    room.settings[cap] = limit
    room.deliver(*(submission(call, qsos=1, **forgery) for call in backlog(limit // 2 + 2)))
    assert [mail.recipients for mail in room.run()] == [[OWNER]] * (limit // 2)
    assert verdict_of(room.reply_to(submission())) == "accepted"


def test_requests_to_confirm_strangers_logs_leave_room_for_the_real_receipt(room):
    room.settings["recipient_cap"] = 4
    room.exchange(submission(qsos=2))
    room.deliver(*(submission(qsos=3, sender=f"other{n}@example.org") for n in range(4)))
    assert sum(mail.recipients == [OWNER] for mail in room.run()) == 2
    assert verdict_of(room.reply_to(submission())) == "accepted"
    room.wait(hours=1)
    assert [mail.recipients for mail in room.run()] == [[OWNER]] * 2
