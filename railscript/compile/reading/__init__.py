"""Reading the files that a study names: includes, imports and tables."""
