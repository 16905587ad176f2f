"""A program with its times in longer steps, so that CP-SAT can multiply them.

CP-SAT's completion-time cuts add up lengths times starts in 64 bits, and a few hours in microseconds overflow that.
A check inside OR-Tools 9.15 then aborts the process, and a cut that passed the check could give a false proof.
"""

import copy
import math
from collections.abc import Sequence

from railscript_saturation.solvers.program import IntegerProgram, Moment, NoOverlap, Order, Use

_LARGEST_PRODUCT = 2**50


def safe_step(program: IntegerProgram) -> int:
    """The shortest that keeps those sums far from overflowing. It is 1 if the program can stay as it is."""
    largest = 0
    for track in program.no_overlaps:
        lengths = sum(use.length for use in track.uses) + sum(end - start for start, end in track.taken)
        largest = max(largest, lengths * max(lengths, *map(abs, track.extent)))
    return math.isqrt(largest // _LARGEST_PRODUCT) + 1


def coarsened(program: IntegerProgram, step: int) -> IntegerProgram:
    """Every solution of `program`, with its times rounded down, solves this one. So its bound holds for both."""
    coarse = copy.copy(program)
    coarse.domains = [
        [(low // step, high // step) for low, high in spans] if variable in program.times else spans
        for variable, spans in enumerate(program.domains)
    ]
    coarse.orders = [
        Order(Moment(first.variable), Moment(second.variable, _up(second.offset - first.offset, step)), switches)
        for first, second, switches in program.orders
    ]
    coarse.no_overlaps = [_coarse_track(track, step) for track in program.no_overlaps]
    return coarse


def near(program: IntegerProgram, values: Sequence[int], step: int) -> IntegerProgram:
    """`program`, held to the choices and roughly to the times of a solution of its coarse form."""
    narrow = copy.copy(program)
    narrow.domains = [[(value, value)] for value in values]
    # Rounding may have gained two steps at each link of a chain of trains.
    leeway = 2 * step * len(program.times)
    for variable in program.times:
        first, last = values[variable] * step - leeway, values[variable] * step + leeway
        spans = program.domains[variable]
        narrow.domains[variable] = [(max(a, first), min(b, last)) for a, b in spans if a <= last and b >= first]
    return narrow


def _up(time: int, step: int) -> int:
    return -(-time // step)


def _coarse_track(track: NoOverlap, step: int) -> NoOverlap:
    """Holds shrink at both ends, and those that vanish are left out."""
    uses = [_coarse_use(use, step) for use in track.uses]
    taken = [(_up(start, step), end // step) for start, end in track.taken]
    start, end = track.extent
    return NoOverlap(
        [use for use in uses if use.length >= 0],
        [span for span in taken if span[0] <= span[1]],
        (start // step - 1, end // step + 1),
    )


def _coarse_use(use: Use, step: int) -> Use:
    start = Moment(use.start.variable, _up(use.start.offset, step))
    end = Moment(use.end.variable, use.end.offset // step)
    between_variables = use.length - (use.end.offset - use.start.offset)
    return use._replace(start=start, end=end, length=between_variables // step + end.offset - start.offset)
