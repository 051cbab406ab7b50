"""`xfads convert`."""

import argparse

from xfads.cli.inspect import summary
from xfads.cli.output import check_output, write_output
from xfads.data.load import load_trials
from xfads.data.save import save_trials


def run(args: argparse.Namespace) -> None:
    check_output(args.out, args.data)
    trials = load_trials(args.data, **args.reading)
    lines = summary(trials)
    write_output(args.out, lambda path: save_trials(trials, path), args.overwrite)
    print(*lines, f"Written to {args.out}", sep="\n")
