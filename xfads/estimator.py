"""`xfads.XFADS`: the model as a scikit-learn estimator."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from xfads.config.load import full_key
from xfads.data.checks import make_trials, numbers
from xfads.data.continuous import split_in_time, whole
from xfads.data.trials import Trials
from xfads.evaluation.estimates import Arrays, estimate
from xfads.evaluation.joining import joined
from xfads.evaluation.unseen import unseen
from xfads.fitting import fit
from xfads.io.labelled import is_labelled
from xfads.io.objects import as_trials, continuous, is_foreign
from xfads.io.objects import make_trials as make_foreign
from xfads.io.readers.options import ReadOptions
from xfads.methods.resolve import windows

ROW = "number of the row"


class XFADS(TransformerMixin, BaseEstimator):
    """The model as a scikit-learn transformer, for pipelines and searches.

    X is an array of (trials, time, channels), a list of unequal trials, or `Trials`. It may also
    be one recording of (time, channels), and then results have no axis of trials either. A
    DataFrame with a column for each channel gets a row for each of its rows.

    Parameters
    ----------
    latents : int, optional
        The size of the state. By default it is 24, or fewer for one or two channels.
    **settings
        Any other setting by its last name, such as `epochs=50`.

    Attributes
    ----------
    model_ : Model
        The fitted model.

    Examples
    --------
    >>> import numpy as np, xfads
    >>> spikes = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
    >>> xfads.XFADS(latents=3, epochs=2).fit(spikes).transform(spikes).shape
    (30, 20, 3)
    """

    def __init__(self, latents: int | None = None, **settings: Any) -> None:
        self.latents, self._given = latents, ["latents"]
        self.set_params(**settings)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._given}

    def set_params(self, **settings: Any) -> Self:
        for name, value in settings.items():
            full_key(name)
            setattr(self, name, value)
        self._given = sorted({*self._given, *settings})
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the model. Unless X has a split of its own, 15% of it chooses the checkpoint.

        Parameters
        ----------
        X : array, list, DataFrame or Trials
            The observations.
        y : None
            Ignored, as by every unsupervised estimator.

        Returns
        -------
        XFADS
            Itself.
        """
        trials = _trials(X)
        if not isinstance(X, Trials):
            trials = replace(trials, split=_without_test(trials))
        self.model_ = fit(trials, **self.get_params())
        self.n_features_in_ = self.model_.channels
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Smooth the trials, and give their latents.

        Parameters
        ----------
        X : array, list, DataFrame or Trials
            The observations.

        Returns
        -------
        ndarray of shape (trials, time, latents)
        """
        return self._smooth(X).latents

    def predict(self, X: Any) -> np.ndarray:
        """Smooth the trials, and give the expected observations.

        Parameters
        ----------
        X : array, list, DataFrame or Trials
            The observations.

        Returns
        -------
        ndarray of shape (trials, time, channels)
            In the data's units. For counts, that is spikes in a bin.
        """
        return self._smooth(X).predictions

    def score(self, X: Any, y: Any = None) -> float:
        """Say how well the model predicts hidden channels and forecasts. Higher is better.

        Parameters
        ----------
        X : array, list, DataFrame or Trials
            Observations that it was not fitted to.
        y : None
            Ignored.

        Returns
        -------
        float
            In bits per spike for counts, and otherwise a share of the variance.
        """
        check_is_fitted(self)
        data = self.model_.config.data
        trials = self.model_.observation.match(_trials(X, data.context))[0]
        return unseen(self.model_, trials, np.arange(len(trials)), windows(data, trials)).score

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        check_is_fitted(self)
        return np.array([f"latent_{n + 1}" for n in range(self.model_.latents)], object)

    def _smooth(self, X: Any) -> Arrays:
        check_is_fitted(self)
        model, flat = self.model_, getattr(X, "ndim", 0) == 2
        trials = make_trials(numbers("X", X, None)[None]) if _is_matrix(X) else as_trials(X)
        if is_wide := _is_wide_table(X, trials):
            trials = make_foreign(X.assign(**{ROW: np.arange(len(X))}), behavior=ROW)
        trials, columns = model.observation.match(trials)
        bins = trials.observations.shape[1]
        if flat and (trials.continuous or len(trials) == 1):
            found = Arrays(*(part[0] for part in joined(model, whole(trials), "smooth", bins)[0]))
        else:
            found = estimate(model, trials, np.arange(len(trials)), "smooth", bins)
        if is_wide:
            found = Arrays(*(_by_row(part, trials, len(X)) for part in found))
        return found._replace(predictions=found.predictions[..., columns or slice(None)])


def _is_matrix(X: Any) -> bool:
    return getattr(X, "ndim", 0) == 2 and not is_foreign(X)


def _is_wide_table(X: Any, trials: Trials) -> bool:
    """Whether each of its rows is a bin. Its times may have gaps, and be in any order."""
    return hasattr(X, "assign") and {*map(str, trials.channel_ids)} <= {*map(str, X.columns)}


def _by_row(part: np.ndarray, trials: Trials, count: int) -> np.ndarray:
    """Each bin has the number of its row as its behaviour."""
    assert trials.behavior is not None
    bins = part.reshape(-1, part.shape[-1])
    rows = trials.behavior.ravel()[: len(bins)]
    found = np.full((count, bins.shape[1]), np.nan, part.dtype)
    found[rows[rows == rows].astype(int)] = bins[rows == rows]
    return found


def _trials(X: Any, bins: int | None = None) -> Trials:
    if getattr(X, "ndim", 0) != 2 or not bins:
        return split_in_time(as_trials(X))
    if _is_matrix(X):
        return continuous(numbers("X", X, None), ReadOptions(segment_bins=bins))
    trials = as_trials(X)
    return (
        make_foreign(X, segment_bins=bins) if trials.continuous and not is_labelled(X) else trials
    )


def _without_test(trials: Trials) -> np.ndarray:
    """The test trials are the last in time, where that matters, so they take over as `valid`."""
    if "test" not in trials.split:
        return trials.split
    others = np.where(trials.split == "valid", "train", trials.split)
    return np.where(trials.split == "test", "valid", others)
