"""A program's gains once all but its first store, and the starts of the machines that move it, are priced."""

from typing import NamedTuple

import numpy as np

from emberflow.flowsheets.reduced import ReducedModel, Store
from emberflow.studies.dispatching.program import Program

_CLOSE_PRICES = 10
_FAR_PRICES = np.array([-10, -0.5, 1.3, 2, 4, 30])  # as shares of the way from the cost to the usual worth


class Priced(NamedTuple):
    """The variables `gain` so much by [step, column], and what was priced can add at most `fixed`.

    `second` holds the first other store that loses nothing, if there is one. Each mode puts `stored` into it,
    and it is tried at each of its `prices`.
    """

    program: Program
    gain: np.ndarray
    fixed: float
    second: list[int]
    stored: np.ndarray
    prices: np.ndarray


def is_tight(model: ReducedModel, store: Store) -> bool:
    """Whether only the modes change its level."""
    return not (store.decay or store.spills or store.name == model.heat_store)


def price(program: Program, duals: np.ndarray, movers: list[int]) -> Priced:
    """Any `duals` give a true bound, as long as none of an inequality is below zero."""
    model, at = program.model, program.columns
    second = [k for k, store in enumerate(model.stores) if k and is_tight(model, store)][:1]
    stores = [k for k in range(1, len(model.stores)) if k not in second]
    others = [i for i in range(len(model.machines)) if i not in movers]
    rows = [*program.inventories[stores], *(row for i in others for row in program.start_rows[i])]
    paid = np.zeros(program.floor.shape)
    paid[:, rows] = duals.reshape(paid.shape)[:, rows]
    gain = program.gain - (paid.ravel() @ program.matrix).reshape(program.gain.shape)
    free = [*at.level[stores], *at.vent[stores], *at.heat_sold, *at.start[others]]
    fixed = np.vdot(paid, program.ceiling) + np.vdot(gain[:, free].clip(0), program.upper[:, free])
    stored = np.zeros(len(model.modes))
    for store in (model.stores[k] for k in second):
        stored += [x.flows.get(store.name, 0.0) * program.market.step / store.capacity for x in model.modes]
    return Priced(program, gain, float(fixed), second, stored, _prices(program, gain, stored))


def _prices(program: Program, gain: np.ndarray, stored: np.ndarray) -> np.ndarray:
    """Most lie between what the second store's contents cost to make and what they earn in a good step."""
    if not stored.min() < 0 < stored.max():
        return np.zeros(1)
    model, at = program.model, program.columns
    maker, user = int(stored.argmax()), int(stored.argmin())
    served = np.minimum(max(model.modes[user].power, 0) / model.output_rating, program.upper[:, at.served[0]])
    earned = gain[:, at.share[user]] + gain[:, at.served[0]] * served
    cost = -np.median(gain[:, at.share[maker]]) / stored[maker]
    worth = 1.2 * np.percentile(earned, 80) / -stored[user]  # more, for the modes that need it
    spread = max(worth - cost, abs(cost) / 2, 1e-3)
    return np.sort(cost + spread * np.append(np.linspace(0, 1, _CLOSE_PRICES), _FAR_PRICES))
