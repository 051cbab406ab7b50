"""The two presets of defaults, and which of XFADS's two algorithms a config has."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from xfads.config.kinds import LIKELIHOOD, METHOD
from xfads.config.schema import ModelConfig
from xfads.methods.base import Model
from xfads.methods.cubature import WITHOUT_ENCODER, CubatureXfads
from xfads.methods.xfads import Xfads
from xfads.parts.likelihoods import Likelihood
from xfads.support.errors import InputError

COSTLY, MOST_DENSE = 48, 128  # latents, for the default filter, whose step is cubic in them
# Whoever sets one of these means the encoder network, since nothing else reads them.
NETWORK_KEYS = ("likelihood_samples", "rank_backward", "rank_local", "samples")
DROPOUTS = ("dropout", "hidden_dropout")


class Recipe(NamedTuple):
    encoder: str
    model: dict[str, Any]
    train: dict[str, Any]


RECIPES = {
    "default": Recipe(
        "likelihood",
        {
            "objective": "predictive",
            "dynamics": "nonlinear",
            "reject_below": 1e-4,
            "state_noise": 0.2,
            "mask_channels": 0.1,
            "max_state": 50.0,
        },
        {},
    ),
    "paper": Recipe(
        "network",
        {
            "objective": "elbo",
            "dynamics": "mlp",
            "reject_below": 0.0,
            "state_noise": 0.02,
            "mask_channels": 0.0,
            "max_state": 0.0,
        },
        {"average": 0, "patience": 0},
    ),
}
# Over a few hundred bins a free MLP drifts off, so there the paper's recipe borrows these.
LONG_TRIALS = {"dynamics": "semilinear", "max_state": 50.0}


class Choice(NamedTuple):
    recipe: str
    encoder: str  # "auto" for a method that does not read the key
    brought_by: str = ""  # what needs the encoder network, where nobody asked for it by name
    notes: tuple[str, ...] = ()

    @property
    def for_network(self) -> bool:
        """Whether training's defaults are those for an encoder that has to be learned.

        One that another setting brings changes nothing else.
        """
        return self.encoder != "likelihood" and not self.brought_by


def method_of(model: ModelConfig) -> type[Model]:
    """The class that a resolved config is built from."""
    if model.encoder == "likelihood" and model.method in WITHOUT_ENCODER:
        return WITHOUT_ENCODER[model.method]
    return model.find(METHOD)


def builds_on_the_network(model: ModelConfig) -> bool:
    """Whether it is a user's subclass of the paper's XFADS, which always has an encoder."""
    return model.method not in WITHOUT_ENCODER and issubclass(model.find(METHOD), Xfads)


def choose(model: ModelConfig, network_for: str = "") -> Choice:
    """`network_for` is a reason from outside the config to use the encoder network."""
    recipe = "default" if model.recipe == "auto" else model.recipe
    is_default = issubclass(model.find(METHOD), CubatureXfads)  # a user's subclass of it
    if not (is_default or issubclass(model.find(METHOD), Xfads)):
        return Choice(recipe, "auto")
    obstacles = _obstacles(model, recipe)
    if is_default and model.encoder == "network":
        obstacles["it is asked for"] = "no model.encoder=network"
    if builds_on_the_network(model) and model.encoder == "likelihood":
        obstacles["the method has its own"] = "model.method=xfads, or a subclass of CubatureXfads"
    if obstacles and (is_default or model.encoder == "likelihood"):
        subject = model.method if is_default else "model.encoder=likelihood"
        raise InputError(f"'{subject}' needs {' and '.join(obstacles.values())}.")
    if model.encoder != "likelihood" and not is_default:
        if "network" in (model.encoder, RECIPES[recipe].encoder):
            return Choice(recipe, "network")
        if cause := next(iter([*obstacles, *_wishes(model)]), network_for):
            text = (
                f"XFADS uses the paper's encoder network, because {cause}. All else is as the "
                "default recipe has it; model.recipe=paper gives the rest of the paper's."
            )
            return Choice(recipe, "network", cause, (text,))
        if builds_on_the_network(model):
            text = (
                f"{model.method} builds on XFADS with the encoder network, so its like is xfads "
                "with model.encoder=network. A sweep gives that to its runs of xfads. To build on "
                "the default model, subclass xfads.methods.cubature.CubatureXfads."
            )
            return Choice(recipe, "network", notes=(text,))
    return Choice(recipe, "likelihood", notes=tuple(_remarks(model)))


def _obstacles(model: ModelConfig, recipe: str) -> dict[str, str]:
    """What keeps the likelihood from giving the potentials, and what would let it."""
    objective = RECIPES[recipe].model["objective"] if model.objective == "auto" else model.objective
    found = {}
    if model.readout != "linear":
        found["the readout is not linear"] = "a linear readout"
    if model.likelihood != "auto" and model.find(LIKELIHOOD).expander is Likelihood.expander:
        found["the likelihood has no `expander`"] = "a likelihood with an `expander`"
    if objective != "predictive":
        found["model.objective=elbo needs it"] = "model.objective=predictive"
    return found


def _wishes(model: ModelConfig) -> Iterator[str]:
    yield from (f"only it reads model.{k}" for k in NETWORK_KEYS if getattr(model, k) is not None)
    if (model.latents or 0) > MOST_DENSE:
        yield f"the default filter is too slow for over {MOST_DENSE} latents"


def _remarks(model: ModelConfig) -> Iterator[str]:
    if (model.latents or 0) > COSTLY:
        yield (
            f"With over {COSTLY} latents the default filter gets slow, since a step's time grows "
            "with the cube of their number. With model.encoder=network it grows far more slowly."
        )
    if model.encoder == "auto" and any(getattr(model, key) for key in DROPOUTS):
        yield "A dropout does nothing to the default filter. It needs model.encoder=network."
