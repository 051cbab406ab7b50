"""The training step as a GPU would take it, shown without one."""

import copy
import sys

import numpy as np
import pytest
import torch
from helpers import PAPER, small_config
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

import xfads
from xfads.methods import METHODS, base
from xfads.methods.resolve import resolve
from xfads.training import graphs
from xfads.training.steps import DeviceSteps, HostSteps, make_optimiser, take_step

# These read a value on the host, or choose a shape by values, or do so inside on CUDA.
WAITING = ("local_scalar", "nonzero", "masked_select", "unique", "equal", "svd", "eig", "check_err")


class Recorded(TorchDispatchMode):
    """Lists each operation with its arguments, in which a tensor stands as its shape."""

    def __init__(self):
        super().__init__()
        self.calls = []

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        name, leaves = str(function), tree_leaves((args, kwargs))
        tensors = [x for x in leaves if isinstance(x, torch.Tensor)]
        assert not any(word in name for word in WAITING), name
        assert all(x.is_meta for x in tensors), f"{name} takes a tensor from the host"
        if not name.startswith("profiler"):
            self.calls.append((name, [str(getattr(x, "shape", x)) for x in leaves]))
        # The update is in place, and has no kernel for meta tensors.
        return None if "fused_adam" in name else function(*args, **(kwargs or {}))


def feeder(kind, trials, *overrides, device="cpu"):
    config = resolve(small_config("train.batch_size=8", *overrides), trials)
    inputs = 0 if trials.inputs is None else trials.inputs.shape[-1]
    model = xfads.build_model(config, trials.observations.shape[-1], inputs).to(device)
    return kind(model, make_optimiser(model), trials)


def schedule(trials, sizes=(7, 3)):
    rows = trials.indices("train")
    return [rows[size : 2 * size] for size in sizes], np.array([0.05, 0.1]), [0.01, 0.02]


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
    y = circling.observations[:, :3]
    trials = xfads.make_trials(y, inputs=y[..., :1], heldout=circling.heldout)
    steps = feeder(DeviceSteps, trials, f"model.method={method}", *more, device="meta")
    places, rates = steps.send(*schedule(trials))
    first, last = (places[:1], rates[:1]), (places[1:], rates[1:])
    with Recorded():
        steps.enqueue(*first)  # which makes the optimiser's moments
    with Recorded() as full:
        steps.enqueue(*first)
    with Recorded() as short:
        steps.enqueue(*last)
    assert any("fused_adam" in name for name, _ in full.calls)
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
        results.append([torch.tensor(steps.take(*schedule(circling))), *weights(steps)])
    torch.testing.assert_close(*results, rtol=1e-6, atol=1e-6)


def test_a_step_that_is_not_finite_changes_nothing(circling):
    steps = feeder(HostSteps, circling)
    steps.take(*schedule(circling))
    before = weights(steps), copy.deepcopy(steps.optimiser.state_dict()["state"])
    assert take_step(steps.model, steps.optimiser, circling.observations[:4] * 1e30).isnan()
    after = weights(steps), steps.optimiser.state_dict()["state"]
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
    for recorders in ({}, {"cpu": recorder}):
        monkeypatch.setattr(graphs, "RECORDERS", recorders)
        torch.manual_seed(0)
        steps = feeder(DeviceSteps, circling)
        results.append([torch.tensor(steps.take(*schedule(circling))), *weights(steps)])
    torch.testing.assert_close(*results, rtol=0, atol=0)
    assert (steps.replay == steps.step) == bool(warning)
    assert [warning in str(found.message) for found in recwarn] == [True] * bool(warning)
