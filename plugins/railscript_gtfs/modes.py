"""The kinds of vehicle behind `route_type`, with its extended codes."""

MODES = {
    # 110 is a replacement service, which runs on the road.
    "rail": {2, *range(100, 110), *range(111, 118), 300},
    "metro": {1, *range(400, 405), 500, 600},
    "monorail": {12, 405},
    "tram": {0, 5, *range(900, 908)},
    "funicular": {7, 1400, 1401, 1402},
    "bus": {3, 11, 110, *range(200, 210), *range(700, 717), 800},
}
DEFAULT_MODES = ("rail", "metro", "monorail")


def mode_of(code: int) -> str:
    return next((mode for mode, codes in MODES.items() if code in codes), f"type {code}")
