"""Build the report from the sweeps that have been launched in this folder."""

import argparse
import sys
from pathlib import Path

from sweeps.planning.project import PROFILES
from xfads.support.errors import exit_status


def run(args: argparse.Namespace) -> None:
    if args.init:
        from reproduce.new_project import create_project

        create_project(args.init)
    else:
        from reproduce.build import build

        build(args.targets, args.profile, args.trust_code)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m reproduce", description=__doc__)
    add = parser.add_argument
    add(
        "targets",
        nargs="*",
        metavar="TARGET",
        help="only these, and not the page: figure_1, collated, a sweep's name, ...",
    )
    add("--profile", choices=PROFILES, help="leave out built-in sweeps of other profiles")
    add("--init", type=Path, metavar="DIR", help="create a DVC project that runs the whole paper")
    add("--trust-code", action="store_true", help="import plug-ins, to draw their models")
    args = parser.parse_args()
    return exit_status(lambda: run(args))


if __name__ == "__main__":
    sys.exit(main())
