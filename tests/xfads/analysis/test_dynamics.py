"""Reading a model with few latents, on dynamics that are set by hand and so have known answers."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from helpers import METHODS, small_config

import xfads
from xfads import analysis
from xfads.analysis.linear import Closest
from xfads.analysis.points import own_points
from xfads.analysis.visits import SmoothedTrials

BIN, READOUT = 0.02, np.random.default_rng(0).normal(size=(6, 2))


class Flow(torch.nn.Module):
    def __init__(self, change):
        super().__init__()
        self.change = change

    def forward(self, x):
        return torch.stack(self.change(*x.unbind(-1)), -1)


def system(change, starts, inputs=0, bins=25, max_state=50):
    """A model whose latents are the true state, and trials of it."""
    settings = ["model.latents=2", f"model.max_state={max_state}", "model.reject_below=0"]
    model = xfads.build_model(small_config(*settings), 6, inputs).eval().requires_grad_(False)
    model.prior.velocity, model.bin_size = Flow(change), BIN
    model.likelihood.output.weight[:] = torch.tensor(READOUT)
    model.likelihood.output.bias[:] = 0
    model.likelihood.noise.log_excess[:] = -7
    known = np.full((len(starts), bins, 1), 0.1) if inputs else None
    z = [torch.tensor(starts, dtype=torch.float32)]
    while len(z) < bins:
        z.append(model.mean_step(z[-1], None if known is None else known[:, 0]))
    return model, xfads.make_trials(torch.stack(z, 1).numpy() @ READOUT.T, inputs=known)


def points_of(model, trials, inputs=None, far=False):
    visits = SmoothedTrials(model, trials)
    return own_points(visits, visits.held_input(inputs), far, Closest(visits), False)


def closest(model, trials):
    return Closest(SmoothedTrials(model, trials))


STARTS = np.random.default_rng(1).uniform(-1.4, 1.4, (40, 2))


def wells(x, y, u=0):
    return 0.1 * (x - x**3) + u, -0.3 * y


def spiral(x, y):
    a, b = 0.95 * np.cos(0.3), 0.95 * np.sin(0.3)
    return (a - 1) * x - b * y, b * x + (a - 1) * y


def test_two_wells_have_two_attractors_and_a_saddle_with_their_time_constants():
    points = sorted(points_of(*system(wells, STARTS)), key=lambda p: p.state[0])
    np.testing.assert_allclose([p.state for p in points], [[-1, 0], [0, 0], [1, 0]], atol=1e-6)
    assert [(p.growing, p.kind) for p in points[:2]] == [(0, "attractor"), (1, "saddle")]
    np.testing.assert_allclose(points[0].time_constants, -BIN / np.log([0.8, 0.7]), 1e-5)
    np.testing.assert_allclose(points[1].time_constants, -BIN / np.log([1.1, 0.7]), 1e-5)


def test_a_points_stability_is_in_doubt_where_trials_are_shorter_than_its_slowest_mode():
    for bins, label in ((2, "attractor?"), (30, "attractor")):
        points = points_of(*system(wells, STARTS, bins=bins), far=True)
        assert {point.label for point in points if not point.growing} == {label}


def test_a_spiral_has_its_frequency_in_hertz_and_is_all_linear():
    model, trials = system(spiral, STARTS)
    for modes in (*points_of(model, trials), closest(model, trials).modes):
        np.testing.assert_allclose(modes.frequencies, 0.3 / (2 * np.pi * BIN), 1e-4)
        assert modes.rotation == 0 and modes.shares.sum() == pytest.approx(1)
    assert closest(model, trials).share_left < 1e-6
    assert closest(*system(wells, STARTS)).share_left > 0.05


def test_points_far_from_the_data_are_given_only_when_asked_for():
    model, trials = system(wells, 0.3 * STARTS + [1.2, 0])
    assert [round(p.state[0]) for p in points_of(model, trials)] == [1]
    model, trials = system(spiral, 0.05 * STARTS + 3, bins=3)
    assert not points_of(model, trials)
    assert points_of(model, trials, far=True)[0].distance > 1


def test_the_centre_of_a_cycle_is_found_though_no_trial_visits_it():
    def cycle(x, y):
        gain, (c, s) = 1.1 - 0.1 * (x * x + y * y), (np.cos(0.4), np.sin(0.4))
        return gain * (c * x - s * y) - x, gain * (s * x + c * y) - y

    on_it = STARTS / np.linalg.norm(STARTS, axis=1, keepdims=True)
    (point,) = points_of(*system(cycle, on_it))
    assert point.kind == "repeller" and point.distance > 0.9


def test_a_point_that_the_bound_makes_is_no_finding():
    model, trials = system(lambda x, y: (0.1 + 0 * x, -0.3 * y), STARTS, max_state=2)
    assert model.mean_step([2.0, 0.0]).tolist() == [2, 0]
    assert not points_of(model, trials, far=True)


def test_the_input_moves_the_points_and_is_in_the_users_units():
    model, trials = system(lambda x, y, u: (u - 0.2 * x, -0.3 * y), STARTS, inputs=1)
    assert points_of(model, trials)[0].state[0] == pytest.approx(0.5)
    model.standardiser.input_scale[:] = 4
    (point,) = points_of(model, trials, [0.8], far=True)
    assert point.state[0] == pytest.approx(1)


def test_components_are_the_principal_components_of_the_predictions():
    model, trials = system(wells, STARTS)
    found, smoothed = analysis.components(model, trials), model.smooth(trials)
    variances = np.linalg.eigvalsh(np.cov(smoothed.predictions.flatten(0, 1).T))[:-3:-1]
    np.testing.assert_allclose(
        np.cov(found(smoothed.latents).reshape(-1, 2).T), np.diag(variances), atol=1e-3
    )
    np.testing.assert_allclose(found.loadings @ found.loadings.T, np.eye(2), atol=1e-9)
    np.testing.assert_allclose(found.shares, variances / variances.sum(), 1e-3)


def test_spare_points_are_the_models_own():
    points = analysis.fixed_points(*system(wells, STARTS), spare=True)
    np.testing.assert_allclose(sorted(point.state[0] for point in points), [-1, 0, 1], atol=1e-6)


def test_fits_do_not_agree_on_a_point_that_they_doubt():
    point = points_of(*system(wells, STARTS))[0]
    firm, unsure = (replace(point, doubtful=doubt) for doubt in (False, True))
    assert analysis.Finding(point.state, (firm, firm)).agrees
    finding = analysis.Finding(point.state, (firm, unsure))
    assert not finding.agrees and "?" in repr(finding)


@pytest.mark.parametrize("method", METHODS)
def test_the_mean_step_is_the_mean_of_the_priors_draws(method):
    model = xfads.build_model(small_config(f"model.method={method}"), 4, inputs=1).eval()
    z, u = torch.randn(2, 3), torch.randn(2, 1)
    if method == "lfads":
        with pytest.raises(xfads.InputError, match="projection of a larger state"):
            model.mean_step(z, u)
        return
    drawn, _ = model.advance(
        z[:, None].expand(-1, 4000, -1), u[:, None], model.noise(torch.ones(2, 4))
    )
    torch.testing.assert_close(model.mean_step(z, u), drawn.mean(1).detach(), atol=0.01, rtol=0)


def test_the_arguments_in_the_wrong_order_are_refused(circling):
    with pytest.raises(xfads.InputError, match="must be a model"):
        SmoothedTrials(circling, None)
