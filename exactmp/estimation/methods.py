"""The filters by name."""

import inspect
from typing import Any

from exactmp.errors import unknown
from exactmp.estimation.filtering import Filter, FilterRun
from exactmp.estimation.point_filters import InverseFilter
from exactmp.systems.model import Model

FILTERS: dict[str, type[Filter]] = {kind.method: kind for kind in (InverseFilter,)}
DEFAULT_FILTER = "inverse"


def filter_options(method: str) -> list[str]:
    """The names of the options that a method takes."""
    if method not in FILTERS:
        raise unknown("filter method", method, FILTERS)
    return list(inspect.signature(FILTERS[method]).parameters)[1:]


def make_filter(model: Model, method: str = DEFAULT_FILTER, **options: Any) -> Filter:
    """A filter to feed one event at a time. Every method takes ``resolution``."""
    known = filter_options(method)
    for name in options:
        if name not in known:
            raise unknown(f"option of {method}", name, known)
    return FILTERS[method](model, **options)


def run_filter(model: Model, data: Any, method: str = DEFAULT_FILTER, **options: Any) -> FilterRun:
    """Filter a list of events, or of bare measurements.

    >>> run = run_filter(Model("[1,3]", C="[0,2]"), [[4], [None]], "inverse")
    >>> [str(step.estimate[0]) for step in run.steps]
    ['3', '5']
    """
    return make_filter(model, method, **options).run(data)
