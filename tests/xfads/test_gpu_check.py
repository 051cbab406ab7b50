"""`python -m xfads.benchmark gpu`, with the CPU standing in for the device."""

import pytest
import torch

from xfads.benchmark import devices
from xfads.support import placement
from xfads.support.errors import SlowPathWarning
from xfads.training import graphs


@pytest.fixture(autouse=True)
def small(monkeypatch):
    monkeypatch.setattr(devices, "SHAPE", (2, 3, 5))
    monkeypatch.setattr(devices, "SECONDS", 0)
    monkeypatch.setenv("XFADS_NATIVE", "0")


def test_every_method_passes_with_a_faithful_capture_and_none_with_a_stuck_one(monkeypatch):
    cases, cpu = list(devices.cases()), torch.device("cpu")
    monkeypatch.setattr(graphs, "RECORDERS", {"cpu": lambda step, _: lambda: step()})
    assert all(devices.check(*case, cpu).passes for case in cases) and len(cases) > 10
    monkeypatch.setattr(graphs, "RECORDERS", {"cpu": lambda step, _: step().detach})
    assert "differs from an eager step" in devices.check(*cases[0], cpu).capture


def test_a_gpu_that_torch_has_no_code_for_is_not_chosen(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(placement, "cuda_problem", lambda: "It is too old.")
    with pytest.warns(SlowPathWarning, match="too old. The CPU is used"):
        assert placement.find_device("auto").type == "cpu"
