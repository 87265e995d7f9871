"""Checking many claims, perhaps in other processes, which get each claim by its id."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import redirect_stdout
from functools import lru_cache
from typing import Any, NamedTuple

from exactmp.executors import in_order
from exactmp.formats.plain import plain
from exactmp.limits import limit
from exactmp.verify.claims import ONE_AT_A_TIME, Claim
from exactmp.verify.loading import catalogue, claims_in
from exactmp.verify.records import record
from exactmp.verify.runner import check

_claims_in = lru_cache(maxsize=16)(claims_in)


class Outcome(NamedTuple):
    """A result as plain data: its record, its proof obligations, and an example's values."""

    record: dict[str, Any]
    obligations: Mapping[str, str]
    inputs: dict[str, Any]
    values: dict[str, Any]


def _outcome(claim: Claim, options: Mapping[str, Any]) -> Outcome:
    # What a claim prints must not spoil the JSON. A worker has the caps of the command.
    with redirect_stdout(sys.stderr), limit(capped=True):
        result = check(claim, **options)
    return Outcome(record(result), result.obligations, plain(result.inputs), plain(result.values))


def _by_id(id: str, file: tuple[str, str] | None, options: Mapping[str, Any]) -> Outcome:
    with ONE_AT_A_TIME:  # A Dask worker may have several threads, and one standard output.
        with redirect_stdout(sys.stderr):
            claims = catalogue() if file is None else _claims_in(*file)
        return _outcome(next(claim for claim in claims if claim.id == id), options)


def check_all(claims: Sequence[Claim], pool: Executor | None, **options: Any) -> Iterator[Outcome]:
    """The outcomes in the order of the claims. A user's file travels as its text."""
    if pool is None:
        return (_outcome(claim, options) for claim in claims)
    return in_order(pool, _by_id, [(claim.id, claim.file, options) for claim in claims])
