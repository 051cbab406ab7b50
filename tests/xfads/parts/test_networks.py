import pytest
import torch

from xfads.parts.networks import clip_singular_values


@pytest.mark.parametrize("size", [1, 3, 40])
@pytest.mark.parametrize("spread", [0, 1e-3, 0.1, 3])
def test_clipping_agrees_with_the_singular_value_decomposition(size, spread):
    matrix = torch.eye(size) + spread * torch.randn(size, size) / size**0.5
    U, s, Vt = torch.linalg.svd(matrix.double())
    for most in (0.9, 1.0, 100.0):
        expected = (U * s.clamp(max=most) @ Vt).float()
        torch.testing.assert_close(clip_singular_values(matrix, most), expected, rtol=0, atol=1e-4)
