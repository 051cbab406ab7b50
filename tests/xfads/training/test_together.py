"""Fits that share a process, and fits by the GPU's route: emulated, or on a GPU."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import torch
from helpers import PAPER, small_config, train
from torch import nn

import xfads
from xfads.io.sessions import as_data
from xfads.parts.dynamics import LinearVelocity
from xfads.support.randomness import CPU, seeded

ON_GPU = pytest.param("cuda", marks=pytest.mark.gpu)


class Shaken(LinearVelocity):
    """A plug-in that draws from torch's own generator."""

    def forward(self, *given):
        step = super().forward(*given)
        return (
            nn.functional.dropout(step, 0.2, self.training)
            + 0.01 * torch.randn_like(step) * self.training
        )


@pytest.fixture(params=["cpu", "emulate", ON_GPU])
def settings(request, monkeypatch):
    if request.param == "emulate":
        monkeypatch.setenv("XFADS_NATIVE", "emulate")
    return [f"train.device={'cuda' if request.param == 'cuda' else 'cpu'}", "train.epochs=3"]


@pytest.mark.filterwarnings("ignore::xfads.support.errors.SlowPathWarning")
def test_fits_in_threads_get_the_weights_that_they_get_alone(circling, settings, monkeypatch):
    # The plug-in takes each bin of the tether's long runs in Python.
    monkeypatch.setattr("xfads.training.additions.long_runs.PATH_BINS", 40)
    monkeypatch.setattr("xfads.training.additions.long_runs.FORECAST_BINS", 20)
    shapes = [], ["model.latents=5", "train.seed=1"], PAPER, [f"model.dynamics={__name__}:Shaken"]
    configs, done = [small_config(*settings, *more) for more in shapes], threading.Event()

    def weights(config):
        return xfads.fit(circling, config).state_dict()

    def disturb():
        while not done.wait(0.001):
            torch.manual_seed(torch.randint(99, ()).item())

    alone = list(map(weights, configs))
    with ThreadPoolExecutor(5) as pool:
        pool.submit(disturb)
        try:
            together = list(pool.map(weights, configs))
        finally:
            done.set()
    torch.testing.assert_close(together, alone, rtol=0, atol=0)


def test_seeded_draws_are_those_of_torchs_generator_and_leave_it_alone():
    def draws():
        gamma = torch.distributions.Gamma(torch.ones(3), 1).sample()
        layer, x = nn.Linear(3, 2).weight.detach(), torch.ones(20)
        return [
            gamma,
            layer,
            torch.poisson(x),
            torch.randn_like(x),
            torch.native_dropout(x, 0.5, True)[0],
        ]

    before = torch.get_rng_state()
    with seeded(CPU, 7):
        found = draws()
    assert torch.equal(before, torch.get_rng_state())
    torch.manual_seed(int(np.random.SeedSequence([7]).generate_state(1)[0]))
    torch.testing.assert_close(found, draws(), rtol=0, atol=0)


@pytest.mark.parametrize("device", ["cpu", ON_GPU])
def test_sessions_train_and_validate_in_kernels_and_results_suit_numpy(
    circling, device, monkeypatch, tmp_path
):
    monkeypatch.setenv("XFADS_NATIVE", "emulate" if device == "cpu" else "1")
    y, speed = circling.observations, circling.behavior
    sessions = as_data(
        {
            "a": xfads.make_trials(y, behavior=speed),
            "b": xfads.make_trials(y[:30, :9, :8], behavior=speed[:30, :9]),
        }
    )
    model, state = train(sessions, small_config(f"train.device={device}", "train.epochs=4"))
    assert "kernel" in state.route and "pytorch" not in state.route
    assert ("cuda graph" if device == "cuda" else "emulated graph") in state.route
    assert state.curves[-1]["valid/loss"] < state.curves[0]["valid/loss"]

    one, stream = model.session("a"), model.session("a").stream()
    smoothed, last = one.smooth(y), [stream.step(row) for row in y[0]][-1]
    results = *smoothed, *one.forecast(y, 2), one.decode(smoothed), one.covariance(y), *last
    results += one.sample(y, 2, 3), one.simulate(), one.rejected(y), one.mean_step(last.latents)
    assert all(np.isfinite(part.numpy()).all() for part in results)
    np.testing.assert_allclose(last.latents, one.filter(y).latents[0, -1], atol=1e-3)
