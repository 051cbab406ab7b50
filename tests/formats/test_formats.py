"""What earlier releases stored must still open, and give the same results.

Each folder beside this file is what one release stored, and is never rewritten.
Its data are simulated. The store is a dump of a real `mlflow.db`, which was made in another folder.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import read_csv, stored_sample

import xfads
from sweeps.analysis.export import export
from sweeps.store.runs import Store

LAST = Path(__file__).with_name("v3")


@pytest.fixture(params=[path.name for path in sorted(Path(__file__).parent.glob("v*"))])
def sample(request, tmp_path, monkeypatch):
    monkeypatch.chdir(stored_sample(request.param, tmp_path))


@pytest.fixture
def store(sample):
    return Store()


def test_the_dataset_and_the_model_give_the_same_results(sample):
    trials, model = xfads.load_trials("data.npz"), xfads.load_model("model")
    expected = json.loads(Path("model/metrics.json").read_text())
    found = xfads.evaluate(model, trials)
    if Path("model/templates.safetensors").exists():  # which these scores had mixed in
        expected = {k: v for k, v in expected.items() if not k.endswith(("/score", "/context_bps"))}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3, abs=1e-4)
    stored, found = np.load("smoothed.npz"), model.smooth(trials.observations, trials.inputs)
    inside = ~np.isnan(stored["latents"][..., 0])
    for key, value in found._asdict().items():
        np.testing.assert_allclose(value[inside], stored[key][inside], rtol=1e-3, atol=1e-5)


def test_the_store_keeps_its_run_curve_record_and_weights(store):
    row = max(read_csv("results/sample/runs.csv"), key=lambda row: float(row.get("valid/score", 0)))
    (run,) = store.runs(row["signature"])
    record, trials = store.record(run.id), xfads.load_trials("data.npz")
    assert (run.status, run.tags["signature"]) == ("finished", row["signature"])
    assert record["dataset_hash"] == trials.digest
    assert record["metrics"]["test/loss"] == run.metrics["test/loss"] == float(row["test/loss"])
    assert list(store.curve(run.id, "train/loss")) == [1, 2, 3]
    export("sample", Path("best"), overwrite=False)
    found = xfads.evaluate(xfads.load_model("best"), trials)
    assert found["test/loss"] == pytest.approx(run.metrics["test/loss"], rel=1e-3)


def test_stored_templates_are_left_out_of_rates_exports_and_a_folder_that_is_saved_again(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(stored_sample("v4", tmp_path))
    model, stored = xfads.load_model("model"), np.load("smoothed.npz")
    found = model.smooth(xfads.load_trials("data.npz")).predictions.numpy()
    assert np.abs(found - stored["with_templates"]).mean() > 0.1
    assert model.config.train.optimizer == "adam"
    export("sample", Path("best"), overwrite=False)
    xfads.save_model(model, "model", overwrite=True)
    assert list(Path("mlartifacts").rglob("templates.*"))
    assert not [*Path("best").glob("templates.*"), *Path("model").glob("templates.*")]


def test_stored_templates_may_be_deleted(tmp_path):
    folder = stored_sample("v4", tmp_path) / "model"
    (folder / "templates.safetensors").unlink()
    assert xfads.load_model(folder).decoders


def test_a_newer_version_is_refused(store):
    run = store.runs()[0]
    for path in (Path("model/model.json"), *Path("mlartifacts").rglob("record.json")):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
    np.savez("data.npz", **dict(np.load("data.npz")) | {"format_version": 99})
    openers = (xfads.load_trials, "data.npz"), (xfads.load_model, "model"), (store.record, run.id)
    for opener, name in openers:
        with pytest.raises(xfads.InputError, match="newer xfads"):
            opener(name)


def test_a_model_of_sessions_infers_decodes_and_adapts_as_it_did():
    folder = Path(__file__).with_name("sessions")
    model, stored = xfads.load_model(folder / "model"), np.load(folder / "tuesday.npz")
    found = model.session("tuesday").smooth(stored["observations"][:2])
    np.testing.assert_allclose(found.latents, stored["latents"], rtol=1e-3, atol=1e-4)
    np.testing.assert_allclose(model.session("tuesday").decode(found), stored["decoded"], atol=1e-3)
    others = xfads.make_trials(stored["observations"][..., :3], condition=stored["condition"])
    assert len(xfads.adapt(model, others).changed_channels) == 3


@pytest.mark.parametrize("folder", sorted(LAST.glob("kinds/*")), ids=lambda folder: folder.name)
def test_a_model_of_each_kind_infers_as_it_did(folder):
    model, trials = xfads.load_model(folder), xfads.load_trials(LAST / "data.npz")
    y, u = trials.observations[:2], trials.inputs[:2]
    found = model.smooth(y, u), model.filter(y, u), model.forecast(y[:, :4], 4, u)
    np.testing.assert_allclose(
        np.concatenate([one.predictions for one in found], 1),
        np.load(LAST / "kinds.npz")[folder.name],
        rtol=1e-3,
        atol=1e-5,
    )
