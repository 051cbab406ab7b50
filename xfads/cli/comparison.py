"""What `xfads fit` says of the model beside the regression."""

from xfads.config.resolved import ResolvedData
from xfads.data.trials import Trials
from xfads.evaluation.references import decoded_terms
from xfads.evaluation.regression import regression_scores
from xfads.evaluation.unseen import PARTS, unit, unseen
from xfads.methods.base import Model


def comparison(
    model: Model, trials: Trials, data: ResolvedData, metrics: dict[str, float]
) -> list[str]:
    lines, behind = [f"{f'Unseen values, in {unit(trials)}':38}{'model':>10}{'regression':>12}"], []
    for split, theirs in regression_scores(trials, data).items():
        ours = unseen(model, trials, trials.indices(split), data)
        for name, own, other in zip(PARTS, ours.values, theirs.values, strict=True):
            if own is not None and other is not None:
                lines.append(f"  {split:6}{name:30}{own:10.4f}{other:12.4f}")
                behind += [f"{split} {name}"] * (own < other)
    for split in ("valid", "test") if len(lines) > 1 else ():
        for key, causal in (("decoded_r2", False), ("causal_decoded_r2", True)):
            own = metrics.get(f"{split}/{key}")
            if own is not None and (terms := decoded_terms(trials, data, split, causal)):
                lines.append(f"  {split:6}{key:30}{own:10.4f}{terms.value:12.4f}")
                behind += [f"{split} {key}"] * (own < terms.value)
        if (alone := metrics.get(f"{split}/decoded_r2_from_inputs")) is not None:
            lines.append(f"  {split:6}{'decoded_r2_from_inputs':30}{'':10}{alone:12.4f}")
    if len(lines) == 1:
        return ["There is nothing to compare with the regression: that needs valid trials."]
    if behind:
        return [*lines, f"The model is behind a plain regression on: {', '.join(behind)}."]
    return [*lines, "The model is not behind a plain regression on any of these."]
