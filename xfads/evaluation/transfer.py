"""Whether sessions share a latent space: how well what one of them learned holds in another."""

from typing import NamedTuple

import numpy as np

from xfads.data.sessions import Data
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.estimates import estimate
from xfads.evaluation.metrics import decoded_r_squared, value_of
from xfads.methods.base import Model
from xfads.methods.sessions import pairs
from xfads.parts.anchors import Anchors

POOR = 0.5  # of what holds within a session

MOST_BINS = 50_000


class Transfer(NamedTuple):
    """R² of what the row's session learned, on the column's unseen trials. NaN where undefined."""

    decoder: np.ndarray  # of the behaviour, from the latents
    averages: np.ndarray  # of the latents' condition averages

    def metrics(self) -> dict[str, float]:
        own, found = np.eye(len(self.decoder), dtype=bool), {}
        for name, table in self._asdict().items():
            for side, cells in (("across", table[~own]), ("within", table[own])):
                if np.isfinite(cells).any():
                    found[f"{name}_{side}"] = float(np.nanmean(cells))
        return found

    def sentences(self) -> list[str]:
        found, lines = self.metrics(), []
        for name, what in zip(
            self._fields, ("A decoder gets", "Condition averages get"), strict=True
        ):
            across, within = (found.get(f"{name}_{side}") for side in ("across", "within"))
            if across is not None and within is not None:
                warning = " So the latents do not carry over." * (across < POOR * abs(within))
                lines.append(
                    f"{what} an R² of {across:.2f} on other sessions, and {within:.2f} on the "
                    f"session's own unseen trials.{warning}"
                )
        return lines or [
            "Without shared behaviour or conditions, nothing shows that the latents carry over."
        ]


def transfer(model: Model, sessions: Data, split: str) -> Transfer:
    parts = pairs(model, sessions)
    found = Transfer(*np.full((2, len(parts), len(parts)), np.nan))
    for column, (member, trials) in enumerate(parts):
        trials = member.observation.match(trials)[0]
        bins = min(member.config.data.context or trials.shape[1], trials.shape[1])
        if not len(rows := some_of(trials.scored(split), max(8, MOST_BINS // bins))):
            continue
        latents = estimate(member, trials, rows, "smooth", bins).latents
        unseen = anchors(member, trials, rows, bins, fewest=1)
        for row, (source, _) in enumerate(parts):
            own = [one for one in source.decoders if one.reads == "latents" and not one.causal]
            if own and trials.behavior is not None and own[0].width == trials.behavior.shape[2]:
                truth, decoded = trials.behavior[rows, :bins], own[0](latents)
                terms = decoded_r_squared(truth, decoded, own[0].circles, own[0].usable)
                found.decoder[row, column] = value_of(terms)
            if unseen and source.anchors:
                found.averages[row, column] = _explained(source.anchors, unseen)
    return found


def _explained(source: Anchors, target: Anchors) -> float:
    shared = [name for name in target.conditions if name in source.conditions]
    bins = min(source.means.shape[1], target.means.shape[1])
    a, b = (
        one.means[[one.conditions.index(name) for name in shared], :bins]
        for one in (source, target)
    )
    known = np.isfinite(a + b).all(-1)
    spread = np.square(b[known] - b[known].mean(0)).sum() if known.any() else 0
    return float(1 - np.square(a - b)[known].sum() / spread) if spread else np.nan


def anchors(
    model: Model, trials: Trials, rows: np.ndarray, bins: int, fewest: int = 2
) -> Anchors | None:
    if trials.condition_names is None:
        return None
    # The average of a condition that has a single trial would be that trial.
    _, which, sizes = np.unique(trials.condition_names[rows], False, True, True)
    if not len(rows := rows[sizes[which] >= fewest]):
        return None
    rows = some_of(rows, max(8, MOST_BINS // bins))
    found = estimate(model, trials, rows, "smooth", bins)
    names, which = np.unique(trials.condition_names[rows], return_inverse=True)
    known = ~np.isnan(found.latents[..., :1])
    sums, counts = (
        np.stack([np.nansum(x[which == place], 0) for place in range(len(names))])
        for x in (found.latents, known)
    )
    means = sums / np.where(counts, counts, np.nan)
    left = (found.latents - means[which])[known[..., 0]].astype(np.float64)
    covariance = left.T @ left / len(left) + np.diag(found.variances[known[..., 0]].mean(0))
    return Anchors(names.tolist(), means.astype(np.float32), covariance, trials.first_time)
