"""The simplest thing that could work: smooth, take principal components, and regress.

It predicts the same unseen values as `score` does, from the same data and known inputs. Its
widths, its penalties and whether it has a term for the trial average are chosen on `valid`.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy.ndimage import gaussian_filter1d

from xfads.config.resolved import ResolvedData
from xfads.data.subsets import some_of
from xfads.data.trials import FOLD, SPLITS, Trials
from xfads.evaluation.decoding import fit_decoder, some_rows
from xfads.evaluation.inputs import CLOCK, bumps, input_features
from xfads.evaluation.metrics import BitsPerSpike, Explained, decoded_r_squared, tally, value_of
from xfads.evaluation.probe import Probe
from xfads.evaluation.ridge import principal_axes, ridge_weights
from xfads.evaluation.terms import Terms
from xfads.evaluation.unseen import Target, Unseen, hidden_channels

WIDTHS = (0.4, 1, 2, 4)  # bins, of the Gaussian that smooths
MEMORIES = (1, 4)  # bins, of the exponential mean that a forecast starts from
PENALTIES = (0.003, 0.01, 0.03, 0.1, 0.3, 1, 3)  # a bin, on components of unit mean variance
COMPONENTS, FORECAST_COMPONENTS, HORIZONS = 48, (8, 20), 4
MOST_NUMBERS, MOST_PRODUCTS = 2**23, 2e9  # beyond these it is fitted on a part of the data
DECODED_COMPONENTS = 256
LENGTHS = (0.2, 1)  # of a Newton step; each channel takes the best
CLOCK_GAIN, NEWTON_STEPS = 4, 7
STRIDE, MOST_STRIDES = 5, 4  # of the search for a Poisson regression's penalty
MOST_SPREADS = 30  # standard deviations of training, at which a signal is cut off

Splits = dict[str, np.ndarray]  # an array of trials for each split that has any
Predictions = dict[str, tuple[np.ndarray | None, np.ndarray | None]]  # hidden channels, forecast
Scorer = Callable[[], BitsPerSpike | Explained]

_found: dict[tuple[str, int, int], dict[str, Unseen]] = {}


def regression_scores(trials: Trials, data: ResolvedData) -> dict[str, Unseen]:
    """For `valid` and `test`, where there are such trials. A sweep's runs share the result."""

    def score(name: str, part: int, predicted: np.ndarray | None) -> Terms | None:
        return Target.of(trials, data, part).terms(trials.indices(name), predicted)

    if (key := (trials.digest, data.context, data.forecast_from)) not in _found:
        made = regression(trials, data) if len(trials.indices("valid")) else {}
        _found[key] = {
            name: Unseen(score(name, 0, hidden), score(name, 1, ahead))
            for name, (hidden, ahead) in made.items()
        }
    return _found[key]


def regression(trials: Trials, data: ResolvedData) -> Predictions:
    def smoothed(x: Splits) -> Iterator[Splits]:
        for width in WIDTHS:
            yield components({name: _blur(part, width) for name, part in x.items()}, COMPONENTS)

    def remembered(x: Splits, bins: int) -> Iterator[Splits]:
        ahead = bumps(bins, HORIZONS)
        for memory in MEMORIES:
            past = {name: _recent(part, memory) for name, part in x.items()}
            for count in FORECAST_COMPONENTS:
                yield {
                    k: (part[..., None] * ahead[:, None]).reshape(len(part), len(ahead), -1)
                    for k, part in components(past, count).items()
                }

    return regressed(trials, data, smoothed, remembered)


def regressed(
    trials: Trials,
    data: ResolvedData,
    present: Callable[[Splits], Iterable[Splits]],
    future: Callable[[Splits, int], Iterable[Splits]] | None,
) -> Predictions:
    """Each function is given what a model would see, and gives choices of features to regress on.

    The first's are for the hidden channels, and the second's for that many bins ahead.
    """
    hidden, start = hidden_channels(trials), data.forecast_from
    rows = {name: trials.indices(name) for name in (*SPLITS, FOLD)}
    most = max(8, MOST_NUMBERS // trials.observations[0].size)
    rows["train"] = some_of(rows["train"], most)
    y = {name: trials.observations[found] for name, found in rows.items() if len(found)}
    x = _centred({name: _evened(part, trials, data) for name, part in y.items()})
    known = {name: input_features(trials, rows[name]) for name in y}

    def with_inputs(options: Iterable[Splits], bins: slice) -> Iterator[Splits]:
        """Beside them, and alone. The inputs may also only add noise."""
        for features in options:
            yield features
            if trials.inputs is not None:
                yield {k: np.concatenate([x, known[k][:, bins]], -1) for k, x in features.items()}
        if trials.inputs is not None:
            yield {name: part[:, bins] for name, part in known.items()}

    channels, forecast, shown = Splits(), Splits(), ~hidden & ~trials.heldout
    if hidden.any():
        channels = _regress(
            with_inputs(
                present({name: part[:, : data.context, shown] for name, part in x.items()}),
                slice(data.context),
            ),
            {name: part[:, : data.context, hidden] for name, part in y.items()},
            lambda: tally(trials, hidden, data.context),
        )
    if future:
        past = {name: part[:, :start, ~trials.heldout] for name, part in x.items()}
        forecast = _regress(
            with_inputs(future(past, trials.shape[1] - start), slice(start, None)),
            {name: part[:, start:] for name, part in y.items()},
            lambda: tally(trials, hidden | True, data.context),
        )
    return {name: (channels.get(name), forecast.get(name)) for name in y if name != "train"}


def decoded(trials: Trials, data: ResolvedData, split: str, causal: bool) -> np.ndarray | None:
    """Behaviour from all that a model sees, with the choices that its decoder has."""
    rows = [some_rows(trials, name, data.context) for name in ("train", "valid")]
    if trials.behavior is None or not len(rows[0]):
        return None

    def read(some: np.ndarray) -> np.ndarray:
        y = _evened(trials.observations[some, : data.context], trials, data)[..., ~trials.heldout]
        if trials.inputs is None:
            return y
        known = input_features(trials, some)[:, : data.context]
        return np.concatenate([y, np.where(np.isnan(y).all(-1, keepdims=True), np.nan, known)], -1)

    def features(some: np.ndarray) -> np.ndarray:
        inside = np.arange(data.context) < trials.lengths[some, None]
        return np.where(np.isnan(x := read(some)) & inside[..., None], level, x)

    level = _means(np.concatenate(read(rows[0])))
    train, valid = ((features(some), trials.behavior[some, : data.context]) for some in rows)
    own = fit_decoder("observations", causal, train, valid, DECODED_COMPONENTS)
    return own and own(features(trials.indices(split)))


def decoding_r2(trials: Trials, data: ResolvedData) -> float | None:
    """Test R² of `behavior`, by ridge regression from the smoothed channels and the inputs."""
    rows = {name: trials.indices(name) for name in ("train", "valid", "test")}
    if trials.behavior is None or not all(map(len, rows.values())):
        return None
    y = _evened(trials.observations[:, : data.context], trials, data)[..., ~trials.heldout]
    behavior, scores = trials.behavior[:, : data.context], []
    for width in (*WIDTHS, 2 * WIDTHS[-1]):
        x = _blur(y, width)
        if trials.inputs is not None:
            x = np.concatenate(
                [x, input_features(trials, np.arange(len(x)))[:, : data.context]], -1
            )
        train, *others = ((x[found], behavior[found]) for found in rows.values())
        decoder = Probe("ridge", train, others[0])
        terms = (
            decoded_r_squared(b, decoder(a), decoder.circles, decoder.columns) for a, b in others
        )
        scores.append([value_of(one) for one in terms])
    return max(scores, key=lambda pair: -np.inf if pair[0] is None else pair[0])[1]


def _evened(y: np.ndarray, trials: Trials, data: ResolvedData) -> np.ndarray:
    """Counts by their roots, and signals in their own spread, within bounds for one that wakes."""
    if trials.are_counts:
        return np.sqrt(y)
    spread = trials.training_spread(data.context)
    assert spread is not None  # there is something to regress on
    unit = np.where(spread.variance > 0, np.sqrt(spread.variance), np.inf)
    return np.clip((y - spread.mean) / unit, -MOST_SPREADS, MOST_SPREADS).astype(np.float32)


def _means(y: np.ndarray) -> np.ndarray:
    return np.nansum(y, 0) / np.maximum((~np.isnan(y)).sum(0), 1)


def _centred(x: Splits) -> Splits:
    mean = _means(x["train"].reshape(-1, x["train"].shape[-1])).astype(np.float32)
    return {name: part - mean for name, part in x.items()}


def _blur(x: np.ndarray, width: float) -> np.ndarray:
    parts = np.nan_to_num(x), (~np.isnan(x)).astype(np.float32)
    total, weight = (gaussian_filter1d(part, width, axis=1, mode="constant") for part in parts)
    return total / (weight + 1e-6)


def _recent(x: np.ndarray, memory: float) -> np.ndarray:
    """Two exponential means of the past, as a single bin."""
    ages = np.arange(x.shape[1])[::-1, None]
    means = []
    for weights in (np.exp(-ages / scale) * ~np.isnan(x) for scale in (memory, 4 * memory)):
        means.append((np.nan_to_num(x) * weights).sum(1) / (weights.sum(1) + 1e-6))
    return np.concatenate(means, -1)[:, None]


def components(x: Splits, count: int) -> Splits:
    rows = x["train"].reshape(-1, x["train"].shape[-1]).astype(np.float64)
    variances, axes = principal_axes(rows, count)
    return {name: part @ axes / (np.sqrt(variances.mean()) or 1) for name, part in x.items()}


def _regress(options: Iterable[Splits], y: Splits, scorer: Scorer) -> Splits:
    """Least squares picks the features. Counts then get a Poisson regression."""
    counts = isinstance(scorer(), BitsPerSpike)
    # The trial average, or a constant: stretches of a continuous recording have no such average.
    clocks = [CLOCK_GAIN * bumps(y["train"].shape[1], count) for count in (CLOCK, 1)]
    present = ~np.isnan(y["train"]).all(-1)
    if not present.any():
        return {}
    target = y["train"][present].astype(np.float64)
    level = _means(target)
    target = np.where(np.isnan(target), level, target)

    def error_of(predicted: np.ndarray) -> float:
        if counts:  # so that each spike counts alike
            return float(np.nansum(np.square((predicted - y["valid"]) / np.sqrt(level + 0.01))))
        return -(scorer().add(y["valid"], predicted).value() or 0.0)

    def joined(x: np.ndarray, clock: np.ndarray) -> np.ndarray:
        return np.concatenate([x, np.broadcast_to(clock, (len(x), *clock.shape))], -1)

    best: tuple[float, float, Splits, np.ndarray, np.ndarray] | None = None
    for features, clock in ((features, clock) for features in options for clock in clocks):
        train, valid = joined(features["train"], clock)[present], joined(features["valid"], clock)
        weights = ridge_weights(train, target - level, PENALTIES)
        for penalty, weight in zip(PENALTIES, weights, strict=True):
            error = error_of(valid @ weight + level)
            if best is None or error < best[0]:
                best = error, penalty, features, clock, weight
    assert best is not None
    _, penalty, features, clock, weight = best
    x = {name: joined(features[name], clock) for name in y}
    train = x.pop("train")[present]
    if not counts:
        return {name: part @ weight + level for name, part in x.items()}
    level = np.log(level + 0.5 / len(target))

    def rates(weight: np.ndarray, name: str) -> np.ndarray:
        return np.exp(np.minimum(x[name] @ weight + level, 30))

    def scored(penalty: float) -> tuple[float, np.ndarray]:
        weight = _poisson(train, target, level, penalty)
        return scorer().add(y["valid"], rates(weight, "valid")).value() or 0.0, weight

    weight = _climb(scored, penalty)
    return {name: rates(weight, name) for name in x}


def _climb(scored: Callable[[float], tuple[float, np.ndarray]], penalty: float) -> np.ndarray:
    """Raises the penalty while the score rises, or else lowers it.

    That of least squares is only a start: an exponential can need over ten times as much.
    """
    best = start = scored(penalty)
    for direction in (1, -1):
        for stride in range(1, MOST_STRIDES + 1):
            if (found := scored(penalty * STRIDE ** (direction * stride)))[0] <= best[0]:
                break
            best = found
        if best is not start:
            break
    return best[1]


def _poisson(x: np.ndarray, y: np.ndarray, level: np.ndarray, penalty: float) -> np.ndarray:
    """Newton's method for all channels at once. The curvature may come from a part of the bins."""
    size = x.shape[1]
    most = int(MOST_PRODUCTS / size**2 / max(128, y.shape[1]))
    rows = np.random.default_rng(0).permutation(len(x))[: max(most, 10 * size)]
    some = x[rows].astype(np.float32)
    outer = (some[:, :, None] * some[:, None]).reshape(len(some), -1)
    ridge, weight = penalty * np.exp(level / 2), np.zeros((size, y.shape[1]))
    for _ in range(NEWTON_STEPS):
        rate = np.exp(x @ weight + level)
        curvature = (rate[rows].T.astype(np.float32) @ outer).reshape(-1, size, size) / len(some)
        gradient = x.T @ (y - rate) / len(x) - ridge * weight
        system = curvature + ridge[:, None, None] * np.eye(size)
        step = np.linalg.solve(system, gradient.T[..., None])[..., 0].T
        step /= np.maximum(1, (x @ step).max(0) / 4)  # the expansion holds only so far
        change = x @ step
        gains = [
            (y * change * t - rate * np.expm1(change * t)).mean(0)
            - ridge * ((weight + t * step / 2) * t * step).sum(0)
            for t in LENGTHS
        ]
        weight += step * np.take(LENGTHS, np.argmax(gains, 0))
    return weight
