"""Vapour packages that are not our ideal gas, for the tests of the gas-side units."""

from idaes.core import (
    Component,
    EnergyBalanceType,
    MaterialBalanceType,
    MaterialFlowBasis,
    PhysicalParameterBlock,
    StateBlock,
    StateBlockData,
    VaporPhase,
    declare_process_block_class,
)
from idaes.core.util.initialization import fix_state_vars
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties.state_definitions import FcTP
from idaes.models_extra.power_generation.properties.natural_gas_PR import EosType, get_prop
from pyomo.environ import Constraint, Var, log, units
from unit_harness import AIR, _refit

from emberflow.property_packages import GasProperties, species
from emberflow.property_packages.base import MaterialStateBlock, on_demand
from emberflow.property_packages.gas import GasPropertiesData, GasStateData

R = species.GAS_CONSTANT
# Air's residual Gibbs energy is R T times the sum of c (300 K / T)^i (p / 100 bar)^j; a fit to CoolProp.
SERIES = {
    (1, 1): 0.14669,
    (2, 1): -0.10686,
    (3, 1): -0.064571,
    (3, 2): 0.0096821,
    (6, 2): -0.0014081,
    (6, 3): 0.00072029,
}
PER_MOL = units.J / units.mol


def residual(weight, kelvin, pascal):
    return sum(weight(i, j) * c * (300 / kelvin) ** i * (pascal / 1e7) ** j for (i, j), c in SERIES.items())


@declare_process_block_class("RealGas")
class RealGasData(GasPropertiesData):
    """Real air as a subclass of our gas."""

    def build(self):
        super().build()
        self._state_block_class = RealGasState  # noqa: F821


@declare_process_block_class("RealGasState", block_class=MaterialStateBlock)
class RealGasStateData(GasStateData):
    def _residual(self, weight, temperature):
        return residual(weight, temperature / units.K, self.pressure / units.Pa)

    def enthalpy_flow_at(self, temperature):
        excess = R * temperature / units.K * self._residual(lambda i, _: i, temperature)
        return super().enthalpy_flow_at(temperature) + self.flow_mol * excess * PER_MOL

    def entropy_flow_at(self, temperature):
        excess = R * self._residual(lambda i, _: i - 1, temperature)
        return super().entropy_flow_at(temperature) + self.flow_mol * excess * PER_MOL / units.K

    @on_demand
    def _dens_mol(self):
        z = 1 + self._residual(lambda _, j: j, self.temperature)
        return self.pressure / (z * R * PER_MOL / units.K * self.temperature)


# Each property in SI, from kelvin and pascal
PLAIN = {
    "mw": (units.kg / units.mol, lambda t, p: sum(species.MOLAR_MASS[j] * y for j, y in AIR.items())),
    "enth_mol": (PER_MOL, lambda t, p: species.enthalpy(AIR, t) + R * t * residual(lambda i, _: i, t, p)),
    "entr_mol": (
        PER_MOL / units.K,
        lambda t, p: species.entropy(AIR, t) + R * (residual(lambda i, _: i - 1, t, p) - log(p / 1e5)),
    ),
    "cp_mol": (
        PER_MOL / units.K,
        lambda t, p: species.heat_capacity(AIR, t) - R * residual(lambda i, _: i * (i - 1), t, p),
    ),
    "dens_mol": (units.mol / units.m**3, lambda t, p: p / (R * t * (1 + residual(lambda _, j: j, t, p)))),
    "visc_d": (units.Pa * units.s, lambda t, p: species.viscosity(AIR, t)),
    "therm_cond": (units.W / units.m / units.K, lambda t, p: species.conductivity(AIR, t)),
}


@declare_process_block_class("PlainAir")
class PlainAirData(PhysicalParameterBlock):
    """Real air in the classic IDAES style: each property is a variable with an equation."""

    def build(self):
        super().build()
        self._state_block_class = PlainAirState  # noqa: F821
        self.Vap, self.air = VaporPhase(), Component()
        self.lacks = set()

    @classmethod
    def define_metadata(cls, obj):
        obj.add_default_units(
            {
                "time": units.s,
                "length": units.m,
                "mass": units.kg,
                "amount": units.mol,
                "temperature": units.K,
            }
        )
        obj.add_properties({name: {"method": None} for name in ("flow_mol", "temperature", "pressure")})


class _PlainAirBlock(StateBlock):
    def fix_initialization_states(self):
        fix_state_vars(self)


@declare_process_block_class("PlainAirState", block_class=_PlainAirBlock)
class PlainAirStateData(StateBlockData):
    def build(self):
        super().build()
        self.flow_mol = Var(initialize=1, units=units.mol / units.s)
        self.temperature = Var(initialize=300, bounds=(200, 1500), units=units.K)
        self.pressure = Var(initialize=1e5, bounds=(1e3, 3e7), units=units.Pa)
        for name, (unit, rule) in PLAIN.items():
            if name not in self.params.lacks:
                self.add_component(name, variable := Var(initialize=rule(300, 1e5), units=unit))
                found = rule(self.temperature / units.K, self.pressure / units.Pa)
                self.add_component(f"{name}_equation", Constraint(expr=variable == found * unit))

    def define_state_vars(self):
        return {"flow_mol": self.flow_mol, "temperature": self.temperature, "pressure": self.pressure}

    def get_material_flow_terms(self, phase, name):
        return self.flow_mol

    def get_enthalpy_flow_terms(self, phase):
        return self.flow_mol * self.enth_mol

    def get_material_flow_basis(self):
        return MaterialFlowBasis.molar

    def default_material_balance_type(self):
        return MaterialBalanceType.componentTotal

    def default_energy_balance_type(self):
        return EnergyBalanceType.enthalpyTotal


def _modular(kind):
    config = get_prop(list(AIR), ["Vap"], eos=EosType.IDEAL)
    config["state_bounds"]["pressure"] = (1e4, 1e5, 3e7, units.Pa)
    if kind == "FcTP":
        config["state_definition"] = FcTP
        config["state_bounds"]["flow_mol_comp"] = config["state_bounds"].pop("flow_mol")
    if kind == "other units":
        config["base_units"] |= {
            "amount": units.kmol,
            "time": units.min,
            "mass": units.tonne,
            "temperature": units.degR,
        }
    if kind == "no transport":
        vapour = config["phases"]["Vap"]
        config["phases"] = {"Vap": {k: v for k, v in vapour.items() if not k.startswith(("visc", "therm"))}}
    return GenericParameterBlock(**config)


def add_gas(fs, kind):
    """Add the package of that kind as `fs.gas`."""
    if kind == "ours":
        fs.gas = GasProperties(components=AIR)
    elif kind == "subclass":
        fs.gas = RealGas(components=AIR)  # noqa: F821
    elif kind == "plain":
        fs.gas = PlainAir()  # noqa: F821
    else:
        fs.gas = _modular(kind)
        _refit(fs.gas)
    return fs.gas
