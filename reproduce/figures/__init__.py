"""One module a figure. Each has a CAPTION, and draws from the sweeps that it is given by name."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from reproduce.figures import collated, covariances, horizons, reaches, scaling, unrolling, videos


class Entry(NamedTuple):
    title: str
    caption: str
    draw: Callable[..., Figure]  # (sources, *sweeps)
    sweeps: tuple[str, ...]
    in_paper: bool = True  # otherwise it is left out unless its sweep was run
    spread: str = ""  # what the caption adds if there are several seeds


FIGURES = {
    "figure_1": Entry(
        "Figure 1. Pendulum and ball",
        videos.CAPTION,
        videos.draw,
        ("pendulum", "ball"),
        spread=videos.SPREAD,
    ),
    "figure_1_horizons": Entry(
        "Errors by horizon. Not in the paper",
        horizons.CAPTION,
        horizons.draw,
        ("pendulum", "ball"),
        spread=horizons.SPREAD,
    ),
    "figure_2": Entry(
        "Figure 2. Time complexity, ranks and the timing task",
        scaling.CAPTION,
        scaling.draw,
        ("complexity", "ranks", "timing"),
        spread=scaling.SPREAD,
    ),
    "figure_3": Entry(
        "Figure 3. Reaches", reaches.CAPTION, reaches.draw, ("reaching",), spread=reaches.SPREAD
    ),
    "figure_3_m1": Entry(
        "Figure 3 on the M1 recording",
        reaches.CAPTION,
        reaches.draw,
        ("m1",),
        False,
        reaches.SPREAD,
    ),
    "figure_4": Entry(
        "Figure 4. Covariances on the pendulum",
        covariances.CAPTION,
        covariances.draw,
        ("pendulum",),
    ),
    "figure_5": Entry(
        "Figure 5. Covariances on the ball",
        f"{covariances.CAPTION} {covariances.BALL}",
        covariances.draw,
        ("ball",),
    ),
    "figure_6": Entry(
        "Figure 6. Predicted reaches", unrolling.CAPTION, unrolling.draw, ("reaching",)
    ),
    "figure_6_m1": Entry(
        "Figure 6 on the M1 recording", unrolling.CAPTION, unrolling.draw, ("m1",), False
    ),
    "figure_7": Entry(
        "Figure 7. Collated results",
        collated.CAPTION,
        collated.draw,
        ("pendulum", "ball", "reaching", "m1"),
        spread=collated.SPREAD,
    ),
}
