"""Syntax tree to model. `program` leads the way: it gives a model for each scenario and point of a study."""
