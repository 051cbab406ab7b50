import itertools

import numpy as np
from ray import tune

from sweeps.planning.search import Search


def test_random_search_draws_what_tunes_distributions_draw():
    space = {
        "train.lr": ("loguniform", [0.001, 0.1]),
        "model.dropout": ("uniform", [0.1, 0.5]),
        "model.latents": ("randint", [2, 5]),
        "model.hidden": ("lograndint", [4, 300]),
        "model.dynamics": ("choice", ["mlp", "gru", "linear"]),
    }
    search, rng = Search("random", 50, 7, space), np.random.RandomState(7)
    domains = {
        "train.lr": tune.loguniform(0.001, 0.1),
        "model.dropout": tune.uniform(0.1, 0.5),
        "model.latents": tune.randint(2, 6),
        "model.hidden": tune.lograndint(4, 301),
        "model.dynamics": tune.choice(["mlp", "gru", "linear"]),
    }
    tunes = [{k: d.sample(random_state=rng) for k, d in domains.items()} for _ in range(50)]
    assert list(itertools.islice(search.random_points(), 50)) == tunes
