import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from sweeps.execution import concluding, trial, worker
from sweeps.execution.messages import slot_names
from sweeps.execution.work import Ending, Task, TimedWork


def test_timed_work_starts_only_what_can_end_and_always_gives_one_result(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr("sweeps.execution.work.time", clock)
    tasks = [Task(SimpleNamespace(signature=name), "valid/score") for name in "abc"]
    now, work = 0, TimedWork(tasks, 100, has_result=False)
    for _ in range(2):
        task, now = work.take(), now + 40
        work.ended(task, Ending("finished", 1.0))
    assert work.take() is None and not work.expired

    now, late = 200, TimedWork(tasks, 100, has_result=False)
    assert late.take() is tasks[0] and late.take() is None and not late.expired
    late.ended(tasks[0], Ending("diverged"))
    assert late.take() is tasks[1]
    late.ended(tasks[1], Ending("finished", 1.0))
    assert late.expired


def test_the_next_run_trains_while_one_is_being_concluded(monkeypatch):
    waiting, training, most = [0, 1, 2, 3], set(), []
    all_concluding = threading.Barrier(4, timeout=20)

    def answer(message):
        return (
            [SimpleNamespace(plugins=(), trials=waiting.pop(), _replace=dict)] if waiting else None
        )

    def carry_out(given, place, ask, conclude):
        training.add(given["trials"])
        time.sleep(0.05)
        most.append(len(training))
        training.remove(given["trials"])
        conclude(given)

    monkeypatch.setattr(trial.ray, "get", lambda value: value)
    monkeypatch.setattr(worker, "carry_out", carry_out)
    monkeypatch.setattr(concluding, "elsewhere", lambda given: all_concluding.wait())
    mailbox, turns = SimpleNamespace(ask=SimpleNamespace(remote=answer)), threading.Semaphore(2)
    with ThreadPoolExecutor(4) as pool:
        names = slot_names("worker", 2)
        assert all(pool.map(lambda name: trial._do_task(mailbox, name, None, True, turns), names))
    assert len(most) == 4 and max(most) <= 2
