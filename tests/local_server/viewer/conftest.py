import asyncio
import contextlib
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import tacbot
from protocol.travel.wire import requests
from tacbot._testing.browser import SETTING, NoBrowser, chromium
from tacbot._testing.virtual_loop import run_virtually
from tacbot._workers.background import Background
from tests.browsing import DESKTOP
from tests.classroom import enter, hold_class
from tests.sockets import HOST, Login, logged_in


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


@pytest.fixture(scope="module")
def school(tmp_path_factory):
    """A server that was started again after a competition, with 29 of a class of 30 in the next.

    Gives the lobby's address, the server and its folder.
    """
    folder, names = tmp_path_factory.mktemp("school"), [f"Student{n}" for n in range(30)]

    async def first_competition():
        enter(folder, "Warm-up #1", names[:4])
        await hold_class(folder, names[:4], 270, absent=names[2:4])

    async def attend(port):
        async with contextlib.AsyncExitStack() as stack:
            for name in [names[0].upper(), *names[1:-1]]:
                link = await stack.enter_async_context(logged_in(Login(HOST, port, name, "x")))
            await link.ask(requests.NextGame())
            await asyncio.Event().wait()

    def hold():  # on a thread, since the browser's driver has a loop running on this one
        run_virtually(first_competition())

    with ThreadPoolExecutor() as threads:
        threads.submit(hold).result()
    enter(folder, "Final", names, wait=500, clock=time.time)
    with tacbot.serve(port=0, scm_port=0, web_port=0, out=folder, fill="idle") as server:
        students = Background(attend(int(server.addresses["travel"].rpartition(":")[2])))
        try:
            yield f"http://{server.addresses['web']}/", server, folder
        finally:
            students.stop()
