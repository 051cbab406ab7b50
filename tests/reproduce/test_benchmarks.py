"""The tables of known systems and of system identification, from real runs of their sweeps."""

import numpy as np
import pytest
from helpers import read_csv

import xfads
from reproduce.build import build
from reproduce.published import benchmarks
from reproduce.published.publish import _records
from reproduce.sources import Sources
from reproduce.tables.benchmarks import ceiling
from xfads.data.simulators import systems

SMALL = "--profile", "long", "--serial", "model.latents=2", "model.hidden=4", "train.seed=0"


def published(table, name, dataset):
    """The cells of the manual's table, by row, were these runs published."""
    sweep = (sources := Sources(None)).need(name)
    runs = [run for run in sweep.runs if run.dataset.name == dataset]
    lines = table(_records(sources, sweep, runs)).splitlines()
    return dict(line.strip("| ").split(" | ") for line in lines if line.startswith("|"))


def test_the_default_dynamics_learn_what_a_linear_system_cannot():
    trials, shares = systems.spiking("double_well", (160, 16, 40), bins=30, neurons=20), {}
    for dynamics in ("auto", "linear"):
        settings = "model.latents=3", "model.hidden=32", "train.epochs=60", "data.forecast_from=10"
        model = xfads.fit(
            trials, xfads.load_config(overrides=[*settings, f"model.dynamics={dynamics}"])
        )
        shares[dynamics] = xfads.evaluate(model, trials)["test/forecast_bps"]
    best = ceiling(trials, 10)
    assert 0.8 * best < shares["auto"] < 1.05 * best and shares["linear"] < 0.8 * shares["auto"]


def test_the_ceiling_keeps_track_of_a_chaotic_state():
    # 2,000 particles lose this trial, and score -0.14. 400,000 score 0.20.
    trial = systems.spiking("lorenz")[np.array([289])]
    assert ceiling(trial, 20) == pytest.approx(0.2, abs=0.06)


def test_the_report_gives_each_models_share_of_the_ceiling(tmp_path, launch_here):
    launch_here(tmp_path, "systems", *SMALL, "train.epochs=1", "--only", "double_well")
    build(["known_systems"], None)
    *models, exact = read_csv("report/tables/known_systems.csv")
    assert [row["model"].split("=")[1] for row in models] == ["nonlinear", "linear"]
    share = float(models[0]["bits per spike"]) / float(exact["bits per spike"])
    assert float(models[0]["share of the exact filter's"].lstrip("'")) == pytest.approx(
        share, abs=0.01
    )
    cells = published(benchmarks.known_systems, "systems", "double_well")
    assert float(cells["XFADS (default)"]) == pytest.approx(share, abs=0.01)


def test_the_report_gives_a_free_runs_error_beside_the_published(tmp_path, launch_here, real_file):
    record = np.loadtxt(real_file("dataBenchmark.csv"), delimiter=",", skiprows=1, usecols=(1, 3))
    real_file("SNLS80mV.csv")
    launch_here(tmp_path, "identification", *SMALL, "train.epochs=1", "--only", "cascaded_tanks")
    build(["free_runs"], None)
    rows, runs = (
        read_csv("report/tables/free_runs.csv"),
        read_csv("results/identification/runs.csv"),
    )
    run = next(run for run in runs if run["status"] == "finished")
    model = xfads.load_model(f"mlartifacts/{run['run_id']}/artifacts/model")
    forecast = model.forecast(record[None, :50, 1:], 974, record[None, :, :1]).predictions
    error = np.sqrt(np.mean((forecast.numpy().ravel() - record[50:, 1]) ** 2))
    assert float(rows[0]["error"]) == pytest.approx(error, abs=1e-3)
    assert (rows[-2]["model"], rows[-2]["error"]) == ("SUBNET (published)", "0.37")
    cells = published(benchmarks.identification, "identification", "cascaded_tanks")
    assert float(cells["XFADS (default)"]) == pytest.approx(error, abs=1e-3)
    assert cells["SUBNET, as published"] == "0.37"
