"""Checks and executes the runs of studies."""
