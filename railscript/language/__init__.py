"""Text to syntax tree: decoding, parsing, units and diagnostics."""
