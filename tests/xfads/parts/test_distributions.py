"""Each likelihood's density, mean, draws and expansion, against scipy and autograd."""

import numpy as np
import pytest
import torch
from helpers import METHODS, small_config
from scipy import stats
from scipy.special import expit

import xfads
from xfads.config.kinds import LIKELIHOOD

pytestmark = pytest.mark.usefixtures("float64")


@pytest.fixture(params=LIKELIHOOD.built_in)
def case(request):
    model = xfads.build_model(small_config(f"model.likelihood={request.param}"), 5)
    for parameter in model.likelihood.parameters():
        torch.nn.init.normal_(parameter, 0.3, 0.4)
    model.likelihood.assign(torch.arange(5) < 3)
    likelihood, readout = model.likelihood.requires_grad_(False), torch.randn(40, 5)
    return request.param, likelihood, readout, likelihood.draw(readout)


def oracle(name, likelihood, readout, y):
    """The log density, the mean and the variance."""
    if name == "mixed":
        groups = zip(("poisson", "gaussian"), likelihood.groups, strict=True)
        return np.where(np.arange(5) < 3, *(oracle(*group, readout, y) for group in groups))
    readout, y = readout.numpy(), y.numpy()
    if name == "zero_inflated_gamma":
        k, chance = likelihood.log_shape.exp().numpy(), expit(readout)
        size = np.exp(readout * likelihood.size_gain.numpy() + likelihood.log_size.numpy())
        gamma = stats.gamma(k, scale=size / k)
        density = np.where(y > 0, np.log(chance) + gamma.logpdf(y + (y == 0)), np.log1p(-chance))
        return density, chance * size, chance * (gamma.var() + size**2) - (chance * size) ** 2
    if name in ("gaussian", "pixels"):
        law = stats.norm(expit(readout) if name == "pixels" else readout, likelihood.noise().sqrt())
        return law.logpdf(y), law.mean(), law.var()
    if name == "negative_binomial":
        r = likelihood.log_dispersion.exp().numpy()
        law = stats.nbinom(r, r / (r + np.exp(readout)))
    else:
        law = (
            stats.poisson(np.exp(readout)) if name == "poisson" else stats.bernoulli(expit(readout))
        )
    return law.logpmf(y), law.mean(), law.var()


def test_the_density_the_mean_and_the_draws(case):
    _, likelihood, readout, y = case
    density, mean, variance = oracle(*case)
    np.testing.assert_allclose(likelihood.log_density(readout, y), density, atol=1e-9)
    np.testing.assert_allclose(likelihood.expectation(readout), mean)
    standard = (likelihood.draw(readout.expand(2000, -1, -1)).numpy() - mean) / np.sqrt(variance)
    assert abs(standard.mean()) < 0.01 and standard.var() == pytest.approx(1, abs=0.03)


def test_the_loss_is_the_densitys_mean_over_samples(case):
    _, likelihood, _, y = case
    z, weight = torch.randn(40, 4, 3), torch.rand(40, 1)
    density = likelihood.log_density(likelihood.output(z), y[:, None]).mean(1)
    torch.testing.assert_close(likelihood.loss(z, y, weight), -(density * weight).sum())


def test_the_expansion_has_the_densitys_slope_and_no_negative_curvature(case):
    _, likelihood, readout, y = case
    (expected,) = torch.autograd.grad(
        likelihood.log_density(readout.requires_grad_(), y).sum(), readout
    )
    for variance in (None, torch.zeros_like(readout)):
        slope, curvature = likelihood.expander()(readout, variance, y)
        torch.testing.assert_close(slope, expected)
        assert (curvature > 0).all()


def test_expectations_over_a_gaussian_readout_agree_with_a_fine_grid(case):
    name, likelihood, readout, y = case
    grid, variance = torch.linspace(-8, 8, 801)[:, None, None], torch.full_like(readout, 0.1)
    weights, points = (-grid.square() / 2).softmax(0), readout + variance.sqrt() * grid
    density, mean = (
        likelihood.log_density(points, y),
        (weights * likelihood.expectation(points)).sum(0),
    )
    predictive = -(density + weights.log()).logsumexp(0)
    if name in ("poisson", "negative_binomial"):
        predictive = -torch.distributions.Poisson(mean).log_prob(y)
    if name == "mixed":
        predictive[:, :3] = -torch.distributions.Poisson(mean[:, :3]).log_prob(y[:, :3])
    found = likelihood.expected_loss(readout, variance, y), likelihood.predicted(readout, variance)
    torch.testing.assert_close(found, (-(weights * density).sum(0), mean), rtol=1e-4, atol=1e-4)
    torch.testing.assert_close(
        likelihood.predictive_loss(readout, variance, y), predictive, rtol=0.01, atol=0.01
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["negative_binomial", "bernoulli", "zero_inflated_gamma"])
def test_every_method_learns_with_it(name, method, circling):
    torch.set_default_dtype(torch.float32)
    y = circling.observations
    y = {"bernoulli": y > 2, "zero_inflated_gamma": np.maximum(y - 2, 0) * 1.37e-3}.get(name, y)
    trials = xfads.make_trials(y.astype(np.float32), heldout=circling.heldout)
    settings = [f"model.method={method}", f"model.likelihood={name}", "model.latents=3"]
    settings += ["model.hidden=16", "train.epochs=12", "train.lr=0.04", "train.validate_every=99"]
    model = xfads.fit(trials, xfads.load_config(overrides=[*settings, "train.average=0"]))
    predictions = model.smooth(trials.observations).predictions
    assert np.square(predictions.numpy() - y).mean() < 0.95 * y.var((0, 1)).mean()


@pytest.mark.parametrize(
    ("name", "shift", "need"),
    [
        ("bernoulli", 0, "0 and 1"),
        ("pixels", 0, "0 to 1"),
        ("zero_inflated_gamma", -0.5, "positive"),
        ("negative_binomial", 0.5, "counts"),
    ],
)
def test_data_that_it_cannot_give_are_refused(name, shift, need, circling):
    with pytest.raises(xfads.InputError, match=need):
        trials = xfads.make_trials(circling.observations + shift)
        xfads.fit(trials, small_config(f"model.likelihood={name}"))
