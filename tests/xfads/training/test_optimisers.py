import copy
import shutil

import numpy as np
import pytest
import torch
from helpers import PAPER, small_config, train

import xfads
from xfads.io.sessions import as_data
from xfads.methods.resolve import resolve
from xfads.provenance.identity import Identity
from xfads.training.checkpoint import Checkpoint
from xfads.training.optimisers.adam import Adam
from xfads.training.optimisers.soap import Soap

NO = torch.tensor(False)
OF_TORCH = [
    f"torch.optim:{name}"
    for name, found in vars(torch.optim).items()
    if isinstance(found, type) and name not in ("Optimizer", "SparseAdam")
]
OWN = """
import torch

class Signs(torch.optim.Optimizer):
    def __init__(self, params, lr, size=1.0):
        super().__init__(params, {"lr": lr, "size": size, "calls": 0})

    @torch.no_grad()
    def step(self, closure=None):
        for group in self.param_groups:
            group["calls"] += 1
            for weight in (p for p in group["params"] if p.grad is not None):
                weight -= group["lr"] * group["size"] / group["calls"] * weight.grad.sign()
"""


@pytest.fixture
def model(circling):
    return xfads.build_model(resolve(small_config(), circling), 12)


@pytest.fixture
def sessions(circling):
    y = circling.observations
    return as_data({"a": y[:24], "b": y[24:, :, :8], "c": y[::2, :9]})


def test_adam_takes_the_steps_of_torchs_adamw_and_keeps_the_same_state(model):
    ours = Adam(model, 0.1)
    twin = copy.deepcopy(ours)
    groups = [
        {"params": [*group.weights.values()], "weight_decay": group.decay, "lr": 0.01 * group.gain}
        for group in twin.groups
    ]
    theirs = torch.optim.AdamW(groups)
    pairs = list(zip(ours.weights.values(), twin.weights.values(), strict=True))
    ours.set_rate(0.01)
    for _ in range(3):
        for weight, other in pairs[1:]:
            weight.grad = other.grad = torch.randn_like(weight)
        ours.step(skip=NO)
        theirs.step()
    assert len(pairs) == len([*model.parameters()])
    torch.testing.assert_close(*zip(*pairs, strict=True))
    assert ours.state.pop(0)["step"] == 0
    torch.testing.assert_close(ours.state, theirs.state_dict()["state"])


@pytest.mark.usefixtures("float64")
def test_soap_finds_the_eigenvectors_and_takes_adams_step_in_them(model):
    soap, rng = Soap(model, 0.1, beta1=0.9, beta2=0.99, refresh_every=1), np.random.default_rng(0)
    weight = model.likelihood.output.weight
    place = next(place for place, found in soap.weights.items() if found is weight)
    state, rows, columns = soap.state[place], 0, 0
    mixing = [np.linalg.qr(rng.normal(size=(n, n)))[0] * 0.7 ** np.arange(n) for n in (12, 3)]
    soap.set_rate(2**-7)
    for count in range(1, 61):
        G = mixing[0] @ rng.normal(size=(12, 3)) @ mixing[1].T
        rows, columns = 0.99 * rows + 0.01 * G @ G.T, 0.99 * columns + 0.01 * G.T @ G
        before = {name: value.numpy().copy() for name, value in state.items()}
        start, weight.grad = weight.detach().numpy().copy(), torch.from_numpy(G)
        soap.step(NO)
        left, right = before["row_basis"], before["column_basis"]
        turned = left.T @ G @ right
        mean = (0.9 * before["exp_avg"] + 0.1 * turned) / (1 - 0.9**count)
        square = (0.99 * before["exp_avg_sq"] + 0.01 * turned**2) / (1 - 0.99**count)
        change = left @ (mean / (np.sqrt(square) + 1e-8)) @ right.T + 0.1 * start
        np.testing.assert_allclose(weight.detach(), start - 2**-7 * change, atol=1e-7)
        momentum = left @ state["exp_avg"].numpy() @ right.T
        soap.finish_step(None, None)
        moved = state["row_basis"] @ state["exp_avg"] @ state["column_basis"].T
        np.testing.assert_allclose(moved, momentum, atol=1e-12)
    for basis, covariance in ((state["row_basis"], rows), (state["column_basis"], columns)):
        overlap = np.abs(basis.numpy().T @ np.linalg.eigh(covariance)[1])
        assert overlap.max(0).min() > 0.97


def test_soap_leaves_a_flat_channel_exactly_at_its_value(circling):
    y = np.sin(circling.behavior @ np.arange(12).reshape(2, 6) / 6).astype("f4")
    y[..., 2] = 3
    model = xfads.fit(y, small_config("train.optimizer=soap", "train.epochs=15"))
    assert not model.likelihood.output.weight[2].any()


def test_torchs_adamw_trains_as_the_built_in_adam_does(circling):
    found = [
        train(circling, small_config(f"train.optimizer={name}", "train.epochs=4"))[1].weights
        for name in ("adam", "torch.optim:AdamW")
    ]
    torch.testing.assert_close(*found, rtol=1e-3, atol=1e-4)


def resumed_and_whole(data, *settings):
    config, saved = small_config("train.epochs=6", "data.align=none", *settings), []
    whole = train(data, config, lambda state: saved.append(state.to_bytes()))[1]
    again = train(data, config, resume=Checkpoint.from_bytes(saved[1], ""))[1]
    return again, whole


@pytest.mark.parametrize("name", ["adam", "soap", *OF_TORCH])
def test_every_optimiser_trains_sessions_and_resumes_to_the_same_bits(sessions, name):
    options = ["train.optimizer_options.max_iter=3"] if "LBFGS" in name else []
    again, whole = resumed_and_whole(sessions, f"train.optimizer={name}", *options)
    torch.testing.assert_close(again.weights, whole.weights, rtol=0, atol=0)
    first = train(sessions, small_config("train.epochs=1", "train.lr=1e-30", "data.align=none"))[0]
    for key, untrained in first.named_parameters():
        assert whole.weights[key].isfinite().all() and not whole.weights[key].equal(untrained), key


def test_a_step_on_one_session_moves_no_other_sessions_readout(sessions):
    state = train(sessions, small_config("train.epochs=4", "data.align=none"))[1]
    counts = sorted(int(moments["step"]) for moments in state.optimiser.values())
    batches = [-(-len(one.indices("train")) // 16) for one in sessions.sessions.values()]
    assert set(counts) == {4 * count for count in (*batches, sum(batches))}


@pytest.mark.parametrize("name", ["soap", "torch.optim:NAdam"])
def test_replayed_steps_and_validations_give_the_bits_of_eager_ones(sessions, name, monkeypatch):
    monkeypatch.setenv("XFADS_NATIVE", "emulate")
    again, replayed = resumed_and_whole(sessions, f"train.optimizer={name}")
    monkeypatch.setattr("xfads.training.recorders.recorder_for", lambda device: None)
    eager = resumed_and_whole(sessions, f"train.optimizer={name}")[1]
    assert "graph" in replayed.route and "graph" not in eager.route
    for other in (again, eager):
        torch.testing.assert_close(other.weights, replayed.weights, rtol=0, atol=0)
        assert other.curves == replayed.curves


def test_auto_is_soap_only_for_the_default_model(circling):
    def chosen(*settings):
        return resolve(small_config(*settings), circling).train.optimizer

    assert chosen() == chosen("model.samples=4") == "soap"
    assert chosen(*PAPER) == chosen("model.method=lfads") == "adam"
    assert chosen("model.encoder=network") == "adam"


def test_a_users_optimiser_is_signed_and_resumed_and_not_needed_to_load_the_model(
    circling, plugins, tmp_path
):
    (tmp_path / "signs.py").write_text(OWN)
    settings = "train.optimizer=signs:Signs", "train.optimizer_options.size=0.5"
    again, whole = resumed_and_whole(circling, *settings)
    torch.testing.assert_close(again.weights, whole.weights, rtol=0, atol=0)
    config = small_config("train.epochs=1", *settings)
    assert "plugins/signs.py" in Identity.of(resolve(config, circling), circling).code
    xfads.save_model(xfads.fit(circling, config), "model")
    with pytest.raises(xfads.InputError, match="trust"):
        xfads.load_config("model/config.yaml")
    (tmp_path / "signs.py").unlink()
    shutil.rmtree(tmp_path / "__pycache__", ignore_errors=True)
    assert xfads.load_model("model").config.train.optimizer == "signs:Signs"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("train.optimizer=sope", "Did you mean 'soap'"),
        ("train.optimizer=torch.optim:SparseAdam", "cannot take a step"),
        ("train.optimizer=torch.nn:Linear", "not a subclass of torch.optim.Optimizer"),
        ("train.optimizer_options.beta2=1", "from 0 to below 1"),
        ("train.optimizer_options.lr=0.1", "Set train.lr"),
        ("train.optimizer=torch.optim:SGD train.optimizer_options.momentun=0.9", "'momentum'"),
        ("train.optimizer=torch.optim:Adam train.optimizer_options.beta1=2", "Invalid beta"),
    ],
)
def test_a_wrong_optimiser_is_refused_before_any_work(circling, settings, message):
    with pytest.raises(xfads.InputError, match=message):
        resolve(small_config(*settings.split()), circling)
