"""Make the runs of some sweeps exist: reuse finished ones, resume others and train the rest."""

import argparse
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if not __package__:
    # Run as a script: import the packages beside this one, not another copy that is installed.
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from sweeps.planning.project import PROFILES, current_profile
from xfads.support.errors import InputError, exit_status

if TYPE_CHECKING:
    from sweeps.execution.driver import Driver


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "words",
        nargs="*",
        metavar="SWEEP | key=value",
        help="built-in sweeps or YAML files (default: all of the profile's), and settings for "
        "all of their runs; key=[a,b] sweeps a key",
    )
    add("--profile", choices=PROFILES, help="default: that of params.yaml, or quick")
    add("--cluster", nargs="?", const="auto", metavar="ADDRESS", help="join a running Ray cluster")
    add("--cpus", type=int, metavar="N", help="without --cluster, the cores to use (default: all)")
    add(
        "--gpus",
        type=float,
        metavar="SHARE",
        help="each run's share of a GPU (default: 0.25 where there are GPUs)",
    )
    add("--autoscaling", action="store_true", help="wait for nodes that do not exist yet")
    add("--accept-older-source", action="store_true", help="reuse runs made by older code")
    add("--retry-diverged", action="store_true", help="train diverged runs again")
    add("--allow-failures", action="store_true", help="exit with 0 even if some runs failed")
    action = parser.add_mutually_exclusive_group().add_argument
    action("--dry-run", action="store_true", help="show what is done and what is left")
    action("--export", type=Path, metavar="DIR", help="copy one sweep's best run to a model folder")
    action("--verify", metavar="RUN", help="retrain a run from its record, and compare")
    add("--overwrite", action="store_true", help="let --export replace a model in DIR")
    add("--trust-code", action="store_true", help="let --verify import the plug-ins of a run")
    return parser


def run(args: argparse.Namespace) -> int:
    from sweeps.execution import cluster

    words = args.words
    if args.cluster not in (None, "auto") and not re.search(r":\d+$|://", args.cluster):
        # `--cluster pendulum`: the word is a sweep, which argparse took for the address.
        words, args.cluster = [args.cluster, *words], "auto"
    overrides = [word for word in words if "=" in word and not Path(word).is_file()]
    names = [word for word in words if word not in overrides]
    if args.gpus is not None and not 0 <= args.gpus <= 1:
        raise InputError(
            f"--gpus must be from 0 to 1, not {args.gpus:g}: a run uses one GPU at most."
        )
    if args.cpus is not None and (args.cpus < 1 or args.cluster):
        raise InputError("--cpus must be at least 1, and cannot limit a cluster.")
    if args.verify:
        from sweeps.analysis.verify import verify

        return 0 if verify(args.verify, args.trust_code) else 1
    # Before anything can import Ray, which reads its settings then.
    address = cluster.prepare(None if args.dry_run or args.export else args.cluster)

    from sweeps.execution.driver import Driver, Resources
    from sweeps.planning.plan import Planner
    from sweeps.planning.sweep_file import load_sweep, load_sweeps
    from sweeps.store.ledger import Reuse
    from sweeps.store.location import Location

    profile = args.profile or current_profile()
    if args.export:
        from sweeps.analysis.export import export_best

        if len(names) != 1 or overrides:
            raise InputError("--export takes exactly one sweep, by its name or its file.")
        name = load_sweep(names[0], profile).name if Path(names[0]).is_file() else names[0]
        export_best(name, args.export, args.overwrite)
        return 0
    sweeps = load_sweeps(names, profile, overrides)
    planner = Planner(Location.current().state, build=not args.dry_run)
    reuse = Reuse(args.accept_older_source, args.retry_diverged)
    if args.dry_run:
        from sweeps.analysis.preview import preview

        preview(sweeps, planner, reuse)
        return 0
    driver = Driver(
        sweeps, planner, Resources(address, args.cpus, args.gpus, args.autoscaling), reuse
    )
    try:
        driver.train()
    except KeyboardInterrupt:
        _write_results(driver)
        print("Checkpoints are kept. Run the same command to go on.")
        raise
    if failed := _write_results(driver):
        print(
            f"{failed} runs failed or diverged. runs.csv gives each one's reason.", file=sys.stderr
        )
    return int(bool(failed) and not args.allow_failures)


def _write_results(driver: "Driver") -> int:
    """Returns how many runs failed."""
    from sweeps.analysis.manifest import write_results

    failed = 0
    for sweep, runs, metric in zip(driver.sweeps, driver.plan, driver.metrics, strict=True):
        statuses = write_results(sweep, metric, [(run, driver.ledger.stored(run)) for run in runs])
        failed += statuses["failed"] + statuses["diverged"]
    return failed


def main() -> int:
    args = parser().parse_intermixed_args()
    return exit_status(lambda: run(args))


if __name__ == "__main__":
    sys.exit(main())
