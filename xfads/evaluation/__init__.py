"""Scoring a fitted model: decoded behaviour, bits per spike and co-smoothing."""
