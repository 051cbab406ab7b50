"""The work that the default model skips, against doing all of it."""

import pytest
import torch

import xfads
from xfads.inference.readout import Readout
from xfads.scan import plain_scan, scan
from xfads.scan.functions import packed, unpacked

pytestmark = pytest.mark.usefixtures("float64")


def test_packing_keeps_a_symmetric_matrix_and_traces_of_products():
    A, B = (x + x.mT for x in torch.randn(2, 5, 5))
    torch.testing.assert_close(unpacked(packed(A)), A)
    torch.testing.assert_close((packed(A) * packed(B)).sum(), (A @ B).trace())
    assert torch.autograd.gradcheck(lambda x: unpacked(packed(x) ** 2), A.requires_grad_())


def test_a_reversed_scan_is_that_of_the_flipped_sequence():
    def step(carry, current):
        return [(carry[0] + current[0]).tanh()], carry

    start, x = [torch.zeros(8, 1, 3)], torch.randn(4, 8, 1, 3, requires_grad=True)
    both = scan(step, start, [x], reverse=True)[0], plain_scan(step, start, [x.flip(0)])[0].flip(0)
    torch.testing.assert_close(*both)
    torch.testing.assert_close(*(torch.autograd.grad(y.square().sum(), x) for y in both))


@pytest.mark.parametrize("trials", [1, 9])
@pytest.mark.parametrize("fault", [0, 30, 3000])
@pytest.mark.parametrize(
    ("likelihood", "dynamics"),
    [("gaussian", "nonlinear"), ("gaussian", "linear"), ("poisson", "semilinear")],
)
def test_the_loss_and_its_gradients_need_none_of_what_is_skipped(
    likelihood, dynamics, fault, trials, monkeypatch
):
    settings = ["model.latents=4", f"model.likelihood={likelihood}", f"model.dynamics={dynamics}"]
    model = xfads.build_model(xfads.load_config(overrides=settings), 20, inputs=2).train()
    for parameter in model.parameters():
        parameter.data += 0.1 * torch.randn_like(parameter)
    y, inputs = torch.poisson(torch.ones(trials, 12, 20)), torch.randn(trials, 12, 2)
    y[0, 3, 5] += fault
    y[0, 7] += fault
    y[-1, 5, 2] = y[-1, 10:] = torch.nan

    def computed():
        torch.manual_seed(1)
        loss = model.loss(y, inputs)
        return loss, torch.autograd.grad(loss, list(model.parameters()))

    def plainly(weight, bias, *rest):
        outer = (weight[:, :, None] * weight[:, None]).double()
        return Readout(weight, bias, packed(outer)[:, 0], None, *rest)

    fast = computed()
    monkeypatch.setenv("XFADS_NATIVE", "0")
    monkeypatch.setattr(Readout, "of", plainly)
    monkeypatch.setattr("xfads.parts.pairing._shared", lambda prior: None)
    monkeypatch.setattr("xfads.methods.cubature_loss.on_host", lambda _: False)
    monkeypatch.setattr(type(model.likelihood), "losses_in_step", lambda _: None)
    torch.testing.assert_close(fast, computed())
