"""Writing a model out again, as `.rail` or as a table of holds."""
