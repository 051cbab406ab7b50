import numpy as np
import pytest

from reproduce.tables.agreement import explained


@pytest.mark.parametrize(("noise", "share"), [(0, 1), (1, 0.5)])
def test_agreement_ignores_a_linear_map_and_sees_what_is_not_shared(noise, share):
    rng = np.random.default_rng(0)
    z, mixing = rng.normal(size=(2, 4000, 3)), rng.normal(size=(3, 3))
    other = z + noise * rng.normal(size=z.shape)
    assert explained(list(z @ mixing + 5), list(other)) == pytest.approx(share, abs=0.03)
