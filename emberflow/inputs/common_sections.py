"""The sections that plants share."""

from math import fsum, isclose
from typing import Any

from emberflow.data.fuels import (
    CONSTITUENTS,
    HHV_CORRELATION_RANGE,
    FuelAnalysis,
    correlated_hhv,
    fuel_names,
    library_fuel,
    normalised,
)
from emberflow.errors import InputError
from emberflow.inputs.fields import choice, fraction, quantity
from emberflow.inputs.section import Section

_DEFAULT_FUEL = "rubber-wood"
_MAIN_ELEMENTS = ("carbon", "hydrogen", "oxygen")
_FROM_LIBRARY = ("name", *CONSTITUENTS, "hhv")
_SUM_TOLERANCE = 0.01
_HHV_RANGE = (3.0, 60.0)  # MJ/kg
# Relative gaps worth a warning. The correlation's own mean error is about 1.5 %.
_DOUBTFUL_HHV = 0.10
_STALE_HHV = 0.01


class Ambient(Section):
    """The surroundings."""

    temperature: float = quantity(298.15, "K", "Air temperature", ge=233.15, le=328.15)
    pressure: float = quantity(1.01325, "bar", "Air pressure", ge=0.5, le=1.2)
    relative_humidity: float = fraction(0.3, "Relative humidity")


class Fuel(Section):
    """Solid fuel: a name from the library, or an ultimate analysis in its place."""

    name: str | None = choice(None, fuel_names, "Library fuel")
    carbon: float = fraction(None, "Carbon, by mass of dry fuel", gt=0)
    hydrogen: float = fraction(None, "Hydrogen, by mass of dry fuel")
    oxygen: float = fraction(None, "Oxygen, by mass of dry fuel")
    nitrogen: float = fraction(None, "Nitrogen, by mass of dry fuel")
    sulfur: float = fraction(None, "Sulfur, by mass of dry fuel")
    ash: float = fraction(None, "Ash, by mass of dry fuel")
    hhv: float = quantity(
        None,
        "MJ/kg",
        "Higher heating value of dry fuel; if not given, the library's or a correlation's",
        ge=_HHV_RANGE[0],
        le=_HHV_RANGE[1],
    )
    moisture: float = fraction(0.5, "Moisture as received, wet basis", le=0.9)
    temperature: float = quantity(293.15, "K", "Temperature as received", ge=233.15, le=373.15)

    @property
    def analysis(self) -> FuelAnalysis:
        """The dry fuel, in the form that the library gives."""
        parts = {part: getattr(self, part) for part in CONSTITUENTS}
        return FuelAnalysis(name=self.name or "own analysis", **parts, hhv=self.hhv)

    def independent_values(self) -> dict[str, Any]:
        values = {name: value for name, value in self if name not in _FROM_LIBRARY}
        if base := self._library_base():
            values["name"] = base.name
        return values | self._given(*CONSTITUENTS, "hhv")

    def warnings(self) -> list[str]:
        fractions = self.analysis.fractions
        estimate = correlated_hhv(fractions)
        base = self._library_base()
        if self._given("hhv"):
            if abs(self.hhv - estimate) <= _DOUBTFUL_HHV * estimate:
                return []
            return [
                f"fuel.hhv is {self.hhv:.4g} MJ/kg, but the analysis suggests about {estimate:.3g} MJ/kg. "
                "Check that it is the higher heating value of the dry fuel."
            ]
        if base:
            shift = estimate / correlated_hhv(base.fractions) - 1
            if abs(shift) <= _STALE_HHV:
                return []
            return [
                f"fuel.hhv is still that of {base.name}, {self.hhv:.4g} MJ/kg, but the changed analysis "
                f"suggests about {self.hhv * (1 + shift):.3g} MJ/kg. Set fuel.hhv."
            ]
        return [
            f"fuel.hhv ({self.hhv:.4g} MJ/kg) comes from a correlation fitted for fuel.{part} from "
            f"{low:g} to {high:g}, and this fuel has {fractions[part]:.4g}. Give a measured fuel.hhv."
            for part, (low, high) in HHV_CORRELATION_RANGE.items()
            if not low <= fractions[part] <= high
        ]

    def _merge(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        """A new name or a new analysis is another fuel, which inherits nothing of the last one's."""
        if later.get("name") or all(later.get(element) is not None for element in _MAIN_ELEMENTS):
            earlier = {name: value for name, value in earlier.items() if name not in _FROM_LIBRARY}
        return earlier | later

    def _derive(self) -> dict[str, Any]:
        base = self._library_base()
        given = self._given(*CONSTITUENTS)
        missing = [f"fuel.{element}" for element in _MAIN_ELEMENTS if element not in given]
        if base is None and missing:
            raise InputError(f"A fuel with no fuel.name needs an analysis: give {', '.join(missing)}.")
        fractions = (base.fractions if base else {}) | given
        unchanged = base is not None and all(
            isclose(share, fractions[part], abs_tol=1e-9) for part, share in base.fractions.items()
        )
        if base and not missing and not unchanged:
            raise InputError(
                f'fuel.name = "{base.name}" is given together with a different analysis (fuel.carbon, '
                "fuel.hydrogen, fuel.oxygen). Remove either the name or the analysis."
            )
        total = fsum(fractions.values())
        if abs(total - 1) > _SUM_TOLERANCE + 1e-12:
            terms = " + ".join(f"fuel.{part} {share:.4g}" for part, share in fractions.items())
            kept = f" Those not given are from {base.name}." if base else ""
            raise InputError(
                f"The fuel analysis sums to {total:.4g} ({terms}). These are mass fractions of the dry "
                f"fuel and must sum to 1 within {_SUM_TOLERANCE:g}.{kept}"
            )
        fractions = normalised(fractions)
        hhv = self._stated.get("hhv") or (base.hhv if base else correlated_hhv(fractions))
        if not _HHV_RANGE[0] <= hhv <= _HHV_RANGE[1]:
            raise InputError(
                f"The fuel analysis implies a fuel.hhv of {hhv:.3g} MJ/kg, outside the allowed "
                f"{_HHV_RANGE[0]:g} to {_HHV_RANGE[1]:g} MJ/kg. Check the analysis, or give fuel.hhv."
            )
        return {"name": base.name if base and unchanged else None, **fractions, "hhv": hhv}

    def _given(self, *names: str) -> dict[str, float]:
        return {name: self._stated[name] for name in names if self._stated.get(name) is not None}

    def _library_base(self) -> FuelAnalysis | None:
        """The library fuel that supplies whatever is not stated."""
        has_analysis = len(self._given(*_MAIN_ELEMENTS)) == len(_MAIN_ELEMENTS)
        name = self._stated.get("name", None if has_analysis else _DEFAULT_FUEL)
        return library_fuel(name) if name else None
