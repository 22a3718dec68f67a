"""A running `emberflow explore`, and a browser on it, for the tests, the benchmark and the picture."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

PATIENCE = 180_000  # ms
AT_REST = "body:not([data-state=solving])"


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@contextmanager
def served(*arguments, **options):
    """The server's process and the address that it printed."""
    command = [sys.executable, "-m", "emberflow", "explore", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            yield server, server.stdout.readline().split()[-1]
        finally:
            server.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            try:
                server.wait(30)
            finally:
                server.kill()


@contextmanager
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium())


def opened(window, address, width=1366, height=768):
    """A tab whose first solve has ended. Its `faults` are the errors of its scripts and content policy."""
    page = window.new_page(viewport={"width": width, "height": height})
    page.set_default_timeout(PATIENCE)
    page.faults = []
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and page.faults.append(message.text))
    page.goto(address)
    page.wait_for_selector(AT_REST)
    return page


def found(page, key):
    page.fill("#find", key)
    return page.locator(f'#found [data-key="{key}"]')


def enter(page, key, text):
    """Type or choose a value that is good in itself, and wait for its solve to end."""
    field = found(page, key).locator(".value > :first-child")
    with page.expect_response("**/api/solve"):
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(text)
        else:
            field.fill(text)
            field.press("Enter")
    page.wait_for_selector(AT_REST)


def headline(page):
    """The unrounded values behind the cards, with percentages as fractions."""
    cards = page.eval_on_selector_all(
        "#headline > div",
        "cards => cards.map(x => [x.dataset.name, x.dataset.value, x.querySelector('small').textContent])",
    )
    return {name: float(x) / (100 if unit == "%" else 1) for name, x, unit in cards if x != "null"}
