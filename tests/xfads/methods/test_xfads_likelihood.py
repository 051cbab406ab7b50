"""The likelihood encoder, against exact Gaussian algebra and against known systems."""

import numpy as np
import pytest
import scipy.linalg
import scipy.stats
import torch

import xfads
from xfads.data.simulators.linear import OBSERVATION_NOISE, linear_system

VARIANTS = ["xfads", "xfads_causal"]
BINS, LATENTS, CHANNELS = 7, 3, 4


def config(*overrides):
    return xfads.load_config(overrides=["model.dynamics=linear", *overrides])


@pytest.fixture(params=VARIANTS)
def linear(request, float64):
    model = xfads.build_model(config(f"model.method={request.param}", "model.latents=3"), 4, 1)
    for parameter in model.parameters():
        torch.nn.init.normal_(parameter, -0.1, 0.3)
    model.likelihood.offset.normal_()
    model.likelihood.scale.uniform_(0.5, 2)
    return model.eval().requires_grad_(False)


def joint(model, inputs):
    """The mean and covariance of all states, and the map and noise that give all observations."""
    prior, likelihood = model.prior, model.likelihood
    A, B = np.split(prior.velocity.weight.numpy(), [LATENTS], 1)
    lag = np.kron(np.eye(BINS, k=-1), np.eye(LATENTS) + A)
    unroll = np.linalg.inv(np.eye(BINS * LATENTS) - lag)
    direct = model.first_gain * prior.initial_variance().sqrt()
    first = prior.initial_mean.numpy() + inputs[0] @ (B.T + direct.numpy())
    drives = np.concatenate([first, *(inputs[1:] @ B.T + prior.velocity.bias.numpy())])
    noises = np.concatenate([prior.initial_variance(), *[prior.state_noise()] * (BINS - 1)])
    C = np.kron(np.eye(BINS), likelihood.scale[:, None] * likelihood.output.weight)
    b = np.tile(likelihood.scale * likelihood.output.bias + likelihood.offset, BINS)
    R = np.diag(np.tile(likelihood.scale**2 * likelihood.noise(), BINS))
    return unroll @ drives, unroll * noises @ unroll.T, C, b, R


def exact(model, y, inputs):
    """Each bin's mean, covariance and expected observation, and the log-likelihood."""
    mean, P, C, b, R = joint(model, inputs)
    seen = ~np.isnan(y.ravel())
    S, error = (C @ P @ C.T + R)[np.ix_(seen, seen)], (y.ravel() - C @ mean - b)[seen]
    gain = scipy.linalg.solve(S, C[seen] @ P).T
    mean, P = mean + gain @ error, (P - gain @ C[seen] @ P).reshape([BINS, LATENTS] * 2)
    covariances = np.stack([P[t, :, t] for t in range(BINS)])
    evidence = scipy.stats.multivariate_normal(cov=S).logpdf(error)
    return mean.reshape(BINS, -1), covariances, (C @ mean + b).reshape(BINS, -1), evidence


@pytest.fixture
def holed():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(BINS, CHANNELS))
    y[2:5], y[:, 1], y[5, 3] = np.nan, np.nan, np.nan
    return y, rng.normal(size=(BINS, 1))


def test_a_missing_stretch_and_channel_give_the_exact_posterior_and_likelihood(linear, holed):
    y, inputs = holed
    mean, covariance, predictions, evidence = exact(linear, y, inputs)
    found = linear.smooth(y[None], inputs[None])
    np.testing.assert_allclose(found.latents[0], mean, atol=1e-9)
    np.testing.assert_allclose(found.predictions[0], predictions, atol=1e-9)
    np.testing.assert_allclose(linear.covariance(y[None], inputs[None])[0], covariance, atol=1e-9)
    assert linear.loss(y[None], inputs[None]).item() == pytest.approx(-evidence / BINS)


def test_the_filter_and_the_forecast_are_exact(linear, holed):
    y, inputs = holed
    filtered = linear.filter(y[None], inputs[None])
    for t in range(BINS):
        past = np.where(np.arange(BINS)[:, None] <= t, y, np.nan)
        mean, covariance, predictions, _ = exact(linear, past, inputs)
        expected = mean, covariance.diagonal(0, 1, 2), predictions
        ahead = linear.forecast(y[None, : t + 1], BINS - 1 - t, inputs[None]) if t < 6 else None
        for index, truth in enumerate(expected):
            np.testing.assert_allclose(filtered[index][0, t], truth[t], atol=1e-9)
            if ahead is not None:
                np.testing.assert_allclose(ahead[index][0], truth[t + 1 :], atol=1e-9)


def test_samples_and_simulations_have_the_exact_joint_moments(linear, holed):
    y, inputs = holed
    mean, P, C, b, R = joint(linear, inputs)
    mean, S = C @ mean + b, C @ P @ C.T + R
    seen, ahead = ~np.isnan(y.ravel()), np.arange(y.size) >= 2 * CHANNELS
    seen &= ~ahead
    gain = scipy.linalg.solve(S[np.ix_(seen, seen)], S[seen]).T
    given = (mean + gain @ (y.ravel() - mean)[seen])[ahead], (S - gain @ S[seen])[ahead][:, ahead]
    simulated = linear.simulate(20_000, BINS, inputs=np.tile(inputs, (20_000, 1, 1)))
    sampled = linear.sample(y[None, :2], BINS - 2, 20_000, inputs=inputs[None])[0]
    for drawn, (centre, covariance) in ((simulated, (mean, S)), (sampled, given)):
        white = np.linalg.solve(
            np.linalg.cholesky(covariance), (drawn.flatten(1).numpy() - centre).T
        )
        np.testing.assert_allclose(white.mean(1), 0, atol=0.035)
        np.testing.assert_allclose(np.cov(white), np.eye(len(white)), atol=0.04)


def test_the_defaults_recover_both_noises_and_give_honest_intervals():
    trials = linear_system(4, 12, (200, 40, 100), bins=20)
    model = xfads.fit(trials, config("model.latents=4"))
    likelihood, truth = model.requires_grad_(False).likelihood, trials.notes
    C = likelihood.scale[:, None] * likelihood.output.weight
    true_noise = (truth["readout"] ** 2 @ truth["state_noise"]).sum()
    assert (C**2 @ model.prior.state_noise()).sum() == pytest.approx(true_noise, rel=0.25)
    noise = likelihood.scale**2 * likelihood.noise()
    assert noise.mean() == pytest.approx(OBSERVATION_NOISE, rel=0.25)
    y = trials.observations[trials.indices("test")]
    low, high = np.quantile(model.sample(y[:, :10], 10, 300), [0.05, 0.95], axis=1)
    covered = ((low < y[:, 10:]) & (y[:, 10:] < high)).mean((0, 2))
    assert 0.85 < covered[0] < 0.95 and 0.85 < covered[9] < 0.95


def test_a_poisson_update_is_near_the_posterior_by_quadrature():
    model = xfads.build_model(config("model.latents=1", "model.likelihood=poisson"), 6)
    layer, z = model.requires_grad_(False).likelihood.output, np.linspace(-8, 8, 4001)
    layer.weight.copy_(torch.linspace(-0.8, 0.9, 6)[:, None])
    layer.bias.fill_(0.5)
    for y in ([0, 0, 0, 0, 0, 0], [4, 2, 1, 1, 0, 0], [0, 0, 1, 3, 9, 20]):
        rates = np.exp(z[:, None] * layer.weight.numpy().T + 0.5)
        weights = scipy.stats.norm.pdf(z) * scipy.stats.poisson.pmf(y, rates).prod(1)
        mean = np.average(z, weights=weights)
        variance = np.average((z - mean) ** 2, weights=weights)
        found = model.smooth(np.array([[y]], float))
        assert found.latents.item() == pytest.approx(mean, abs=0.2 * variance**0.5)
        assert found.variances.item() == pytest.approx(variance, rel=0.3)


def test_the_default_model_streams_the_exact_filter(linear, holed):
    (y, inputs), stream = holed, linear.stream()
    for t in range(BINS):
        past = np.where(np.arange(BINS)[:, None] <= t, y, np.nan)
        mean, covariance, predictions, _ = exact(linear, past, inputs)
        expected = np.r_[mean[t], covariance[t].diagonal(), predictions[t]]
        np.testing.assert_allclose(torch.cat(stream.step(y[t], inputs[t])), expected, atol=1e-9)


@pytest.mark.parametrize("method", ["xfads", "dkf"])
def test_counts_in_trials_of_thousands_of_bins_are_fitted(method):
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 6, (6, 1)) + np.cumsum(rng.normal(0.1, 0.05, (6, 3000)), 1)
    rates = np.exp(np.stack([np.cos(angle), np.sin(angle)], -1) @ rng.normal(0, 0.8, (2, 12)))
    trials = xfads.make_trials(rng.poisson(rates), heldout=np.arange(12) >= 9)
    sizes = "model.latents=3", "model.hidden=16", "model.inference_samples=8"
    settings = f"model.method={method}", "train.epochs=80", "train.validate_every=80", *sizes
    metrics = xfads.evaluate(xfads.fit(trials, xfads.load_config(overrides=settings)), trials)
    assert metrics["test/co_bps"] > 0.1 and metrics["test/forecast_bps"] > -1


@pytest.mark.parametrize("setting", ["model.dynamics=linear", "model.method=lds"])
@pytest.mark.parametrize("latents", [2, 24, 48])
def test_a_linear_system_starts_where_a_long_gap_has_a_steady_variance(setting, latents, float64):
    """From a start that grows, training on long trials never found its way back."""
    settings = xfads.load_config(overrides=[setting, f"model.latents={latents}"])
    model = xfads.build_model(settings, CHANNELS).requires_grad_(False)
    transition = np.eye(latents) + model.prior.velocity.weight.numpy()
    steady = scipy.linalg.solve_discrete_lyapunov(transition, np.diag(model.prior.state_noise()))
    ahead = model.forecast(torch.zeros(1, 1, CHANNELS), 400)
    np.testing.assert_allclose(ahead.variances[0, -1], steady.diagonal(), rtol=1e-3)


@pytest.mark.parametrize("dynamics", ["linear", "mlp", "gru", "semilinear", "nonlinear"])
def test_every_start_near_the_identity_forgets_its_state(dynamics):
    prior = xfads.build_model(config(f"model.dynamics={dynamics}"), CHANNELS).prior
    z, apart = torch.randn(2, 8, len(prior.initial_mean)), []
    for _ in range(300):
        apart.append((z[0] - z[1]).norm())
        z = prior(z, None).detach()
    assert apart[-1] < 0.01 * apart[0]
