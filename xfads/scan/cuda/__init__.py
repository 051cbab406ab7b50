"""The back end for NVIDIA GPUs: a recorded step, printed as one kernel for the whole loop."""
