"""`python -m nogood`."""

import sys

from nogood.cli import main

sys.exit(main())
