import random

from tests.formats.table import mutation


def test_mutated_tables_are_read_or_refused():
    """No damage gives another error than `InputError`, and both outcomes occur."""
    (texts, book), rng = mutation.seeds(), random.Random(0)
    assert {mutation.is_read(mutation.mutated_text(rng.choice(texts), rng), rng) for _ in range(300)} == {
        True,
        False,
    }
    assert {mutation.is_read(mutation.mutated_workbook(book, rng), rng) for _ in range(12)} == {True, False}
