"""What many tests need."""

from pathlib import Path

import pytest

import ccbm

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "python" / "ccbm" / "examples"
FIXTURES = ROOT / "tests" / "fixtures"

needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="../shared is not here")


def radar(**reading):
    """The paper's example."""
    return ccbm.read(EXAMPLES / "radar.toml", **reading)
