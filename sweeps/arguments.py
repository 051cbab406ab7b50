"""The launcher's command line."""

import argparse
import os
import re
from pathlib import Path

from sweeps.planning.project import PROFILES
from xfads.cli import add_reading, reading_of
from xfads.support.errors import InputError

BUDGET = 15.0  # minutes


def parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add(
        "words",
        nargs="*",
        metavar="SWEEP | key=value",
        help="built-in sweeps or YAML files (default: the profile's, and those of params.yaml), "
        "and settings for all of their runs; key=[a,b] sweeps a key",
    )
    add("--profile", choices=PROFILES, help="default: that of params.yaml, or quick")
    add("--cluster", nargs="?", const="auto", metavar="ADDRESS", help="join a running Ray cluster")
    add(
        "--serial", action="store_true", help="train one run at a time in this process, without Ray"
    )
    add("--cpus", type=int, metavar="N", help="without --cluster, the cores to use (default: all)")
    add(
        "--gpus",
        type=float,
        metavar="SHARE",
        help="each run's share of a GPU (default: by its estimated memory, where there are GPUs)",
    )
    add(
        "--only",
        action="append",
        default=[],
        metavar="NAME",
        help="train the runs of this dataset, arm or method, and leave the rest; may be repeated",
    )
    add(
        "--expect-nodes",
        type=lambda text: [name for name in map(str.strip, text.split(",")) if name],
        default=[],
        metavar="A,B",
        help="with --cluster, wait a minute for these nodes, and name any that never join",
    )
    add("--autoscaling", action="store_true", help="wait for nodes that do not exist yet")
    add("--accept-older-source", action="store_true", help="reuse runs made by older code")
    add("--retry-diverged", action="store_true", help="train diverged runs again")
    add("--retry-cancelled", action="store_true", help="take cancelled runs up again")
    add("--allow-failures", action="store_true", help="exit with 0 even if some runs failed")
    add("--archive", type=Path, metavar="DIR", help="take runs from a folder, and add to it")
    add("--auto", type=Path, metavar="DATA", help="tune a model for a recording, and --export it")
    add("--budget", type=float, metavar="MINUTES", help=f"for --auto (default: {BUDGET:g})")
    add(
        "--aim",
        choices=("score", "decoder"),
        help="what --auto tunes for: the channels' score (default), or the decoder of behaviour",
    )
    action = parser.add_mutually_exclusive_group().add_argument
    action("--dry-run", action="store_true", help="show what is done and what is left")
    action("--status", action="store_true", help="exit with 1 if the last launch left failures")
    action("--export", type=Path, metavar="DIR", help="copy one sweep's best run to a model folder")
    action("--verify", metavar="RUN", help="retrain a stored or exported run, and compare")
    add(
        "--ensemble",
        action="store_true",
        help="let --export average the runs that do best together",
    )
    add("--overwrite", action="store_true", help="let --export replace a model in DIR")
    add("--trust-code", action="store_true", help="let --verify and --ensemble import plug-ins")
    add_reading(parser, "reading the DATA of --auto")
    return parser


def check(args: argparse.Namespace) -> None:
    """Also sorts the words into `args.names` and `args.overrides`."""
    words = args.words
    if args.cluster not in (None, "auto") and not re.search(r":\d+$|://", args.cluster):
        # `--cluster pendulum`: the word is a sweep, which argparse took for the address.
        words, args.cluster = [args.cluster, *words], "auto"
    # Unlike Path's, this test takes a word that is too long for a file's name.
    args.overrides = [word for word in words if "=" in word and not os.path.isfile(word)]  # noqa: PTH113
    args.names = [word for word in words if word not in args.overrides]
    args.reading = reading_of(args)
    if args.gpus is not None and not 0 <= args.gpus <= 1:
        raise InputError(
            f"--gpus must be from 0 to 1, not {args.gpus:g}: a run uses one GPU at most."
        )
    if args.cpus is not None and (args.cpus < 1 or args.cluster):
        raise InputError("--cpus must be at least 1, and cannot limit a cluster.")
    if args.serial and (args.cluster or args.cpus or args.autoscaling):
        raise InputError(
            "--serial starts no Ray, so it takes no --cluster, --cpus or --autoscaling."
        )
    if args.expect_nodes and not args.cluster:
        raise InputError("--expect-nodes goes with --cluster.")
    if args.only and (args.dry_run or args.status or args.export or args.verify):
        raise InputError("--only limits what a launch trains. Use it without other actions.")
    if args.ensemble and not args.export:
        raise InputError("--ensemble needs --export DIR.")
    if args.auto:
        if args.names or not args.export:
            raise InputError("--auto DATA needs --export DIR, and takes no sweep.")
        if args.budget is not None and not 0 < args.budget < 1e6:
            raise InputError(f"--budget must be a positive number of minutes, not {args.budget:g}.")
    elif args.budget is not None or args.aim or args.reading:
        raise InputError("--budget, --aim and the reader's options go with --auto DATA.")
    elif args.export and len(args.names) != 1:
        raise InputError("--export takes exactly one sweep, by its name or its file.")
