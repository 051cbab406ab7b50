"""What `xfads infer` writes beside its estimates, so that its file needs no other."""

from typing import TYPE_CHECKING, Any

import numpy as np

from xfads.data.checks import LABEL
from xfads.data.continuous import whole
from xfads.data.trials import Trials
from xfads.parts.decoder import best

if TYPE_CHECKING:
    from xfads.methods.base import Model

# What turns the readout into a prediction, where that is one function of it.
LINKS = {
    "gaussian": "identity",
    "poisson": "exp",
    "negative_binomial": "exp",
    "bernoulli": "sigmoid",
    "pixels": "sigmoid",
}


def described(model: "Model", trials: Trials, arrays: dict[str, Any], mode: str) -> dict[str, Any]:
    """For trials and estimates that have the model's channels."""
    bins = slice(first := arrays["first_bin"], first + arrays["latents"].shape[1])
    found: dict[str, Any] = {"split": trials.split, "condition": trials.condition}
    if trials.continuous:
        found["split"] = np.repeat(trials.split, trials.lengths)[None, bins]
        trials = whole(trials)
    else:
        found |= {"event_time": 0 - trials.first_time, "event": trials.notes.get("event")}
    found |= {"bin_size": trials.bin_size or model.bin_size, "heldout": trials.heldout}
    found |= {"area": trials.area} | {LABEL + name: v for name, v in trials.labels.items()}
    found["behavior"] = None if trials.behavior is None else trials.behavior[:, bins]
    if model.decoders:
        decoder = best(model.decoders, mode == "filter")
        found["decoded"] = decoder(arrays[decoder.reads]).astype(np.float32)
        found["decoded_lag"] = decoder.lead or trials.lag or None
    found |= _readout(model) | {"behavior_lag": trials.lag or None}
    return {key: value for key, value in found.items() if value is not None}


def _readout(model: "Model") -> dict[str, Any]:
    """link(weights · z + bias) is the expected observation at the state z, in the data's units."""
    likelihood, settings = model.likelihood, model.config.model
    if likelihood.hidden is not None or settings.likelihood == "mixed":
        return {}
    layer, link = likelihood.output, LINKS.get(settings.likelihood, settings.likelihood)
    weight, bias = layer.weight.detach(), layer.bias.detach()
    if link == "identity":
        bias = model.restored(likelihood.expectation(bias).cpu())
        weight = weight * likelihood.get_buffer("scale")[:, None]
    weights = np.pad(weight.cpu().numpy(), ((0, 0), (0, settings.latents - likelihood.read)))
    return {"readout_weights": weights, "readout_bias": bias.cpu().numpy(), "readout_link": link}
