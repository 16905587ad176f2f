"""The steps of the UIC node method for one order, as a plain loop. The benchmarks use it too."""


def plain_sequence(headways, order, draws, repeat_first=False):
    """The occupation, its concatenations and the total delay."""
    planned, least, restart = (each.tolist() for each in (headways.planned, headways.least, headways.restart))
    rivals = [[other for other, meets in enumerate(row) if meets] for row in headways.conflicts.tolist()]
    ready, starts = [(0, 0)] * len(rivals), []
    for kind in order + order[:repeat_first]:
        time, chain = ready[kind]
        starts.append((time, chain))
        for other in rivals[kind]:
            ready[other] = max(ready[other], (time + planned[kind][other], chain + 1))

    def nearest(kinds, headway):
        last, found = [0] * len(rivals), []
        for kind in kinds:
            found.append(last[kind])
            for other in rivals[kind]:
                last[other] = headway(kind, other)
        return found

    before = nearest(order, lambda first, second: planned[first][second])
    after = nearest(order[::-1], lambda second, first: planned[first][second])[::-1]
    free, delay = [float("-inf")] * len(rivals), 0.0
    for kind, (start, _), early, late, draw in zip(order, starts, before, after, draws, strict=False):
        arrival = start - early / 2 + draw * (early / 2 + late)
        leaves = max(arrival, free[kind])
        delay += leaves - arrival
        imposed = (restart if leaves > arrival else least)[kind]
        for other in rivals[kind]:
            free[other] = max(free[other], leaves + imposed[other])
    return *max(starts), delay
