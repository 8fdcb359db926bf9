"""`python -m acqd.cli`, by which the daemon starts its page with its own interpreter."""

import sys

from acqd.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
