"""The Pyomo expression of a formula in a plant's wiring."""

import ast
import operator
from difflib import get_close_matches
from typing import TYPE_CHECKING

from pyomo import environ
from pyomo.core.base.units_container import UnitsError
from pyomo.environ import Expression, Var, units
from pyomo.network import Port

from emberflow.data.money_basis import MoneyBasis, currency_of, in_currency
from emberflow.errors import InputError
from emberflow.flowsheets.assembly.points import Point
from emberflow.flowsheets.core.types import Block, Term
from emberflow.flowsheets.outputs import pyomo_unit
from emberflow.flowsheets.wiring.formulas import parse
from emberflow.flowsheets.wiring.rated_points import share_key
from emberflow.flowsheets.wiring.settings import Tables
from emberflow.inputs.kinds import Dimensioned, Origin
from emberflow.inputs.units import convert as convert_number
from emberflow.inputs.units import fixed_unit, split_quantity
from emberflow.property_packages.conversion import convert
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import state_of

if TYPE_CHECKING:
    from emberflow.flowsheets.assembly.assembly import Assembly

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_OF_STREAMS = {"mass_flow": "flow_mass", "molar_flow": "flow_mol"} | {
    name: name for name in ("temperature", "pressure", "enthalpy_flow", "exergy_flow", "lhv_flow")
}


def part_of(block: Block, path: str) -> Var | Expression | None:
    """The variable or expression at a dotted path, such as `outlet.temperature`. A number picks a member."""
    found = block
    for name in path.split("."):
        if isinstance(found, Port):
            found = found.vars.get(name)
        elif found is not None and found.is_indexed():
            key = int(name) if name.isdecimal() else name
            found = next((found[index] for index in (key, (0, key)) if index in found.keys()), None)  # noqa: SIM118
        else:
            found = getattr(found, "component", lambda _: None)(name)
        if found is None:
            return None
    return found if getattr(found, "ctype", None) in (Var, Expression) else None


class Quantities:
    """A name is an input, a result, `<stream>.<quantity>` or `<section>.<variable of its unit>`."""

    def __init__(self, plant: "Assembly") -> None:
        self._plant = plant

    def input(self, key: str, point: Point | None = None) -> Term:
        """In a rated point, its share of the input."""
        spec = self._plant.spec
        return spec[key] * spec[share_key(point.name, key)] if point and key in point.given else spec[key]

    def formula(self, text: str, place: str, point: Point | None = None, inputs_only: bool = False) -> Term:
        """`place` is the formula's dotted key in the wiring, for errors."""
        try:
            formula = parse(text)
            terms = [self._named(name, point, inputs_only) for name in formula.names]
            return _built(formula.tree, terms, self._plant.spec.money)
        except ArithmeticError:
            raise self._plant.blueprint.error(place, "it divides by zero, or is too large.") from None
        except (InputError, UnitsError, TypeError, ValueError) as error:
            reason = error if isinstance(error, InputError) else f"its terms do not fit together. {error}"
            raise self._plant.blueprint.error(place, str(reason)) from None

    def _named(self, name: str, point: Point | None, inputs_only: bool) -> Term:
        plant = self._plant
        if name in plant.spec and plant.spec.is_continuous(name):
            return self.input(name, point)
        known = list(plant.spec.keys())
        if not inputs_only:
            if (found := self._of_model(name)) is not None:
                return found[0] if found.is_indexed() and 0 in found.keys() else found  # noqa: SIM118
            if name in plant.results:
                return plant.results[name].expression
            known += [*plant.results, *(f"{x}.{quantity}" for x in plant.streams for quantity in _OF_STREAMS)]
        if name in plant.spec:
            raise InputError(f"{name} is not set, or is no number that a solver can vary.")
        nearest = get_close_matches(name, known, n=1, cutoff=0)
        what = "input, and a setting can name only those" if inputs_only else "input, result or variable"
        raise InputError(f"{name} is no {what}. The nearest is {''.join(nearest)}.")

    def _of_model(self, name: str) -> Term | None:
        plant = self._plant
        stream, _, quantity = name.rpartition(".")
        if stream in plant.streams and quantity in _OF_STREAMS:
            return getattr(state_of(plant.streams[stream]), _OF_STREAMS[quantity], None)
        owners = [section for section in plant.sections.values() if name.startswith(f"{section.name}.")]
        parts = (part_of(x.unit, name.removeprefix(f"{x.name}.")) for x in owners if x.unit is not None)
        return next((part for part in parts if part is not None), None)


def _built(node: ast.expr, terms: list[Term], money: MoneyBasis) -> Term:
    if isinstance(node, ast.Name):
        return terms[int(node.id[1:])]
    if isinstance(node, ast.Constant):
        return _constant(node.value, money)
    if isinstance(node, ast.UnaryOp):
        term = _built(node.operand, terms, money)
        return -term if isinstance(node.op, ast.USub) else term
    if isinstance(node, ast.Call):
        function, term = ast.unparse(node.func), _built(node.args[0], terms, money)
        return getattr(environ, function)(term if function == "sqrt" else convert(term, units.dimensionless))
    assert isinstance(node, ast.BinOp)
    left, right = _built(node.left, terms, money), _built(node.right, terms, money)
    if isinstance(node.op, ast.Pow):
        return left ** (right if isinstance(right, float) else convert(right, units.dimensionless))
    if isinstance(node.op, ast.Add | ast.Sub):
        right = convert(right, units.get_units(left))
    return _OPERATORS[type(node.op)](left, right)


def _constant(typed: object, money: MoneyBasis) -> Term:
    number, unit = split_quantity(typed) if isinstance(typed, str) else (float(str(typed)), "")
    if not unit:
        return number
    fixed = fixed_unit(unit)
    if currency_of(fixed):
        price = Dimensioned(unit=in_currency(fixed, money.currency)).read(typed, Origin(money=money))
        return float(price) * pyomo_unit(fixed, money)
    return convert_number(number, unit, fixed) * pyomo_unit(fixed, money)


def number_of(text: str, inputs: Tables, unit: str) -> float | None:
    """The present value of a formula in inputs, with no model. None if it has none in that unit."""
    formula, given, money = parse(text), inputs.flatten(), inputs.money() or MoneyBasis()
    try:
        terms = [given[name].value * pyomo_unit(given[name].unit, money) for name in formula.names]
        return float(evaluate(convert(_built(formula.tree, terms, money), pyomo_unit(unit, money))))
    except (KeyError, InputError, UnitsError, ArithmeticError, TypeError, ValueError):
        return None  # building the plant says why
