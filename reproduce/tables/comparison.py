"""For a sweep with arms: the table for a paper, and one of what stands behind each number."""

from reproduce.style import metric_label
from reproduce.tables.formats import Cell, Table, plus_minus
from sweeps.analysis.arms import ArmResult, records, standing
from sweeps.analysis.manifest import override_words
from sweeps.analysis.results import SweepResults
from xfads.evaluation.intervals import Interval


def comparison(sweep: SweepResults, arms: list[ArmResult]) -> Table:
    """Arms by datasets."""
    cells = {(arm.arm, arm.dataset): _score(arm, _digits(arms)) for arm in arms}
    names = list(dict.fromkeys(arm.arm for arm in arms))
    datasets = list(dict.fromkeys(arm.dataset for arm in arms))
    rows = [[name, *(cells.get((name, one), "–") for one in datasets)] for name in names]
    seeds = f"{sweep.confirm} new seeds" if sweep.confirm else "the seeds and folds"
    note = (
        f"Test {metric_label(sweep)}, as the mean ± standard deviation over {seeds} of each arm's "
        "best setting on the validation trials. The best mean is bold."
    )
    if words := override_words(sweep.overrides):
        note += f" The launch had {' '.join(words)}."
    data = records(arms)
    columns = list(data[0]), [list(row.values()) for row in data]
    return Table(f"Comparison of '{sweep.name}'", note, ["arm", *datasets], rows, columns)


def evidence(sweep: SweepResults, arms: list[ArmResult]) -> Table:
    """A row for each arm and dataset."""
    digits = _digits(arms)

    def span(found: Interval | None) -> str:
        ends = found and found.ends
        return f"{ends[0]:.{digits}f} to {ends[1]:.{digits}f}" if ends else "–"

    def shown(value: object) -> str:
        return f"{value:.3g}" if isinstance(value, float) else str(value)

    rows = [
        [
            arm.dataset,
            arm.arm,
            _score(arm, digits),
            span(arm.lead),
            standing(arm),
            str(len(arm.tried)),
            f"{arm.seconds:.0f}",
            ", ".join(f"{k.partition('.')[2]}={shown(v)}" for k, v in arm.setting.items()) or "–",
        ]
        for arm in arms
    ]
    return Table(
        f"Intervals and costs of '{sweep.name}'",
        "Each 95% interval is of an arm's score minus the best arm's, over the test trials, which "
        "they share, and the seeds. The time is that of all its training, the search included.",
        ["dataset", "arm", "test", "minus the best", "verdict", "tried", "time (s)", "setting"],
        rows,
    )


def _score(arm: ArmResult, digits: int) -> Cell:
    text = plus_minus(arm.scores, digits)
    if arm.scores and not arm.is_complete:
        text += f" ({len(arm.scores)} of {len(arm.runs)})"
    return Cell(text, bold=arm.is_best, runs=arm.runs)


def _digits(arms: list[ArmResult]) -> int:
    """One more for scores as small as bits per spike often are."""
    return 4 if all(abs(score) < 0.2 for arm in arms for score in arm.scores) else 3
