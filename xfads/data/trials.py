"""The one in-memory form of a dataset."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from xfads.data import overlap
from xfads.data.angles import Circles, circles_in, unrolled
from xfads.data.spread import Spread, spread_of
from xfads.support.errors import InputError, suggest

SPLITS = ("train", "valid", "test")
UNUSED = "unused"  # a trial in none of them, such as one that overlaps two
FOLD = "fold"  # in cross-validation: scored, and neither trained on nor used to pick a checkpoint
# Whole numbers whose typical channel, or whose highest, has a mean above this are no counts.
TYPICAL_COUNT, HIGHEST_COUNT = 50, 1000
SERIES_NAMES = {"inputs": "input_ids", "behavior": "behavior_ids"}  # the notes that name columns
SPLIT_IN_TIME = "split_in_time"  # the note of a few long trials, whose ends validate and test
BY_TRIAL = (
    "observations",
    "split",
    "lengths",
    "trial_ids",
    "behavior",
    "inputs",
    "condition",
    "start_times",
)


def are_whole(values: np.ndarray) -> bool:
    """Apart from NaN."""
    return not (values != np.floor(values))[values == values].any()


def has_value(label: np.ndarray) -> np.ndarray:
    """A label is missing where it is NaN or empty."""
    return label != "" if label.dtype.kind == "U" else label == label


class _Channels(NamedTuple):
    """What each channel's values are like."""

    whole: np.ndarray
    small: np.ndarray  # whether their mean is that of counts
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Trials:
    """A dataset, as `make_trials` and `load_trials` give it.

    `trials[rows]` picks trials by number, slice or mask. Short trials are padded with NaN.

    Attributes
    ----------
    observations : ndarray of shape (trials, time, channels)
        In the data's own units, with NaN where a value is missing.
    split : ndarray of shape (trials,)
        "train", "valid", "test" or "unused".
    lengths, trial_ids, condition : ndarray of shape (trials,)
        The bins of each trial, its name, and any condition.
    labels : dict of ndarray of shape (trials,)
        Further words or numbers for each trial, by name.
    channel_ids, heldout, area : ndarray of shape (channels,)
        Each channel's name, whether it is hidden from inference, and any area.
    behavior, inputs : ndarray of shape (trials, time, columns), or None
        What is decoded, and what is known to drive the dynamics.
    bin_size : float or None
        In seconds.
    continuous : bool
        Whether the trials are the segments of one recording, in their order.
    remarks : tuple of str
        What the reader chose, dropped or doubted.
    start_times : ndarray of shape (trials,), or None
        Where each trial begins on the recording's clock, in seconds.
    name : str
        What messages call the dataset.
    notes : dict
        What its source says of itself, such as the event that it is aligned to. A fit ignores it.
    """

    observations: np.ndarray
    split: np.ndarray
    lengths: np.ndarray
    trial_ids: np.ndarray
    channel_ids: np.ndarray
    heldout: np.ndarray
    behavior: np.ndarray | None = None
    inputs: np.ndarray | None = None
    condition: np.ndarray | None = None
    bin_size: float | None = None
    name: str = "data"
    notes: dict[str, Any] = field(default_factory=dict)
    continuous: bool = False
    start_times: np.ndarray | None = None
    remarks: tuple[str, ...] = ()
    labels: dict[str, np.ndarray] = field(default_factory=dict)
    area: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.observations)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.observations.shape

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.observations, dtype, copy=copy)

    def __iter__(self) -> Iterator["Trials"]:
        return (self[row] for row in range(len(self)))

    def __getitem__(self, rows: Any) -> "Trials":
        """Some of the trials: by a number, a slice, a list of numbers or a mask."""
        if isinstance(rows, tuple) and len(rows) == 2 and rows[1] is Ellipsis:  # as scikit-learn's
            rows = rows[0]
        try:
            chosen = np.atleast_1d(np.arange(len(self))[rows])
        except (IndexError, TypeError, ValueError) as error:
            raise InputError(
                f"{self.name}: its {len(self)} trials are chosen by a number, a slice, a list or a "
                f"mask ({error}). For bins or channels, index `observations`."
            ) from None
        if chosen.ndim > 1 or not len(chosen):
            raise InputError(f"{self.name}: that chooses no trial.")
        rows = rows if isinstance(rows, slice) else chosen
        parts = {key: v[rows] for key in BY_TRIAL if (v := getattr(self, key)) is not None}
        joined = self.continuous and bool((np.diff(chosen) == 1).all())
        labels = {name: values[rows] for name, values in self.labels.items()}
        return replace(self, **parts, labels=labels, continuous=joined)

    def __repr__(self) -> str:
        count, bins, channels = self.shape
        span = f"{self.lengths.min()} to " * int(self.lengths.min() < bins) + str(bins)
        width = f" of {self.bin_size:g} s" if self.bin_size else ""
        names = (name for name in (*SPLITS, UNUSED) if name in self.split)
        parts = [f"{len(self.indices(name))} {name}" for name in names]
        more = [
            f"{key}: {array.shape[2]} columns"
            for key in ("behavior", "inputs")
            if (array := getattr(self, key)) is not None
        ]
        if self.condition is not None:
            more.append(f"{len(np.unique(self.condition))} conditions")
        if self.labels:
            more.append(f"labels: {' and '.join(self.labels)}")
        if self.area is not None:
            more.append(f"{len(np.unique(self.area))} areas")
        if self.heldout.any():
            more.append(f"{self.heldout.sum()} channels held out")
        kind = "segments of one recording" if self.continuous else "trials"
        head = f"Trials '{self.name}': {count} {kind} × {span} bins{width} × {channels} channels"
        return "\n  ".join([head, *(", ".join(line) for line in (parts, more) if line)])

    @property
    def sessions(self) -> dict[str, "Trials"]:
        """A single recording is one session, with no name."""
        return {"": self}

    def with_sessions(self, sessions: dict[str, "Trials"]) -> "Trials":
        return sessions[""]

    def indices(self, split: str) -> np.ndarray:
        return np.flatnonzero(self.split == split)

    def scored(self, split: str) -> np.ndarray:
        """The trials whose scores are reported under that name. A fold's stand in for `valid`."""
        return self.indices(FOLD if split == "valid" and FOLD in self.split else split)

    def label(self, name: str) -> np.ndarray:
        """One of `labels`, or the condition."""
        known = ({} if self.condition is None else {"condition": self.condition}) | self.labels
        if name not in known:
            hint = suggest(str(name), known) if known else "Give some with `labels` or --labels."
            raise InputError(f"{self.name} has no label '{name}'. {hint}")
        return known[name]

    @property
    def of_channels(self) -> dict[str, Any]:
        """The arguments of `make_trials` that stay as they are when the trials are cut anew."""
        return {k: getattr(self, k) for k in ("heldout", "channel_ids", "area", "name", "notes")}

    @property
    def channel_names(self) -> list[str] | None:
        """The channels' ids as text, unless they are only their positions."""
        names = [str(name) for name in self.channel_ids]
        return None if names == [str(i) for i in range(len(names))] else names

    @property
    def known_ids(self) -> list[str] | None:
        """The same, and also ids that a sorter gave, and that only happen to be the positions."""
        has_ids = bool(self.notes.get("has_ids"))
        return [str(name) for name in self.channel_ids] if has_ids else self.channel_names

    @property
    def condition_names(self) -> np.ndarray | None:
        """As text, in which 3 and 3.0 are one."""
        if (labels := self.condition) is None:
            return None
        return (
            np.char.mod("%.9g", labels + 0.0) if labels.dtype.kind in "iuf" else labels.astype(str)
        )

    @property
    def input_names(self) -> list[str] | None:
        names = [str(name) for name in np.ravel(self.notes.get("input_ids", []))]
        return names if self.inputs is not None and len(names) == self.inputs.shape[2] else None

    @property
    def behavior_names(self) -> list[str] | None:
        names = [str(name) for name in np.ravel(self.notes.get("behavior_ids", []))]
        return names if self.behavior is not None and len(names) == self.behavior.shape[2] else None

    @cached_property
    def circles(self) -> Circles:
        """Which columns of its behaviour are angles."""
        return None if self.behavior is None else circles_in(self.behavior)

    def with_behavior_as(self, wanted: list[str] | None) -> "Trials":
        """With its behaviour's columns in that order, if it has just those names."""
        own, asked = (
            [n.casefold() for n in names or ()] for names in (self.behavior_names, wanted)
        )
        if self.behavior is None or own == asked or sorted(set(own)) != sorted(asked):
            return self
        behavior = self.behavior[..., [own.index(name) for name in asked]]
        return replace(self, behavior=behavior, notes=self.notes | {"behavior_ids": wanted})

    @property
    def first_time(self) -> float:
        """When a trial's first bin begins, in seconds from the event that it is aligned to."""
        if "window_start" in self.notes:
            return float(self.notes["window_start"])
        times = self.start_times  # trials that all begin at one time have the event as their zero
        together = times is not None and len(times) > 1 and np.ptp(times) < 1e-9
        return float(times[0]) if together and times is not None else 0.0

    @property
    def lag(self) -> float:
        """The seconds by which the behaviour in a bin was taken after that bin."""
        return float(self.notes.get("lag", 0))

    @property
    def usual_bins(self) -> int:
        """The median length of a trial."""
        return int(np.median(self.lengths))

    @cached_property
    def starts(self) -> np.ndarray | None:
        """Where each trial begins, in bins of one clock. None unless some trials overlap."""
        return overlap.starts_in_bins(
            self.observations, self.lengths, self.start_times, self.bin_size
        )

    def training_spread(self, context: int) -> Spread | None:
        """Over the first `context` bins of the training trials, if there are any."""
        if context not in self._spreads and len(rows := self.indices("train")):
            self._spreads[context] = spread_of(
                self.observations, rows, np.minimum(self.lengths, context)
            )
        return self._spreads.get(context)

    @cached_property
    def behavior_spread(self) -> Spread:
        """In training, with each angle as its cosine and sine."""
        assert self.behavior is not None
        return spread_of(unrolled(self.behavior, self.circles), self.indices("train"), self.lengths)

    @cached_property
    def _spreads(self) -> dict[int, Spread]:
        return {}

    def training_bins(self, context: int) -> float:
        """How many there are. Those that trials share count once."""
        rows = self.indices("train")
        lengths = np.minimum(self.lengths[rows], context)
        if self.starts is None:
            return float(lengths.sum())
        return overlap.distinct_bins(self.starts[rows], lengths)

    @cached_property
    def could_be_counts(self) -> bool:
        """Whether every observed value is a whole number, and none is negative."""
        return self._all_whole and not self._negative_share

    @cached_property
    def are_counts(self) -> bool:
        """And not so large as a converter's readings. A Gaussian suits real counts that are."""
        return self.could_be_counts and not self._large

    @cached_property
    def count_channels(self) -> np.ndarray:
        """A mask. Beside signals, counts are small whole numbers, some of which touch zero."""
        if self.could_be_counts:
            return np.full(self.shape[2], self.are_counts)
        whole, small, low, high = self._channels
        counts = whole & small & (low >= 0) & ((low == 0) | (high > low))
        return counts & np.any(counts & (low == 0) & (high > 0))

    @cached_property
    def _channels(self) -> _Channels:
        whole, (total, bins) = np.ones(self.shape[2], bool), np.zeros((2, self.shape[2]))
        low, high = total + np.inf, total - np.inf
        for trial in self.observations:
            whole = whole & ((trial == np.floor(trial)) | np.isnan(trial)).all(0)
            low, high = np.fmin(low, np.fmin.reduce(trial)), np.fmax(high, np.fmax.reduce(trial))
            total = total + np.nansum(trial.clip(min=0), 0, np.float64)
            bins = bins + (trial == trial).sum(0)
        return _Channels(whole, total <= TYPICAL_COUNT * bins, low, high)

    @cached_property
    def _large(self) -> bool:
        total = sum(np.nansum(np.abs(trial), 0, dtype=np.float64) for trial in self.observations)
        means = total / np.maximum(sum((trial == trial).sum(0) for trial in self.observations), 1)
        return bool(np.median(means) > TYPICAL_COUNT or np.max(means) > HIGHEST_COUNT)

    def holds_counts(self) -> bool:
        """`are_counts`, but an error for what looks like counts with a code for missing bins."""
        code = self._code_for_gaps()
        if code is not None:
            raise InputError(
                f"{self.name}: 'observations' looks like counts, but has negative values (down to "
                f"{code:g}). Mark missing values as NaN, or, if these are not counts, set "
                "model.likelihood=gaussian."
            )
        return self.are_counts

    def _code_for_gaps(self) -> float | None:
        """The lowest value of the channels of small whole numbers, if they seem to be counts."""
        if not self._negative_share or (self._all_whole and self._large):
            return None
        whole = self._channels.whole & (self._all_whole | self._channels.small)
        if not (whole & (self._channels.low < 0)).any():
            return None
        y = self.observations[..., whole]
        lowest = float(np.nanmin(y))
        one_code, share = not ((y < 0) & (y > lowest)).any(), float(np.mean(y < 0))
        if self._all_whole:
            return lowest if one_code or share < 0.05 else None
        # Beside signals there may be a stimulus of ±1, or a coarse signal about zero.
        counts_up = (y == 0).any() and (y > 1).any() and np.mean(y == 0) > share
        return lowest if one_code and counts_up else None

    @cached_property
    def _all_whole(self) -> bool:
        # A trial at a time, so that no temporary is as large as the data.
        return all(map(are_whole, self.observations))

    @cached_property
    def _negative_share(self) -> float:
        negative = sum(np.count_nonzero(trial < 0) for trial in self.observations)
        return float(negative / self.observations.size)

    @cached_property
    def digest(self) -> str:
        """A hash of all that a run depends on, whatever file it was read from."""
        digest = hashlib.sha256(repr((self.channel_names, self.bin_size)).encode())
        if self.could_be_counts and not self.are_counts:  # which decides the unit of the score
            digest.update(b"signals")
        split = np.array([(*SPLITS, UNUSED, FOLD).index(name) for name in self.split], np.int64)
        arrays = (self.observations, self.behavior, self.inputs, self.heldout, self.lengths, split)
        for array in arrays:
            digest.update(repr(None if array is None else array.shape).encode())
            if array is not None:
                digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()
