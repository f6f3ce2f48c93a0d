"""The command line: one thin module a command."""

import gc

_YOUNG_OBJECTS = 100_000  # imports and readers make many objects and little garbage


def main() -> int:
    """Run `ccbm`, and give its exit code."""
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        from ccbm.cli.app import run

        return run()
    except KeyboardInterrupt:
        return 130
    finally:
        gc.freeze()  # the process is ending, so a last collection would be wasted
