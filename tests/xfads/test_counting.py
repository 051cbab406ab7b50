"""Counted costs, against what can be counted by hand."""

import pytest
import torch
from helpers import small_config

from xfads.benchmark.counting import cost_of, step_cost


def test_a_product_a_factorisation_and_what_the_gradient_keeps():
    a, b, square = torch.ones(3, 5, requires_grad=True), torch.ones(5, 7), torch.eye(6)
    assert cost_of(lambda: a @ b) == (3 * 5 * 7, b.nbytes)
    assert 6**3 <= cost_of(lambda: torch.linalg.cholesky(square)).operations < 2 * 6**3
    assert cost_of(lambda: b.T.exp()).operations == 35


@pytest.mark.parametrize(("method", "growth"), [("xfads", (1.8, 2.05)), ("svae", (6, 8.1))])
def test_doubling_the_latents_doubles_the_papers_step_and_not_a_dense_one(method, growth):
    settings = [f"model.method={method}", "model.recipe=paper", "model.rank_local=4"]
    small, large = (
        step_cost(small_config(*settings, f"model.latents={size}"), torch.randn(1, 3, 5))
        for size in (100, 200)
    )
    assert growth[0] < large.operations / small.operations < growth[1]
