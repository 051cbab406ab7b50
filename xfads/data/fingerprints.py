"""Recognising the trials of a fit, however they are later ordered, dropped, cut or masked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xfads.data.sketches import are_telling, matches, sketched
from xfads.data.subsets import some_of
from xfads.data.trials import FOLD, UNUSED, Trials
from xfads.support.errors import note
from xfads.support.records import unpacked

ROLES = ("train", "valid", FOLD, "test", UNUSED)  # a trial with bins of several has the first
BITS = 80  # of information in a stretch of bins, so that no other is equal by chance
EVENTS = 8  # values other than zero, below which a stretch may be equal all the same
GROUPS = 32  # of channels, at most, by which a trial is known that lacks some of the others
QUARTERS = 4
MOST_BINS = 2000  # from which the information is estimated
MIX = np.uint64(0x9E3779B97F4A7C15)


class Fingerprints(NamedTuple):
    """Hashes of short stretches of all channels, of longer ones of each quarter of the channels,
    and of whole trials of a few. Noisy counts have sketches too. None gives away the values.
    """

    bins: int  # in a stretch
    hashes: np.ndarray  # sorted
    roles: np.ndarray  # each one's place in ROLES
    channels: int = 0  # in a group
    longer: int = 0  # bins in a quarter's stretch, or 0 for none
    sketches: np.ndarray | None = None  # of every trial
    sketch_roles: np.ndarray | None = None

    @classmethod
    def of(cls, trials: Trials) -> "Fingerprints":
        needed = BITS / max(_bits(trials), 1e-3)
        bins = int(min(np.ceil(needed), trials.usual_bins))
        # Twice as many, since some channels say less than the average.
        channels = int(np.ceil(2 * needed * trials.shape[2] / trials.usual_bins))
        longer = int(np.ceil(2 * QUARTERS * needed))
        if longer > trials.usual_bins or trials.shape[2] < QUARTERS:
            longer = 0
        own = [y[:n] for y, n in zip(trials.observations, trials.lengths, strict=True)]
        stretches, groups = [_stretches(y, bins) for y in own], [_groups(y, channels) for y in own]
        quarters = [_quarters(y, longer) for y in own]
        every = [np.r_[parts] for parts in zip(stretches, groups, quarters, strict=True)]
        roles = np.array([ROLES.index(name) for name in trials.split], np.uint8)
        owners = np.repeat(roles, list(map(len, every)))
        hashes, places = np.unique(np.concatenate(every), return_inverse=True)
        # A stretch that two splits share, such as silence, says nothing of either.
        first, last = np.full(len(hashes), len(ROLES), np.uint8), np.zeros(len(hashes), np.uint8)
        np.minimum.at(first, places, owners)
        np.maximum.at(last, places, owners)
        fewer = [one[:: longer or 1] for one in quarters]
        enough = np.concatenate([one[::bins] for one in stretches] + groups + fewer)
        kept = np.isin(hashes, enough) & (first == last)
        found = cls(bins, hashes[kept], first[kept], channels, longer)
        if trials.are_counts and trials.shape[1] > 1:
            sketches = sketched(trials.observations)
            if are_telling(sketches):
                return found._replace(sketches=sketches, sketch_roles=roles)
        return found

    def roles_of(self, trials: Trials) -> np.ndarray:
        """Each trial's place in ROLES, or one past them if it is new."""
        roles = np.full(len(trials), len(ROLES))
        for row, y in enumerate(trials.observations if len(self.hashes) else ()):
            groups = _groups(y[: trials.lengths[row]], self.channels)
            own = np.r_[_stretches(y, self.bins), groups, _quarters(y, self.longer)]
            places = np.searchsorted(self.hashes, own).clip(max=len(self.hashes) - 1)
            roles[row] = self.roles[places[self.hashes[places] == own]].min(initial=len(ROLES))
        new = np.flatnonzero(roles == len(ROLES))
        if self.sketches is not None and self.sketch_roles is not None and len(new):
            places = matches(sketched(trials.observations[new]), self.sketches)
            roles[new[places >= 0]] = self.sketch_roles[places[places >= 0]]
        return roles


def stored_fingerprints(content: bytes) -> list[Fingerprints]:
    return [Fingerprints(**fields) for fields in unpacked(content)]


def would_be_scored(trials: Trials, fits: Sequence[Fingerprints]) -> np.ndarray:
    """Which trials these fits have learned from, and now have a split that would flatter them."""
    return _flattering(trials, np.min([one.roles_of(trials) for one in fits], 0))


def _flattering(trials: Trials, roles: np.ndarray) -> np.ndarray:
    given = np.array([ROLES.index(name) for name in trials.split])
    return (roles < np.minimum(given, ROLES.index(FOLD))) & (trials.split != UNUSED)


def with_honest_split(trials: Trials, fits: Sequence[Fingerprints]) -> Trials:
    """If it would score a trial that a fit has learned from, known trials get their old split."""
    if not (known := [one.roles_of(trials) for one in fits]):
        return trials
    roles = np.min(known, 0)
    wrong = _flattering(trials, roles)
    if not wrong.any():
        return trials
    note(
        f"{wrong.sum()} trials of {trials.name} that would be scored were used to fit the model. "
        "So every trial that the fit had is in the split that it had then."
    )
    old = np.array(ROLES)[roles.clip(max=len(ROLES) - 1)]
    return replace(
        trials, split=np.where((roles < len(ROLES)) & (trials.split != UNUSED), old, trials.split)
    )


def _bits(trials: Trials) -> float:
    """In a bin, if its channels are independent."""
    rows = some_of(trials.observations, MOST_BINS // trials.shape[1]).reshape(-1, trials.shape[2])
    shares = (np.unique(column, return_counts=True)[1] / len(column) for column in rows.T)
    return sum(float(-(share * np.log2(share)).sum()) for share in shares)


def _stretches(y: np.ndarray, bins: int) -> np.ndarray:
    """The hash of the stretch that begins at each bin, unless it is nearly silent."""
    if len(y) < bins:
        return np.zeros(0, np.uint64)
    each, events = (sliding_window_view(x, bins) for x in (_hashed(y), (abs(y) > 0).sum(1)))
    return _combined(each[events.sum(1) >= min(EVENTS, bins * y.shape[1])])


def _quarters(y: np.ndarray, bins: int) -> np.ndarray:
    """The same for each quarter of the channels."""
    found = [np.zeros(0, np.uint64)]
    for part in np.array_split(y, QUARTERS, 1) if bins and y.shape[1] >= QUARTERS else ():
        found.append(_stretches(part, bins))
    return np.concatenate(found)


def _groups(y: np.ndarray, channels: int) -> np.ndarray:
    """The hash of all the bins of each group of neighbouring channels, likewise."""
    count = y.shape[1] // channels if channels else 0
    groups = y[:, : count * channels].T.reshape(count, channels * len(y))
    groups = groups[:: max(1, -(-count // GROUPS))]
    return _hashed(groups[np.count_nonzero(np.nan_to_num(np.diff(groups)), 1) >= 3 * EVENTS])


def _hashed(y: np.ndarray) -> np.ndarray:
    """Each row's values, among which all NaNs are alike, and so are both zeros."""
    values = np.nan_to_num(y, nan=np.inf) + np.float32(0)
    return _combined(values.view(f"u{y.itemsize}").astype(np.uint64))


def _combined(values: np.ndarray) -> np.ndarray:
    """Along the last axis, in which order counts."""
    mixed = (values + np.arange(1, values.shape[-1] + 1, dtype=np.uint64) * MIX) * MIX
    return ((mixed ^ (mixed >> np.uint64(29))) * MIX ^ (mixed >> np.uint64(47))).sum(
        -1, dtype=np.uint64
    )
