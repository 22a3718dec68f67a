"""The grid of a packed bed: its inputs, its default size and its limit."""

from math import ceil, sqrt
from typing import NamedTuple

from emberflow.errors import InputError
from emberflow.inputs.fields import count, number
from emberflow.inputs.section import Section

POINTS_PER_INTERVAL = 3
MOST_GRID_POINTS = 40_000
_MOST_DEFAULT_CELLS, _MOST_DEFAULT_ELEMENTS = 24, 32
_MOST_ELEMENTS_ALONE = 80
_MELTING_REFINEMENT = 1.5
LIQUID_GRADING = 1.5  # time element k of n ends at (k / n) to this power
_FIRST_WAVE_UNITS, _SHARPEST_WAVE = 10, 400  # transfer units; our own choices


class Grid(NamedTuple):
    """Cells in each layer, time elements in each phase, and shells in a resolved particle."""

    cells: tuple[int, ...]
    time_elements: int
    shells: int = 1

    @property
    def points(self) -> int:
        return POINTS_PER_INTERVAL**2 * sum(self.cells) * self.time_elements * self.shells

    def refuse_if_too_large(self) -> None:
        if self.points > MOST_GRID_POINTS:
            shells = f" and {self.shells} shells" if self.shells > 1 else ""
            raise InputError(
                f"A bed of {sum(self.cells)} cells, {self.time_elements} time elements{shells} has "
                f"{self.points:,} grid points (9 x cells x time elements x shells). At most "
                f"{MOST_GRID_POINTS:,} are allowed: lower grid.cells, grid.time_elements, grid.shells "
                "or grid.refinement."
            )


def needed_grid(transfer_units: float, reduced_period: float, melts: bool) -> tuple[int, int]:
    """Cells and time elements that resolve a front, whose width goes as the root of the transfer units.

    `reduced_period` is the duration over a particle's time constant. The factors are fits to Schumann's
    solution; benchmarks/bed_accuracy.py measures what they give.
    """
    factor = _MELTING_REFINEMENT if melts else 1.0
    cells = max(0.8 * sqrt(transfer_units), 4)
    elements = max(0.9 * sqrt(reduced_period), reduced_period / (1.2 * sqrt(max(transfer_units, 1))), 4)
    return ceil(factor * cells), ceil(factor * elements)


def liquid_grid(
    transfer_units: float, reduced_period: float, flushes: float, peclet: float | None, melts: bool
) -> tuple[int, int]:
    """As `needed_grid`, for a liquid that is replaced `flushes` times and disperses with this Peclet number.

    With few transfer units a first wave crosses at the liquid's own speed, and only dispersion blunts it.
    """
    if transfer_units < _FIRST_WAVE_UNITS:
        sharpness, crossings = min(peclet or _SHARPEST_WAVE, _SHARPEST_WAVE), flushes
    else:
        filling = transfer_units / reduced_period  # of the particles, over the duration
        crossings = 1 / (filling + 1 / flushes)
        sharpness = 1 / ((filling * crossings) ** 2 / transfer_units + (1 / peclet if peclet else 0))
    # With few transfer units the whole bed melts at once, and has no melting front.
    factor = _MELTING_REFINEMENT if melts and transfer_units >= _FIRST_WAVE_UNITS else 1.0
    elements = 1.1 * sqrt(sharpness) * max(sqrt(crossings), crossings ** (1 / LIQUID_GRADING))
    return ceil(factor * max(sqrt(sharpness), 6)), ceil(factor * max(elements, 6))


class BedGrid(Section):
    """The grid of each bed. What is not given follows from the bed's number of transfer units."""

    STRUCTURAL = True
    cells: int | None = count(None, "Cells along the bed, of three points each", ge=1, le=1000)
    time_elements: int | None = count(None, "Time elements in a phase, of three points each", ge=1, le=1000)
    shells: int = count(5, "Shells in a particle, if it is resolved", ge=2, le=40)
    refinement: float = number(1.0, "Factor on the cells, time elements and shells", ge=0.25, le=10)

    def check(self) -> None:
        self.for_bed(layers=1, resolved=False)

    def settled(self, needed: tuple[int, int], alone: bool = False) -> "BedGrid":
        """With what is not given taken from the cells and time elements that are `needed`.

        A bed that is solved `alone` may spend on time elements what it saves on cells.
        """
        cells = self.cells or min(needed[0], _MOST_DEFAULT_CELLS)
        most = _MOST_DEFAULT_ELEMENTS
        if alone:
            most = max(most, min(most * _MOST_DEFAULT_CELLS // max(cells, needed[0]), _MOST_ELEMENTS_ALONE))
        elements = self.time_elements or min(needed[1], most)
        return BedGrid(**{**dict(self), "cells": cells, "time_elements": elements})

    def stated(self) -> dict[str, int | None]:
        """As overrides that pin the grid."""
        return {"grid.cells": self.cells, "grid.time_elements": self.time_elements}

    def for_bed(self, layers: int, resolved: bool) -> Grid:
        """The refined grid, with the cells shared equally among the layers."""

        def scaled(number: float) -> int:
            return max(ceil(number * self.refinement - 1e-6), 1)

        shells = max(scaled(self.shells), 2) if resolved else 1
        cells = (scaled(ceil((self.cells or 1) / layers)),) * layers
        grid = Grid(cells, scaled(self.time_elements or 1), shells)
        grid.refuse_if_too_large()
        return grid
