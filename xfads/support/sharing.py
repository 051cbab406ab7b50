"""Settings of the whole process that several threads hold at once."""

import functools
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager


def shared(setting: Callable[..., Iterator[None]]) -> Callable[..., AbstractContextManager[None]]:
    """As `contextmanager`, but the first to enter sets it, and the last to leave undoes it."""
    lock, holders, stacks = threading.Lock(), Counter[Hashable](), dict[Hashable, ExitStack]()

    @contextmanager
    @functools.wraps(setting)
    def held(*arguments: Hashable) -> Iterator[None]:
        with lock:
            if not holders[arguments]:
                stacks[arguments] = ExitStack()
                stacks[arguments].enter_context(contextmanager(setting)(*arguments))
            holders[arguments] += 1
        try:
            yield
        finally:
            with lock:
                holders[arguments] -= 1
                if not holders[arguments]:
                    stacks.pop(arguments).close()

    return held
