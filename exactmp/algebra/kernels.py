"""Product, residual and closure on the stored integers of `exactmp.algebra.scaled`."""

import numpy as np

from exactmp.algebra.scaled import Integers, Scaled, align, eps_code, saturate, top_code

# Sums that are held in memory at once; more would leave the processor's cache.
_BLOCK = 1 << 16


def product_of_codes(left: Integers, right: Integers, limit: int) -> Integers:
    """left ⊗ right, where the finite sums stay within ``limit``."""
    (rows, inner), columns = left.shape, right.shape[1]
    if inner and rows * inner * columns <= _BLOCK:
        return saturate(np.maximum.reduce(left[:, :, None] + right, axis=1), limit)
    result = np.full((rows, columns), eps_code(limit), dtype=left.dtype)
    if inner:
        step = max(1, _BLOCK // (inner * columns))
        for start in range(0, rows, step):
            block = slice(start, start + step)
            np.maximum.reduce(left[block, :, None] + right, axis=1, out=result[block])
    return saturate(result, limit)


def product(left: Scaled, right: Scaled) -> Scaled:
    """left ⊗ right."""
    left, right = align((left, right), growth=2)
    values = product_of_codes(left.values, right.values, left.limit)
    return left.holding(values, left.bound + right.bound)


def negation(array: Scaled) -> Scaled:
    """Every entry negated, so that ε and ⊤ change places."""
    return array.holding(saturate(-array.values, array.limit))


def closure(matrix: Scaled) -> Scaled:
    """A⁺ = A ⊕ A² ⊕ …, by Floyd and Warshall's elimination, with ⊤ through a positive loop."""
    size = len(matrix.values)
    # A finite entry is the weight of a path that repeats no node, and two of them are added.
    (matrix,) = align((matrix,), growth=2 * size)
    paths, limit = matrix.values.copy(), matrix.limit
    for pivot in range(size):
        into, out_of = saturate(paths[:, pivot].copy(), limit), saturate(paths[pivot].copy(), limit)
        if out_of[pivot] > 0:
            out_of[out_of >= -limit] = top_code(limit)
        np.maximum(paths, into[:, None] + out_of, out=paths)
    return matrix.holding(saturate(paths, limit), matrix.bound * size)
