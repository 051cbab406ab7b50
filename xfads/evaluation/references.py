"""What a model is compared with. Each predicts the same unseen values from the same data."""

from collections.abc import Callable, Iterator

import numpy as np

from xfads.config.resolved import ResolvedData
from xfads.data.trials import FOLD, Trials
from xfads.evaluation import factors
from xfads.evaluation.inputs import decoded_from_inputs
from xfads.evaluation.metrics import decoded_r_squared
from xfads.evaluation.regression import Predictions, Splits, decoded, regressed, regression
from xfads.evaluation.terms import Terms
from xfads.evaluation.unseen import PARTS, Target, hidden_channels

REGRESSION, AVERAGE = "regression", "trial_average"
LATENTS = (2, 4, 8, 16)  # of factor analysis and GPFA, chosen on `valid`
DECODED = "decoded behaviour"


def trial_average(trials: Trials, data: ResolvedData) -> Predictions:
    """Predicts each bin by its mean over the training trials, and one more of the overall mean.

    That one keeps a neuron that happened to be silent in a bin from being given a rate of zero.
    Where there are known inputs, it is a regression on them and on the time in the trial.
    """
    if trials.inputs is not None:
        return regressed(trials, data, lambda _: (), lambda *_: ())
    train = trials.observations[trials.indices("train")]
    total, count = np.nansum(train, 0), (~np.isnan(train)).sum(0)
    mean = (total + total.sum(0) / np.maximum(count.sum(0), 1)) / (count + 1)
    parts = mean[None, : data.context, hidden_channels(trials)], mean[None, data.forecast_from :]
    return dict.fromkeys(("valid", "test", FOLD), parts)


def _from_factors(
    fit: Callable[[np.ndarray, int], factors.Factors], forecasts: bool
) -> Callable[[Trials, ResolvedData], Predictions]:
    """Their latents take the place of the regression's components."""

    def fitted(y: np.ndarray) -> Iterator[factors.Factors]:
        return (fit(y, size) for size in sorted({min(size, y.shape[2]) for size in LATENTS}))

    def present(x: Splits) -> Iterator[Splits]:
        return ({k: one.smooth(part) for k, part in x.items()} for one in fitted(x["train"]))

    def future(x: Splits, bins: int) -> Iterator[Splits]:
        for one in fitted(x["train"]):
            yield {name: one.forecast(part, bins) for name, part in x.items()}

    return lambda trials, data: regressed(trials, data, present, future if forecasts else None)


REFERENCES = {
    REGRESSION: ("Regression", regression),
    "gpfa": ("GPFA", _from_factors(factors.gpfa, forecasts=True)),
    "factor_analysis": ("Factor analysis", _from_factors(factors.factor_analysis, forecasts=False)),
    AVERAGE: ("Trial average", trial_average),
}


def reference_terms(
    name: str, trials: Trials, data: ResolvedData
) -> dict[str, dict[str, Terms | None]]:
    """For `valid`, `test` and any fold, by PARTS and DECODED. It needs `valid` trials too."""
    found: dict[str, dict[str, Terms | None]] = {}
    if not all(len(trials.indices(split)) for split in ("train", "valid")):
        return found
    for split, predicted in REFERENCES[name][1](trials, data).items():
        if len(rows := trials.indices(split)):
            found[split] = {
                part: Target.of(trials, data, place).terms(rows, predicted[place])
                for place, part in enumerate(PARTS)
            }
            if name == REGRESSION:
                found[split][DECODED] = decoded_terms(trials, data, split, causal=False)
            elif name == AVERAGE and trials.behavior is not None:
                alone = decoded_from_inputs(trials, rows, data.context, causal=False)
                if alone is not None:
                    found[split][DECODED] = decoded_r_squared(
                        trials.behavior[rows, : data.context], alone, trials.circles
                    )
    return found


def decoded_terms(trials: Trials, data: ResolvedData, split: str, causal: bool) -> Terms | None:
    """The regression's."""
    if (found := decoded(trials, data, split, causal)) is None or trials.behavior is None:
        return None
    return decoded_r_squared(
        trials.behavior[trials.indices(split), : data.context], found, trials.circles
    )
