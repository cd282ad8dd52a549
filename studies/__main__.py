"""`python -m rbdo.studies` is the `rbdo` command."""

import sys

from rbdo.studies.cli import main

if __name__ == "__main__":
    sys.exit(main())
