"""The launcher that `sweeps.run` starts. It stops with its caller, as at a notebook's restart."""

import os
import signal
import sys
import threading

from sweeps.launch import main


def _stop_with_the_caller() -> None:
    """The caller holds the other end of the standard input, and never writes to it."""
    os.read(sys.stdin.fileno(), 1)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):  # a broken pipe would cut the saving short
        os.dup2(nowhere, stream.fileno())
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_the_caller, daemon=True).start()
    sys.exit(main())
