"""The metrics of a fitted model on the `valid` and `test` trials."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from xfads.data.batches import split
from xfads.data.sessions import Data, are_named, each, slug
from xfads.data.subsets import some_of
from xfads.data.trials import Trials
from xfads.evaluation.decoding import fit_decoders
from xfads.evaluation.estimates import BATCH, Arrays, estimate, for_scoring
from xfads.evaluation.inputs import decoded_from_inputs
from xfads.evaluation.loss import loss_terms, mean_loss
from xfads.evaluation.metrics import BitsPerSpike, decoded_r_squared, r_squared_terms
from xfads.evaluation.own_metrics import own_metrics
from xfads.evaluation.probe import Pairs, Probe
from xfads.evaluation.terms import Terms, mean_of_sessions
from xfads.evaluation.transfer import transfer
from xfads.evaluation.unseen import hidden_channels, unseen
from xfads.io.sessions import as_data
from xfads.methods.base import Model
from xfads.methods.resolve import scoring_settings, windows
from xfads.parts import decoder
from xfads.support.errors import InputError
from xfads.support.placement import threads

SCORING = 3  # raise it when the same weights, or a reference, would get other scores
DECODER_NUMBERS = 2**24  # a decoder is fitted on at most this many feature values


class Evaluator:
    """A model, a dataset, and the behaviour decoder that is fitted between them."""

    def __init__(self, model: Model, trials: Trials) -> None:
        self.model, self.trials = model, for_scoring(model, trials)
        self.settings = scoring_settings(model.config)
        self.data = windows(model.config.data, self.trials)
        self.context, self.forecast_from = self.data.context, self.data.forecast_from
        self.decoder: Probe | None = None
        if (train := self._pairs("train")) is not None:
            self.decoder = Probe(self.settings.decoder, train, self._pairs("valid"))

    @functools.cached_property
    def own_decoders(self) -> tuple[decoder.Decoder, ...]:
        """The model's, if they are of such behaviour. Otherwise they are fitted here."""
        behavior, saved = self.trials.behavior, self.model.decoders
        if saved and behavior is not None and saved[0].width == behavior.shape[-1]:
            return saved
        return fit_decoders(self.model, self.trials, self.context)

    def decoded_r2(self, rows: np.ndarray, causal: bool) -> Terms | None:
        """By the model's own decoder."""
        if self.trials.behavior is None or not self.own_decoders:
            return None
        own, mode = decoder.best(self.own_decoders, causal), "filter" if causal else "smooth"
        found = (self.estimate(batch, mode, self.context) for batch in split(rows, BATCH))
        decoded = [own(getattr(arrays, own.reads)) for arrays in found]
        truth = self.trials.behavior[rows, : self.context]
        return decoded_r_squared(truth, np.concatenate(decoded), own.circles, own.usable)

    def r2_from_inputs(self, rows: np.ndarray) -> Terms | None:
        """The latents hold the inputs, so only a decoder's lead over this is the channels'."""
        found = decoded_from_inputs(self.trials, rows, self.context, causal=False)
        if found is None or self.trials.behavior is None:
            return None
        return decoded_r_squared(
            self.trials.behavior[rows, : self.context], found, self.trials.circles
        )

    def estimate(self, rows: np.ndarray, mode: str, bins: int) -> Arrays:
        return estimate(self.model, self.trials, rows, mode, bins)

    def features(self, arrays: Arrays) -> np.ndarray:
        return getattr(arrays, self.settings.decode_from)

    def _pairs(self, name: str) -> Pairs | None:
        rows = self.trials.indices(name)
        if self.trials.behavior is None or not len(rows):
            return None
        from_latents = self.settings.decode_from == "latents"
        width = self.model.config.model.latents if from_latents else self.model.channels
        most = max(1, DECODER_NUMBERS // (width * self.context))
        rows = some_of(rows, most)
        arrays = self.estimate(rows, "smooth", self.context)
        return self.features(arrays), self.trials.behavior[rows, : self.context]

    def window(self, rows: np.ndarray, mode: str, bins: int) -> dict[str, Terms | None]:
        """R², bits per spike, and bits per spike of the held-out channels, for one estimate."""
        trials, heldout = self.trials, self.trials.heldout & hidden_channels(self.trials)
        times = slice(bins, None) if mode == "forecast" else slice(bins)
        spikes, co_spikes = BitsPerSpike(len(heldout)), BitsPerSpike(int(heldout.sum()))
        decoded = []
        for batch in split(rows, BATCH):
            arrays = self.estimate(batch, mode, bins)
            if self.decoder is not None:
                decoded.append(self.decoder(self.features(arrays)))
            if self.model.likelihood.counts:
                counts = trials.observations[batch, times]
                spikes.add(counts, arrays.predictions)
                co_spikes.add(counts[..., heldout], arrays.predictions[..., heldout])
        r2 = None
        if self.decoder is not None and trials.behavior is not None:
            truth, columns = trials.behavior[rows, times], self.decoder.columns
            r2 = decoded_r_squared(truth, np.concatenate(decoded), self.decoder.circles, columns)
        return {"r2": r2, "bps": spikes.terms(), "co_bps": co_spikes.terms()}

    def decoded(self, rows: np.ndarray, mode: str) -> tuple[np.ndarray, np.ndarray] | None:
        """The behaviour of these trials, and what the decoder makes of the model's estimate."""
        if self.decoder is None or self.trials.behavior is None:
            return None
        bins = self.forecast_from if mode == "forecast" else self.context
        truth = self.trials.behavior[rows, slice(bins, None) if mode == "forecast" else slice(bins)]
        found = self.decoder(self.features(self.estimate(rows, mode, bins)))
        return truth[..., self.decoder.columns], found[..., self.decoder.columns]

    def whole_r2(self, rows: np.ndarray) -> Terms | None:
        """Over whole trials, which are filtered and then forecast."""
        filtered, forecast = (self.decoded(rows, mode) for mode in ("filter", "forecast"))
        if filtered is None or forecast is None:
            return None
        halves = zip(filtered, forecast, strict=True)
        return r_squared_terms(*(np.hstack([a[:, : self.forecast_from], b]) for a, b in halves))

    def scores(self, part: str, loss_in_blocks: bool = False) -> dict[str, Terms]:
        """Every metric of one split that the data define, under keys such as "valid/score"."""
        rows = self.trials.scored(part)
        if not len(rows):
            return {}
        context = self.window(rows, "smooth", self.context)
        forecast = self.window(rows, "forecast", self.forecast_from)
        loss = mean_loss(self.model, self.trials, rows)
        scores = {
            "loss": loss_terms(self.model, self.trials, rows, loss)
            if loss_in_blocks
            else Terms.of_values([loss]),
            "context_r2": context["r2"],
            "forecast_r2": forecast["r2"],
            "context_bps": context["bps"],
            "forecast_bps": forecast["bps"],
            "co_bps": context["co_bps"],
        }
        hidden = unseen(self.model, self.trials, rows, self.data)
        scores["score"] = hidden.terms
        if not self.trials.are_counts:
            scores["co_explained"] = hidden.channels if self.trials.heldout.any() else None
            scores["forecast_explained"] = hidden.forecast
        if self.model.causal and self.decoder is not None:
            scores["filter_r2"] = self.window(rows, "filter", self.context)["r2"]
        scores["decoded_r2"] = self.decoded_r2(rows, causal=False)
        scores["decoded_r2_from_inputs"] = self.r2_from_inputs(rows)
        if self.model.causal:
            scores["causal_decoded_r2"] = self.decoded_r2(rows, causal=True)
        for name, value in own_metrics(self.model, self.trials[rows]).items():
            scores[name] = Terms.of_values([value])
        return {f"{part}/{name}": terms for name, terms in scores.items() if terms is not None}


def evaluate(model: Model, trials: Any) -> dict[str, float]:
    """Score a model on the `valid` and `test` trials, by every metric that the data define.

    A trial that the model has learned from is never scored, whatever its split says.

    Parameters
    ----------
    model : Model
        A fitted model.
    trials : Trials, array or dict
        As for `fit`. The R² of behaviour need `train` trials to fit a decoder on, except for
        `decoded_r2`, which is by the model's own decoder.

    Returns
    -------
    dict of float
        Under keys such as "valid/score" and "test/forecast_r2". `score` is in bits per spike for
        counts, and is otherwise a share of the variance.

    Examples
    --------
    >>> import numpy as np, xfads
    >>> noise = np.random.default_rng(0).poisson(1.0, (30, 20, 12))
    >>> scores = xfads.evaluate(xfads.fit(noise, latents=3, epochs=2), noise)
    >>> scores["test/score"] < 0.01  # there is nothing to predict
    True
    """
    if not isinstance(model, Model):
        raise InputError(f"evaluate takes a model and then trials, not a {type(model).__name__}.")
    return values_of(scorecard(model, as_data(trials)))


def values_of(card: Mapping[str, Terms]) -> dict[str, float]:
    return {key: terms.value for key, terms in card.items()}


def scorecard(model: Model, data: Data, loss_in_blocks: bool = False) -> dict[str, Terms]:
    """What `evaluate` gives, with each trial's share. The loss has those only if asked."""
    with threads(model.config.train.threads):
        if are_named(data):
            return _of_sessions(model, data, loss_in_blocks)
        evaluator = Evaluator(model, *each(data))
        return evaluator.scores("valid", loss_in_blocks) | evaluator.scores("test", loss_in_blocks)


def _of_sessions(model: Model, sessions: Data, loss_in_blocks: bool) -> dict[str, Terms]:
    """The means over sessions, what carries over between them, and each one's own scores."""
    own = {
        name: scorecard(model.session(name), one, loss_in_blocks)
        for name, one in sessions.sessions.items()
    }
    card = {}
    for key in dict.fromkeys(key for scores in own.values() for key in scores):
        card[key] = mean_of_sessions([scores[key] for scores in own.values() if key in scores])
    for part in ("valid", "test"):
        for name, value in transfer(model, sessions, part).metrics().items():
            card[f"{part}/{name}"] = Terms.of_values([value])
    for name, scores in own.items():
        card |= {key.replace("/", f"/sessions/{slug(name)}/"): v for key, v in scores.items()}
    return card
