"""Input past a limit is refused with a message, by a process that has little memory and processor time."""

import json
import os
import subprocess
import sys
import zipfile

import pytest
from openpyxl import Workbook

from ccbm import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from ccbm.cli import main
raise SystemExit(main())
"""


def table(header, rows):
    return lambda path: path.write_text("\n".join([header, *rows()]))


def huge_file(path):
    with path.open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)


def workbook(cell):
    def write(path):
        book = Workbook()
        book.active.append(["id", "duration"])
        book.active[cell] = 1
        book.save(path)

    return write


def packed_workbook(path):
    workbook("B2")(path)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(limits.UNPACKED_BYTES // 2**20 + 1):
            part.write(bytes(2**20))


def many_links(path):
    ids = [str(j) for j in range(1_500)]
    rows = [{"id": id, "duration": 1, "predecessors": ids[:j]} for j, id in enumerate(ids)]
    path.write_text(json.dumps({"format": "ccbm-project", "version": 1, "activities": rows}))


CASES = {
    "size.csv": (huge_file, "256 MiB"),
    "unpacked.xlsx": (packed_workbook, "512 MiB"),
    "cells.xlsx": (workbook("XFD1048576"), "20,000,000"),
    "activities.csv": (table("id,duration", lambda: (f"{j},1" for j in range(500_000))), "50,000"),
    "modes.csv": (table("id,mode,duration", lambda: (f"A,m{m},1" for m in range(101))), "100"),
    "links.json": (many_links, "1,000,000"),
    "duration.csv": (table("id,duration", lambda: ["A,9000001"]), "4,000,000"),
    "horizon.csv": (table("id,duration", lambda: (f"{j},2000000" for j in range(600))), "1,000,000,000"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_past_a_limit_is_refused_under_a_cap(tmp_path, name):
    write, limit = CASES[name]
    write(tmp_path / name)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, "plan", name],
        cwd=tmp_path,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "COLUMNS": "500"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2, done.stderr[-1000:]
    assert name in done.stderr
    assert limit in done.stderr
