"""A machine's efficiency away from design. Every argument and result is a share of its value at design.

Each function takes floats or Pyomo expressions. None is a measurement of a storage plant.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pyomo.environ import exp

from emberflow.solver.smooth import positive, rounded_max

# Least share of the design efficiency, and the rounding that starts at their sum; a guess
_LEAST_SHARE, _ROUNDING = 0.3, 0.2
_TINY = 1e-4
AXES = {
    "flow": "flow",
    "pressure-ratio": "pressure ratio",
    "isentropic-drop": "isentropic enthalpy change",
    "power": "shaft power",
    "stage-ratio": "mean stage ratio",
    "speed-over-flow": "speed over flow",
}
"""What efficiency may depend on. Only the isentropic drop, or a compressor's rise, is each stage's own."""
Shares = Callable[[str], Any]


class Characteristic(NamedTuple):
    """`efficiency` reads the shares of `AXES` by name, and holds within `ranges` of them."""

    efficiency: Callable[[Shares], Any]
    ranges: Mapping[str, tuple[float, float]]


class EfficiencyCurve(NamedTuple):
    """A user's own characteristic: efficiency, on any scale, against the share of `axis`.

    `function` must take floats and Pyomo expressions. It holds from `least` to `greatest`.
    """

    function: Callable[[Any], Any]
    axis: str = "flow"
    least: float = 0.0
    greatest: float = 2.0

    def characteristic(self) -> Characteristic:
        # A spline with a knot at design holds abs(0) there, which Pyomo cannot differentiate.
        return Characteristic(
            lambda share: self.function(share(self.axis) + 1e-12) / self.function(1.0),
            {self.axis: (self.least, self.greatest)},
        )


def floored(share: Any) -> Any:
    return rounded_max(share, _LEAST_SHARE, _ROUNDING)


def speed(head: Any) -> Any:
    """The speed that gives an isentropic rise at best efficiency, by the fan laws."""
    return positive(head, _TINY) ** 0.5


def fixed_speed_flow(stage_ratio: Any) -> Any:
    """Corrected flow, through 0.948 at a ratio of 1.2 and 1.006 at 0.75 (Plis and Rusinowski 2016)."""
    return 1 + 0.0064 * (1 - exp(11.05 * (stage_ratio - 1)))


def _turned_down(flow: Any) -> Any:
    """A fit, within 0.005, to the default compressor line of TESPy 0.11. It turns upwards below 0.24."""
    off = rounded_max(flow, 0.25, 0.1) - 1
    return 1 - 1.51 * off**2 - 1.33 * off**3


def _guide_vanes(share: Shares) -> Any:
    """Vanes that lower the ratio by a share cost its square, as in TESPy. The product is our own choice."""
    return floored(_turned_down(share("flow"))) * floored(1 - (1 - share("stage-ratio")) ** 2)


def _fixed_speed(share: Shares) -> Any:
    """Through 0.956 at a ratio of 1.2 and 0.914 at 0.75 (Plis and Rusinowski 2016, as given in TESPy)."""
    off = share("stage-ratio") - 1
    return floored(_turned_down(share("flow"))) * floored(1 - 1.223 * off**2 + 0.613 * off**3)


def _variable_speed(share: Shares) -> Any:
    """Zhang and Cai (2002); not checked against the source."""
    mismatch = share("speed-over-flow")
    return (1 - 0.3 * (1 - speed(share("mean-drop"))) ** 2) * floored(mismatch * (2 - mismatch))


def _by_drop(share: Shares) -> Any:
    """A fit, within 0.016, to Traupel's line in TESPy 0.11, read as blade speed over spouting velocity."""
    return 1 - 0.72 * (1 / speed(share("isentropic-drop")) - 1) ** 2


def _by_flow(share: Shares) -> Any:
    """A fit, within 0.006, to the default turbine line of TESPy 0.11."""
    return 1 - 0.044 * (share("flow") - 1) ** 2


CONSTANT = Characteristic(lambda _: 1.0, {})
# The ranges of the stage ratio under guide vanes, and of speed over flow, are our own choices.
COMPRESSORS = {
    "guide-vanes": Characteristic(_guide_vanes, {"flow": (0.5, 1.1), "stage-ratio": (0.5, 1.2)}),
    "fixed-speed": Characteristic(_fixed_speed, {"flow": (0.948, 1.007), "stage-ratio": (0.75, 1.2)}),
    "variable-speed": Characteristic(_variable_speed, {"flow": (0.5, 1.1), "speed-over-flow": (0.6, 1.4)}),
    "constant": CONSTANT,
}
EXPANDERS = {
    "isentropic-drop": Characteristic(_by_drop, {"isentropic-drop": (1.4**-2, 0.5**-2)}),
    "flow": Characteristic(_by_flow, {"flow": (0.3, 1.3)}),
    "constant": CONSTANT,
}
