"""The five steps in real headless Chromium. Nothing here waits for a time, only for what the page shows."""

import json
from datetime import date

import pytest

from ccbm.cli.app import run
from ccbm.text.words import short_date
from tests.app.running import running
from tests.report.test_browser import browser  # noqa: F401
from tests.support import ROOT

HOSTILE = "<img src=x onerror=alert(1)>{{7*7}}"
QUESTION = f"Task,Days,After,{HOSTILE}\n{HOSTILE},3,,\nPour,,{HOSTILE},\n".encode()
PATIENCE = 60_000


class User:
    """Finds what to use by its role and its name, as a screen reader does."""

    def __init__(self, page):
        self.page, self.keys = page, page.keyboard

    def sees(self, text, within="body"):
        self.page.locator(within).filter(has_text=text).first.wait_for()

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def tabs_to(self, target, key="Tab"):
        target.wait_for()
        for _ in range(80):
            if target.evaluate("element => element.contains(document.activeElement)"):
                return
            self.keys.press(key)
        pytest.fail(f"Tab does not reach {target}")

    def presses(self, name):
        self.tabs_to(self.button(name), "Shift+Tab" if name[0].isdigit() else "Tab")
        self.keys.press("Enter")

    def cell(self, row, column):
        return self.page.locator(f'.ag-row[row-index="{row}"] [col-id={column}]')

    def types(self, text):
        self.keys.press("Enter")
        self.page.locator(".ag-cell input:focus").fill(text)
        self.keys.press("Enter")

    def drops(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.presses("Choose a file")
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})
        self.sees(name, ".file-name")

    def reads(self, id):
        return self.page.frame_locator("iframe").locator(f"#{id}").inner_text()


def test_all_five_steps(browser, tmp_path, monkeypatch, capsys):  # noqa: F811
    def printed(*arguments):
        assert run([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    def day(figures):
        return short_date(date.fromisoformat(figures["delivery_date"]))

    monkeypatch.chdir(tmp_path)
    assert run(["example", "team"]) == 0 and capsys.readouterr()
    troubles = []
    with running(tmp_path) as address, browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda x: x.url.startswith((address, "data:")) or troubles.append(x.url))
        page.on("websocket", lambda x: x.url.startswith(f"ws{address[4:]}") or troubles.append(x.url))
        page.goto(address)
        user = User(page)

        user.presses("Subscriptions launch")
        user.presses("Go on to plan")
        user.presses("Find the earliest date")
        assert day(printed("plan", "team.xlsx", "-o", "plan.json")) in user.reads("delivery")

        user.presses("Go on to try things")
        user.cell(0, "likely").wait_for()
        user.tabs_to(page.locator(".sheet .ag-header"))
        for key in ("ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight", "ArrowRight"):
            user.keys.press(key)
        user.types("18")
        user.sees("later", ".gain")
        user.types("soon")
        assert "is not a duration" in user.cell(1, "likely").get_by_role("alert").inner_text()
        user.cell(1, "name").click()
        user.types(HOSTILE)
        user.sees(HOSTILE, ".ag-cell.changed")
        user.tabs_to(page.get_by_label("A name for these changes"))
        user.keys.type(f"{HOSTILE}\n")
        user.presses("Compare all")
        user.sees(HOSTILE, ".comparison th")
        page.reload()
        user.sees("18", ".ag-cell.changed")
        user.sees("later", ".gain")
        page.locator(".state:empty").wait_for(state="attached")
        tried = page.locator(".answer .date").inner_text()

        user.presses("4. Track")
        page.get_by_label("Known up to").fill("2027-03-05")
        for column, text in (("actual_start", "2027-03-01"), ("actual_finish", "2027-03-04")):
            user.cell(0, column).click()
            user.types(text)
        user.presses("Update the forecast")
        forecast = user.reads("delivery")
        assert "Project buffer used" in user.reads("fever") and "Aisha" in user.reads("tracking")

        user.presses("5. Save")
        for what, name in (("workbook", "team-changed.xlsx"), ("plan file", "team-plan.json")):
            user.presses(f"Save the {what}")
            user.sees(f"Saved as {name}")
        assert day(printed("what-if", "plan.json", "team-changed.xlsx")["alternatives"][0]) in tried
        assert day(printed("track", "team-plan.json")) in forecast

        user.button("1. Open").click()
        user.drops("site.xer", (xer := ROOT / "tests/fixtures/version-1/schedule.xer").read_bytes())
        user.button("Go on to plan").click()
        user.button("Find the earliest date").click()
        user.sees(day(printed("plan", str(xer))), "[role=status]")

        user.button("1. Open").click()
        user.drops("asks.csv", QUESTION)
        page.get_by_label("Days for each").fill("4")
        user.button("Use this").click()
        user.sees("Days for each: 4")
        user.sees(HOSTILE, ".report td:visible")
    assert troubles == []
