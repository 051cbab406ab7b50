"""The GPU's kernels against plain PyTorch: emulated in both orders of threads, or on a GPU."""

import random
import warnings

import numpy as np
import pytest
import torch
from helpers import METHODS, PAPER, small_config
from torch.nn import functional as F

import xfads
from xfads.config.kinds import LIKELIHOOD
from xfads.inference.drift import Drift
from xfads.parts.tether import Tether
from xfads.scan import routes, scan
from xfads.scan.cuda import cards, compiler, driver, program, statements
from xfads.scan.cuda.memory import Memory
from xfads.scan.functions import diagonal_row, identity, inverse_root, packed, total, unpacked
from xfads.support.errors import SlowPathWarning, note_once

ORDERS = routes.EMULATE, routes.EMULATE_BACKWARDS


@pytest.fixture(autouse=True)
def fresh(monkeypatch):
    """No verdict on a kernel outlives a test, and each loop gets one whatever its cost."""
    program._program.cache_clear()
    note_once.cache_clear()
    monkeypatch.setattr(program, "_said", False)
    monkeypatch.setattr(program, "is_cheaper", lambda *_: True)
    yield
    program._program.cache_clear()


@pytest.fixture(params=["cpu", pytest.param("cuda", marks=pytest.mark.gpu)])
def device(request):
    return request.param


@pytest.fixture
def agree(device, monkeypatch):
    """Checks that some work gives the same in kernels alone as in plain PyTorch."""

    def check(work):
        results = []
        for setting in (routes.OFF, *(ORDERS if device == "cpu" else ["1"])):
            monkeypatch.setenv("XFADS_NATIVE", setting)
            torch.manual_seed(1)
            with routes.watching() as taken:
                results.append([part.detach().cpu() for part in work()])
            assert len(taken) == 1 and ("kernel" in taken.pop()) == (setting != routes.OFF)
        expected, *others = results
        for found in others:
            for one, right in zip(found, expected, strict=True):
                assert (one - right).norm() <= 1e-4 * (right.norm() + 0.01)

    return check


def model_work(config, device, y):
    """The loss, each weight's gradient and the estimates, with inputs and missing values."""
    model = xfads.build_model(config, channels=y.shape[-1], inputs=2).to(device)
    for weight in model.parameters():
        weight.data += 0.05 * torch.randn_like(weight)
    y[0, 1], y[1, :, 2], y[2, 3:], y[3, 2, 5] = [torch.nan] * 4
    inputs = torch.randn(len(y), y.shape[1] + 2, 2)

    def work():
        loss = model.loss(y, inputs[:, :-2])
        gradients = torch.autograd.grad(loss, list(model.parameters()), materialize_grads=True)
        return [loss, *gradients, *model.smooth(y, inputs[:, :-2]), *model.forecast(y, 2, inputs)]

    return work


@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_pytorchs_loss_gradients_and_estimates(method, agree, device):
    settings = [f"model.method={method}", "model.latents=7", "model.inference_samples=6"]
    config = small_config(*PAPER, *settings, "model.likelihood=poisson", "model.rank_local=2")
    agree(model_work(config, device, torch.poisson(torch.ones(5, 6, 37))))


@pytest.mark.parametrize("recipe", ["default", "paper"])
@pytest.mark.parametrize("likelihood", LIKELIHOOD.built_in)
def test_so_has_every_likelihood(likelihood, recipe, agree, device):
    config = small_config(f"model.likelihood={likelihood}", f"model.recipe={recipe}")
    agree(model_work(config, device, torch.bernoulli(torch.full((4, 5, 11), 0.3))))


@pytest.mark.parametrize("likelihood", ["poisson", "gaussian", "mixed"])
def test_so_has_a_fitted_model_with_a_tether_and_drift(likelihood, agree, device, monkeypatch):
    def equipped(*arguments, build=xfads.build_model, **keywords):
        model = build(*arguments, **keywords)
        model.likelihood.assign(torch.arange(11) % 2)
        model.tether, model.drift = Tether(np.zeros(3), 3 * np.eye(3), 0.1, 50), Drift(0.1, 0.9)
        return model

    monkeypatch.setattr(xfads, "build_model", equipped)
    config = small_config(f"model.likelihood={likelihood}")
    agree(model_work(config, device, torch.poisson(torch.ones(4, 5, 11))))


def test_what_does_not_fit_in_shared_memory_spills(agree, device, monkeypatch):
    small, memories, start = cards.T4._replace(shared_bytes=1200), [], Memory.__init__
    monkeypatch.setattr(cards, "H100", small)
    monkeypatch.setattr(
        driver, "card", lambda i, real=driver.card: real(i)._replace(shared_bytes=1200)
    )
    monkeypatch.setattr(Memory, "__init__", lambda m, room: memories.append(m) or start(m, room))
    agree(model_work(small_config("model.latents=7"), device, torch.randn(4, 5, 13)))
    assert max(m.spilt for m in memories) > 500 and max(m.peak for m in memories) <= 300


def random_step(seed, device):
    """A dozen operations drawn at random on a state of a random shape, and its tensors."""
    rng = random.Random(seed)
    n, m = rng.choice([1, 2, 5, 17]), rng.choice([2, 3, 33, 70])
    shapes = (m, m), (n, n), (m,), (n, 1), (3, n, m), (4, 3, 1, m)
    leaves = [(torch.randn(s) / s[-1] ** 0.5).to(device).requires_grad_() for s in shapes]
    right, left, row, column, start, x = leaves

    def whitened(a, b):
        gram = a @ b.mT @ b @ a.mT / (n * m * m)
        return inverse_root(gram + identity(gram)) @ a

    choices = [
        lambda a, b: F.linear(a, right, row),
        lambda a, b: left @ a - b @ right,
        lambda a, b: a * b.sigmoid() + column,
        lambda a, b: a / (1 + b.square()).sqrt(),
        lambda a, b: a - b.mean(-1, keepdim=True) * a.mean(-2, keepdim=True),
        lambda a, b: F.softplus(a).log() + F.elu(b) * F.silu(a),
        lambda a, b: a.sin() * b.cos() + a.erf() - F.leaky_relu(b, 0.2),
        lambda a, b: torch.cat([b[..., 1:], a[..., :1]], -1).clamp(-0.7, 0.9),
        lambda a, b: unpacked(packed(a @ b.mT)) @ b / m,
        lambda a, b: a * diagonal_row(b.mT @ a).tanh() + total(b) / (n * m),
        lambda a, b: a.mean(-2, keepdim=True).expand(-1, n, -1) @ right + b.detach(),
        whitened,
    ]
    plan = [(rng.choice(choices), rng.random(), rng.random()) for _ in range(12)]

    def step(carry, current):
        values = [carry[0], carry[0] + current[0]]
        for operation, *places in plan:
            values.append(operation(values[-1], values[int(places[0] * len(values))]).tanh())
        return [values[-1]], [values[-1], values[len(values) // 2].mT]

    def work():
        outputs = scan(step, [start], [x], reverse=seed % 2 == 1)
        loss = sum(output.sin().sum() for output in outputs)
        return [*outputs, *torch.autograd.grad(loss, leaves, materialize_grads=True)]

    return work


@pytest.mark.parametrize("seed", range(12))
def test_steps_that_are_drawn_at_random(seed, agree, device):
    agree(random_step(seed, device))


def test_a_seed_gives_the_same_bits(device, monkeypatch):
    monkeypatch.setenv("XFADS_NATIVE", routes.EMULATE)
    work = random_step(0, device)
    assert all(map(torch.equal, work(), work()))


def check_falls_back(work, cause, monkeypatch):
    """It says so once, and the results are PyTorch's, from the first call on."""
    monkeypatch.setenv("XFADS_NATIVE", routes.OFF)
    expected = work()
    monkeypatch.setenv("XFADS_NATIVE", routes.EMULATE)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        torch.testing.assert_close(work(), expected, rtol=1e-4, atol=1e-4)
        with routes.watching() as taken:
            torch.testing.assert_close(work(), expected, rtol=0, atol=0)
    (said,) = caught
    assert said.category is SlowPathWarning and cause in str(said.message)
    assert taken == {routes.PLAIN}


def mixing():
    weight, start, x = leaves = [
        torch.randn(shape, requires_grad=True) for shape in ((9, 9), (2, 4, 9), (6, 2, 1, 9))
    ]

    def step(carry, current):
        state = [((carry[0] * current[0]) @ weight / 3).tanh()]
        return state, state

    return lambda: [y := scan(step, [start], [x])[0], *torch.autograd.grad(y.sum(), leaves)]


@pytest.mark.parametrize("kernel", [False, True], ids=["forwards", "backwards"])
def test_a_kernel_without_one_of_its_barriers_fails_its_check(kernel, monkeypatch):
    build = compiler.emulator

    def without_a_barrier(text, backwards):
        if ("call.steps - 1 - count" in text) == kernel:
            at = text.rindex(statements.BARRIER, 0, text.rindex("float x["))  # before a product
            text = text[:at] + text[at + len(statements.BARRIER) :]
        return build(text, backwards)

    monkeypatch.setattr(compiler, "emulator", without_a_barrier)
    check_falls_back(mixing(), "differ from PyTorch's", monkeypatch)


def test_a_wrong_gradient_never_reaches_the_weights(monkeypatch):
    monkeypatch.setitem(statements.FORMULAS, "tanh_slope", "b * (1.02f - a * a)")
    check_falls_back(mixing(), "differ from PyTorch's", monkeypatch)


def test_a_kernel_that_does_not_compile_is_left_to_pytorch(monkeypatch):
    monkeypatch.setitem(statements.FORMULAS, "tanh", "no_such_function(a)")
    check_falls_back(mixing(), "failed", monkeypatch)


def test_values_that_are_not_finite_neither_pass_a_kernel_nor_condemn_it(monkeypatch, recwarn):
    monkeypatch.setenv("XFADS_NATIVE", routes.EMULATE)

    def route(matrix):
        with routes.watching() as taken:
            scan(lambda _, x: ((), [inverse_root(x[0])]), (), [matrix[None, None]])
        return taken.pop()

    assert route(torch.tensor([[1.0, 2], [2, 1]])) == routes.PLAIN
    assert route(torch.eye(2)) == "emulated kernel" and not recwarn


def test_a_state_that_would_spill_for_many_trials_is_left_to_pytorch(monkeypatch):
    monkeypatch.undo()

    def loops(size):
        weight, start = (torch.empty(s, device="meta") for s in ((size, size), (128, 25, size)))
        with routes.rehearsal() as launched:
            scan(lambda z, _: ([z[0] @ weight], z), [start], [start[None, :, :1]])
        return len(launched)

    assert (loops(40), loops(2000)) == (1, 0)


@pytest.mark.parametrize("card", [cards.T4, cards.H100, cards.Card(120, 170, 99 * 1024)])
def test_nvrtc_compiles_the_kernels_to_fit_each_card(card, monkeypatch):
    pytest.importorskip("cuda.bindings.nvrtc")
    monkeypatch.setattr(cards, "H100", card)
    programs = []
    monkeypatch.setattr(
        program, "Source", lambda *a, new=program.Source: programs.append(new(*a)) or programs[-1]
    )
    with routes.rehearsal():
        xfads.build_model(xfads.load_config(), 171).loss(torch.ones(2, 3, 171)).backward()
        xfads.build_model(small_config(*PAPER), 9).loss(torch.ones(2, 3, 9)).backward()
        random_step(3, "cpu")()
    assert len(programs) > 10
    for source in programs:
        assert source.shared_bytes <= card.shared_bytes
        assert compiler.cubin(source.text, card.architecture).startswith(b"\x7fELF")
