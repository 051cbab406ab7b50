"""Figure 6."""

from matplotlib.figure import Figure

from reproduce.figures.hand import Reaches, bin_times, stop_time
from reproduce.figures.strips import spaced
from reproduce.sources import Sources, data_label, example
from reproduce.style import WIDTH, heading
from xfads.evaluation.metrics import r_squared

CAPTION = (
    "Test reaches predicted by causal XFADS as more of the trial is filtered. Each column filters "
    "up to the dashed red line and forecasts the rest. R² is over the whole trial. Below are the "
    "horizontal velocities of the first eight test trials."
)
COLUMNS, TRACES = 4, 8


def draw(sources: Sources, name: str) -> Figure:
    sweep = sources.need(name)
    reaches = Reaches(sources.evaluator(example(sweep, "xfads_causal")))
    stops = spaced(1, min(reaches.bins, reaches.evaluator.forecast_from * 3 // 2), COLUMNS)
    figure = Figure(figsize=(WIDTH, 5))
    heading(figure, "", f"{data_label(sweep)}: predicted reaches")
    grid = figure.subplots(2, len(stops) + 1, height_ratios=(1.3, 1), sharey="row")
    time = 1000 * bin_times(reaches.trials)
    for (paths, traces), stop in zip(grid.T, [None, *stops], strict=True):
        velocity, title = reaches.velocity, "Actual"
        if stop is not None:
            velocity = reaches.decode(reaches.predicted(stop))
            until = stop_time(reaches.trials, stop)
            title = f"Filtered to {until:g} ms\nR² = {r_squared(reaches.velocity, velocity):.2f}"
            traces.axvline(until, color="red", ls="--", lw=1)
        reaches.draw_paths(paths, velocity, title.replace("-", "−"))
        for trace, colour in zip(velocity[:TRACES, :, 0], reaches.colours, strict=False):
            traces.plot(time, trace, color=colour, lw=1)
        traces.set_xlabel("Time from onset (ms)")
        if stop is not None:
            paths.set_ylabel("")
    grid[1, 0].set_ylabel(f"Velocity x ({reaches.unit}/s)")
    return figure
