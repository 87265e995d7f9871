"""The formal solution of a Kolmogorov equation for small times (yauhu2001, Theorem 4.1)."""

from __future__ import annotations

import sympy

from exactmp.errors import LimitError, located, whole_number
from exactmp.nonlinear.formulas import (
    Expression,
    ExpressionLike,
    ExpressionsLike,
    expression,
    expressions,
    state_symbols,
)
from exactmp.nonlinear.yau.system import divergence, gradient, kolmogorov_operator

MAX_ORDER = 100
# The operations in a term from which the next is still derived.
_MOST_TERMS, _MOST_WITH_INTEGRALS = 1_500, 150


def kolmogorov_terms(H: ExpressionsLike, P: ExpressionLike, order: int) -> list[Expression]:
    """Return the terms of the small-time expansion of a Kolmogorov equation's kernel.

    The kernel of ∂v/∂t = ½Δv − H·∇v − Pv is formally the heat kernel times Σ aₖ(x, ξ) tᵏ.

    Parameters
    ----------
    H : ExpressionsLike
        The drift: one formula in x1, x2, … for each state.
    P : ExpressionLike
        The potential.
    order : int
        The index of the last term, at most 100.

    Returns
    -------
    list of sympy.Expr
        a₀ to a_order, in x1, x2, … and the starting point xi1, xi2, …. They hold unevaluated
        integrals unless H and P are polynomials.

    Raises
    ------
    LimitError
        If the terms grow too large. The message gives the greatest order available.

    Notes
    -----
    The recursion of [1]_, Theorem 4.1. Each term takes one symbolic integration along the segment
    from ξ to x. The series need not converge.

    References
    ----------
    .. [1] Yau and Hu, "Finite-dimensional filters with nonlinear drift X", IEEE Transactions on
       Automatic Control, 2001.

    Examples
    --------
    >>> kolmogorov_terms(["0"], "x", 1)
    [1, -x1/2 - xi1/2]
    """
    drift = sympy.Matrix(expressions("H", H))
    x, start = (sympy.Matrix(state_symbols(len(drift), letter)) for letter in ("x", "xi"))
    with located("P"):
        potential = expression(P, list(x))

    def along_ray(function: Expression, power: int) -> Expression:
        """∫ τ^power · function(ξ + τ(x − ξ)) dτ over [0, 1]."""
        tau = sympy.Dummy("tau", real=True)
        if function.is_polynomial(*x):
            return _integrated_on_ray(function, power, tau, list(x), list(start))
        moved = tau**power * function.xreplace(dict(zip(x, start + tau * (x - start), strict=True)))
        return sympy.Integral(moved, (tau, 0, 1))

    exponent = sympy.expand(
        sum((s - s0) * along_ray(h, 0) for s, s0, h in zip(x, start, drift, strict=True))
    )
    # With exp(a) taken out of each term, polynomial H and P leave polynomials.
    slope = gradient(exponent, x)
    conjugate = sympy.expand(
        potential + drift.dot(slope) - (slope.dot(slope) + divergence(slope, x)) / 2
    )
    factors = [sympy.S.One]
    for power in range(whole_number("order", order, most=MAX_ORDER)):
        most = _MOST_TERMS if factors[-1].is_polynomial(*x) else _MOST_WITH_INTEGRALS
        if sympy.count_ops(factors[-1]) > most:
            raise LimitError(f"the terms grow too large beyond the order {power}; ask for no more")
        factors.append(
            along_ray(
                sympy.expand(kolmogorov_operator(factors[-1], drift - slope, conjugate, x)), power
            )
        )
    return [sympy.exp(exponent) * factor for factor in factors]


def _integrated_on_ray(
    function: Expression, power: int, tau: Expression, x: list[Expression], start: list[Expression]
) -> Expression:
    """The integral of a polynomial, in SymPy's sparse ring, which expands far faster."""
    ring, (poly, t, *points) = sympy.sring([function, tau, *x, *start], field=True)
    pairs = zip(points[: len(x)], points[len(x) :], strict=True)
    moved = poly.compose([(end, begin + t * (end - begin)) for end, begin in pairs])
    place = ring.gens.index(t)
    area = ring.from_dict({key: c / (key[place] + power + 1) for key, c in moved.items()})
    return area.subs(t, 1).as_expr()
