"""The back end for CPUs: a recorded step, laid out in memory and run by a small interpreter."""
