import contextlib
import os
import re

import pytest

from tacbot._testing.browser import SETTING, NoBrowser, chromium
from tests.browsing import DESKTOP


@pytest.fixture(scope="module")
def window():
    with contextlib.ExitStack() as stack:
        try:
            browser = stack.enter_context(chromium())
        except NoBrowser as why:
            if os.environ.get(SETTING):
                raise
            pytest.skip(f"The browser tests were skipped: {why}")
        yield browser.new_page(locale="en-US")


@pytest.fixture
def errors():
    yield (found := [])
    assert found == []


@pytest.fixture
def visit(window, errors):
    """Opens an address. Any console error, dialog, or request to another place fails the test."""
    allowed = ["data:"]

    def note_request(request):
        if not re.sub("^ws", "http", request.url).startswith(tuple(allowed)):
            errors.append(f"request: {request.url}")

    listeners = {
        "console": lambda line: line.type in ("error", "warning") and errors.append(line.text),
        "pageerror": lambda error: errors.append(f"{error.message} {error.stack}"),
        "dialog": lambda dialog: (errors.append(f"dialog: {dialog.message}"), dialog.dismiss()),
        "request": lambda request: note_request(request),
        "websocket": lambda socket: note_request(socket),
    }

    def go(address, size=DESKTOP):
        allowed.append(re.match(r"http://[^/]+/|file:[^#]+", address)[0])
        window.set_viewport_size(size)
        window.goto(address)
        window.wait_for_selector("h1")
        return window

    for event, listener in listeners.items():
        window.on(event, listener)
    yield go
    window.goto("about:blank")
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
