import sys

from railcharge.cli import main

sys.exit(main())
