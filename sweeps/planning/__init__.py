"""From a sweep file to runs with signatures. It imports neither Ray nor MLflow."""
