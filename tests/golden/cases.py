"""Tiny models in float64, and what they compute. `values/` holds what they computed when recorded.

A case keeps its resolved config, so a change of a default does not move it: that shows in a run's
config instead. The data are simulated.
"""

import json
import math
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import torch

import xfads
from xfads.config import make_config
from xfads.evaluation.references import REFERENCES, reference_terms
from xfads.evaluation.scores import SCORING
from xfads.methods.recipes import method_of
from xfads.methods.resolve import resolve
from xfads.provenance.identity import versions
from xfads.support.migrations import todays_config, todays_weights
from xfads.training.optimisers.adam import Adam
from xfads.training.steps import take_step

VALUES = Path(__file__).with_name("values")
SIZES = (
    "model.latents=3 model.hidden=4 model.inference_samples=6 train.epochs=3 train.batch_size=4 "
    "train.device=cpu"
)
NETWORK, PAPER = "model.encoder=network", "model.encoder=network model.objective=elbo"
BASELINES = ("xfads_diagonal", "dkf", "dvbf", "svae", "lfads", "latent_sde")
LIKELIHOODS = {
    "negative_binomial": "counts",
    "bernoulli": "events",
    "zero_inflated_gamma": "calcium",
    "gaussian": "signals",
}
PAPERS_FORM = "model.method_options.form=paper"
LOW_RANK = "model.latents=9 model.samples=3 model.rank_local=2 model.rank_backward=1"

# Each case's data, and its settings.
CASES = {
    "xfads": ("counts", ""),
    "xfads_causal": ("counts", "model.method=xfads_causal"),
    **{
        f"{method}-{name}": ("counts", f"model.method={method} {settings}")
        for method in ("xfads", "xfads_causal", *BASELINES)
        for name, settings in (("predictive", NETWORK), ("elbo", PAPER))
    },
    **{
        f"{likelihood}{name}": (data, f"model.likelihood={likelihood} {settings}")
        for likelihood, data in LIKELIHOODS.items()
        for name, settings in (("", ""), ("-elbo", PAPER))
    },
    **{
        f"{method}-papers-form": ("counts", f"model.method={method} {PAPER} {PAPERS_FORM}")
        for method in ("xfads_diagonal", "dkf", "dvbf")
    },
    "lds": ("signals", "model.method=lds"),
    "linear": ("signals", "model.dynamics=linear model.readout_latents=2"),
    "mlp": ("counts", "model.dynamics=mlp model.dynamics_layers=2 model.max_state=0.5"),
    "gru_direct": ("counts", f"{PAPER} model.dynamics=gru_direct train.select=forecast_r2"),
    "pixels": ("events", f"{PAPER} model.likelihood=pixels model.readout=mlp"),
    "gru": ("counts", "model.dynamics=gru"),
    "semilinear-deep": ("signals", "model.dynamics=semilinear model.dynamics_layers=2"),
    "nonlinear": ("spoilt counts", "model.dynamics=nonlinear model.reject_below=0.01"),
    "nonlinear-deep": ("spoilt signals", "model.dynamics=nonlinear model.dynamics_layers=2"),
    "gated-negative_binomial": ("spoilt counts", "model.likelihood=negative_binomial"),
    "gated-zero_inflated_gamma": ("spoilt calcium", "model.likelihood=zero_inflated_gamma"),
    "mixed": ("both", "model.likelihood=mixed"),
    "guided": ("counts", "model.guide=1"),
    "patient": ("whole", "train.epochs=40 train.patience=2 train.lr=0.3"),
    "low-rank": ("whole", f"{PAPER} {LOW_RANK} model.readout_latents=3 model.hidden_dropout=0.2"),
    "low-rank-causal": (
        "whole",
        f"{PAPER} {LOW_RANK} model.method=xfads_causal model.draws=shared",
    ),
    "mlp-readout": ("signals", f"{PAPER} model.readout=mlp train.select=loss"),
    "continuous": ("continuous", "model.window=4 train.validate_every=2"),
    "schedules": (
        "whole",
        "train.schedule=exponential train.lr_decay=0.5 train.changes='1:train.lr=0.03'",
    ),
}
COMPARED = ("xfads", "lds", "continuous")  # these also hold the references' scores
# Relative. Whole fits and their scores pass through arrays of float32.
TOLERANCES = {"steps": 1e-8, "fit": 1e-5, "scores": 1e-4}


def load(name):
    return json.loads((VALUES / f"{name}.json").read_text())


def config_of(settings):
    return make_config(todays_config(settings, None, "a golden case"))


def versions_of(given):
    return versions(method_of(config_of(given["config"]).model)) | {"scoring": str(SCORING)}


def trials_of(kind):
    """All but `whole` and `continuous` have known inputs, unequal trials and missing values."""
    given = {key: np.array(value, float) for key, value in load("inputs")["data"].items()}
    counts, signals = given["counts"], given["signals"]
    parts = {
        "split": np.repeat(["train", "valid", "test"], [8, 3, 2]),
        "behavior": given["behavior"],
        "heldout": np.arange(5) == 3,
    }
    if kind in ("whole", "continuous"):
        trials = xfads.make_trials(signals, **parts)
        return replace(trials, continuous=kind == "continuous")
    y = {
        "counts": counts,
        "both": np.where(np.arange(5) < 2, signals, counts),
        "events": np.minimum(counts, 1),
        "calcium": counts * np.abs(signals),
        "signals": signals * [1, 30, 1, 0.1, 1] + 2,
    }[kind.split()[-1]]
    if kind.startswith("spoilt"):  # a lasting burst, a jolt, and a change that stays
        y[0, 1:, 0], y[2, 1], y[1, 3:], y[8, 2, 2] = 40, 30, 25, 60
    y[0, 2], y[1, :, 1], y[2, 3, 4], y[9, 1:3] = (np.nan,) * 4
    lengths = np.resize([7, 7, 5, 6], len(y))
    return xfads.make_trials(y, inputs=given["inputs"], lengths=lengths, **parts)


@contextmanager
def in_float64():
    torch.set_default_dtype(torch.float64)
    try:
        yield
    finally:
        torch.set_default_dtype(torch.float32)


@contextmanager
def stored_noise():
    """Training's random numbers come from a stored tape, and not from torch's generator."""
    tapes, used = {k: torch.tensor(v) for k, v in load("inputs")["noise"].items()}, 0

    def reader(kind):
        def read(*shape, **_):
            nonlocal used
            used += (size := math.prod(shape))
            return tapes[kind][(used + torch.arange(size)) % len(tapes[kind])].view(shape)

        return read

    with mock.patch.multiple(torch, randn=reader("normal"), rand=reader("uniform")):
        yield


def fingerprint(tensors):
    """Their norm and two fixed projections, at least one of which any change moves."""
    x = torch.cat([torch.as_tensor(t).detach().double().flatten() for t in tensors])
    place = torch.arange(len(x), dtype=x.dtype)
    return [x.norm().item(), (x @ place.cos()).item(), (x @ (place * place).sin()).item()]


def by_part(title, named):
    parts = {}
    for name, tensor in sorted(named):
        parts.setdefault(f"{title} of {name.partition('.')[0]}", []).append(tensor)
    return {name: fingerprint(tensors) for name, tensors in parts.items()}


def steps(config, trials, weights):
    """From stored weights: the losses, the gradients, the estimates and three updates."""
    y, u = trials.observations[:3], None if trials.inputs is None else trials.inputs[:3]
    model = xfads.build_model(config, y.shape[-1], 0 if u is None else u.shape[-1])
    state = model.state_dict()
    stored = {k: torch.tensor(v).view(state[k].shape) for k, v in weights.items()}
    model.load_state_dict(todays_weights(stored, state))
    found = {
        "smooth": fingerprint(model.smooth(y, u)),
        "filter": fingerprint(model.filter(y, u)),
        "forecast": fingerprint(model.forecast(y[:, :4], 3, u)),
        "covariance": fingerprint([model.covariance(y, u)]),
    }
    model.progress = 0.1
    with stored_noise():
        with model.inferring():
            found["loss"] = [model.loss(y, u, gaps=gaps).item() for gaps in (False, True)]
        model.loss(y, u).backward()
        gradients = [(k, p.grad) for k, p in model.named_parameters() if p.grad is not None]
        found |= by_part("gradient", gradients)
        optimiser = Adam(model, 0.1)
        found["losses"] = [take_step(model, optimiser, y, u).item() for _ in range(3)]
    return found | by_part("update", model.named_parameters())


def computed(name, given):
    with in_float64():
        config, trials = config_of(given["config"]), trials_of(CASES[name][0])
        model = xfads.fit(trials, config)
        return {
            "steps": steps(config, trials, given["weights"]),
            "fit": by_part("weights", model.state_dict().items()),
            "scores": {key: [value] for key, value in xfads.evaluate(model, trials).items()}
            | (reference_scores(trials, resolve(config, trials).data) if name in COMPARED else {}),
        }


def reference_scores(trials, data):
    return {
        f"{name}/{part}": fingerprint([np.nan_to_num(x) for x in terms])
        for name in REFERENCES
        for part, terms in reference_terms(name, trials, data)["test"].items()
        if terms is not None
    }


def moved(stored, found):
    """For each part, the quantities that differ by more than rounding."""

    def differs(part, key):
        old, new = stored[part].get(key), found[part].get(key)
        if old is None or new is None:
            return True
        size = max(*map(abs, old), 1.0 if part == "scores" else 1e-3)
        return not np.allclose(new, old, rtol=0, atol=TOLERANCES[part] * size)

    return {
        part: keys
        for part in TOLERANCES
        if (keys := sorted(key for key in {*stored[part], *found[part]} if differs(part, key)))
    }
