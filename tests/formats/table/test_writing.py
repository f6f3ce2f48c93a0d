import subprocess
import sys

import pytest

SCRIPT = """
import resource, signal, sys
import ccbm, openpyxl
project = ccbm.Project([ccbm.Activity(f"A{i}", [ccbm.Mode(3)]) for i in range(300)])
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
try:
    ccbm.write_project(project, sys.argv[1], force=True)
except ccbm.InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_workbook_that_cannot_be_written_is_a_clear_error(tmp_path, monkeypatch):
    """The old file stays, no temporary file does, and nothing is printed at exit."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    file = tmp_path / "tasks.xlsx"
    file.write_text("old")
    done = subprocess.run([sys.executable, "-B", "-c", SCRIPT, file], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "tasks.xlsx: the file cannot be written: File too large" in done.stdout
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")
