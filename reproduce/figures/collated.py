"""Figure 7."""

from matplotlib.figure import Figure

from reproduce.bars import R2, method_bars
from reproduce.figures.videos import DECODED
from reproduce.sources import Sources, UnavailableError, data_label
from reproduce.style import WIDTH

CAPTION = (
    "Test R² of the decoded behaviour for every method, the latent SDE included. Bars are means "
    "over seeds, and dots are single seeds."
)


def draw(sources: Sources, *names: str) -> Figure:
    sweeps = [sweep for sweep in map(sources.paper, names) if sweep]
    if not sweeps:
        raise UnavailableError(f"None of the sweeps {', '.join(names)} has been run.")
    figure = Figure(figsize=(WIDTH, 4.2))
    for axes, sweep in zip(figure.subplots(1, len(sweeps), squeeze=False)[0], sweeps, strict=True):
        method_bars(axes, sweep, R2, f"R² of {DECODED.get(sweep.name, 'hand velocity')}")
        axes.set_title(data_label(sweep), loc="left", pad=18, fontweight="bold")
    return figure
