"""What many tests need."""

from pathlib import Path

import pytest

import ccbm
from ccbm.text import Finding, coded

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "python" / "ccbm" / "examples"
FIXTURES = ROOT / "tests" / "fixtures"

needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="../shared is not here")


def radar(**reading):
    """The paper's example."""
    return ccbm.read(EXAMPLES / "radar.toml", **reading)


def codes(messages):
    """The codes of the findings among notes, warnings or an error's faults."""
    messages = getattr(messages, "faults", messages)
    return [message.code for message in messages if isinstance(message, Finding)]


def finding(messages, code):
    """The one finding with this code."""
    found = coded(getattr(messages, "faults", messages), code)
    assert len(found) == 1, f"{code} is not once among {messages}"
    return found[0]


def refusal(code, function, *arguments, **options):
    """The fault with this code, which the call must raise."""
    with pytest.raises(ccbm.InputError) as caught:
        function(*arguments, **options)
    return finding(caught.value, code)
