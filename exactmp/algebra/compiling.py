"""Running one kernel either as plain Python or compiled by Numba.

A kernel is a function on flat sequences of integers. Compiled, it gets arrays of machine
integers. Otherwise it gets lists, whose integers cannot overflow. Numba is imported only for
work that repays the wait, so small inputs never meet it.
"""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from exactmp.algebra.scaled import Integers

# A list or a flat array of integers.
Flat: TypeAlias = Any
# Once Numba is loaded, it repays work that is smaller by this factor.
_LOADED_GAIN = 100


def worth_compiling(work: int, threshold: int) -> bool:
    """Whether ``work`` is past the size at which plain code takes as long as loading Numba."""
    return work * (_LOADED_GAIN if "numba" in sys.modules else 1) >= threshold


@cache
def compiled(kernel: Callable[..., Any]) -> Callable[..., Any]:
    import numba

    try:
        machine_code: Callable[..., Any] = numba.njit(cache=True, nogil=True)(kernel)
    except RuntimeError:  # There is no folder in which to keep the compiled code.
        machine_code = numba.njit(nogil=True)(kernel)
    return machine_code


def run_kernel(kernel: Callable[..., Any], *arguments: Any, fast: bool, writes: int) -> Any:
    """Call a kernel on flat arrays, of which it may change the last ``writes``."""
    if fast:
        return compiled(kernel)(*arguments)
    plain = [item.tolist() if isinstance(item, np.ndarray) else item for item in arguments]
    result = kernel(*plain)
    for index in range(len(arguments) - writes, len(arguments)):
        arguments[index][:] = plain[index]
    return result


def zeros(length: int, like: Integers | None = None) -> Integers:
    return np.zeros(length, dtype=np.int64 if like is None else like.dtype)
