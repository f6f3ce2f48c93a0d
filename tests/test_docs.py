"""The manual's examples run: ```python blocks, and `$ ccbm ...` lines of ```console blocks."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

PAGES = [
    page
    for page in (ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md")))
    if page.exists()
]

# A page is one program, so that a block sees the names and the files of those before it.
PRELUDE = """
from glob import glob as _glob
from ccbm.cli.app import run as _run

def _ccbm(words):
    arguments = [name for word in words for name in sorted(_glob(word)) or [word]]
    assert _run(arguments) == 0, f"failed: ccbm {' '.join(arguments)}"

if __name__ == "__main__":
"""


def steps(text):
    """The Python statement for each example of a page."""
    for kind, block in re.findall(r"^```(\w*)[^\n]*\n(.*?)^```", text, re.M | re.S):
        if kind == "python":
            yield f"exec({block!r}, globals())"
        elif kind == "console":
            for line in re.findall(r"^\$ ccbm\b(.*)", block.replace("\\\n", " "), re.M):
                yield f"_ccbm({shlex.split(line, comments=True)!r})"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(steps(page.read_text("utf-8")))], ids=lambda p: p.name
)
def test_the_examples_of_a_page_run_in_order(tmp_path, page):
    """In a folder that holds only a copy of examples/."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    program = PRELUDE + "".join(f"    {step}\n" for step in steps(page.read_text("utf-8")))
    (tmp_path / "page.py").write_text(program, "utf-8")
    done = subprocess.run(
        [sys.executable, "page.py"],
        cwd=tmp_path,
        env={**os.environ, "MPLBACKEND": "Agg", "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stderr[-3000:]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """The names that GitHub gives to the headings of a page."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    """Pictures included."""
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)", re.sub(r"`[^`\n]*`", "", prose(page)))
    targets = [(page.parent / file if file else page, heading) for file, heading in links]
    assert [file for file, _ in targets if not file.exists()] == []
    assert [
        (file.name, heading) for file, heading in targets if heading and heading not in anchors(file)
    ] == []
