"""Rows that all launchers of a store share, of which the slower writer's is refused."""

import pytest
from mlflow.exceptions import MlflowException

from sweeps.planning.project import Project
from sweeps.store.errors import StoreError
from sweeps.store.runs import Store

TAGS = {"dataset": "lds", "dataset_hash": "0123456789abcdef", "data_origin": "simulated"}
SHARED_WRITES = ["create_experiment", "log_inputs", "set_experiment_tag"]


def open_a_run(store):
    run = store.client.get_run(store.create("sweep", "run", {"seed": 0}, TAGS))
    store.tag_experiment(run.info.experiment_id, "metric", "valid/score")
    return run


@pytest.mark.parametrize("name", SHARED_WRITES)
def test_a_launcher_that_loses_a_race_takes_the_row_of_the_winner(tmp_path, monkeypatch, name):
    store = Store(Project(tmp_path))
    write = getattr(store.client, name)

    def beaten_to_it(*args):
        monkeypatch.setattr(store.client, name, write)
        write(*args)
        raise MlflowException("UNIQUE constraint failed")

    monkeypatch.setattr(store.client, name, beaten_to_it)
    run = open_a_run(store)

    experiment = store.client.get_experiment_by_name("sweep")
    assert getattr(store.client, name) is write
    assert experiment.tags["metric"] == "valid/score"
    assert [r.info.run_id for r in store.client.search_runs([experiment.experiment_id])] == [
        run.info.run_id
    ]
    assert [found.dataset.name for found in run.inputs.dataset_inputs] == ["lds"]


@pytest.mark.parametrize("name", SHARED_WRITES)
def test_a_refusal_that_lasts_is_reported(tmp_path, monkeypatch, name):
    store = Store(Project(tmp_path))

    def refuse(*args):
        raise MlflowException("the disk is full")

    monkeypatch.setattr(store.client, name, refuse)
    with pytest.raises(StoreError, match="the disk is full"):
        open_a_run(store)
