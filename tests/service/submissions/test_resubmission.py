from datetime import UTC, datetime, timedelta
from unittest.mock import patch

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from robot.demo.servers import Loopback
from robot.service.submissions.entries import versions_of
from tests.support.emails import make_email, submission
from tests.support.logs import CLEAN
from tests.support.mailroom import Mailroom, order_subject
from tests.support.sink import problems_of, text_of, verdict_of

OWNER, OTHER = "dl1xax@example.org", "other@example.org"


def english(qsos=4, sender=OWNER, **options):
    lines = CLEAN.replace("RA0XAX", "DL1XAX").splitlines()
    log = "\n".join(lines[:4] + lines[5 : 5 + qsos] + lines[-1:])
    return make_email("RADIO-POPOV DL1XAX", {"a": log}, sender, **options)


def receipt(reply):
    return reply["X-Log-Robot-Receipt"]


def test_a_correction_says_what_it_replaces_and_what_changed(room):
    room.exchange(english(3))
    text = text_of(room.reply_to(english(4)))
    assert "It replaces log No. 1" in text
    assert "QSOs added: 1, removed: 0, altered: 0. The score was 29 and is now 42." in text
    assert room.entries()["DL1XAX"].receipt == 2


def test_the_same_log_gets_the_same_receipt_in_any_encoding_even_late(room):
    first = room.reply_to(make_email())
    again = room.reply_to(make_email(files={"b.txt": CLEAN.replace("\n", "\r\n").encode("koi8-r")}))
    room.wait(days=30)
    late = room.reply_to(make_email())
    assert {(verdict_of(r), receipt(r)) for r in (first, again, late)} == {("accepted", "1")}


def test_a_log_of_under_half_is_taken_with_a_warning_and_can_be_undone(room):
    room.exchange(english(4))
    assert problems_of(room.reply_to(english(2))) == []
    room.exchange(english(4))
    assert problems_of(room.reply_to(english(1))) == ["log-shrank"]
    assert "much shorter" in room.digest()
    told, _ = room.click("revert", 3)
    assert (told["To"], told["X-Log-Robot-Score"]) == (OWNER, "42")
    assert room.entries()["DL1XAX"].qsos == 4
    room.exchange(english(3))
    assert room.entries()["DL1XAX"].qsos == 3


def test_a_rejected_or_late_email_never_displaces_the_entry(room):
    room.exchange(english(3))
    assert verdict_of(room.reply_to(english(0))) == "rejected"
    room.wait(days=30)
    assert verdict_of(room.reply_to(english(4))) == "late"
    assert (room.entries()["DL1XAX"].qsos, room.entries()["DL1XAX"].category) == (3, "SINGLE-OP JR")


def held(room):
    room.exchange(english(3))
    reply, request = room.exchange(english(4, OTHER))
    assert (verdict_of(reply), reply["To"], request["To"]) == ("held", OTHER, OWNER)
    assert OWNER not in text_of(reply)
    assert "LOGROBOT" not in text_of(reply)
    assert room.entries()["DL1XAX"].qsos == 3
    return request


def test_the_address_on_file_confirms_a_replacement(room):
    request = held(room)
    assert room.click("confirm", 2, OTHER, text_of(request)) == []
    accepted, done = room.click("confirm", 2, OWNER, text_of(request))
    assert (verdict_of(accepted), accepted["To"], done["To"]) == ("accepted", OTHER, OWNER)
    assert (room.entries()["DL1XAX"].qsos, room.entries()["DL1XAX"].sender) == (4, OTHER)


def test_the_address_on_file_denies_a_replacement(room):
    told, _ = room.click("deny", 2, OWNER, text_of(held(room)))
    assert (verdict_of(told), room.entries()["DL1XAX"].sender) == ("held", OWNER)


def test_confirming_an_old_email_leaves_the_owners_newer_log_the_entry(room):
    request = held(room)
    room.exchange(english(2))
    room.click("confirm", 2, OWNER, text_of(request))
    assert (room.entries()["DL1XAX"].qsos, room.entries()["DL1XAX"].sender) == (2, OWNER)


def test_after_a_confirmation_the_old_address_is_no_longer_on_file(room):
    room.click("confirm", 2, OWNER, text_of(held(room)))
    assert verdict_of(room.exchange(english(2))[0]) == "held"


def test_rejecting_the_entry_lets_in_no_held_log_but_frees_the_callsign(room):
    held(room)
    room.click("reject", 1)
    assert room.entries() == {}
    assert verdict_of(room.reply_to(english(2, "third@example.org"))) == "accepted"


def test_a_log_that_a_judge_rejected_stays_rejected_when_sent_again(room):
    room.exchange(english(3))
    room.click("reject", 1)
    assert "turned it down" in text_of(room.reply_to(english(3)))
    assert verdict_of(room.reply_to(english(4))) == "accepted"


def test_sending_a_shrunken_log_twice_keeps_the_warning(room):
    room.deliver(english(4), english(1))
    room.run()
    assert problems_of(room.reply_to(english(1))) == ["log-shrank"]
    assert "much shorter" in room.digest()


def test_a_withdrawn_version_is_not_called_superseded(room):
    room.deliver(english(4), english(3))
    room.run()
    room.command("revert", 1)
    room.command("resend", 2)
    assert "gone back to one" in text_of(room.sink.take()[-1])


def test_only_a_judge_can_confirm_against_a_paper_log(room):
    (room.folder / "typed.txt").write_text(CLEAN.replace("RA0XAX", "DL1XAX"))
    room.command(
        "import", room.folder / "typed.txt", "--contest", "RADIO-POPOV", "--received", "2014-02-02"
    )
    assert "The judges already have a log" in text_of(room.reply_to(english(3)))


def test_a_late_unverified_log_is_not_told_of_an_entry_that_is_not_there(room):
    room.wait(days=30)
    forged = english(headers={"Authentication-Results": "mx.example.org; dmarc=fail"})
    assert "could not make sure" in text_of(room.reply_to(forged))


def test_a_plain_reply_that_quotes_the_request_confirms_nothing(room):
    request = held(room)
    room.exchange(make_email(f"Re: {request['Subject']}", {}, OWNER, text_of(request)))
    room.exchange(make_email("Re: " + order_subject(text_of(request), "confirm", 2), {}, OWNER))
    assert room.entries()["DL1XAX"].qsos == 3


def test_an_email_that_fails_dmarc_is_held_even_from_the_address_on_file(room):
    room.exchange(english(3))
    forged = english(4, headers={"Authentication-Results": "mx.example.org; dmarc=fail"})
    assert verdict_of(room.exchange(forged)[0]) == "held"
    assert "DMARC" in room.digest()


def test_an_older_email_found_later_does_not_become_the_entry(room):
    room.exchange(submission(qsos=4))
    reply = room.reply_to(submission(qsos=3), at=room.now - timedelta(hours=1), folder=room.junk)
    assert "более новый" in text_of(reply)
    assert room.entries()["RA0XAX"].qsos == 4


EMAILS = st.lists(
    st.tuples(st.sampled_from([OWNER, OWNER, OTHER]), st.integers(0, 4), st.integers(0, 20)),
    min_size=2, max_size=5, unique_by=lambda email: email[2],
)  # fmt: skip


def test_any_order_of_processing_gives_the_same_entry(request, tmp_path_factory):
    def outcome(ordered):
        with Loopback() as loopback:
            room, told = Mailroom(tmp_path_factory.mktemp("order"), loopback), {}
            for sender, qsos, day in ordered:
                received = datetime(2014, 2, 2, tzinfo=UTC) + timedelta(days=day)
                raw = english(qsos, sender)
                for reply in room.exchange(raw, at=received):
                    if verdict_of(reply):
                        told[reply["In-Reply-To"]] = verdict_of(reply)
            entries = [
                (e.sender, e.qsos, e.category, e.received_at) for e in room.entries().values()
            ]
            assert len(told) == len(ordered)
            return entries, sorted(told.values())

    @settings(max_examples=40 if request.config.getoption("long") else 4)
    @given(EMAILS, st.randoms())
    def holds(emails, chance):
        in_order = sorted(emails, key=lambda email: email[2])
        shuffled = chance.sample(emails, len(emails))
        assume(shuffled != in_order)
        assert outcome(shuffled) == outcome(in_order)

    holds()


def test_the_time_of_the_first_report_is_read_once_for_all_of_a_stations_logs(room):
    room.deliver(english(2), english(3), english(4))
    room.run()
    store = room.robot().store
    with patch.object(store.results, "first_report_at", return_value=None) as first_report_at:
        versions = versions_of(store, store.emails.get(1).station)
    assert (len(versions), first_report_at.call_count) == (3, 1)
