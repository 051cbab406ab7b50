"""Gaussian inference as pure functions: beliefs, the variational filters, and Kalman.

Inside this package sequences are time-major, so that each step reads one contiguous block.
"""
