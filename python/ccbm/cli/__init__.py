"""The command line: one thin module a command."""


def main() -> int:
    """Run `ccbm`, and give its exit code."""
    try:
        from ccbm.cli.app import run
    except KeyboardInterrupt:
        return 130
    return run()
