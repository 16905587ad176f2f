"""Rolling stock. Values are in SI."""

import attrs


@attrs.frozen(cache_hash=True)
class Stock:
    """A kind of train. A property is None where the file leaves it out."""

    name: str
    length: float | None = attrs.field(default=None, kw_only=True)
    speed: float | None = attrs.field(default=None, kw_only=True)
    acceleration: float | None = attrs.field(default=None, kw_only=True)
    """A constant rate, or with `effort` the most that the driver uses."""
    braking: float | None = attrs.field(default=None, kw_only=True)
    mass: float | None = attrs.field(default=None, kw_only=True)
    rotating_mass: float = attrs.field(default=0.0, kw_only=True)
    """What the rotating parts add to the inertia, as a fraction of the mass."""
    effort: tuple[tuple[float, float], ...] = attrs.field(default=(), kw_only=True)
    """Points of the tractive effort curve: (speed, force), by rising speed."""
    resistance: tuple[float, float, float] = attrs.field(default=(0.0, 0.0, 0.0), kw_only=True)
    """A, B and C of the running resistance A + B v + C v²."""
    supplement: float = attrs.field(default=0.0, kw_only=True)
    """What is added to its running times, as a fraction."""
