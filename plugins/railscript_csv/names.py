"""What can be wrong with a table's names."""

import numpy as np
from numpy.typing import NDArray

from railscript.plugin import ImportContext, InputTable


def warn_of_look_alikes(
    context: ImportContext, table: InputTable, column: str, names: list[str], indices: NDArray[np.intp]
) -> None:
    """A table declares nothing, so a slip in a name would quietly make another train or resource."""
    if repeats := list(table.look_alikes(names)):
        later, first = repeats[0]
        others = f" ({len(repeats) - 1:,} more names have this problem)" if len(repeats) > 1 else ""
        context.warn(
            f"'{names[first]}' and '{names[later]}' look alike, but count as two {column}s{others}",
            hint="if they are the same, spell them the same way",
            span=table.span(int((indices == later).argmax()), column),
        )
