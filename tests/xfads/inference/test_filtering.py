"""The filters against dense algebra that shares no code with them."""

import numpy as np
import pytest
import torch
from pykalman import KalmanFilter
from torch.distributions import MultivariateNormal, kl_divergence
from torch.utils._python_dispatch import TorchDispatchMode

import xfads
from xfads.inference.beliefs import Potential, predict
from xfads.inference.filtering import Prior, Solver, run_causal_smoother, run_filter
from xfads.scan import plain_scan, scan

pytestmark = pytest.mark.usefixtures("float64")
TIME, TRIALS = 4, 2
# (L, S, local rank, backward rank): S > L and r > L, a single sample, no backward rank, and more.
SIZES = [(2, 7, 4, 3), (6, 1, 1, 0), (1, 2, 1, 1)]
SIZES += [tuple(np.random.default_rng(seed).integers(1, 9, 4).tolist()) for seed in range(4)]


def moments(pushed, q):
    centred = pushed - pushed.mean(0)
    return pushed.mean(0), centred.T @ centred / len(pushed) + torch.diag(q), centred


def oracle_update(pushed, q, k, Kt, draws, dense):
    m_bar, P_bar, centred = moments(pushed, q)
    precision = torch.linalg.inv(P_bar) + Kt.T @ Kt
    P = torch.linalg.inv(precision)
    m = P @ (torch.linalg.solve(P_bar, m_bar) + k)
    if dense:
        return m, P, m + draws @ torch.linalg.inv(torch.linalg.cholesky(precision))
    # A sample is the posterior mean after both the prior and the observation are perturbed.
    S, L = pushed.shape
    z_bar = draws[:, :S] @ centred / S**0.5 + draws[:, S : S + L] * q.sqrt()
    w = draws[:, S + L : S + L + len(Kt)]
    return m, P, m + (z_bar @ torch.linalg.inv(P_bar) - w @ Kt) @ P


def oracle(local, backward, prior, draws, causal, dense, trial):
    pushed = smoothed = prior.initial_mean.expand(draws.shape[2], -1)
    q, rows = prior.initial_variance, []
    for t in range(TIME):
        (a, At), (b, Bt) = ((k[t, trial, 0], Kt[t, trial]) for k, Kt in (local, backward))
        m, P, z = oracle_update(pushed, q, a + b, torch.cat([At, Bt]), draws[t, trial], dense)
        before = MultivariateNormal(*moments(smoothed, q)[:2])
        rows.append((m, P, z, kl_divergence(MultivariateNormal(m, (P + P.T) / 2), before)))
        carried = oracle_update(pushed, q, a, At, draws[t, trial], dense)[2] if causal else z
        pushed, smoothed = prior.dynamics(carried, None), prior.dynamics(z, None)
        q = prior.state_noise
    return [torch.stack(part) for part in zip(*rows, strict=True)]


@pytest.mark.parametrize("route", [plain_scan, scan], ids=["plain", "native"])
@pytest.mark.parametrize("dense", [False, True], ids=["low_rank", "dense"])
@pytest.mark.parametrize("causal", [False, True], ids=["noncausal", "causal"])
@pytest.mark.parametrize("sizes", SIZES, ids=str)
def test_moments_kl_and_gradients_agree_with_dense_algebra(sizes, causal, dense, route):
    L, S, *ranks = sizes
    potentials = [
        Potential(torch.randn(TIME, TRIALS, 1, L), torch.randn(TIME, TRIALS, r, L)) for r in ranks
    ]
    W, q, m0, p0 = torch.randn(L, L), torch.rand(L) + 0.05, torch.randn(L), torch.rand(L) + 0.5
    leaves = [x.requires_grad_() for x in (*potentials[0], *potentials[1], W, q, m0, p0)]
    prior = Prior(lambda z, _: z * 0.5 + (z @ W).tanh(), q, m0, p0)
    solver = Solver(S, dense, route)
    draws = torch.randn(TIME, TRIALS, S, solver.columns(L, sum(ranks)))

    run = run_causal_smoother if causal else run_filter
    posterior = run(potentials, prior, solver, noise=lambda *_: draws)
    found = [posterior.mean, posterior.covariance(), posterior.samples, posterior.kl]
    trials = [oracle(*potentials, prior, draws, causal, dense, trial) for trial in range(TRIALS)]
    expected = [torch.stack(part) for part in zip(*trials, strict=True)]

    def gradients(outputs):
        return torch.autograd.grad(sum(output.sin().sum() for output in outputs), leaves)

    torch.testing.assert_close(found, expected, rtol=1e-8, atol=1e-9)
    torch.testing.assert_close(posterior.variance(), expected[1].diagonal(dim1=-2, dim2=-1))
    torch.testing.assert_close(gradients(found), gradients(expected), rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("dense", [False, True])
def test_samples_have_the_posterior_covariance(dense):
    L, S, r, repeats = 5, 3, 2, 40_000
    pushed, q, k, Kt = torch.randn(S, L), torch.rand(L) + 0.1, torch.randn(1, L), torch.randn(r, L)
    solver = Solver(S, dense)
    draws = torch.randn(repeats, S, solver.columns(L, r))
    samples = solver.update(predict(pushed[None], q), Potential(k[None], Kt[None]), draws).samples
    mean, covariance, _ = oracle_update(pushed, q, k[0], Kt, draws[0], dense)
    torch.testing.assert_close(samples.mean((0, 1)), mean, atol=0.015, rtol=0)
    torch.testing.assert_close(samples.flatten(0, 1).T.cov(), covariance, atol=0.015, rtol=0)


def test_linear_dynamics_recover_the_kalman_filter():
    rng = np.random.default_rng(0)
    A, C, y = (
        0.9 * np.linalg.qr(rng.normal(size=(3, 3)))[0],
        rng.normal(size=(2, 3)),
        rng.normal(size=(12, 2)),
    )
    exact = KalmanFilter(A, C, 0.1 * np.eye(3), np.eye(2), None, None, np.ones(3), 2 * np.eye(3))
    means, covariances = exact.filter(y)
    errors = []
    for samples in (20, 1000, 50_000):
        posterior = xfads.variational_filter(
            torch.tensor(y @ C)[None],
            torch.tensor(C.T).expand(1, 12, 3, 2),
            dynamics=lambda z: z @ torch.tensor(A.T),
            state_noise=torch.full((3,), 0.1),
            initial_mean=torch.ones(3),
            initial_variance=torch.full((3,), 2.0),
            samples=samples,
        )
        assert posterior.samples.shape == (1, 12, samples, 3) and posterior.kl.shape == (1, 12)
        pairs = ((posterior.mean, means), (posterior.covariance(), covariances))
        errors.append(max(np.abs(found[0].numpy() - true).max() for found, true in pairs))
    assert errors[0] > errors[1] > errors[2] and errors[2] < 0.03


@pytest.mark.parametrize("method", ["xfads", "xfads_causal"])
def test_no_latents_by_latents_matrix_is_formed_when_there_are_many(method, monkeypatch):
    monkeypatch.setenv("XFADS_NATIVE", "0")
    shapes = []

    class Recording(TorchDispatchMode):
        def __torch_dispatch__(self, function, types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            shapes.append(tuple(getattr(result, "shape", ())))
            return result

    settings = f"model.method={method}", "model.latents=301", "model.recipe=paper"
    config = xfads.load_config(overrides=settings)
    model, y = xfads.build_model(config, channels=5), torch.randn(2, 3, 5)
    with Recording():
        model.loss(y).backward()
        model.smooth(y)
    assert max(shape.count(301) for shape in shapes) == 1


def test_wrongly_shaped_potentials_are_refused():
    ones = torch.ones(3)
    with pytest.raises(xfads.InputError, match=r"K \(trials, time, L, r\)"):
        xfads.variational_filter(
            torch.zeros(1, 4, 3),
            torch.zeros(1, 4, 2, 3),
            dynamics=lambda z: z,
            samples=2,
            state_noise=ones,
            initial_mean=ones,
            initial_variance=ones,
        )
