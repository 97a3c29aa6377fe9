import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import PASSWORD, absent

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        absent("Chromium is not on the PATH.")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")  # Playwright runs an event loop in this thread
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking", "--disable-component-update"]
        )


@pytest.fixture
def visit(browser, live_server, transactional_db):
    """Opens a path in a browser of its own. Any script error or request to another host fails the test."""
    contexts, faults = [], []

    def opened(path, user=None, width=1280):
        contexts.append(browser.new_context(base_url=live_server.url, viewport={"width": width, "height": 800}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on(
            "request",
            lambda request: request.url.startswith((live_server.url, "blob:", "data:")) or faults.append(request.url),
        )
        page.on("response", lambda response: response.status >= 500 and faults.append(response.url))
        page.on("dialog", lambda dialog: dialog.accept())
        if user:
            page.goto("/sign-in/")
            page.get_by_label("E-mail address").fill(user.email)
            page.get_by_label("Password").fill(PASSWORD)
            page.get_by_role("button", name="Sign in").click()
        page.goto(path)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
