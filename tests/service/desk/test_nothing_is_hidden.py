"""Only headers and MIME structure hide an email. Whatever an entrant writes, the judges see it."""

import itertools
import textwrap
from datetime import timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from robot.intake.message_text import message_text
from robot.mail.model import Email
from robot.mail.parsing import read_email
from robot.store.records import EmailRecord
from tests.support.emails import ENTRANT, PNG, SUBJECT, bounce, make_email, message, submission
from tests.support.logs import CLEAN, popov
from tests.support.mailroom import JUDGE, order_subject
from tests.support.sink import problems_of, text_of, verdict_of

JPEG = b"\xff\xd8\xff\xe0" + bytes(40)

# Release 87ee057 hid or cut an email for each of these.
PHRASES = """\
undeliverable|returned mail|mail delivery failed|failure notice|message not delivered
delivery status|non-delivery|mail system error|warning: message|не доставлен|недоставлено
не удается доставить|не удалось доставить|ваше письмо не может быть доставлено|ошибка доставки
could not be delivered|wasn't delivered|unable to deliver|permanent error|user unknown
no such user|550 5.1.1|Message-ID:|Received:|original message|copy of your message|mail system
исходное сообщение|Action: delayed|will be retried|automatic reply|Auto:|autosvar|out of office
vacation|automatische antwort|automaattinen vastaus|Read:|автоответ|автоматический ответ
нет на месте|вне офиса|Прочитано:|уведомление о прочтении|(auto-reply)|automated response
on holiday|I am currently away|message has been received|в отпуске|в командировке|отсутствую
письмо получено|обращение зарегистрировано|---|_____|Отправлено из Почты|Sent from my phone
Get Outlook|С уважением|С наилучшими|Best regards|Sincerely|P.S.|NAME:|QSO:|<call:5|begin 644 a
Он написал в бланке:|he wrote:|тренер пишет:|-----|Кому:|Тема:|От: a@example.org|From: b@example.org
-----Original Message-----|Здравствуйте|Спасибо|Отчёт для контроля|Правильно Кузнецова|73|14001\
""".replace("\n", "|").split("|")

_numbers = itertools.count()


def in_thread(ours, body, files=None, subject=None, **headers):
    headers = {"In-Reply-To": ours["Message-ID"], **headers}
    return make_email(subject or ours["Subject"], files or {}, ENTRANT, body, headers)


def register(robot, *raws):
    """Give the robot emails past the mailbox, which is quicker. Return the last one's record."""
    with robot.store.transaction():
        for raw in raws:
            at = robot.now() + timedelta(seconds=next(_numbers))
            record = EmailRecord(fingerprint=str(at), received_at=at, stored_at=at)
            robot.store.emails.add(record, raw)
    robot.backlog.work_through()
    return robot.store.emails.get(record.id)


def todo_line(robot, record):
    items = robot.todo.items()
    (item,) = [m for m in items + robot.todo.thanks(items) if m.record.id == record.id]
    return robot.email_details.in_one_line(item)


@pytest.fixture
def receipt(room):
    return room.reply_to(make_email(body=""))


def test_each_old_phrase_is_shown_as_text_and_as_subject(room, receipt):
    robot = room.robot()
    for phrase in PHRASES:
        record = register(robot, in_thread(receipt, f"{phrase}\nИванов"))
        assert f"{phrase} Иванов" in todo_line(robot, record)
        robot.desk.act("dismiss", record.id, who=JUDGE)
        record = register(robot, make_email(phrase, {}, body=""))
        assert phrase in todo_line(robot, record)
        robot.desk.act("dismiss", record.id, who=JUDGE)
    assert robot.store.outbox.undelivered() == []


def test_any_text_of_an_entrant_is_shown(room, receipt):
    robot = room.robot()
    emails = st.characters(categories=["L", "N", "P"], max_codepoint=0x4FF)
    words = st.lists(
        st.sampled_from(PHRASES) | st.text(emails, min_size=1, max_size=9), min_size=1, max_size=3
    )
    line = words.map(" ".join) | st.sampled_from(CLEAN.splitlines()[5:9])
    lines = st.lists(line, min_size=1, max_size=5)

    @settings(max_examples=80, suppress_health_check=[HealthCheck.too_slow])
    @given(lines, st.sampled_from(PHRASES), st.sampled_from(["thread", "address", "log"]))
    def holds(lines, subject, way):
        body = "\n".join(lines)
        raw = {
            "thread": in_thread(receipt, body, subject=subject),
            "address": make_email(subject, {}, body=body),
            "log": make_email(body=body),
        }[way]
        record = register(robot, raw)
        assert " ".join(lines) in todo_line(robot, record)
        assert " ".join(lines) in robot.digests.preview().text
        robot.desk.act("dismiss", record.id, who=JUDGE)

    holds()


@pytest.mark.parametrize(
    "body",
    [
        "Протест: в протоколе отсутствуют две связи с UA4HCE.",
        "Письмо получено. Со снятием строки 8 не согласны.",
        "Наш тренер в отпуске, адрес пришлю сама: Орёл.",
        "Она написала в анкете:\nСоколова Вера",
        "С уважением,\nЮля\nпришлите диплом в школу",
        "Правильно Соколова",
    ],
)
def test_an_answer_to_a_receipt_is_acknowledged_and_waits(room, receipt, body):
    assert verdict_of(room.reply_to(in_thread(receipt, body))) == "manual"
    assert "Messages to the judges: 1" in room.digest()
    assert body.replace("\n", " ") in room.digest()


def test_a_subject_does_not_mark_our_mail_as_undelivered(room, receipt):
    room.exchange(in_thread(receipt, "", subject="Не доставлен наш диплом"))
    assert "Messages to the judges: 1" in room.digest()
    assert room.robot().store.outbox.undelivered() == []


@pytest.mark.parametrize(
    ("subject", "body"), [(SUBJECT, "Отчёт для контроля"), (f"{SUBJECT} для контроля", "")]
)
def test_a_remark_beside_a_log_waits(room, subject, body):
    assert "передали судьям" in text_of(room.reply_to(make_email(subject, body=body)))
    assert "Messages to the judges: 1" in room.digest()


def test_only_the_log_is_taken_out_of_a_text_that_holds_one(room):
    robot = room.robot()
    record = register(robot, make_email(files={}, body=f"NB: read this\n{CLEAN}PS: and this"))
    assert robot.email_details.message(record).text == "NB: read this\nPS: and this"


def test_qso_lines_in_a_protest_replace_no_log(room, receipt):
    lines = "\n".join(CLEAN.splitlines()[5:8])
    reply = room.reply_to(in_thread(receipt, f"Эти связи были:\n{lines}"))
    assert (verdict_of(reply), room.entries()["RA0XAX"].qsos) == ("manual", 4)
    assert lines.replace("\n", " ") in room.digest()


def test_a_protest_in_the_form_of_a_log_replaces_none_unless_a_judge_says_so(room, receipt):
    body = "CALLSIGN: RA0XAX\nPROTEST: сняты зря\n" + "\n".join(CLEAN.splitlines()[5:7])
    assert verdict_of(room.reply_to(in_thread(receipt, body))) == "manual"
    assert room.entries()["RA0XAX"].qsos == 4
    assert body.replace("\n", " ") in room.digest()
    room.click("accept", 2)
    assert room.entries()["RA0XAX"].qsos == 2


def test_a_reply_with_no_text_of_its_own_is_listed(room, receipt):
    with_picture = message(
        receipt["Subject"], {}, body="", headers={"References": receipt["Message-ID"]}
    )
    with_picture.add_related(
        JPEG, "image", "jpeg", cid="<a>", filename="экран.jpg", disposition="inline"
    )
    room.deliver(with_picture.as_bytes(), in_thread(receipt, "> печатал внутри цитаты"))
    room.run()
    assert "Files: экран.jpg." in room.digest()
    assert "Nothing but a quotation" in room.digest()


def test_a_log_under_the_subject_of_a_bounce_counts_and_a_judge_can_send_its_receipt(room):
    assert room.exchange(make_email(f"Не доставлено: {SUBJECT}")) == []
    assert list(room.entries()) == ["RA0XAX"]
    assert verdict_of(room.click("resend", 1)[0]) == "accepted"


def test_our_own_lines_are_taken_out_even_if_unmarked_and_wrapped(room, receipt):
    quoted = "\n".join(textwrap.fill(line, 60) for line in text_of(receipt).splitlines())
    robot = room.robot()
    record = register(robot, in_thread(receipt, f"Спасибо!\n{quoted}\nа имя другое"))
    assert robot.email_details.message(record).text == "Спасибо!\nа имя другое"


def test_every_text_part_is_shown_once(room, receipt):
    built = message("Вопрос", {}, body="Первая часть")
    built.add_alternative("<p>Первая <b>часть</b></p><p>Только в HTML</p>", subtype="html")
    built.add_attachment("Вторая часть", disposition="inline")
    robot = room.robot()
    text = robot.email_details.message(register(robot, built.as_bytes())).text
    assert text == "Первая часть\nТолько в HTML\nВторая часть"


def test_a_cut_says_so_and_show_has_it_all(room, receipt):
    room.exchange(in_thread(receipt, "Долгий рассказ. " * 400 + "Конец"))
    assert "The text is cut here. The whole email: logrobot show 2" in room.digest()
    assert "Конец" in room.command("show", 2).stdout


def test_a_log_with_a_cover_note_is_a_new_log_and_a_note(room):
    room.exchange(
        make_email("RADIO-POPOV RA0XAX", {"a": CLEAN}, "a@example.org", "Отчёт во вложении")
    )
    logs, notes = room.digest().split("New logs: 1")[1].split("cover notes: 1")
    assert "RA0XAX" in logs
    assert "RA0XAX: Отчёт во вложении" in notes


def test_one_link_dismisses_the_thanks_that_it_was_shown_with(room, receipt):
    robot = room.robot()
    notes = [f"Спасибо за соревнования! Команда {'ЯЮЭ'[n % 3] * 3} {n}" for n in range(100)]
    register(robot, *(in_thread(receipt, note) for note in notes))
    room.wait(days=5)
    assert room.run() == []
    assert room.alarms() == {}
    digest = room.digest()
    assert "Nothing needs a person" in digest
    assert [note for note in notes if f"{note}\n" not in digest] == []
    assert digest.index("New logs") < digest.index(notes[0])
    room.exchange(in_thread(receipt, "Благодарим!"))
    done = room.reply_to(make_email(order_subject(digest, "dismissall", 2), {}, JUDGE))
    assert done["Subject"] == "Notes dismissed: 100."
    assert "Спасибо" not in room.digest()
    assert "Благодарим!" in room.command("todo", "--dismiss-thanks").stdout
    assert "Благодарим!" not in room.digest()


def test_one_link_dismisses_the_messages_that_a_judge_has_read(room, receipt):
    room.deliver(*(in_thread(receipt, text) for text in ("спс", "Ура", "Супер", "Рахмат", "Мерси")))
    room.run()
    digest = room.digest()
    room.exchange(in_thread(receipt, "Фамилия пишется через Е"))
    done = room.reply_to(make_email(order_subject(digest, "dismissall", 2), {}, JUDGE))
    assert done["Subject"] == "Notes dismissed: 5."
    assert [item.record.id for item in room.robot().todo.items()] == [7]


@pytest.mark.parametrize(
    "header",
    [
        "Воскресенье, 2 февраля 2014, 13:00 +03:00 от Робот <contest@example.org>:",
        "вс, 2 февр. 2014 г. в 13:00, Робот <contest@example.org>:",
        '02.02.2014, 13:00, "Робот" <contest@example.org>:',
        "On Sun, Feb 2, 2014 at 1:00 PM Robot <contest@example.org> wrote:",
        "-----Original Message-----\nFrom: Robot [mailto:contest@example.org]\n"
        "Sent: Sunday, February 02, 2014 1:00 PM\nTo: kid@example.org\nSubject: Re: RA0XAX",
    ],
)
def test_what_a_mail_program_says_of_our_email_is_not_the_senders(header):
    ours = Email(author="contest@example.org", subject="Re: RA0XAX")

    def text_of(body):
        email = read_email(make_email("Re", {}, "kid@example.org", body=body))
        return message_text(email, ours, has_pasted_log=False)

    assert text_of(f"Я Ким\n{header}\n> Принято\nЮ На") == "Я Ким\nЮ На"
    assert "Вы мне так ответили" in text_of(f"Вы мне так ответили {header}")
    assert "coach@example.org" in text_of(header.replace("contest@", "coach@"))


@pytest.mark.parametrize(
    "text", ["Спасибо! Только я Глеб.", "Спасибо!\n--\nОлег\nP.S. грамоту лучше на школу"]
)
def test_words_below_the_thanks_are_a_message(room, receipt, text):
    room.exchange(in_thread(receipt, text))
    assert [item.reasons for item in room.robot().todo.items()] == [["words"]]


def test_a_picture_that_answers_a_receipt_does_not_put_the_entry_in_doubt(room, receipt):
    headers = {"In-Reply-To": receipt["Message-ID"]}
    picture = make_email("Re: RADIO-POPOV", {"a.png": PNG}, body="Спасибо!", headers=headers)
    assert verdict_of(room.reply_to(picture)) == "manual"
    assert "a.png" in room.digest()


def test_dismissed_thanks_leave_a_doubt_about_their_log(room):
    room.exchange(make_email(files={"a": CLEAN.replace("CATEGORY", "X")}, body="Спасибо!"))
    assert room.robot().desk.dismiss_messages([1], who=JUDGE) == 1
    assert "Category to settle: 1" in room.digest()


def test_what_headers_hid_is_counted_listed_and_can_be_reopened(room, receipt):
    marked = {"Auto-Submitted": "auto-replied"}
    assert room.exchange(in_thread(receipt, "Я сам это писал", **marked)) == []
    assert "Я сам" not in room.digest()
    assert "left unanswered: 1" in room.digest()
    assert "No. 2 " in room.command("hidden").stdout
    assert room.command("reopen", 2).returncode == 0
    assert "Я сам это писал" in room.digest()
    assert room.robot().store.emails.hidden() == []


@pytest.mark.parametrize(
    ("subject", "body"), [("Автоответ: отчёт", "Вернусь в марте"), (None, "Я в отпуске до марта")]
)
def test_an_auto_reply_with_no_header_is_shown_and_not_answered(room, receipt, subject, body):
    assert room.exchange(in_thread(receipt, body, subject=subject)) == []
    assert body in room.digest()


def test_a_real_bounce_is_not_answered_and_marks_our_mail(room, receipt):
    assert room.exchange(bounce(receipt.as_bytes())) == []
    assert "Replies not delivered: 1" in room.digest()


@pytest.mark.parametrize("body", ["Ваш номер в очереди: {}", "Высылаю отчёт", f"{CLEAN}", ""])
def test_a_robot_that_answers_all_with_no_sign_of_being_one_is_left_alone(room, receipt, body):
    sent, rounds = [receipt], 0
    while sent:
        rounds += 1
        assert rounds <= 5
        sent = room.exchange(in_thread(sent[0], body.format(rounds)))


@pytest.mark.parametrize("subject", ["отчёт", "Отчет Пети", ""])
def test_a_photo_of_a_log_gets_advice_and_every_file_is_named(room, subject):
    files = {"лист1.jpg": JPEG, "лист2.jpg": JPEG, "анкета.pdf": b"%PDF-1.4"}
    reply = room.reply_to(make_email(subject, files, body=""))
    assert (verdict_of(reply), problems_of(reply)) == ("rejected", ["unsupported-format"])
    assert "Files: лист1.jpg, лист2.jpg, анкета.pdf." in room.digest()


@pytest.mark.parametrize("qsos", [1, 2])
def test_few_qsos_in_common_keep_both_of_a_coachs_logs(room, qsos):
    room.exchange(submission("RA1A", qsos, sender=ENTRANT))
    room.exchange(make_email("RADIO-POPOV RA2B", {"a": popov("RA2B", qsos)}))
    assert list(room.entries()) == ["RA1A", "RA2B"]
    assert "The same QSOs in two logs: 1" in room.digest()
