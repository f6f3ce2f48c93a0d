"""A plan has one date, which is conditional on nothing."""


def is_conditional(plan: object) -> bool:
    """Never."""
    return False
