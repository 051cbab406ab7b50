"""What is printed of fitted models, on simulated systems that have an effect and that lack it."""

import numpy as np
import pytest
from scipy.signal import lfilter

import xfads
from xfads import analysis
from xfads.analysis.linear import Closest
from xfads.analysis.visits import SmoothedTrials
from xfads.plots.page import render_page

pytestmark = pytest.mark.slow
BIN = 0.02


def decaying(rng, seconds, hertz=0, trials=100, bins=20):
    """Of unit variance: one coordinate, or two if it turns."""
    pole = np.exp(-BIN / seconds + 2j * np.pi * hertz * BIN)
    noise = rng.normal(size=(trials, bins, 2)) @ [1, 1j]
    noise[:, 1:] *= np.sqrt(1 - abs(pole) ** 2)
    z = lfilter([1], [1, -pole], noise, axis=1)
    return np.stack([z.real, z.imag][: 2 if hertz else 1], -1)


def spikes(rng, z, offset=0, **more):
    loadings = 0.5 * rng.normal(size=(z.shape[-1], 40)) / np.sqrt(z.shape[-1])
    return xfads.make_trials(rng.poisson(np.exp(z @ loadings + offset - 0.7)), bin_size=BIN, **more)


def fitted(trials, epochs=30):
    return xfads.fit(trials, latents=5, hidden=16, epochs=epochs, threads=1), trials


def holds(interval, value):
    return interval[0] <= value <= interval[1]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_noise_has_no_mode_and_no_point_and_the_page_says_so(rng):
    fit = fitted(spikes(rng, np.zeros((100, 20, 1))), epochs=10)
    modes = analysis.linear_modes(*fit)
    assert modes.vectors.shape == (5, 0) and modes.rotation is None and "none" in repr(modes)
    assert not analysis.fixed_points(*fit) and analysis.nonlinear_share(*fit) == 0
    assert len(analysis.linear_modes(*fit, spare=True).eigenvalues) == 5
    assert "The data support no dynamics" in render_page(*fit, "noise")


def test_a_rotation_has_two_modes_whose_intervals_hold_the_truth(rng):
    fit = fitted(spikes(rng, decaying(rng, 0.2, 3)))
    modes, (point,) = analysis.linear_modes(*fit), analysis.fixed_points(*fit)
    assert len(modes.eigenvalues) == 2 and point.label == "attractor"
    assert holds(modes.time_constant_intervals[0], 0.2) and holds(modes.frequency_intervals[0], 3)
    assert np.ptp(modes.frequency_intervals[0]) < 0.6
    assert not (modes.drift or modes.unrecorded_input or analysis.nonlinear_share(*fit))


def test_intervals_hold_the_truth_about_as_often_as_they_say(rng):
    """One model serves all the draws, and was fitted to a slower system."""
    loadings = rng.normal(size=(1, 6))

    def draw(seconds):
        z = decaying(rng, seconds, trials=100)
        return xfads.make_trials(z @ loadings + rng.normal(size=(100, 20, 6)), bin_size=BIN)

    model = xfads.fit(draw(0.11), latents=1, dynamics="linear", epochs=30, threads=1)
    found = [Closest(SmoothedTrials(model, draw(0.08))).modes for _ in range(60)]
    intervals = [one.time_constant_intervals[0] for one in found]
    assert np.mean([holds(one, 0.08) for one in intervals]) > 0.85
    assert np.median(np.ptp(intervals, axis=1)) < 0.08


def test_a_signal_that_follows_an_input_has_its_own_time_constant(rng):
    u = rng.normal(size=(60, 30, 1))
    y = lfilter([1], [1, -np.exp(-BIN / 0.09)], u, axis=1) + 0.05 * rng.normal(size=u.shape)
    modes = analysis.linear_modes(*fitted(xfads.make_trials(y, inputs=u, bin_size=BIN), 80))
    assert modes.time_constants == pytest.approx([0.09], rel=0.05)


def test_drift_is_reported_as_such_and_sorted_conditions_are_not(rng):
    z, places = decaying(rng, 0.06, trials=160), np.linspace(-1, 1, 160)[:, None, None]
    direction = 0.5 * rng.normal(size=40)
    modes = analysis.linear_modes(*fitted(spikes(rng, z, places * direction)))
    assert modes.drift > 0.05 and holds(modes.time_constant_intervals[0], 0.06)
    blocks = spikes(rng, z, 0.5 * np.sign(places) * direction, condition=places.ravel() > 0)
    assert analysis.linear_modes(*fitted(blocks, epochs=10)).drift == 0


@pytest.mark.parametrize(("pole", "kind"), [(1, "line attractor"), (0.85, "attractor")])
def test_an_integrator_is_one_line_and_a_leaky_one_is_a_point(pole, kind, rng):
    clicks = rng.poisson(0.4, (120, 30, 1)) - 1.0 * rng.poisson(0.4, (120, 30, 1))
    z = lfilter([0.25], [1, -pole], clicks + 0.2 * rng.normal(size=clicks.shape), axis=1)
    fit = fitted(spikes(rng, z, inputs=clicks), epochs=50)
    (point,) = analysis.fixed_points(*fit)
    assert (point.kind, point.growing) == (kind, 0)
    assert kind in render_page(*fit, "clicks")


def test_a_pulse_that_nobody_recorded_is_named_in_place_of_a_rotation(rng):
    since = np.arange(40) - rng.integers(8, 30, (150, 1))
    pulse = 1.1 * ((since >= 0) & (since < 4))[..., None]
    z = lfilter([1], [1, -0.8], pulse + 0.07 * rng.normal(size=pulse.shape), axis=1)
    modes = analysis.linear_modes(*fitted(spikes(rng, z)))
    assert modes.unrecorded_input and modes.rotation is None and "not recorded" in repr(modes)
    assert not analysis.linear_modes(*fitted(spikes(rng, z, inputs=pulse))).unrecorded_input
