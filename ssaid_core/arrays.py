"""Names for the array types that pass between steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]  # always whole days, datetime64[D]
Singles = NDArray[np.float32]

DAY = np.timedelta64(1, "D")  # NumPy no longer adds bare numbers to dates


def union_of(*dates: Dates) -> Dates:
    """In order, each once. `np.unique` is several times slower on dates that are mostly in order already."""
    every = np.sort(np.concatenate(dates), kind="stable")
    return np.concatenate([every[:1], every[1:][every[1:] != every[:-1]]])
