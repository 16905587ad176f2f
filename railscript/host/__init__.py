"""Finds plugins and shields the rest of the program from them."""
