"""The array types of this package."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = "csr_array[np.float64, tuple[int, int]]"


def sparse(values: ArrayLike, rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int]) -> Sparse:
    """The three are broadcast together. Entries at one position add up."""
    data, row, column = np.broadcast_arrays(
        np.asarray(values, np.float64), np.asarray(rows, np.intp), np.asarray(columns, np.intp)
    )
    return csr_array((data.ravel(), (row.ravel(), column.ravel())), shape=shape)


def diagonal(values: Floats) -> Sparse:
    return sparse(values, np.arange(len(values)), np.arange(len(values)), (len(values), len(values)))


def times(matrix: Sparse, vector: Floats) -> Floats:
    return np.asarray(matrix @ vector)


def ratio(above: Floats, below: Floats, otherwise: float) -> Floats:
    found = np.full(len(above), otherwise)
    np.divide(above, below, out=found, where=below > 0)
    return found


def sums(groups: Indices, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def greatest(groups: Indices, values: Floats, count: int) -> Floats:
    """NaN for a group without values."""
    found = np.full(count, np.nan)
    np.fmax.at(found, groups, values)
    return found
