"""Studies, and the statements that plugins add."""
