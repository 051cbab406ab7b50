import sys

from xfads.cli import main

sys.exit(main())
