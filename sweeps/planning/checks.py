"""What makes a sweep wrong as a whole, though each of its runs could be trained."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sweeps.planning.conditions import holds
from sweeps.planning.grid import cells, settings_at, with_sample
from sweeps.planning.metrics import DEFAULT_METRIC, METRICS, defined_metrics, higher_is_better
from sweeps.planning.plan import IncompatibleError, Planner
from sweeps.planning.planned import SEED, PlannedRun
from sweeps.planning.search import Search, lies_in
from sweeps.planning.sweep_file import Condition, Settings, Sweep
from xfads.data.sessions import each
from xfads.evaluation.own_metrics import own_metrics
from xfads.support.errors import InputError, listing, suggest
from xfads.support.randomness import CPU
from xfads.training.loop import new_model

DRAWS = 100  # from a search's space, among which a setting must work at least once
TRIAL_TRIALS = 8  # on which a user's metrics are tried


def checked_metric(planner: Planner, sweep: Sweep, runs: list[PlannedRun]) -> str:
    """Refuse a sweep that would not do what its file says. Returns what ranks its runs."""
    if not sweep.built_in and not sweep.profiled:
        for text in _idle_conditions(planner, sweep):
            raise InputError(f"{sweep.source}: {text} Correct it, or take it out.")
    _check_space(planner, sweep)
    if sweep.measure != "fit":
        return "step_seconds"
    metric = sweep.metric or DEFAULT_METRIC
    choices = [
        {key: value}
        for key, (kind, values) in sweep.space.items()
        for value in (values if kind == "choice" else values[:1])
    ]
    later = (planner.sampled(sweep, c, s) for c in planner.adaptive_cells(sweep) for s in choices)
    kinds = {}
    for run in (*runs, *filter(None, later)):
        model = run.config.model
        kinds[run.dataset, model.method, model.likelihood, run.config.evaluation.metrics] = run
    for run in kinds.values():
        _check_metric(planner, run, metric)
    return metric


def remarks(planner: Planner, sweep: Sweep, runs: list[PlannedRun]) -> list[str]:
    """What to say of a sweep before it trains: its algorithm, and what its search lacks."""
    later = (planner.run(sweep, cell) for cell in planner.adaptive_cells(sweep))
    notes = [note for run in (*runs, *later) for note in run.notes]
    if sweep.profiled and not sweep.built_in:  # it may be meant for another profile
        notes += _idle_conditions(planner, sweep)
    if sweep.metric and sweep.metric not in METRICS:
        notes.append(
            f"The {'highest' if higher_is_better(sweep.metric) else 'lowest'} {sweep.metric} "
            "counts as the best. The lowest does where a name ends in loss, error, mse, mae or nll."
        )
    arms = defaultdict(list)
    for run in runs:
        arms[run.signature].append(run.arm)
    notes += [f"The arms {listing(n)} have the same runs." for n in arms.values() if len(n) > 1]
    lines = [f"{sweep.name}: {note}" for note in notes]
    return list(dict.fromkeys([*lines, *shortfalls(planner, sweep)]))


def shortfalls(planner: Planner, sweep: Sweep) -> Iterator[str]:
    """A message for each part of a search that has fewer runs than it asks for."""
    if (search := sweep.search) is None:
        return
    for cell in cells(sweep):
        count = len(planner.proposed(sweep, cell, fill=True))
        if count < search.trials and not planner.is_excluded(sweep, cell):
            where = "".join(f" {key}={value}" for key, value in cell.items() if key != SEED)
            yield (
                f"{sweep.name}{where}: the search's space is used up, with {count} distinct "
                f"runs of the {search.trials} asked for."
            )


def _check_metric(planner: Planner, run: PlannedRun, metric: str) -> None:
    sweep, trials, own = run.sweep, planner.trials(run.dataset), []
    if trials is None:
        return
    if run.config.evaluation.metrics:  # on an untrained model, so that a fault costs no training
        model = new_model(trials, run.config, CPU).eval()  # type: ignore[arg-type]
        name, first = next(iter(trials.sessions.items()))
        rows = first.scored("valid") if "valid" in first.split else first.indices("train")
        own = [
            f"valid/{key}" for key in _tried(run, model.session(name), first[rows[:TRIAL_TRIALS]])
        ]
    if not (sweep.metric or sweep.space or sweep.stopping or sweep.confirm):
        return
    if not any(len(one.indices("valid")) for one in each(trials)):
        raise InputError(f"{sweep.source}: {run.dataset.name} has no 'valid' trials to choose on.")
    if metric not in (*METRICS, *own):
        hint = suggest(metric, (*METRICS, *own))
        raise InputError(f"{sweep.source}: metric cannot be '{metric}'. {hint}")
    if metric not in own and not any(
        metric in defined_metrics(run.config, t) for t in each(trials)
    ):
        raise InputError(
            f"{sweep.source}: {run.dataset.name} does not define '{metric}' for "
            f"{run.config.model.method}. R² needs 'behavior', filter_r2 a causal method, bits per "
            "spike a likelihood of counts, explained variance other data, and co_bps and "
            "co_explained 'heldout' channels. Every run has valid/score."
        )


def _tried(run: PlannedRun, *arguments: Any) -> dict[str, float]:
    try:
        return own_metrics(*arguments)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{run.sweep.source}: '{run.config.evaluation.metrics}' failed on an untrained model "
            f"and a few trials ({type(error).__name__}: {error}). It is given a model and trials."
        ) from error


def _draws(sweep: Sweep) -> list[Settings]:
    return list(itertools.islice(Search("random", 1, 0, sweep.space).random_points(), DRAWS))


def _check_space(planner: Planner, sweep: Sweep) -> None:
    """Draws whose settings do not go together are skipped, but not all of a cell or a choice."""

    def check(points: Iterator[Settings]) -> None:
        problem = None
        for point in points:
            try:
                if not planner.is_excluded(sweep, point):
                    planner.run(sweep, point)
                    return
            except IncompatibleError as error:
                problem = problem or error
        if problem:
            raise problem

    every, draws = cells(sweep), _draws(sweep)
    for cell in every if sweep.space else ():
        check(with_sample(sweep, cell, draw) for draw in draws)
    for key, (kind, values) in sweep.space.items():
        for value in values if kind == "choice" else ():
            check(with_sample(sweep, c, draw | {key: value}) for draw in draws for c in every)


def _idle_conditions(planner: Planner, sweep: Sweep) -> Iterator[str]:
    """A sentence for each rule and exclusion that no run meets, with or without the overrides."""
    named = [("the rule for", condition) for condition, _ in sweep.rules]
    named += [("the exclusion of", condition) for condition in sweep.exclude]
    versions = (sweep, replace(sweep, overrides={})) if sweep.overrides else (sweep,)
    for what, condition in named:
        if not any(_is_ever_met(planner, one, condition) for one in versions):
            terms = (f"{key}={' or '.join(map(str, values))}" for key, values in condition.items())
            yield f"{what} {', '.join(terms)} matches none of its runs."


def _is_ever_met(planner: Planner, sweep: Sweep, condition: Condition) -> bool:
    wanted = {}
    for key in condition.keys() & sweep.space.keys():
        inside = [value for value in condition[key] if lies_in(sweep.space, {key: value})]
        wanted[key] = (inside or sweep.space[key][1])[0]
    decide, draws = planner.decider(sweep), _draws(sweep) if sweep.space else [{}]
    for point in (with_sample(sweep, c, draw | wanted) for draw in draws for c in cells(sweep)):
        # A rule may depend on an earlier one, or be undone by a later one.
        for rules in (sweep.rules, []):
            settings = settings_at(replace(sweep, rules=rules), point, decide)
            if holds(sweep, condition, settings, decide):
                return True
    return False
