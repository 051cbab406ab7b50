"""What every method must do."""

import numpy as np
import pytest
import torch
from helpers import METHODS, PAPER, small_config
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

import xfads
from xfads.evaluation.estimates import estimate
from xfads.testing import check_method, settings_used
from xfads.training.optimisers.adam import Adam

CAUSAL = ["xfads", "xfads_causal model.recipe=paper", "svae"]


@pytest.fixture
def y(circling):
    return circling.observations[:5].copy()


def untrained(method, *overrides, inputs=0):
    return xfads.build_model(
        small_config(*f"model.method={method}".split(), *overrides), 12, inputs
    )


@pytest.mark.parametrize("method", METHODS)
def test_it_passes_the_checks_that_users_methods_get(method):
    check_method(method)


@pytest.mark.parametrize("method", ["xfads", "xfads_causal", "dkf"])
def test_it_passes_them_with_the_papers_encoder_and_objective(method):
    check_method(method, "model.recipe=paper")


def test_trials_draw_their_own_noise_so_that_its_error_averages_out():
    """Under linear dynamics, the exact forecast from a first bin is known."""
    errors = {}
    for draws in ("own", "shared"):
        torch.manual_seed(0)
        model = untrained(
            "svae", f"model.draws={draws}", "model.inference_samples=4"
        ).requires_grad_(False)
        y, A = torch.randn(400, 1, 12), model.transition()
        exact = (A @ model.covariance(y)[:, 0] @ A.T).diagonal(0, 1, 2) + model.prior.state_noise()
        # Two antithetic pairs have the right variance on average.
        errors[draws] = (model.forecast(y, 1).variances[:, 0] / exact - 1).mean(0).abs().max()
    assert errors["own"] < 0.12 and errors["shared"] > 0.3


def test_a_scored_forecast_ignores_the_future(circling):
    model, changed = untrained("xfads"), circling.observations.copy()
    changed[:, 6:] += 5
    forecasts = [
        estimate(model, t, np.arange(4), "forecast", 6)
        for t in (circling, xfads.make_trials(changed, heldout=circling.heldout))
    ]
    np.testing.assert_array_equal(forecasts[0].predictions, forecasts[1].predictions)


def test_inputs_that_a_model_needs_are_asked_for(y):
    with pytest.raises(xfads.InputError, match="2 known inputs, but none were given"):
        untrained("xfads", inputs=2).smooth(y)


def test_inputs_are_learned_and_improve_forecasts():
    rng = np.random.default_rng(0)
    inputs, state = rng.normal(size=(60, 12, 1)), np.zeros((60, 12, 1))
    for t in range(1, 12):
        state[:, t] = 0.7 * state[:, t - 1] + inputs[:, t]
    y = state * [1, -2, 0.5] + rng.normal(0, 0.2, (60, 12, 3))
    trials = xfads.make_trials(y, inputs=1000 * inputs, behavior=state)
    model = xfads.fit(trials, small_config("train.epochs=100", "train.lr=0.02"))
    assert xfads.evaluate(model, trials)["test/forecast_r2"] > 0.9


@pytest.mark.parametrize("method", CAUSAL)
def test_the_recursive_filter_is_the_smoother_at_the_last_bin(method, y):
    model = untrained(method, "model.inference_samples=20000", inputs=1)
    inputs = torch.randn(1, 5, 1)
    filtered, smoothed = (run(y[:1, :5], inputs) for run in (model.filter, model.smooth))
    torch.testing.assert_close(
        [p[:, -1] for p in filtered[:2]], [p[:, -1] for p in smoothed[:2]], atol=0.02, rtol=0.02
    )


def test_a_noncausal_method_says_that_it_cannot_stream():
    with pytest.raises(xfads.InputError, match="xfads_causal"):
        untrained("xfads", *PAPER).stream()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "settings",
    [
        ["model.likelihood=poisson", "model.dynamics=gru", *PAPER],
        ["model.readout=mlp", "model.latents=40"],
        [],
    ],
)
def test_no_tensor_strays_from_the_models_device(method, settings, monkeypatch):
    strays = []
    monkeypatch.setattr("xfads.methods.batching.HOST", torch.device("meta"))

    class Watching(TorchDispatchMode):
        def __torch_dispatch__(self, function, types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            tensors = [
                x for x in tree_leaves((args, kwargs, result)) if isinstance(x, torch.Tensor)
            ]
            strays.extend(function for x in tensors if x.ndim and not x.is_meta)
            return result

    # Meta tensors hold no values, so reading one on the host, which would stall a GPU, raises too.
    model = untrained(method, *settings, "model.draws=shared", inputs=1).to("meta")
    y, inputs = torch.empty(2, 3, 12, device="meta"), torch.empty(2, 4, 1, device="meta")
    model.loss(y, inputs[:, :3])  # constants are made on the host, once
    with Watching():
        model.loss(y, inputs[:, :3]).backward()
        model.constrain()
        results = [
            model.smooth(y, inputs[:, :3]),
            model.filter(y, inputs[:, :3]),
            model.forecast(y, 1, inputs),
        ]
    assert not strays
    assert all(part.device.type == "meta" for result in results for part in result)


@pytest.mark.parametrize("method", METHODS)
def test_it_reads_every_key_that_it_declares(method, y):
    """One that it did not read would multiply its runs for nothing."""
    model = untrained(method, *PAPER)
    with settings_used() as read:
        rebuilt = type(model)(model.config, 12, 0)
        rebuilt.loss(y).backward()
        Adam(rebuilt).step(skip=torch.tensor(False))
        rebuilt.constrain()
        rebuilt.smooth(y)
    assert not model.keys - read - {"dynamics_options", "folder"}


@pytest.mark.parametrize("method", CAUSAL[1:])  # whose latents do not depend on the readout
def test_a_stream_sees_weights_that_change_while_it_runs(method, y):
    model = untrained(method, "model.likelihood=gaussian")
    stream = model.stream()
    stream.step(y[0, 0])
    expected = model.filter(y[:1, :2]).predictions[0, 1] + 1
    with torch.no_grad():
        model.likelihood.output.bias += 1
    torch.testing.assert_close(stream.step(y[0, 1]).predictions, expected)
