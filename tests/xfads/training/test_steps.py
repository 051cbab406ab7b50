"""The training step as a GPU would take it, shown without one."""

import copy
import sys

import numpy as np
import pytest
import torch
from helpers import METHODS, PAPER, small_config
from torch.utils._pytree import tree_leaves

import xfads
from xfads.methods import contract as base
from xfads.methods.resolve import resolve
from xfads.scan import routes
from xfads.support.dispatching import Intercepting
from xfads.training import recorders
from xfads.training.optimisers import optimiser_for
from xfads.training.steps import DeviceSteps, HostSteps, take_step


class Recorded(Intercepting):
    """Lists each operation with its arguments, in which a tensor stands as its shape."""

    def __init__(self):
        super().__init__()
        self.calls = []

    def intercept(self, function, args, kwargs):
        name, leaves = str(function), tree_leaves((args, kwargs))
        tensors = [x for x in leaves if isinstance(x, torch.Tensor)]
        assert not any(word in name for word in recorders.WAITING), name
        assert all(x.is_meta for x in tensors), f"{name} takes a tensor from the host"
        if not name.startswith("profiler"):
            self.calls.append((name, [str(getattr(x, "shape", x)) for x in leaves]))
        return function(*args, **kwargs)


def feeder(kind, trials, *overrides, device="cpu"):
    config = resolve(small_config("train.batch_size=8", *overrides), trials)
    inputs = 0 if trials.inputs is None else trials.inputs.shape[-1]
    model = xfads.build_model(config, trials.observations.shape[-1], inputs).to(device)
    return kind(model, optimiser_for(model), trials)


def schedule(trials, sizes=(7, 3)):
    rows, order = trials.indices("train"), np.arange(1, len(sizes) + 1)
    return [rows[size : 2 * size] for size in sizes], 0.05 * order, list(0.01 * order)


def weights(steps):
    return [p.detach().clone() for p in steps.model.parameters()]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "more",
    [
        ["model.dynamics=gru", *PAPER],
        ["model.window=2"],
        ["model.likelihood=gaussian", "model.latents=40", *PAPER],
    ],
)
def test_every_step_is_the_same_operations_and_never_waits(method, more, circling, monkeypatch):
    # torch's releases differ in where they refuse a fused update on this device.
    for module in ("torch.optim.adam", "torch.optim.adamw", "torch.optim.optimizer"):
        name = "_get_fused_kernels_supported_devices"
        monkeypatch.setattr(sys.modules[module], name, lambda: ["meta"], raising=False)
    y, updates = circling.observations[:, :3], []
    trials = xfads.make_trials(y, inputs=y[..., :1], heldout=circling.heldout)
    steps = feeder(DeviceSteps, trials, f"model.method={method}", *more, device="meta")
    # The update is in place, and has no kernel for meta tensors.
    monkeypatch.setattr(torch, "_fused_adamw_", lambda *_, **__: updates.append(1))
    # What follows a step is not captured, and may differ from one step to the next.
    monkeypatch.setattr(steps.optimiser, "finish_step", lambda *_: None)
    with routes.rehearsal() as loops:
        under_way = steps.take(*schedule(trials, (7, 7, 3)))
        next(under_way)  # which makes constants
        with Recorded() as full:
            next(under_way)
        with Recorded() as short:
            next(under_way)
    assert len(loops) >= 6 and updates
    assert full.calls == short.calls


@pytest.mark.usefixtures("float64")
@pytest.mark.parametrize("method", METHODS)
def test_padding_a_batch_changes_no_update(method, circling, monkeypatch):
    def noise(like, samples, width):
        draws = torch.arange(len(like) * samples * width).sin().view(-1, 1, samples, width)
        return draws.to(like).expand(-1, like.shape[1], -1, -1)

    monkeypatch.setattr(base, "fresh_noise", noise)
    keys = ["coordinated_dropout", "mask_bins", "mask_stretch", "mask_channels"]
    keys += ["feedforward_dropout", "dropout"] * (method != "xfads")  # which would bring a network
    results = []
    for kind in (HostSteps, DeviceSteps):
        torch.manual_seed(0)
        steps = feeder(kind, circling, f"model.method={method}", *(f"model.{k}=0" for k in keys))
        results.append([*steps.take(*schedule(circling)), *weights(steps)])
    torch.testing.assert_close(*results, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("optimiser", ["adam", "soap", "torch.optim:RMSprop"])
def test_a_step_that_is_not_finite_changes_nothing(circling, optimiser):
    steps = feeder(HostSteps, circling, f"train.optimizer={optimiser}")
    for _ in range(6):  # past the steps at each of which SOAP moves its bases
        list(steps.take(*schedule(circling)))
    before = weights(steps), copy.deepcopy(steps.optimiser.saved())
    assert take_step(steps.model, steps.optimiser, circling.observations[:4] * 1e30).isnan()
    after = weights(steps), steps.optimiser.saved()
    torch.testing.assert_close(after, before, rtol=0, atol=0)


def faithful(step, device):
    step()  # a capture warms up, and that must leave no trace
    return lambda: step()


def stale(step, device):
    loss = step()
    return lambda: loss


def refusing(step, device):
    step()
    raise RuntimeError("operation not permitted when stream is capturing")


@pytest.mark.parametrize(
    ("recorder", "warning"), [(faithful, None), (stale, "differs"), (refusing, "not permitted")]
)
def test_a_replay_is_used_only_if_it_equals_an_eager_step(
    recorder, warning, circling, monkeypatch, recwarn
):
    results = []
    for found in (None, ("stand-in", recorder)):
        monkeypatch.setattr(recorders, "recorder_for", lambda device, found=found: found)
        torch.manual_seed(0)
        steps = feeder(DeviceSteps, circling)
        results.append([*steps.take(*schedule(circling)), *weights(steps)])
    torch.testing.assert_close(*results, rtol=0, atol=0)
    assert (steps.replay == steps.step) == bool(warning)
    assert [warning in str(found.message) for found in recwarn] == [True] * bool(warning)


@pytest.mark.parametrize(
    "work",
    [
        lambda x: x[x > 0],
        lambda x: x + torch.ones(3).to(x.device),
        lambda x: x * torch.ops.aten.lift_fresh(x),  # as `torch.tensor(..., device=)` shows itself
        lambda x: torch.linalg.eigh(x[:, None] * x),
    ],
)
def test_a_step_that_would_wait_for_the_device_is_found_before_its_capture(work):
    x = torch.ones(3, device="meta")
    with recorders.NoWaiting():
        (x * torch.tensor(2.0))[torch.arange(2, device="meta")].sum()
        with pytest.raises(RuntimeError, match="waits for the device"):
            work(x)
