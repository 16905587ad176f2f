"""Capacity consumption by UIC Code 406."""
