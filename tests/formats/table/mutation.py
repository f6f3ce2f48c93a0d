"""Mutation fuzzing of the table readers. For a longer run: python -m tests.formats.table.mutation SECONDS"""

import io
import random
import sys
import tempfile
import time
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import ccbm
from ccbm.formats.table.export import write_project
from tests.formats.table.sheets import table
from tests.formats.table.test_layouts import MS_PROJECT
from tests.support import EXAMPLES

WORDS = (
    *(
        "",
        " ",
        "-1",
        "0",
        "1",
        "2",
        "1e308",
        "1e999",
        "9" * 30,
        "nan",
        "inf",
        "1.250",
        "1,5",
        "50%",
        "²",
        "٣",
        "½",
    ),
    *(
        '"',
        "'",
        ";",
        ",",
        "\n",
        "\t",
        "\0",
        "[",
        ")",
        "{}",
        ":",
        "@",
        "..",
        "/",
        "#",
        "SS+",
        "3 edays",
        "1/0",
        "2-3-1",
    ),
    *(
        "2027-03-01",
        "0001-01-01",
        "9999-12-31",
        "01/02/03",
        "24:00-00:00",
        "none",
        "all",
        "yes",
        "Total",
        "hour",
    ),
    *(
        "id",
        "mode",
        "P10",
        "values",
        "type",
        "lag",
        "parent",
        "level",
        "units",
        "start",
        "finish",
        "calendar",
    ),
    *("successors", "summary", "remaining", "actual start", "not before", "Cost", "[Settings] hours per day"),
)


def seeds():
    """Two CSV texts of other tools' kinds, one of ccbm's, and a workbook."""
    dated = (
        "WBS;Task;Start;End;Constraint type;Constraint date;pred;rel type;lag;Welders\n1;Works\n"
        "1.1;Dig;1.3.27;5.3.27;SNET;1.3.27;;;;2\n1.2;Pour;8.3.27;9.3.27;;;1.1;SS;1,5;1\n\nResource;Capacity\nWelders;3"
    )
    clinic = ccbm.read(EXAMPLES / "clinic.toml")
    small = ccbm.Project(
        clinic.activities[:4],
        clinic.links[:4],
        clinic.resources[-2:],
        start=clinic.start,
        calendar=clinic.calendar,
        calendars=[ccbm.Calendar.elapsed()],
        risks=[ccbm.Risk("Appeal", 0.2, (1, 2, 3), ["permit"])],
        common_causes=[ccbm.CommonCause("Doctors", 0.2, ["layout", "design"])],
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in ("p.csv", "p.xlsx"):
            write_project(small, Path(folder, name))
        return [MS_PROJECT, dated, Path(folder, "p.csv").read_text()], Path(folder, "p.xlsx").read_bytes()


def mutated_text(text, rng):
    separator = ";" if text.startswith("WBS;") else ","
    rows = [line.split(separator) for line in text.split("\n")]
    for _ in range(rng.randint(1, 4)):
        row = rows[0] if rng.random() < 0.25 else rng.choice(rows)
        at, word = rng.randrange(len(row)), rng.choice([rng.choice(WORDS), rng.choice(rng.choice(rows))])
        cut = rng.randint(0, len(row[at]))
        row[at] = rng.choice([word, word, row[at][:cut], row[at][:cut] + word + row[at][cut:]])
        if rng.random() < 0.1:
            rows.insert(rng.randrange(len(rows)), list(row))
    data = "\n".join(map(separator.join, rows)).encode(
        rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace"
    )
    return mutated_bytes(data, rng) if rng.random() < 0.1 else data


def mutated_bytes(data, rng):
    changed = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(changed))
        changed[at : at + rng.randint(0, 2)] = rng.choice([rng.randbytes(rng.randint(1, 4)), b"99999", b"Z"])
    return bytes(changed)


def mutated_workbook(data, rng):
    if rng.random() < 0.3:
        return mutated_bytes(data, rng)
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        victim = rng.choice([name for name in old.namelist() if name.startswith("xl/")])
        for name in old.namelist():
            new.writestr(name, mutated_bytes(old.read(name), rng) if name == victim else old.read(name))
    return stream.getvalue()


def is_read(data, rng):
    """Anything but a project or an `InputError` escapes."""
    with suppress(ccbm.InputError):
        return bool(table(data, start=rng.choice([None, date(2027, 3, 1)])).activities)
    return False


if __name__ == "__main__":
    (texts, book), end, seed, read = seeds(), time.monotonic() + float(sys.argv[1]), 0, 0
    while time.monotonic() < end:
        rng = random.Random(seed := seed + 1)
        data = mutated_text(rng.choice(texts), rng) if seed % 40 else mutated_workbook(book, rng)
        try:
            read += is_read(data, rng)
        except Exception as error:
            frame = error.__traceback__
            while frame.tb_next:
                frame = frame.tb_next
            print(f"seed {seed}: {error!r:.100} at {frame.tb_frame.f_code.co_filename}:{frame.tb_lineno}")
    print(f"{seed} files, {read} read")
