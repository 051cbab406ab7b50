"""`python -m xfads.benchmark gpu`, with the CPU standing in for the device."""

import threading

import pytest
import torch
from helpers import ROOT, finish, start

import xfads
from xfads.benchmark import gpu, launches
from xfads.methods.resolve import resolve
from xfads.scan.cuda import cards, driver
from xfads.support import placement
from xfads.support.errors import SlowPathWarning
from xfads.training import recorders
from xfads.training.loop import device_for

BARE = """
import runpy, sys
for name in "ray mlflow dvc optuna pynwb h5py sklearn matplotlib pandas pyarrow".split():
    sys.modules[name] = None
sys.argv = sys.argv[1:]
{prelude}
runpy.run_module(sys.argv[0], run_name="__main__")
"""
ONE_CASE = """
from xfads.benchmark import launches
first = next(launches.cases())
launches.cases = lambda: [first]
"""


def test_a_method_passes_with_kernels_and_a_faithful_capture_and_not_without(monkeypatch):
    (_, config), cpu = next(launches.cases()), torch.device("cpu")
    vars(config.model).update(gpu.EMULATED_SIZES)

    def problem():
        return gpu.check_step(config, gpu.EMULATED_SHAPE, cpu).problem

    monkeypatch.setenv("XFADS_NATIVE", "0")
    assert "left to PyTorch" in problem()
    monkeypatch.setenv("XFADS_NATIVE", "emulate")
    assert not problem()
    monkeypatch.setattr(gpu, "TIMING_SECONDS", 0)
    assert len([ms for ms in gpu.step_times(config, gpu.EMULATED_SHAPE, cpu) if ms > 0]) == 4
    monkeypatch.setattr(recorders, "emulated_graph", lambda step, _: step().detach)
    assert "differs from an eager step" in problem()


def test_a_check_that_raises_or_hangs_fails_and_leaves_the_others_their_say(capsys):
    never = threading.Event()
    checks = {"raises": lambda: 1 / 0, "sound": lambda: gpu.Finding("fine"), "hangs": never.wait}
    assert gpu.run_checks(checks, 0.5) == ["raises", "hangs"]
    never.set()
    assert "fine: ok" in capsys.readouterr().out


@pytest.mark.slow
def test_the_command_gives_its_verdict_on_a_bare_machine(tmp_path):
    command = "-c", BARE.format(prelude=ONE_CASE), "xfads.benchmark", "gpu"
    output = finish(start(tmp_path, *command, env={"XFADS_NATIVE": "emulate"}))
    assert "by way of emulated graph, emulated kernel: ok" in output
    assert "Verdict: every check passes in emulation" in output


@pytest.mark.slow
def test_the_tests_for_a_gpu_are_collected_on_a_bare_machine():
    command = "-c", BARE.format(prelude=""), "pytest", "--gpu", "--collect-only", "-q"
    assert "test_kernels.py" in finish(start(ROOT, *command))


def test_the_count_of_launches_fails_where_a_loop_is_left_to_pytorch(monkeypatch):
    monkeypatch.setattr(launches, "LONGER", 6)
    monkeypatch.setattr(launches, "SHAPE", (4, 4, 5))
    cases = list(launches.cases())[:2]
    monkeypatch.setattr(launches, "cases", lambda: cases)
    assert launches.launches()
    monkeypatch.setenv("XFADS_NATIVE", "0")
    assert not launches.launches()


def test_auto_takes_a_gpu_for_a_long_fit_and_leaves_it_for_a_short_one(circling, monkeypatch):
    card = torch.device("cuda", 0)
    monkeypatch.setattr(placement, "find_device", lambda name: card)
    monkeypatch.setattr(driver, "card", lambda index: cards.H100)

    def chosen(*settings):
        return device_for(circling, resolve(xfads.load_config(overrides=settings), circling))

    assert chosen("train.epochs=20").type == "cpu"
    assert chosen("train.epochs=5000") == chosen("train.epochs=1", "train.device=cuda") == card


def test_auto_keeps_to_the_cpu_beside_a_gpu_of_amd(circling, monkeypatch):
    monkeypatch.setattr(placement, "find_device", lambda name: torch.device("cuda", 0))
    monkeypatch.setattr(torch.version, "hip", "6.4")
    monkeypatch.setattr(driver, "LIBRARY", "no-such-library.so")
    config = resolve(xfads.load_config(overrides=["train.epochs=5000"]), circling)
    with pytest.warns(SlowPathWarning, match="need an NVIDIA GPU"):
        assert device_for(circling, config).type == "cpu"


def test_a_gpu_that_torch_has_no_code_for_is_not_chosen(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(placement, "cuda_problem", lambda: "It is too old.")
    with pytest.warns(SlowPathWarning, match="too old. The CPU is used"):
        assert placement.find_device("auto").type == "cpu"
