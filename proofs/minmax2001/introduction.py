"""The introduction of Zhao, Zheng and Zhu (2001): cycle times of min-max systems."""

from exactmp import Matrix, MinMaxSystem, distance, finite
from exactmp.verify import assume, claim, matrices


@claim(
    "minmax2001/section-1",
    "Where a global cycle time exists it is an eigenvalue, with a fixed point; and the cycle time "
    "is the growth rate of every orbit.",
    expected="checked",
    max_size=0,
    A=matrices("n", "n"),
    B=matrices("n", "n"),
)
def global_cycle_time(A: Matrix, B: Matrix) -> bool:
    assume(A.is_row_astic(), B.is_row_astic())
    system = MinMaxSystem.from_matrices([A, B])
    rates, fixed = system.cycle_time.rates, system.fixed_point()
    if len(set(rates)) == 1:
        return fixed is not None and Matrix.column(system(fixed)) == rates[0] * Matrix.column(fixed)
    # Far enough along the direction of the rates, f moves every point by just those rates.
    far = 10**40
    start = Matrix.column([far * finite(rate) for rate in rates])
    x, steps = start, 60
    for _ in range(steps):
        x = A @ x & B @ x
    spread = max(abs(finite(w)) for M in (A, B) for w in M.entries() if w > -far)
    drifts = (distance(x[i, 0], (far + steps) * finite(rate)) for i, rate in enumerate(rates))
    return fixed is None and max(drifts) <= 6 * len(rates) * spread
