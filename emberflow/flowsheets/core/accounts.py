"""Mass, element, energy and exergy accounts, summed from the streams of a solved plant."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from types import MethodType
from typing import NamedTuple

from idaes.core import ControlVolume0DBlock
from pyomo.environ import Expression, units

from emberflow.flowsheets.core.types import Block, Port, Term, Unit, Valuation
from emberflow.inputs.units import J_PER_KWH
from emberflow.property_packages.base import MaterialStateData
from emberflow.property_packages.species import ATOMIC_MASS
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.unit_models import Limit
from emberflow.unit_models.base import EmberflowUnit, in_watts, state_of
from emberflow.unit_models.beds.quadrature import time_weights

# Our own choices, which cover the solver's tolerance and the rounding of smooth switches.
_EXERGY_SHARE, _EXERGY_PER_KG = 1e-6, 0.01  # of what crosses the unit's boundary; J/kg
# SI for each reported unit
_DRIFTING = {"mass_flow": 1.0, "temperature": 1.0, "pressure": 1e5, "enthalpy_flow": 1e3, "exergy_flow": 1e3}
_ASKED_OF_UNITS = (
    *("ports", "limits", "warnings", "electricity_in", "accumulation"),
    *("heat_source_temperature", "surroundings_temperature"),
)


@dataclass(frozen=True)
class Member:
    """A unit of a plant. It runs for `duration` in each cycle; `remedy` says what to change at its limits.

    It may be a table by limit name, in which "" serves the rest. Its limits are called `<name>.<limit>`.
    """

    unit: Unit
    label: str
    duration: Term
    remedy: str | Mapping[str, str]
    name: str
    _in_seconds: dict[int, tuple[Term, Term]] = field(default_factory=dict, compare=False)

    def own(self, limit: Limit) -> Limit:
        """One of the unit's limits, in the plant's words."""
        consequence, remedy = (
            f"{self.label}: {limit.consequence}",
            self.remedy_for(limit.name) or limit.remedy,
        )
        return replace(limit, name=f"{self.name}.{limit.name}", consequence=consequence, remedy=remedy)

    def remedy_for(self, limit: str) -> str:
        return (
            self.remedy if isinstance(self.remedy, str) else self.remedy.get(limit, self.remedy.get("", ""))
        )

    def duration_of(self, port: Port | None = None) -> Term:
        has_own = port is not None and hasattr(self.unit, "port_time")
        return self.unit.port_time(port) if has_own else self.duration

    def seconds(self, port: Port | None = None, value: Valuation = evaluate) -> Term:
        duration = self.duration_of(port)
        if id(duration) not in self._in_seconds:  # converting is slow
            self._in_seconds[id(duration)] = (duration, units.convert(duration, to_units=units.s))
        return value(self._in_seconds[id(duration)][1])


@dataclass
class Account:
    """What crosses a boundary in one cycle. Each list holds signed terms, positive inwards."""

    mass: list[float] = field(default_factory=list)
    elements: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    energy: list[float] = field(default_factory=list)
    exergy: list[float] = field(default_factory=list)
    heat: list[float] = field(default_factory=list)
    value: Valuation = field(default_factory=Evaluator)

    def add_port(self, member: Member, port: Port) -> None:
        value = self.value
        for time, weight in time_weights(times_of(port)).items():
            state = state_of(port, time)
            seconds = weight * member.seconds(port, value) * (1 if "inlet" in port.local_name else -1)
            self.mass.append(value(state.flow_mass) * seconds)
            self.energy.append(value(state.enthalpy_flow) * seconds)
            self.exergy.append(value(state.exergy_flow) * seconds)
            for element, flow in state.element_flow.items():
                self.elements[element].append(value(flow) * ATOMIC_MASS[element] * seconds)

    def add_work_and_heat(self, member: Member, dead_state: Term) -> None:
        unit, value = member.unit, self.value
        for time, weight in time_weights(unit.flowsheet().time).items():
            seconds = weight * member.seconds(value=value)
            work = value(unit.electricity_in(time)) * seconds
            heat = -value(unit.heat_loss[time]) * seconds if hasattr(unit, "heat_loss") else 0.0
            self.energy += [work, heat]
            self.exergy.append(work)
            self.heat.append(heat)
            ends = (unit.heat_source_temperature(time), unit.surroundings_temperature(time))
            if (source := next((end for end in ends if end is not None), None)) is not None:
                # Heat above ambient, or cold below it, brings exergy. What flows the other way is lost.
                carried = heat * (1 - value(dead_state) / value(source))
                self.exergy.append((carried + abs(carried)) / 2)
        energy, exergy = map(value, unit.accumulation())
        self.energy.append(-energy)
        self.exergy.append(-exergy)

    def terms(self) -> list[Term]:
        return [term for terms in self._lists() for term in terms]

    def with_terms(self, numbers: Iterable[float]) -> "Account":
        """The same account with these values for `terms`."""
        supply = iter(numbers)
        mass, energy, exergy, heat, *atoms = (list(islice(supply, len(terms))) for terms in self._lists())
        return Account(mass, dict(zip(self.elements, atoms, strict=True)), energy, exergy, heat)

    def _lists(self) -> list[list[float]]:
        return [self.mass, self.energy, self.exergy, self.heat, *self.elements.values()]

    def residuals(self) -> dict[str, float]:
        """What fails to balance, relative to what enters. What does not cross the boundary has none."""
        mass = sum(term for term in self.mass if term > 0)
        # Against exergy, because the formation enthalpy of a water flow would hide any error.
        energy = sum(abs(term) for term in self.exergy) / 2 + sum(map(abs, self.heat))
        residuals = {"energy": abs(sum(self.energy)) / energy} if energy else {}
        if not any(self.mass):
            return residuals
        mass = mass or -sum(self.mass)
        # A trace element is measured against a millionth of the whole, not against its own round-off.
        elements = [abs(sum(t)) / max(sum(map(abs, t)) / 2, 1e-6 * mass) for t in self.elements.values()]
        return {"mass": abs(sum(self.mass)) / mass, "elements": max(elements, default=0.0)} | residuals

    @property
    def exergy_kwh(self) -> float:
        """Exergy in less exergy out."""
        return sum(self.exergy) / J_PER_KWH


class ExergyAccount(NamedTuple):
    """What a unit destroys in a cycle, in J, and the most by which round-off can make that negative."""

    label: str
    destroyed: Term
    round_off: Term

    @classmethod
    def of(cls, label: str, account: Account) -> "ExergyAccount":
        exergy, mass = (sum(abs(term) for term in terms) for terms in (account.exergy, account.mass))
        return cls(label, sum(account.exergy), _EXERGY_SHARE * exergy + _EXERGY_PER_KG * mass)

    @property
    def creates_exergy(self) -> bool:
        return bool(self.destroyed < -self.round_off)


def times_of(port: Port) -> Block:
    """Those of its unit, unless that is a store whose `port_times` differ from port to port."""
    unit = port.parent_block()
    return unit.port_times(port) if hasattr(unit, "port_times") else unit.flowsheet().time


def has_accounts(port: Port) -> bool:
    """Whether a port is on one of our property packages, whose states share a datum."""
    first: Term = next(port.iter_vars(), None)
    return hasattr(first, "parent_block") and isinstance(first.parent_block(), MaterialStateData)


def equip(unit: Block) -> bool:
    """Give a stock unit, or a user's, what a plant asks of ours. True if the accounts can hold it.

    Its `work_mechanical` counts as electricity, and its control volume's heat as crossing the boundary.
    """
    has_power = hasattr(unit, "electricity_in")
    if not has_power and hasattr(unit, "work_mechanical"):
        unit.electricity_in = MethodType(_shaft_work, unit)
    volume = unit.component("control_volume")
    is_heated = isinstance(volume, ControlVolume0DBlock) and volume.component("heat") is not None
    if is_heated and not has_power and not hasattr(unit, "heat_loss"):
        unit.heat_loss = Expression(unit.flowsheet().time, rule=lambda _, t: -in_watts(volume.heat[t]))
        if not hasattr(unit, "heat_source_temperature"):
            unit.heat_source_temperature = MethodType(_outlet_temperature, unit)
    for name in _ASKED_OF_UNITS:
        if not hasattr(unit, name):
            setattr(unit, name, MethodType(getattr(EmberflowUnit, name), unit))
    ports = list(unit.ports())
    # IDAES's Feed and Product stand for the surroundings.
    return all(map(has_accounts, ports)) and (len(ports) > 1 or (has_power and hasattr(unit, "flowsheet")))


def _shaft_work(unit: Block, t: float = 0) -> Term:
    return in_watts(unit.work_mechanical[t])


def _outlet_temperature(unit: Block, t: float = 0) -> Term:
    return unit.control_volume.properties_out[t].temperature


def unit_account(member: Member, dead_state: Term, value: Valuation) -> Account:
    account = Account(value=value)
    for port in member.unit.ports():
        account.add_port(member, port)
    account.add_work_and_heat(member, dead_state)
    return account


def boundary_account(
    members: Iterable[Member],
    inner_ports: Container[Port],
    dead_state: Term,
    value: Valuation | None = None,
) -> Account:
    """The account of the whole plant: every port not in `inner_ports`, and all work and heat."""
    account = Account(value=value or Evaluator())
    for member in members:
        for port in member.unit.ports():
            if port not in inner_ports:
                account.add_port(member, port)
        account.add_work_and_heat(member, dead_state)
    return account


def describe_stream(port: Port, value: Evaluator) -> dict[str, tuple[float, str]]:
    """A stream's state as values with their units."""
    state = state_of(port)
    variables = state.define_state_vars()
    quantities = {
        "mass_flow": (value(state.flow_mass), "kg/s"),
        "temperature": (value(state.temperature), "K"),
    }
    if "pressure" in variables:
        quantities["pressure"] = (value(state.pressure) / 1e5, "bar")
    if state.component("vapor_frac") is not None:
        quantities["vapor_frac"] = (abs(round(value(state.vapor_frac), 9)), "")
    quantities["enthalpy_flow"] = (value(state.enthalpy_flow) / 1e3, "kW")
    quantities["exergy_flow"] = (value(state.exergy_flow) / 1e3, "kW")
    total = sum(flow.value for flow in state.flows())
    # Rounded, so that an absent species reads as zero and not as the solver's round-off.
    shares = {
        flow.index(): max(round(flow.value / total, 12), 0.0) if total else 0.0 for flow in state.flows()
    }
    if "flow_mol_comp" in variables:
        quantities |= {f"y_{name}": (share, "") for name, share in shares.items()}
    elif "moisture" in shares:
        quantities["moisture"] = (shares["moisture"], "")
    return quantities


def mean_state(port: Port, value: Evaluator) -> dict[str, tuple[float, str]]:
    """As `describe_stream`, with what drifts in time as its mean."""
    state, weights = describe_stream(port, value), time_weights(times_of(port))
    for key, size in _DRIFTING.items() if len(weights) > 1 else ():
        name = "flow_mass" if key == "mass_flow" else key
        mean = sum(weight * value(getattr(state_of(port, t), name)) for t, weight in weights.items())
        state[key] = (mean / size, state[key][1])
    return state


def condition_terms(port: Port) -> dict[str, tuple[Term, str]]:
    """The flow, temperature and pressure of `mean_state` as expressions, to read after each solve."""
    weights = time_weights(times_of(port))
    states = [(weight, state_of(port, t)) for t, weight in weights.items()] if len(weights) > 1 else []
    states = states or [(1.0, state_of(port))]
    read = {"mass_flow": ("flow_mass", "kg/s"), "temperature": ("temperature", "K")}
    if "pressure" in states[0][1].define_state_vars():
        read["pressure"] = ("pressure", "bar")
    return {
        key: (sum(weight * getattr(state, name) for weight, state in states) / _DRIFTING[key], unit)
        for key, (name, unit) in read.items()
    }
