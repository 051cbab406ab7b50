"""Look at a project's runs, and cancel, export or delete them. All work during a launch too."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweeps.planning.project import HERE
from xfads.support.csv_text import csv_text
from xfads.support.errors import InputError, exit_status
from xfads.support.importing import quick_imports

if TYPE_CHECKING:
    from sweeps.store.runs import Store

RUN = "a run's id or signature, or the first six characters of either"


def _list(store: "Store", args: argparse.Namespace) -> None:
    from sweeps.analysis.listing import Listing

    listing = Listing(store)
    rows = listing.sweeps() if args.sweep is None else listing.runs_of(_sweep_name(args.sweep))
    columns = list(rows[0]) if rows else ["sweep" if args.sweep is None else "run_id"]
    if args.csv:
        print(csv_text(columns, (list(row.values()) for row in rows)), end="")
        return
    lines = [columns, *([_shown(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def _shown(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else "" if value is None else str(value)


def _sweep_name(word: str) -> str:
    """A sweep may be named by its file too."""
    if not (word.endswith((".yaml", ".yml")) and Path(word).is_file()):
        return word
    from sweeps.planning.sweep_file import load_sweep

    return load_sweep(word, None).name


def _logs(store: "Store", args: argparse.Namespace) -> None:
    from sweeps.store.lookup import find_run

    run = find_run(store, args.run)
    print(store.log_text(run.id), end="")
    print(f"Run {run.id} is {run.status}. {run.tags.get('reason', '')}".strip(), file=sys.stderr)


def _cancel(store: "Store", args: argparse.Namespace) -> None:
    from sweeps.analysis.listing import stand_in_for_waiting
    from sweeps.store.lookup import find_run, named_runs
    from sweeps.store.removal import cancel

    for name in args.runs:
        if not named_runs(store, name):
            stand_in_for_waiting(store, name)
        cancel(store, run := find_run(store, name))
        print(f"Run {run.id} is cancelled. A launch with --retry-cancelled takes it up again.")


def _export(store: "Store", args: argparse.Namespace) -> None:
    from sweeps.analysis.handover import hand_over
    from sweeps.store.lookup import find_fitted

    hand_over(store, run := find_fitted(store, args.run), args.folder, args.with_data)
    print(f"{args.folder}: run {run.id}, {'with' if args.with_data else 'without'} its data")


def _delete(store: "Store", args: argparse.Namespace) -> None:
    from sweeps.analysis.listing import Listing
    from sweeps.analysis.manifest import forget_sweep
    from sweeps.store.lookup import named_runs
    from sweeps.store.removal import delete

    listing, signatures = Listing(store), set[str]()
    sweeps = [name for name in map(_sweep_name, args.names) if name in listing.names]
    for name in (name for name in args.names if _sweep_name(name) not in sweeps):
        if not (runs := named_runs(store, name)):
            raise InputError(f"'{name}' is neither a sweep nor a run, so nothing was deleted.")
        signatures.add(runs[0].tags["signature"])
    own, shared = listing.signatures_of(sweeps)
    count = delete(store, signatures | own)
    for name in sweeps:
        forget_sweep(name, store.project)
    print(f"{count} runs are deleted.")
    if kept := len(shared - signatures):
        print(f"{kept} runs are kept, since other sweeps have them too.")


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="xfads-runs", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(action: Any, text: str) -> Any:
        own = commands.add_parser(action.__name__.strip("_"), help=text, description=text)
        own.set_defaults(action=action)
        return own.add_argument

    add = command(_list, "the sweeps, or the runs of one")
    add("sweep", nargs="?", metavar="SWEEP", help="its name or its file")
    add("--csv", action="store_true", help="write CSV")
    add = command(_logs, "what a run has printed, with its warnings and any traceback")
    add("run", metavar="RUN", help=RUN)
    add = command(_cancel, "stop runs, or keep them from starting; no launch takes them up again")
    add("runs", nargs="+", metavar="RUN", help=RUN)
    add = command(_export, "copy a run's model, record and plug-ins to a folder for a colleague")
    add("run", metavar="RUN", help=RUN)
    add("folder", type=Path, metavar="DIR", help="a new folder")
    add("--with-data", action="store_true", help="add its trials, which --verify needs")
    add = command(_delete, "remove runs from the store, the archive and the checkpoints, for good")
    add("names", nargs="+", metavar="RUN|SWEEP", help=f"{RUN}, or a sweep's name")
    return parser


def run(args: argparse.Namespace) -> None:
    with quick_imports():
        from sweeps.store.lookup import open_store

    args.action(open_store(HERE), args)


def main() -> int:
    args = parser().parse_args()
    return exit_status(lambda: run(args))


if __name__ == "__main__":
    sys.exit(main())
