"""Nonlinear state-space models: fit them, read their dynamics, forecast and decode.

The names below are the public interface. They load on first use, so that importing the package,
and with it `xfads --help`, does not wait for torch.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xfads import analysis, plots
    from xfads.config import load_config
    from xfads.data.trials import Trials
    from xfads.estimator import XFADS
    from xfads.evaluation.scores import evaluate
    from xfads.evaluation.templates import template_rates
    from xfads.fitting import fit
    from xfads.inference.filtering import variational_filter
    from xfads.io.load import load_trials
    from xfads.io.objects import make_trials
    from xfads.methods.build import build_model
    from xfads.storage.folder import load_model, save_model
    from xfads.support.errors import InputError
    from xfads.training.adapting import adapt

__all__ = [
    "XFADS",
    "InputError",
    "Trials",
    "adapt",
    "analysis",
    "build_model",
    "evaluate",
    "fit",
    "load_config",
    "load_model",
    "load_trials",
    "make_trials",
    "plots",
    "save_model",
    "template_rates",
    "variational_filter",
]

_HOMES = {
    "XFADS": "estimator",
    "InputError": "support.errors",
    "Trials": "data.trials",
    "adapt": "training.adapting",
    "build_model": "methods.build",
    "evaluate": "evaluation.scores",
    "fit": "fitting",
    "load_config": "config",
    "load_model": "storage.folder",
    "load_trials": "io.load",
    "make_trials": "io.objects",
    "save_model": "storage.folder",
    "template_rates": "evaluation.templates",
    "variational_filter": "inference.filtering",
}


def __getattr__(name: str) -> Any:
    if name in ("analysis", "plots"):
        return importlib.import_module(f"xfads.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'xfads' has no attribute '{name}'")
    return getattr(importlib.import_module(f"xfads.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
