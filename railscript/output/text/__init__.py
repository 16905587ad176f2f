"""What a terminal shows: reports, diagnostics, progress and the list of methods."""
