"""The model folder, and what a finished fit puts in it."""
