"""Taking a part of many trials or bins, where all of them would cost too much."""

import numpy as np


def some_of(rows: np.ndarray, most: int) -> np.ndarray:
    """At most that many, but at least one, in their order. The same rows give the same choice.

    It is at random. Every k-th row would miss a condition that alternates with others, and the
    first rows one that comes late.
    """
    # RandomState's stream is frozen across NumPy releases; Generator's is not.
    return rows[np.sort(np.random.RandomState(0).permutation(len(rows))[: max(1, most)])]
