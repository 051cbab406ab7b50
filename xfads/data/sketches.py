"""A few bits for each trial of counts, by which it is known even if some values are masked.

A bit is the sign of a sum of the trial's changes from bin to bin, each with a random sign. Masking
a part of the values flips few of them, and another trial's noise flips half.
"""

import numpy as np

BITS = 256
SAME, APART = 56, 80  # bits that differ: at most in one trial, and at least between two
LOOKS, BLOCK = 500, 1000  # trials that show whether sketches tell trials apart, and matched at once


def sketched(observations: np.ndarray) -> np.ndarray:
    """(trials, BITS / 8), for trials of any length with the same channels."""
    _, bins, channels = observations.shape
    draws = np.random.RandomState(0).randint(2 * BITS, size=(bins - 1) * channels)
    buckets, signs = draws % BITS, 1 - 2 * (draws // BITS)
    sums = [
        np.bincount(
            buckets, signs * np.nan_to_num(np.diff(np.sqrt(np.abs(y)), axis=0)).ravel(), BITS
        )
        for y in observations
    ]
    return np.packbits(np.array(sums) > 1e-6, 1)


def differences(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """(these, those): how many of their bits differ."""
    a, b = (2 * np.unpackbits(x, 1).astype(np.float32) - 1 for x in (these, those))
    return (BITS - a @ b.T) / 2


def are_telling(sketches: np.ndarray) -> bool:
    """False where trials are so alike, or so sparse, that a new one might pass for one of them."""
    some = sketches[:LOOKS]
    apart = differences(some, some) + BITS * np.eye(len(some))
    return len(some) > 1 and bool(np.quantile(apart.min(1), 0.05) >= APART)


def matches(sketches: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The place among `known` of each, or −1. A trial with next to no values matches none."""
    found = np.full(len(sketches), -1)
    for start in range(0, len(sketches), BLOCK):
        apart = differences(sketches[start : start + BLOCK], known)
        found[start : start + BLOCK] = np.where(apart.min(1) <= SAME, apart.argmin(1), -1)
    return np.where(np.unpackbits(sketches, 1).sum(1) > BITS / 4, found, -1)
