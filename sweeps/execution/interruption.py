"""Saving a launch's state at a Ctrl-C or SIGTERM, even if Ray can no longer be shut down.

A cluster may be stopped along with its launcher. The main thread then waits on a dead Ray until
that ends the process, so another thread does the saving.
"""

import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

GRACE_SECONDS = 20  # for an orderly end. Kubernetes and SLURM kill a job after 30.


@contextmanager
def saving_on_interrupt(save: Callable[[], None], give_up: Callable[[], None]) -> Iterator[None]:
    """`give_up` is called from that thread, if the block has not ended in time."""
    first, left = threading.Lock(), threading.Event()
    saved = False

    def save_once() -> None:
        nonlocal saved
        with first:
            if not saved:
                saved = True
                save()

    def watch() -> None:
        while number := reader.recv(1):
            if number[0] in (signal.SIGINT, signal.SIGTERM):
                try:
                    save_once()
                finally:
                    if not left.wait(GRACE_SECONDS):
                        give_up()
        reader.close()

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    is_main = threading.current_thread() is threading.main_thread()
    usual = signal.set_wakeup_fd(writer.fileno()) if is_main else -1
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except (KeyboardInterrupt, Exception) as error:
        if not (saved or isinstance(error, KeyboardInterrupt)):
            raise
        save_once()
        raise KeyboardInterrupt from None  # whatever a dying Ray has raised since
    finally:
        left.set()
        if is_main:
            signal.set_wakeup_fd(usual)
        writer.close()
