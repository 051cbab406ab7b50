"""Users' dynamics: traced where that gives the same numbers, and in plain PyTorch otherwise."""

import warnings

import pytest
import torch
from helpers import small_config
from torch import nn
from torch.nn import functional as F

import xfads
from xfads.methods.resolve import resolve_without_data
from xfads.parts.dynamics import MarkovPrior
from xfads.scan import plain_scan, routes, scan
from xfads.support.errors import SlowPathWarning, note_once


class Reversed(torch.autograd.Function):
    @staticmethod
    def forward(ctx, x):
        return x * 1

    @staticmethod
    def backward(ctx, gradient):
        return -gradient


def residual(x):
    same = x
    x += x.tanh()
    return x * same


def changes_a_part(x):
    part = x[..., :2]
    part *= 2
    return x


def without_gradient(x):
    with torch.no_grad():
        gate = x.sigmoid()
    return x * gate


def in_place_by_name(x):
    torch.relu_(x)
    return x


TRACED = {
    **{
        name: getattr(nn, name)
        for name in [
            "ReLU",
            "ReLU6",
            "LeakyReLU",
            "PReLU",
            "ELU",
            "CELU",
            "SELU",
            "GELU",
            "SiLU",
            "Mish",
            "Softplus",
            "Softsign",
            "Tanh",
            "Hardtanh",
            "Sigmoid",
            "LogSigmoid",
            "Identity",
        ]
    },
    "ReLU in place": lambda: nn.ReLU(inplace=True),
    "GELU by tanh": lambda: nn.GELU("tanh"),
    "sharp Softplus": lambda: nn.Softplus(3),
    "LayerNorm": lambda: nn.LayerNorm(6),
    "bare LayerNorm": lambda: nn.LayerNorm(6, 0.1, elementwise_affine=False),
    "RMSNorm": lambda: nn.RMSNorm(6),
    "idle Dropout": lambda: nn.Dropout(0),
    "powers": lambda: lambda x: x.tanh() ** 3 - (x.abs() + 1).pow(-0.5),
    "slices": lambda: lambda x: torch.cat([x[..., -3:], F.glu(x)], dim=-1),
    "residual": lambda: residual,
}
PLAIN = {
    "Dropout": lambda: nn.Dropout(0.3),
    "Softmax": lambda: nn.Softmax(-1),
    "BatchNorm1d": lambda: nn.BatchNorm1d(6),
    "GRUCell": lambda: nn.GRUCell(6, 6),
    "noise": lambda: lambda x: x + torch.randn(6),
    "a mask": lambda: lambda x: x * (x > 0),
    "an equality": lambda: lambda x: x + (x == 0),
    "a positive axis": lambda: lambda x: x - x.mean(1, keepdim=True),
    "a column": lambda: lambda x: x * x[..., 0][..., None],
    "its own gradient": lambda: Reversed.apply,
    "no gradient": lambda: without_gradient,
    "a changed part": lambda: changes_a_part,
    "in place by name": lambda: in_place_by_name,
}


@pytest.mark.usefixtures("float64")
@pytest.mark.parametrize("name", TRACED | PLAIN)
def test_a_module_gives_pytorchs_values_and_gradients(name):
    class Velocity(nn.Module):
        def __init__(self, latents, inputs):
            super().__init__()
            self.first, self.last = nn.Linear(latents, 6), nn.Linear(6, latents)
            self.middle = (TRACED | PLAIN)[name]()

        def forward(self, x):
            return self.last(self.middle(self.first(x))) / 10

    prior = MarkovPrior(resolve_without_data(small_config()).model, 0, Velocity)
    for parameter in prior.velocity.parameters():
        nn.init.normal_(parameter, 0.2, 0.7)
    start, pushes, results = torch.randn(9, 2, 3), torch.randn(4, 9, 2, 3), []

    def step(carry, current):
        return [[prior(carry[0] + current[0], None)]] * 2

    note_once.cache_clear()
    with warnings.catch_warnings(record=True) as notes, routes.watching() as taken:
        warnings.simplefilter("always")
        for run in (plain_scan, scan, scan):
            torch.manual_seed(1)
            (z,) = run(step, [start], [pushes])
            results.append([z, *torch.autograd.grad(z.sin().sum(), [*prior.velocity.parameters()])])
    torch.testing.assert_close(results[1], results[0])
    assert (taken == {routes.PLAIN}) == (name in PLAIN)
    assert [note.category for note in notes] == [SlowPathWarning] * (name in PLAIN)


@pytest.mark.parametrize("likelihood", ["gaussian", "poisson", "negative_binomial"])
def test_a_step_that_is_recorded_once_still_follows_the_weights(likelihood, float64, monkeypatch):
    config = xfads.load_config(overrides=["model.latents=3", f"model.likelihood={likelihood}"])
    model, y = xfads.build_model(config, 6).eval(), torch.poisson(torch.ones(8, 5, 6))
    model.loss(y)
    for parameter in model.parameters():
        parameter.data += 0.2 * torch.randn_like(parameter)
    monkeypatch.setattr("xfads.scan.reuse.record", None)
    again = model.loss(y)
    monkeypatch.setenv("XFADS_NATIVE", "0")
    torch.testing.assert_close(again, model.loss(y))


def test_a_users_step_is_recorded_anew_when_what_it_reads_changes():
    rates = {"now": 0.5}

    def step(carry, current):
        return [carry[0] * rates["now"] + current[0]], carry

    for rates["now"] in (0.5, 2.0):
        found = scan(step, [torch.ones(8, 1, 2)], [torch.zeros(2, 8, 1, 2)])[0]
        assert (found[1] == rates["now"]).all()
