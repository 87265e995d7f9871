"""Keeping few of many quadratics (minplus2012, section III-C)."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.cluster.vq import kmeans2

from exactmp.nonlinear.quadratics import Bounds, Quadratic, least
from exactmp.probability.polynomials import from_flint

PRUNINGS = ("clusters", "value")


def pruned(
    quadratics: Sequence[Quadratic], bounds: Bounds, keep: int, pruning: str, source: Any
) -> list[Quadratic]:
    """Up to ``keep`` forms, the lowest first: the lowest of each cluster of minimisers, or the
    lowest of all. Floating point forms the clusters, and exact values rank the forms.
    """
    minima = [least(quadratic, bounds) for quadratic in quadratics]
    order = sorted(range(len(minima)), key=[from_flint(value) for value, _ in minima].__getitem__)
    if pruning == "clusters" and len(order) > keep:
        best = minima[order[0]][1]
        points = np.array(
            [[float(x - b) for x, b in zip(at, best, strict=True)] for _, at in minima]
        )
        distinct, labels = np.unique(points, axis=0, return_inverse=True)
        if len(distinct) > keep:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # A cluster may end up empty, which does no harm.
                labels = kmeans2(points, keep, minit="++", seed=source)[1]
        firsts: dict[int, int] = {}
        for index in order:
            firsts.setdefault(int(labels.flat[index]), index)
        order = list(firsts.values())
    return [quadratics[index] for index in order[:keep]]
