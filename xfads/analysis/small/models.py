"""The rivals as models. Each explains a bin by a state, plus offsets that are no part of it."""

import copy
from collections.abc import Sequence
from typing import Any

import torch
from jaxtyping import Float
from torch import Tensor, nn

from xfads.analysis.small.material import PAST_DECAYS, Form
from xfads.config import Config
from xfads.inference.noise import Noise
from xfads.inference.readout import Filtered, Readout
from xfads.methods.base import Estimate, Model
from xfads.methods.cubature import CubatureXfads
from xfads.methods.cubature_filter import run_filter, run_smoother
from xfads.parts.dynamics import LinearVelocity, MarkovPrior, start_stable
from xfads.parts.evidence import Evidence
from xfads.parts.pairing import paired
from xfads.scan import scan
from xfads.scan.functions import unpacked

CONDITION_RANK = 6  # of the conditions' averages, which would else have far too many weights
OFFSET_PRECISION = 10.0  # of the prior on an offset's weights. The readout's is 1.
START_STAY = 3.0  # the logit with which a discrete state is kept, at the start of training


class Offsets(nn.Module):
    """What the columns beside the channels add to each channel's readout."""

    def __init__(self, widths: dict[str, int], channels: int, direct: bool) -> None:
        """`direct` says whether the drives act here too, since there are no dynamics to drive."""
        super().__init__()
        self.widths, self.channels = widths, channels
        rows = widths | {"past": len(PAST_DECAYS) * bool(widths["past"])}
        rows["drives"] *= direct
        if widths["conditions"]:
            rows["conditions"] = CONDITION_RANK
            start = torch.randn(widths["conditions"], CONDITION_RANK)
            self.patterns = nn.Parameter(0.3 * start / len(start) ** 0.5)
        # They are flat, since SOAP is slow to move all of a matrix's entries the same way.
        self.weights = nn.ParameterDict(
            {name: torch.zeros(count * channels) for name, count in rows.items() if count}
        )

    def start(self, name: str, weight: Float[Tensor, "columns channels"]) -> None:
        if name == "conditions":
            left, sizes, right = torch.linalg.svd(weight, full_matrices=False)
            rank, roots = min(CONDITION_RANK, len(sizes)), sizes.sqrt()
            self.patterns[:, :rank] = (left * roots)[:, :rank]
            weight = torch.zeros(CONDITION_RANK, self.channels)
            weight[:rank] = (roots[:, None] * right)[:rank]
        self.weights[name].copy_(weight.flatten())

    def parts(self, inputs: Tensor | None) -> dict[str, Tensor]:
        if inputs is None:
            return {}
        columns = dict(zip(self.widths, inputs.split([*self.widths.values()], -1), strict=True))
        found = {}
        for name, flat in self.weights.items():
            weight = flat.view(-1, self.channels)
            x = columns[name] @ self.patterns if name == "conditions" else columns[name]
            is_own = name == "past"
            found[name] = (x.unflatten(-1, weight.shape) * weight).sum(-2) if is_own else x @ weight
        return found

    def forward(self, inputs: Tensor | None) -> Tensor | None:
        parts = list(self.parts(inputs).values())
        return sum(parts[1:], parts[0]) if parts else None


class Rival(Model):
    """Its `inputs` are all of `Material.columns`. It is trained by maximum likelihood."""

    Settings = CubatureXfads.Settings
    sampled, cubic = False, True
    bins = 1.0  # that it is trained on, against which its priors weigh

    def __init__(self, config: Config, channels: int, form: Form, widths: dict[str, int]) -> None:
        super().__init__(config, channels, sum(widths.values()))
        self.form, self.drives = form, widths["drives"]
        self.offsets = Offsets(widths, channels, form.family in ("average", "discrete"))

    def losses(self, evidence: Evidence) -> tuple[Float[Tensor, "time trials"], Tensor]:
        """Two terms that add up to each bin's −log p(y | earlier bins), or to a bound on it."""
        raise NotImplementedError

    def terms(self, evidence: Evidence, y: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
        loss, kl = self.losses(evidence)
        return loss.sum(), kl

    def regularise(self, evidence: Evidence, weight: Tensor) -> tuple[Evidence, Tensor, Any]:
        """Without a prior, a cell that hardly fires would get any weights at all."""
        squares = sum(part.square().sum() for part in self.offsets.parameters())
        total = self.likelihood.output.weight.square().sum() + OFFSET_PRECISION * squares
        return evidence, weight, total / (2 * self.bins)

    def _value_losses(self, mean: Tensor, variance: Tensor, y: Tensor, seen: Tensor) -> Tensor:
        filled = y + (1 - seen) * self.likelihood.filler
        return (self.likelihood.expected_loss(mean, variance, filled) * seen).sum(-1)

    @torch.no_grad()
    def start(self, y: Tensor, inputs: Tensor | None) -> None:
        """The state starts from what the trial's clock and the drift leave of the channels."""
        left, curvature = self.likelihood.residuals(y)
        inside = ~y.isnan().all(-1)
        if (inputs := self.standardiser.inputs(inputs)) is not None:
            columns = inputs.split([*self.offsets.widths.values()], -1)
            for name, x in zip(self.offsets.widths, columns, strict=True):
                if name in ("drift", "clock", "classes", "conditions") and x.shape[-1]:
                    rows = x[inside]
                    gram = rows.T @ rows + 0.01 * len(rows) * torch.eye(x.shape[-1])
                    weight = torch.linalg.solve(gram, rows.T @ left[inside])
                    left = left - x @ weight * inside[..., None]
                    weight = 0.7 * weight / (curvature + 0.01).sqrt()
                    self.offsets.start(name, weight)
        rows = ((left + left.roll(1, 1)) / 2)[inside]
        _, values, vectors = torch.svd_lowrank(rows, min(self.latents + 8, *rows.shape), niter=4)
        self.start_state(rows, (vectors * values)[:, : self.latents], curvature)

    def start_state(self, rows: Tensor, loadings: Tensor, curvature: Tensor) -> None:
        """From residuals of (bins, channels), and their principal components."""
        self.likelihood.start_at(loadings, len(rows), curvature)


class Discrete(Rival):
    """A hidden Markov model, with a column of the readout for each state. One state is none."""

    def __init__(self, config: Config, channels: int, form: Form, widths: dict[str, int]) -> None:
        super().__init__(config, channels, form, widths)
        self.first = nn.Parameter(torch.zeros(form.size))
        self.moves = nn.Parameter(START_STAY * torch.eye(form.size).flatten())

    @property
    def transition(self) -> Tensor:
        return self.moves.view(self.latents, -1).softmax(-1)

    def start_state(self, rows: Tensor, loadings: Tensor, curvature: Tensor) -> None:
        from sklearn.cluster import KMeans

        weight = self.likelihood.output.weight.zero_()
        if self.latents > 1:
            seed = self.config.train.seed
            groups = KMeans(self.latents, n_init=3, random_state=seed).fit_predict(rows @ loadings)
            for state in set(groups):
                weight[:, state] = 0.8 * rows[groups == state].mean(0) / (curvature + 0.01).sqrt()

    def _each_state(self, evidence: Evidence) -> Float[Tensor, "time trials states"]:
        layer, (y, seen) = self.likelihood.output, evidence.observations()
        mean, level = layer.weight.T + layer.bias, self.offsets(evidence.inputs)
        mean = mean if level is None else mean + level[:, :, None]
        return self._value_losses(
            mean, torch.zeros_like(layer.bias), y[:, :, None], seen[:, :, None]
        )

    def _forward(self, each: Tensor) -> Tensor:
        if self.latents == 1:
            return each[..., 0]
        least, transition = each.amin(-1, keepdim=True).detach(), self.transition

        def step(carry: Sequence[Tensor], current: Sequence[Tensor]) -> Any:
            joint = carry[0] * current[0]
            chance = joint.sum(-1, keepdim=True)
            return [joint / chance @ transition], [chance]

        first = self.first.softmax(0).expand(each.shape[1], 1, -1)
        (chances,) = scan(step, [first], [(least - each).exp()[:, :, None]])
        return least[..., 0] - chances[:, :, 0, 0].log()

    def losses(self, evidence: Evidence) -> tuple[Tensor, Tensor]:
        loss = self._forward(self._each_state(evidence))
        return loss, torch.zeros_like(loss)

    def _smooth(self, y: Tensor, inputs: Tensor | None, first: int = 0) -> Estimate:
        """The latents are each state's probability, which is the loss's slope in its own loss."""
        evidence, layer = self.standardiser(y, inputs), self.likelihood.output
        each = self._each_state(evidence).detach().requires_grad_()
        with torch.enable_grad():
            (shares,) = torch.autograd.grad(self._forward(each).sum(), each)
        level = self.offsets(evidence.inputs)
        mean = layer(shares) + (0 if level is None else level)
        return Estimate(shares, shares * (1 - shares), self.likelihood.expectation(mean))


class Continuous(Rival):
    """The default model's filter, with few latents. Shared noise is linear dynamics that forget."""

    def __init__(self, config: Config, channels: int, form: Form, widths: dict[str, int]) -> None:
        super().__init__(config, channels, form, widths)
        velocity = None if form.family == "curved" else LinearVelocity
        self.prior = MarkovPrior(self.settings, self.drives, velocity)
        self.prior.step_size = self.settings.step_size
        start_stable(self.prior.velocity, self.latents, self.drives)
        if form.by_class:
            self.prior.velocity = ByClass(self.prior.velocity)
        if self.drives:
            self.first_gain = nn.Parameter(torch.zeros(self.drives, self.latents))

    @torch.no_grad()
    def constrain(self) -> None:
        if self.form.family == "noise":
            weight = self.prior.velocity.get_parameter("weight")
            weight[:, : self.latents] = -torch.eye(self.latents) / self.prior.step_size

    def advance(self, state: Tensor, inputs: Tensor | None, noise: Noise) -> tuple[Tensor, Tensor]:
        return super().advance(state, self._drives(inputs), noise)

    def _drives(self, inputs: Tensor | None) -> Tensor | None:
        return inputs[..., : self.drives] if inputs is not None and self.drives else None

    def _filtered(self, evidence: Evidence) -> tuple[Filtered, Readout]:
        likelihood, layer, prior = self.likelihood, self.likelihood.output, paired(self.prior)
        if self.drives:
            prior = prior._replace(first_drive=(self.like.new_ones(()), self.first_gain))
        readout = Readout.of(
            layer.weight, layer.bias, likelihood.expander(), likelihood.quadratic, None
        )
        level, drives = self.offsets(evidence.inputs), self._drives(evidence.inputs)
        filtered = run_filter(*evidence.observations(), readout, prior, drives, level)
        return filtered, readout._replace(level=level)

    def losses(self, evidence: Evidence) -> tuple[Tensor, Tensor]:
        filtered, readout = self._filtered(evidence)
        moments = readout.moments(filtered.belief)
        return self._value_losses(*moments, *evidence.observations()), filtered.kl

    def _smooth(self, y: Tensor, inputs: Tensor | None, first: int = 0) -> Estimate:
        filtered, readout = self._filtered(evidence := self.standardiser(y, inputs))
        informed = torch.arange(len(y))[:, None] < evidence.ends
        belief = run_smoother(filtered, informed.to(y.dtype))
        variances = unpacked(belief.covariance).diagonal(dim1=-2, dim2=-1)
        predictions = self.likelihood.predicted(*readout.moments(belief))
        return Estimate(belief.mean[:, :, 0], variances, predictions)


class ByClass(nn.Module):
    """Dynamics that differ between two classes, by a term that starts at zero.

    The class is the last input.
    """

    def __init__(self, shared: nn.Module) -> None:
        super().__init__()
        self.shared, self.difference = shared, copy.deepcopy(shared)
        for name, weight in self.difference.named_parameters():
            if not name.startswith("network.0."):  # a hidden layer of zeros would never learn
                nn.init.zeros_(weight)

    def forward(self, x: Tensor) -> Tensor:
        _, flag = x.split([x.shape[-1] - 1, 1], -1)
        return self.shared(x) + self.difference(x) * flag
