"""Measuring speed and memory. `python -m xfads.benchmark` reports them all."""
