"""The two tables of defaults, which of them a config has, and why."""

from typing import Any, NamedTuple

from xfads.config.kinds import LIKELIHOOD, METHOD
from xfads.config.schema import ModelConfig
from xfads.methods.xfads import NETWORK_KEYS
from xfads.parts.likelihoods import Likelihood
from xfads.support.errors import InputError

COSTLY, MOST_DENSE = 48, 128  # latents, for the default filter, whose step is cubic in them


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
        {"patience": 250},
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
    why: str
    encoder: str  # "auto" for a method that does not read the key
    brought_by: str = ""  # what needs the encoder network, where nobody asked for it by name
    notes: tuple[str, ...] = ()

    @property
    def for_network(self) -> bool:
        """Whether training's defaults are those for an encoder that has to be learned.

        One that another setting brings changes nothing else.
        """
        return self.encoder != "likelihood" and not self.brought_by

    @property
    def summary(self) -> str:
        return f"The recipe is '{self.recipe}', {self.why}."


def choose(model: ModelConfig, network_for: str = "") -> Choice:
    """`network_for` is a reason from outside the config to use the encoder network."""
    method, (recipe, why) = model.find(METHOD), _recipe(model)
    if "encoder" not in method.keys:
        return Choice(recipe, why, "auto")
    obstacles = _obstacles(model, recipe)
    if model.encoder == "likelihood":
        lacking = list(obstacles.values())
        lacking += ["model.method=xfads, xfads_causal or lds"] * (not method.encoder_is_optional)
        if lacking:
            raise InputError(f"'model.encoder=likelihood' needs {' and '.join(lacking)}.")
    elif "network" in (model.encoder, RECIPES[recipe].encoder) or not method.encoder_is_optional:
        return Choice(recipe, why, "network")
    elif cause := next(iter([*obstacles, *_wishes(model)]), network_for):
        text = (
            f"XFADS uses the paper's encoder network, because {cause}. All else is as the default "
            "recipe has it; model.recipe=paper gives the rest of the paper's."
        )
        return Choice(recipe, why, "network", cause, (text,))
    costly = (
        f"With over {COSTLY} latents the default filter gets slow, since a step's time grows with "
        "the cube of their number. With model.encoder=network it grows far more slowly."
    )
    return Choice(recipe, why, "likelihood", notes=(costly,) * (model.latents > COSTLY))


def _likelihood(model: ModelConfig) -> type[Likelihood]:
    """`auto` picks between two that can do all that is asked here."""
    return LIKELIHOOD.find("gaussian") if model.likelihood == "auto" else model.find(LIKELIHOOD)


def _recipe(model: ModelConfig) -> tuple[str, str]:
    if model.recipe != "auto":
        return model.recipe, "as model.recipe says"
    # This was the recipe's name before it had a key.
    if (model.encoder, model.objective) == ("network", "elbo"):
        return "paper", "which model.encoder=network and model.objective=elbo stand for together"
    if _likelihood(model).log_density is Likelihood.log_density:
        return "paper", "since the default objective needs a likelihood with a `log_density`"
    return "default", "since model.recipe is not set"


def _obstacles(model: ModelConfig, recipe: str) -> dict[str, str]:
    """What keeps the likelihood from giving the potentials, and what would let it."""
    objective = RECIPES[recipe].model["objective"] if model.objective == "auto" else model.objective
    found = {}
    if model.readout != "linear":
        found["the readout is not linear"] = "a linear readout"
    if _likelihood(model).expander is Likelihood.expander:
        found["the likelihood has no `expander`"] = "a likelihood with an `expander`"
    if objective != "predictive":
        found["model.objective=elbo needs it"] = "model.objective=predictive"
    return found


def _wishes(model: ModelConfig) -> list[str]:
    written = sorted(k for k in NETWORK_KEYS if getattr(model, k) != getattr(ModelConfig, k))
    large = [f"the default filter is too slow for over {MOST_DENSE} latents"]
    return [f"only it reads model.{key}" for key in written] + large * (model.latents > MOST_DENSE)
