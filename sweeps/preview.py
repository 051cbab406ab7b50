"""`--dry-run`: what is done, what is left and how long that may take. It makes nothing."""

from collections import defaultdict

from sweeps.launcher import Ledger, Options, open_studies
from sweeps.plan import Job, Planner
from sweeps.spec import Sweep
from sweeps.store import Run, Store, store_exists
from xfads.config import flatten

COMPARED = 30  # the latest runs of a method on a dataset


def preview(sweeps: list[Sweep], planner: Planner, options: Options) -> None:
    plan = [planner.jobs(sweep) for sweep in sweeps]
    ledger = Ledger(Store() if store_exists() else None, options)
    for sweep, jobs in zip(sweeps, plan, strict=True):
        left = len(ledger.missing(jobs))
        print(f"{sweep.name}: {len(jobs)} runs, {len(jobs) - left} done, {left} left")
        for dataset in dict.fromkeys(job.dataset for job in jobs):
            if planner.trials(dataset) is None:
                print(f"  ({dataset.name} is not on disk yet, so its runs cannot be looked up)")
        for job in jobs:
            run = ledger.run(job)
            state = run.status if run and ledger.settles(job, run) else "to do"
            print(
                f"  {state:9}{job.name}" + (f" ({run.status})" if run and state == "to do" else "")
            )
    missing = ledger.missing([job for jobs in plan for job in jobs])
    proposals = sum(lacking for *_, lacking in open_studies(planner, sweeps))
    more = f", and {proposals} more for Optuna to propose" if proposals else ""
    print(f"{len(missing)} runs to train{more}.")

    earlier: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in ledger.runs:
        if run.status == "finished" and "train_seconds" in run.metrics:
            earlier[run.tags["method"], run.tags["dataset_hash"]].append(run)
    like = ((job, earlier.get((job.config.model.method, job.data_digest))) for job in missing)
    seconds = [_estimate(job, runs[-COMPARED:]) for job, runs in like if runs]
    if seconds:
        total = sum(seconds)
        duration = f"{total:.0f} s" if total < 120 else f"{total / 60:.0f} min"
        print(f"Time estimate: {duration} of training on one worker, for {len(seconds)} of them.")
    elif missing:
        print("No time estimate: no run of these methods on these data has finished.")


def _estimate(job: Job, runs: list[Run]) -> float:
    """The job's epochs, at the pace of the earlier run whose settings are most like its own."""
    settings = {key: str(value) for key, value in flatten(job.config).items()}
    nearest = min(runs, key=lambda run: sum(settings.get(k) != v for k, v in run.params.items()))
    pace = nearest.metrics["train_seconds"] / int(nearest.params["train.epochs"])
    return pace * (job.config.train.epochs or 0)
