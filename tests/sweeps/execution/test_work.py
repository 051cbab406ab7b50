from types import SimpleNamespace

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
