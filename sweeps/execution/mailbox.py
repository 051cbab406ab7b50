"""How trials reach the launcher: through one Ray actor on its machine that only passes messages.

The launcher itself does all the writing. So workers need no shared disk, no route to a tracking
server and none of its credentials, and the locks live and die with the launcher.
"""

import asyncio
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

POLL_SECONDS = 0.2
START_SECONDS = 90


class Mailbox:
    def __init__(self) -> None:
        self.requests: asyncio.Queue[tuple[str, Any]] = asyncio.Queue()
        self.replies: dict[str, asyncio.Future[Any]] = {}

    async def started(self) -> None:
        pass

    async def ask(self, request: Any) -> Any:
        ticket = uuid.uuid4().hex
        reply = self.replies[ticket] = asyncio.get_running_loop().create_future()
        self.requests.put_nowait((ticket, request))
        return await reply

    async def exchange(self, answered: tuple[str, Any] | None) -> tuple[str, Any] | None:
        """Hand in the answer to the last request, and wait a moment for the next."""
        if answered is not None and (reply := self.replies.pop(answered[0], None)):
            reply.set_result(answered[1])
        try:
            async with asyncio.timeout(POLL_SECONDS):
                return await self.requests.get()
        except TimeoutError:
            return None


@contextmanager
def serving(answer: Callable[..., Any]) -> Iterator[Any]:
    """A mailbox whose requests a thread of this process answers, one at a time."""
    here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), soft=False)
    options = {
        "num_cpus": 0,
        "max_restarts": -1,
        "max_task_retries": -1,
        "max_concurrency": 100_000,
    }
    mailbox: Any = ray.remote(Mailbox).options(scheduling_strategy=here, **options).remote()
    # Ray starts a worker that dies before it registers again and again, without a word.
    if not ray.wait([mailbox.started.remote()], timeout=START_SECONDS)[0]:
        ray.kill(mailbox)
        raise TimeoutError(
            f"No Ray worker started within {START_SECONDS} s. Check that the node has bash on its "
            "PATH, the same Python as the launcher, and free memory."
        )
    done = threading.Event()

    def serve() -> None:
        answered = None
        while not done.is_set():
            pending = mailbox.exchange.remote(answered)
            while not ray.wait([pending], timeout=1)[0]:
                if done.is_set():
                    return
            try:
                letter = ray.get(pending)
            except RayError:  # Ray is going down, as when a whole job is stopped
                return
            answered = letter and (letter[0], answer(*letter[1]))

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield mailbox
    finally:
        done.set()
        thread.join()
        ray.kill(mailbox)
