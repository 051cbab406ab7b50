"""What every method must do."""

import numpy as np
import pytest
import torch
from helpers import small_config
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

import xfads
from xfads.methods import METHODS, ignored_keys
from xfads.training.steps import make_optimiser

CAUSAL = ["xfads_causal", "svae"]


@pytest.fixture(scope="module", params=METHODS)
def fitted(request, circling):
    return xfads.fit(
        circling, small_config(f"model.method={request.param}", "train.epochs=90", "train.lr=0.02")
    )


@pytest.fixture
def y(circling):
    return circling.observations[:5].copy()


def untrained(method, *overrides, inputs=0):
    return xfads.build_model(small_config(f"model.method={method}", *overrides), 12, inputs)


def test_it_learns_the_state_and_its_dynamics(fitted, circling):
    metrics = xfads.evaluate(fitted, circling)
    assert metrics["test/context_r2"] > 0.8
    assert metrics["test/forecast_r2"] > 0.5
    assert metrics["test/co_bps"] > 0 and metrics["test/forecast_bps"] > 0


def test_it_saves_and_loads(fitted, y, tmp_path):
    xfads.save_model(fitted, tmp_path / "model")
    loaded = xfads.load_model(tmp_path / "model")
    torch.testing.assert_close(loaded.smooth(y), fitted.smooth(y), rtol=0, atol=0)
    torch.testing.assert_close(loaded.forecast(y, 3), fitted.forecast(y, 3), rtol=0, atol=0)


def test_it_accepts_missing_bins_channels_and_trials(fitted, y):
    y[0, 3:6], y[1, :, 2], y[2], y[3, 0] = np.nan, np.nan, np.nan, np.nan
    for estimate in (fitted.smooth(y), fitted.filter(y), fitted.forecast(y, 2)):
        assert all(part.isfinite().all() for part in estimate)
        assert (estimate.variances > 0).all()
    model = untrained(fitted.config.model.method)
    model.loss(y).backward()
    assert all(p.grad.isfinite().all() for p in model.parameters() if p.grad is not None)


def test_its_filter_and_forecast_ignore_the_future(fitted, circling, y):
    from xfads.evaluation.estimates import estimate

    changed = circling.observations.copy()
    changed[:, 6:] += 5
    rows = np.arange(4)
    forecasts = [
        estimate(fitted, t, rows, "forecast", 6) for t in (circling, xfads.make_trials(changed))
    ]
    np.testing.assert_array_equal(forecasts[0].predictions, forecasts[1].predictions)
    before, after = fitted.filter(y).latents, fitted.filter(changed[:5]).latents
    assert torch.equal(before[:, :6], after[:, :6]) and not torch.equal(before[:, 6], after[:, 6])
    assert not torch.equal(fitted.smooth(y).latents[:, 5], fitted.smooth(changed[:5]).latents[:, 5])


def test_held_out_channels_never_reach_the_encoder(fitted, y):
    changed = y.copy()
    changed[:2, :, 10:] += 7
    changed[2:, :, 10:] = np.nan
    torch.testing.assert_close(fitted.smooth(changed), fitted.smooth(y), rtol=0, atol=0)


def test_a_trial_depends_on_neither_its_batch_nor_its_padding(fitted, y):
    alone = fitted.smooth(y[2:3, :7])
    y[2, 7:] = np.nan
    for padded, own in zip(fitted.smooth(y), alone, strict=True):
        torch.testing.assert_close(padded[2:3, :7], own, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_an_input_acts_from_its_own_bin_on(method, y):
    model, inputs = untrained(method, inputs=2), torch.zeros(5, 16, 2)
    cued = inputs.clone()
    cued[:, 14] = 3
    plain, driven = (model.forecast(y, 4, u).latents for u in (inputs, cued))
    assert torch.equal(plain[:, :2], driven[:, :2]) and not torch.equal(plain[:, 2], driven[:, 2])
    blank = np.full_like(y, np.nan)
    plain, driven = (model.smooth(blank, u[:, 4:]).latents for u in (inputs, cued))
    assert torch.equal(plain[:, :10], driven[:, :10]) and not torch.equal(
        plain[:, 10], driven[:, 10]
    )
    with pytest.raises(xfads.InputError, match="2 known inputs, but none were given"):
        model.smooth(y)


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
def test_a_stream_agrees_with_the_filter_and_the_forecast(method, y):
    model, inputs = untrained(method, inputs=1), torch.randn(5, 15, 1)
    y[1, 4], y[1, 7, :3] = np.nan, np.nan
    filtered, stream = model.filter(y, inputs[:, :12]), model.stream()
    for t in range(12):
        step = stream.step(None if t == 4 else y[1, t], inputs[1, t])
        torch.testing.assert_close(
            list(step), [part[1, t] for part in filtered], rtol=1e-4, atol=1e-5
        )
        stream.forecast(2, inputs[1, :2])  # which must not disturb it
    ahead = [part[1] for part in model.forecast(y, 3, inputs)]
    torch.testing.assert_close(
        list(stream.forecast(3, inputs[1, 12:])), ahead, rtol=1e-4, atol=1e-5
    )
    assert step.latents.grad_fn is None and model.training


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
        untrained("xfads").stream()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "settings",
    [["model.likelihood=poisson", "model.dynamics=gru"], ["model.readout=mlp", "model.latents=40"]],
)
def test_no_tensor_strays_from_the_models_device(method, settings):
    strays = []

    class Watching(TorchDispatchMode):
        def __torch_dispatch__(self, function, types, args=(), kwargs=None):
            result = function(*args, **(kwargs or {}))
            tensors = [
                x for x in tree_leaves((args, kwargs, result)) if isinstance(x, torch.Tensor)
            ]
            strays.extend(function for x in tensors if x.device.type != "meta" and x.ndim)
            return result

    # Meta tensors hold no values, so reading one on the host, which would stall a GPU, raises too.
    model = untrained(method, *settings, inputs=1).to("meta")
    y, inputs = torch.empty(2, 3, 12, device="meta"), torch.empty(2, 4, 1, device="meta")
    with Watching():
        model.loss(y, inputs[:, :3]).backward()
        model.constrain()
        results = [
            model.smooth(y, inputs[:, :3]),
            model.filter(y, inputs[:, :3]),
            model.forecast(y, 1, inputs),
        ]
        if model.causal:
            results.append(model.stream().step(y[:, 0], inputs[:, 0]))
    assert not strays
    assert all(part.device.type == "meta" for result in results for part in result)


@pytest.mark.parametrize("method", METHODS)
def test_the_table_of_methods_lists_exactly_the_keys_that_each_reads(method, y):
    """A key that is wrongly said to be ignored would make different runs share a signature."""
    model, read = untrained(method), set()

    class Spy(type(model.config.model)):
        def __getattribute__(self, name):
            read.add(name)
            return super().__getattribute__(name)

    model.config.model.__class__ = Spy
    rebuilt = type(model)(model.config, 12, 0)
    rebuilt.loss(y).backward()
    make_optimiser(rebuilt).step()
    rebuilt.constrain()
    assert METHODS[method].keys <= read
    # The shared building blocks look these up, and use them only for the methods that list them.
    assert read & ignored_keys(method) <= {"dropout", "dynamics_hidden"}


@pytest.mark.parametrize("method", CAUSAL)
def test_a_stream_sees_weights_that_change_while_it_runs(method, y):
    model = untrained(method, "model.likelihood=gaussian")
    stream = model.stream()
    stream.step(y[0, 0])
    expected = model.filter(y[:1, :2]).predictions[0, 1] + 1
    with torch.no_grad():
        model.likelihood.output.bias += 1
    torch.testing.assert_close(stream.step(y[0, 1]).predictions, expected)
