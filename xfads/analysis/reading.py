"""Findings of the rival that won, in the given model's latents, with the doubts that remain."""

from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from xfads.analysis.components import Components
from xfads.analysis.linear import Closest
from xfads.analysis.modes import Modes
from xfads.analysis.points import FixedPoint, own_points
from xfads.analysis.remembering import shared_results
from xfads.analysis.small.contest import Verdict, contest
from xfads.analysis.small.fitting import CrossFit, half
from xfads.analysis.small.material import FEWEST_BLOCKS, Material
from xfads.analysis.small.models import Discrete, Rival
from xfads.analysis.small.view import RivalTrials
from xfads.analysis.unrecorded import shows_unrecorded_input
from xfads.analysis.visits import SmoothedTrials
from xfads.support.errors import InputError

SAME_PLACE = 0.35  # of the spread of the states' effect on the channels
SAME_FREQUENCY, SAME_PLANE = 1.3, 0.7  # a ratio, and the cosine between two complex directions
RARE = 0.02  # of the bins: a discrete state with fewer is none

Found = TypeVar("Found", bound=Modes)


class Fit:
    """One fit of a rival, with what it says by itself."""

    def __init__(self, rival: Rival, material: Material, pieces: np.ndarray) -> None:
        self.visits, self.family = RivalTrials(rival, material, pieces), rival.form.family
        self._points: dict[Any, list[FixedPoint]] = {}

    @cached_property
    def closest(self) -> Closest:
        return Closest(self.visits)

    def points(self, inputs: np.ndarray | None, far: bool) -> list[FixedPoint]:
        """In its own latents."""
        visits, key = self.visits, (None if inputs is None else inputs.tobytes(), far)
        if isinstance(visits.model, Discrete):
            return self._discrete_states(visits.model)
        if key not in self._points:
            held, is_linear = visits.held_input(inputs), self.family == "linear"
            self._points[key] = own_points(visits, held, far, self.closest, is_linear)
        return self._points[key]

    def _discrete_states(self, rival: Discrete) -> list[FixedPoint]:
        size, width = rival.latents, self.visits.bin_size
        dwells = (width or 1) / (1 - rival.transition.detach().diagonal().numpy())
        return [
            FixedPoint.none(size, width, state=state, distance=0.0, dwell=float(dwell))
            for state, dwell, share in zip(
                np.eye(size), dwells, self.visits.states.mean(0), strict=True
            )
            if share > RARE
        ]

    def lifted(self, found: Found) -> Found:
        """In the given model's latents."""
        vectors = self.visits.lift.T @ found.vectors
        changes: Any = {"vectors": vectors / np.linalg.norm(vectors, axis=0).clip(min=1e-30)}
        for name in ("state", "ends", "ring"):
            if (states := getattr(found, name, None)) is not None:
                changes[name] = self.visits.lifted(states)
        return replace(found, **changes)


class Reading:
    """Of a model and its trials. The rivals are fitted when a finding is first asked for."""

    def __init__(self, visits: SmoothedTrials) -> None:
        self.given, self.material = visits, Material.of(visits)
        if not self.material.is_enough:
            raise InputError(
                f"A finding is tested on held-out trials, and these make under {FEWEST_BLOCKS} "
                "pieces of two bins or more. Give more trials, or longer ones."
            )

    @cached_property
    def verdict(self) -> Verdict:
        return contest(self.material)

    @property
    def family(self) -> str:
        return self.verdict.winner.form.family

    @property
    def has_dynamics(self) -> bool:
        return self.family not in ("average", "noise")

    @cached_property
    def whole(self) -> Fit:
        """The winner, fitted to all of the trials."""
        return self._on_all(self.verdict.winner)

    @cached_property
    def flow(self) -> Fit:
        """Jumps have no flow, but their mean has: that of the best linear system."""
        return self._on_all(self.verdict.linear) if self.family == "discrete" else self.whole

    def _on_all(self, fit: CrossFit) -> Fit:
        return Fit(fit.on_all(self.material), self.material, np.arange(len(self.material.y)))

    def _halves_of(self, fit: CrossFit) -> list[Fit]:
        return [Fit(one, self.material, half(self.material, n)) for n, one in enumerate(fit.halves)]

    @cached_property
    def halves(self) -> list[Fit]:
        """Of `flow`."""
        verdict = self.verdict
        return self._halves_of(verdict.linear if self.family == "discrete" else verdict.winner)

    @cached_property
    def _witnesses(self) -> list[Fit]:
        """All that must share a point: the winner's halves, and those of rivals that are level."""
        own = self._halves_of(self.verdict.winner) if self.family == "discrete" else self.halves
        return own + [one for fit in self.verdict.level for one in self._halves_of(fit)]

    @cached_property
    def _basis(self) -> Components:
        return Components.of(self.given)

    @cached_property
    def modes(self) -> Modes:
        share = self.whole.visits.share_of
        offsets: Any = {"drift": share("drift"), "clock": share("clock", "conditions")}
        if not self.has_dynamics:
            return Modes.none(self.given.model.latents, self.given.bin_size, **offsets)
        modes, *halves = (fit.lifted(fit.closest.modes) for fit in (self.flow, *self.halves))
        return self._doubted(replace(modes, **offsets), halves)

    @property
    def nonlinear_share(self) -> float:
        return self.whole.closest.share_left if self.family == "curved" else 0.0

    def own_points(self, inputs: Any = None, far: bool = False) -> list[FixedPoint]:
        """In the winner's latents."""
        held = self.given.held_input(inputs)
        if not self.has_dynamics:
            return []
        others = [[*map(fit.lifted, fit.points(held, True))] for fit in self._witnesses]
        found = []
        for point in self.whole.points(held, far):
            lifted = self.whole.lifted(point)
            twins = [twin for points in others if (twin := self._twin(lifted, points))]
            doubts = self._doubted(lifted, [twin for twin in twins if twin.dwell is None])
            found.append(
                replace(
                    point,
                    doubtful=point.doubtful or len(twins) < len(others),
                    unshared_rotation=doubts.unshared_rotation,
                    unrecorded_input=doubts.unrecorded_input,
                )
            )
        return found

    def points(self, inputs: Any = None, far: bool = False) -> list[FixedPoint]:
        return [self.whole.lifted(point) for point in self.own_points(inputs, far)]

    def _twin(self, point: FixedPoint, others: list[FixedPoint]) -> FixedPoint | None:
        """Another fit's finding of the same kind, at the same place."""
        basis, visits = self._basis, self.whole.visits
        reach = SAME_PLACE * np.sqrt(basis(visits.lifted(visits.states)).var(0).sum())
        for other in others:
            gap = np.linalg.norm(basis(other.state) - basis(point.state))
            if other.kind == point.kind and (gap <= reach or not point.is_single):
                return other
        return None

    def _doubted(self, modes: Found, others: list[Any]) -> Found:
        unshared = not all(self._shares_rotation(modes, other) for other in others)
        return replace(modes, unshared_rotation=unshared, unrecorded_input=self._unrecorded_input)

    def _shares_rotation(self, modes: Modes, other: Modes) -> bool:
        if (place := modes.rotation) is None:
            return True
        ours, theirs = (
            modes.vectors[:, place] @ self._basis.axes,
            other.vectors.T @ self._basis.axes,
        )
        sizes = np.linalg.norm(theirs, axis=1) * np.linalg.norm(ours)
        ratios = other.frequencies / modes.frequencies[place]
        is_close = (ratios * SAME_FREQUENCY > 1) & (ratios < SAME_FREQUENCY)
        return bool(
            (other.turning & is_close & (abs(theirs @ ours.conj()) > SAME_PLANE * sizes)).any()
        )

    @cached_property
    def _unrecorded_input(self) -> bool:
        visits = self.flow.visits
        x = Components.of(visits)(visits.states)[:, :3]
        down = np.linalg.lstsq(visits.given - visits.given.mean(0), x / x.std(0), rcond=1e-2)[0]
        return shows_unrecorded_input(self.given, down)

    @property
    def table(self) -> pd.DataFrame:
        winner, _, _, others, beaten = self.verdict
        leads = [winner.lead_over(other) for other in others]
        rows = [
            [other.form.name, lead.value, *lead.interval, is_beaten]
            for other, lead, is_beaten in zip(others, leads, beaten, strict=True)
        ]
        table = pd.DataFrame(rows, columns=["rival", "lead", "low", "high", "beaten"])
        table.attrs["winner"] = winner.form.name
        return table


def read(visits: SmoothedTrials) -> Reading:
    """Once for a model and its trials. Of an ensemble, the first member is read."""
    if len(members := visits.model.single_models()) > 1:
        visits = SmoothedTrials(members[0], visits.trials)
    if not hasattr(members[0], "prior"):
        visits.step(visits.states[:1], visits.known[0, :1])  # which says why there is no reading
    shared = shared_results(visits.model, visits.trials)
    if "reading" not in shared:
        shared["reading"] = Reading(visits)
    return shared["reading"]
