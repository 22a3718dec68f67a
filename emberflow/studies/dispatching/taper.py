"""An output that falls as its store runs down, as limits for a linear program."""

from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator

from emberflow.flowsheets.reduced import Taper

_FACETS = 8


def taper_facets(taper: Taper, step: float) -> list[tuple[float, float]]:
    """Lines (intercept, slope) that bound a step's mean load by the share of the store left at its start."""
    hours, index = np.unique(taper.hours, return_index=True)
    delivered = PchipInterpolator(hours, np.asarray(taper.power)[index]).antiderivative()
    end = hours[-1]
    # At whole steps into a discharge, which the lines then follow exactly.
    stride = step * np.ceil(end / _FACETS / step)
    before_end = np.array([0, step, stride / 4, stride / 2])
    times = np.unique([*np.arange(0, end, stride), *np.clip(end - before_end, 0, end)])
    left = 1 - delivered(times) / delivered(end)
    loads = (delivered(np.minimum(times + step, end)) - delivered(times)) / step / max(taper.power)
    hull: list[tuple[float, float]] = []
    for point in zip(left[::-1].tolist(), loads[::-1].tolist(), strict=True):
        if hull and point[0] - hull[-1][0] < 1e-6:
            continue
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) <= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    # The first line, through the origin, says only that an empty store gives nothing.
    return [(a[1] - _slope(a, b) * a[0], _slope(a, b)) for a, b in pairwise(hull)][1:]


def _slope(first: tuple[float, float], second: tuple[float, float]) -> float:
    return (second[1] - first[1]) / (second[0] - first[0])
