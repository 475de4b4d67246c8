import asyncio
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.web.support import Web

BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")  # The lightest first.
UNUSED_FEATURES = (
    # Chromium keeps only the last list that it is given, so Playwright's is repeated here.
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync",
    "DestroyProfileOnBrowserClose,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay",
    "MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch",
    "ThirdPartyStoragePartitioning",
    # Each window would load two pages for its address bar, and keep a spare process.
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,RenderDocument",
)
LIGHT_BROWSER = [
    f"--disable-features={','.join(UNUSED_FEATURES)}",
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--in-process-gpu",
    "--enable-features=NetworkServiceInProcess2",
    "--js-flags=--no-opt --no-maglev",  # No script runs long enough to gain from optimizing.
]


@pytest.fixture
def web(room):
    """The application in this process, with real mail servers behind it."""
    return Web(room)


@pytest.fixture
def judge(web):
    return web.signed_in()


@pytest.fixture(scope="session")
def shared_chromium():
    """This worker's one browser, and the event loop that Playwright drives it with.

    Playwright marks its loop as running in this thread, and `asyncio.Runner`, which sends mail,
    refuses to start then. So the mark is set only while a test has the browser.
    """
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=LIGHT_BROWSER)
        loop = asyncio.get_running_loop()
        asyncio._set_running_loop(None)
        yield browser, loop
        asyncio._set_running_loop(loop)
        browser.close()


@pytest.fixture
def chromium(shared_chromium):
    """The browser. A fixture that sends mail in this thread must be asked for before it."""
    browser, loop = shared_chromium
    asyncio._set_running_loop(loop)
    yield browser
    asyncio._set_running_loop(None)
