"""The units of results."""

import enum


class Unit(enum.Enum):
    """How a number is shown. Its value is always in SI, and a rate is a fraction."""

    NONE = "none"
    SECONDS = "seconds"
    CLOCK = "clock"
    """Seconds from midnight."""
    METRES = "metres"
    FRACTION = "fraction"
    SPEED = "speed"
