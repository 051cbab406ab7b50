"""What a run's page in the MLflow UI says of it, in Markdown."""

import textwrap

from sweeps.planning.planned import PlannedRun
from sweeps.store.runs import ANY_RUN


def description_of(run: PlannedRun) -> str:
    """The store puts the run's id in the place of `ANY_RUN`."""
    record, plugins = run.dataset.record(run.sweep.project), run.config.plugins()
    data = [*(record["sessions"] or [record["path"]])]
    data += [f"{key}: {value}" for key, value in run.dataset.options]
    if run.dataset.fold:
        data.append(f"fold {run.dataset.fold[0] + 1} of {run.dataset.fold[1]}")
    parts = {f"Its data ({run.dataset.origin})": data}
    if run.sweep.measure == "fit":
        trust = ', model_config={"trust_code": True}' if plugins else ""
        parts["Load its model in Python"] = [
            "import mlflow",
            f'model = mlflow.pyfunc.load_model("{ANY_RUN}/model"{trust}).get_raw_model()',
        ]
        parts["Copy it to a model folder"] = [f"xfads-runs export {run.signature} FOLDER"]
        verify = f"xfads-sweep --verify {run.signature}"
        parts["Train it again, and compare"] = [f"{verify} --trust-code" if plugins else verify]
    parts["Read what it printed"] = [f"xfads-runs logs {run.signature}"]
    # An indented block shows any name as it is.
    blocks = (textwrap.indent("\n".join(lines), "    ") for lines in parts.values())
    return "\n\n".join(
        f"**{title}**\n\n{block}" for title, block in zip(parts, blocks, strict=True)
    )
