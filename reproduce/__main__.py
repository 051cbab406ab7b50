"""Build the report from the sweeps that have been launched in this folder."""

import argparse
import sys
from pathlib import Path

from sweeps.planning.project import PROFILES
from xfads.support.errors import InputError, exit_status, suggest
from xfads.support.importing import quick_imports


def run(args: argparse.Namespace) -> int:
    if args.init:
        from reproduce.new_project import create_project

        create_project(args.init)
    elif args.check or args.publish:
        return _published(args)
    else:
        with quick_imports():
            from reproduce.build import build

        build(args.targets, args.profile, args.trust_code)
    return 0


def _published(args: argparse.Namespace) -> int:
    with quick_imports():
        from reproduce.published.check import check
        from reproduce.published.publish import publish
        from reproduce.published.records import TABLE, read_records
        from reproduce.sources import Sources

    launched = (sources := Sources(args.profile)).sweeps
    for name in args.targets:
        if name not in launched:
            raise InputError(f"No sweep '{name}' has been launched. {suggest(name, launched)}")
    sweeps = [launched[name] for name in args.targets or launched]
    if args.check:
        return check(sweeps, read_records(TABLE))
    publish(sources, sweeps)
    return 0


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
    add("--trust-code", action="store_true", help="import plug-ins, to draw their models")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--init", type=Path, metavar="DIR", help="create a DVC project that runs the whole paper")
    add("--check", action="store_true", help="compare your runs with the published ones")
    add("--publish", action="store_true", help="in a checkout, add your runs to the published ones")
    args = parser.parse_args()
    return exit_status(lambda: run(args))


if __name__ == "__main__":
    sys.exit(main())
