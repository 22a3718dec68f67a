"""The Scaler of every Emberflow unit."""

from typing import Any

from idaes.core import StateBlockData
from idaes.core.scaling import CustomScalerBase
from pyomo.common.collections import ComponentMap
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Constraint, Var

from emberflow.property_packages.base import MaterialStateData
from emberflow.solver.evaluation import evaluate

_POWER_UNITS = {"W", "J/s", "kg*m**2/s**3"}
_PRESSURE_UNITS = {"Pa", "kg/m/s**2"}
_TYPICAL_SPECIFIC_HEAT = 1e4  # J/kg: a duty that is small for the unit's flow
_TYPICAL_PRESSURE = 1e5  # Pa
_TRICKLE = 1e-3  # of the unit's largest flow: the scale of a stream that is nearly dry


def nominal_values(unit: Any) -> ComponentMap:
    """A typical size for each variable of a unit that has starting values. It follows the plant's size."""
    blocks = list(unit.block_data_objects(descend_into=True))
    states = [block for block in blocks if isinstance(block, MaterialStateData)]
    largest_flow = max((abs(evaluate(state.flow_mass)) for state in states), default=0.0) or 1.0
    sizes = ComponentMap()
    for block in blocks:
        if isinstance(block, MaterialStateData):
            sizes.update(block.nominal_values(_TRICKLE * largest_flow))
            continue
        for variable in block.component_objects(Var, descend_into=False):
            if variable.is_reference():
                continue
            unit_name = str(next(iter(variable.values())).get_units()) if len(variable) else ""
            least = 1.0
            if unit_name in _POWER_UNITS:
                least = _TYPICAL_SPECIFIC_HEAT * largest_flow
            elif unit_name in _PRESSURE_UNITS:
                least = _TYPICAL_PRESSURE
            least = getattr(block, "least_sizes", {}).get(variable.local_name, least)
            sizes.update((member, max(abs(member.value or 0.0), least)) for member in variable.values())
    return sizes


class UnitScaler(CustomScalerBase):
    """Scales variables by their starting values and constraints by their largest scaled derivative.

    Set the inlets first. A unit with no starting values yet is given some.
    """

    def variable_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        if not model.has_starting_values:
            model.size_inlets()
            model.estimate()
        chosen = ComponentMap()
        for block in model.block_data_objects(descend_into=True):
            if isinstance(block, StateBlockData) and block.parent_component() in (submodel_scalers or {}):
                states = block.parent_component()
                self.call_submodel_scaler_method(
                    states, "variable_scaling_routine", submodel_scalers, overwrite
                )
                chosen.update((variable, True) for variable in block.component_data_objects(Var))
        for variable, size in nominal_values(model).items():
            self.set_variable_scaling_factor(
                variable, 1 / size, overwrite=overwrite and variable not in chosen
            )

    def constraint_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        for constraint in model.component_data_objects(Constraint, active=True):
            variables = list(identify_variables(constraint.body))
            slopes = differentiate(constraint.body, wrt_list=variables, mode=Modes.reverse_numeric)
            terms = [
                abs(slope) / (self.get_scaling_factor(variable) or 1.0)
                for variable, slope in zip(variables, slopes, strict=True)
                if not variable.fixed or self.get_scaling_factor(variable)
            ]
            self.set_constraint_scaling_factor(
                constraint, 1 / (max(terms, default=0) or 1), overwrite=overwrite
            )
