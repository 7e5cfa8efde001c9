"""`python -m ssaid_core` is the `ssaid` command."""

import sys

from ssaid_core.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
