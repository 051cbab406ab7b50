"""A sweep's `search`, `stopping` and `population` sections."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sweeps.planning.fields import mapping, number, sequence, whole, word
from xfads.config.changes import check_changeable
from xfads.config.load import check_key, check_value
from xfads.config.schema import PLACEMENT_KEYS, all_settings
from xfads.support.errors import InputError

MAX_RUNS = 100_000
DISTRIBUTIONS = ("uniform", "loguniform", "randint", "lograndint", "choice")

Space = dict[str, tuple[str, list[Any]]]  # each key's distribution, and its bounds or choices


class Search(NamedTuple):
    algorithm: str
    trials: int
    seed: int
    space: Space

    def random_points(self) -> Iterator[dict[str, Any]]:
        """Without end, and the same at every launch, so that more trials only add to them."""
        rng = np.random.RandomState(self.seed)
        while True:
            yield {key: check_value(key, _draw(*d, rng), "search") for key, d in self.space.items()}

    def every_point(self, most: int) -> Iterator[dict[str, Any]]:
        """Nothing, if there are more than `most`."""
        axes = [
            values if kind == "choice" else range(values[0], values[1] + 1)
            for kind, values in self.space.values()
            if not kind.endswith("uniform")
        ]
        if len(axes) == len(self.space) and math.prod(map(len, axes)) <= most:
            for values in itertools.product(*axes):
                yield dict(zip(self.space, values, strict=True))


def lies_in(space: Space, sample: dict[str, Any]) -> bool:
    """Whether each of its values could have been drawn."""

    def is_inside(value: Any, kind: str, values: list[Any]) -> bool:
        if kind == "choice":
            return value in values
        return isinstance(value, int | float) and values[0] <= value <= values[1]

    return all(is_inside(sample[key], *space[key]) for key in sample.keys() & space.keys())


def _draw(kind: str, values: list[Any], rng: np.random.RandomState) -> Any:
    """What Tune's distribution of this name draws. Integer ranges include their upper end."""
    if kind == "choice":
        return values[int(rng.choice(len(values)))]
    low, high = values[0], values[1] + kind.endswith("int")
    if kind == "randint":
        return int(rng.randint(low, high))
    if kind == "uniform":
        return float(rng.uniform(low, high))
    value = float(np.exp(rng.uniform(np.log(low), np.log(high), size=1))[0])
    return int(value) if kind == "lograndint" else value


class Stopping(NamedTuple):
    """ASHA on the sweep's metric, with time counted as the share of a run's epochs."""

    grace: float
    reduction: float

    def rungs(self) -> list[float]:
        """The percentages of its epochs at which a run is compared, as Tune places them."""
        first = round(100 * self.grace)
        ladder = (first * self.reduction**rung for rung in itertools.count())
        return list(itertools.takewhile(lambda percent: percent < 100, ladder))


class Population(NamedTuple):
    size: int
    rounds: int
    seed: int
    space: Space


def read_search(raw: Any, source: str) -> Search | None:
    if raw is None:
        return None
    where = f"{source}: search"
    section = mapping(raw, where, Search._fields)
    return Search(
        word(section.get("algorithm", "random"), f"{where}.algorithm", ("random", "optuna")),
        space=_read_space(section.get("space"), where, source),
        trials=whole(section.get("trials"), f"{where}.trials", 1, MAX_RUNS),
        seed=whole(section.get("seed", 0), f"{where}.seed", 0, 2**31),
    )


def read_population(raw: Any, source: str) -> Population | None:
    if raw is None:
        return None
    where = f"{source}: population"
    section = mapping(raw, where, Population._fields)
    space = _read_space(section.get("space"), where, source)
    for key in space:
        check_changeable(key, where)
    return Population(
        whole(section.get("size", 8), f"{where}.size", 2, 1000),
        whole(section.get("rounds", 10), f"{where}.rounds", 1, 1000),
        whole(section.get("seed", 0), f"{where}.seed", 0, 2**31),
        space,
    )


def _read_space(raw: Any, where: str, source: str) -> Space:
    space = {}
    for key, distribution in mapping(raw, f"{where}.space").items():
        check_key(key, source)
        described = mapping(distribution, f"{where}: '{key}'", DISTRIBUTIONS)
        if len(described) != 1 or key in PLACEMENT_KEYS or key == "train.seed":
            raise InputError(
                f"{where}: '{key}' must be a setting of the model or its training (seeds go in the "
                "grid), with one distribution, such as {loguniform: [0.001, 0.01]}."
            )
        ((kind, values),) = described.items()
        values = [check_value(key, v, source) for v in sequence(values, f"{where}: '{key}'")]
        _check_distribution(key, kind, values, where)
        space[key] = (kind, values)
    if not space:
        raise InputError(f"{where} needs a 'space' with at least one key.")
    return dict(sorted(space.items()))  # so that the order in the file does not change the draws


def _check_distribution(key: str, kind: str, values: list[Any], where: str) -> None:
    if kind == "choice" and values:
        return
    numeric = len(values) == 2 and all(isinstance(value, int | float) for value in values)
    if not numeric or values[0] >= values[1] or (kind.startswith("log") and values[0] <= 0):
        raise InputError(f"{where}: '{key}' needs [low, high], with low above 0 on a log scale.")
    whole_numbers = kind.endswith("int")
    if key in all_settings():
        fits = ("int" in str(all_settings()[key].type)) == whole_numbers
    else:  # an option, whose type is its class's to know
        fits = not whole_numbers or all(isinstance(value, int) for value in values)
    if not fits:
        raise InputError(
            f"{where}: '{key}' cannot be {kind}. Whole numbers take randint or lograndint, and "
            "others uniform or loguniform."
        )


def read_stopping(raw: Any, source: str) -> Stopping | None:
    if raw is None:
        return None
    where = f"{source}: stopping"
    section = {"algorithm": raw} if isinstance(raw, str) else raw
    section = mapping(section, where, ("algorithm", *Stopping._fields))
    word(section.get("algorithm", "asha"), f"{where}.algorithm", ("asha",))
    return Stopping(
        number(section.get("grace", 0.2), f"{where}.grace", 0.01, 0.99),
        number(section.get("reduction", 3), f"{where}.reduction", 1.1, 100),
    )
