"""Plans to draw, and a browser to open them in."""

import shutil
from contextlib import ExitStack

import pytest

import cpsched
from cpsched.report import write_report


def solved(problem):
    return problem, cpsched.solve(problem, workers=1, work_limit=2)


@pytest.fixture(scope="session")
def junction():
    return solved(cpsched.example("junction"))


@pytest.fixture(scope="session")
def two_stations():
    return solved(cpsched.example("two-stations"))


@pytest.fixture(scope="session")
def renewal():
    return solved(cpsched.example("works-fixed"))


@pytest.fixture(scope="module")
def browser():
    """Playwright runs an event loop while it lasts, which other modules' tests must not meet."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("install chromium to test the pages")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, timeout=300_000)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a plan's page with the network off. A script error or any request fails the test."""
    faults = []
    with ExitStack() as stack:
        context = browser.new_context(offline=True, viewport={"width": 1280, "height": 1000})
        stack.callback(context.close)
        context.set_default_timeout(120_000)

        def open_page(problem=None, solution=None, **options):
            path = tmp_path / "page.html"
            if problem is not None:
                write_report(problem, solution, path, **options)
            page = context.new_page()
            page.on("pageerror", faults.append)
            page.on("console", lambda message: faults.append(message.text))
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
            page.goto(path.as_uri())
            return page

        yield open_page
    assert faults == []
