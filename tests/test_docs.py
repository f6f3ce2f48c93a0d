"""The manual's examples run, and give the output that it shows.

An example is a ```python block or a `$ ccbm` line of a ```console block. Its output is a ```text block right
after the Python, or the lines under the command. They must appear in that order, and "..." skips any text.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import ccbm
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)[^\n]*\n(.*?)^```\n", re.M | re.S)
SEPARATOR = "--- the next example ---"

# A page is one program, so that a block sees the names and the files of those before it.
PRELUDE = """
from ccbm.cli.app import run as _run

def _ccbm(arguments):
    assert _run(arguments) == 0, f"failed: ccbm {' '.join(arguments)}"

if __name__ == "__main__":
"""


def examples(page):
    """Each example of a page as a Python statement, with the output that the page shows."""
    text = page.read_text("utf-8")
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            after = BLOCK.match(text, block.end() + 1)
            yield f"exec({block[2]!r}, globals())", after[2] if after and after[1] == "text" else ""
        elif block[1] == "console":
            for command in re.split(r"^\$ ", block[2].replace("\\\n", " "), flags=re.M)[1:]:
                line, _, shown = command.partition("\n")
                program, *arguments = shlex.split(line, comments=True)
                if program == "ccbm":
                    yield f"_ccbm({arguments!r})", shown


def missing(shown, output):
    """The shown lines that the output lacks. How words are spaced or wrapped does not count."""
    output, position, lacking = " ".join(output.split()), 0, []
    for line in shown.splitlines():
        parts = [re.escape(" ".join(part.split())) for part in line.split("...")]
        if not any(parts):
            continue
        if found := re.compile(rf"(?<!\S){'.*?'.join(parts)}(?!\S)").search(output, position):
            position = found.end()
        else:
            lacking.append(line)
    return lacking


def test_output_is_compared_by_its_words_and_their_order():
    assert missing("Cost  120\n...\nend ... March", "Cost 120\nother\nend on 3\nMarch") == []
    assert missing("Cost 12", "Cost 120") == ["Cost 12"]
    assert missing("b\na", "a b") == ["a"]


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_of_a_page_run_in_order_and_print_what_it_shows(tmp_path, page):
    """They run in a folder that holds only a copy of examples/."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    statements, shown = zip(*examples(page), strict=True)
    program = PRELUDE + f"    print({SEPARATOR!r})\n".join(f"    {line}\n" for line in statements)
    (tmp_path / "page.py").write_text(program, "utf-8")
    done = subprocess.run(
        [sys.executable, "-u", "page.py"],
        cwd=tmp_path,
        env={**os.environ, "MPLBACKEND": "Agg", "PYTHONIOENCODING": "utf-8", "COLUMNS": "120"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-3000:]
    for lines, output in zip(shown, done.stdout.split(SEPARATOR), strict=True):
        assert missing(lines, output) == [], output


def test_the_readmes_links_lead_to_files_and_headings():
    """`make docs` checks the links of the other pages."""
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]+)#?([^)\s]*)", PAGES[0].read_text("utf-8")):
        assert (ROOT / file).exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / file).read_text("utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}, file


def test_the_site_lists_every_page_and_every_public_name():
    navigation, api = ((ROOT / name).read_text("utf-8") for name in ("mkdocs.yml", "docs/api.md"))
    pages = (page.relative_to(ROOT / "docs").as_posix() for page in ROOT.glob("docs/**/*.md"))
    assert [page for page in pages if f" {page}\n" not in navigation] == []
    assert [name for name in ccbm.__all__ if f".{name}\n" not in api] == []
