"""The report in real headless Chromium."""

import os
import shutil

import pytest

from ccbm.report.html import write_report
from tests.report.plans import NAMES, plan_of

SYSTEM_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
ROWS = "#gantt tbody tr:visible"


def without_a_browser(reason):
    message = (
        f"THE BROWSER TESTS DID NOT RUN: {reason}. Install Chromium, or run: playwright install chromium"
    )
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(message)
    pytest.skip(message)


@pytest.fixture(scope="module")
def browser():
    """A system Chromium if one starts, and else Playwright's own."""
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        without_a_browser("the playwright package is not installed")
    with sync_playwright() as playwright:
        for path in [*filter(None, map(shutil.which, SYSTEM_BROWSERS)), None]:
            try:
                started = playwright.chromium.launch(executable_path=path)
            except Error as error:
                cause = str(error).splitlines()[0]
            else:
                yield started
                started.close()
                return
        without_a_browser(f"no Chromium could be started ({cause})")


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a plan's report. It must cause no console message, error, dialog or further request."""
    troubles, pages, file = [], [], tmp_path / "report.html"

    def open(kind, **context):
        write_report(plan_of(kind), file)
        pages.append(page := browser.new_page(**context))
        for event in ("console", "pageerror"):
            page.on(event, lambda message: troubles.append(str(message)))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == file.as_uri() or troubles.append(request.url))
        page.goto(file.as_uri())
        return page

    yield open
    for page in pages:
        page.close()
    assert troubles == []


def test_the_slider_reads_the_plans_own_dates(open_report):
    page, simulation = open_report("dated"), plan_of("dated").simulation
    assert page.inner_text("#read-date") == page.inner_text("#delivery")
    places = []
    for percent in (1, 50, 80, 99):
        page.fill("#confidence", str(percent))
        day = simulation.date(percent / 100)
        assert page.inner_text("#read-date") == f"{day:%a} {day.day} {day:%b %Y}"
        assert page.inner_text("#read-confidence") == f"{percent}%"
        places.append(page.locator("#marker").bounding_box()["height"])
    assert places == sorted(set(places))
    page.press("#confidence", "ArrowLeft")
    assert page.inner_text("#read-confidence") == "98%"


def test_search_and_filter_work_alone_and_together(open_report):
    page, plan = open_report("many"), plan_of("many")
    assert page.locator(ROWS).count() == 200
    page.check("#only-critical")
    assert page.locator(ROWS).count() == len(plan.critical_chain) < 200
    everything = page.locator(f"{ROWS} th").all_inner_texts()
    page.fill("#search", "7")
    found = [text for text in everything if "7" in text.partition("Waits for")[0]]
    assert page.locator(f"{ROWS} th").all_inner_texts() == found
    page.fill("#search", "no such work")
    assert page.inner_text("#shown") == "0 of 200 activities"
    page.fill("#search", "")
    page.uncheck("#only-critical")
    assert page.locator(ROWS).count() == 200
    assert page.locator("#modes tbody tr:visible").count() == 8
    page.click("[aria-controls=modes]")
    assert page.locator("#modes tbody tr:visible").count() == 200


def test_names_are_shown_and_found_as_typed(open_report):
    page = open_report("names")
    assert page.inner_text("h1") == NAMES[0]
    for k, name in enumerate(NAMES):
        page.fill("#search", f"a{k} {name.upper()}")
        assert [text.split("\n")[0] for text in page.locator(f"{ROWS} th").all_inner_texts()] == [name]


@pytest.mark.parametrize("kind", ["names", "under way", "outline"])
def test_nothing_is_wider_than_a_phone(kind, open_report):
    page = open_report(kind, viewport={"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_without_scripts_everything_is_shown_and_no_dead_control(open_report):
    page = open_report("many", java_script_enabled=False)
    assert page.locator("#modes tbody tr:visible").count() == 200
    assert page.locator("input:visible, button:visible").count() == 0


def test_groups_open_and_close_by_mouse_and_by_keyboard(open_report):
    """Two wings and sixty floors fit on the screen, and their 180 activities do not."""
    page = open_report("outline")
    assert page.locator(ROWS).count() == 62
    page.click("#gantt button:text-is('East wing')")
    assert page.locator(ROWS).count() == 32
    for key, rows in (("Enter", 62), ("ArrowDown", 62), ("ArrowRight", 65), ("ArrowLeft", 62), (" ", 65)):
        page.keyboard.press(key)
        assert page.locator(ROWS).count() == rows
    assert page.get_attribute("#gantt tr:focus button", "aria-expanded") == "true"
    page.press("#open-all", "Enter")
    assert page.locator(ROWS).count() == 242
    page.click("#close-all")
    assert page.locator(ROWS).count() == 2
    page.fill("#search", "west plaster")
    assert (page.locator(ROWS).count(), page.inner_text("#shown")) == (61, "30 of 180 activities")


def test_a_row_shows_its_links_on_hover_and_on_focus(open_report):
    page = open_report("outline")
    page.click("#open-all")
    page.locator(ROWS).nth(3).hover()
    assert page.inner_text("#links").endswith("After: Frame. Before: Paint.")
    assert page.locator("[data-linked]").count() == page.get_attribute("#arcs path", "d").count("C") == 2
    page.mouse.move(0, 0)
    page.focus("#close-all")
    for key in ("Tab", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    assert page.inner_text("#links").startswith("Frame. Critical in") and "After" not in page.inner_text(
        "#links"
    )


def test_the_handoffs_are_folded_away(open_report):
    page = open_report("certain")
    assert not page.is_visible("#handoffs")
    page.press("#all-handoffs summary", "Enter")
    assert "Lift B Crane Lift A" in " ".join(page.inner_text("#handoffs").split())
