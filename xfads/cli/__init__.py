"""The `xfads` command. A subcommand's module, and with it torch, loads only when it runs."""

import argparse
import importlib
from pathlib import Path

from xfads.io.readers.options import OPTIONS, flag
from xfads.support.errors import exit_status


def add_reading(parser: argparse.ArgumentParser, title: str) -> None:
    group = parser.add_argument_group(title)
    for key, option in OPTIONS.items():
        group.add_argument(flag(key), nargs=2 if key == "window" else None, **option)


def reading_of(args: argparse.Namespace) -> dict[str, object]:
    return {key: getattr(args, key) for key in OPTIONS if getattr(args, key) is not None}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="xfads", description="Fit nonlinear state-space models to time series."
    )
    commands = top.add_subparsers(dest="command", required=True)

    def command(
        name: str, text: str, writes: str | None, metavar: str = "FILE.npz"
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        if name in ("infer", "report", "adapt"):
            sub.add_argument("model", type=Path, metavar="DIR", help="a folder from `xfads fit`")
            sub.add_argument("--session", metavar="NAME", help="of a model of several sessions")
        sub.add_argument(
            "data",
            type=Path,
            metavar="DATA",
            nargs="+" if name == "report" else None,
            help="NumPy, NWB, MATLAB, HDF5, text or Parquet, or a Kilosort or Suite2p folder",
        )
        if writes:
            sub.add_argument("--out", type=Path, required=True, metavar=metavar, help=writes)
            sub.add_argument("--overwrite", action="store_true", help="replace an earlier result")
        add_reading(sub, "reading DATA")
        return sub

    fit = command(
        "fit",
        "Train a model, with several DATA as its sessions. Run it again to resume.",
        "the model folder",
        "DIR",
    )
    fit.add_argument("--config", type=Path, metavar="FILE", help="a YAML file of settings")
    infer = command(
        "infer",
        "Write latents, their variances and predictions.",
        "the results: .npz, .mat, .csv, .nwb, or .h5 for the Neural Latents Benchmark",
        "FILE",
    )
    infer.add_argument("--mode", choices=("smooth", "filter", "forecast"), default="smooth")
    infer.add_argument(
        "--ahead",
        type=int,
        metavar="BINS",
        help="for a continuous recording, the length of each forecast; 0 runs freely to its end "
        "(default: 0 with known inputs, else the rest of a segment). For .h5, the bins to forecast",
    )
    infer.add_argument("--train", type=Path, metavar="DATA", help="for .h5: the training file")
    infer.add_argument("--group", metavar="NAME", help="for .h5: such as mc_maze_small_20")
    infer.add_argument(
        "--templates",
        action="store_true",
        help="for .h5: mix the scored trials' rates with averages of training trials. That raises "
        "the score, and spoils the rates for any analysis",
    )
    adapt = command("adapt", "Follow a recording to another day.", "the new model folder", "DIR")
    report = command("report", "Write a page about a model.", "the page", "FILE.html")
    report.add_argument(
        "--beside",
        type=Path,
        nargs="+",
        default=[],
        metavar="DIR",
        help="fits with other seeds, to show which findings they agree on",
    )
    report.add_argument("--by", metavar="LABEL", help="split the plots by this label")
    for sub in (fit, infer, report, adapt):
        sub.add_argument(
            "--trust-code", action="store_true", help="import the plug-ins that a model names"
        )
    for sub in (fit, infer):
        sub.add_argument(
            "overrides", nargs="*", metavar="key=value", help="such as train.device=cpu"
        )
    command("convert", "Write a recording as a dataset file.", "the dataset file")
    command("inspect", "Describe a file, and the trials that it gives.", None)
    return top


def main(argv: list[str] | None = None) -> int:
    top = parser()
    args, rest = top.parse_known_args(argv)
    # argparse cannot collect positional arguments on both sides of a subcommand's flags.
    if rest and (not hasattr(args, "overrides") or any(word.startswith("-") for word in rest)):
        top.error(f"unrecognized arguments: {' '.join(rest)}")
    args.overrides = getattr(args, "overrides", []) + rest
    args.reading = reading_of(args)
    return exit_status(lambda: importlib.import_module(f"xfads.cli.{args.command}").run(args))
