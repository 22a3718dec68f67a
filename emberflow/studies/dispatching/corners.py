"""The corners and edges of all the ways in which some running machines can mix their modes."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from math import comb
from typing import NamedTuple

import numpy as np

from emberflow.flowsheets.reduced import ReducedModel
from emberflow.studies.dispatching.program import has_part_load, least_load, owners

_MOST_TRIALS = 50_000
_ROUND_OFF = 1e-9


class TooManyModes(Exception):
    """There are too many corners to list."""


class Mixes(NamedTuple):
    """Shares of the modes with the machines `running`, at those of the levels asked for that allow any.

    `corners` are by [level, corner, mode], and `edges` by [end, level, edge, mode]. Where a level
    has fewer than another, they repeat.
    """

    running: list[int]
    levels: list[int]
    corners: np.ndarray
    edges: np.ndarray

    def cut(self, measure: np.ndarray, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The edges on which `measure` meets any of `limits`, and where, by [limit, level, edge].

        The place is a share of the edge's length, and the nearer end if the edge falls short.
        """
        ends = self.edges @ measure
        met = ((ends.max(axis=0) > limits.min()) & (ends.min(axis=0) < limits.max())).any(axis=0)
        first, second = ends[..., met]
        lengths = np.where(np.abs(second - first) > _ROUND_OFF, second - first, 1.0)
        return self.edges[:, :, met], ((limits[:, None, None] - first) / lengths).clip(0, 1)


def mixes(model: ReducedModel, step: float, running: list[int], levels: Iterable[float]) -> Mixes | None:
    """With just these machines on, and the first store at these shares of its capacity."""
    shapes = {k: x for k, level in enumerate(levels) if len((x := _shape(model, step, running, level))[0])}
    if not shapes:
        return None

    def stacked(parts: Sequence[np.ndarray]) -> np.ndarray:
        most = max(map(len, parts))
        return np.array([np.resize(x, (most, *x.shape[1:])) for x in parts])

    corners, edges = map(stacked, zip(*shapes.values(), strict=True))
    return Mixes(running, list(shapes), corners, np.moveaxis(edges, 2, 0))


def _shape(
    model: ReducedModel, step: float, running: list[int], level: float
) -> tuple[np.ndarray, np.ndarray]:
    """The corners, and the edges by [edge, end, mode]."""
    used = owners(model)[running].any(axis=0)
    rows, limits, totals = _rules(model, step, running, level)
    count, is_rule = int(used.sum()), rows[:, used].any(axis=1) | (limits < 0)
    rows = np.vstack([rows[is_rule][:, used], -np.eye(count)])
    limits, totals = np.append(limits[is_rule], np.zeros(count)), totals[:, used]
    freedom = count - len(totals)
    if comb(len(rows), freedom) > _MOST_TRIALS:
        raise TooManyModes
    held = np.array(list(combinations(range(len(rows)), freedom)), int)
    sides = np.concatenate([rows[held], np.broadcast_to(totals, (len(held), *totals.shape))], axis=1)
    values = np.concatenate([limits[held], np.ones((len(held), len(totals)))], axis=1)
    meet = np.abs(np.linalg.det(sides)) > _ROUND_OFF
    points = np.linalg.solve(sides[meet], values[meet][..., None])[..., 0]
    points = points[(points @ rows.T <= limits + _ROUND_OFF).all(axis=1)]
    points = points[np.unique(points.round(8) + 0.0, axis=0, return_index=True)[1]]
    touches = (points @ rows.T > limits - 10 * _ROUND_OFF).astype(int)
    corners = np.zeros((len(points), len(model.modes)))
    corners[:, used] = points
    # A few pairs that share so many rules are no edge, but they lie inside, where they do no harm.
    pairs = np.argwhere(np.triu(touches @ touches.T >= freedom - 1, int(len(points) > 1)))
    return corners, corners[pairs]


def _rules(
    model: ReducedModel, step: float, running: list[int], level: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows of the shares, with the limits that they may not pass, and rows that must sum to 1."""
    owns, loads = owners(model), np.array([x.load for x in model.modes])
    rules, totals = [], []
    for index in running:
        machine, own = model.machines[index], owns[index]
        if has_part_load(model, machine):
            totals.append(own)
        else:
            rules.append((own, 1.0))
        rules.append((-own * loads, -least_load(machine, step)))
        asked = [0.0 if x.level is None else 1 - x.level if machine.charges else x.level for x in model.modes]
        rules.append((own * asked, 1 - level if machine.charges else level))
    for index, (other, needed) in product(running, enumerate(model.machines)):
        if (needing := owns[index] * [x.needs == needed.name for x in model.modes]).any():
            rules.append(((needing - owns[other]) * loads, 0.0))
    rows, limits = zip(*rules, strict=True)
    return np.array(rows), np.array(limits), np.array(totals).reshape(-1, len(loads))
