"""Reads the figures off a page in a browser."""

import contextlib
import re
import threading

import pytest

import tacbot
from local_server.viewer.page_server import PageServer

PHONE, DESKTOP = {"width": 375, "height": 600}, {"width": 1000, "height": 500}


def exported(record, folder, **options):
    return tacbot.replay(record, html=folder, **options).html.as_uri()


def figure(text):
    return float(re.sub(r"[^\d.-]", "", text.replace("\N{MINUS SIGN}", "-")))


def near(expected, within=0.51):
    return pytest.approx(expected, abs=within)


def scores(page):
    return [figure(text) for text in page.locator(".seat .score").all_text_contents()]


def tiles(page):
    return page.evaluate("""Object.fromEntries([...document.querySelectorAll(".tile")].map(
        (tile) => [tile.dataset.name, tile.querySelector("figcaption b").textContent]))""")


def rows(page, card):
    """The cells of a card's tables, by the first that has words."""
    cells = page.locator(f'section[aria-label="{card}"] tbody tr').evaluate_all(
        "(rows) => rows.map((row) => [...row.cells].map((c) => c.textContent).filter(Boolean))"
    )
    return {row[0]: row[1:] for row in cells}


def each_tab(page):
    for tab in page.locator(".tabs button").all():
        tab.dispatch_event("click")
        page.evaluate("new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))")
        yield page.text_content("main")


@contextlib.contextmanager
def serving_page(html):
    """As `replay --web` does. Gives the address."""
    with PageServer(0) as server:
        server.html = html
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server.url
        finally:
            server.shutdown()
