"""What both bed units share: options, geometry, media and the gas that enters."""

from collections.abc import Callable, Iterable
from math import pi
from typing import Any, ClassVar, NamedTuple

from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import Bool, ConfigValue, In, PositiveInt
from pyomo.environ import Block, Constraint, Expression, RangeSet, Var, units

from emberflow.data.media import StorageMedium, library_medium
from emberflow.inputs.bed_grid import POINTS_PER_INTERVAL
from emberflow.property_packages.base import J_PER_KG, KG_PER_S, MOL_PER_S, fixed_var
from emberflow.property_packages.gas import is_ideal_gas
from emberflow.property_packages.liquids import HeatTransferLiquidPropertiesData
from emberflow.property_packages.real_air import is_real_air
from emberflow.property_packages.species import conductivity as gas_conductivity
from emberflow.property_packages.storage_media import MediumLaw, MeltingLaw, SensibleLaw
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.solver.smooth import positive
from emberflow.unit_models.base import in_kelvin
from emberflow.unit_models.beds.conduction import GAS_ANCHOR
from emberflow.unit_models.beds.correlations import FILMS, LEAST_FLOW, GasFlow, Packing, steel_capacity
from emberflow.unit_models.beds.liquid import LiquidFlow
from emberflow.unit_models.beds.quadrature import CELL_POINTS, CELL_WEIGHTS
from emberflow.unit_models.beds.sampled_gas import (
    add_samples,
    estimate_samples,
    needed_properties,
    sampled_gas,
)
from emberflow.unit_models.vapour import require_properties

MELTING_RANGE = 4.0  # K; melting range of a salt; a guess
PARTICLE_MODELS = ("lumped", "isothermal", "resolved")
_MICRO = 1e-6
_COEFFICIENT = units.W / units.m**2 / units.K
_HEAT_CAPACITY = J_PER_KG / units.K
_CONDUCTIVITY = units.W / units.m / units.K


class Point(NamedTuple):
    """A point of the grid: its layer, and the share of that layer which it stands for and lies below."""

    layer: int
    share: float
    depth: float


def _media(given: Any) -> tuple[StorageMedium, ...]:
    return tuple(map(library_medium, [given] if isinstance(given, str | StorageMedium) else given))


def _cells(given: Any) -> Any:
    return tuple(map(PositiveInt, given)) if isinstance(given, Iterable) else PositiveInt(given)


def with_bed_options(config: Any) -> Any:
    for name, default, domain, description in (
        ("media", "rock", _media, "Library name or StorageMedium, or one for each layer from the top"),
        ("cells", 10, _cells, "Cells in the whole bed, or in each layer"),
        ("particles", "lumped", In(PARTICLE_MODELS), "With an inner resistance, without, or in shells"),
        ("shells", 5, PositiveInt, "Shells in a resolved particle"),
        ("film", "wakao", In([*FILMS, "given"]), "Film correlation, or heat_transfer_coefficient"),
        ("pressure_loss", "ergun", In(["ergun", "given"]), "Ergun's equation, or pressure_loss_fraction"),
        ("has_end_losses", True, Bool, "Whether the two ends lose heat as the side does"),
        ("has_vessel_heat", False, Bool, "Whether a steel side of vessel_thickness holds heat"),
        ("has_capsule_heat", False, Bool, "Whether the capsules' steel walls hold heat"),
        ("has_axial_conduction", False, Bool, "Whether heat is conducted, dispersed and radiated along it"),
    ):
        config.declare(name, ConfigValue(default=default, domain=domain, description=description))
    return config


class BedBody:
    """Mixed into a unit. Points and layers are counted from the top, and shells from the centre."""

    SHARES: ClassVar[tuple[str, ...]] = ("void_fraction", "pressure_loss_fraction")
    NON_NEGATIVE: ClassVar[tuple[str, ...]] = (
        *("diameter", "particle_diameter", "capsule_wall", "wall_loss", "heat_transfer_coefficient"),
        *("time_scale", "charge_time", "discharge_time", "full_time", "empty_time", "vessel_thickness"),
    )

    def surroundings_temperature(self: Any, t: float = 0) -> Any:
        return self.ambient_temperature

    def bad_settings(self: Any) -> list[str]:
        problems: list[str] = super().bad_settings()  # type: ignore[misc]
        inlets = [
            state.temperature
            for t in self.flowsheet().time
            for port, state in self.port_states(t)
            if "inlet" in port.local_name
        ]
        given = [evaluate(in_kelvin(x)) for x in inlets if x.is_variable_type() and x.fixed]
        for number, layer in self.layer.items():
            if given and layer.medium.heat_capacity_series:
                least, most = self.law(number, evaluate).table()[1][[0, -1]]
                if min(given) < least:
                    problems.append(
                        f"its gas enters at {min(given):.0f} K, but the fitted heat capacity of "
                        f"{layer.medium.name} is negative below {least:.0f} K. Choose another medium."
                    )
                if max(given) > most:
                    problems.append(
                        f"its gas enters at {max(given):.0f} K, but the fitted heat capacity of "
                        f"{layer.medium.name} does not hold above {most:.0f} K. Choose another medium."
                    )
        return problems

    def _add_body(self: Any) -> None:
        config = self.config
        package = self._package("property_package")
        self.liquid = package.liquid if isinstance(package, HeatTransferLiquidPropertiesData) else None
        self.has_real_air = is_real_air(package)
        self.samples_gas = not (self.liquid or self.has_real_air or is_ideal_gas(package))
        if self.samples_gas:
            require_properties(self, "property_package", *needed_properties(config))
        if self.samples_gas and config.has_axial_conduction:
            raise ConfigurationError(f"{self.name} has axial conduction only with our own gases or liquids.")
        self.has_steel = config.has_vessel_heat or config.has_capsule_heat
        # A liquid wets the steel and holds it at its own temperature. In a gas it follows the particles.
        self.medium_has_steel = self.has_steel and not self.liquid
        self.layers = RangeSet(len(config.media))
        self.shell_count = config.shells if config.particles == "resolved" else 1
        # A given coefficient is the overall one, unless the particle's inside is modelled.
        lumped = config.particles == "lumped" and config.film != "given"
        self.has_inner_resistance = lumped or config.particles == "resolved"
        self._place_points()
        self.layer = Block(self.layers, rule=self._add_layer)
        self.diameter = Var(initialize=3, units=units.m, doc="Inner diameter of the vessel")
        self.void_fraction = fixed_var(0.4, None, "Typical of a random packing")
        self.particle_diameter = fixed_var(0.05, units.m, "Diameter of a particle or capsule")
        self.capsule_wall = fixed_var(0, units.m, "Wall of a capsule, which displaces medium")
        self.wall_loss = fixed_var(0, _COEFFICIENT, "Loss coefficient of the vessel")
        self.ambient_temperature = fixed_var(298.15, units.K, "Temperature outside the vessel")
        if config.has_vessel_heat:
            self.vessel_thickness = fixed_var(0.01, units.m, "Of the steel side")
        if config.film == "given":
            self.heat_transfer_coefficient = Var(initialize=50, units=_COEFFICIENT, doc="Gas to particle")
        if config.pressure_loss == "given":
            self.pressure_loss_fraction = fixed_var(0, None, "Pressure loss over inlet pressure")
        self.height = Expression(expr=sum(layer.height for layer in self.layer.values()), doc="Height")
        self.volume = Expression(expr=pi / 4 * self.diameter**2 * self.height, doc="Volume")
        self._add_packing()

    def _place_points(self: Any) -> None:
        cells, layers = self.config.cells, len(self.layers)
        self.layer_cells = cells if isinstance(cells, tuple) else (-(-cells // layers),) * layers
        if len(self.layer_cells) != layers:
            raise ConfigurationError(f"{self.name} has {layers} layers, but cells is {cells}.")
        self.points = [
            Point(layer, float(weight / count), float((cell + place) / count))
            for layer, count in enumerate(self.layer_cells, 1)
            for cell in range(count)
            for place, weight in zip(CELL_POINTS, CELL_WEIGHTS, strict=True)
        ]
        self.cell_count = len(self.points) // POINTS_PER_INTERVAL

    def _add_layer(self: Any, layer: Any, number: int) -> None:
        layer.medium = medium = self.config.media[number - 1]
        if self.has_inner_resistance and not medium.solid_conductivity > 0:
            raise ConfigurationError(f'Give {medium.name} a conductivity, or use particles="isothermal".')
        if self.config.has_axial_conduction and not medium.solid_conductivity > 0:
            raise ConfigurationError(f"Give {medium.name} a conductivity, for the conduction along the bed.")
        layer.height = Var(initialize=2, units=units.m, doc="Height of the layer")
        layer.density = fixed_var(medium.density, units.kg / units.m**3, "Density")
        layer.heat_capacity = fixed_var(medium.solid_heat_capacity, _HEAT_CAPACITY, "Solid, at 298.15 K")
        layer.conductivity = fixed_var(medium.solid_conductivity, _CONDUCTIVITY, "Of the solid")
        if medium.melts:
            layer.liquid_heat_capacity = fixed_var(medium.liquid_heat_capacity, _HEAT_CAPACITY, "Of the melt")
            ratio = medium.liquid_conductivity / medium.solid_conductivity if medium.solid_conductivity else 1
            layer.conductivity_ratio = fixed_var(ratio, None, "Of the melt over that of the solid")
            layer.latent_heat = fixed_var(medium.latent_heat, J_PER_KG, "Heat of melting")
            layer.melting_temperature = fixed_var(medium.melting_temperature, units.K, "Melting point")
            layer.melting_range = fixed_var(MELTING_RANGE, units.K, "Range over which it melts")

    def _add_packing(self: Any) -> None:
        diameter = self.diameter / units.m
        ends = pi / 2 * diameter**2 / (self.height / units.m) if self.config.has_end_losses else 0
        terms = Packing(
            pi / 4 * diameter**2,
            self.void_fraction,
            self.particle_diameter / units.m,
            (1 - 2 * self.capsule_wall / self.particle_diameter) ** 3,
            self.wall_loss / _COEFFICIENT * (pi * diameter + ends),
            self.ambient_temperature / units.K,
            self.heat_transfer_coefficient / _COEFFICIENT if self.config.film == "given" else None,
        )
        if self.has_steel:
            thickness = self.vessel_thickness / units.m if self.config.has_vessel_heat else 0
            capsules = (1 - terms.void_fraction) * (1 - terms.fill) if self.config.has_capsule_heat else 0
            terms = terms._replace(steel=steel_capacity(diameter, thickness, capsules))
        given = {name: term for name, term in terms._asdict().items() if term is not None}
        self.packing_term = Expression(list(given), initialize=given, doc="In SI, without units")
        for number, layer in self.layer.items():
            mass = self.packing().mass(self.law(number)) * layer.height / units.m * units.kg
            layer.mass = Expression(expr=mass, doc="Mass of medium")
        self.medium_mass = Expression(expr=sum(layer.mass for layer in self.layer.values()), doc="Medium")

    def _add_gas(self: Any, name: str, states: Any) -> None:
        """Add the Block `name`, which holds the terms of the GasFlow that enters as `states`."""
        if self.liquid:
            return
        if self.samples_gas:
            add_samples(self, name, states)
            return
        if self.config.has_axial_conduction and self.component("gas_conductivity") is None:
            first = states[self.flowsheet().time.first()]
            moles = {species: flow / MOL_PER_S for species, flow in first.flow_mol_comp.items()}
            self.gas_conductivity = Var(initialize=0.04, doc="Of the first gas at 500 K, in W/m/K")
            self.gas_mixture = Constraint(expr=self.gas_conductivity == gas_conductivity(moles, GAS_ANCHOR))

        def add_terms(block: Any, t: float) -> None:
            flows = {species: flow / MOL_PER_S for species, flow in states[t].flow_mol_comp.items()}
            gas = GasFlow.through(self.packing(), self.config.film, flows, states[t].pressure / units.Pa)
            gas = gas.as_real_air() if self.has_real_air else gas
            # As variables, or Pyomo's checks would walk the mixture rules again at every point of the grid.
            block.rules = [*(factor / _MICRO for factor in gas.viscosity_cubic), *gas.film_cubic]
            block.factor = Var(range(len(block.rules)), initialize=1, doc="Of viscosity, then of the film")
            block.fit = Constraint(block.factor.index_set(), rule=lambda b, k: b.factor[k] == b.rules[k])
            factors, split = list(block.factor.values()), len(gas.viscosity_cubic)
            viscosity = [_MICRO * factor for factor in factors[:split]]
            found = [*gas[:3], *viscosity, *factors[split:], *gas.enthalpy_series]
            found += [gas.steep] if self.has_real_air else []
            block.term = Expression(range(len(found)), initialize=dict(enumerate(found)))

        self.add_component(name, Block(self.flowsheet().time, rule=add_terms))

    def _inlets_of(self: Any, name: str) -> Any:
        """The states behind the terms "inlet_gas", "charge_gas" or "discharge_gas"."""
        return self.inlet_state if name == "inlet_gas" else self.component(name.replace("gas", "inlet_state"))

    def estimate_gas(self: Any, name: str) -> None:
        """Bring the terms `name` up to date with their inlet."""
        if self.liquid:
            return
        if self.samples_gas:
            self._estimate_span()
            estimate_samples(self.component(name), self._inlets_of(name))
            return
        read = Evaluator()
        for block in self.component(name).values():
            for factor, rule in zip(block.factor.values(), block.rules, strict=True):
                factor.set_value(read(rule))

    def gas(self: Any, name: str, t: float, read: Callable[[Any], Any] = lambda term: term) -> Any:
        """The GasFlow, SampledGas or LiquidFlow that enters."""
        if self.liquid:
            inlet = self._inlets_of(name)[t]
            flow, pressure = positive(inlet.flow_mass / KG_PER_S, LEAST_FLOW), inlet.pressure / units.Pa
            return self.still_liquid(read)._replace(mass_flow=read(flow), pressure=read(pressure))
        if self.samples_gas:
            return sampled_gas(self.component(name), self._inlets_of(name), t, read)
        terms = [read(term) for term in self.component(name)[t].term.values()]
        steep = terms.pop() if self.has_real_air else None
        film_end = 8 if self.config.film == "given" else 11
        return GasFlow(terms[0], terms[1], terms[2], terms[film_end:], terms[7:film_end], terms[3:7], steep)

    def still_liquid(self: Any, read: Callable[[Any], Any] = lambda term: term) -> LiquidFlow:
        return LiquidFlow(self.liquid, self.packing(read), self.config.film)

    def conducting_fluid(self: Any, read: Callable[[Any], Any] = lambda term: term) -> Any:
        """The fluid as `axial_conductance` takes it."""
        return self.liquid or read(self.gas_conductivity)

    def gap_below(self: Any, i: int) -> tuple[Any, Any]:
        """The distance from point i to the next one down, and the solid's conductivity there, in SI."""
        upper, lower = self.points[i : i + 2]
        above, below = self.layer[upper.layer], self.layer[lower.layer]
        if above is below:
            return (lower.depth - upper.depth) * above.height / units.m, above.conductivity / _CONDUCTIVITY
        distance = (1 - upper.depth) * above.height + lower.depth * below.height
        return distance / units.m, (above.conductivity + below.conductivity) / 2 / _CONDUCTIVITY

    def packing(self: Any, read: Callable[[Any], Any] = lambda term: term) -> Packing:
        """As expressions or, with `read=evaluate`, as numbers."""
        return Packing(**{name: read(term) for name, term in self.packing_term.items()})

    def law(self: Any, number: int, read: Callable[[Any], Any] = lambda term: term) -> MediumLaw:
        """The law of a layer's medium."""
        layer, medium = self.layer[number], self.layer[number].medium

        def bare(*variables: Any) -> list[Any]:
            return [read(variable / variable.get_units()) for variable in variables]

        density, capacity, conductivity = bare(layer.density, layer.heat_capacity, layer.conductivity)
        if not medium.melts:
            return SensibleLaw(density, capacity, conductivity, medium.heat_capacity_series)
        ratio = read(layer.conductivity_ratio)
        liquid, *melting = bare(
            layer.liquid_heat_capacity, layer.latent_heat, layer.melting_temperature, layer.melting_range
        )
        return MeltingLaw(density, capacity, conductivity, liquid, ratio * conductivity, *melting)

    def depths(self: Any) -> list[float]:
        """Of each point below the top, in m."""
        heights = [evaluate(layer.height) for layer in self.layer.values()]
        return [sum(heights[: p.layer - 1]) + p.depth * heights[p.layer - 1] for p in self.points]
