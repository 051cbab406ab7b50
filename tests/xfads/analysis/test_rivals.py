"""Simulated systems that look alike, which only a contest of rivals tells apart."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.signal import lfilter

import xfads
from xfads import analysis
from xfads.plots.page import render_page

pytestmark = pytest.mark.slow
TRIALS, BINS, CELLS = 120, 20, 20


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def fitted(y, latents=2, **more):
    trials = xfads.make_trials(y, bin_size=0.02, **more)
    return xfads.fit(trials, latents=latents, hidden=8, epochs=10, threads=1), trials


def spikes(rng, z, shared=0):
    return rng.poisson(np.exp(z @ rng.normal(0, 0.6, (z.shape[-1], CELLS)) + shared))


def places(fit, x, points):
    z = fit[0].smooth(fit[1]).latents.reshape(x.size, -1).numpy()
    weights = np.linalg.lstsq(np.c_[z, np.ones(len(z))], x.ravel())[0]
    return sorted(np.r_[point.state, 1] @ weights for point in points)


def test_two_wells_are_two_attractors_in_a_potential_with_a_barrier(rng):
    x = np.zeros((TRIALS, 80))
    for t in range(1, 80):
        x[:, t] = x[:, t - 1] + 0.2 * (x[:, t - 1] - x[:, t - 1] ** 3) + rng.normal(0, 0.22, TRIALS)
    fit = fitted(spikes(rng, (x := x[:, -BINS:])[..., None]), latents=1)
    wells = [point for point in analysis.fixed_points(*fit) if point.label == "attractor"]
    assert places(fit, x, wells) == pytest.approx([-1, 1], abs=0.2)
    assert analysis.nonlinear_share(*fit) > 0.3
    table = analysis.rivals(*fit).set_index("rival")
    assert table.beaten["linear dynamics of 1 latent"] and table.low["2 discrete states"] > 0
    along, height = xfads.plots.flow_field(*fit, Figure().subplots()).lines[0].get_data()
    barrier = np.abs(along).argmin()
    assert height[barrier] > max(height[:barrier].min(), height[barrier:].min()) + 0.01


def test_jumps_are_discrete_states_with_their_dwell_times(rng):
    flips = np.cumsum(rng.random((TRIALS, BINS)) < 0.05, 1) + rng.integers(2, size=(TRIALS, 1))
    fit = fitted(spikes(rng, (x := 2.0 * (flips % 2) - 1)[..., None]), latents=1)
    points = analysis.fixed_points(*fit)
    assert [point.label for point in points] == ["attractor"] * 2
    assert places(fit, x, points) == pytest.approx([-1, 1], abs=0.2)
    assert [point.dwell for point in points] == pytest.approx([0.4, 0.4], rel=0.3)
    assert "2 discrete states" in render_page(*fit, "jumps")


def test_a_ring_in_one_recording_is_a_ring_and_no_drift(rng):
    angle = np.cumsum(rng.normal(0, 0.25, TRIALS * BINS)).reshape(TRIALS, BINS, 1)
    fit = fitted(rng.poisson(np.exp(1.5 * np.cos(angle - np.arange(CELLS) * 2 * np.pi / CELLS))))
    (point,), modes = analysis.fixed_points(*fit), analysis.linear_modes(*fit)
    assert point.label == "ring attractor" and not modes.drift and modes.rotation is None
    assert len(xfads.plots.flow_field(*fit, Figure().subplots()).lines[1].get_xdata()) > 30


def test_what_follows_the_clock_is_no_rotation(rng):
    turn = 0.4 * np.arange(BINS)
    fit = fitted(spikes(rng, np.tile(np.c_[np.cos(turn), np.sin(turn)], (TRIALS, 1, 1))))
    modes = analysis.linear_modes(*fit)
    assert not len(modes.eigenvalues) and modes.clock > 0.9 and not analysis.fixed_points(*fit)


def test_cells_that_excite_only_themselves_share_no_mode(rng):
    y = np.zeros((TRIALS, 2 * BINS, CELLS), int)
    for t in range(2 * BINS):
        y[:, t] = rng.poisson(0.3 + 0.5 * y[:, t - 1])
    assert not len(analysis.linear_modes(*(fit := fitted(y[:, BINS:]))).eigenvalues)
    assert "own past" in analysis.rivals(*fit).attrs["winner"]


def test_shared_noise_without_memory_is_no_mode(rng):
    fit = fitted(spikes(rng, rng.normal(size=(TRIALS, BINS, 1))), latents=1)
    assert not len(analysis.linear_modes(*fit).eigenvalues)


def test_classes_differ_by_their_dynamics_and_not_by_their_rates_or_sizes(rng):
    kind = rng.choice(["usual", "louder", "quick"], 2 * TRIALS, p=[0.5, 0.2, 0.3])
    noise = rng.normal(size=(len(kind), 2 * BINS, 1))
    slow, quick = (lfilter([0.5], [1, -pole], noise, axis=1)[:, BINS:] for pole in (0.9, 0.4))
    z = np.where((kind == "quick")[:, None, None], quick, slow)
    y = spikes(rng, z, 0.5 * (kind == "louder")[:, None, None])
    fit = fitted(y, latents=1, labels={"kind": kind, "rare": np.arange(len(kind)) < 3})
    differ = analysis.compare(*fit, "kind").set_index(["first", "second"]).low > 0
    assert differ["quick", "usual"] and differ["louder", "quick"]
    assert not differ["louder", "usual"]
    with pytest.raises(xfads.InputError, match="under 10 trials"):
        analysis.compare(*fit, "rare")


def test_too_few_trials_for_a_finding_are_refused(rng):
    with pytest.raises(xfads.InputError, match="Give more trials"):
        analysis.linear_modes(*fitted(rng.normal(size=(4, 12, 3))))
