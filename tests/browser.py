"""Opening a page in a real Chromium that is already installed. Nothing is ever downloaded."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import Error, sync_playwright

SETTING = "MPC_OPS_TEST_BROWSER"
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
DESKTOP = {"viewport": {"width": 1200, "height": 1100}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


@contextmanager
def chromium(folder):
    """Yields a browser that can open files in `folder`, or skips the test and says why."""
    chosen = os.environ.get(SETTING)
    path = chosen or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        pytest.skip(f"The browser tests need Chromium. Put it on PATH, or set {SETTING} to it.")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # The sandbox refuses to run as root.
    with sync_playwright() as driver:
        try:
            browser = driver.chromium.launch(
                executable_path=path, args=FLAGS, chromium_sandbox=not is_root
            )
            browser.new_page().goto(folder.as_uri())  # A snap cannot see the temporary folder.
        except Error as error:
            if chosen:
                raise
            pytest.skip(f"The browser tests could not use {path}: {error.message.splitlines()[0]}")
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, **options):
    """Yields a page, and then checks that it logged nothing and asked for no other file.

    The browser's time zone is half an hour off UTC's, and its language has a decimal comma.
    """
    foreign = {"timezone_id": "America/St_Johns", "locale": "de-DE", "offline": True}
    context, faults = browser.new_context(**DESKTOP | foreign | options), []
    context.set_default_timeout(20_000)
    page = context.new_page()
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: faults.append(request.url))
    try:
        page.goto(path.as_uri())
        yield page
    finally:
        context.close()
    faults = [fault for fault in faults if not fault.startswith("data:")]
    assert faults == [path.as_uri()], faults
