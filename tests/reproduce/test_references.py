from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.metrics import r2_score

import xfads
from reproduce.references import reference_scores

RUN = SimpleNamespace(params={"data.context": "12", "data.forecast_from": "6"})


def test_the_trial_average_predicts_what_all_trials_share():
    rng = np.random.default_rng(0)
    shared = rng.normal(0, 1, (12, 4))
    trials = xfads.make_trials(shared + rng.normal(0, 0.5, (600, 12, 4)), heldout=np.arange(4) == 3)
    found, y = reference_scores(trials, RUN), trials.observations[trials.indices("test")]
    expected = r2_score(y[..., 3].ravel(), np.tile(shared[:, 3], len(y)))
    assert found["trial_average"]["test/co_explained"] == pytest.approx(expected, abs=0.005)
    assert "test/context_r2" not in found["regression"]


def test_the_regression_decodes_from_the_channels_that_a_model_sees_and_no_others(circling):
    found = reference_scores(circling, RUN)
    assert found["regression"]["test/context_r2"] > 0.9
    assert found["trial_average"]["test/co_bps"] < 0.01 < found["regression"]["test/co_bps"]
    hidden = circling.observations[..., circling.heldout] * 0
    hidden += np.random.default_rng(0).poisson(3, hidden.shape)
    y = np.concatenate([circling.observations[..., ~circling.heldout], hidden], -1)
    leaking = xfads.make_trials(y, behavior=hidden, heldout=circling.heldout)
    assert reference_scores(leaking, RUN)["regression"]["test/context_r2"] < 0.02
