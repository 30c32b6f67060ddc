"""A real server and a real browser. Every test also checks that no other host is asked anything."""

import os
import re
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import Server

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# What Streamlit itself now and then logs when a page is left while it is being sent.
_HUNG_UP = re.compile(r"Traceback.*\n(?:  .*\n)+starlette\.websockets\.WebSocketDisconnected")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("RAILCHARGE_BROWSER") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "browser tests need Chromium on the PATH, or its path in RAILCHARGE_BROWSER"
        )
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path) as launched,
    ):
        yield launched


@pytest.fixture
def new_page(browser):
    """Opens a page as a visitor with cookies of their own."""
    contexts, elsewhere = [], []

    def note(url):
        if urlsplit(url).hostname not in (None, "127.0.0.1"):
            elsewhere.append(url)

    def open_page():
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(60_000)
        context.on("request", lambda request: note(request.url))
        contexts.append(context)
        page = context.new_page()
        page.on("websocket", lambda socket: note(socket.url))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert elsewhere == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def server(browser, tmp_path):
    """Not started yet, so that a test can fill its workspace first."""
    made = Server(tmp_path)
    yield made
    made.stop()
    assert "Traceback" not in _HUNG_UP.sub("", made.log.read_text(encoding="utf-8"))
