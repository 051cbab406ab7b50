"""The optimisers that `train.optimizer` names: Adam, SOAP, or any `torch.optim.Optimizer`."""

from xfads.config.kinds import OPTIMIZER
from xfads.methods.base import Model
from xfads.methods.optimiser_choice import optimiser_name
from xfads.training.optimisers.base import Optimiser
from xfads.training.optimisers.wrapped import WrappedOptimiser

__all__ = ["Optimiser", "optimiser_for"]


def optimiser_for(model: Model) -> Optimiser:
    """The optimiser that the model's config names, with its weight decay and its options."""
    config = model.config
    name, options = optimiser_name(config), config.train.optimizer_options
    chosen, weight_decay = OPTIMIZER.find(name, config.model.folder), config.train.weight_decay
    if name in OPTIMIZER.built_in:
        return chosen(model, weight_decay or 0.0, **options)
    return WrappedOptimiser(model, weight_decay or 0.0, chosen, options)
