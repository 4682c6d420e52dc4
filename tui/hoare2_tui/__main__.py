import sys

from hoare2_tui.cli import main

sys.exit(main())
