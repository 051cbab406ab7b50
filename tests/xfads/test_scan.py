"""The native interpreter against the plain PyTorch loop."""

import pytest
import torch
from helpers import small_config
from torch.nn import functional as F

import xfads
from xfads.methods import METHODS
from xfads.models.networks import run_gru, run_gru_backward
from xfads.scan import compiler, native, plain_scan, scan

needs_compiler = pytest.mark.skipif(not native.accepts(torch.empty(0)), reason="no native path")


def native_scan(step, carry, sequences):
    return native.run(native.Program(step, carry, sequences), carry, sequences)


@needs_compiler
@pytest.mark.usefixtures("float64")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("latents", [3, 14])
def test_every_method_has_the_same_loss_and_gradients_on_both_paths(method, latents, monkeypatch):
    config = small_config(
        f"model.method={method}", f"model.latents={latents}", "model.rank_local=2"
    )
    model = xfads.build_model(config, channels=5, inputs=2)
    y, inputs, results = torch.randn(19, 6, 5), torch.randn(19, 6, 2), []
    for switch in "01":
        monkeypatch.setenv("XFADS_NATIVE", switch)
        torch.manual_seed(1)
        loss = model.loss(y, inputs)
        gradients = torch.autograd.grad(loss, list(model.parameters()), materialize_grads=True)
        results.append([loss, *gradients, *model.smooth(y, inputs)])
    torch.testing.assert_close(*results, rtol=1e-9, atol=1e-10)


@needs_compiler
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_wide_weights_in_both_orientations(dtype):
    leaves = [
        torch.randn(shape, dtype=dtype) / 10
        for shape in ((97, 91), (97, 91), (21, 3, 91), (4, 21, 1, 97))
    ]
    first, second, start, x = (leaf.requires_grad_() for leaf in leaves)

    def step(carry, current):
        state = [F.silu(F.linear(carry[0], first) + current[0]) @ second]
        return state, state

    results = []
    for route in (plain_scan, native_scan):
        (states,) = route(step, [start], [x])
        results.append([states, *torch.autograd.grad(states.square().sum(), leaves)])
    torch.testing.assert_close(
        *results, **({"rtol": 1e-4, "atol": 1e-5} if dtype == torch.float32 else {})
    )


@needs_compiler
@pytest.mark.parametrize("name", ["exp", "sigmoid", "tanh"])
def test_float32_functions_are_accurate_out_to_their_limits(name):
    x = torch.cat([torch.linspace(-85, 85, 3001), torch.tensor([-1e9, 1e9, torch.nan])])
    (found,) = native_scan(
        lambda _, current: ((), [getattr(current[0], name)()]), (), [x.view(1, -1, 1, 1)]
    )
    absolute = 2e-7 if name == "tanh" else 1e-37
    torch.testing.assert_close(
        found.flatten(), getattr(x, name)(), rtol=1e-6, atol=absolute, equal_nan=True
    )


def test_the_recurrence_is_torchs_gru():
    gru, x, embedding = torch.nn.GRU(9, 5), torch.randn(7, 3, 4), torch.randn(9, 4)
    torch.testing.assert_close(run_gru(gru, x, embedding), gru(x @ embedding.T)[0])
    states = run_gru_backward(gru, x, torch.tensor([7, 4, 0]), embedding)
    torch.testing.assert_close(states[:4, 1], gru(x[:4, 1].flip(0) @ embedding.T)[0].flip(0))
    assert not states[4:, 1].any() and not states[:, 2].any()


@needs_compiler
def test_a_step_that_mixes_trials_is_refused():
    with pytest.raises(ValueError, match="may not mix trials"):
        scan(lambda _, current: ((), [current[0].sum(0, True)]), (), [torch.ones(2, 3, 1, 1)])


def test_a_machine_without_a_compiler_warns_and_falls_back(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    with pytest.warns(UserWarning, match="no C\\+\\+ compiler"):
        assert compiler.load_machine.__wrapped__("float") is None
