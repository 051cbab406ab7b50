import pytest
import torch
from helpers import small_config
from torch.distributions import Normal, Poisson

import xfads
from xfads.parts.evidence import observed_mask
from xfads.scan import plain


@pytest.mark.usefixtures("float64")
@pytest.mark.parametrize("missing", ["bins", "channels"])
@pytest.mark.parametrize("samples", [1, 5])
@pytest.mark.parametrize("readout", ["linear", "mlp"])
@pytest.mark.parametrize("kind", ["gaussian", "poisson"])
def test_the_loss_and_its_gradients_are_torchs_log_density(
    kind, readout, samples, missing, monkeypatch
):
    monkeypatch.setattr(plain, "BLOCK", 200)
    config = small_config(
        f"model.likelihood={kind}", f"model.readout={readout}", "model.readout_latents=2"
    )
    likelihood = xfads.build_model(config, channels=6).likelihood
    with torch.no_grad():
        likelihood.adapt(torch.rand(6) + 1, torch.rand(6) + 1, torch.full((6,), 50.0))
    z, y = torch.randn(11, samples, 3, requires_grad=True), torch.poisson(torch.full((11, 6), 2.0))
    y[4, slice(None) if missing == "bins" else 2] = torch.nan

    hidden = (
        z[..., :2]
        if readout == "linear"
        else torch.nn.functional.silu(likelihood.hidden(z[..., :2]))
    )
    output = likelihood.output(hidden)
    if kind == "poisson":
        density = Poisson(output.exp())
    else:
        density = Normal(
            output * likelihood.scale + likelihood.offset,
            likelihood.noise().sqrt() * likelihood.scale,
        )
    expected = -density.log_prob(y.nan_to_num()[:, None]).mean(1)[~y.isnan()].sum()
    found, leaves = likelihood.loss(z, y, observed_mask(y)), [z, *likelihood.parameters()]
    torch.testing.assert_close(found, expected)
    torch.testing.assert_close(*(torch.autograd.grad(loss, leaves) for loss in (found, expected)))
    torch.testing.assert_close(likelihood.expected(z), density.mean.mean(1))
