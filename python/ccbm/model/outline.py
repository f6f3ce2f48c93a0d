"""This has moved to `ccbm.text.outline`."""

from ccbm.text.outline import *  # noqa: F403
