"""Simulated datasets. The same arguments give the same bytes."""
