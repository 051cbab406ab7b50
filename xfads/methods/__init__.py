"""One module a method, behind the interface of `base.Model`.

`METHODS` describes the built-in ones. It is made on first use, since it imports them all.
"""

import functools
from typing import Any, NamedTuple

from xfads.config.kinds import METHOD


class Method(NamedTuple):
    label: str
    module: str  # in this package
    class_name: str
    keys: frozenset[str]  # the method-specific keys of `model` that it reads


METHODS: dict[str, Method]


@functools.cache
def __getattr__(name: str) -> Any:
    if name != "METHODS":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    classes = {word: METHOD.find(word) for word in METHOD.built_in}
    return {
        word: Method(cls.label, cls.__module__.rpartition(".")[2], cls.__name__, cls.keys)
        for word, cls in classes.items()
    }
