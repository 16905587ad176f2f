"""Sweeps and scenarios side by side, for both the terminal and the page."""
