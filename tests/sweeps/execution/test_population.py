from sweeps.execution.population import next_generation
from sweeps.planning.metrics import WORST
from sweeps.planning.search import Population
from xfads.config.changes import read_changes

SPACE = {"train.lr": ("loguniform", [0.001, 0.01]), "train.batch_size": ("choice", [4, 8, 16])}
MEMBERS = [{"train.lr": lr, "train.batch_size": 8} for lr in (0.001, 0.002, 0.004, 0.01)]


def test_the_worst_goes_on_from_the_best_with_settings_inside_the_space():
    rates = set()
    for seed in range(30):
        arguments = Population(4, 3, seed, SPACE), MEMBERS, [0.2, 0.1, 0.3, 0.4], 5
        following = next_generation(*arguments)
        assert following == next_generation(*arguments)
        assert [parent for parent, _ in following] == [0, 3, 2, 3]
        rates.add(read_changes(following[1][1]["train.changes"])[5].get("train.lr", 0.01))
    assert {0.008, 0.01} < rates and min(rates) >= 0.001 and max(rates) <= 0.01


def test_every_member_that_diverged_is_replaced():
    following = next_generation(Population(4, 3, 0, SPACE), MEMBERS, [WORST, 1, WORST, WORST], 5)
    assert [parent for parent, _ in following] == [1] * 4
