"""Parameters, scenarios and amendments: from the records of a file to those of one variant."""
