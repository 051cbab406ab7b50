"""Figure 7."""

from matplotlib.figure import Figure

from reproduce.bars import R2, method_bars
from reproduce.figures.videos import DECODED
from reproduce.sources import Sources, UnavailableError, data_label
from reproduce.style import WIDTH

CAPTION = "Test R² of the decoded behaviour for each method that was run."
SPREAD = "Bars are means over seeds, and each dot is a seed."


def draw(sources: Sources, *names: str) -> Figure:
    sweeps = [sweep for sweep in map(sources.paper, names) if sweep]
    if not sweeps:
        raise UnavailableError(f"None of the sweeps {', '.join(names)} has been run.")
    figure = Figure(figsize=(WIDTH, 4.2))
    for axes, sweep in zip(figure.subplots(1, len(sweeps), squeeze=False)[0], sweeps, strict=True):
        method_bars(axes, sweep, R2, f"R² of {DECODED.get(sweep.name, 'hand velocity')}")
        axes.set_title(data_label(sweep), loc="left", pad=18, fontweight="bold")
        if "latent_sde" not in sweep.methods:  # which the paper's figure has
            axes.set_xlabel(f"{axes.get_xlabel()}\n(the latent SDE was not run)")
    return figure
