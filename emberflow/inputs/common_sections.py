"""The sections that plants share."""

from math import isclose
from typing import Any

from emberflow.data.fuel_basis import BASES, HEATING_VALUES, Basis
from emberflow.data.fuels import (
    HHV_CORRELATION_RANGE,
    HHV_RANGE,
    MOST_MOISTURE,
    REPORTED_PARTS,
    FuelAnalysis,
    correlated_hhv,
    fuel_names,
    library_fuel,
)
from emberflow.errors import InputError
from emberflow.inputs.fields import choice, fraction, quantity
from emberflow.inputs.section import Section

_DEFAULT_FUEL = "rubber-wood"
_MAIN_ELEMENTS = ("carbon", "hydrogen", "oxygen")
_FIGURES = (*REPORTED_PARTS, *HEATING_VALUES)
_OF_ONE_FUEL = ("name", "analysis_moisture", *_FIGURES)
_STALE_HHV = 0.01  # a relative gap worth a warning
_LEAST_LHV = -2.5  # MJ/kg; the wettest fuels cannot evaporate their own water


class Ambient(Section):
    """The surroundings."""

    temperature: float = quantity(298.15, "K", "Air temperature", ge=233.15, le=328.15)
    pressure: float = quantity(1.01325, "bar", "Air pressure", ge=0.5, le=1.2)
    relative_humidity: float = fraction(0.3, "Relative humidity")


class Fuel(Section):
    """Solid fuel: a name from the library, or an ultimate analysis in its place."""

    name: str | None = choice(None, fuel_names, "Library fuel")
    basis: str = choice(
        "dry", BASES, "Basis of the analysis and heating values; daf is the dry, ash-free fuel"
    )
    carbon: float = fraction(None, "Carbon, by mass, on fuel.basis", gt=0)
    hydrogen: float = fraction(None, "Hydrogen, by mass, on fuel.basis; without that of the moisture")
    oxygen: float = fraction(None, "Oxygen, by mass, on fuel.basis; without that of the moisture")
    nitrogen: float = fraction(None, "Nitrogen, by mass, on fuel.basis")
    sulfur: float = fraction(None, "Sulfur, by mass, on fuel.basis")
    chlorine: float = fraction(None, "Chlorine, by mass, on fuel.basis; it is counted as inert ash")
    ash: float = fraction(None, "Ash, by mass, on fuel.basis; with daf, of the dry fuel")
    hhv: float = quantity(
        None,
        "MJ/kg",
        "Higher heating value, on fuel.basis; if not given, from fuel.lhv, the library or a correlation",
        gt=0,
        le=HHV_RANGE[1],
    )
    lhv: float = quantity(
        None,
        "MJ/kg",
        "Lower heating value, on fuel.basis; as received, it is net of evaporating the moisture",
        ge=_LEAST_LHV,
        le=HHV_RANGE[1],
    )
    moisture: float = fraction(0.5, "Moisture as received, wet basis", le=MOST_MOISTURE)
    analysis_moisture: float | None = fraction(
        None,
        "Moisture of the sample that was analysed as received, if it differs from fuel.moisture",
        le=MOST_MOISTURE,
    )
    temperature: float = quantity(293.15, "K", "Temperature as received", ge=233.15, le=373.15)

    @property
    def analysis(self) -> FuelAnalysis:
        """The dry fuel, in the form that the library gives. The section's own figures are on its basis."""
        figures: dict[str, Any] = {name: getattr(self, name) for name in (*REPORTED_PARTS, "hhv")}
        return FuelAnalysis(
            self.name or "own analysis", **figures, basis=self.basis, moisture=self.analysis_moisture
        )

    @property
    def heating_values_given(self) -> list[str]:
        """The first of these sets the heating value. It is "hhv" unless only "lhv" is stated."""
        return list(self._given(*HEATING_VALUES)) or ["hhv"]

    @property
    def figures_follow_moisture(self) -> bool:
        """Whether the analysis and heating values are of the fuel at `moisture`, and so change with it."""
        return self.basis == "as-received" and not self._given("analysis_moisture")

    def echoes(self) -> list[str]:
        """The inputs that only say again what another one does."""
        repeated = [name for name in HEATING_VALUES if name != self.heating_values_given[0]]
        return [*repeated, "analysis_moisture"] if self.figures_follow_moisture else repeated

    def independent_values(self) -> dict[str, Any]:
        values = {name: value for name, value in self if name not in _OF_ONE_FUEL}
        if base := self._library_base():
            values["name"] = base.name
        return values | self._given("analysis_moisture", *_FIGURES)

    def warnings(self) -> list[str]:
        fuel = self.analysis
        doubts = [*self._heating_value_warnings(fuel), *fuel.chlorine_warnings()]
        if self.temperature < 273.15:
            doubts.append("fuel.temperature is below freezing, but the heat to melt its ice is left out.")
        return doubts

    def _heating_value_warnings(self, fuel: FuelAnalysis) -> list[str]:
        fractions, base = fuel.fractions, self._library_base()
        if self._given(*HEATING_VALUES):
            return fuel.heating_value_warnings(self.heating_values_given[0], self._reported_basis())
        if base:
            # Free of ash, the library's heating value already follows the ash.
            shift = correlated_hhv(fractions) / correlated_hhv(base.fractions) * base.hhv / fuel.hhv - 1
            if abs(shift) <= _STALE_HHV:
                return []
            return [
                f"fuel.hhv is still that of {base.name}, {self.hhv:.4g} MJ/kg, but the changed analysis "
                f"suggests about {self.hhv * (1 + shift):.3g} MJ/kg. Set fuel.hhv."
            ]
        return [
            f"fuel.hhv ({self.hhv:.4g} MJ/kg) comes from a correlation fitted for fuel.{part} from "
            f"{low:g} to {high:g} of the dry fuel, and this fuel has {fractions[part]:.4g}. "
            "Give a measured fuel.hhv."
            for part, (low, high) in HHV_CORRELATION_RANGE.items()
            if not low <= fractions[part] <= high
        ]

    def _reported_basis(self) -> Basis:
        return Basis(self.basis, self.analysis_moisture, self.ash)

    def _merge(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        """A new name or a new analysis is another fuel, which inherits nothing of the last one's figures."""
        gives = {name for name, value in later.items() if value is not None}
        dropped: tuple[str, ...] = ()
        if "name" in gives or gives.issuperset(_MAIN_ELEMENTS):
            dropped = _OF_ONE_FUEL
        else:
            earlier = earlier | self._restated(earlier, later)
            if gives.intersection(HEATING_VALUES):
                dropped = HEATING_VALUES
        if later.get("basis", "as-received") != "as-received":
            dropped += ("analysis_moisture",)
        return {name: value for name, value in earlier.items() if name not in dropped} | later

    def _restated(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, float]:
        """The earlier figures on the later layer's basis and moisture, so that the dry fuel stays the same.

        A layer with a new basis and no figures, or one that mends a faulty fuel, says how to read them.
        """
        figures = {name: earlier[name] for name in _FIGURES if earlier.get(name) is not None}
        basis = earlier.get("basis", "dry")
        if later.get("basis", basis) != basis:
            converts = any(later.get(name) is not None for name in _FIGURES)
        else:
            converts = basis == "as-received" and "moisture" in later and "analysis_moisture" not in later
        if not (figures and converts):
            return {}
        try:
            old = type(self)(**earlier)
        except InputError:
            return {}
        merged: dict[str, Any] = {"moisture": old.moisture} | earlier | later
        sample = merged.get("analysis_moisture")
        before = old._reported_basis()
        after = Basis(merged["basis"], merged["moisture"] if sample is None else sample, old.analysis.ash)
        if after.name == "as-received" and not 0 <= after.moisture <= MOST_MOISTURE:
            return {}  # refused with the other inputs
        return {name: after.from_dry(name, before.to_dry(name, x)) for name, x in figures.items()}

    def _derive(self) -> dict[str, Any]:
        base = self._library_base()
        given = self._given(*REPORTED_PARTS)
        missing = [f"fuel.{element}" for element in _MAIN_ELEMENTS if element not in given]
        if base is None and missing:
            raise InputError(f"A fuel with no fuel.name needs an analysis: give {', '.join(missing)}.")
        moisture = self._sample_moisture()
        inherited: dict[str, Any] = {}
        if base:
            library = Basis(self.basis, moisture, base.ash)
            inherited = {name: library.from_dry(name, getattr(base, name)) for name in REPORTED_PARTS}
        unchanged = base is not None and all(
            isclose(share, inherited[part], abs_tol=1e-9) for part, share in given.items()
        )
        if base and not missing and not unchanged:
            raise InputError(
                f'fuel.name = "{base.name}" is given together with a different analysis (fuel.carbon, '
                "fuel.hydrogen, fuel.oxygen). Remove either the name or the analysis."
            )
        heating = self._given(*HEATING_VALUES) or ({"hhv": library.from_dry("hhv", base.hhv)} if base else {})
        figures: dict[str, Any] = inherited | given | heating
        try:
            fuel = FuelAnalysis("", **figures, basis=self.basis, moisture=moisture)
        except InputError as error:
            kept = f" Figures not given are from {base.name}." if base else ""
            raise InputError(f"{error}{kept}") from None
        basis = Basis(self.basis, moisture, fuel.ash)
        return {
            "name": base.name if base and unchanged else None,
            "analysis_moisture": moisture,
            **{name: basis.from_dry(name, getattr(fuel, name)) for name in _FIGURES},
        }

    def _sample_moisture(self) -> float | None:
        if self.basis == "as-received":
            return self.moisture if self.analysis_moisture is None else self.analysis_moisture
        if self.analysis_moisture is not None:
            raise InputError(
                f'fuel.analysis_moisture is given, but fuel.basis is "{self.basis}". Remove it, or set '
                'fuel.basis = "as-received".'
            )
        return None

    def _given(self, *names: str) -> dict[str, float]:
        return {name: self._stated[name] for name in names if self._stated.get(name) is not None}

    def _library_base(self) -> FuelAnalysis | None:
        """The library fuel that supplies whatever is not stated."""
        has_analysis = len(self._given(*_MAIN_ELEMENTS)) == len(_MAIN_ELEMENTS)
        name = self._stated.get("name", None if has_analysis else _DEFAULT_FUEL)
        return library_fuel(name) if name else None
