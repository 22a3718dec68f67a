"""Any one unit model as a section."""

from contextlib import suppress
from typing import Any

from idaes.models import unit_models as stock
from pyomo.core.base.units_container import UnitsError
from pyomo.environ import Var, units

from emberflow import costing, unit_models
from emberflow.flowsheets.assembly.quantities import part_of
from emberflow.flowsheets.assembly.section import PlantSection, quiet_failure
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.flowsheets.wiring.kinds import COMMON_KEYS, STOCK_UNITS
from emberflow.property_packages.conversion import convert

_GENERATORS = ("ExpanderTrain", "SteamTurbine", "DualFuelEngine", "LeanBurnEngine", "idaes.Turbine")
_USUAL = (
    "heat_duty",
    "work_mechanical",
    "area",
    "ratioP",
    "deltaP",
    "Cv",
    "efficiency_isentropic",
    "efficiency_pump",
)
_REPORTED_IN = ("kW", "K", "bar", "m^2", "m^3", "kg", "kg/s", "kWh", "h")


class SingleUnit(PlantSection):
    """Ours by the name of its class, or IDAES's as "idaes.Heater". Its ports are the unit's own.

    `options` are those of its class, with fluids by name. Any other key is a variable to fix.

    [sections]
    heater = { kind = "idaes.Heater", outlet.temperature = "500 K" }
    turbine = { kind = "idaes.Turbine", ratioP = 0.25, efficiency_isentropic = 0.8 }
    [streams]
    air = { to = "heater", mass_flow = "1 kg/s", pressure = "4 bar" }
    hot = "heater -> turbine"
    exhaust = "turbine ->"
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.GENERATES = self.stated["kind"] in _GENERATORS

    def build(self) -> None:
        unit = self._made()
        if hasattr(unit, "port_time") and len(self.points) < 2:
            raise self.error('a store stands in two points, as in at = ["charge", "discharge"].', "at")
        self.SETS_PRESSURE = hasattr(unit, "ratioP") or hasattr(unit, "pressure_ratio")
        for time, point in zip(("charge_time", "discharge_time"), self.points, strict=False):
            if hasattr(unit, "port_time"):
                self.spec.set(unit.component(time), point.duration)
        if self.stated["kind"] == "idaes.Valve":
            unit.Cv.unfix()  # IDAES fixes it at an arbitrary size
        settings = [key for key in self.stated if key not in (*COMMON_KEYS, *self.kind.keys)]
        for setting in settings:
            variable = part_of(unit, setting)
            if getattr(variable, "ctype", None) is not Var:
                raise self.error(
                    f"{self.stated['kind']} has no such variable. Allowed: {self._variables()}.", setting
                )
            self._fix(variable, setting)
        for name in {*_USUAL, *getattr(unit, "REPORTED", ()), "outlet.temperature"}.difference(settings):
            self.plant.record(part_of(unit, name), f"sections.{self.name}.{name}", False)

    def _made(self) -> Unit:
        name, options = self.stated["kind"], dict(self.stated.get("options", {}))
        model = (
            getattr(stock, name.removeprefix("idaes.")) if name in STOCK_UNITS else getattr(unit_models, name)
        )
        for key in [key for key in options if key.endswith("property_package")]:
            options[key] = self.fluid(f"options.{key}", options[key])
        if "Exchanger" in name or name == "Regenerator":
            for side in ("hot", "cold"):
                package = options.pop(f"{side}_property_package", None) or self.fluid()
                own = {f"{side}_side": {"property_package": package}}
                options |= own if name in STOCK_UNITS else {f"{side}_property_package": package}
        else:
            options.setdefault("property_package", self.fluid())
        try:
            with quiet_failure():
                return self.place(model(**options))
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            reason = " ".join(str(error).replace(f"{self.plant.fs.name}.", "").split()).rstrip(".")
            remedy = 'Check its options and its fluid, such as "gas", "humid_air", "steam" or "fuel".'
            raise self.error(f"{name} cannot be built in this way: {reason}. {remedy}") from None

    def _fix(self, variable: Var, setting: str) -> None:
        term, member = (
            self.term(setting),
            next(iter(variable.values())) if variable.is_indexed() else variable,
        )
        try:
            convert(term, units.get_units(member))
        except UnitsError:
            raise self.error(f"it takes {units.get_units(member)}, or one of that kind.", setting) from None
        self.spec.set(variable, term)
        self.plant.record(variable, f"sections.{self.name}.{setting}")

    def _variables(self) -> str:
        names = [x.local_name for x in self.unit.component_objects(Var, descend_into=False)]
        return ", ".join(
            [*(x for x in names if not x.startswith("_")), "or a port's, such as outlet.temperature"]
        )

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(method=costing.default_method(self.unit))

    def results(self) -> dict[str, Output]:
        outputs = {}
        for name in getattr(self.unit, "REPORTED", _USUAL):
            if (part := part_of(self.unit, name)) is not None and (not part.is_indexed() or 0 in part.keys()):  # noqa: SIM118
                term = part[0] if part.is_indexed() else part
                if (unit := _unit_for(term)) is not None:
                    outputs[f"{self.stem}_{name}"] = Output(term, unit)
        return outputs


def _unit_for(term: Term) -> str | None:
    for unit in ("", *_REPORTED_IN):
        with suppress(UnitsError):
            convert(term, pyomo_unit(unit))
            return unit
    return None
