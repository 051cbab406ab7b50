"""Starting a command sooner."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quick_imports() -> Iterator[None]:
    """Keep the garbage collector away from what a command's first imports create.

    Those objects last as long as the process. Searching them for cycles, as they load and again at
    exit, is a third of a short command's time. A caller that already has torch is left as it is.
    """
    if "torch" in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
