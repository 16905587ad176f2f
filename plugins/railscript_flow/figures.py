"""The figures of a run."""

from collections.abc import Iterator

from railscript.model import Network
from railscript.plugin import Bars, Figure, NetworkMap, Table, Unit
from railscript_flow.layout import titled


def load_figures(network: Network, sections: Table, at: str) -> Iterator[Figure]:
    columns = {column.name: column.values for column in sections.columns}
    at_capacity, today = (
        {
            str(name): load
            for name, load in zip(columns["section"], columns[key], strict=True)
            if isinstance(load, float)
        }
        for key in ("load", "current_load")
    )
    yield NetworkMap("network", f"Load at capacity{at}", network=network, loads=at_capacity)
    if today:
        yield NetworkMap("network-today", f"Load of today's service{at}", network=network, loads=today)
    loads = today or at_capacity
    ranked = sorted(loads, key=lambda name: -loads[name])
    yield Bars(
        "sections",
        f"Load of the sections {'today' if today else 'at capacity'}",
        labels=[titled(network, network.sections[name].ends) for name in ranked],
        values=[loads[name] for name in ranked],
        limits=[1.0] * len(ranked),
        unit=Unit.FRACTION,
    )
