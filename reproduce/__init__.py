"""The paper's figures, tables and claims, rebuilt from the MLflow store. Nothing here trains."""

# Imported first for its effect: it turns MLflow's telemetry off.
import sweeps  # noqa: F401
