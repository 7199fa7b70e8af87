"""A real browser, for the viewer's benchmark and tests."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterator
from typing import TYPE_CHECKING

from protocol.errors import TacError

if TYPE_CHECKING:
    from playwright.sync_api import Browser

SETTING = "TACBOT_BROWSER"
PROGRAMS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
# It can find no host but this computer, so not even the browser's own services reach out.
ARGUMENTS = ("--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")


class NoBrowser(TacError):
    pass


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    """The one that TACBOT_BROWSER names, or an installed one, or else Playwright's own."""
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        raise NoBrowser("Playwright is not installed: run `pip install playwright`.") from None
    program = os.environ.get(SETTING) or next(filter(None, map(shutil.which, PROGRAMS)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=program, args=ARGUMENTS)
        except Error as error:
            cause = error.message.partition("\n")[0]
            raise NoBrowser(
                f"{program} does not start: {cause}"
                if program
                else f"no Chromium was found. Install it, or give its path in {SETTING}."
            ) from None
        with contextlib.closing(browser):
            yield browser
