"""This has moved to `ccbm.text.answer`."""

from ccbm.text.answer import headline as headline
