"""Dynamics along one direction as a landscape, down which the state slides."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from xfads.analysis.components import Components
from xfads.analysis.curves import curves
from xfads.analysis.linear import Closest

PLACES, KNOTS = 101, 5
REACH = 1.96  # standard errors, for 95%


def potential(closest: Closest, held: np.ndarray | None) -> tuple[np.ndarray, ...]:
    """Places along the first component, the potential there, and half the width of its band.

    The band is of each height against the mean height. It comes from regressing the measured
    steps on the measured states, with what the earlier bins predict as the instrument.
    """
    visits, measured, up = closest.visits, closest.measured, closest.directions.up
    basis = Components.of(visits)
    low, high = np.quantile(basis(visits.states)[:, 0], (0.005, 0.995))
    x = np.linspace(low, high, PLACES)
    z = basis.centre + x[:, None] * basis.lift[0]
    steps = (visits.model.mean_step(z, held).numpy() - z) @ basis.axes[:, 0]

    def heights(steps: np.ndarray) -> np.ndarray:
        found = -cumulative_trapezoid(steps, x, axis=0, initial=0)
        return found - found.mean(0)

    def bumps(places: np.ndarray) -> np.ndarray:
        return curves(((places - low) / (high - low)).clip(0, 1), KNOTS)

    along, count = up @ basis.axes[:, 0], measured.states.shape[1]
    used = (measured.usable[:, :-1] & measured.usable[:, 1:])[..., None]
    states, foretold = measured.states @ along, measured.predicted[:, : count - 1] @ along
    design, instruments = bumps(states[:, :-1]) * used, bumps(foretold) * used
    driven = visits.known[:, 1:count] @ measured.system.drive.T @ along
    moved = np.diff(states, axis=1) - driven
    inverse = np.linalg.pinv(np.einsum("ntk,ntj->kj", instruments, design))
    errors = moved - design @ (inverse @ np.einsum("ntk,nt->k", instruments, moved))
    shares = inverse @ np.einsum("ntk,nt->kn", instruments, errors)  # each trial's
    return x, heights(steps), REACH * np.linalg.norm(heights(bumps(x) @ shares), axis=1)
