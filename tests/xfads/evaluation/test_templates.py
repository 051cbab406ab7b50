"""Templates of the training trials, on simulated trials that come in kinds and that do not."""

import h5py
import numpy as np
import pytest

import xfads
from xfads.cli import main
from xfads.evaluation.metrics import BitsPerSpike
from xfads.io.save import save_trials
from xfads.support.errors import NoteWarning

TINY = {"latents": 2, "hidden": 16, "epochs": 30}
HELDOUT = np.arange(24) % 4 == 3


@pytest.fixture(scope="module")
def kinds():
    """Four kinds of trial, with more detail than two latents hold."""
    rng, kind = np.random.default_rng(0), np.arange(100) % 4
    waves = np.sin(0.3 * np.arange(20)[:, None] + rng.uniform(0, 6.3, (4, 1, 24)))
    rates, behavior = np.exp(1.2 * waves - 0.5)[kind], waves[kind, :, :2]
    trials = xfads.make_trials(
        rng.poisson(rates), behavior=behavior, bin_size=0.02, heldout=HELDOUT
    )
    return xfads.fit(trials, **TINY), trials, trials[trials.split == "test"]


def test_they_predict_held_out_channels_better_and_never_read_them(kinds):
    model, trials, test = kinds
    own, mixed = model.smooth(test).predictions.numpy(), xfads.template_rates(model, trials, test)
    before, after = (
        BitsPerSpike(6).add(test.observations[..., HELDOUT], rates[..., HELDOUT]).value()
        for rates in (own, mixed)
    )
    assert after > before + 0.02
    changed = np.where(HELDOUT, 9, test.observations)
    np.testing.assert_array_equal(xfads.template_rates(model, trials, changed), mixed)


def test_a_submission_has_them_only_when_asked_and_only_in_the_scored_trials(kinds, tmp_path):
    model, trials, test = kinds
    xfads.save_model(model, tmp_path / "m")
    save_trials(trials, tmp_path / "d.npz")
    found = []
    for flags in ([], ["--templates"]):
        out = tmp_path / f"{len(flags)}.h5"
        words = tmp_path / "m", tmp_path / "d.npz", "--out", out, "--group", "mc_maze_20", *flags
        assert main(["infer", *map(str, words)]) == 0
        with h5py.File(out) as file:
            found.append({name: rates[()] for name, rates in file["mc_maze_20"].items()})
    own = model.smooth(test).predictions.numpy()[..., HELDOUT]
    np.testing.assert_allclose(found[0]["eval_rates_heldout"], own, rtol=1e-5)
    differing = {name for name in found[0] if not np.array_equal(found[0][name], found[1][name])}
    assert differing == {"eval_rates_heldin", "eval_rates_heldout"}


def test_trials_that_have_nothing_in_common_get_none():
    rng = np.random.default_rng(0)
    drive = rng.normal(0, 0.25, (100, 20, 2)).cumsum(1) @ rng.normal(0, 0.5, (2, 24))
    model = xfads.fit(y := rng.poisson(np.exp(drive)), **TINY | {"epochs": 60})
    with pytest.warns(NoteWarning, match="gain nothing"):
        found = xfads.template_rates(model, y, y[:4])
    np.testing.assert_array_equal(found, model.smooth(y[:4]).predictions)


def test_they_are_refused_without_enough_aligned_trials(kinds):
    model, trials, test = kinds
    with pytest.raises(xfads.InputError, match="need 16 train"):
        xfads.template_rates(model, trials[:10], test)
