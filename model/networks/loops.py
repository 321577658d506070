"""Running the few network algorithms that cannot be written as array operations.

Each is written once, in a style that Numba can compile. Plain Python is quicker for one small
graph, because Numba takes a while to load, so the compiled form takes over when it will pay.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

MOST_PYTHON_STEPS = 2_000_000
MOST_PYTHON_SECONDS = 3.0
_python_seconds: dict[str, float] = {}


def run_loop(function: Callable[..., Any], arguments: tuple[Any, ...], steps: float) -> Any:
    """Call a function that changes arrays in place, one element at a time."""
    name = function.__name__
    if steps > MOST_PYTHON_STEPS or _python_seconds.get(name, 0.0) > MOST_PYTHON_SECONDS:
        from epitrace.model.networks.compiled_loops import ENTRY_POINTS

        return ENTRY_POINTS[name](*arguments)
    started = time.perf_counter()
    result = run_in_python(function, arguments)
    _python_seconds[name] = _python_seconds.get(name, 0.0) + time.perf_counter() - started
    return result


def run_in_python(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    # Python reads single elements several times faster from lists than from arrays.
    plain = [item.tolist() if isinstance(item, np.ndarray) else item for item in arguments]
    result = function(*plain)
    for original, changed in zip(arguments, plain, strict=True):
        if isinstance(original, np.ndarray):
            original[:] = changed
    return result
