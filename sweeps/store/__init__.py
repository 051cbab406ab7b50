"""MLflow: claims, checkpoints and records. It imports no Ray."""
