"""`--dry-run`: what is done, what is left and how long that may take. It makes nothing."""

import functools
from collections import defaultdict
from collections.abc import Iterator

from sweeps.planning.checks import checked_metric, remarks
from sweeps.planning.confirmation import yet_to_confirm
from sweeps.planning.plan import Planner
from sweeps.planning.planned import PlannedRun
from sweeps.planning.sweep_file import Sweep
from sweeps.store.holdings import Reuse, current_holdings, whole_plan
from sweeps.store.lookup import stored_model
from sweeps.store.runs import Store, StoredRun, store_exists
from xfads.config import flatten

COMPARED = 30  # the latest runs of a method on a dataset


def preview(sweeps: list[Sweep], planner: Planner, reuse: Reuse) -> Iterator[str]:
    project = sweeps[0].project
    planner.starts.stored_model = functools.partial(stored_model, project)
    plan, unconfirmed = [planner.runs(sweep) for sweep in sweeps], 0
    holdings = current_holdings(
        Store(project) if store_exists(project) else None, planner, plan, reuse
    )
    for sweep, runs in zip(sweeps, plan, strict=True):
        metric = checked_metric(planner, sweep, runs)
        runs[:] = whole_plan(planner, holdings, sweep, runs, metric)
        unconfirmed += yet_to_confirm(planner, sweep, runs, metric)
        yield from remarks(planner, sweep, runs)
        left = len(holdings.missing(runs))
        yield f"{sweep.name}: {len(runs)} runs, {len(runs) - left} done, {left} left"
        for dataset in dict.fromkeys(run.dataset for run in runs):
            if planner.trials(dataset) is None:
                yield f"  ({dataset.name} is not on disk yet, so its runs cannot be looked up)"
        for run in runs:
            stored = holdings.stored(run)
            state = stored.status if stored and holdings.needs_no_training(run, stored) else "to do"
            yield (
                f"  {state:10}{run.name}"
                + (f" ({stored.status})" if stored and state == "to do" else "")
            )
    missing = holdings.missing(every := [run for runs in plan for run in runs])
    yield from (f"note: {line}" for line in holdings.remarks(every))
    if stale := holdings.to_rescore(every):
        yield f"{len(stale)} stored runs will be scored again, for new metrics or names."
    if twins := holdings.twins(every):
        yield f"{len(twins)} of the runs to do have stored weights, and only need new metrics."
    proposals = sum(lacking for *_, lacking in planner.open_cells(sweeps))
    more = (
        f", and {proposals} more that a study or a population will settle on" if proposals else ""
    )
    yield f"{len(missing)} runs to train{more}."
    if unconfirmed:
        yield f"After those, {unconfirmed} runs will confirm the best settings."

    earlier: dict[tuple[str, str], list[StoredRun]] = defaultdict(list)
    for stored in holdings.runs:
        if stored.status == "finished" and "train_seconds" in stored.metrics:
            earlier[stored.tags["method"], stored.tags["dataset_hash"]].append(stored)
    like = ((run, earlier.get((run.config.model.method, run.data_digest))) for run in missing)
    seconds = [_estimate(run, stored_runs[-COMPARED:]) for run, stored_runs in like if stored_runs]
    if seconds:
        total = sum(seconds)
        duration = f"{total:.0f} s" if total < 120 else f"{total / 60:.0f} min"
        yield f"Time estimate: {duration} of training on one worker, for {len(seconds)} of them."
    elif missing:
        yield "No time estimate: no run of these methods on these data has finished."


def _estimate(run: PlannedRun, stored_runs: list[StoredRun]) -> float:
    """Its epochs, at the pace of the earlier run whose settings are most like its own."""
    settings = {key: str(value) for key, value in flatten(run.config).items()}
    nearest = min(
        stored_runs, key=lambda stored: sum(settings.get(k) != v for k, v in stored.params.items())
    )
    pace = nearest.metrics["train_seconds"] / int(nearest.params["train.epochs"])
    return pace * int(settings["train.epochs"])
