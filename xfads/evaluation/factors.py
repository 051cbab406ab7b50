"""Factor analysis, and Gaussian-process factor analysis (Yu et al. 2009).

GPFA is written here since Elephant's takes only spike trains, and cannot forecast. Both take a
missing value as the channel's mean.
"""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve
from scipy.optimize import minimize_scalar

PIECE = 50  # bins that GPFA takes at a time, since its cost is cubic in them
ITERATIONS = 25
JITTER = 1e-3  # the share of a latent's variance that is not smooth
LEAST_NOISE = 0.01  # of a channel's variance


class Factors(NamedTuple):
    """y = Cz + noise, for centred y. Without time scales, the bins are independent."""

    loadings: np.ndarray  # (channels, latents)
    noise: np.ndarray
    scales: np.ndarray | None = None  # in bins

    def smooth(self, y: np.ndarray) -> np.ndarray:
        """The latents' posterior mean, for (trials, time, channels)."""
        if self.scales is None:
            weighted = self.loadings / self.noise[:, None]
            precision = np.eye(weighted.shape[1]) + self.loadings.T @ weighted
            return np.nan_to_num(y) @ weighted @ np.linalg.inv(precision)
        pieces = np.array_split(y, -(-y.shape[1] // PIECE), 1)
        return np.concatenate([self.posterior(piece)[0] for piece in pieces], 1)

    def forecast(self, y: np.ndarray, steps: int) -> np.ndarray:
        assert self.scales is not None
        z = self.posterior(y[:, -PIECE:])[0]
        bins, ahead = z.shape[1], []
        for latent, scale in enumerate(self.scales):
            K = kernel(bins + steps, scale)
            ahead.append(z[..., latent] @ np.linalg.solve(K[:bins, :bins], K[:bins, bins:]))
        return np.stack(ahead, -1)

    def posterior(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means, and the covariance (latents, time, latents, time) that all trials share."""
        assert self.scales is not None
        (trials, bins, _), L = y.shape, len(self.scales)
        weighted = self.loadings / self.noise[:, None]
        prior = block_diag(*(np.linalg.inv(kernel(bins, scale)) for scale in self.scales))
        P = np.linalg.inv(prior + np.kron(self.loadings.T @ weighted, np.eye(bins)))
        shifts = (np.nan_to_num(y) @ weighted).transpose(0, 2, 1).reshape(trials, -1)
        return (shifts @ P).reshape(trials, L, bins).transpose(0, 2, 1), P.reshape(L, bins, L, bins)


def kernel(bins: int, scale: float) -> np.ndarray:
    lags = np.subtract.outer(np.arange(bins), np.arange(bins))
    return (1 - JITTER) * np.exp(-((lags / scale) ** 2) / 2) + JITTER * np.eye(bins)


def factor_analysis(y: np.ndarray, latents: int) -> Factors:
    # Importing these takes seconds, which most commands need not spend.
    from sklearn.decomposition import FactorAnalysis
    from sklearn.exceptions import ConvergenceWarning

    rows = np.nan_to_num(y[~np.isnan(y).all(-1)]).astype(np.float64)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fitted = FactorAnalysis(min(latents, *rows.shape), max_iter=30, random_state=0).fit(rows)
    return Factors(fitted.components_.T, _floored(fitted.noise_variance_, rows.var(0)))


def gpfa(y: np.ndarray, latents: int) -> Factors:
    """By expectation maximisation, from factor analysis."""
    found, bins = factor_analysis(y, latents), min(PIECE, y.shape[1])
    y = y[:, : y.shape[1] // bins * bins].reshape(-1, bins, y.shape[2])
    seen = (~np.isnan(y)).mean((1, 2))
    y = np.nan_to_num(y[seen >= np.median(seen)]).astype(np.float64)
    rows = y.reshape(-1, y.shape[2])
    found = _by_time_scale(found, y)
    for _ in range(ITERATIONS):
        z, P = found.posterior(y)
        flat = z.reshape(len(rows), -1)
        cross, second = rows.T @ flat, flat.T @ flat + len(y) * np.einsum("atbt->ab", P)
        loadings = cross @ np.linalg.inv(second)
        noise = (np.square(rows).sum(0) - (loadings * cross).sum(1)) / len(rows)
        moments = (z[..., i].T @ z[..., i] / len(y) + P[i, :, i] for i in range(z.shape[2]))
        scales = np.array([_best_scale(moment) for moment in moments])
        found = Factors(loadings, _floored(noise, rows.var(0)), scales)
    return found


def _by_time_scale(found: Factors, y: np.ndarray) -> Factors:
    """A start that parts slow factors from fast ones, which EM would take hundreds of steps over.

    Noise adds nothing to the covariance between bins, so its fall with the lag gives each scale.
    """
    z, far = found.smooth(y), min(4, y.shape[1] - 1)
    if far < 2:
        return found._replace(scales=np.full(z.shape[2], 3.0))
    near, apart = (
        np.einsum("nta,ntb->ab", z[:, :-lag], z[:, lag:]) / (y.shape[1] - lag) for lag in (1, far)
    )
    turn = np.linalg.eigh(apart + apart.T)[1]
    fall = np.diag(turn.T @ apart @ turn) / np.maximum(np.diag(turn.T @ near @ turn), 1e-12)
    scales = np.sqrt((1 - far**2) / (2 * np.log(fall.clip(0.05, 0.98))))
    return Factors(found.loadings @ turn, found.noise, scales)


def _floored(noise: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return np.maximum(noise, np.where(variance > 1e-10, LEAST_NOISE * variance, 1))


def _best_scale(moment: np.ndarray) -> float:
    def loss(log_scale: float) -> float:
        root = cho_factor(kernel(len(moment), np.exp(log_scale)))
        return 2 * np.log(np.diag(root[0])).sum() + np.trace(cho_solve(root, moment))

    return float(np.exp(minimize_scalar(loss, bounds=(-1.5, 6), options={"xatol": 0.01}).x))
