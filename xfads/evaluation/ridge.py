"""Ridge regression and principal components, at a cost that follows the data's shorter side."""

from collections.abc import Iterator, Sequence

import numpy as np

PENALTIES = np.logspace(-6, 1, 8)  # for decoding: a bin, on features of unit mean variance
FEWEST_BINS = 4
MOST_EXACT = 1500  # rows and columns, beyond which a few leading components are found by sampling


def ridge_weights(
    x: np.ndarray, y: np.ndarray, penalties: Sequence[float] | np.ndarray
) -> np.ndarray:
    """(penalties, features, targets): the W that minimise ‖y − xW‖² / rows + penalty · ‖W‖²."""
    is_wide = x.shape[1] > len(x)
    variances, axes = np.linalg.eigh((x @ x.T if is_wide else x.T @ x) / len(x))
    projected = axes.T @ (y if is_wide else x.T @ y) / len(x)
    shrunk = axes @ (projected / (variances.clip(min=0) + np.array(penalties)[:, None])[..., None])
    return x.T @ shrunk if is_wide else shrunk


def ridge_with_bias(
    x: np.ndarray, y: np.ndarray, penalties: Sequence[float] | np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weights, and the biases of shape (penalties, targets), which are not penalised."""
    centre, level = x.mean(0), y.mean(0)
    weights = ridge_weights(x - centre, y - level, penalties)
    return weights, level - centre @ weights


def missing_together(known: np.ndarray) -> Iterator[tuple[np.ndarray, list[int]]]:
    """From a mask of (..., columns): the bins and the columns of each group that shares its gaps.

    So each column is fitted on every bin that it has. One with too few is in no group.
    """
    groups: dict[bytes, list[int]] = {}
    for column in np.flatnonzero(known.reshape(-1, known.shape[-1]).sum(0) >= FEWEST_BINS):
        groups.setdefault(known[..., column].tobytes(), []).append(int(column))
    return ((known[..., columns[0]], columns) for columns in groups.values())


def principal_axes(x: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean square of the rows along each of the leading axes, and those axes as columns.

    The strongest comes last. There are no more than `x` has rows or columns.
    """
    if min(x.shape) > max(MOST_EXACT, 4 * count):
        from sklearn.utils.extmath import randomized_svd  # a second that few fits need spend

        _, sizes, rows = randomized_svd(x, count, n_oversamples=count // 2, random_state=0)
        return np.square(sizes[::-1]) / len(x), rows[::-1].T
    is_wide = x.shape[1] > len(x)
    variances, axes = np.linalg.eigh((x @ x.T if is_wide else x.T @ x) / len(x))
    variances, axes = variances[-count:].clip(min=0), axes[:, -count:]
    if is_wide:
        axes = np.linalg.qr(x.T @ axes[:, ::-1]).Q[:, ::-1]
    return variances, axes
