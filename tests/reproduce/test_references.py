from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.metrics import r2_score

import xfads
from reproduce.published.records import TABLE, read_records
from reproduce.references import REGRESSION, reference_scores
from sweeps.planning.project import Project
from sweeps.planning.sweep_file import load_sweep
from xfads.data.recordings.download import SOURCES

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


def test_the_published_regression_on_ca1_is_todays(real_file, tmp_path, monkeypatch):
    """A reference has no signature, so nothing else shows that its published rows are stale."""
    for name in ("rat_ca1", "rat_position"):
        real_file(SOURCES[name].name)
    trials = load_sweep("recordings", "long", project=Project(tmp_path)).dataset("rat_ca1").load()
    monkeypatch.setattr("reproduce.references.REFERENCES", [REGRESSION])
    run = SimpleNamespace(params={"data.context": "50", "data.forecast_from": "45"})
    found = reference_scores(trials, run)[REGRESSION]
    cell = ("long", "recordings", "rat_ca1", REGRESSION)
    (published,) = (one.scores for one in read_records(TABLE) if one.cell[:4] == cell)
    assert {key: found[key] for key in published} == pytest.approx(published, abs=1e-3)
