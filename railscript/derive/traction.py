"""The forces on a train that is given by its tractive effort."""

from bisect import bisect_right

from railscript.model import Stock

GRAVITY = 9.80665


def tractive_effort(stock: Stock, speed: float) -> float:
    """Constant below the first point, linear between points, and at constant power above the last."""
    points = stock.effort
    after = bisect_right(points, speed, key=lambda point: point[0])
    if after == 0:
        return points[0][1]
    slower, force = points[after - 1]
    if after == len(points):
        return force * slower / speed if slower else force
    faster, next_force = points[after]
    return force + (next_force - force) * (speed - slower) / (faster - slower)


def opposing_force(stock: Stock, speed: float, gradient: float) -> float:
    """The running resistance (Davis) and the weight's share along the slope."""
    constant, linear, square = stock.resistance
    return constant + speed * (linear + square * speed) + (stock.mass or 0.0) * GRAVITY * gradient


def acceleration(stock: Stock, speed: float, gradient: float) -> float:
    """At full power. It is negative where the train cannot hold its speed."""
    inertia = (stock.mass or 0.0) * (1 + stock.rotating_mass)
    rate = (tractive_effort(stock, speed) - opposing_force(stock, speed, gradient)) / inertia
    return rate if stock.acceleration is None else min(rate, stock.acceleration)
