"""`python -m xfads.benchmark gpu`, with the CPU standing in for the device."""

import pytest
import torch

import xfads
from xfads.benchmark import devices, launches
from xfads.methods.resolve import resolve
from xfads.scan.cuda import cards, driver
from xfads.support import placement
from xfads.support.errors import SlowPathWarning
from xfads.training import graphs
from xfads.training.loop import device_for


@pytest.fixture(autouse=True)
def small(monkeypatch):
    monkeypatch.setattr(launches, "SHAPE", (2, 3, 5))
    monkeypatch.setattr(devices, "SECONDS", 0)


def test_a_method_passes_with_kernels_and_a_faithful_capture_and_not_without(monkeypatch):
    (_, config), cpu = next(launches.cases()), torch.device("cpu")
    config.model.latents, config.model.hidden = 3, 8
    monkeypatch.setattr(graphs, "RECORDERS", {"cpu": lambda step, _: lambda: step()})
    monkeypatch.setenv("XFADS_NATIVE", "0")
    assert "left to PyTorch" in devices.check(config, cpu).problem
    monkeypatch.setenv("XFADS_NATIVE", "emulate")
    assert devices.check(config, cpu).passes
    monkeypatch.setattr(graphs, "RECORDERS", {"cpu": lambda step, _: step().detach})
    assert "differs from an eager step" in devices.check(config, cpu).problem


def test_the_count_of_launches_fails_where_a_loop_is_left_to_pytorch(monkeypatch):
    monkeypatch.setattr(launches, "LONGER", 6)
    monkeypatch.setattr(launches, "SHAPE", (4, 4, 5))
    cases = list(launches.cases())[:2]
    monkeypatch.setattr(launches, "cases", lambda: cases)
    assert launches.launches()
    monkeypatch.setenv("XFADS_NATIVE", "0")
    assert not launches.launches()


def test_auto_takes_a_gpu_for_a_long_fit_and_leaves_it_for_a_short_one(circling, monkeypatch):
    gpu = torch.device("cuda", 0)
    monkeypatch.setattr(placement, "find_device", lambda name: gpu)
    monkeypatch.setattr(driver, "card", lambda index: cards.H100)

    def chosen(*settings):
        return device_for(circling, resolve(xfads.load_config(overrides=settings), circling))

    assert chosen("train.epochs=20").type == "cpu"
    assert chosen("train.epochs=5000") == chosen("train.epochs=1", "train.device=cuda") == gpu


def test_a_gpu_that_torch_has_no_code_for_is_not_chosen(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(placement, "cuda_problem", lambda: "It is too old.")
    with pytest.warns(SlowPathWarning, match="too old. The CPU is used"):
        assert placement.find_device("auto").type == "cpu"
