"""A trial that a model has learned from is never scored as a test, whatever was done to it."""

import numpy as np
import pytest

import xfads
from xfads.data.fingerprints import ROLES, Fingerprints


def simulated(kind, seed):
    rng = np.random.default_rng(seed)
    drive = np.sin(rng.uniform(0, 6.3, (60, 1, 1)) + 0.3 * np.arange(30)[:, None] + np.arange(24))
    if kind == "counts":
        return rng.poisson(np.exp(drive)).astype("f4")
    return (drive + 0.01 * rng.normal(size=drive.shape)).astype("f4")


CHANGES = {
    "a channel and a bin": lambda y: np.where(
        (np.arange(24) == 5) | (np.arange(30) == 29)[:, None], np.nan, y
    ),
    "scattered values": lambda y: np.where(
        np.random.default_rng(0).random(y.shape) < 0.05, np.nan, y
    ),
    "cut, with a channel masked": lambda y: np.where(np.arange(24) == 5, np.nan, y)[:, 3:],
}


@pytest.mark.parametrize("kind", ["counts", "signals"])
@pytest.mark.parametrize("change", CHANGES)
def test_masked_trials_are_known_and_new_ones_are_not(kind, change):
    trials = xfads.make_trials(y := simulated(kind, 0))
    prints = Fingerprints.of(trials)
    old, new = (
        prints.roles_of(xfads.make_trials(CHANGES[change](x).astype("f4")))
        for x in (y, simulated(kind, 1))
    )
    assert np.array(ROLES)[old].tolist() == trials.split.tolist()
    assert (new == len(ROLES)).all()


@pytest.mark.filterwarnings("ignore::xfads.support.errors.NoteWarning")
def test_an_adapted_model_knows_the_trials_of_its_fit_and_of_its_adapting(tmp_path):
    monday, tuesday = (xfads.make_trials(simulated("counts", seed)) for seed in (0, 1))
    model = xfads.adapt(xfads.fit(monday, latents=2, hidden=8, epochs=20), tuesday)
    xfads.save_model(model, tmp_path / "m")
    model = xfads.load_model(tmp_path / "m")
    for used in (monday[monday.split == "train"], tuesday[tuesday.split != "test"]):
        assert not xfads.evaluate(model, xfads.make_trials(used.observations))
    assert "test/score" in xfads.evaluate(model, tuesday)
