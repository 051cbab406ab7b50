"""The defaults that follow from how much data there is: the length of training, and its decay.

None of them follows from the model's sizes, so a sweep over sizes trains each of them alike.
"""

import math
from typing import NamedTuple

from xfads.config.kinds import LIKELIHOOD
from xfads.config.resolved import ResolvedData, ResolvedTrain
from xfads.config.schema import LATENTS_A_CHANNEL, USUAL_LATENTS, ModelConfig, TrainConfig
from xfads.data.continuous import training_pieces
from xfads.data.trials import Trials

VALIDATIONS = 25  # at least, in a whole budget
VALIDATION_STEPS = 60  # between two of them, unless that would make them an eighth of the work
BUDGET = 1.3e12  # products: about four minutes of one core, for the default model
FEWEST_STEPS, MOST_STEPS = 150, 5000
DECAY, DECAY_BINS = 0.3, 2400  # the weight decay for up to this many bins


class Pace(NamedTuple):
    """How long the default recipe trains, which depends on how quickly the optimiser gains."""

    share: float = 1.0  # of BUDGET and of MOST_STEPS
    patience: int = 250  # steps
    score_gain: float = 0.004  # that counts as improving: a share of it, or of what it leaves
    loss_gain: float = 0.001  # the same, in nats a channel and bin
    wait: float = 0.33  # of the training so far: a long run is given longer to improve
    cooling: float = 0.25  # of the training so far, over which the rate then falls to zero


PACES = {"soap": Pace(0.55, 100, 0.012, 0.002, 0.3, 0.15)}


def pace_of(train: TrainConfig) -> Pace:
    return PACES.get(train.optimizer, Pace())


def default_latents(parts: list[Trials], model: ModelConfig) -> int:
    """A smaller state has far cheaper steps, and so gets more of them."""
    channels = max(int((~one.heldout).sum()) for one in parts)
    is_small = model.encoder == "likelihood" and LATENTS_A_CHANNEL * channels < USUAL_LATENTS
    return LATENTS_A_CHANNEL * channels if is_small else USUAL_LATENTS


def budget(
    model: ModelConfig,
    train: ResolvedTrain,
    data: ResolvedData,
    parts: list[Trials],
    network: bool,
) -> dict[str, float]:
    """`parts` are the sessions, and `network` says whether there is an encoder to learn."""
    trained, valid = (sum(len(one.indices(name)) for one in parts) for name in ("train", "valid"))
    pieces = [len(training_pieces(one, data.overlap).indices("train")) for one in parts]
    steps = sum(math.ceil(count / train.batch_size) for count in pieces)
    wanted = min(4000, max(600, 120 * math.sqrt(trained)))  # what an encoder needs
    pace, step_size = pace_of(train), 1.0 if network else model.step_size
    if model.recipe == "default":
        cost = sum(
            count
            / steps
            * min(model.window or data.context, data.context, one.shape[1])
            * step_cost(one.shape[2], default_latents(parts, model))
            for count, one in zip(pieces, parts, strict=True)
        )
        budget = max(pace.share * min(BUDGET / (cost * step_size), MOST_STEPS), FEWEST_STEPS)
        if not valid:  # with nothing to tell when to stop
            budget = min(budget, max(600, 40 * math.sqrt(trained)))
        budget = max(budget, min(FEWEST_STEPS * len(parts), MOST_STEPS))  # for each readout
        wanted = max(wanted, budget) if network else budget
    # A prior on the weights counts for less the more data there are, and the less noisy.
    if model.recipe == "default" and not network:
        bins = step_size * sum(one.training_bins(data.context) for one in parts)
        decay = DECAY * min(1, DECAY_BINS / bins)
    else:
        decay = min(1, 120 / trained) * (1 if model.find(LIKELIHOOD).counts else 0.1)
    epochs = train.epochs or math.ceil(wanted / steps)
    every = math.ceil(epochs / VALIDATIONS)
    if model.recipe == "default":
        checks = 8 * valid / train.batch_size
        every = min(every, math.ceil(max(VALIDATION_STEPS, checks) / steps))
    average = round(min(max(epochs * steps / 15, 20), 100))
    return {
        "epochs": epochs,
        "patience": pace.patience,
        "average": average,
        "validate_every": every,
        "weight_decay": round(float(decay), 4),
    }


def step_cost(channels: int, latents: int) -> float:
    """About how many products the default model's step takes for each bin of its batch."""
    L = latents
    return L * L * (3 * channels + 20 * L + 4 * ModelConfig.hidden) + 50_000
