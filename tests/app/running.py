"""The app as its user starts it, on this computer."""

import subprocess
import sys
from contextlib import contextmanager

import pytest


@contextmanager
def running(folder, *arguments):
    """The address that `ccbm app` prints. It must end without a traceback."""
    pytest.importorskip("nicegui")
    command = [sys.executable, "-m", "ccbm", "app", *arguments, "--no-browser"]
    with (
        (folder.parent / f"{folder.name}.log").open("w+") as log,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()
        process.wait(60)
        log.seek(0)
        assert "Traceback" not in (told := log.read()), told
