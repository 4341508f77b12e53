import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture
def browser():
    """A page that fails the test on any console error, dialog or request that leaves the disk."""
    trouble = []
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = chromium.new_page()
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or trouble.append(request.url),
        )
        yield page
        chromium.close()
    assert not trouble
