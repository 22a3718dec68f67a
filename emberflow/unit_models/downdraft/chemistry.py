"""The two sets of rules that the downdraft gasifier can follow."""

from typing import NamedTuple


class Chemistry(NamedTuple):
    methane_yield: float | None
    """The share of the fuel's carbon that leaves pyrolysis as methane. None takes Diyoke's rule of thumb."""
    methane_reacts: bool
    """Whether the char bed forms and reforms methane."""
    shift_factor: float
    """Factor on the rate constant of the water-gas shift."""
    carbon_per_ash: float
    """The kg of char that each kg of ash takes through the grate unconverted."""


CHEMISTRIES = {
    # Fits to 60 measured runs of seven papers, together with a heat loss of 0.08.
    "measured": Chemistry(methane_yield=0.037, methane_reacts=False, shift_factor=7.4, carbon_per_ash=0.6),
    # Diyoke (2018), chapter 4.
    "diyoke": Chemistry(methane_yield=None, methane_reacts=True, shift_factor=1.0, carbon_per_ash=0.0),
}
