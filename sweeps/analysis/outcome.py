"""What `sweeps.run` gives."""

import functools
from typing import Any

import pandas as pd

from sweeps.analysis.arms import compare_arms, records
from sweeps.analysis.comparison import Ranked, conclusions, ranked
from sweeps.analysis.export import current_best, label_anew
from sweeps.analysis.manifest import Launch
from sweeps.analysis.ranking import mean_and_spread
from sweeps.analysis.results import model_of, read_results
from sweeps.analysis.scorecards import Scorecards
from sweeps.planning.project import Project
from sweeps.store.runs import Store
from xfads.methods.base import Model
from xfads.support.errors import InputError
from xfads.support.files import fitted_name


class Results:
    """The results of a sweep as its launch left them, which `sweeps.run` gives.

    Parameters
    ----------
    name : str
        The sweep's name.
    project : Project
        The folder that it was launched in.
    file : str
        Its file, where several have that name.

    Attributes
    ----------
    runs : DataFrame
        A row for each run, with its status, its swept settings and its scores.
    """

    def __init__(self, name: str, project: Project, file: str = "") -> None:
        self._store = Store(project)
        self._sweep = read_results(name, self._store.index(), project, Launch(file))
        self._cards = Scorecards(self._store, trust_code=True)
        table = project.results / fitted_name(name) / "runs.csv"
        self.runs = pd.read_csv(table, dtype={"signature": str, "run_id": str})

    def __repr__(self) -> str:
        sweep = self._sweep
        return (
            f"Results of '{sweep.name}': {len(sweep.finished)} of {len(sweep.runs)} runs finished"
        )

    @functools.cached_property
    def _ranked(self) -> list[Ranked]:
        return ranked(self._sweep, self._cards)

    def ranking(self) -> pd.DataFrame:
        """Rank the settings by their validation score.

        Returns
        -------
        DataFrame
            A row for each setting, the best of each task first. `low` and `high` hold a 95%
            interval, and `tied_with_best` says whether it may be as good as the first.
        """
        return pd.DataFrame([record(row, self._sweep.metric) for row in self._ranked])

    def comparison(self) -> pd.DataFrame:
        """Compare the arms, each by the test score of its best setting.

        Returns
        -------
        DataFrame
            A row for each arm and dataset, with the columns of `comparison_NAME.csv`.
        """
        return pd.DataFrame(records(compare_arms(self._sweep, self._cards)))

    def summary(self) -> str:
        """Say in sentences what the ranking shows."""
        return "\n".join(conclusions(self._ranked))

    def best(self) -> Model:
        """Load the model of the best seed of the best setting."""
        run, data = current_best(self._sweep)
        return label_anew(self.load(run.run_id), data)

    def load(self, run_id: str) -> Model:
        """Load one run's model, and import any plug-ins that the sweep has named.

        Parameters
        ----------
        run_id : str
            From the column of that name in `runs`.

        Returns
        -------
        Model
        """
        runs = {run.run_id: run for run in self._sweep.finished}
        if run_id not in runs:
            raise InputError(f"'{self._sweep.name}' has no finished run {run_id!r}. See `runs`.")
        return model_of(runs[run_id], self._store, trust_code=True)


def record(row: Ranked, metric: str) -> dict[str, Any]:
    test = metric.replace("valid/", "test/")
    (low, high), (least, most) = (pair or (None, None) for pair in (row.interval, row.behind))
    return {
        "task": row.task,
        "rank": row.place,
        **row.setting.values,
        metric: row.mean,
        "low": low,
        "high": high,
        "behind_low": least,
        "behind_high": most,
        "tied_with_best": row.tied,
        "smallest_tied": row.smallest,
        "parameters": row.parameters,
        test: mean_and_spread(row.setting.scores(test))[0],
        "runs": len(row.setting.scores(metric)),
    }
