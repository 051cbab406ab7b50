"""What `mlflow.pyfunc.load_model` calls for a run's model. It needs nothing of MLflow itself."""

from typing import Any

import numpy as np

from xfads.storage.folder import load_model


class Served:
    def __init__(self, folder: str, trust_code: bool) -> None:
        self.model = load_model(folder, trust_code=trust_code)

    def get_raw_model(self) -> Any:
        return self.model

    def predict(self, data: Any, params: dict[str, Any] | None = None) -> dict[str, np.ndarray]:
        """Smooths trials. A dict holds them as `observations`, with any `inputs` or `session`."""
        given = data if isinstance(data, dict) else {"observations": data}
        model = self.model.session(given["session"]) if "session" in given else self.model
        estimate = model.smooth(given.get("observations"), given.get("inputs"))
        found = estimate._asdict() | ({"decoded": model.decode(estimate)} if model.decoders else {})
        return {name: part.cpu().numpy() for name, part in found.items()}


def _load_pyfunc(path: str, model_config: dict[str, Any] | None = None) -> Served:
    """A plug-in is imported only with model_config={"trust_code": True}, from the caller."""
    return Served(path, (model_config or {}).get("trust_code") is True)
