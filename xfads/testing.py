"""What every method must do, as checks that run on built-in methods and users' alike."""

import functools
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import torch
from torch.testing import assert_close

import xfads
from xfads.config import Config
from xfads.config.schema import ModelConfig, declared
from xfads.config.settings import Settings
from xfads.data.trials import Trials
from xfads.methods.base import Model
from xfads.methods.build import built
from xfads.methods.contract import SamplingSettings
from xfads.methods.resolve import read_keys
from xfads.parts.likelihoods import Likelihood
from xfads.training.optimisers.adam import Adam
from xfads.training.steps import take_step

__all__ = ["check_method"]

SMALL = ("model.latents=3", "model.hidden=16")
TRAINING = ("train.epochs=60", "train.lr=0.02", "train.validate_every=20", "train.device=cpu")
NEURONS, SHOWN = 12, 10

_same = functools.partial(assert_close, rtol=0, atol=0)
_near = functools.partial(assert_close, rtol=1e-3, atol=1e-4)


def check_method(name: str, *overrides: str) -> None:
    """Fit a method to simulated spikes, and check that it keeps the contract.

    The checks cover missing data, leaks from the future or from held-out channels, saving, known
    inputs and more.

    Parameters
    ----------
    name : str
        The method, as `module:Class`.
    *overrides : str
        Further settings, such as "train.epochs=300".

    Raises
    ------
    AssertionError
        It lists every check that fails.
    """
    settings = [*SMALL, *TRAINING, f"model.method={name}", *overrides]
    case, failures = _Case(xfads.load_config(overrides=settings), _circling()), []
    with torch.random.fork_rng([]):
        case.fitted  # noqa: B018 (an error in training is shown once, and whole)
        for check in CHECKS:
            torch.manual_seed(0)
            try:
                check(case)
            except Exception as error:
                cause = " ".join(str(error).split())[:300]
                failures.append(f"- {check.__doc__} ({type(error).__name__}: {cause})")
    if failures:
        raise AssertionError("\n".join([f"'{name}' fails these checks:", *failures]))


def _circling() -> Trials:
    """Spikes of neurons that are tuned to a point going round a circle."""
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, (48, 1)) + 0.3 * np.arange(12)
    point = np.stack([np.cos(angle), np.sin(angle)], -1)
    counts = rng.poisson(np.exp(1 + point @ rng.normal(0, 0.8, (2, NEURONS))))
    heldout = np.arange(NEURONS) >= SHOWN
    return xfads.make_trials(counts, behavior=point, heldout=heldout, bin_size=0.05)


@dataclass
class _Case:
    config: Config
    trials: Trials

    @functools.cached_property
    def fitted(self) -> Model:
        return xfads.fit(self.trials, self.config)

    def untrained(self, inputs: int = 0) -> Model:
        return xfads.build_model(self.fitted.config, NEURONS, inputs)

    def y(self) -> np.ndarray:
        return self.trials.observations[:5].copy()


def _require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise AssertionError(otherwise)


def _first_change(before: torch.Tensor, after: torch.Tensor, at: int) -> None:
    changed = (before != after).flatten(2).any(2).any(0).nonzero().flatten().tolist()
    _require(changed[:1] == [at], f"bin {at} should be the first to change, but {changed} do")


def _learns(case: _Case) -> None:
    """It learns the state and its dynamics."""
    metrics = xfads.evaluate(case.fitted, case.trials)
    for key, least in {
        "context_r2": 0.8,
        "forecast_r2": 0.5,
        "co_bps": 0,
        "forecast_bps": 0,
    }.items():
        score = metrics.get(f"test/{key}")
        _require(score is None or score > least, f"test/{key} is {score}, and not above {least}")


def _saves(case: _Case) -> None:
    """It saves and loads, and infers the same each time."""
    with tempfile.TemporaryDirectory() as folder:
        xfads.save_model(case.fitted, Path(folder, "model"))
        loaded = xfads.load_model(Path(folder, "model"), trust_code=True)
    _same(loaded.smooth(case.y()), case.fitted.smooth(case.y()))
    _same(loaded.forecast(case.y(), 3), case.fitted.forecast(case.y(), 3))


def _accepts_missing(case: _Case) -> None:
    """It accepts missing bins, channels and trials."""
    y, fitted, model = case.y(), case.fitted, case.untrained()
    y[0, 3:6], y[1, :, 2], y[2], y[3, 0] = np.nan, np.nan, np.nan, np.nan
    for estimate in (fitted.smooth(y), fitted.filter(y), fitted.forecast(y, 2)):
        _require(all(part.isfinite().all() for part in estimate), "an estimate is not finite")
        _require((estimate.variances > 0).all(), "a variance is not positive")
    model.loss(y).backward()
    gradients = (p.grad for p in model.parameters() if p.grad is not None)
    _require(all(g.isfinite().all() for g in gradients), "a gradient is not finite")


def _ignores_the_future(case: _Case) -> None:
    """Its filter ignores later bins, and its smoother does not."""
    y, changed, model = case.y(), case.y(), case.fitted
    changed[:, 6:] += 5
    _first_change(model.filter(y).latents, model.filter(changed).latents, 6)
    before, after = (model.smooth(x).latents[:, 5] for x in (y, changed))
    _require(not torch.equal(before, after), "later bins do not change a smoothed one")


def _hides_held_out_channels(case: _Case) -> None:
    """Held-out channels never reach its inference."""
    changed = case.y()
    changed[:2, :, SHOWN:] += 7
    changed[2:, :, SHOWN:] = np.nan
    _same(case.fitted.smooth(changed), case.fitted.smooth(case.y()))


def _keeps_trials_apart(case: _Case) -> None:
    """A trial depends on neither its batch nor its padding."""
    y = case.y()
    alone = case.fitted.smooth(y[2:3, :7])
    y[2, 7:] = np.nan
    _near([part[2:3, :7] for part in case.fitted.smooth(y)], list(alone))


def _follows_inputs(case: _Case) -> None:
    """A known input acts from its own bin on."""
    model, y, inputs = case.untrained(inputs=2), case.y(), torch.zeros(5, 16, 2)
    cued = inputs.clone()
    cued[:, 14] = 3
    plain, driven = (model.forecast(y, 4, u).latents for u in (inputs, cued))
    _first_change(plain, driven, 2)
    plain, driven = (model.smooth(y * np.nan, u[:, 4:]).latents for u in (inputs, cued))
    _first_change(plain, driven, 10)


def _streams(case: _Case) -> None:
    """If it is causal, its stream agrees with its filter and its forecast."""
    model, y, inputs = case.untrained(inputs=1), case.y(), torch.randn(5, 15, 1)
    if not model.causal:
        return
    y[1, 4], y[1, 7, :3] = np.nan, np.nan
    filtered, stream = model.filter(y, inputs[:, :12]), model.stream()
    for t in range(12):
        step = stream.step(None if t == 4 else y[1, t], inputs[1, t])
        assert_close(list(step), [part[1, t] for part in filtered], rtol=1e-4, atol=1e-5)
        stream.forecast(2, inputs[1, :2])  # which must not disturb it
    ahead = [part[1] for part in model.forecast(y, 3, inputs)]
    assert_close(list(stream.forecast(3, inputs[1, 12:])), ahead, rtol=1e-4, atol=1e-5)
    _require(step.latents.grad_fn is None and model.training, "streaming changed its mode")


def _samples(case: _Case) -> None:
    """It samples forecasts and simulates trials, as a seed decides."""
    model, y = case.fitted, case.y()
    if type(model.likelihood).draw is Likelihood.draw:
        return
    drawn, simulated = model.sample(y, 2, count=400), model.simulate(3, 4)
    _require(drawn.shape == (5, 400, 2, NEURONS) and simulated.shape == (3, 4, NEURONS), "shapes")
    _same([model.sample(y, 2, count=400), model.simulate(3, 4)], [drawn, simulated])
    _require(not torch.equal(simulated, model.simulate(3, 4, seed=1)), "the seed changes nothing")
    assert_close(drawn.mean(1), model.forecast(y, 2).predictions, rtol=0.25, atol=0.5)


def _routes_agree(case: _Case) -> None:
    """The native loop gives the loss and gradients of plain PyTorch."""
    model, results = case.untrained(), []
    for native in ("0", os.environ.get("XFADS_NATIVE", "1")):
        with mock.patch.dict(os.environ, XFADS_NATIVE=native):
            torch.manual_seed(0)
            loss = model.loss(case.y())
        learned = [p for p in model.parameters() if p.requires_grad]
        results.append([loss, *torch.autograd.grad(loss, learned, materialize_grads=True)])
    _near(*results)


@contextmanager
def settings_used() -> Iterator[set[str]]:
    """The names that a block reads from any config of a model, or from its part of one."""
    read = set[str]()

    def watching(self: object, name: str) -> Any:
        read.add(name)
        return object.__getattribute__(self, name)

    with (
        mock.patch.object(ModelConfig, "__getattribute__", watching, create=True),
        mock.patch.object(Settings, "__getattribute__", watching, create=True),
    ):
        yield read


def _declares_its_keys(case: _Case) -> None:
    """Its `keys` hold each method-specific setting that it reads."""
    config = case.untrained().config
    allowed = read_keys(config.model)
    with settings_used() as read:
        model = built(config, NEURONS, 0)
        take_step(model, Adam(model), case.y())
        model.forecast(case.y(), 1)
    # Runs that differ only in such a key would be taken for one.
    undeclared = sorted(read & {"dynamics", *declared()} - allowed - SamplingSettings.names())
    _require(not undeclared, f"it also reads {', '.join(undeclared)}")


CHECKS: tuple[Callable[[_Case], None], ...] = (
    _learns,
    _saves,
    _accepts_missing,
    _ignores_the_future,
    _hides_held_out_channels,
    _keeps_trials_apart,
    _follows_inputs,
    _streams,
    _samples,
    _routes_agree,
    _declares_its_keys,
)
