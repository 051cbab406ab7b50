import numpy as np
import pytest
from pykalman import KalmanFilter
from scipy.integrate import solve_ivp
from scipy.stats import norm, poisson

from xfads import make_trials
from xfads.data.simulators import linear, spikes, systems, videos
from xfads.io.save import save_trials

SIZES = (20, 2, 2)


@pytest.mark.parametrize(
    "simulate",
    [
        videos.pendulum,
        videos.ball,
        videos.botev_pendulum,
        videos.fast_ball,
        spikes.reaching,
        spikes.timing,
    ],
)
def test_the_same_seed_gives_the_same_bytes(simulate, tmp_path):
    for name in "ab":
        save_trials(simulate(SIZES), tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_the_pendulum_follows_its_equation():
    def slope(_, state):
        return state[1], -4 * np.sin(state[0]) - 0.05 * state[1]

    exact = solve_ivp(
        slope, (0, 10), (2.4, 0.9), t_eval=np.arange(100) / 10, rtol=1e-10, atol=1e-10
    )
    np.testing.assert_allclose(videos.swing(np.array([[2.4, 0.9]]), 100)[0], exact.y.T, atol=1e-5)


def test_the_ball_keeps_its_speed_inside_its_box():
    position = videos.ball(SIZES).behavior
    speed = np.median(np.linalg.norm(np.diff(position, axis=1), axis=-1), 1)
    assert np.abs(position).max() <= 5.5 and 0.4 <= speed.min() < speed.max() <= 0.9


def disc_of(trials):
    """Each frame's area, and its centre of mass as (x, y)."""
    frames, grid = trials.observations.reshape(len(trials), -1, 16, 16), np.arange(16) - 7.5
    area = frames.sum((2, 3))
    return area, np.stack([frames.sum(2) @ grid, frames.sum(3) @ grid], -1) / area[..., None]


def test_botevs_pendulum_keeps_its_energy_and_a_third_of_its_trials_go_over_the_top():
    trials = videos.botev_pendulum((300, 2, 2))
    area, centre = disc_of(trials)
    momentum = trials.behavior[..., 0] / 2
    energy = momentum**2 + 1.5 * (1 - centre[..., 1] / np.linalg.norm(centre, axis=-1))
    assert energy.std(1).max() < 0.04  # what the pixels leave
    assert (energy.mean(1) > 3).mean() == pytest.approx(1 / 3, abs=0.07)
    assert np.linalg.norm(centre, axis=-1).mean() == pytest.approx(5.4, abs=0.03)
    assert area.mean() == pytest.approx(np.pi * 2.1**2, rel=0.02)


def test_the_fast_ball_is_a_disc_where_its_behaviour_says():
    trials = videos.fast_ball(SIZES)
    area, centre = disc_of(trials)
    speed = np.linalg.norm(np.diff(trials.behavior, axis=1), axis=-1).max(1)
    assert 1.25 <= speed.min() < speed.max() <= 2.5
    np.testing.assert_allclose(centre, trials.behavior, atol=0.2)
    assert area.mean() == pytest.approx(4 * np.pi, rel=0.02)


def test_the_exact_loss_is_a_third_party_kalman_filters():
    trials = linear.linear_system(5, 2, SIZES)
    system = trials.notes
    oracle = KalmanFilter(
        system["transition"],
        system["readout"],
        np.diag(system["state_noise"]),
        np.diag(system["observation_noise"]),
        initial_state_covariance=np.diag(system["initial_variance"]),
    )
    expected = -np.mean([oracle.loglikelihood(y) / len(y) for y in trials.observations[-2:]])
    assert linear.exact_loss(trials.observations[-2:], system) == pytest.approx(expected)
    assert np.linalg.norm(system["transition"], 2) < 1


@pytest.mark.parametrize("name", systems.SYSTEMS)
def test_a_known_system_follows_its_flow(name):
    system = systems.SYSTEMS[name]
    start = system.first(1, np.random.default_rng(0))
    exact = solve_ivp(
        lambda _, z: system.flow(z[None])[0], (0, system.duration), start[0], rtol=1e-9
    )
    np.testing.assert_allclose(system.mean_step(start)[0], exact.y[:, -1], atol=0.1 * system.noise)


def test_the_exact_forecast_is_that_of_a_filter_on_a_grid():
    system = systems.System(lambda z: z - z**3, 0.3, 0.2, (-1.5,), (1.5,))
    readout, offset = np.array([[1.0, -0.8, 0.5]]), np.array([0.0, 0.3, -0.2])
    y = np.array([[[2, 0, 9], [3, 1, 9], [1, 0, 9], [0, 0, 0], [0, 0, 0]]])
    notes = {"readout": readout, "offset": offset}
    trials = make_trials(y, heldout=[False, False, True], notes=notes)
    grid = np.linspace(-2.5, 2.5, 1001)[:, None]
    rates, belief, expected = np.exp(grid @ readout + offset), abs(grid[:, 0]) <= 1.5, []
    for t, counts in enumerate(y[0]):
        belief = belief * (poisson.pmf(counts[:2], rates[:, :2]).prod(1) if t < 3 else 1)
        expected.append(np.average(rates, 0, belief))
        belief = belief @ norm.pdf(grid.T, system.mean_step(grid), system.noise)
    found = systems.exact_forecast(system, trials, np.array([0]), 3, particles=50_000)
    np.testing.assert_allclose(found[0], expected[3:], rtol=0.01)
