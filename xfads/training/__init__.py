"""The one training loop, and the checkpoints that let it resume."""
