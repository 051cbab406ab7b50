"""What a method must supply, and what it may. Users call `base.Model`, which is built on this."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import torch
from jaxtyping import Float
from torch import Tensor, nn

from xfads.config import Config, settings
from xfads.config.schema import ModelConfig
from xfads.config.settings import one_of, switch, within
from xfads.data.trials import Trials
from xfads.inference.noise import Noise, OwnNoise, SharedNoise, fresh_noise
from xfads.methods.estimate import Estimate, stacked
from xfads.methods.forms import label_of
from xfads.parts.dynamics import MarkovPrior, PriorSettings
from xfads.parts.evidence import Evidence, FeatureSettings, Standardiser
from xfads.parts.likelihoods import Likelihood
from xfads.parts.objectives import LOSS_CURVES, OBJECTIVES, Objective
from xfads.parts.observation import Observation
from xfads.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class SamplingSettings(FeatureSettings):
    """Of every method that infers with an encoder network and random draws."""

    latents: int
    samples: int = within(lambda _: 8, 1, 100_000)
    likelihood_samples: int = within(lambda _: 4, 1)
    inference_samples: int = within(128, 1, 100_000)
    draws: str = one_of("own", "shared")


@dataclass(frozen=True, kw_only=True)
class MarkovSettings(SamplingSettings, PriorSettings):
    dropout: float = within(lambda given: 0.3 if given.counts else 0.0, 0, 1, strict="high")


class Additions:
    """What every method may get after training. `xfads.training.additions` has their code."""

    @dataclass(frozen=True, kw_only=True)
    class Settings(settings.Settings):
        shrinkage: bool = switch()
        tether: bool = switch()


DYNAMICS_KEYS = MarkovSettings.names()
MARKOV_KEYS = DYNAMICS_KEYS - {"dynamics", "dynamics_hidden", "dynamics_layers"}


@dataclass
class Paths:
    """A method's posterior over a batch, which its `infer` returns.

    Attributes
    ----------
    samples : Tensor of shape (time, trials, samples, latents)
        Draws of the latents.
    kl : Tensor of shape (time, trials)
        Each bin's divergence from its prior, in nats.
    state : Tensor of shape (trials, samples, state)
        The whole state after the last bin, from which `advance` goes on.
    moments : callable, optional
        Gives the exact means and variances, each (time, trials, latents). Without it they come
        from the samples.
    covariance : callable, optional
        Gives the exact covariances, as (time, trials, latents, latents).
    """

    samples: Float[Tensor, "time trials samples latents"]
    kl: Float[Tensor, "time trials"]
    state: Float[Tensor, "trials samples state"]
    moments: Callable[[], tuple[Tensor, Tensor]] | None = None
    covariance: Callable[[], Tensor] | None = None


class Method(nn.Module):
    """The contract of a method. To write one, subclass `Model`, which is built on this.

    It **must** supply `infer`, and either a `prior` that is a `MarkovPrior` or an `advance` of its
    own. All else is optional. Every tensor here has time first, and is on the model's device.

    Parameters
    ----------
    config : Config
        Its settings, all decided.
    channels : int
        The number of observed channels.
    inputs : int
        The number of known inputs.
    """

    Settings: ClassVar[type[settings.Settings]] = SamplingSettings
    keys: ClassVar[frozenset[str] | None] = None  # of `model`, that it reads. None is all.
    # Raise it when the same config would give other weights. This one is every method's.
    version: ClassVar[int] = 2
    label: str  # in figures and tables; by default the name of the class
    causal: bool = False
    cubic: bool = False  # whether a step takes time cubic in the number of latents
    sampled: bool = True  # whether it infers with an encoder network and random draws
    kl_ramp: ClassVar[float] = 0.2  # the default of `model.kl_ramp`
    # If they do not, a sample that the likelihood does not score need not be drawn.
    samples_interact: ClassVar[bool] = True
    additions: ClassVar[tuple[str, ...]] = ("shrinkage", "tether")  # in the order of their making

    prior: MarkovPrior
    standardiser: Standardiser
    likelihood: Likelihood
    channel_ids: list[str] | None
    bin_size: float | None
    input_ids: list[str] | None
    unit: str
    behavior_ids: list[str] | None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.label = vars(cls).get("label", cls.__name__)
        if "Settings" in vars(cls) and "keys" not in vars(cls):
            cls.keys = cls.Settings.names()

    @classmethod
    def defaults(cls, model: ModelConfig) -> dict[str, Any]:
        """Its own values for the objective's settings, where the user left them open."""
        return {"kl_ramp": cls.kl_ramp}

    def __init__(self, config: Config, channels: int, inputs: int) -> None:
        super().__init__()
        model = config.model
        self.config, self.channels, self.inputs, self.latents = (
            config,
            channels,
            inputs,
            model.latents,
        )
        self.settings: Any = self.Settings.of(model)
        self.label = label_of(type(self), model)
        self.objective: Objective = OBJECTIVES[model.objective].of(config)
        self.observation = Observation.untrained(model, channels, inputs)
        self.inference_samples = max(model.samples, model.inference_samples)
        self.progress: float | Tensor = 1.0  # the share of training that is done, for the KL ramp
        self.logged: dict[str, Tensor] = {}  # in the last training step

    @property
    def observation(self) -> Observation:
        """Its parts are the model's own attributes, under the names that stored weights have."""
        return Observation(
            self.standardiser,
            self.likelihood,
            self.channel_ids,
            self.bin_size,
            self.input_ids,
            self.unit,
            self.behavior_ids,
        )

    @observation.setter
    def observation(self, parts: Observation) -> None:
        self.standardiser, self.likelihood = parts.standardiser, parts.likelihood
        self.channel_ids, self.bin_size = parts.channel_ids, parts.bin_size
        self.channels, self.input_ids, self.unit = parts.channels, parts.input_ids, parts.unit
        self.behavior_ids = parts.behavior_ids

    @property
    def like(self) -> Tensor:
        """A tensor on the model's device and of its type."""
        return self.standardiser.offset

    def infer(self, evidence: Evidence, samples: int, noise: Noise) -> Paths:
        """**Required.** Give the posterior of each bin, given its whole trial.

        Parameters
        ----------
        evidence : Evidence
            The batch. Where its `guided` is 0, the posterior must follow the prior.
        samples : int
            How many draws of the latents to give.
        noise : callable
            `noise(like, samples, columns)` gives standard normal draws of shape (time, trials,
            samples, columns), where `like` begins with those first two axes. Draw from nothing
            else, so that inference can be repeated.

        Returns
        -------
        Paths
        """
        raise NotImplementedError

    def advance(self, state: Tensor, inputs: Tensor | None, noise: Noise) -> tuple[Tensor, Tensor]:
        """**Required without a `prior`.** Draw the next state from the dynamics.

        Parameters
        ----------
        state : Tensor of shape (trials, samples, state)
            The last bin's.
        inputs : Tensor of shape (trials, 1, U), or None
            The standardised inputs of the next bin.
        noise : callable
            As for `infer`.

        Returns
        -------
        state, latents : Tensor
            The next state, and the part of it that the likelihood reads.
        """
        z = self.prior.sample_next(state, inputs, noise)
        return z, z

    def observe(self, state: Tensor, z: Tensor) -> Tensor:
        """A draw of the observations, from what `advance` has returned."""
        return self.likelihood.observe(z)

    def last_samples(self, evidence: Evidence, samples: int) -> Tensor:
        """Fresh draws of the state after the last bin."""
        return self.infer(evidence, samples, fresh_noise).state

    def regularise(self, evidence: Evidence, weight: Tensor) -> tuple[Evidence, Tensor, Any]:
        """Optional. Add a penalty to a training step's loss, or change its batch.

        Parameters
        ----------
        evidence : Evidence
            What inference is about to see.
        weight : Tensor of shape (time, trials, channels) or (time, trials, 1)
            How much each value counts in the loss. It is 0 where one is missing.

        Returns
        -------
        evidence, weight
            Those to use, which are usually the same.
        penalty : Tensor or float
            One number, in nats per bin.
        """
        return evidence, weight, 0.0

    def log(self, name: str, value: Tensor | float) -> None:
        """Record a value of this training step. Its mean over each epoch is the curve `train/NAME`.

        Outside training it does nothing. It never changes the loss.

        Parameters
        ----------
        name : str
            Letters, digits and underscores.
        value : Tensor or float
            A number, or a tensor whose mean is taken. On a GPU a step is recorded once and then
            replayed, so there a value that changes must be a tensor.
        """
        if name in LOSS_CURVES or not (str(name).isidentifier() and str(name).isascii()):
            raise InputError(
                f"A curve cannot be called {name!r}. Use letters, digits and underscores, and none "
                f"of these: {', '.join(LOSS_CURVES)}."
            )
        if self.training and isinstance(value, Tensor):
            self.logged[name] = value.detach().to(self.like).mean()
        elif self.training:
            self.logged[name] = self.like.new_full((), float(value))

    def scale_to(self, trials: Trials) -> None:
        """Optional. Called on a new model, for any statistics of the data that it keeps.

        Parameters
        ----------
        trials : Trials
            The dataset. Only its `train` trials may be used.
        """

    def start_from(self, y: Float[Tensor, "trials time channels"]) -> None:
        """Optional. Called once before training, to set the first weights from the data.

        Parameters
        ----------
        y : Tensor of shape (trials, time, channels)
            Some of the training trials, with NaN where missing.
        """

    def start_guided(self, y: Tensor, behavior: Tensor | None) -> None:
        """Called in its place with `model.guide`, with those trials' standardised behaviour."""
        self.start_from(y)

    def constrain(self) -> None:
        """Optional. Called after each training step, to bring weights back within their bounds."""

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        """The loss of the values `y`, summed with their weights, and each bin's KL."""
        paths = self.infer(evidence, self.settings.samples, fresh_noise)
        z, y, weight = (part.flatten(0, 1) for part in (paths.samples, y, weight))
        scored = z[:, : self.settings.likelihood_samples]
        loss = self.objective.sampled_loss(self.likelihood, z, scored, y, weight, evidence)
        return loss + evidence.guide(paths.samples.mean(2)) if evidence.guide else loss, paths.kl

    def noise(self, first_bins: Float[Tensor, "trials channels"], seed: int = 0) -> Noise:
        """The draws of inference, for trials that begin so."""
        if self.config.model.draws == "shared":
            return SharedNoise(first_bins.device, seed)
        return OwnNoise(first_bins.nan_to_num() * self.standardiser.shown, seed)

    def roll_out(self, state: Tensor, steps: int, inputs: Tensor | None, noise: Noise) -> Estimate:
        """Time-major moments of `steps` bins sampled from the prior, starting after `state`."""
        inputs, bins = self.standardiser.inputs(inputs), []
        for t in range(steps):
            state, z = self.advance(state, None if inputs is None else inputs[t, :, None], noise)
            bins.append((z.mean(1), z.var(1, correction=0), self.likelihood.expected(z)))
        return stacked(bins)

    def _infer(self, y: Tensor, inputs: Tensor | None) -> Paths:
        evidence = self.standardiser(y, inputs)
        return self.infer(evidence, self.inference_samples, self.noise(y[0]))

    def _smooth(self, y: Tensor, inputs: Tensor | None, first: int = 0) -> Estimate:
        paths = self._infer(y, inputs)
        z = paths.samples
        mean, variance = paths.moments() if paths.moments else (z.mean(2), z.var(2, correction=0))
        predictions = torch.stack([self.likelihood.expected(z_t) for z_t in z[first:]])
        return Estimate(mean[first:], variance[first:], predictions)

    def _covariance(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        paths = self._infer(y, inputs)
        if paths.covariance is not None:
            return paths.covariance()
        centred = paths.samples - paths.samples.mean(2, keepdim=True)
        return centred.mT @ centred / centred.shape[2]

    def _filter(self, y: Tensor, inputs: Tensor | None) -> Estimate:
        bins = []
        for t in range(len(y)):
            last = self._smooth(y[: t + 1], None if inputs is None else inputs[: t + 1], first=t)
            bins.append(tuple(part[0].clone() for part in last))
        return stacked(bins)

    def _rejected(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        return torch.zeros_like(y, dtype=torch.bool)

    def _last_state(self, y: Tensor, inputs: Tensor | None) -> Tensor:
        return self._infer(y, inputs).state
