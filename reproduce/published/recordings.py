"""The published runs on real recordings, as Markdown with a column a recording."""

from collections import defaultdict
from statistics import fmean

from reproduce.claims import EVERY_BASELINE
from reproduce.published.records import TEST, Cell, Record, by_cell, scores_of, values_in
from reproduce.published.tables import default_run_at
from reproduce.references import REFERENCES, REGRESSION
from reproduce.tables.formats import Cell as Shown
from reproduce.tables.formats import markdown, plus_minus
from reproduce.tables.recordings import LINEAR, OURS, SWEEP, variant
from sweeps.planning.datasets import BUILT_IN
from xfads.config.kinds import METHOD

HELD_OUT = ("co_bps", "co_explained")
PARTS = {
    "Held-out channels": HELD_OUT,
    "Forecast": ("forecast_bps", "forecast_explained"),
    "Behaviour R², one bin at a time": ("context_r2",),
    "Behaviour R², by the saved decoder": ("decoded_r2",),
}

Grid = dict[str, dict[str, list[float]]]  # each seed's score, by recording and then by method


def comparison(records: list[Record]) -> str:
    if not (own := _own(records)):
        return ""
    settings = {_name(one.cell): _settings(one.cell) for one in own}
    parts = (
        _table(title, _grid(own, metrics), settings if metrics == HELD_OUT else {})
        for title, metrics in PARTS.items()
    )
    return "\n".join([*parts, default_run_at(own)])


def _name(cell: Cell) -> str:
    return REFERENCES.get(cell.method) or variant(
        METHOD.find(cell.method).label, values_in(cell.settings)
    )


def _settings(cell: Cell) -> str:
    return "Searched" if cell.tuned else "Self-tuned" if cell.method in REFERENCES else "Defaults"


def headline(records: list[Record]) -> str:
    """Means on the held-out channels, for XFADS and the strongest that it is up against."""
    papers = variant(METHOD.find("xfads").label, {"model.encoder": "network"})
    baselines = [METHOD.find(name).label for name in EVERY_BASELINE]
    rows = {
        OURS: [OURS],
        "XFADS, the paper's encoder": [papers],
        "The best of five baselines": baselines,
        "A linear system": [LINEAR],
        "Smoothing and a regression": [REFERENCES[REGRESSION]],
    }
    grid = {
        data: {
            title: [max(fmean(found[name]) for name in names if name in found)]
            for title, names in rows.items()
            if found.keys() & names
        }
        for data, found in _grid(_own(records), HELD_OUT).items()
    }
    return f"{_table('', grid, {})}\n{default_run_at(_own(records))}" if grid else ""


def _own(records: list[Record]) -> list[Record]:
    """In the order of the datasets, whichever was published first."""
    own = (one for one in records if one.cell[:2] == ("long", SWEEP))
    return sorted(own, key=lambda one: list(BUILT_IN).index(one.cell.dataset))


def _grid(records: list[Record], metrics: tuple[str, ...]) -> Grid:
    """A method with a seed that diverged is left blank: its mean would be of the survivors."""
    grid: Grid = defaultdict(dict)
    for cell, runs in by_cell(records).items():
        seeds = [score for metric in metrics for score in scores_of(runs, TEST + metric)]
        if len(seeds) == len(runs):
            label = BUILT_IN[cell.dataset].label.removesuffix(" (real)")
            grid[label][_name(cell)] = seeds
    return grid


def _table(title: str, grid: Grid, settings: dict[str, str]) -> str:
    def cell(found: dict[str, list[float]], method: str) -> str:
        text, best = plus_minus(found.get(method, [])), max(map(fmean, found.values()))
        return Shown(text, bold=text.startswith(f"{best:.3f}"))

    methods = dict.fromkeys(method for found in grid.values() for method in found)
    rows = [[method, *(cell(found, method) for found in grid.values())] for method in methods]
    header = [title, *grid]
    if settings:
        header, rows = [*header, "Settings"], [[*row, settings[row[0]]] for row in rows]
    return markdown(header, rows) if rows else ""
