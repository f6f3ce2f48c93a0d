"""All that ccbm says, for the terminal, Python, the report and the app."""

from ccbm.text.finding import Answer, Audience, Finding, Place, coded, located, warnings_among, worded

__all__ = ["Answer", "Audience", "Finding", "Place", "coded", "located", "warnings_among", "worded"]
