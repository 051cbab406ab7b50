"""`xfads inspect`."""

import argparse
from pathlib import Path

from xfads.cli.summary import read_quietly, summary
from xfads.io.load import READERS, TABLES
from xfads.support.errors import NeedsChoiceError


def run(args: argparse.Namespace) -> None:
    try:
        lines = summary(read_quietly(args))
    except NeedsChoiceError as error:
        # Finding out which options a file needs is what this command is for.
        if args.reading or args.data.suffix.lower() not in READERS.keys() - TABLES:
            raise
        lines = [
            f"{args.data} holds:",
            *(f"  {x}" for x in contents(args.data)),
            f"To read it: {error.remedy or error}",
        ]
    print(*lines, sep="\n")


def contents(file: Path) -> list[str]:
    if file.suffix.lower() == ".nwb":
        from xfads.io.readers.formats.nwb_file import open_nwb

        with open_nwb(file) as opened:
            return opened.describe()
    from xfads.io.readers.arrays.catalogue import describe
    from xfads.io.readers.arrays.containers import open_arrays

    with open_arrays(file) as catalogue:
        return describe(catalogue)
