"""These words now live in `ccbm.text.words`."""

from ccbm.text.words import *  # noqa: F403
