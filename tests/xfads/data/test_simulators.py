import numpy as np
import pytest
from pykalman import KalmanFilter
from scipy.integrate import solve_ivp

from xfads.data.save import save_trials
from xfads.data.simulators import linear, spikes, videos

SIZES = (20, 2, 2)


@pytest.mark.parametrize("simulate", [videos.pendulum, videos.ball, spikes.reaching, spikes.timing])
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
