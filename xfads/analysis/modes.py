"""The modes of a linear map of the latents, in seconds and hertz."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xfads.analysis.visits import Visits
from xfads.methods.base import Model


@dataclass(frozen=True, eq=False, repr=False)
class Modes:
    """Without a bin size, times are in bins and frequencies in cycles per bin."""

    eigenvalues: np.ndarray  # of the one-bin map, the largest modulus first
    shares: np.ndarray  # of the predictions' variance that goes with each, roughly
    bin_size: float | None

    @property
    def growing(self) -> int:
        """How many directions grow."""
        return int((np.abs(self.eigenvalues) > 1).sum())

    @property
    def time_constants(self) -> np.ndarray:
        """Seconds for each mode to shrink by a factor of e. Negative for one that grows."""
        with np.errstate(divide="ignore"):
            return -(self.bin_size or 1) / np.log(np.abs(self.eigenvalues))

    @property
    def frequencies(self) -> np.ndarray:
        """In hertz. A rotation is two modes with the same one."""
        return np.abs(np.angle(self.eigenvalues)) / (2 * np.pi * (self.bin_size or 1))

    @property
    def rotation(self) -> int | None:
        """The place of the rotation with most variance, if any turns a radian before fading."""
        turns = 2 * np.pi * self.frequencies * np.abs(self.time_constants).clip(max=1e30)
        rotating = np.flatnonzero((self.eigenvalues.imag > 0) & (turns > 1))
        return int(rotating[self.shares[rotating].argmax()]) if len(rotating) else None

    @property
    def units(self) -> tuple[str, str]:
        return ("s", "Hz") if self.bin_size else ("bins", "cycles per bin")

    def _described(self) -> str:
        time, rate = self.units
        text = f"{self.growing} growing, time constant {self.time_constants[0]:.3g} {time}"
        if (place := self.rotation) is not None:
            text += f", main rotation {self.frequencies[place]:.3g} {rate}"
        return text

    def __repr__(self) -> str:
        return f"Modes({self._described()})"


def decomposed(transition: np.ndarray, visits: Visits) -> tuple[np.ndarray, np.ndarray, Any]:
    """The fields of `Modes`. Modes overlap, so each has its covariance with the whole."""
    values, vectors = np.linalg.eig(transition)
    centred = visits.states - visits.states.mean(0)
    whole = centred.T @ centred @ visits.readout @ visits.readout.T
    shares = np.diagonal(np.linalg.pinv(vectors) @ whole @ vectors).real.clip(min=0)
    order = np.lexsort((-values.imag, -np.abs(values)))
    return values[order].astype(complex), shares[order] / (shares.sum() or 1), visits.bin_size


def linear_modes(model: Model, trials: Any) -> Modes:
    """Of the linear system that is closest to the dynamics, over the states that trials visit."""
    return closest_modes(Visits(model, trials))


def closest_modes(visits: Visits) -> Modes:
    return Modes(*decomposed(_linear_fit(visits)[0], visits))


def nonlinear_share(model: Model, trials: Any) -> float:
    """The share of the flow's variance, at the visited states, that no linear system gives."""
    return share_not_linear(Visits(model, trials))


def share_not_linear(visits: Visits) -> float:
    left, flow = (np.square(part @ visits.readout).sum() for part in _linear_fit(visits)[1:])
    return float(left / (flow or 1))


def _linear_fit(visits: Visits) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The transition matrix, what it leaves of the centred flow, and that flow."""
    z, u = visits.states, visits.inputs
    flow = visits.model.mean_step(z, u).cpu().numpy() - z
    flow, x = (part - part.mean(0) for part in (flow, z if u is None else np.c_[z, u]))
    weights = np.linalg.lstsq(x, flow)[0]
    return np.eye(z.shape[1]) + weights[: z.shape[1]].T, flow - x @ weights, flow
