"""Capturing on a GPU, against stand-ins that break as CUDA's graphs and allocator do."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
import torch
from helpers import small_config, train

from xfads.parts.guide import guide_loss
from xfads.scan.cuda import compiler
from xfads.scan.cuda.kernel import Kernel, Target
from xfads.support import placement, randomness
from xfads.support.randomness import CPU, seeded
from xfads.training import graphs, loop, recorders
from xfads.training.rehearsal import _Counter

GPU = torch.device("cuda", 0)


@pytest.fixture
def events(monkeypatch):
    """What is asked of CUDA, in order. Every capture takes the CUDA recorder."""
    found, streams = [], []

    class Stream:
        def __init__(self, device=None):
            self.wait_stream = self.synchronize = lambda *_: None

    class Graph:
        def capture_begin(self, capture_error_mode):
            found.append(("begin", randomness.generator()))

        def capture_end(self):
            found.append(("end",))

        def replay(self):
            found.append(("replay",))

        def reset(self):
            found.append(("reset",))

    @contextlib.contextmanager
    def on(stream):
        streams.append(stream)
        yield
        streams.pop()

    streams.append(default := Stream())
    stand_ins = {
        "CUDAGraph": Graph,
        "Stream": Stream,
        "stream": on,
        "default_stream": lambda device: default,
        "current_stream": lambda device=None: streams[-1],
        "empty_cache": lambda: found.append(("free", placement.capture_lock._is_owned())),
    }
    for name, stand_in in stand_ins.items():
        monkeypatch.setattr(torch.cuda, name, stand_in)
    monkeypatch.setattr(placement, "_idle_streams", {GPU: []})
    monkeypatch.setattr(recorders, "recorder_for", lambda _: ("cuda graph", recorders.cuda_graph))
    return found


def capture(work):
    model = torch.nn.Linear(1, 1)
    return graphs.capture_step(work, model, SimpleNamespace(state={}))


def kinds(events):
    return [event[0] for event in events]


def test_memory_is_freed_before_a_capture_and_graphs_last_until_their_run_ends(events):
    with placement.working_on(GPU):
        assert not any(capture(lambda: torch.ones(1)).problem for _ in range(2))
        assert kinds(events) == ["free", "begin", "end", "replay"] * 2
    assert kinds(events)[-3:] == ["reset", "reset", "free"]
    assert all(locked for kind, locked in (e for e in events if e[0] == "free"))


@pytest.mark.parametrize("failures", [1, 2])
def test_a_capture_that_runs_out_of_memory_is_tried_once_more(events, failures):
    def work():
        if kinds(events)[-1:] == ["begin"] and kinds(events).count("begin") <= failures:
            raise torch.OutOfMemoryError("CUDA out of memory")
        return torch.ones(1)

    expected = pytest.raises(torch.OutOfMemoryError) if failures > 1 else contextlib.nullcontext()
    with placement.working_on(GPU), expected:
        assert not capture(work).problem
    assert kinds(events).count("begin") == 2


def test_the_generator_of_a_failed_capture_is_never_used_again(events):
    def refused():
        if kinds(events)[-1:] == ["begin"]:
            raise RuntimeError("operation not permitted when stream is capturing")
        return torch.ones(1)

    with placement.working_on(GPU), seeded(CPU, 0):
        assert "not permitted" in capture(refused).problem
        assert not capture(lambda: torch.ones(1)).problem
        spoiled, later = (event[1] for event in events if event[0] == "begin")
        assert spoiled is not later and spoiled is not randomness.generator()


def test_the_guide_solves_its_regression_without_a_general_solver():
    class Names(recorders.NoWaiting):
        def intercept(self, operation, args, kwargs):
            assert "linalg_solve_ex" not in str(operation)
            return super().intercept(operation, args, kwargs)

    with Names():
        loss = guide_loss(torch.ones(5, 4, 3, device="meta"), torch.ones(5, 4, 2, device="meta"), 9)
    assert loss.shape == ()


def test_cudas_dropout_draws_from_the_runs_generator_and_never_borrows_torchs(monkeypatch):
    monkeypatch.setattr(randomness, "as_default", None)
    x = torch.ones(4000, requires_grad=True)
    with seeded(CPU, 3):
        first, mask = torch.native_dropout(x, 0.25, True)
    with seeded(CPU, 3):
        assert torch.equal(torch.native_dropout(x, 0.25, True)[0], first)
    first.sum().backward()
    torch.testing.assert_close((first, x.grad), (mask / 0.75,) * 2)
    assert abs(mask.float().mean() - 0.75) < 0.03


def test_kernels_compile_side_by_side_and_each_only_once(monkeypatch):
    both, compiled = threading.Barrier(2, timeout=20), []

    def emulator(text, backwards):
        compiled.append(text)
        both.wait()  # which the second never reaches, if it has to queue behind the first
        return print

    monkeypatch.setattr(compiler, "emulator", emulator)
    kernels = [Kernel(SimpleNamespace(text=text), Target(None)) for text in "ab"]
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(Kernel.launcher, kernels * 2)) == {print}
    assert sorted(compiled) == ["a", "b"]


def test_a_validation_is_three_replays_and_few_other_operations(circling, monkeypatch):
    monkeypatch.setenv("XFADS_NATIVE", "emulate")
    made, counts = [], []

    def recorder(work, device):
        graph = recorders.emulated_graph(work, device)
        made.append(graph)

        def uncounted():
            with torch.utils._python_dispatch._disable_current_modes():
                return graph()

        return uncounted

    def counted(*arguments, validate=loop.validate):
        with _Counter() as counter:
            scores = validate(*arguments)
        counts.append(counter.operations)
        return scores

    monkeypatch.setattr(recorders, "recorder_for", lambda _: ("emulated graph", recorder))
    monkeypatch.setattr(loop, "validate", counted)
    train(circling, small_config("train.epochs=3"))
    assert len(made) == 1 + 3  # the step, and then the loss, the smoother and the forecast
    assert counts[0] > 500 and counts[-1] < 60
