"""The command line: one thin module a command."""


def main() -> int:
    """Run `ccbm`, and give its exit code."""
    from ccbm.cli.app import run

    return run()
