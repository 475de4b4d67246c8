"""What the tests in Chromium share. The `chromium` fixture is in `conftest.py`."""

import contextlib

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.support.mailroom import wait_until
from tests.support.sink import verdict_of
from tests.web.support import JOB_SECONDS, link_in, on_a_free_port

expect.set_options(timeout=JOB_SECONDS * 1000)

PHONE = {"locale": "ru", "viewport": {"width": 375, "height": 667}}
# The rest of the answer is large, and Playwright is slow to bring it over.
RUN_AXE = """async () => {
    const found = await axe.run({resultTypes: ["violations"], preload: false, selectors: false});
    return found.violations
        .filter(rule => ["serious", "critical"].includes(rule.impact))
        .map(rule => [rule.id, rule.nodes.slice(0, 3).map(node => node.html.slice(0, 200))]);
}"""


@contextlib.contextmanager
def tab(chromium, **options):
    """It fails on a script's error, and on anything that the security policy stops."""
    with chromium.new_context(**{"locale": "en"} | options) as context:
        page, errors = context.new_page(), []
        page.set_default_timeout(JOB_SECONDS * 1000)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        yield page
        assert errors == []


@contextlib.contextmanager
def running(room, prefix=""):
    url = on_a_free_port(room, prefix)
    with room.process() as child:
        assert any("the web is on" in line for line in child.stderr)
        yield url


def next_mail(room, recipient):
    def waiting():
        return [mail for mail in room.sink.emails if mail.recipients == [recipient]]

    wait_until(waiting, JOB_SECONDS)
    room.sink.emails.remove(mail := waiting()[0])
    return mail


def press(page, name):
    """By the keyboard alone: Tab until it has the focus, then Enter."""
    target = page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first
    expect(target).to_be_visible()
    element = target.element_handle()  # Finding it again after each Tab would be slow.
    for _ in range(120):
        if element.evaluate("element => element == document.activeElement"):
            page.keyboard.press("Enter")
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"The keyboard cannot reach {name}")


def heading(page):
    return expect(page.get_by_role("heading", level=1))


def send_and_confirm(page, room, address):
    page.get_by_label("Your email").fill(address)
    page.keyboard.press("Enter")
    heading(page).to_have_text("One step is left")
    page.goto(link_in(next_mail(room, address)))
    page.get_by_role("button", name="Yes, confirm").click()
    heading(page).to_contain_text("Your log")
    return verdict_of(next_mail(room, address))


def serious_violations(page):
    """Return what axe-core finds serious or critical on the open page: each rule, and where."""
    page.evaluate(AXE_SCRIPT)
    return page.evaluate(RUN_AXE)
