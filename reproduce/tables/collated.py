"""Every method's test scores on every dataset."""

from reproduce.sources import Sources, UnavailableError, data_label, scores
from reproduce.style import METRIC_NAMES
from reproduce.tables.formats import Cell, Table, plus_minus
from sweeps.analysis.ranking import mean_and_spread
from sweeps.analysis.results import SweepResults

COMPARISONS = ("pendulum", "ball", "reaching", "timing", "m1")
METRICS = ("context_r2", "filter_r2", "forecast_r2", "context_bps", "co_bps", "forecast_bps")


def comparisons(sources: Sources) -> list[SweepResults]:
    if not (sweeps := [sweep for sweep in map(sources.paper, COMPARISONS) if sweep]):
        raise UnavailableError("None of the paper's comparisons has been run.")
    return sweeps


def collated(sources: Sources) -> Table:
    rows, data = [], []
    for sweep in comparisons(sources):
        name = sweep.runs[0].dataset.name
        for method in sweep.methods:
            found = {metric: scores(sweep, method, f"test/{metric}") for metric in METRICS}
            own = [run for run in sweep.runs if run.variant == method]
            runs = [run.status == "finished" for run in own]
            cells = [Cell(plus_minus(values), runs=own) for values in found.values()]
            seeds = str(sum(runs)) + ("" if all(runs) else f" of {len(runs)}")
            rows.append([data_label(sweep), sweep.methods[method], seeds, *cells])
            for metric, values in found.items():
                # A method none of whose runs finished keeps its rows, with no seeds.
                others = any(f"test/{metric}" in run.metrics for run in sweep.runs)
                if values or (others and not any(runs) and metric != "filter_r2"):
                    statistics = *mean_and_spread(values), len(values)
                    data.append([name, method, metric, *statistics])
    return Table(
        "Collated results",
        "Test scores, as the mean ± standard deviation over seeds. Context bits per spike reward "
        "copying the input; co-smoothing, on held-out neurons, does not.",
        ["data", "method", "seeds", *(METRIC_NAMES[metric] for metric in METRICS)],
        rows,
        (["dataset", "method", "metric", "mean", "std", "seeds"], data),
    )
