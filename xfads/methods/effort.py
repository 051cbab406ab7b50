"""The defaults that follow from how much data there is: the length of training, and its decay.

None of them follows from the model's sizes, so a sweep over sizes trains each of them alike.
"""

import math

from xfads.config.kinds import LIKELIHOOD
from xfads.config.resolved import ResolvedData, ResolvedModel, ResolvedTrain
from xfads.config.schema import ModelConfig
from xfads.data.continuous import training_pieces
from xfads.data.trials import Trials

VALIDATIONS = 25  # at least, in a whole budget
VALIDATION_STEPS = 60  # between two of them, unless that would make them an eighth of the work
BUDGET = 1.3e12  # products: about four minutes of one core, for the default model
FEWEST_STEPS, MOST_STEPS = 150, 5000
DECAY, DECAY_BINS = 0.3, 2400  # the weight decay for up to this many bins


def effort(
    model: ResolvedModel, train: ResolvedTrain, data: ResolvedData, trials: Trials, network: bool
) -> dict[str, float]:
    """`network` says whether there is an encoder to learn."""
    trained = len(trials.indices("train"))
    pieces = len(training_pieces(trials, data.overlap).indices("train"))
    steps, counts = math.ceil(pieces / train.batch_size), model.find(LIKELIHOOD).counts
    wanted = min(4000, max(600, 120 * math.sqrt(trained)))  # what an encoder needs
    # A prior on the weights counts for less the more data there are, and the less noisy.
    decay = min(1, 120 / trained) * (1 if counts else 0.1)
    if model.recipe == "default":
        bins = pieces / steps * min(model.window or data.context, data.context)
        cost = bins * step_cost(trials.observations.shape[-1], ModelConfig.latents)
        budget = min(max(BUDGET / cost, FEWEST_STEPS), MOST_STEPS)
        if not len(trials.indices("valid")):  # with nothing to tell when to stop
            budget = min(budget, max(600, 40 * math.sqrt(trained)))
        wanted = max(wanted, budget) if network else budget
        decay = (
            decay if network else DECAY * min(1, DECAY_BINS / trials.training_bins(data.context))
        )
    epochs = train.epochs or math.ceil(wanted / steps)
    every = math.ceil(epochs / VALIDATIONS)
    if model.recipe == "default":
        checks = 8 * len(trials.indices("valid")) / train.batch_size
        every = min(every, math.ceil(max(VALIDATION_STEPS, checks) / steps))
    average = round(min(max(epochs * steps / 15, 20), 100))
    return {
        "epochs": epochs,
        "average": average,
        "validate_every": every,
        "weight_decay": round(decay, 4),
    }


def step_cost(channels: int, latents: int) -> float:
    """About how many products the default model's step takes for each bin of its batch."""
    L = latents
    return L * L * (3 * channels + 20 * L + 4 * ModelConfig.hidden) + 50_000
