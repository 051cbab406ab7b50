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
from sweeps.planning.project import current_profile
from xfads.support.errors import exit_status

if TYPE_CHECKING:
    from sweeps.execution.driver import Driver

EXPORT_SHARE = 0.08  # of the budget of --auto, which is kept for choosing the ensemble


def run(args: argparse.Namespace) -> int:
    from sweeps.execution import cluster

    began = time.monotonic()
    arguments.check(args)
    if args.verify:
        from sweeps.analysis.verify import verify

        return 0 if verify(args.verify, args.trust_code) else 1
    args.profile = args.profile or current_profile()
    if args.status:
        return _status(args)
    if args.export and not args.auto:
        from sweeps.planning.sweep_file import load_sweep

        (name,) = args.names
        is_file = os.path.isfile(name)  # noqa: PTH113
        return _export(load_sweep(name, args.profile).name if is_file else name, args)
    # Before anything can import Ray, which reads its settings then.
    address = cluster.prepare(None if args.dry_run else args.cluster)

    from sweeps.execution.driver import Driver, Resources
    from sweeps.planning.auto import auto_sweep
    from sweeps.planning.plan import Planner
    from sweeps.planning.sweep_file import load_sweeps
    from sweeps.store.ledger import Reuse
    from sweeps.store.location import Location
    from xfads.training.folder import check_free

    planner = Planner(Location.current().state, build=not args.dry_run)
    reuse = Reuse(args.accept_older_source, args.retry_diverged)
    resources = Resources(address, args.cpus, args.gpus, args.autoscaling)
    if args.auto:
        check_free(args.export, args.overwrite)
        sweeps = [auto_sweep(args.auto, args.reading, args.overrides, args.profile, planner)]
        resources.deadline = began + 60 * (args.budget or arguments.BUDGET) * (1 - EXPORT_SHARE)
    else:
        sweeps = load_sweeps(args.names, args.profile, args.overrides)
    if args.dry_run:
        from sweeps.analysis.preview import preview

        preview(sweeps, planner, reuse)
        return 0
    failed = _launch(Driver(sweeps, planner, resources, reuse, args.only), args.archive)
    if args.auto:  # a candidate that fails is no failure of the search
        args.ensemble = args.trust_code = True
        return _export(sweeps[0].name, args)
    return _verdict(failed, args.allow_failures)


def _launch(driver: "Driver", archive: Path | None) -> int:
    """Returns how many runs failed."""
    from sweeps.analysis.manifest import launched, read_manifest
    from sweeps.store.archive import restore, update

    if archive and (count := restore(archive, driver.store)):
        print(f"{count} runs were taken from {archive}.")
        driver.look_again()

    def on_interrupt() -> None:
        _write_results(driver)
        print("Checkpoints are kept. Run the same command to go on.", flush=True)

    driver.train(on_interrupt)
    failed = _write_results(driver)
    if archive:
        runs = (run for name in launched() for run in read_manifest(name)["runs"])
        update(archive, driver.store, (run["signature"] for run in runs))
    return failed


def _write_results(driver: "Driver") -> int:
    from sweeps.analysis.links import link
    from sweeps.analysis.manifest import write_results
    from sweeps.analysis.results import read_results

    failed, links = 0, []
    for sweep, runs in zip(driver.sweeps, driver.plan, strict=True):
        pairs = [(run, driver.ledger.stored(run)) for run in runs]
        if driver.resources.deadline:
            pairs = [(run, stored) for run, stored in pairs if stored]
        statuses = write_results(sweep, driver.metrics[sweep.name], pairs)
        failed += statuses["failed"] + statuses["diverged"]
        if address := link(read_results(sweep.name, driver.ledger.by_signature), driver.store):
            links.append(f"  {sweep.name}: {address}")
    if links:
        served = driver.store.location.uri.startswith("http")
        print(
            f"In MLflow{'' if served else ', once `python -m sweeps.ui` runs'}:", *links, sep="\n"
        )
    return failed


def _status(args: argparse.Namespace) -> int:
    from sweeps.analysis.manifest import read_manifest
    from sweeps.planning.sweep_file import load_sweeps

    sweeps = load_sweeps(args.names, args.profile, args.overrides)
    statuses = [run["status"] for sweep in sweeps for run in read_manifest(sweep.name)["runs"]]
    return _verdict(statuses.count("failed") + statuses.count("diverged"), args.allow_failures)


def _verdict(failed: int, allowed: bool) -> int:
    if failed:
        remedy = "" if allowed else " --allow-failures lets that pass."
        message = f"{failed} runs failed or diverged. runs.csv gives each one's reason."
        print(message + remedy, file=sys.stderr)
    return int(bool(failed) and not allowed)


def _export(name: str, args: argparse.Namespace) -> int:
    from sweeps.analysis.export import export

    export(name, args.export, args.overwrite, args.ensemble, args.trust_code)
    return 0


def main() -> int:
    args = arguments.parser(__doc__).parse_intermixed_args()
    return exit_status(lambda: run(args))


if __name__ == "__main__":
    sys.exit(main())
