"""The latent Markov prior: a mean function that starts near the identity, and its noise."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from xfads.config.kinds import DYNAMICS
from xfads.config.settings import Settings, within
from xfads.inference.filtering import Prior
from xfads.inference.noise import Noise
from xfads.parts.networks import Variance, gru_gates, scaled, with_inputs
from xfads.parts.tether import Pull, Tether
from xfads.support.errors import InputError

START_GAIN = 0.1
START_DECAY = 0.1  # of the state, a bin
DECAY_POINTS, DECAY_RANGE = 512, 3  # at which a network is fitted to that, and their spread
COUPLING_GAIN = 0.2  # Adam moves every weight alike, and a row of them adds up


class LinearVelocity(nn.Linear):
    def __init__(self, latents: int, inputs: int) -> None:
        super().__init__(latents + inputs, latents)
        scaled(self, START_GAIN)


class MlpVelocity(nn.Sequential):
    """SiLU layers of one width."""

    def __init__(
        self, latents: int, inputs: int, dynamics_hidden: int, dynamics_layers: int
    ) -> None:
        super().__init__()
        for width in [latents + inputs] + [dynamics_hidden] * (dynamics_layers - 1):
            self.append(nn.Linear(width, dynamics_hidden)).append(nn.SiLU())
        self.append(scaled(nn.Linear(dynamics_hidden, latents), START_GAIN))


class SemilinearVelocity(nn.Module):
    """A stable linear system, and a bounded network that starts at zero."""

    def __init__(
        self, latents: int, inputs: int, dynamics_hidden: int, dynamics_layers: int
    ) -> None:
        super().__init__()
        self.sizes = [latents, inputs]
        self.decay = nn.Parameter(torch.full((latents,), START_DECAY))
        self.coupling = scaled(nn.Linear(latents + inputs, latents, bias=False), START_GAIN)
        self.network = nn.Sequential()
        for width in [latents + inputs] + [dynamics_hidden] * (dynamics_layers - 1):
            self.network.append(nn.Linear(width, dynamics_hidden)).append(nn.Tanh())
        self.network.append(scaled(nn.Linear(dynamics_hidden, latents), 0))

    def forward(self, x: Tensor) -> Tensor:
        state = x.split(self.sizes, -1)[0] if self.sizes[1] else x
        return self.coupling(x) * COUPLING_GAIN + self.network(x) - state * self.decay


class NonlinearVelocity(SemilinearVelocity):
    """The same, but half of the network's last features are products of two units.

    A layer of tanh units with small biases is almost an odd function, so it cannot make the
    products of states that most systems have. Unbounded units can, but simulations then explode.
    `gain` scales what goes into those units: the lower it is, the smoother the flow.
    """

    def __init__(
        self,
        latents: int,
        inputs: int,
        dynamics_hidden: int,
        dynamics_layers: int,
        gain: float = 0.4,
    ) -> None:
        if isinstance(gain, bool) or not isinstance(gain, int | float) or not 0 < gain < 100:
            raise InputError(
                f"'model.dynamics_options.gain' must be above 0 and below 100, not {gain!r}."
            )
        super().__init__(latents, inputs, dynamics_hidden + dynamics_hidden % 2, dynamics_layers)
        *_, last_hidden, _, _ = self.network
        nn.init.uniform_(last_hidden.get_parameter("bias"), -1, 1)
        self.network[-2] = _OddAndEven(gain)


class _OddAndEven(nn.Module):
    def __init__(self, gain: float) -> None:
        super().__init__()
        self.gain = gain

    def forward(self, x: Tensor) -> Tensor:
        first, second = (x * self.gain).tanh().chunk(2, -1)
        return torch.cat([first, first * second], -1)


class GruVelocity(nn.Module):
    """The change that one step of a GRU cell makes to a linear lift of the state."""

    def __init__(self, latents: int, inputs: int, dynamics_hidden: int) -> None:
        super().__init__()
        hidden = dynamics_hidden
        self.lift = nn.Linear(latents + inputs, hidden)
        self.gates = nn.Linear(latents + inputs, 2 * hidden)
        self.candidate = nn.Linear(hidden, hidden)
        self.project = scaled(nn.Linear(hidden, latents), START_GAIN)

    def features(self, x: Tensor) -> Tensor:
        state = self.lift(x)
        reset, update = self.gates(x).sigmoid().chunk(2, -1)
        return update * (self.candidate(reset * state).tanh() - state)

    def forward(self, x: Tensor) -> Tensor:
        return self.project(self.features(x))


class DirectGruVelocity(nn.Module):
    """The authors' dynamics: lift the state, take one step of a GRU cell, and project.

    That gives the next state itself, so it does not start near the identity.
    """

    def __init__(self, latents: int, inputs: int, dynamics_hidden: int) -> None:
        super().__init__()
        self.sizes = [latents, inputs]
        self.lift = nn.Linear(latents, dynamics_hidden)
        self.cell = nn.GRUCell(inputs, dynamics_hidden)
        self.project = nn.Linear(dynamics_hidden, latents)

    def forward(self, x: Tensor) -> Tensor:
        state, cell = x, self.cell
        drive: Tensor = cell.bias_ih
        if self.sizes[1]:
            state, inputs = x.split(self.sizes, -1)
            drive = F.linear(inputs, cell.weight_ih, drive)
        # The lift is linear, so the gates can read the narrow state in place of the wide one.
        weight = cell.weight_hh @ self.lift.weight
        gates = F.linear(state, weight, F.linear(self.lift.bias, cell.weight_hh, cell.bias_hh))
        return self.project(gru_gates(drive, gates, self.lift(state))) - state


@torch.no_grad()
def start_stable(velocity: nn.Module, latents: int, inputs: int) -> None:
    """Give a start that is near the identity the decay that the default dynamics have.

    Half of its modes would grow, and a filter that met a long gap would never recover from that.
    """
    if type(velocity) is LinearVelocity:
        velocity.weight.diagonal().sub_(START_DECAY)
    elif type(velocity) is MlpVelocity:
        *hidden, last = velocity
        _regress_decay(nn.Sequential(*hidden), last, latents, inputs)
    elif type(velocity) is GruVelocity:
        _regress_decay(velocity.features, velocity.project, latents, inputs)


def _regress_decay(
    features: Callable[[Tensor], Tensor], last: nn.Module, latents: int, inputs: int
) -> None:
    x = DECAY_RANGE * torch.randn(DECAY_POINTS, latents + inputs)
    rows = features(x).double()
    gram = rows @ rows.T
    ridge = 0.1 * gram.diagonal().mean() * torch.eye(len(x))
    weight = torch.linalg.solve(gram + ridge, -START_DECAY * x[:, :latents].double()).T @ rows
    last.get_parameter("weight").add_(weight)


@dataclass(frozen=True, kw_only=True)
class PriorSettings(Settings):
    latents: int
    dynamics: str
    dynamics_options: dict[str, Any]
    folder: Path | None
    dynamics_hidden: int = within(lambda given: given.model.hidden, 1, 100_000)
    dynamics_layers: int = within(1, 1, 16)
    state_noise: float = within(None, 0, strict="low")
    min_state_noise: float = within(1e-5, 0, strict="low")
    min_initial_variance: float = within(1e-3, 0, 1, strict="low high")
    max_state: float = within(None, 0)


class MarkovPrior(nn.Module):
    """The dynamics and their noise: z_t = z_{t−1} + step_size · velocity(z_{t−1}, u_t) + noise.

    Parameters
    ----------
    config : Config section
        `config.model`, whose `dynamics` names the velocity.
    inputs : int
        The number of known inputs.
    velocity : type, optional
        A class to use in place of that which `config` names.
    """

    step_size: float = 1.0
    tether: Tether | None = None

    def __init__(self, config: PriorSettings, inputs: int, velocity: type | None = None) -> None:
        super().__init__()
        L, self.max_state = config.latents, config.max_state
        given = {"latents": L, "inputs": inputs}
        if velocity is None:
            velocity = DYNAMICS.find(config.dynamics, config.folder)
            given |= {key: getattr(config, key) for key in ("dynamics_hidden", "dynamics_layers")}
        self.velocity: nn.Module = DYNAMICS.make(velocity, given, config.dynamics_options)
        self.state_noise = Variance(L, config.state_noise, config.min_state_noise)
        self.initial_mean = nn.Parameter(torch.zeros(L))
        self.initial_variance = Variance(L, 1.0, config.min_initial_variance)

    def forward(self, z: Tensor, inputs: Tensor | None) -> Tensor:
        """The next state's mean, as it was trained."""
        change = self.change(z, inputs)
        return self.bounded(z + (change if self.step_size == 1 else change * self.step_size))

    def pull(self) -> Pull | None:
        return self.tether.pull(self.initial_mean) if self.tether and self.tether.leak else None

    def bounded(self, z: Tensor) -> Tensor:
        """Dynamics that are slightly unstable would overflow in a long enough forecast."""
        return z.clamp(-self.bound, self.bound) if self.bound else z

    @property
    def bound(self) -> float:
        return self.tether.bound if self.tether else self.max_state

    def change(self, z: Tensor, inputs: Tensor | None) -> Tensor:
        x = with_inputs(z, inputs)
        # A module may work in place, and some, such as BatchNorm1d, take only a matrix.
        rows = x.clone().reshape(-1, x.shape[-1]) if isinstance(x, Tensor) else x.clone()
        change = self.velocity(rows)
        if getattr(change, "shape", None) != (*rows.shape[:-1], z.shape[-1]):
            found = tuple(change.shape) if hasattr(change, "shape") else type(change).__name__
            raise InputError(
                f"{type(self.velocity).__name__} must map (..., latents + inputs) to (..., "
                f"latents), with {z.shape[-1]} latents. For {tuple(rows.shape)} it gave {found}."
            )
        return change.reshape(z.shape) if isinstance(x, Tensor) else change

    def fixed(self) -> Prior:
        """Work out the variances once, for use in a loop over time.

        Returns
        -------
        Prior
            It has `dynamics(z, inputs)`, `state_noise`, `initial_mean` and `initial_variance`. Its
            `start(trials, samples)` gives the first bin's means and variances as a loop's carry.
        """
        return Prior(self, self.state_noise(), self.initial_mean, self.initial_variance())

    def sample_next(self, z: Tensor, inputs: Tensor | None, noise: Noise) -> Tensor:
        """A step of a free run, in which any tether acts."""
        mean, pull = self(z, inputs), self.pull()
        mean = pull(mean, None) if pull else mean
        return mean + self.state_noise().sqrt() * noise(z[None], *z.shape[1:])[0]
