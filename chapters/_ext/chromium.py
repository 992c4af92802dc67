"""Start the machine's Chromium, for the PDF and for the tests of the site."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")


@contextmanager
def chromium() -> Iterator[Browser]:
    """The browser that CHROMIUM names, or else the first on PATH."""
    on_path = filter(None, map(shutil.which, _NAMES))
    path = os.environ.get("CHROMIUM") or next(on_path, None)
    if path is None:
        raise FileNotFoundError("Install Chromium, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
