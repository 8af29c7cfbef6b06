"""The driver, races and their results."""
