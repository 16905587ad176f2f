"""The ways of adding trains, and the bounds on how many can fit."""
