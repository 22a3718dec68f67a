"""A user's own curve of a compressor's or an expander's efficiency off design."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pydantic import PrivateAttr

from emberflow.errors import InputError, SettingError
from emberflow.inputs import Section, choice, file_path, number
from emberflow.inputs.fields import point_list
from emberflow.inputs.kinds import Fraction
from emberflow.inputs.points import Point, point_pairs
from emberflow.inputs.spline import Spline, fit_spline
from emberflow.inputs.user_tables.curves import CurveFile

COMPRESSOR_CHARACTERISTICS = ("guide-vanes", "fixed-speed", "variable-speed", "constant")
EXPANDER_CHARACTERISTICS = ("isentropic-drop", "flow", "constant")
_SHARE, _EFFICIENCY = Fraction(ge=0, le=5), Fraction(ge=0.05, le=1.25)
_RELATIVE = "(relative|rel|normali[sz]ed)?"
_OF_DESIGN = "(share|fraction|ratio|ofdesign|overdesign)?"
_HEADINGS = {
    "flow": f"{_RELATIVE}((mass|corrected|air)?flow(rate)?|load){_OF_DESIGN}",
    "pressure ratio": f"{_RELATIVE}(pressureratio|ratio|pr){_OF_DESIGN}",
    "isentropic drop": f"{_RELATIVE}(isentropic)?(enthalpy)?(drop|rise|head){_OF_DESIGN}",
    "power": f"{_RELATIVE}((shaft)?power|output|load){_OF_DESIGN}",
    "efficiency": f"{_RELATIVE}(compressor|expander|turbine|stage)?(isentropic|polytropic)?(efficiency|eta|η)"
    + _OF_DESIGN,
}
_AXES = ("flow", "pressure-ratio", "isentropic-drop", "power")
_LEAST_DESIGN, _BEST_MACHINE, _MOST_RELATIVE = 0.5, 0.97, 1.03
_REACH = 0.05  # how far short of the design point a curve may end


class FittedCurve(NamedTuple):
    spline: Spline
    axis: str

    @property
    def design_efficiency(self) -> float | None:
        """None if the curve is relative to design, which shows in a value there that no machine has."""
        return None if self.spline(1.0) >= _BEST_MACHINE else float(self.spline(1.0))


def fit_curve(points: Sequence[Point], axis: str) -> FittedCurve:
    name = axis.replace("-", " ")
    curve = FittedCurve(spline := fit_spline(points, name), axis)
    least, greatest = spline.knots[0], spline.knots[-1]
    if not least - _REACH <= 1 <= greatest + _REACH:
        raise InputError(
            f"its {name} runs from {least:g} to {greatest:g}, but is a share of the design value, "
            "so it must reach 1 (100 %)."
        )
    if not _LEAST_DESIGN <= spline(1.0) <= _MOST_RELATIVE:
        raise InputError(
            f"its efficiency at design is {spline(1.0):.4g}. Allowed: {_LEAST_DESIGN:g} to "
            f"{_BEST_MACHINE:g}, or 1 if the curve is relative to design."
        )
    highest = _EFFICIENCY.high if curve.design_efficiency is None else 1
    for share, fitted in spline.extremes:
        if not 0 < fitted <= (highest or 1):
            raise InputError(
                f"the fitted efficiency is {fitted:.4g} at a {name} of {share:.4g}. Allowed: above 0, up to "
                f"{highest:g}. Check the points near there, or add some."
            )
    return curve


class MachineCurve(Section):
    """How a machine's efficiency changes off design, beyond its built-in characteristic."""

    off_design_loss: float = number(1, "Multiplies the loss of efficiency off design", ge=0, le=5)
    efficiency_points: str | None = point_list(
        {"share of design": _SHARE, "efficiency": _EFFICIENCY},
        "Your own efficiency curve, as points; unless it is 1 at design, it replaces the efficiency too",
    )
    efficiency_file: Path | None = file_path(
        "Your own efficiency curve, as a table with columns for the axis and efficiency"
    )
    curve_axis: str = choice(
        "flow", _AXES, "What your own efficiency curve is plotted against, as a share of its design value"
    )

    _curve: FittedCurve | None = PrivateAttr(default=None)

    @property
    def curve(self) -> FittedCurve | None:
        return self._curve

    def check(self) -> None:
        if self.efficiency_points and self.efficiency_file:
            raise SettingError('efficiency_points and efficiency_file are both given. Set one to "none".')
        try:
            if self.efficiency_file:
                axes = {self.curve_axis.replace("-", " "): _SHARE, "efficiency": _EFFICIENCY}
                self._curve = fit_curve(
                    CurveFile(axes, _HEADINGS).read(self.efficiency_file), self.curve_axis
                )
            elif self.efficiency_points:
                self._curve = fit_curve(point_pairs(self.efficiency_points), self.curve_axis)
        except InputError as error:
            key = "efficiency_file" if self.efficiency_file else "efficiency_points"
            raise SettingError(f'{key}, with curve_axis = "{self.curve_axis}": {error}') from None
