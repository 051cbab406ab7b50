"""The native loop, at every width that this machine runs, against plain PyTorch."""

import functools
import shutil

import pytest
import torch
from helpers import METHODS, PAPER, small_config
from torch.nn import functional as F

import xfads
from xfads.config.kinds import LIKELIHOOD
from xfads.parts.networks import run_gru, run_gru_backward
from xfads.scan import cache, plain, routes, scan, summed
from xfads.scan.cpu import compiler, costs, program
from xfads.scan.functions import diagonal_row, filled, identity, inverse_root, present, total
from xfads.support.placement import threads

# The widest vectors are tested everywhere, in whichever instructions the processor has.
EMULATED = compiler.Width("emulated", 64, compiler.widths()[0].needs)
WIDTHS = [*compiler.widths(), *[EMULATED][: compiler.widths()[0].bytes < 64]]


@pytest.fixture(
    params=[(w, a) for w in WIDTHS for a in (True, False)],
    ids=lambda p: f"{p[0].name}-{'across' if p[1] else 'within'}",
)
def both_routes(request, monkeypatch):
    """Runs some work in plain PyTorch, and then on one native route whatever its cost."""
    width, across = request.param
    if compiler.load_machine("float", width) is None:
        pytest.skip("needs a C++ compiler")
    monkeypatch.setattr(
        costs,
        "choose",
        lambda _, trials, width, size, calls: costs.Route(width, width.bytes // size, across),
    )

    def run(work):
        results = []
        for chosen in (None, width):
            monkeypatch.setattr(compiler, "chosen_width", lambda chosen=chosen: chosen)
            torch.manual_seed(1)
            with routes.watching() as taken:
                results.append(work())
            assert (routes.PLAIN in taken) == (chosen is None) and len(taken) == 1
        return results

    return run


def with_gradients(outputs, leaves):
    loss = sum(output.sin().sum() for output in outputs)
    return [*outputs, *torch.autograd.grad(loss, leaves, materialize_grads=True)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("latents", "dtype", "more"),
    [
        (3, torch.float64, ["model.readout=mlp", "model.dynamics=gru"]),
        (19, torch.float64, ["model.likelihood=poisson", "model.hidden=70"]),
        (19, torch.float32, ["model.hidden=70"]),
    ],
)
def test_every_method_has_the_same_loss_gradients_and_estimates(
    method, latents, dtype, more, both_routes
):
    settings = [f"model.method={method}", f"model.latents={latents}", "model.inference_samples=6"]
    config = small_config(*PAPER, *settings, "model.rank_local=2", *more)
    model = xfads.build_model(config, channels=21, inputs=2).to(dtype)
    y, inputs = torch.poisson(torch.ones(19, 4, 21)), torch.randn(19, 4, 2)

    def work():
        estimates = [*model.smooth(y, inputs), *(model.filter(y, inputs) if model.causal else ())]
        loss = model.loss(y, inputs)
        return [
            loss,
            *torch.autograd.grad(loss, list(model.parameters()), materialize_grads=True),
            *estimates,
        ]

    for expected, found in zip(*both_routes(work), strict=True):
        margin = (1e-10 if dtype == torch.float64 else 2e-4) * (expected.abs().max().item() + 0.01)
        torch.testing.assert_close(found, expected, rtol=0, atol=margin)


@pytest.mark.usefixtures("float64")
@pytest.mark.parametrize("likelihood", LIKELIHOOD.built_in)
def test_the_likelihood_encoder_has_the_same_loss_gradients_and_estimates(likelihood, both_routes):
    settings = ["model.latents=5", "model.hidden=16", f"model.likelihood={likelihood}"]
    model = xfads.build_model(xfads.load_config(overrides=settings), channels=70, inputs=2)
    y, inputs = torch.bernoulli(torch.full((9, 4, 70), 0.3)), torch.randn(9, 6, 2)

    def work():
        loss = model.loss(y, inputs[:, :4])
        gradients = torch.autograd.grad(loss, list(model.parameters()))
        return [loss, *gradients, *model.smooth(y, inputs[:, :4]), *model.forecast(y, 2, inputs)]

    torch.testing.assert_close(*both_routes(work))


@pytest.mark.usefixtures("float64")
@pytest.mark.parametrize("sizes", [(1, 1, 1, 1), (21, 3, 91, 97), (2, 7, 300, 5), (9, 26, 33, 200)])
def test_products_of_every_orientation_and_size(sizes, both_routes):
    trials, n, k, m = sizes
    shapes = ((m, k), (m, k), (n, n), (trials, n, k), (3, trials, 1, m), (3, trials, k, n))
    leaves = first, second, left, start, x, own = [
        (torch.randn(shape) / 10).requires_grad_() for shape in shapes
    ]

    def step(carry, current):
        state = left @ (F.silu(F.linear(carry[0], first) + current[0]) @ second)
        gram = state.mT @ state if k < 100 else state @ state.mT
        root = inverse_root(gram + identity(gram))
        return [state], [
            state @ current[1],
            state.mT @ current[1].mT,
            root.mT @ root,
            diagonal_row(root),
            root @ gram @ root.mT,
        ]

    torch.testing.assert_close(
        *both_routes(lambda: with_gradients(scan(step, [start], [x, own]), leaves))
    )


@pytest.mark.usefixtures("float64")
def test_broadcasts_parts_and_values_that_are_unused(both_routes):
    shapes = ((5, 3, 11), (5, 1, 1), (2, 5, 3, 1), (2, 5, 1, 11), (2, 5, 2, 2), (11,), ())
    leaves = start, idle, column, row, unread, vector, number = [
        (torch.rand(shape) + 0.5).requires_grad_() for shape in shapes
    ]

    def step(carry, current):
        a, b, c = (carry[0] / current[0] - current[1].expand(-1, 3, -1).log()).split([2, 8, 1], -1)
        joined = torch.cat([c, (1 - b).clamp(-0.5, 0.5), a * a.detach()], -1) * number + vector
        return [joined.tanh(), number], [
            joined.mean(-1, keepdim=True),
            total(2 / carry[0].exp()),
            carry[0],
        ]

    torch.testing.assert_close(
        *both_routes(
            lambda: with_gradients(scan(step, [start, idle], [column, row, unread]), leaves)
        )
    )


@pytest.mark.usefixtures("float64")
def test_a_sum_over_bins_in_blocks(both_routes, monkeypatch):
    monkeypatch.setattr(plain, "BLOCK", 100)
    leaves = z, weight = [torch.randn(shape, requires_grad=True) for shape in ((150, 3, 9), (4, 9))]
    y = torch.where(torch.rand(150, 1, 4) < 0.2, torch.nan, 1.0)

    def term(bins, parameters):
        return total(
            present(bins[1]) * (F.linear(bins[0], parameters[0]) - filled(bins[1])).square()
        )

    expected = with_gradients([term([z, y], [weight]).sum()], leaves)
    for found in both_routes(lambda: with_gradients([summed(term, [z, y], [weight], 12)], leaves)):
        torch.testing.assert_close(found, expected)


@pytest.mark.parametrize("name", ["exp", "log", "sqrt", "sigmoid", "tanh", "erf"])
def test_float32_functions_are_accurate_out_to_their_limits(name, both_routes):
    x = torch.cat(
        [
            torch.linspace(-85, 85, 3001),
            torch.logspace(-30, 30, 500),
            torch.tensor([-1e9, 0, torch.inf, torch.nan]),
        ]
    )
    results = both_routes(
        lambda: scan(
            lambda _, current: ((), [getattr(current[0], name)()]), (), [x.view(1, 5, 1, -1)]
        )
    )
    absolute = 5e-7 if name in ("tanh", "erf") else 1e-37
    torch.testing.assert_close(*results, rtol=1e-6, atol=absolute, equal_nan=True)


def test_a_matrix_that_is_not_positive_gives_nan_for_its_own_trial_alone(both_routes):
    matrices = torch.stack([torch.eye(3), -torch.eye(3), torch.zeros(3, 3)])[None]
    for (roots,) in both_routes(
        lambda: scan(lambda _, x: ((), [inverse_root(x[0])]), (), [matrices])
    ):
        assert roots[0].isnan().any((1, 2)).tolist() == [False, True, True]


@pytest.mark.parametrize("own_threads", [False, True])
def test_the_number_of_threads_changes_no_bit(own_threads, monkeypatch):
    if own_threads:
        monkeypatch.setattr(program, "_pool", lambda: 0)
    leaves = weight, start, x = [
        torch.randn(shape, requires_grad=True)
        for shape in ((40, 40), (150, 2, 40), (5, 150, 1, 40))
    ]

    def step(carry, current):
        state = [(carry[0] @ weight + current[0]).tanh()]
        return state, state

    results = []
    for count in (1, 2, 3):
        with threads(count):
            outputs = scan(step, [start], [x])
            results.append([*outputs, *torch.autograd.grad(outputs, leaves, outputs)])
    assert all(all(map(torch.equal, results[0], other)) for other in results[1:])


@pytest.mark.parametrize("cap", ["avx512", "avx2", "sse", "0"])
def test_the_variable_caps_the_width(cap, monkeypatch):
    monkeypatch.setenv("XFADS_NATIVE", cap)
    allowed = [
        w
        for w in compiler.widths()
        if w.bytes <= {"avx512": 64, "avx2": 32, "sse": 16, "0": 0}[cap]
    ]
    with routes.watching() as taken:
        xfads.build_model(small_config(), channels=4).loss(torch.randn(8, 3, 4))
    assert {name.split()[0] for name in taken} == {allowed[0].name if allowed else "pytorch"}


def test_the_recurrence_is_torchs_gru():
    gru, x, embedding = torch.nn.GRU(9, 5), torch.randn(7, 3, 4), torch.randn(9, 4)
    torch.testing.assert_close(run_gru(gru, x, embedding), gru(x @ embedding.T)[0])
    states = run_gru_backward(gru, x, torch.tensor([7, 4, 0]), embedding)
    torch.testing.assert_close(states[:4, 1], gru(x[:4, 1].flip(0) @ embedding.T)[0].flip(0))
    assert not states[4:, 1].any() and not states[:, 2].any()


def test_a_machine_without_a_compiler_warns_and_falls_back(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    with pytest.warns(UserWarning, match="no C\\+\\+ compiler"):
        assert compiler.load_machine.__wrapped__("float", compiler.widths()[0]) is None


def test_a_library_that_was_cut_short_is_built_again(tmp_path, monkeypatch):
    def answer(folder):
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / folder))
        text = 'extern "C" int answer() { return 42; }'
        build = functools.partial(cache.compile_for_host, ["-xc++", "-"], text=text)
        return cache.cached("answer.so", text.encode(), build, cache.library).answer()

    assert answer("first") == 42
    (library,) = shutil.copytree(tmp_path / "first", tmp_path / "copy").glob("*/*.so")
    library.write_bytes(library.read_bytes()[:1000])
    assert answer("copy") == 42
