"""The MLflow UI for a project's store, on loopback."""
