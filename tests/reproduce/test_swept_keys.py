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
