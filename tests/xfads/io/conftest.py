import numpy as np
import pytest


@pytest.fixture
def counts():
    """(trials, bins of 20 ms, units)"""
    return np.random.default_rng(3).poisson(1.2, (4, 15, 3))


@pytest.fixture
def spike_list(counts):
    """The trial, unit and time of each of those spikes, none of which is near an edge."""
    rng = np.random.default_rng(4)
    trial, step, unit = np.repeat(np.argwhere(counts), counts[counts > 0], 0).T
    return trial, unit, (0.02 * (step + rng.uniform(0.1, 0.9, len(step)))).round(5)
