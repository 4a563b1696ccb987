"""`python -m kutay` is the `kutay` command."""

import sys

from kutay.cli.main import main

sys.exit(main())
