"""How long the largest pages take to write, to open in headless Chromium, and to zoom.

Opening runs from the start of navigation until every diagram is drawn and painted, in a fresh
browser context. Each figure is the median of the repeats. The cases are generated, but for the
SNCF week, which needs CPSCHED_DATA. Their plans are quick ones, since only their size matters here.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from measure import markdown_table
from playwright.sync_api import Browser, sync_playwright

import cpsched
from cpsched.report import write_report
from cpsched.studies.generators.corridor import generate_corridor
from cpsched.studies.generators.depot import generate_depot

LIMIT = 3.0
"""The seconds within which a page must open."""

PAINTED = """() => new Promise((done) =>
    requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now() / 1000))))"""


def cases(quick: bool) -> Iterator[tuple[str, Any]]:
    """Each problem with its name."""
    trains, days = (12, 1) if quick else (219, 7)
    yield f"Corridor, {trains} trains", generate_corridor(trains=trains)
    yield f"Depot, {50 * days} arrivals", generate_depot(days=days, arrivals_per_day=50)
    if not quick and "CPSCHED_DATA" in os.environ:
        with warnings.catch_warnings(action="ignore"):
            sncf = cpsched.read(Path(os.environ["CPSCHED_DATA"], "roadef2014", "A_2013"))
        yield "SNCF depot week, 1,235 arrivals", sncf


def open_and_zoom(browser: Browser, path: Path) -> tuple[float, float]:
    """The seconds to open a page, and to redraw it after one click on a zoom button."""
    with browser.new_context(offline=True, viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.goto(path.as_uri())
        opened = page.evaluate(PAINTED)
        if not page.locator(".marks path").count():
            sys.exit(f"{path.name} drew nothing")
        before = page.evaluate("page.diagrams[0].zoom(2), performance.now() / 1000")
        return opened, page.evaluate(PAINTED) - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small cases, as a smoke test")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for each plan")
    args = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("install chromium first")
    rows, slowest = [], 0.0
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, path = playwright.chromium.launch(executable_path=chromium), Path(folder, "a.html")
        for name, problem in cases(args.quick):
            result = cpsched.solve(problem, time_limit=3 if args.quick else args.time_limit)
            if result.solution is None:
                sys.exit(f"{name}: no plan was found; raise --time-limit")
            began = time.monotonic()
            write_report(problem, result.solution, path, result=result)
            writing = time.monotonic() - began
            repeats = [open_and_zoom(browser, path) for _ in range(1 if args.quick else 5)]
            opening, zooming = map(median, zip(*repeats, strict=True))
            times = (f"{seconds:.2f} s" for seconds in (writing, opening, zooming))
            rows.append([name, f"{path.stat().st_size / 1e6:.1f} MB", *times])
            slowest = max(slowest, opening)
    markdown_table(["Plan", "Page", "Check and write", "Open", "Zoom"], rows)
    if slowest > LIMIT and not args.quick:
        sys.exit(f"a page took more than {LIMIT:g} s to open")


if __name__ == "__main__":
    main()
