"""`python -m ccbm`."""

import sys

from ccbm.cli import main

if __name__ == "__main__":
    sys.exit(main())
