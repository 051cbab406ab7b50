import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import Ridge

from xfads.evaluation import ridge

SHAPES = [(80, 12), (12, 80)]


@pytest.mark.parametrize("shape", SHAPES)
def test_weights_are_scikit_learns_for_long_and_for_wide_data(shape):
    rng = np.random.default_rng(0)
    x, y = rng.normal(2, 1, shape), rng.normal(3, 1, (shape[0], 2))
    for penalty, *found in zip((0.01, 1), *ridge.ridge_with_bias(x, y, (0.01, 1)), strict=True):
        theirs = Ridge(penalty * len(x)).fit(x, y)
        np.testing.assert_allclose(found[0], theirs.coef_.T, atol=1e-9)
        np.testing.assert_allclose(found[1], theirs.intercept_, atol=1e-9)


@pytest.mark.parametrize("most_exact", [1500, 1])
@pytest.mark.parametrize("shape", [(80, 30), (30, 80)])
def test_axes_are_scikit_learns_components(shape, most_exact, monkeypatch):
    monkeypatch.setattr(ridge, "MOST_EXACT", most_exact)
    x = np.random.default_rng(0).normal(size=shape) * 0.6 ** np.arange(shape[1])
    theirs = PCA(4).fit(x)
    variances, axes = ridge.principal_axes(x - x.mean(0), 4)
    np.testing.assert_allclose(variances[::-1], theirs.singular_values_**2 / len(x), rtol=1e-5)
    np.testing.assert_allclose(np.abs(theirs.components_ @ axes[:, ::-1]), np.eye(4), atol=1e-4)
