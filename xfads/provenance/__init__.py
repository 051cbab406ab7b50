"""What a run's results depend on, beyond its config and its data."""
