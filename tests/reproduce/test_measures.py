import numpy as np
import pytest
import torch
from helpers import small_config
from scipy.stats import multivariate_normal

import xfads
from reproduce.measures import learned_system
from xfads.data.simulators.linear import exact_loss, linear_system

pytestmark = pytest.mark.usefixtures("float64")


def test_a_learned_systems_exact_loss_is_the_density_of_its_own_samples():
    model = xfads.build_model(small_config("model.dynamics=linear"), channels=2)
    prior, likelihood, y = model.prior, model.likelihood, np.random.default_rng(0).random((3, 2, 2))
    with torch.no_grad():
        likelihood.adapt(torch.tensor([1.0, -1]), torch.tensor([2.0, 0.5]), torch.ones(2))
        for parameter in model.parameters():
            parameter.add_(0.3 * torch.randn_like(parameter))
        first = prior.initial_mean + prior.initial_variance().sqrt() * torch.randn(10**6, 3)
        second = prior(first, None) + prior.state_noise().sqrt() * torch.randn(10**6, 3)
        means = likelihood.expected(torch.stack([first, second], 1)[:, :, None])
        drawn = means + likelihood.scale * likelihood.noise().sqrt() * torch.randn_like(means)
    density = multivariate_normal(drawn.flatten(1).mean(0), drawn.flatten(1).T.cov())
    expected = -density.logpdf(y.reshape(3, 4)).mean() / 2
    assert exact_loss(y, learned_system(model)) == pytest.approx(expected, rel=0.01)


def test_the_objective_is_exact_when_filtering_and_no_bound_when_smoothing():
    trials = linear_system(2, 2, sizes=(38, 1, 1), bins=10)
    y, system = torch.tensor(trials.observations).double(), trials.notes
    A, C, q, r = (
        torch.tensor(system[k])
        for k in ("transition", "readout", "state_noise", "observation_noise")
    )
    k, J = (y / r) @ C, (C.T @ (C / r[:, None])).repeat(10, 1, 1)

    def objective():
        found = xfads.variational_filter(
            k,
            torch.linalg.cholesky(J).expand(40, -1, -1, -1),
            dynamics=lambda z: z @ A.T,
            state_noise=q,
            initial_mean=torch.zeros(2),
            initial_variance=torch.ones(2),
            samples=2000,
        )
        fit = torch.distributions.Normal(found.samples @ C.T, r.sqrt()).log_prob(y[:, :, None])
        return (found.kl - fit.sum(-1).mean(-1)).mean().item()

    exact = exact_loss(trials.observations, system)
    assert objective() == pytest.approx(exact, abs=0.01)
    for t in range(8, -1, -1):  # the backward information filter
        back = A.T @ torch.linalg.inv(torch.eye(2) + J[t + 1] * q)
        k[:, t] += k[:, t + 1] @ back.T
        J[t] += back @ J[t + 1] @ A
    assert objective() < exact - 0.05
