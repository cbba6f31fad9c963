"""Starts a board and a real browser, for the tests, the benchmark and the README's picture."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

#: So that the browser asks nobody for updates.
_FLAGS = "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS)
        yield browser
        browser.close()


@contextmanager
def board_process(*arguments, **how):
    """Gives the process of `slabplan board`, and the address that it printed."""
    command = [sys.executable, "-m", "slabplan", "board", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **how) as process:
        try:
            yield process, next(line.strip() for line in process.stdout if line.startswith("http"))
        finally:
            process.kill()


def settle(page):
    """Waits until the page has drawn the answer to all that it was told to do."""
    page.locator("body[aria-busy=false]").wait_for()


def middle(locator, down=0.5):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] * down


def pick_up(page, locator):
    """With the mouse, whose button stays down."""
    x, y = middle(locator)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 8, y)
    page.locator("#carry").wait_for()


def hold_over(page, locator, down=0.3):
    page.mouse.move(*middle(locator, down), steps=2)
