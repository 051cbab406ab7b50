"""Which fixed points several fits of the same data agree on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xfads.analysis.components import Components
from xfads.analysis.modes import Modes
from xfads.analysis.points import FixedPoint
from xfads.analysis.reading import SAME_PLACE, read
from xfads.analysis.visits import SmoothedTrials
from xfads.methods.base import Model
from xfads.support.errors import InputError

SAME_VALUE = 1.5  # the ratio within which time constants or frequencies agree


@dataclass(frozen=True, eq=False, repr=False)
class Finding:
    """One fixed point, as each of several models has it.

    Attributes
    ----------
    state : ndarray of shape (latents,)
        Where it is, in the first model's latents.
    points : tuple of FixedPoint or None
        Each model's own, or None for one that has no point there.
    """

    state: np.ndarray
    points: tuple[FixedPoint | None, ...]

    @property
    def found(self) -> list[FixedPoint]:
        """The points of those models that have one."""
        return [point for point in self.points if point]

    @property
    def agrees(self) -> bool:
        """Whether every model has it beyond doubt, of one kind and with as many growing modes."""
        is_firm = all(point and not point.doubtful for point in self.points)
        return is_firm and len({(point.growing, point.kind) for point in self.found}) == 1

    def __repr__(self) -> str:
        kinds = " or ".join(sorted({f"{p.label} with {p.growing} growing" for p in self.found}))
        count = f"{len(self.found)} of {len(self.points)} models have this point: {kinds}."
        has_modes = all(point.dwell is None for point in self.found)
        return f"{count} {spread(self.found) if has_modes else ''}".strip()


def spread(fits: Sequence[Modes]) -> str:
    """In words, how far their leading time constants and their main rotations are apart."""
    if not all(len(one.eigenvalues) for one in fits):
        count = sum(bool(len(one.eigenvalues)) for one in fits)
        return f"The data support modes in {count} of these {len(fits)}."
    values = {
        "leading time constant": np.array([one.time_constants[0] for one in fits]),
        "main rotation": np.array(
            [0 if m.rotation is None else m.frequencies[m.rotation] for m in fits]
        ),
    }
    sentences = []
    for (name, found), unit in zip(values.items(), fits[0].units, strict=True):
        if len(found) > 1 and found.any():
            sizes, signs = np.abs(found), np.unique(np.sign(found))
            close = len(signs) == 1 and sizes.max() <= SAME_VALUE * sizes.min()
            sentences.append(
                f"They {'agree' if close else 'disagree'} on its {name}, which is from "
                f"{found.min():.3g} to {found.max():.3g} {unit}."
            )
    return " ".join(sentences)


def agreement(models: Model | Sequence[Model], trials: Any, inputs: Any = None) -> list[Finding]:
    """Find which fixed points several fits of the same data share.

    Parameters
    ----------
    models : Model or list of Model
        An ensemble, or at least two fits, such as those of several seeds.
    trials : Trials or array of shape (trials, time, channels)
        Trials that all of them can read.
    inputs : array of shape (U,), optional
        The values at which known inputs are held. By default, their means over the trials.

    Returns
    -------
    list of Finding
        Those that most of the models have come first.
    """
    given: Any = models if isinstance(models, list | tuple) else [models]
    members = [
        member for model in given for member in SmoothedTrials(model, trials).model.single_models()
    ]
    if len(members) < 2:
        raise InputError("agreement needs an ensemble, or a list of at least two models.")
    every = [SmoothedTrials(member, trials) for member in members]
    first, basis = every[0], Components.of(every[0])
    if any(visits.bins != first.bins for visits in every):
        raise InputError("These models were fitted to different bins of each trial (data.context).")
    reach = SAME_PLACE * np.sqrt(basis(first.states).var(0).sum())
    groups: list[tuple[np.ndarray, dict[int, FixedPoint]]] = []
    for place, visits in enumerate(every):
        both = first.inside & visits.inside
        own, target = (one.smoothed.latents[both].astype(float) for one in (visits, first))
        mapping = np.linalg.lstsq(own - own.mean(0), target - target.mean(0), rcond=1e-3)[0]
        for point in read(visits).points(inputs):
            state = target.mean(0) + (point.state - own.mean(0)) @ mapping if place else point.state
            gaps = [
                np.inf if place in held else _gap(point, held, basis(state) - basis(where))
                for where, held in groups
            ]
            if gaps and min(gaps) <= reach:
                groups[gaps.index(min(gaps))][1][place] = point
            else:
                groups.append((state, {place: point}))
    findings = [Finding(state, tuple(map(held.get, range(len(every))))) for state, held in groups]
    return sorted(findings, key=lambda finding: -len(finding.found))


def _gap(point: FixedPoint, group: dict[int, FixedPoint], apart: np.ndarray) -> float:
    """Two rings are one finding, wherever on them their `state` is."""
    are_rings = all(one.ring is not None for one in (point, *group.values()))
    return 0.0 if are_rings else float(np.linalg.norm(apart))
