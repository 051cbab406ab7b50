from reproduce.figures import swept_keys
from sweeps.analysis.results import RunResult, SweepResults
from sweeps.planning.datasets import Dataset


def run(method, values, unswept):
    dataset = Dataset.named("pendulum", "smoke")
    scores = {"valid/score": 0.5}
    return RunResult(
        "", method, values, dataset, "", "finished", "", "", "", scores, {}, {}, unswept
    )


def test_a_key_with_nothing_to_compare_has_no_panel():
    runs = [run("xfads", {"model.latents": n}, {"model.method": "xfads"}) for n in (8, 16)]
    runs.append(run("svae", {"model.latents": 4, "model.method": "svae"}, {}))
    sweep = SweepResults("", False, "", {}, "valid/score", ["model.latents", "model.method"], runs)
    assert [axes.get_xlabel() for axes in swept_keys.draw(sweep).axes] == ["model.latents"]

    runs.append(run("svae", {"model.latents": 8, "model.method": "svae"}, {}))
    assert [axes.get_xlabel() for axes in swept_keys.draw(sweep).axes] == sweep.keys


def test_keys_that_move_together_share_a_line_and_the_legend_fits():
    keys = ["model.rank_local", "model.rank_backward", "model.dynamics"]
    runs = [
        run("xfads", dict(zip(keys, (rank, rank, name), strict=True)), {"model.method": "xfads"})
        for rank in (1, 2, 3)
        for name in ("linear", "a_module_with_a_long_name:AndItsLongClass", "mlp", "gru")
    ]
    figure = swept_keys.draw(SweepResults("", False, "", {}, "valid/score", keys, runs))
    means = [line for line in figure.axes[0].lines if line.get_marker() == "_"]
    assert [list(line.get_xdata()) for line in means] == [[1, 2, 3]] * 4
    figure.draw_without_rendering()
    assert figure.legends[0].get_window_extent().width <= figure.bbox.width
