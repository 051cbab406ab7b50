"""`python -m sweeps.project PROFILE` writes the profile to `params.yaml`."""

import sys

from sweeps.planning.project import HERE
from xfads.support.errors import exit_status


def main() -> None:
    if HERE.set_profile(sys.argv[1]):
        print(f"{HERE.params} now says 'profile: {sys.argv[1]}'.")


if __name__ == "__main__":
    sys.exit(exit_status(main))
