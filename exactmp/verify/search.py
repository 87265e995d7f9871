"""The search for a counterexample among seeded exact cases, shrunk by Hypothesis."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, configuration, strategies
from hypothesis.errors import Unsatisfiable

from exactmp.verify.claims import Claim

_SAMPLE_EVERY = 16


@dataclass
class Tally:
    """How many cases met the hypotheses, how many did not, and the smallest false one."""

    met: int = 0
    missed: int = 0
    counterexample: Mapping[str, Any] | None = None
    # Some cases with their outcomes, which the prover's reading of the claim must agree with.
    samples: list[tuple[Mapping[str, Any], bool | None]] = field(default_factory=list)

    def record(self, claim: Claim, values: Mapping[str, Any]) -> bool | None:
        outcome = claim.holds(values)
        self.met += outcome is not None
        self.missed += outcome is None
        if (self.met + self.missed) % _SAMPLE_EVERY == 2:
            self.samples.append((values, outcome))
        if outcome is False:
            self.counterexample = values
        return outcome


class _FalseCaseError(Exception):
    pass


@contextmanager
def _leaving_no_files() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(None)


def search(claim: Claim, cases: int, seed: int) -> Tally:
    """Try the claim's own examples, and then up to ``cases`` drawn ones."""
    tally = Tally()
    if any(tally.record(claim, example) is False for example in claim.examples):
        return tally

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=cases,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(Phase.generate, Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(strategies.tuples(*claim.variables.values()))
    def attempt(values: tuple[Any, ...]) -> None:
        outcome = tally.record(claim, dict(zip(claim.variables, values, strict=True)))
        if outcome is None:
            hypothesis.reject()
        if not outcome:
            raise _FalseCaseError

    # Hypothesis runs the smallest false case last, so that is the one left in the tally.
    with _leaving_no_files(), suppress(_FalseCaseError, Unsatisfiable):
        attempt()
    return tally
