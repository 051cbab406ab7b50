"""Trials, and where they come from: files, simulators and public recordings."""
