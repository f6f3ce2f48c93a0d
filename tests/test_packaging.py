"""A clone works on every platform, and has the examples that the package has."""

import pytest

from tests.support import EXAMPLES, ROOT


def test_no_example_is_a_symbolic_link():
    """Git on Windows checks a link out as a text file that holds its target's name."""
    assert [
        file for folder in (EXAMPLES, ROOT / "examples") for file in folder.rglob("*") if file.is_symlink()
    ] == []


@pytest.mark.parametrize("packaged", sorted(EXAMPLES.glob("*.toml")), ids=lambda file: file.name)
def test_the_examples_of_a_clone_equal_the_packaged_ones(packaged):
    """The manual names the first, and `ccbm example` writes the second."""
    copy = ROOT / "examples" / packaged.name
    assert copy.is_file() and copy.read_bytes() == packaged.read_bytes(), f"run: cp {packaged} {copy}"
