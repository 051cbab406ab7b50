"""A whole launch, for the command and for any program: train what is missing, and write results."""

import time
from pathlib import Path

from sweeps.analysis.links import link
from sweeps.analysis.manifest import launched, read_manifest, write_plan, write_results
from sweeps.analysis.results import read_results
from sweeps.execution.driver import Driver
from sweeps.store.archive import restore, update


def launch(driver: Driver, archive: Path | None = None) -> int:
    """Returns how many runs failed."""
    project, say = driver.project, driver.display.say
    if archive and (count := restore(archive, driver.store)):
        say(f"{count} runs were taken from {archive}.")
        driver.look_again()

    def on_interrupt() -> None:
        _write_results(driver)
        say("Checkpoints are kept. Run the same command to go on.")

    def write_plans() -> None:
        for sweep, runs in zip(driver.sweeps, driver.plan, strict=True):
            write_plan(sweep, driver.metrics[sweep.name], [(run, None) for run in runs], began)

    began, driver.on_plan = time.time(), write_plans
    write_plans()
    driver.train(on_interrupt)
    failed = _write_results(driver)
    if archive:
        runs = (run for name in launched(project) for run in read_manifest(name, project)["runs"])
        update(archive, driver.store, (run["signature"] for run in runs))
    return failed


def _write_results(driver: Driver) -> int:
    failed, links, say = 0, [], driver.display.say
    for sweep, runs in zip(driver.sweeps, driver.plan, strict=True):
        pairs = [(run, driver.holdings.stored(run)) for run in runs]
        if driver.deadline:
            pairs = [(run, stored) for run, stored in pairs if stored]
        statuses, table = write_results(sweep, driver.metrics[sweep.name], pairs)
        counts = ", ".join(f"{count} {status}" for status, count in statuses.items() if count)
        say(f"{sweep.name}: {counts or 'no runs'} ({table})")
        failed += statuses["failed"] + statuses["diverged"]
        results = read_results(sweep.name, driver.holdings.by_signature, driver.project)
        if address := link(results, driver.store):
            links.append(f"  {sweep.name}: {address}")
    if links:
        served = driver.store.location.uri.startswith("http")
        say(
            "\n".join(
                [f"In MLflow{'' if served else ', once `python -m sweeps.ui` runs'}:", *links]
            )
        )
    return failed
