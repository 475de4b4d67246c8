"""What people write reaches a judge, and stays until it is dealt with."""

from datetime import timedelta

import pytest

from robot.store.records import EmailRecord
from tests.support.emails import ENTRANT, SUBJECT, make_email, submission
from tests.support.mailroom import JUDGE
from tests.support.sink import text_of, verdict_of

QUESTION = "Можно ли нам получить диплом почтой?"


def next_digest(room):
    room.wait(days=1)
    room.robot().digests.send_if_due()
    return "".join(text_of(sent) for sent in room.run() if sent["To"] == JUDGE)


def test_the_text_is_shown_without_what_it_quotes(room):
    receipt = room.reply_to(make_email())
    body = f"{QUESTION}\n\n2 февраля робот пишет:\n> Ваш отчёт принят\n-- \nЮля, 7 класс"
    thread = {"In-Reply-To": receipt["Message-ID"]}
    assert (
        verdict_of(room.reply_to(make_email(f"Re: {SUBJECT}", {}, body=body, headers=thread)))
        == "manual"
    )
    for shown in (room.digest(), room.command("show", "RA0XAX").stdout):
        assert QUESTION in shown
        assert "Юля, 7 класс" in shown
        assert "Ваш отчёт принят" not in shown


def test_a_question_stays_until_it_is_answered_by_its_link(room):
    room.exchange(make_email("Вопрос", {}, body=QUESTION))
    assert [QUESTION in next_digest(room) for _ in range(3)] == [True] * 3
    assert room.click("answer", 1, body="Answer: ")[0]["Subject"] == "Not done: email 1"
    answer, done = room.click("answer", 1, body="Answer: Да.\nОн придёт в марте.\n-- \nСудья")
    assert (answer["To"], answer["Subject"], done["To"]) == (ENTRANT, "Re: Вопрос", JUDGE)
    assert "Да.\n\nОн придёт в марте.\n" in text_of(answer)
    assert answer["In-Reply-To"]
    assert QUESTION not in room.digest()


def test_a_line_sent_with_a_good_log_waits_but_courtesy_does_not(room):
    remark = "В десять часов у нас отключили свет."
    assert "передали судьям" in text_of(room.reply_to(submission(body=remark)))
    room.exchange(submission("UA3AAA", qsos=2, body="Добрый день! Отчёт во вложении. Спасибо!"))
    assert [r.callsign for r in room.robot().store.emails.waiting_for_a_person()] == ["RA0XAX"]
    assert remark in room.digest()
    room.click("dismiss", 1)
    assert "Nothing needs a person" in room.digest()


def test_an_answer_leaves_a_late_log_to_be_ruled_on(room):
    room.wait(days=30)
    room.exchange(submission(body="Опоздали, потому что школу закрыли на карантин."))
    assert "карантин" in room.digest()
    assert room.command("answer", 1, "Пришлите справку.").returncode == 0
    assert "After the deadline: 1" in room.digest()


def test_a_withdrawal_comes_with_its_link(room):
    room.exchange(make_email())
    room.exchange(make_email(SUBJECT, {}, "stranger@example.org", "Снимите этот отчёт."))
    assert "LOGROBOT%20withdraw" not in room.digest()
    room.exchange(make_email(SUBJECT, {}, body="Снимите, пожалуйста, мой отчёт."))
    told, done = room.click("withdraw", 1, body="Reason: по вашей просьбе")
    assert (verdict_of(told), "по вашей просьбе" in text_of(told)) == ("withdrawn", True)
    assert (room.entries(), "has no entry now" in text_of(done)) == ({}, True)
    room.command("revert", 1)
    assert list(room.entries()) == ["RA0XAX"]


@pytest.mark.parametrize("subject", ["B2B", "UA3XXX prices", "RADIO-POPOV"])
def test_junk_with_no_log_is_only_counted(room, subject):
    offer = make_email(subject, {"offer.pdf": b"%PDF-1.4"}, "seller@example.net", "Any questions?")
    assert room.exchange(offer, folder=room.junk) == []
    assert "seller@" not in room.digest()
    assert "no log in Junk, also left unanswered: 1" in room.digest()


def test_an_entrants_words_in_junk_are_shown_but_not_answered(room):
    room.exchange(make_email())
    assert room.exchange(make_email("Вопрос", {}, body=QUESTION), folder=room.junk) == []
    assert QUESTION in room.digest()


def test_a_flood_leaves_the_digest_short_and_the_question_in_it(room):
    room.settings["language"] = "ru"
    robot = room.robot()
    calls = [f"UA{n % 10}A{chr(65 + n // 10)}" for n in range(120)]
    spam = [
        make_email(f"Скидки {n}", {}, f"s{n}@example.net", "Купите! " * 200) for n in range(400)
    ]
    flood = [*spam[:200], make_email("Вопрос", {}, body=QUESTION), *spam[200:]]
    with robot.store.transaction():
        for number, raw in enumerate([*flood, *(submission(call, 2) for call in calls)]):
            at = room.now - timedelta(minutes=number)
            robot.store.emails.add(
                EmailRecord(fingerprint=str(number), received_at=at, stored_at=at), raw
            )
    robot.backlog.work_through()
    digest = robot.digests.preview()
    assert 50_000 < len(digest.html.encode()) < 100_000
    assert digest.text.index(QUESTION) < digest.text.index("Скидки")
    for count in ("не от участников: 400", "Новые отчёты: 120", "И ещё"):
        assert count in digest.html


def test_nothing_leaves_the_digest_until_one_that_carried_it_was_delivered(room):
    room.exchange(make_email("Hello", {}, "stranger@example.net"))
    room.sink.recipient_answers[JUDGE] = "550 5.1.1 no such user"
    assert next_digest(room) + next_digest(room) == ""
    room.sink.recipient_answers.clear()
    delivered = next_digest(room)
    assert ("stranger@" in delivered, "no such user" in delivered) == (True, True)
    after = next_digest(room)
    assert ("stranger@" in after, "no such user" in after) == (False, False)


def test_each_link_to_set_a_category_changes_it(room):
    room.exchange(make_email())
    assert "RADIO-POPOV 2014" in room.digest()
    _, done = room.click("category", 1)
    assert room.entries()["RA0XAX"].category == "MULTI-OP JR"
    assert "The entry is email 1: MULTI-OP JR" in text_of(done)


@pytest.mark.parametrize(
    "arguments",
    [["category", 1, "single-op jr"], ["accept", 1], ["revert", 1], ["reject", 2], ["retry", 2]],
)
def test_an_action_that_would_change_nothing_says_so(room, arguments):
    room.deliver(make_email(), make_email("Hello", {}))
    room.run()
    assert room.command(*arguments).returncode == 2
    assert (room.robot().store.actions.of_email(arguments[1]), room.run()) == ([], [])


def in_thread(ours, body, files=None, sender=ENTRANT):
    return make_email(
        ours["Subject"], files or {}, sender, body, {"In-Reply-To": ours["Message-ID"]}
    )


@pytest.mark.parametrize(
    ("body", "files", "verdict"),
    [
        ("у меня фамилия Щеглова а не Щиглова", {}, "manual"),
        ("вот скриншот журнала, связь была", {"a.jpg": b"\xff\xd8\xff\xe0"}, "manual"),
        ("Высылаю исправленный отчёт", {}, "rejected"),
        ("", {"a.pdf": b"%PDF-1.4"}, "rejected"),
        ("Спасибо большое!\n----------------\nКому: kid@example.org;\nТема: Re: отчёт;", {}, None),
    ],
)
def test_an_answer_to_a_receipt(room, body, files, verdict):
    sent = room.exchange(in_thread(room.reply_to(make_email()), body, files))
    assert [verdict_of(reply) for reply in sent] == [verdict] * bool(verdict)
    assert body.replace("\n", " ") in room.digest()


def test_a_reason_for_lateness_comes_with_a_link_to_accept_the_log(room):
    room.wait(days=30)
    late = room.reply_to(make_email())
    reply = room.reply_to(in_thread(late, "У нас не было интернета, примите пожалуйста"))
    assert (verdict_of(reply), "Accept the log, No. 1" in room.digest()) == ("manual", True)


def test_a_judge_who_answers_the_digest_is_told_to_use_its_links(room):
    room.exchange(make_email("oops"))
    room.robot().digests.send()
    (digest,) = room.run()
    reply = room.reply_to(in_thread(digest, "Please accept No. 1", sender=JUDGE))
    assert "Nothing was done" in text_of(reply)


def test_an_answer_typed_above_the_prompt(room):
    room.exchange(make_email("Вопрос", {}, body=QUESTION))
    answer, _ = room.click("answer", 1, body="Да, можно.\nAnswer: ")
    assert ("Да, можно." in text_of(answer), "Answer:" in text_of(answer)) == (True, False)
