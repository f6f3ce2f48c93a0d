"""How long after an edit in `ccbm app` the new date is on the page, in headless Chromium.

python benches/app.py [--sizes 400 4000] [--edits 10]

Each edit lengthens a critical activity by 100 days. The clock is the page's own. It runs from the key that
ends the edit to the first look at the date. "Own work" is the processor time of the same step without a page.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import process_time

from playwright.sync_api import Page, sync_playwright

import ccbm
from ccbm.app.grids import GRIDS, Edit
from ccbm.app.states import HOME
from ccbm.app.workspace import Workspace
from ccbm.experiment import generate
from ccbm.report.html.what_if import comparison_section

WATCH = """() => {
  let pressed;
  document.addEventListener("keydown", () => (pressed = performance.now()), {capture: true, once: true});
  window.shown = new Promise((resolve) => {
    const date = document.querySelector(".answer .date");
    const done = () => requestAnimationFrame(() => resolve(performance.now() - pressed));
    new MutationObserver(done).observe(date, {childList: true, characterData: true, subtree: true});
  });
}"""


def own_work(file: Path, key: tuple[str, str], days: range) -> float:
    """The median processor time of an edit, its rows, its date and its table."""
    work, times = Workspace(file.parent, file), []
    work.edited()
    for likely in days:
        began = process_time()
        work.edit(Edit("tasks", key, (("likely", str(likely)),)))
        GRIDS["tasks"].rows(work.edited())
        comparison_section(work.compare(at_a_glance=True), 30)
        times.append(process_time() - began)
    shutil.rmtree(file.parent / HOME)
    return median(times)


def on_the_page(page: Page, file: Path, key: tuple[str, str], days: range) -> list[float]:
    """The seconds from each edit to its date."""
    command, times = [sys.executable, "-m", "ccbm", "app", file, "--no-browser"], []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as app:
        try:
            page.goto(app.stdout.readline().strip())
            page.get_by_role("button", name="Try things").first.click()
            page.get_by_text("Change a cell").wait_for()
            page.get_by_label("Find").fill(key[0])
            row = page.locator(".ag-row", has=page.locator("[col-id=id]").get_by_text(key[0], exact=True))
            row.locator("[col-id=likely]").first.click()
            for likely in days:
                page.keyboard.press("Enter")
                page.locator(".ag-cell input").fill(str(likely))
                page.evaluate(WATCH)
                page.keyboard.press("Enter")
                times.append(page.evaluate("window.shown") / 1000)
        finally:
            app.terminate()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[400, 4000])
    parser.add_argument("--edits", type=int, default=10)
    given = parser.parse_args()
    days = range(100, 100 * (given.edits + 1), 100)
    print("Activities  Policy    Median, s  Slowest, s  Own work, s")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(300_000)
        for size in given.sizes:
            plan = ccbm.solve(generate(size), effort=0.02)
            plan.save(file := Path(folder, f"{size}.json"))
            row = next(row for row in plan.activities if row.critical and row.finish > row.start)
            key = (row.id, row.mode)
            work, times = own_work(file, key, days), on_the_page(page, file, key, days)
            print(f"{size:>10}  {plan.policy:<8}{median(times):>11.2f}{max(times):>12.2f}{work:>13.2f}")


if __name__ == "__main__":
    main()
