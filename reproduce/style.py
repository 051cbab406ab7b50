"""One look for every figure: a colour a method, from the colour-blind-safe Okabe–Ito palette."""

import colorsys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from reproduce.sources import UnavailableError
from sweeps.analysis.results import SweepResults
from xfads.config.kinds import METHOD

PALETTE: tuple[str, ...] = (
    "#0072B2",
    "#56B4E9",
    "#009E73",
    "#E69F00",
    "#D55E00",
    "#CC79A7",
    "#333333",
    "#B8A800",
)
PALETTE += ("#44AA99",)  # a ninth, from Paul Tol's
COLOURS = {method: PALETTE[index % len(PALETTE)] for index, method in enumerate(METHOD.built_in)}
USERS_COLOURS = ("#882255", "#332288", "#999999", "#117733")  # from Paul Tol's muted palette
ARMS_COLOURS = (*(PALETTE[place] for place in (0, 4, 2, 5, 3, 6, 1, 7)), *USERS_COLOURS)
WIDTH = 11  # inches
SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "figure.titlesize": 10.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 130,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # names from users' files are text, whatever they hold
}
METRIC_NAMES = {
    "score": "score on unseen values",
    "co_explained": "held-out variance explained",
    "forecast_explained": "forecast variance explained",
    "loss": "negative ELBO (nats a bin)",
    "context_r2": "context R²",
    "decoded_r2": "decoded R²",
    "causal_decoded_r2": "causally decoded R²",
    "filter_r2": "filter R²",
    "forecast_r2": "forecast R²",
    "context_bps": "context bits per spike",
    "forecast_bps": "forecast bits per spike",
    "co_bps": "co-smoothing bits per spike",
    "step_seconds": "time of a step (s)",
}


def metric_label(sweep: SweepResults, name: str = "") -> str:
    """Of the sweep's own metric, or of another. The score's unit depends on the data."""
    name = name or sweep.metric.rpartition("/")[2]
    if name != "score":
        return METRIC_NAMES.get(name, name)
    are_signals = {"valid/forecast_explained" in run.metrics for run in sweep.finished}
    units = ("share of variance" if signal else "bits per spike" for signal in sorted(are_signals))
    return f"score ({' or '.join(units)})" if are_signals else "score"


def method_colours(sweep: SweepResults) -> dict[str, str]:
    """No two arms or methods share one, but both forms of a baseline have its colour."""
    if arms := list(dict.fromkeys(run.arm for run in sweep.runs if run.arm)):
        return dict(zip(arms, _distinct(ARMS_COLOURS, len(arms)), strict=True))
    own = list(dict.fromkeys(run.method for run in sweep.runs if run.method not in COLOURS))
    colours = COLOURS | dict(zip(own, _distinct(USERS_COLOURS, len(own)), strict=True))
    return colours | {run.variant: colours[run.method] for run in sweep.runs}


def _distinct(palette: tuple[str, ...], count: int) -> list[str]:
    """From the palette, or if that is too short, evenly around the wheel of hues."""
    if count <= len(palette):
        return list(palette[:count])
    return [
        to_hex(colorsys.hsv_to_rgb(place / count, 0.85, 0.55 + 0.3 * (place % 2)))
        for place in range(count)
    ]


def ordered_colours(count: int) -> list[Any]:
    """For a quantity, such as a rank, as opposed to a method."""
    return [colormaps["plasma"](0.8 * index / max(1, count - 1)) for index in range(count)]


def heading(figure: Any, letter: str, title: str) -> None:
    figure.suptitle(f"{letter}   {title}".strip(), x=0.01, ha="left", fontweight="bold")


def log_scale(axes: Axes, axis: str, ticks: list[float] | None = None) -> None:
    """A logarithmic axis, labelled with plain numbers."""
    getattr(axes, f"set_{axis}scale")("log")
    scale = getattr(axes, f"{axis}axis")
    locator = ticker.FixedLocator(ticks) if ticks else ticker.LogLocator(subs=(1, 3))
    scale.set_major_locator(locator)
    scale.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    scale.set_minor_locator(ticker.NullLocator())


@contextmanager
def panel(figure: Any) -> Iterator[Any]:
    """Draw in a subfigure, or say in it why that cannot be done."""
    try:
        yield figure
    except UnavailableError as error:
        figure.clear()
        axes = figure.subplots()
        axes.set_axis_off()
        axes.text(0.5, 0.5, textwrap.fill(str(error), 50), ha="center", va="center", color="0.35")
