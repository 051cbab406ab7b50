"""The settings that name a class: a built-in one by a word, or a user's as `module:Class`."""

import functools
import inspect
import pkgutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from xfads.support import plugins
from xfads.support.errors import InputError


class Kind(NamedTuple):
    """Classes are named here, and not imported, so that a config can be read without torch."""

    name: str  # its key in the section
    base: str
    given: tuple[str, ...]  # the constructor's arguments that are not options
    built_in: dict[str, str]
    section: str = "model"

    @property
    def key(self) -> str:
        return f"{self.section}.{self.name}"

    def find(self, name: str, beside: Path | None = None) -> Any:
        """The class, which has not been called."""
        if name in self.built_in:
            return _own(self.built_in[name])
        found = plugins.load(name, beside)
        if not (isinstance(found, type) and issubclass(found, _own(self.base))):
            base = self.base.replace(":", ".")
            raise InputError(f"'{self.key}' is '{name}', which is not a subclass of {base}.")
        return found

    def options(self, cls: type) -> dict[str, inspect.Parameter]:
        """The further arguments that a class takes, in lower case as every key is.

        Under "*" is its `**keywords`, if it has that.
        """
        return {
            "*" if parameter.kind is parameter.VAR_KEYWORD else name.lower(): parameter
            for name, parameter in _parameters(cls).items()
            if name not in self.given and parameter.kind is not parameter.VAR_POSITIONAL
        }

    def given_to(self, cls: type) -> list[str]:
        """The `given` arguments that a class names, or with `**keywords`, all."""
        return [name for name in self.given if name in _parameters(cls) or "*" in self.options(cls)]

    def make(self, cls: type, given: Mapping[str, Any], options: Mapping[str, Any]) -> Any:
        """An instance. It gets its options, and those of the `given` arguments that it takes."""
        parameters, known = _parameters(cls), self.options(cls)
        arguments = {name: given[name] for name in self.given_to(cls) if name in given}
        arguments |= {known[k].name if k in known else k: value for k, value in options.items()}
        try:
            inspect.Signature(list(parameters.values())).bind(**arguments)
        except TypeError as error:
            raise InputError(
                f"'{self.key}': {cls.__name__} cannot be built ({error}). Its constructor is given "
                f"{', '.join(self.given)} and '{self.key}_options' by name."
            ) from None
        return cls(**arguments)


_own = functools.cache(pkgutil.resolve_name)


@functools.lru_cache(maxsize=256)
def _parameters(cls: type) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(cls).parameters


METHOD = Kind(
    "method",
    "xfads.methods.base:Model",
    ("config", "channels", "inputs"),
    {
        "xfads": "xfads.methods.xfads:Xfads",
        "xfads_causal": "xfads.methods.xfads_causal:CausalXfads",
        "xfads_diagonal": "xfads.methods.diagonal:DiagonalXfads",
        "dkf": "xfads.methods.dkf:DeepKalmanFilter",
        "dvbf": "xfads.methods.dvbf:DeepVariationalBayesFilter",
        "svae": "xfads.methods.svae:StructuredVae",
        "lfads": "xfads.methods.lfads:Lfads",
        "latent_sde": "xfads.methods.latent_sde:LatentSde",
        "lds": "xfads.methods.lds:LinearSystem",
    },
)
LIKELIHOOD = Kind(
    "likelihood",
    "xfads.parts.likelihoods:Likelihood",
    ("config", "channels"),
    {
        "gaussian": "xfads.parts.likelihoods:Gaussian",
        "poisson": "xfads.parts.likelihoods:Poisson",
        "negative_binomial": "xfads.parts.likelihoods:NegativeBinomial",
        "bernoulli": "xfads.parts.likelihoods:Bernoulli",
        "zero_inflated_gamma": "xfads.parts.likelihoods:ZeroInflatedGamma",
        "pixels": "xfads.parts.likelihoods:Pixels",
        "mixed": "xfads.parts.likelihoods:Mixed",
    },
)
DYNAMICS = Kind(
    "dynamics",
    "torch.nn:Module",
    ("latents", "inputs", "dynamics_hidden", "dynamics_layers"),
    {
        "mlp": "xfads.parts.dynamics:MlpVelocity",
        "linear": "xfads.parts.dynamics:LinearVelocity",
        "gru": "xfads.parts.dynamics:GruVelocity",
        "semilinear": "xfads.parts.dynamics:SemilinearVelocity",
        "nonlinear": "xfads.parts.dynamics:NonlinearVelocity",
        "gru_direct": "xfads.parts.dynamics:DirectGruVelocity",
    },
)
KINDS = (METHOD, LIKELIHOOD, DYNAMICS)  # those that make up a model
OPTIMIZER = Kind(
    "optimizer",
    "torch.optim:Optimizer",
    ("params", "lr", "model"),
    {"adam": "xfads.training.optimisers.adam:Adam", "soap": "xfads.training.optimisers.soap:Soap"},
    "train",
)
# What declares settings, beside the methods above.
OTHER_OWNERS = (
    "xfads.methods.cubature:CubatureXfads",
    "xfads.parts.objectives:PredictiveObjective",
    "xfads.methods.contract:Additions",
)
