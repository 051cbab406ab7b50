"""The modes of a linear map of the latents, in seconds and hertz, with their intervals."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import stdtrit

from xfads.analysis.directions import Directions
from xfads.analysis.measured import Correction
from xfads.analysis.visits import SmoothedTrials

LEVEL = 0.95


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Modes:
    """The modes of a linear system, the slowest first. Each grows or fades, and may rotate.

    Without a bin size, times are in bins and frequencies in cycles per bin.

    Attributes
    ----------
    eigenvalues : ndarray of shape (modes,)
        Of the map from one bin to the next. A rotation is a complex pair.
    vectors : ndarray of shape (latents, modes)
        Each mode's direction, of unit length.
    shares : ndarray of shape (modes,)
        Roughly how much of the predictions' variance goes with each.
    moduli, angles : ndarray of shape (modes, 2)
        95% intervals of the eigenvalues' moduli and angles, or NaN where there are none.
    bin_size : float or None
        In seconds.
    time_constants, frequencies : ndarray of shape (modes,)
        The seconds in which each mode shrinks by a factor of e, and its rotation in hertz.
    time_constant_intervals, frequency_intervals : ndarray of shape (modes, 2)
        Their 95% intervals.
    rotation : int or None
        The place of the main rotation among the modes, if the data support one.
    unshared_rotation : bool
        Whether a fit to half of the trials lacks that rotation.
    drift, clock : float
        The shares of the variance that change slowly across trials, and that follow the time in the
        trial. Neither is a mode.
    unrecorded_input : bool
        Whether the state takes rare, large steps that nothing foretold. The modes may then be those
        of an input that was not recorded.
    """

    eigenvalues: np.ndarray
    vectors: np.ndarray
    shares: np.ndarray
    moduli: np.ndarray
    angles: np.ndarray
    bin_size: float | None
    drift: float = 0.0
    clock: float = 0.0
    unshared_rotation: bool = False
    unrecorded_input: bool = False

    @classmethod
    def none(cls, latents: int, bin_size: float | None, **others: Any) -> Self:
        values, intervals = np.zeros(0, complex), np.zeros((0, 2))
        parts: Any = {"vectors": np.zeros((latents, 0), complex), "shares": np.zeros(0)}
        parts |= {"eigenvalues": values, "moduli": intervals, "angles": intervals}
        return cls(**parts, bin_size=bin_size, **others)

    @property
    def growing(self) -> int:
        """How many directions grow."""
        return int((np.abs(self.eigenvalues) > 1).sum())

    @property
    def time_constants(self) -> np.ndarray:
        """Seconds for each mode to shrink by a factor of e. Negative for one that grows."""
        return self._seconds(np.abs(self.eigenvalues))

    @property
    def time_constant_intervals(self) -> np.ndarray:
        """(modes, 2), at 95%. One that ends at infinity is of a mode that may also grow."""
        low, high = self.moduli.T
        return np.c_[
            self._seconds(low), np.where((low < 1) & (high >= 1), np.inf, self._seconds(high))
        ]

    @property
    def frequencies(self) -> np.ndarray:
        """In hertz. A rotation is two modes with the same one."""
        return np.abs(np.angle(self.eigenvalues)) / (2 * np.pi * (self.bin_size or 1))

    @property
    def frequency_intervals(self) -> np.ndarray:
        """(modes, 2), at 95%."""
        return self.angles / (2 * np.pi * (self.bin_size or 1))

    @property
    def rotation(self) -> int | None:
        """The place of the rotation with most variance, if any turns a radian before fading.

        One whose frequency may be zero is none. Nor is one that an unrecorded input may make, or
        that half of the trials do not show.
        """
        rotating = np.flatnonzero(self.turning & (self.angles[:, 0] != 0))
        if self.unrecorded_input or self.unshared_rotation or not len(rotating):
            return None
        return int(rotating[self.shares[rotating].argmax()])

    @property
    def turning(self) -> np.ndarray:
        """A mask with one mode of each pair that turns a radian before it fades."""
        turns = 2 * np.pi * self.frequencies * np.abs(self.time_constants).clip(max=1e30)
        return (self.eigenvalues.imag > 0) & (turns > 1)

    @property
    def units(self) -> tuple[str, str]:
        return ("s", "Hz") if self.bin_size else ("bins", "cycles per bin")

    def time_constant_text(self, place: int) -> str:
        return _with_interval(
            self.time_constants[place], self.time_constant_intervals[place], self.units[0]
        )

    def frequency_text(self, place: int) -> str:
        return _with_interval(
            self.frequencies[place], self.frequency_intervals[place], self.units[1]
        )

    def _seconds(self, moduli: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return -(self.bin_size or 1) / np.log(moduli)

    def _described(self) -> str:
        if not len(self.eigenvalues):
            parts = ["none that the data support"]
        else:
            parts = [
                f"{self.growing} of {len(self.eigenvalues)} growing",
                f"time constant {self.time_constant_text(0)}",
            ]
        if (place := self.rotation) is not None:
            parts.append(f"main rotation {self.frequency_text(place)}")
        if self.unshared_rotation:
            parts.append("a rotation that not both halves of the trials show")
        if self.unrecorded_input:
            parts.append("driven by an input that was not recorded, whose modes these may be")
        if self.drift:
            parts.append(f"{self.drift:.0%} of the variance is drift across trials")
        if self.clock:
            parts.append(f"{self.clock:.0%} of the variance follows the trial's clock")
        return ", ".join(parts)

    def __repr__(self) -> str:
        return f"Modes({self._described()})"


def _with_interval(value: float, interval: np.ndarray, unit: str) -> str:
    low, high = interval
    if np.isnan(low):
        return f"{value:.3g} {unit}"
    if np.isinf(high):
        return f"over {low:.3g} {unit}, or growing" if low else "not determined"
    return f"{value:.3g} {unit} ({low:.3g} to {high:.3g})"


def decomposed(
    transition: np.ndarray,
    directions: Directions,
    visits: SmoothedTrials,
    measured: Correction | None = None,
) -> dict[str, Any]:
    """The fields of `Modes`. `measured` is how the data differ from this transition."""
    values, vectors = np.linalg.eig(transition)
    order = np.lexsort((-values.imag, -np.abs(values)))
    values, vectors = values[order].astype(complex), vectors[:, order].astype(complex)
    left, in_latents = np.linalg.pinv(vectors), directions.up.T @ vectors
    # Modes overlap, so each has its covariance with the whole.
    x, readout = visits.centred[visits.inside] @ directions.down, directions.up @ visits.readout
    shares = np.diagonal(left @ x.T @ x @ readout @ readout.T @ vectors).real.clip(min=0)
    moduli, angles = _intervals(values, left, vectors, measured)
    return {
        "eigenvalues": values,
        "vectors": in_latents / np.linalg.norm(in_latents, axis=0),
        "shares": shares / (shares.sum() or 1),
        "moduli": moduli,
        "angles": angles,
        "bin_size": visits.bin_size,
    }


def _intervals(
    values: np.ndarray, left: np.ndarray, right: np.ndarray, measured: Correction | None
) -> tuple[np.ndarray, np.ndarray]:
    """Around what the data alone give, to first order, and widened to hold the values."""
    if measured is None:
        return np.full((len(values), 2), np.nan), np.full((len(values), 2), np.nan)
    # Turned so that the real part is along each eigenvalue's radius, and the imaginary across it.
    changes = np.r_[measured.system.transition[None], measured.errors]
    shift, *errors = np.einsum("ij,njk,ki->ni", left, changes, right) * np.exp(
        -1j * np.angle(values)
    )
    reach = stdtrit(len(errors) - 1, (1 + LEVEL) / 2)

    def around(shift: np.ndarray, errors: np.ndarray) -> np.ndarray:
        half = reach * np.linalg.norm(errors, axis=0)
        return np.c_[np.minimum(shift - half, 0), np.maximum(shift + half, 0)]

    size = np.abs(values)[:, None]
    across = around(shift.imag * np.sign(values.imag), np.imag(errors) * np.sign(values.imag))
    angles = np.abs(np.angle(values))[:, None] + np.arctan2(across, size)
    return (size + around(shift.real, np.real(errors))).clip(min=0), angles.clip(0, np.pi)
