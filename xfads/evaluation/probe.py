"""The probe that the paper's R² is measured with: behaviour from each bin's estimate alone.

It is fitted to `train` whenever a model is scored. A model's own decoder is in `decoding.py`.
"""

import warnings
from collections.abc import Callable

import numpy as np

from xfads.data.angles import circles_in, rolled, unrolled
from xfads.evaluation.metrics import r_squared
from xfads.evaluation.ridge import PENALTIES, missing_together, ridge_with_bias

Pairs = tuple[np.ndarray, np.ndarray]  # features (..., F) and behaviour (..., D)
Predictor = Callable[[np.ndarray], np.ndarray]

MLP_HIDDEN = 100
MLP_BINS = 10_000


class Probe:
    """Ridge regression with its penalty chosen on `valid`, or a network with one hidden layer."""

    def __init__(self, kind: str, train: Pairs, valid: Pairs | None) -> None:
        self.circles, self.given = circles_in(train[1]), train[1].shape[-1]
        x, y = _rows(train[0]), _rows(unrolled(train[1], self.circles))
        valid = valid and (valid[0], unrolled(valid[1], self.circles))
        known = ~np.isnan(y) & np.isfinite(x).all(1, keepdims=True)
        self.offset = np.nanmean(x, 0)
        spread = np.nanvar(x, 0)
        self.scale = np.sqrt(spread + 1e-3 * spread.mean() if kind == "mlp" else spread.mean())
        self.scale = np.where(self.scale > 0, self.scale, 1)
        self.width, self.parts = y.shape[1], list[tuple[list[int], Predictor]]()
        for rows, columns in missing_together(known):
            pairs = self._standard(x[rows]), y[rows][:, columns]
            check = valid and (self._standard(valid[0]), _rows(valid[1])[:, columns])
            self.parts.append((columns, _mlp(pairs) if kind == "mlp" else _ridge(pairs, check)))

    @property
    def columns(self) -> list[int]:
        """The columns of behaviour that had enough training bins to be decoded."""
        return sorted(
            column for columns, _ in self.parts for column in columns if column < self.given
        )

    def __call__(self, features: np.ndarray) -> np.ndarray:
        x = self._standard(features)
        finite = np.isfinite(x).all(1)
        decoded = np.full((len(x), self.width), np.nan)
        for columns, predict in self.parts if finite.any() else []:
            decoded[np.ix_(finite, columns)] = predict(x[finite])
        return rolled(decoded, self.circles).reshape(*features.shape[:-1], self.given)

    def _standard(self, features: np.ndarray) -> np.ndarray:
        return (_rows(features) - self.offset) / self.scale


def _rows(array: np.ndarray) -> np.ndarray:
    return array.reshape(-1, array.shape[-1]).astype(np.float64)


def _ridge(train: Pairs, valid: Pairs | None) -> Predictor:
    fits = list(zip(*ridge_with_bias(*train, PENALTIES), strict=True))
    best = len(fits) // 2
    if valid is not None:
        x, y = (part[np.isfinite(valid[0]).all(1)] for part in valid)
        scores = [r_squared(y, x @ w + b) for w, b in fits]
        best = best if None in scores else int(np.argmax(np.array(scores)))
    weight, bias = fits[best]
    return lambda features: features @ weight + bias


def _mlp(train: Pairs) -> Predictor:
    # Importing these takes seconds, which most fits need not spend.
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    rows = np.random.RandomState(0).permutation(len(train[0]))[:MLP_BINS]
    x, y = train[0][rows], train[1][rows]
    offset, scale = y.mean(0), np.where(y.std(0) > 0, y.std(0), 1)
    network = MLPRegressor(
        hidden_layer_sizes=(MLP_HIDDEN,),
        learning_rate_init=0.003,
        max_iter=60,
        tol=1e-5,
        random_state=0,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        target = (y - offset) / scale
        network.fit(x, target if y.shape[1] > 1 else target[:, 0])
    return lambda features: network.predict(features).reshape(len(features), -1) * scale + offset
