"""The time for which a track stays free after a hold, in ticks."""

from fractions import Fraction
from itertools import product

from railscript.derive import TICKS_PER_SECOND
from railscript.model import Service, Way

Buffer = float | Fraction
"""Seconds, or a share of each hold."""


def tick(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


def buffer_after(length: int, buffer: Buffer) -> int:
    return round(buffer * length) if isinstance(buffer, Fraction) else tick(buffer)


def buffers_of(service: Service, leg: int, way: Way, buffer: Buffer) -> list[int]:
    """One for each hold of a way. A hold that belongs to a stay counts with that stay at its shortest."""
    lengths = [tick(hold.end) - tick(hold.start) for hold in way.holds]
    if leg > 0:
        lengths[0] = max(lengths[0], _shortest_stay(service, leg - 1))
    if leg < len(service.stays):
        lengths[-1] = max(lengths[-1], _shortest_stay(service, leg))
    return [buffer_after(length, buffer) for length in lengths]


def _shortest_stay(service: Service, leg: int) -> int:
    """From the start of the hold before it to the end of the hold after it."""
    lengths = [
        tick(arriving.arrival) - tick(arriving.holds[-1].start) + tick(leaving.holds[0].end) - tick(leaving.departure)
        for arriving, leaving in product(service.legs[leg], service.legs[leg + 1])
        if set(arriving.holds[-1].choices) & set(leaving.holds[0].choices)
    ]
    return tick(service.stays[leg][0]) + min(lengths, default=0)
