import io
import json

import pytest

from robot.reports.texts import LANGUAGES, Texts
from robot.service.submissions import uploads
from robot.web.log_lines import IN_THE_FORM
from tests.support.commands import in_process
from tests.support.emails import PNG, submission, zipped
from tests.support.logs import CLEAN, NAME, SCORE, popov
from tests.support.sink import text_of, verdict_of
from tests.web.support import ENTRANT, POPOV, Visitor, Web, field, link_in, words

FAULTY = CLEAN.replace("7085", "10125")


def upload(visitor, data, name="my.cbr"):
    return visitor.post(f"{POPOV}/check", {"log": (io.BytesIO(data), name)})


def form_of(page, **changes):
    names = ("name", "original", "text-mark", "text")
    return {name: field(page, name).replace("\n", "\r\n") for name in names} | changes


def test_the_first_page_lists_the_contests(web):
    page = words(web.visitor.get("/"))
    assert all(code in page for code in web.robot.config.contests)
    assert "A. S. Popov Youth Cup When 1 February 2014, 09:00–13:00 UTC" in page
    assert "Last day for logs 16 February 2014" in page


def test_the_language_follows_the_browser_and_then_the_choice(web):
    russian = {"Accept-Language": "ru-RU,ru;q=0.9,en;q=0.5"}
    assert "Коротко о правилах" in web.visitor.get(POPOV, headers=russian).text
    web.visitor.get(f"{POPOV}?language=en")
    assert "The rules in short" in web.visitor.get(POPOV, headers=russian).text


def test_public_pages_show_nothing_personal(web):
    web.mail(submission())
    received = words(web.visitor.get(f"{POPOV}/2014/received"))
    assert f"RA0XAX 4 {SCORE}" in received
    for page in (received, web.visitor.get(POPOV).text, web.visitor.get("/").text):
        assert NAME not in page
        assert "ra0xax@" not in page


def test_the_api_answers_as_the_command_does(web, tmp_path):
    (tmp_path / "my.cbr").write_text(FAULTY)
    done = in_process("check", "my.cbr", "--contest", "RADIO-POPOV", "--json", cwd=tmp_path)
    answer = web.visitor.api("check", FAULTY, contest="radio-popov")
    assert answer.json == json.loads(done.stdout)
    assert ("Set-Cookie" in answer.headers, web.robot.store.emails.last_number()) == (False, 0)


@pytest.mark.parametrize(
    ("what", "fields", "status", "error"),
    [
        ("check", {"contest": "rules/radio-popov.toml"}, 400, "no-contest"),
        ("check", {"log": b"x" * (6 << 20)}, 413, "too-large"),
        ("submit", {"log": b"x" * (16 << 20), "email": ENTRANT}, 413, "too-large"),
        ("submit", {}, 400, "bad-address"),
        ("submit", {"email": "kid@example"}, 400, "bad-address"),
        ("submit", {"email": "a@example.org\r\nBcc: b@example.org"}, 400, "bad-address"),
        ("submit", {"email": "a@example.org, b@example.org"}, 400, "bad-address"),
        ("submit", {"email": "Contest@example.org"}, 400, "own-address"),
    ],
)
def test_the_api_names_what_is_wrong(web, what, fields, status, error):
    answer = web.visitor.api(what, **fields)
    assert (answer.status_code, answer.json["error"]) == (status, error)
    assert (web.robot.store.emails.last_number(), web.mail()) == (0, [])


def test_a_log_of_too_many_lines_is_not_stored(web):
    answer = web.visitor.api("submit", CLEAN + "\n" * 60_000 + "x", email=ENTRANT)
    assert (answer.status_code, answer.json["problems"][0]["code"]) == (413, "too-large")
    assert web.robot.store.emails.last_number() == 0


def test_an_upload_counts_from_when_it_was_stored_once_it_is_confirmed(web):
    web.room.wait(days=14, hours=13)
    stored_at = web.room.now
    assert web.visitor.api("submit", email=ENTRANT).status_code == 202
    (mail,) = web.mail()
    web.room.wait(days=2)
    assert web.visitor.get(link_in(mail)).text.count("<form") == 1
    assert web.room.entries() == {}
    assert "Your log is accepted" in words(web.visitor.post(link_in(mail)))
    (receipt,) = web.mail()
    assert (receipt.recipients, verdict_of(receipt)) == ([ENTRANT], "accepted")
    assert web.room.entries()["RA0XAX"].received_at == stored_at
    assert web.visitor.post(link_in(mail)).status_code == 410


def test_a_strangers_upload_is_held_and_told_nothing_before_it_is_confirmed(web):
    first = web.visitor.api("submit", popov(qsos=3), email=ENTRANT).json
    web.mail(submission())
    again = web.visitor.api("submit", popov(qsos=3), email="other@example.org").json
    assert {**first, "received": ""} == {**again, "received": ""}
    web.visitor.post(link_in(web.mail()[0]))
    assert "held" in map(verdict_of, web.mail())
    assert web.room.entries()["RA0XAX"].score == SCORE


def test_a_faulty_line_is_marked_and_fixed_in_place(web):
    page = upload(web.visitor, FAULTY.encode())
    line = field(page, "line-7")
    assert (page.text.count('class="fault"'), "10125" in line) == (1, True)
    changes = {"line-7": line.replace("10125", "7085"), "was-7": field(page, "was-7")}
    page = web.visitor.post(f"{POPOV}/check", form_of(page, **changes))
    assert "The log is in order" in words(page)
    assert f"Claimed score: {SCORE}" in words(page)
    assert web.robot.store.emails.last_number() == 0
    web.visitor.post(f"{POPOV}/submit", form_of(page, email=ENTRANT))
    assert web.robot.store.emails.raw(1).decode().split() == CLEAN.split()
    assert web.robot.store.emails.get(1).filename == "RA0XAX.cbr"


def test_a_warning_does_not_hide_why_its_line_scores_nothing(web):
    log = CLEAN.replace("7085", "10125").replace("004002", "004092")
    page = words(upload(web.visitor, log.encode()))
    assert f"{web.robot.say('status.wrong-band')} You sent 004092" in page


def test_a_page_does_not_call_itself_an_email(web):
    page = words(upload(web.visitor, FAULTY.replace("QSO: 3650", "QSO: x").encode()))
    assert ("Correct the marked lines." in page, "this email" in page) == (True, False)


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_sentence_for_a_page_replaces_one_of_the_receipts(language):
    sentences = Texts(language).sentences
    own = [key.split(".", 1)[1] for key in sentences if key.split(".")[0] in IN_THE_FORM]
    assert (len(own) > 10, [name for name in own if f"problem.{name}" not in sentences]) == (
        True,
        [],
    )


def test_a_reload_sends_nothing_again_but_a_return_to_an_earlier_log_does(web):
    def send(log, email=ENTRANT):
        assert web.visitor.post(f"{POPOV}/submit", {"text": log, "email": email}).status_code == 202
        return len(web.mail())

    assert [send(CLEAN), send(CLEAN), send(FAULTY), send(CLEAN)] == [1, 0, 1, 1]
    assert send(CLEAN, "coach@example.org") == 1
    web.room.wait(minutes=11)
    assert send(CLEAN, "coach@example.org") == 1


def test_a_line_and_the_whole_text_can_be_fixed_at_once(web):
    page = upload(web.visitor, FAULTY.encode())
    old, text = field(page, "line-7"), field(page, "text").replace("NAME:", "CLUB: Волна\nNAME:")
    form = form_of(page, text=text, **{"was-7": old, "line-7": old.replace("10125", "7085")})
    mended = field(web.visitor.post(f"{POPOV}/check", form), "text")
    assert mended == CLEAN.replace("NAME:", "CLUB: Волна\nNAME:").strip()


@pytest.mark.parametrize("data", [CLEAN.encode("cp1251"), zipped({"a.cbr": CLEAN})])
def test_a_file_that_was_not_fixed_is_kept_byte_for_byte(web, data):
    page = upload(web.visitor, data, "отчёт.dat")
    assert NAME in field(page, "text")
    web.visitor.post(f"{POPOV}/submit?language=ru", form_of(page, email=ENTRANT))
    emails = web.robot.store.emails
    assert (emails.raw(1), emails.get(1).filename) == (data, "отчёт.dat")
    assert "нажмите кнопку" in text_of(web.mail()[0])


def test_a_refused_address_loses_no_log(web):
    page = web.visitor.post(f"{POPOV}/submit", {"text": CLEAN, "email": "kid@"})
    assert (page.status_code, field(page, "text")) == (400, CLEAN.strip())
    assert "address has a mistake" in words(page)


def test_what_is_no_log_cannot_be_sent_from_the_page(web):
    page = upload(web.visitor, PNG, "photo.png")
    assert ("photo.png" in page.text, 'name="email"' in page.text) == (True, False)
    assert f'href="{POPOV}/type"' in page.text
    assert "Choose a file" in words(web.visitor.post(f"{POPOV}/check", {"text": " "}))


def test_a_class_gets_through_and_a_flood_does_not(web):
    sent = [web.visitor.api("submit", email=f"kid{n}@example.org") for n in range(151)]
    assert [answer.status_code for answer in sent] == [202] * 150 + [429]
    assert int(sent[-1].headers["Retry-After"]) > 0
    assert Visitor(web.app, "192.0.2.2").api("submit", email=ENTRANT).status_code == 202


def test_full_storage_refuses_until_a_judge_dismisses_something(web, judge, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_WAITING", 2)
    answers = [web.visitor.api("submit", email=ENTRANT) for _ in range(3)]
    assert (answers[2].status_code, answers[2].json["error"]) == (429, "no-room-storage")
    judge.post("/desk/letters/1/dismiss")
    assert web.visitor.api("submit", email=ENTRANT).status_code == 202
    assert [record.id for record in web.robot.store.emails.unconfirmed()] == [2, 3]


def test_health_follows_the_watchdog(web):
    assert web.visitor.get("/healthz").status_code == 503
    web.mail()
    assert web.visitor.get("/healthz").json == {"healthy": True}


def test_organizers_override_templates_and_style(room):
    own = room.folder / "templates" / "web"
    own.mkdir(parents=True)
    (own / "index.html.j2").write_text("Our club: {{ rows | length }}")
    (own / "upload.html.j2").write_text("{{ no_such_thing }}")
    (own / "style.css").write_text("body { color: green }")
    room.settings["templates_dir"] = "templates"
    visitor = Web(room).visitor
    assert visitor.get("/").text == "Our club: 7"
    assert "Check a log" in visitor.get(f"{POPOV}/check").text
    assert visitor.get("/static/style.css").text == "body { color: green }"
    assert visitor.get("/static/index.html.j2").status_code == 404
