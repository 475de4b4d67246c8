"""An entrant says what they want by the links of a receipt or of a results email."""

import re
from urllib.parse import unquote

import pytest

from tests.support.emails import ENTRANT, make_email, submission
from tests.support.logs import CLEAN, NAME
from tests.support.mailroom import JUDGE, order_subject
from tests.support.sink import text_of, verdict_of

TEAM = CLEAN.replace("SINGLE-OP JR", "MULTI-OP JR").replace(
    "QSO:", "OPERATORS: Волнова, Ася, 2001\nOPERATORS: Ключников, Олег, 2002\nQSO:", 1
)
OTHER_SIDE = """\
START-OF-LOG: 3.0
CALLSIGN: UA4HCE
CATEGORY: SINGLE-OP
QSO: 7085 PH 2014-02-01 0911 UA4HCE 017008 RA0XAX 004002
END-OF-LOG:
"""
# The body that the entrant types, and what the entry is afterwards.
REQUESTS = {
    "checklog": ("", ("CHECKLOG", NAME)),
    "category": ("Группа: single-op", ("SINGLE-OP", NAME)),
    "name": ("Здравствуйте!\nИмя: Щёголева Юлия", ("SINGLE-OP JR", "Щёголева Юлия")),
    "withdraw": ("", None),
}
AS_SENT = ("SINGLE-OP JR", NAME)


@pytest.fixture
def receipt(room):
    return text_of(room.reply_to(make_email(body="")))


def ask(room, text, action, body="", sender=ENTRANT, number=1, **delivery):
    subject = order_subject(text, action, number)
    return room.exchange(make_email(subject, {}, sender, body), **delivery)


def state(room):
    robot, entry = room.robot(), room.entries().get("RA0XAX")
    if entry is None:
        return None
    name = robot.store.actions.latest((entry.contest, entry.edition, entry.callsign), "name")
    return entry.category, name.value if name else NAME


def press(room, label):
    subject = re.search(rf"{label}: mailto:\S+?subject=([^&\s]+)", room.digest())[1]
    return room.exchange(make_email(unquote(subject), {}, JUDGE, ""))


@pytest.mark.parametrize("action", REQUESTS)
def test_before_the_deadline_it_acts_at_once_and_a_judge_can_undo_it(room, receipt, action):
    body, after = REQUESTS[action]
    (told,) = ask(room, receipt, action, body)
    assert (told["To"], state(room)) == (ENTRANT, after)
    assert "Судьи " not in text_of(told)
    assert "Changed by the entrants themselves: 1" in room.digest()
    press(room, "Undo")
    assert state(room) == AS_SENT


@pytest.mark.parametrize("action", REQUESTS)
def test_after_the_deadline_it_waits_for_a_judge(room, receipt, action):
    body, after = REQUESTS[action]
    room.wait(days=20)
    (told,) = ask(room, receipt, action, body)
    assert "передано судьям" in told["Subject"]
    assert state(room) == AS_SENT
    assert "Requests that wait for you: 1" in room.digest()
    assert [sent["To"] for sent in press(room, "Do as asked")] == [ENTRANT, JUDGE]
    assert state(room) == after
    assert "Requests that wait" not in room.digest()


def test_the_deadline_goes_by_when_the_request_was_received(room, receipt):
    in_time = room.now
    room.wait(days=20)
    ask(room, receipt, "withdraw", at=in_time)
    assert state(room) is None


@pytest.mark.parametrize("sender", ["stranger@example.org", JUDGE])
def test_it_works_only_from_the_entrys_address(room, receipt, sender):
    assert ask(room, receipt, "name", "Имя: Чужая Анна", sender) == []
    assert state(room) == AS_SENT
    assert "Чужая Анна" in room.digest()


def test_a_stranger_gains_nothing_by_naming_the_entrant_in_reply_to(room, receipt):
    subject, headers = order_subject(receipt, "withdraw", 1), {"Reply-To": ENTRANT}
    for _ in range(2):
        room.exchange(make_email(subject, {}, "stranger@example.org", "", headers))
    assert state(room) == AS_SENT


def test_what_a_judge_has_undone_is_not_done_again_at_once(room, receipt):
    ask(room, receipt, "withdraw")
    told, _ = press(room, "Undo")
    ask(room, text_of(told), "withdraw")
    assert state(room) == AS_SENT


def test_a_request_that_is_older_than_the_entry_waits(room, receipt):
    before = room.now
    room.exchange(make_email(files={"a": CLEAN.replace("044061", "044062")}))
    ask(room, receipt, "withdraw", at=before, folder=room.junk)
    assert state(room) == AS_SENT


def test_a_waiting_request_is_closed_only_by_what_it_asks_and_its_other_words_stay(room, receipt):
    room.wait(days=20)
    ask(room, receipt, "category", "Группа: single-op\nдиплом пришлите в Орёл")
    room.command("category", 1, "MULTI-OP")
    assert "Requests that wait for you: 1" in room.digest()
    room.command("category", 1, "SINGLE-OP")
    assert "Requests that wait" not in room.digest()
    assert "диплом пришлите в Орёл" in room.digest()


def test_a_link_dies_when_the_entry_passes_to_another_address(room, receipt):
    room.exchange(submission(qsos=3, sender="owner@example.org"))
    room.click("accept", 2)
    (told,) = ask(room, receipt, "withdraw")
    assert "ничего не изменилось" in told["Subject"]
    assert state(room) == AS_SENT


def test_a_link_of_an_older_receipt_changes_todays_entry(room, receipt):
    room.exchange(make_email(files={"a": CLEAN.replace("044061", "044062")}))
    ask(room, receipt, "checklog")
    entry = room.entries()["RA0XAX"]
    assert (entry.letter_id, entry.category) == (2, "CHECKLOG")


def test_a_used_link_does_nothing_and_brings_a_new_one(room, receipt):
    ask(room, receipt, "category", "SINGLE-OP")
    (told,) = ask(room, receipt, "category", "MULTI-OP")
    assert state(room) == ("SINGLE-OP", NAME)
    ask(room, text_of(told), "category", "MULTI-OP")
    assert state(room) == ("MULTI-OP", NAME)


def test_an_unclear_category_is_asked_again_with_a_link_for_each(room, receipt):
    (told,) = ask(room, receipt, "category", "Группа: взрослые")
    assert state(room) == AS_SENT
    assert "взрослые" in room.digest()
    subject = re.search(r"\nMULTI-OP: mailto:\S+subject=(\S+)", text_of(told))[1]
    room.exchange(make_email(unquote(subject), {}, body=""))
    assert state(room) == ("MULTI-OP", NAME)


@pytest.mark.parametrize(
    "body",
    [
        "Имя: ",
        "Здравствуйте",
        "А можно исправить имя?",
        "Имя:\nGet Outlook for Android",
        "Исправьте пожалуйста фамилию",
    ],
)
def test_what_is_no_name_is_never_put_on_a_diploma(room, receipt, body):
    (told,) = ask(room, receipt, "name", body)
    assert state(room) == AS_SENT
    assert f"записано: {NAME}" in text_of(told)


def test_a_team_gives_all_its_names(room):
    receipt = text_of(room.reply_to(make_email(files={"a": TEAM})))
    (told,) = ask(room, receipt, "name", "Волкова Ася")
    assert "записано: Волнова Ася, Ключников Олег" in text_of(told)
    (told,) = ask(room, receipt, "name", "Волкова Ася, Ключников Олег")
    assert "Имя для диплома: Волкова Ася, Ключников Олег" in text_of(told)


@pytest.mark.parametrize("ruling", [["checklog", 1], ["category", 1, "SINGLE-OP"]])
def test_an_entrant_cannot_overrule_a_judge(room, receipt, ruling):
    room.command(*ruling)
    room.sink.take()
    before = state(room)
    ask(room, receipt, "category", "MULTI-OP JR")
    assert state(room) == before
    assert "Requests that wait for you: 1" in room.digest()


def test_a_category_that_the_entrant_chose_is_still_doubted(room):
    adult = CLEAN.replace(" JR", "").replace("QSO:", "OPERATORS: Щеглова, Юлия, 1970\nQSO:", 1)
    ask(room, text_of(room.reply_to(make_email(files={"a": adult}))), "category", "SINGLE-OP JR")
    assert "Category to settle: 1" in room.digest()


def test_more_words_in_a_request_wait_for_the_judges(room, receipt):
    ask(room, receipt, "checklog", "У нас сломались часы, проверьте время")
    room.wait(days=10)
    assert "У нас сломались часы" in room.digest()


def test_a_request_leaves_the_message_of_its_log_open(room):
    receipt = text_of(room.reply_to(make_email(body="В десять часов отключили свет.")))
    ask(room, receipt, "checklog")
    assert "отключили свет" in room.digest()


def test_a_protest_shows_both_stations_lines(room, receipt):
    room.exchange(make_email("RADIO-POPOV UA4HCE", {"a": OTHER_SIDE}, "other@example.org"))
    room.wait(days=20)
    out = room.folder / "out"
    room.command("judge", "--contest", "RADIO-POPOV", "--out", out, "--preliminary")
    room.command("mail-results", out)
    (results,) = [sent for sent in room.sink.take() if sent["To"] == ENTRANT]
    (told,) = ask(room, text_of(results), "protest", "Строки: \nПочему: ")
    assert "пустым" in text_of(told)
    (told,) = ask(room, text_of(results), "protest", "Строки: 7\nПочему: номер принят верно")
    assert "передано судьям" in told["Subject"]
    digest = room.digest()
    assert "Protests: 1" in digest
    assert f"Line 7: {CLEAN.splitlines()[6]}" in digest
    assert f"In the log of UA4HCE: {OTHER_SIDE.splitlines()[3]}" in digest
    press(room, "Restore line 7")
    assert [(a.action, a.value) for a in room.robot().store.actions.of_email(1)] == [
        ("restore", "7")
    ]


def test_the_command_says_when_its_decision_has_answered_a_protest(room, receipt):
    room.wait(days=20)
    contest = ("--contest", "RADIO-POPOV")
    room.command("judge", *contest, "--preliminary")
    room.command("mail-results", *contest)
    ask(room, text_of(*room.sink.take()), "protest", "Строки: 7\nПочему: номер принят верно")
    said = room.command("decide", "restore", "RA0XAX", *contest, "--line", 7, "--why", "heard")
    assert "Protest No. 2 is upheld" in said.stdout


def test_a_log_sent_after_its_station_saw_a_report_waits_for_a_judge(room, receipt, report_shown):
    assert verdict_of(room.reply_to(make_email())) == "accepted"
    told = room.reply_to(make_email(files={"a": CLEAN.replace("017009", "017008")}))
    assert (verdict_of(told), "LOGROBOT" in text_of(told)) == ("held", False)
    assert "shown its checking report" in room.digest()
    ask(room, receipt, "category", "SINGLE-OP")
    assert (room.entries()["RA0XAX"].letter_id, state(room)) == (2, AS_SENT)
    room.click("accept", 3)
    assert room.entries()["RA0XAX"].letter_id == 3


@pytest.fixture
def report_shown(room, receipt):
    store = room.robot().store
    with store.transaction():
        store.results.note_report_shown(1, room.now)


def test_a_new_callsign_does_not_get_a_log_past_the_judges_after_a_report(room, report_shown):
    assert verdict_of(room.reply_to(submission("RA0XAX/P", sender=ENTRANT))) == "held"
    assert list(room.entries()) == ["RA0XAX"]
    room.click("accept", 2)
    assert "RA0XAX/P" in room.entries()


def test_a_log_held_after_a_report_stays_listed_when_the_old_one_comes_again(room, report_shown):
    room.exchange(make_email(files={"a": CLEAN.replace("017009", "017008")}, body=""))
    room.exchange(make_email(body=""))
    assert [(item.record.id, item.reasons) for item in room.robot().todo.items()] == [(2, ["held"])]


def test_a_log_with_the_qsos_of_a_reported_station_is_not_told_of_its_own_report(
    room, report_shown
):
    told = text_of(room.reply_to(submission("UA3AAA")))
    assert "станция уже видела свой протокол проверки" in told
    for untrue in ("Вы уже получили", "вам отправили", "прежний отчёт", "остаются оба"):
        assert untrue not in told
    assert "or one with the same QSOs, was shown" in room.digest()
