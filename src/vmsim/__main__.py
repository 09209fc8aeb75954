"""`python -m vmsim` is the same as the command `vmsim`."""

import sys

from vmsim.cli import main

sys.exit(main())
