"""Formulas as programs: NumPy, C, MATLAB and Julia, through SymPy's printers.

An integral of a polynomial becomes a Gauss–Legendre sum with enough nodes to have no error but
that of rounding. All integrals of a formula share one loop over the nodes.
"""

from __future__ import annotations

import keyword
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from exactmp.errors import InputError, long_integers, quoted, unknown
from exactmp.probability.formulas import Formula, symbols

LANGUAGES = ("c", "matlab", "julia", "numpy")
# Keywords of the languages, and the names that the printed code itself uses.
_WORDS = """auto break case char const continue default do double else enum extern float for goto if
inline int long register restrict return short signed sizeof static struct switch typedef union
unsigned void volatile while catch classdef elseif end function global otherwise parfor persistent
spmd try baremodule begin export false import let local macro module quote true using abs cos exp
fabs fmax fmin log max min pi pow range sin sqrt tan NAN NaN INFINITY Inf numpy functools nodes
weights node result"""
_RESERVED = {*keyword.kwlist, *_WORDS.split()}
_C_MACRO = re.compile("M_|FP_|HUGE_VAL|MATH_ERR|math_errhandling")
_LARGEST_LITERAL = 2**31


@dataclass(frozen=True)
class _Program:
    """Printed parts. Each integral is (its variable, low, high, integrand)."""

    name: str
    arguments: list[str]
    nodes: str
    weights: str
    count: int
    integrals: list[tuple[str, str, str, str]]
    results: list[str]
    is_list: bool
    t: str

    def loop(self, node: str, weight: str, times: str = "*") -> list[str]:
        return [
            line
            for total, low, high, body in self.integrals
            for line in (
                f"{self.t} = {low} + {node}*({high} - ({low}))",
                f"{total} = {total} + {weight}*({high} - ({low})){times}({body})",
            )
        ]


def _indented(lines: Iterable[str], end: str = "") -> list[str]:
    return [f"    {line}{end}" for line in lines]


def _c(p: _Program) -> list[str]:
    arguments = [f"double {name}" for name in p.arguments]
    arguments += [f"double result[{len(p.results)}]"] * p.is_list
    body = []
    if p.integrals:
        body = [
            f"static const double nodes[] = {{{p.nodes}}};",
            f"static const double weights[] = {{{p.weights}}};",
            f"double {p.t}, {', '.join(f'{total} = 0' for total, *_ in p.integrals)};",
            f"for (int node = 0; node < {p.count}; node++) {{",
            *_indented(p.loop("nodes[node]", "weights[node]"), ";"),
            "}",
        ]
    stored = [f"result[{k}] = {value};" for k, value in enumerate(p.results)]
    body += stored if p.is_list else [f"return {p.results[0]};"]
    head = f"{'void' if p.is_list else 'double'} {p.name}({', '.join(arguments) or 'void'})"
    return ["#include <math.h>", "", head, "{", *_indented(body), "}"]


def _tables(p: _Program) -> list[str]:
    totals = [f"{total} = 0.0" for total, *_ in p.integrals]
    return [f"nodes = [{p.nodes}]", f"weights = [{p.weights}]", *totals] if totals else []


def _matlab(p: _Program) -> list[str]:
    body = [f"{line};" for line in _tables(p)]
    if body:
        loop = _indented(p.loop("nodes(node)", "weights(node)", ".*"), ";")
        body += [f"for node = 1:{p.count}", *loop, "end"]
    body.append(f"result = [{', '.join(f'({value})' for value in p.results)}];")
    return [f"function result = {p.name}({', '.join(p.arguments)})", *_indented(body), "end"]


def _julia(p: _Program) -> list[str]:
    body = [f"{name} = float({name})" for name in p.arguments] + _tables(p)
    if p.integrals:
        body += [f"for node in 1:{p.count}", *_indented(p.loop("nodes[node]", "weights[node]"))]
        body += ["end"]
    body.append(f"return [{', '.join(p.results)}]" if p.is_list else f"return {p.results[0]}")
    return [f"function {p.name}({', '.join(p.arguments)})", *_indented(body), "end"]


def _numpy(p: _Program) -> list[str]:
    body = [f"{name} = numpy.asarray({name}, float)" for name in p.arguments] + _tables(p)
    if p.integrals:
        body += [f"for node in range({p.count}):"]
        body += _indented(p.loop("nodes[node]", "weights[node]"))
    # A constant result takes the shape of the arguments too.
    body.append(f"result = numpy.broadcast_arrays({', '.join(p.results + p.arguments)})")
    part = f":{len(p.results)}" if p.is_list else "0"
    body.append(f"return numpy.array(result[{part}], float)[()]")
    head = f"def {p.name}({', '.join(p.arguments)}):"
    return ["import functools", "", "import numpy", "", "", head, *_indented(body)]


def _printer(language: str) -> Callable[[Any], str]:
    import sympy
    from sympy.printing.c import C99CodePrinter
    from sympy.printing.julia import JuliaCodePrinter
    from sympy.printing.numpy import NumPyPrinter
    from sympy.printing.octave import OctaveCodePrinter

    printer = {
        "c": C99CodePrinter({"math_macros": {}, "strict": True}),
        "matlab": OctaveCodePrinter({"strict": True}),
        "julia": JuliaCodePrinter({"user_functions": {"Max": "max", "Min": "min"}, "strict": True}),
        "numpy": NumPyPrinter({"strict": True}),
    }[language]

    def printed(expression: Any) -> str:
        long = (
            r for r in expression.atoms(sympy.Rational) if max(abs(r.p), r.q) >= _LARGEST_LITERAL
        )
        expression = expression.xreplace({r: sympy.Float(r, 17) for r in long})
        expression = expression.replace(
            lambda part: part.is_Piecewise and part.args[-1].cond is not sympy.true,
            lambda part: sympy.Piecewise(*part.args, (sympy.nan, True), evaluate=False),
        )
        try:
            return re.sub(r"\s*(\.\.\.)?\n\s*", " ", printer.doprint(expression))
        except NotImplementedError as error:
            reason = str(error).splitlines()[0].rpartition(": ")[2]
            raise InputError(f"SymPy cannot write {reason} in {language}; rewrite it") from None

    return printed


def _free_name(wish: str, taken: set[str]) -> str:
    name = re.sub(r"[^A-Za-z0-9_]", "", wish).lstrip("_")
    name = name if name[:1].isalpha() and not _C_MACRO.match(name) else f"v{name}"
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def in_natural_order(found: Iterable[Any]) -> list[Any]:
    """Symbols by name, with x2 before x10."""
    return sorted(found, key=lambda s: re.sub(r"[0-9]+", lambda m: m[0].zfill(9), s.name))


def _arguments(given: Sequence[Any] | str | None, needed: list[Any]) -> list[Any]:
    import sympy

    if given is None:
        return needed
    by_name = {symbol.name: symbol for symbol in needed}
    chosen = [
        by_name.get(a, sympy.Symbol(a)) if isinstance(a, str) else a
        for a in (given.split() if isinstance(given, str) else given)
    ]
    if not all(isinstance(a, sympy.Symbol) for a in chosen) or len(set(chosen)) < len(chosen):
        raise InputError(f"the arguments are {quoted(given)}; give symbols or names, each once")
    if missing := [symbol.name for symbol in needed if symbol not in chosen]:
        raise InputError(f"the formula also holds {', '.join(missing)}; add to the arguments")
    return chosen


@long_integers
def to_code(
    formula: Formula | object,
    language: str,
    name: str = "formula",
    arguments: Sequence[object] | str | None = None,
) -> str:
    """Write a formula as a function in C, MATLAB, Julia or Python with NumPy.

    Parameters
    ----------
    formula : Formula or sympy.Expr or list of sympy.Expr
        What the function computes, in double precision. For a list it returns an array, which in C
        is its last argument.
    language : {"c", "matlab", "julia", "numpy"}
        The language. The C is C99, and needs only ``math.h``.
    name : str, default "formula"
        The name of the function.
    arguments : Sequence[object] or str, optional
        The symbols or their names, in order; by default a `Formula`'s variables, or the symbols
        sorted by name. A name that the language cannot take is adapted.

    Returns
    -------
    str
        The text of a source file.

    Raises
    ------
    InputError
        If the language is unknown, a symbol is not among the arguments, or SymPy cannot print a
        part of the formula.

    Examples
    --------
    >>> from sympy import Max, symbols
    >>> a, b = symbols("a b")
    >>> print(to_code(Max(a, b / 2), "c", "period"))
    #include <math.h>
    <BLANKLINE>
    double period(double a, double b)
    {
        return fmax(a, (1.0/2.0)*b);
    }
    """
    import sympy

    from exactmp.probability.terms import PolynomialIntegral, degree_in, gauss_rule

    if (language := str(language).lower()) not in LANGUAGES:
        raise unknown("language", language, LANGUAGES)
    taken = set(_RESERVED)
    if not isinstance(name, str) or _free_name(name, taken) != name:
        raise InputError(f"{quoted(name)} cannot name a function; give a name such as mean_time")
    is_list, usual = isinstance(formula, (list, tuple)), None
    if isinstance(formula, Formula):
        formula, usual = formula.to_sympy(), symbols(formula.variables)
    results: Any = formula if is_list else [formula]
    if not results or not all(isinstance(result, sympy.Expr) for result in results):
        raise InputError(f"{quoted(formula)} is not a formula; give a Formula or SymPy expressions")
    results = sympy.Tuple(*results)
    chosen = _arguments(arguments, usual or in_natural_order(results.free_symbols))
    names = {symbol: sympy.Symbol(_free_name(symbol.name, taken)) for symbol in chosen}
    t, show = sympy.Symbol(_free_name("t", taken)), _printer(language)
    # xreplace would also simplify each Max again, which takes most of the time.
    maxima = {
        m: m.func(*(a.xreplace(names) for a in m.args), evaluate=False)
        for m in results.atoms(sympy.Max)
    }
    renamed, totals, integrals, degree = maxima | names, {}, [], 0
    for number, integral in enumerate(sympy.ordered(results.atoms(PolynomialIntegral)), 1):
        ((bound, low, high),) = integral.limits
        degree = max(degree, degree_in(bound, integral.function))
        totals[integral] = sympy.Symbol(_free_name(f"area{number}", taken))
        body = integral.function.xreplace(renamed | {bound: t})
        ends = (show(end.xreplace(renamed)) for end in (low, high))
        integrals.append((totals[integral].name, next(ends), next(ends), show(body)))
    rule = gauss_rule(degree)
    nodes, weights = (", ".join(repr(float(x)) for x in part) for part in zip(*rule, strict=True))
    program = _Program(
        name,
        [symbol.name for symbol in names.values()],
        nodes,
        weights,
        len(rule),
        integrals,
        [show(result.xreplace(renamed | totals)) for result in results],
        is_list,
        t.name,
    )
    writer = {"c": _c, "matlab": _matlab, "julia": _julia, "numpy": _numpy}[language]
    return "\n".join(writer(program)) + "\n"


def to_function(
    formula: Formula | object, arguments: Sequence[object] | str | None = None
) -> Callable[..., Any]:
    """Turn a formula into a NumPy function, which works in floating point on whole arrays.

    Parameters
    ----------
    formula : Formula or sympy.Expr or list of sympy.Expr
        What the function computes. For a list, the first axis of its result runs over the entries.
    arguments : Sequence[object] or str, optional
        The symbols or their names, in order; by default as in `to_code`.

    Returns
    -------
    Callable
        A function of numbers or arrays, by position or by name, which it broadcasts.

    Examples
    --------
    >>> to_function(Formula("t", [("t >= 0", "t^2")]))([-1, 3])
    array([0., 9.])
    """
    namespace: dict[str, Callable[..., Any]] = {}
    exec(to_code(formula, "numpy", "formula", arguments), namespace)
    return namespace["formula"]
