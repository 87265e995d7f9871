"""From a claim to its verdict."""

import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

from exactmp.errors import ToolkitError, counted, whole_number
from exactmp.verify.claims import Claim, Counterexample, HypothesisUnmetError, Result, truth
from exactmp.verify.examples import Example
from exactmp.verify.search import search

CASES = 100
# With fewer cases than this that meet the hypotheses, finding no counterexample says too little.
ENOUGH = 10

Verdict = Callable[..., Result]


def check(claim: Claim, cases: int = CASES, seed: int = 0) -> Result:
    """Decide a claim. An error within it gives ``undecided``, with the error as the scope."""
    count, start = whole_number("cases", cases, least=1), whole_number("seed", seed)

    def verdict(word: str, scope: str, **evidence: Any) -> Result:
        return Result(claim.id, claim.statement, word, claim.expected, scope, **evidence)

    try:
        if not claim.variables:
            return _closed(claim, verdict)
        return _universal(claim, verdict, max(1, count // claim.cost), start)
    except HypothesisUnmetError:
        return verdict("undecided", "a hypothesis does not hold")
    except ToolkitError as error:
        return verdict("undecided", f"fault in exactmp: {error}")
    except Exception as error:
        return verdict("undecided", _describe(claim, error))


def _describe(claim: Claim, error: Exception) -> str:
    source = getattr(getattr(claim.function, "__code__", None), "co_filename", "")
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == source]
    place = f" at line {lines[-1]}" if lines else ""
    return f"error{place}: {type(error).__name__}: {error}"


def _closed(claim: Claim, verdict: Verdict) -> Result:
    outcome = claim.function()
    if isinstance(outcome, Counterexample):
        return verdict("refuted", outcome.evidence, counterexample=outcome.values)
    if isinstance(outcome, Example):
        return _worked(outcome, verdict)
    if truth(outcome):
        return verdict("checked", "1 exact case")
    return verdict("refuted", "1 exact case", counterexample={})


def _worked(example: Example, verdict: Verdict) -> Result:
    if not example.values:
        return verdict("undecided", "the example compares no value")
    total = counted(len(example.values), "printed value")
    shown = partial(verdict, inputs=example.inputs, values=example.values)
    if example.mismatches:
        scope = f"{len(example.mismatches)} of {total} wrong, as printed in the copy we hold"
        return shown("refuted", scope, counterexample=example.mismatches)
    rounded = f", {example.rounded} of them approximate" if example.rounded else ""
    return shown("reproduced", total + rounded)


def _universal(claim: Claim, verdict: Verdict, cases: int, seed: int) -> Result:
    tally = search(claim, cases, seed)
    if tally.counterexample is not None:
        if claim.holds(tally.counterexample) is not False:
            return verdict("undecided", "the claim gave two answers for the same values")
        return verdict("refuted", "replayed exactly", counterexample=tally.counterexample)
    if tally.met < (min(cases, ENOUGH) if tally.missed else 1):
        tried = counted(tally.met + tally.missed, "case")
        return verdict("undecided", f"only {tally.met} of {tried} met the hypotheses")
    return verdict("checked", counted(tally.met, "exact case"))
