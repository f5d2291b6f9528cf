"""Chromium, with every host but loopback unreachable. A console error fails the test."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import services

FLAGS = [
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP parking.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = services.program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def open_page(browser):
    contexts, errors = [], []

    def open_page(expected_errors=(), **options):
        def note(message):
            if message.type == "error" and not any(text in message.text for text in expected_errors):
                errors.append(f"{message.text} {message.location['url']}")

        contexts.append(browser.new_context(**{"locale": "en-GB", "timezone_id": "UTC"} | options))
        contexts[-1].set_default_timeout(60_000)
        contexts[-1].on("console", note)
        contexts[-1].on("weberror", lambda failure: errors.append(failure.error.stack))
        return contexts[-1].new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


def sign_in(page, url, name, password):
    page.goto(f"{url}/admin/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("**/admin/")
