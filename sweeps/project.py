"""`python -m sweeps.project PROFILE` writes the profile to `params.yaml`."""

import sys

from sweeps.planning.project import set_profile
from xfads.support.errors import exit_status

if __name__ == "__main__":
    sys.exit(exit_status(lambda: set_profile(sys.argv[1])))
