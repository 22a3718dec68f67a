"""A smooth curve through measured points, in a form that an equation solver can take."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from emberflow.errors import InputError
from emberflow.inputs.points import Point

_FEWEST_SMOOTHED = 5  # scipy's smoothing spline needs as many
_MOST_KNOTS = 200  # each is a term of the model
_X_DECIMALS = 4  # closer points are repeats
# scipy seeks the penalty only from about 1e-5 to the number of points, whatever the scale of x.
# Over this span, that reaches from all but interpolating to smoothing over a fifth of the range.
_FITTED_SPAN = 10.0


@dataclass(frozen=True)
class Spline:
    """A natural cubic spline, as a line plus the sum of weight |x - knot|^3.

    That is exact, has two continuous derivatives everywhere, and runs straight on beyond the end knots.
    """

    points: tuple[Point, ...]
    knots: tuple[float, ...]
    weights: tuple[float, ...]
    intercept: float
    slope: float
    extremes: tuple[Point, Point]
    """The lowest and the highest point between the end knots."""

    def __call__(self, x: Any) -> Any:
        """The curve at a float, an array or a Pyomo expression."""
        bends = (w * abs(x - knot) ** 3 for knot, w in zip(self.knots, self.weights, strict=True) if w)
        return self.intercept + self.slope * x + sum(bends)

    @property
    def is_smoothed(self) -> bool:
        return len(self.knots) >= _FEWEST_SMOOTHED

    def largest_error(self) -> Point:
        """The x of the given point that lies furthest from the curve, and how far."""
        return max(((x, abs(self(x) - y)) for x, y in self.points), key=lambda miss: miss[1])


def fit_spline(points: Sequence[Point], x_name: str) -> Spline:
    """Interpolate up to four different x of order 1; smooth more, by generalised cross-validation."""
    repeats = defaultdict(list)
    for point in sorted(points):
        repeats[round(point[0], _X_DECIMALS)].append(point)
    if not 2 <= len(repeats) <= _MOST_KNOTS:
        raise InputError(
            f"a curve needs from 2 to {_MOST_KNOTS} different values of the {x_name}, not {len(repeats)}."
        )
    # Imported here so that a case with no curve loads without them.
    import numpy as np
    from scipy.interpolate import CubicSpline, make_smoothing_spline

    x, y = np.array([[fmean(column) for column in zip(*same, strict=True)] for same in repeats.values()]).T
    if len(x) >= _FEWEST_SMOOTHED:
        stretched = _FITTED_SPAN * (x - x[0]) / (x[-1] - x[0])
        try:
            y = make_smoothing_spline(stretched, y)(stretched)
        except ValueError:
            raise InputError(
                f"no smooth curve was found. Merge points that have nearly the same {x_name}."
            ) from None
    # A smoothing spline is the natural spline through its own values at the knots.
    cubic = CubicSpline(x, y, bc_type="natural")
    # At its knot, the third derivative of |x - knot|^3 jumps by 12 and that of the spline by 6 times
    # the change in its leading coefficient.
    weights = np.diff(cubic.c[0], prepend=0, append=0) / 2
    first, last = y[[0, -1]] - np.abs(x[[0, -1], None] - x) ** 3 @ weights
    slope = (last - first) / (x[-1] - x[0])
    turns = cubic.derivative().roots(extrapolate=False)
    candidates = sorted((float(cubic(at)), float(at)) for at in (*x, *turns[np.isfinite(turns)]))
    return Spline(
        points=tuple(points),
        knots=tuple(x.tolist()),
        weights=tuple(weights.tolist()),
        intercept=float(first - slope * x[0]),
        slope=float(slope),
        extremes=(candidates[0][::-1], candidates[-1][::-1]),
    )
