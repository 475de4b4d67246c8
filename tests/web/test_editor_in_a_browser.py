"""A contest that does not ship, from nothing to published results, with no command but `run`."""

import io
import re
from datetime import UTC, datetime, timedelta

from PIL import Image
from playwright.sync_api import expect

from tests.support.emails import make_email
from tests.support.mailroom import JUDGE
from tests.support.sink import verdict_of
from tests.web.browser import PHONE, heading, next_mail, running, serious_violations, tab
from tests.web.support import URL, link_in, listening

LOG = """\
START-OF-LOG: 3.0
CALLSIGN: {me}
CATEGORY: SINGLE-OP
NAME: Иванова Мария
QSO: 7080 PH {day} 0905 {me} 59 001 {other} 59 001
QSO: {khz} PH {day} 0930 {me} 59 002 {third} 59 007
END-OF-LOG:
"""


def logo():
    data = io.BytesIO()
    Image.radial_gradient("L").save(data, "PNG")
    return {"name": "logo.png", "mimeType": "image/png", "buffer": data.getvalue()}


def click(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).first.click()


def look_over(page):
    """The page fits the phone, and axe-core finds nothing serious."""
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert serious_violations(page) == []


def test_from_a_few_questions_to_published_results(chromium, room):
    room.settings["language"] = "ru"
    sent_at = datetime.now(UTC).replace(hour=12) - timedelta(days=2)
    day = sent_at.date()
    with running(room) as url, tab(chromium, **PHONE) as page:
        # The pages get no scripts, but axe-core can still run.
        page.route("**/*.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
        page.goto(f"{url}/desk")
        page.get_by_role("textbox").fill(JUDGE)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        page.goto(link_in(next_mail(room, JUDGE)))
        click(page, "Войти")
        page.get_by_role("link", name="Правила", exact=True).click()
        click(page, "Создать")

        page.get_by_label("Код", exact=True).fill("volga-cup")
        page.get_by_label("Название по-русски").fill("Кубок Волги")
        page.get_by_label("Начало, UTC").fill(f"{day}T09:00")
        page.get_by_label("Конец, UTC").fill(f"{day}T11:00")
        for band in ("80 м", "40 м"):
            page.locator("#bands").get_by_label(band, exact=True).check()
        click(page, "Проверить")
        expect(page.locator("#modes")).to_contain_text("Заполните это поле")
        look_over(page)
        page.locator("#modes").get_by_label("телефон").check()

        click(page, "Зачёты")
        click(page, "Добавить")
        page.get_by_label("Короткое имя").fill("Регионы")
        page.get_by_label("Команды составляются по").select_option("region")
        click(page, "Подсчитать")
        expect(page.get_by_text("Очки: 2")).to_be_visible()
        look_over(page)
        click(page, "Оформление диплома")
        page.get_by_label("Логотип").set_input_files(logo())
        click(page, "Загрузить")
        expect(page.get_by_role("img", name="Логотип")).to_have_js_property("naturalWidth", 256)
        look_over(page)
        click(page, "К сохранению")
        page.get_by_role("button", name="Сохранить").dblclick()
        expect(page.get_by_text("Сохранено и уже действует")).to_be_visible()

        for me, other, khz in (("RA4AAA", "UA3QBB", 3650), ("UA3QBB", "RA4AAA", 7090)):
            log = LOG.format(me=me, other=other, third="R9CCC", khz=khz, day=day)
            address = f"{me.lower()}@example.org"
            room.deliver(make_email(f"VOLGA-CUP {me}", {f"{me}.cbr": log}, address), at=sent_at)
            assert verdict_of(next_mail(room, address)) == "accepted"

        click(page, "Очки")
        click(page, "Добавить")
        row = page.locator("[id='points[1]']")
        row.get_by_label("Очки", exact=True).fill("5")
        row.get_by_text("Другие настройки").click()
        row.get_by_label("80 м").check()
        click(page, "Даты")
        page.get_by_label("Дней на отправку отчёта").fill("1")
        click(page, "К сохранению")
        expect(page.get_by_role("row", name=re.compile("RA4AAA .* 2 .* 6"))).to_be_visible()
        look_over(page)
        click(page, "Сохранить")
        expect(page.get_by_text("изменилось решение или результат: 1")).to_be_visible()

        page.goto(f"{url}/desk")
        page.get_by_role("link", name=f"Кубок Волги, {day.year}").click()
        page.get_by_label("Окончательные итоги").check()
        click(page, "Провести судейство")
        click(page, "Опубликовать окончательные итоги")
        page.get_by_role("link", name="Как итоги видят участники").click()
        heading(page).to_have_text(f"Итоги, {day.year}")
        expect(page.get_by_role("row", name=re.compile("^1 RA4AAA .*6"))).to_be_visible()
        expect(page.get_by_text("Регионы").first).to_be_visible()


def test_the_browser_asks_only_before_an_unsaved_draft_is_left(web, chromium):
    link = web.parts.sign_in.link(JUDGE)
    with listening(web.room) as port, tab(chromium) as page:
        asked = []
        page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))

        def try_to_leave():
            page.get_by_role("link", name="Contests", exact=True).first.click(no_wait_after=True)

        def is_asked_and_stays():
            with page.expect_event("dialog"):
                try_to_leave()
            return "/desk/contests/RADIO-POPOV" in page.url

        page.goto(link.replace(URL, f"http://127.0.0.1:{port}"))
        click(page, "Sign in")
        page.goto(f"http://127.0.0.1:{port}/desk/contests/RADIO-POPOV")
        page.locator("[name='name.en']").fill("Another name")
        assert is_asked_and_stays()
        click(page, "Dates")
        assert is_asked_and_stays()
        click(page, "Review and save")
        assert is_asked_and_stays()
        click(page, "Save")
        with page.expect_navigation():
            try_to_leave()
        assert asked == ["beforeunload"] * 3
