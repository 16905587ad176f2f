"""Formats that programs read: JSON and CSV."""
