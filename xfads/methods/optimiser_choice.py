"""Which optimiser a config has, and whether it can be built, found out before any work starts."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import torch
from torch import Tensor

from xfads.config import Config
from xfads.config.kinds import OPTIMIZER
from xfads.methods.recipes import Choice, choose
from xfads.support.errors import InputError, suggest

BETAS = ("beta1", "beta2")  # a setting holds one number, so these stand for torch's pair `betas`
# Of the built-in optimisers' options: the type, the lowest value, and the first that is too high.
LIMITS: dict[str, tuple[Any, float, float]] = {
    "beta1": (int | float, 0, 1),
    "beta2": (int | float, 0, 1),
    "eps": (int | float, 1e-30, 1),
    "refresh_every": (int, 1, 10**9),
    "longest_side": (int, 1, 10**9),
}


def optimiser_name(config: Config, choice: Choice | None = None) -> str:
    """`auto` is SOAP where it has been shown to gain, which is for the default model."""
    if config.train.optimizer != "auto":
        return config.train.optimizer
    choice = choice or choose(config.model)
    return "soap" if choice.recipe == "default" and not choice.for_network else "adam"


def optimiser_options(config: Config) -> dict[str, Any]:
    """The parameters of its optimiser's constructor that `train.optimizer_options` may set."""
    name = optimiser_name(config)
    taken = OPTIMIZER.options(OPTIMIZER.find(name, config.model.folder))
    if name in OPTIMIZER.built_in:
        del taken["weight_decay"]
    if "betas" in taken:
        taken |= dict.fromkeys(BETAS, taken.pop("betas"))
    return taken


def settle_optimiser(config: Config, choice: Choice) -> None:
    """In place, for a config whose model was resolved by `choice`."""
    name = config.train.optimizer = optimiser_name(config, choice)
    train, taken = config.train, optimiser_options(config)
    for option, value in train.optimizer_options.items():
        key = f"'train.optimizer_options.{option}'"
        if option not in taken and ("*" not in taken or option == "lr"):
            is_setting = option in ("lr", "weight_decay")
            hint = f"Set train.{option}." if is_setting else suggest(option, taken)
            raise InputError(f"{key} is not an option of '{name}'. {hint}")
        if name in OPTIMIZER.built_in:
            kind, low, high = LIMITS[option]
            if isinstance(value, bool) or not isinstance(value, kind) or not low <= value < high:
                what = "a whole number" if kind is int else "a number"
                raise InputError(f"{key} must be {what} from {low:g} to below {high:g}: {value!r}.")
    if name not in OPTIMIZER.built_in:
        _try_one_step(config)


def _try_one_step(config: Config) -> None:
    train, weight = config.train, torch.ones(2, 2, requires_grad=True)
    chosen = OPTIMIZER.find(train.optimizer, config.model.folder)
    weight.grad = torch.ones(2, 2)
    try:
        optimiser = build_torch_optimiser(chosen, [[weight]], train.lr, train.optimizer_options)
        optimiser.step(lambda: 1.0)
    except (TypeError, ValueError, RuntimeError, AssertionError) as error:
        raise InputError(
            f"'train.optimizer={train.optimizer}' cannot take a step "
            f"({' '.join(str(error).split())[:200]}). Check 'train.optimizer_options', or choose "
            "another."
        ) from None


def takes_only_matrices(chosen: type) -> bool:
    return issubclass(chosen, getattr(torch.optim, "Muon", ()))  # older torch has none


def build_torch_optimiser(
    chosen: type, groups: Sequence[Sequence[Tensor]], rate: float, options: Mapping[str, Any]
) -> torch.optim.Optimizer:
    """Its own weight decay is off unless `options` sets it, since the loop has one."""
    parameters = OPTIMIZER.options(chosen)
    arguments = {parameters[k].name if k in parameters else k: v for k, v in options.items()}
    if "weight_decay" in parameters:
        arguments.setdefault("weight_decay", 0.0)
    if "betas" in parameters and parameters["betas"].default is not inspect.Parameter.empty:
        usual = parameters["betas"].default
        given = [arguments.pop(name, value) for name, value in zip(BETAS, usual, strict=False)]
        arguments["betas"] = (*given, *usual[2:])
    if issubclass(chosen, torch.optim.LBFGS):  # which takes only one group
        groups = [[weight for group in groups for weight in group]]
    return chosen([{"params": list(group)} for group in groups], lr=rate, **arguments)
