"""`python -m ppcg` is the same as `ppcg`."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
