"""The small models that are fitted as rivals, and the contest in which one of them is chosen."""
