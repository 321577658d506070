"""Running the few network algorithms that cannot be written as array operations."""

from collections.abc import Callable
from typing import Any

import numpy as np


def run_loop(function: Callable[..., Any], arguments: tuple[Any, ...], steps: float) -> Any:
    """Call a function that changes arrays in place, one element at a time."""
    # Plain Python reads single elements several times faster from lists than from arrays.
    plain = [item.tolist() if isinstance(item, np.ndarray) else item for item in arguments]
    result = function(*plain)
    for original, changed in zip(arguments, plain, strict=True):
        if isinstance(original, np.ndarray):
            original[:] = changed
    return result
