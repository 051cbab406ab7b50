"""Which launcher is training a signature.

Launchers of one folder or one SQLite file exclude each other by a file lock, which the operating
system frees when its holder dies. Those that share only a server cannot see each other's locks.
There a run carries a tag for its launcher, whose value is the time of the last heartbeat.
"""

import contextlib
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout
from mlflow.exceptions import MlflowException
from sqlalchemy.exc import SQLAlchemyError

from sweeps.store.runs import Store, StoredRun
from xfads.provenance.hashing import digest
from xfads.support.files import write_file

PREFIX = "claim."
BEAT_SECONDS = 10.0
LEASE_SECONDS = 180.0  # longer than the outage that a launcher waits through


class Claims:
    def __init__(self, store: Store) -> None:
        self.store, state = store, store.location.state
        self.shared = store.location.database is None
        self.launcher = f"{socket.gethostname()}:{digest(str(state))}"
        self._locks = state / "locks"
        self._locks.mkdir(exist_ok=True)
        # Containers may share a host name and a path, and a copied folder has the same file.
        with FileLock(state / "store.lock"):
            if not (path := state / "launcher").exists():
                write_file(path, uuid.uuid4().hex)
        self.key = PREFIX + digest([self.launcher, path.read_text()])
        self._held: set[str] = set()
        self._guard = threading.Lock()
        self._first_seen: dict[tuple[str, str, str], float] = {}

    def lock(self, signature: str) -> FileLock | None:
        lock = FileLock(self._locks / signature, thread_local=False)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            return None
        return lock

    def forget(self, lock: FileLock) -> None:
        """Release a lock, and leave no file of it."""
        lock.release()
        Path(lock.lock_file).unlink(missing_ok=True)

    def is_abandoned(self, run: StoredRun) -> bool:
        """Whether the launcher of a run that is listed as running has died, as far as is known."""
        if beats := self.foreign(run).values():
            return time.time() - max(map(float, beats)) > LEASE_SECONDS
        return self.is_free(run.tags["signature"])

    def tags(self) -> dict[str, str]:
        return {"launcher": self.launcher} | (
            {self.key: f"{time.time():.3f}"} if self.shared else {}
        )

    def hold(self, run_id: str) -> None:
        self._held.add(run_id)

    def release(self, run_id: str) -> dict[str, str]:
        """Stop its heartbeat. Returns the tags that give up the claim."""
        with self._guard:
            self._held.discard(run_id)
        return {self.key: ""} if self.shared else {}

    def foreign(self, run: StoredRun) -> dict[str, str]:
        """The claims on a run that other folders have not given up, whether they live or not."""
        if not self.shared:
            return {}
        tags = run.tags.items()
        return {
            key: beat for key, beat in tags if key.startswith(PREFIX) and beat and key != self.key
        }

    def held_elsewhere(self, runs: list[StoredRun]) -> bool:
        lives = [self._lives(run.id, *claim) for run in runs for claim in self.foreign(run).items()]
        return any(lives)

    def _lives(self, run_id: str, key: str, beat: str) -> bool:
        """Two machines' clocks may differ, so even an old heartbeat is watched for a while."""
        now = time.monotonic()
        silent = now - self._first_seen.setdefault((run_id, key, beat), now)
        old = time.time() - float(beat) > LEASE_SECONDS
        return silent < (3 * BEAT_SECONDS if old else LEASE_SECONDS)

    def is_free(self, signature: str) -> bool:
        if (lock := self.lock(signature)) is None:
            return False
        lock.release()
        return not (self.shared and self.held_elsewhere(self.store.runs(signature)))

    @contextlib.contextmanager
    def beating(self) -> Iterator[None]:
        done = threading.Event()

        def beat() -> None:
            while self.shared and not done.wait(BEAT_SECONDS):
                for run_id in list(self._held):
                    # An outage is for the launcher's own calls to report.
                    with (
                        self._guard,
                        contextlib.suppress(MlflowException, SQLAlchemyError, OSError),
                    ):
                        if run_id in self._held:
                            self.store.client.set_tag(run_id, self.key, self.tags()[self.key])

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            done.set()
