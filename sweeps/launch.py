"""Make the runs of some sweeps exist: reuse finished ones, resume others and train the rest."""

import argparse
import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

if not __package__:
    # Run as a script: import the packages beside this one, not another copy that is installed.
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from sweeps import arguments
from sweeps.planning.project import HERE
from xfads.support.errors import exit_status
from xfads.support.importing import quick_imports

if TYPE_CHECKING:
    from sweeps.planning.sweep_file import Sweep

EXPORT_SHARE = 0.08  # of the budget of --auto, which is kept for choosing the ensemble


def run(args: argparse.Namespace) -> int:
    from sweeps.execution import cluster

    began = time.monotonic()
    arguments.check(args)
    if args.verify:
        with quick_imports():
            from sweeps.analysis.verify import verify

        matches, text = verify(args.verify, args.trust_code)
        print(text)
        return int(not matches)
    if args.status:
        return _status(args)
    if args.export and not args.auto:
        from sweeps.planning.sweep_file import load_sweep

        (name,) = args.names
        is_file = os.path.isfile(name)  # noqa: PTH113
        return _export(load_sweep(name, args.profile) if is_file else name, args)
    # Before anything can import Ray, which reads its settings then.
    address = cluster.prepare(None if args.dry_run else args.cluster)

    with quick_imports():
        from sweeps.execution.driver import Driver
        from sweeps.execution.on_ray import RayExecutor
        from sweeps.execution.serial import SerialExecutor
        from sweeps.launching import launch
        from sweeps.planning.auto import auto_sweep
        from sweeps.planning.plan import Planner
        from sweeps.planning.sweep_file import load_sweeps
        from sweeps.store.holdings import Reuse
        from sweeps.store.location import Location
        from xfads.storage.folder import check_free

    planner, deadline = Planner(Location.of(HERE).state, build=not args.dry_run), None
    reuse = Reuse(args.accept_older_source, args.retry_diverged, args.retry_cancelled)
    if args.auto:
        check_free(args.export, args.overwrite)
        given = args.auto, args.reading, args.overrides
        sweeps = [auto_sweep(*given, planner, HERE, for_decoder=args.aim == "decoder")]
        deadline = began + 60 * (args.budget or arguments.BUDGET) * (1 - EXPORT_SHARE)
    else:
        sweeps = load_sweeps(args.names, args.profile, args.overrides)
    if args.dry_run:
        from sweeps.analysis.preview import preview

        print(*preview(sweeps, planner, reuse), sep="\n")
        return 0
    on_ray = RayExecutor(
        address, args.cpus, args.gpus, args.autoscaling, _leave_at_once, args.expect_nodes
    )
    executor = SerialExecutor(use_gpu=args.gpus != 0) if args.serial else on_ray
    failed = launch(Driver(sweeps, planner, executor, reuse, args.only, deadline), args.archive)
    if args.auto:  # a candidate that fails is no failure of the search
        # An ensemble is chosen by the score, and has only its first member's latents.
        args.ensemble, args.trust_code = args.aim != "decoder", True
        return _export(sweeps[0].name, args)
    return _verdict(failed, args.allow_failures)


def _leave_at_once() -> None:
    sys.stdout.flush()
    os._exit(1)


def _status(args: argparse.Namespace) -> int:
    with quick_imports():
        from sweeps.analysis.manifest import read_manifest
        from sweeps.planning.sweep_file import load_sweeps

    sweeps = load_sweeps(args.names, args.profile, args.overrides)
    statuses = [run["status"] for sweep in sweeps for run in read_manifest(sweep.name)["runs"]]
    return _verdict(statuses.count("failed") + statuses.count("diverged"), args.allow_failures)


def _verdict(failed: int, allowed: bool) -> int:
    if failed:
        remedy = "" if allowed else " --allow-failures lets that pass."
        message = f"{failed} runs failed or diverged. See runs.csv, or `xfads-runs logs RUN`."
        print(message + remedy, file=sys.stderr)
    return int(bool(failed) and not allowed)


def _export(name: "str | Sweep", args: argparse.Namespace) -> int:
    with quick_imports():
        from sweeps.analysis.export import export
        from sweeps.planning.sweep_file import read_overrides

    how = args.overwrite, args.ensemble, args.trust_code
    print(export(name, args.export, *how, overrides=read_overrides(args.overrides)))
    return 0


def main() -> int:
    args = arguments.parser(__doc__).parse_intermixed_args()
    return exit_status(lambda: run(args))


if __name__ == "__main__":
    sys.exit(main())
