"""`xfads convert`."""

import argparse

from xfads.cli.output import check_output, write_output
from xfads.cli.summary import read_quietly, summary
from xfads.io.save import save_trials


def run(args: argparse.Namespace) -> None:
    check_output(args.out, args.data)
    trials = read_quietly(args)
    lines = summary(trials, check_counts=args.values != "signal")
    write_output(args.out, lambda path: save_trials(trials, path), args.overwrite)
    print(*lines, f"Written to {args.out}", sep="\n")
