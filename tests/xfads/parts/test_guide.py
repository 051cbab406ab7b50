"""Behaviour that shapes the latents."""

import numpy as np
import pytest
import torch
from scipy.signal import lfilter
from sklearn.linear_model import Ridge

import xfads
from xfads.parts import guide


def test_its_loss_and_gradient_are_a_ridge_regressions(float64):
    z, behavior = torch.randn(6, 5, 3, requires_grad=True), torch.randn(6, 5, 2)
    behavior[:2, :, 1], expected = torch.nan, 0.0
    for column in behavior.flatten(0, 1).T.numpy():
        known = ~np.isnan(column)
        x, penalty = np.c_[z.detach().flatten(0, 1), np.ones(30)][known], guide.RIDGE * known.sum()
        ridge = Ridge(penalty, fit_intercept=False).fit(x, column[known])
        expected += (
            np.sum((column[known] - ridge.predict(x)) ** 2) + penalty * ridge.coef_ @ ridge.coef_
        )
    assert guide.guide_loss(z, behavior, 8).item() == pytest.approx(
        expected * 2 * guide.CHANNEL_SHARE
    )
    assert torch.autograd.gradcheck(lambda z: guide.guide_loss(z, behavior, 8), z)


@pytest.mark.parametrize("method", ["xfads", "dkf"])
def test_one_latent_follows_a_faint_behaviour_only_with_it(method):
    rng = np.random.default_rng(0)
    z = lfilter([0.44], [1, -0.9], rng.normal(size=(80, 30, 2)), axis=1)[:, 10:]
    y = (z * [2, 0.7]) @ rng.normal(size=(2, 16)) + rng.normal(size=(80, 20, 16))
    trials = xfads.make_trials(y, behavior=1000 * z[..., 1:])
    fits = (
        xfads.fit(trials, method=method, latents=1, hidden=16, epochs=50, guide=g) for g in (0, 3)
    )
    plain, guided = (xfads.evaluate(model, trials)["test/context_r2"] for model in fits)
    assert plain < 0.2 and guided > 0.7


def test_it_needs_behaviour():
    with pytest.raises(xfads.InputError, match="needs 'behavior'"):
        xfads.fit(np.ones((5, 5, 2)), guide=1)
