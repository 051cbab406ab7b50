"""The runs behind the manual's scores: `runs.csv`, adding to it, and checking others by it."""
