"""Stopping poor runs early, by Tune's ASHA. It needs Ray's code, but no running Ray."""

from typing import Any

from ray.tune.schedulers import ASHAScheduler, FIFOScheduler

from sweeps.planning.search import Stopping


class Hook:
    def __getstate__(self) -> dict[str, Any]:
        """Tune saves its settings, to restore them. Sweeps resume by signature instead."""
        return {}


class AmongPeers(Hook, FIFOScheduler):
    """ASHA within each method and dataset, since those differ in their pace and their scores."""

    def __init__(self, stopping: Stopping) -> None:
        super().__init__()
        self.stopping, self.ladders, self.entered = stopping, dict[str, Any](), set[Any]()

    def on_trial_result(self, tune_controller: Any, trial: Any, result: dict[str, Any]) -> str:
        if "ended" in result or (peers := result.get("peers")) is None:
            return self.CONTINUE
        if peers not in self.ladders:
            # A run ends before 100 percent is reported, so the scheduler's limit never applies.
            grace, reduction = round(100 * self.stopping.grace), self.stopping.reduction
            self.ladders[peers] = ASHAScheduler("percent", "score", "max", 100, grace, reduction)
        if (peers, trial.trial_id) not in self.entered:
            self.entered.add((peers, trial.trial_id))
            self.ladders[peers].on_trial_add(tune_controller, trial)
        return self.ladders[peers].on_trial_result(tune_controller, trial, result)


def stopped_at(result: dict[str, Any]) -> str:
    return f"ASHA stopped it at {result['percent']:.0f}% of its epochs."
