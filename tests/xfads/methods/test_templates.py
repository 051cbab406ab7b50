"""Templates of the training trials, on simulated trials that come in kinds and that do not."""

import copy

import numpy as np
import pytest
import torch

import xfads

TINY = {"latents": 2, "hidden": 16, "epochs": 30}


@pytest.fixture(scope="module")
def kinds():
    """Four kinds of trial, with more detail than two latents hold."""
    rng, kind = np.random.default_rng(0), np.arange(100) % 4
    waves = np.sin(0.3 * np.arange(20)[:, None] + rng.uniform(0, 6.3, (4, 1, 24)))
    rates, behavior = np.exp(1.2 * waves - 0.5)[kind], waves[kind, :, :2]
    trials = xfads.make_trials(rng.poisson(rates), behavior=behavior, bin_size=0.05)
    return xfads.fit(trials, **TINY), trials


def without(model):
    bare = copy.deepcopy(model)
    bare.templates = None
    return bare


def test_they_predict_hidden_channels_better_and_leave_the_rest_alone(kinds, tmp_path):
    model, trials = kinds
    xfads.save_model(model, tmp_path / "m")
    own, bare = (
        xfads.evaluate(m, trials) for m in (xfads.load_model(tmp_path / "m"), without(model))
    )
    assert own["test/score"] > bare["test/score"] + 0.02
    for key in ("forecast_bps", "decoded_r2", "context_r2"):
        assert own[f"test/{key}"] == pytest.approx(bare[f"test/{key}"])
    first, second = (m.smooth(trials) for m in (model, without(model)))
    assert torch.equal(first.latents, second.latents)
    assert torch.equal(model.decode(first), model.decode(second))


def test_a_held_out_channel_has_no_say_in_them(kinds):
    model, trials = kinds
    model, changed = copy.deepcopy(model), trials.observations.copy()
    model.standardiser.shown[0], changed[..., 0] = False, 9
    torch.testing.assert_close(model.smooth(changed), model.smooth(trials))


def test_a_longer_trial_or_one_of_another_kind_gets_none(kinds):
    model, trials = kinds
    longer = np.concatenate([trials.observations] * 2, 1)
    for y in (longer, 4 * trials.observations):
        assert torch.equal(model.smooth(y).predictions, without(model).smooth(y).predictions)


def test_trials_that_have_nothing_in_common_get_none():
    rng = np.random.default_rng(0)
    drive = rng.normal(0, 0.25, (100, 20, 2)).cumsum(1) @ rng.normal(0, 0.5, (2, 24))
    assert xfads.fit(rng.poisson(np.exp(drive)), **TINY | {"epochs": 60}).templates is None
