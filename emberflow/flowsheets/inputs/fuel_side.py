"""Inputs of the sections that screen and dry a fuel, supply its oxidant and clean its gas."""

from emberflow.inputs import Section, choice, fraction, number, quantity


class Screen(Section):
    """Screen, which takes out what is too fine for the gasifier."""

    fines_fraction: float = fraction(0.15, "Share of the delivered fuel that is fines", ge=0.001, le=0.5)


class HotAirDrying(Section):
    """Hot-air dryer."""

    outlet_moisture: float = fraction(0.1, "Moisture of the dried fuel, wet basis", le=0.6)
    heat_loss: float = fraction(0.05, "Share of the air's heat lost through the walls", le=0.5)


class ShaftDrying(Section):
    """The top of an updraft gasifier, where the rising gas dries the fuel."""

    outlet_moisture: float = fraction(
        1 / 11, "Moisture that reaches the hot zones, wet basis", ge=0.01, le=0.6
    )
    solids_temperature: float = quantity(
        348.15, "K", "Temperature of the fuel that reaches the hot zones", ge=303.15, le=373.15
    )


class BandDrying(Section):
    """Band dryer, on air that engine coolant heats. The defaults are those of Brammer (2001)."""

    outlet_moisture: float = fraction(1 / 11, "Moisture after drying, wet basis", ge=0.01, le=0.6)
    air_temperature: float = quantity(
        323.15, "K", "Band dryer: temperature of the air from the radiator", ge=303.15, le=383.15
    )


class RotaryDrying(Section):
    """Rotary dryer, on engine exhaust and any burner's gas. The defaults are those of Brammer (2001)."""

    outlet_moisture: float = fraction(1 / 11, "Moisture after drying, wet basis", ge=0.01, le=0.6)
    max_inlet_temperature: float = quantity(
        573.15, "K", "Rotary dryer: hottest gas allowed in, held by mixing in air", ge=423.15, le=873.15
    )
    exhaust_temperature: float = quantity(
        383.15, "K", "Rotary dryer: temperature of the gas that leaves", ge=333.15, le=473.15
    )
    solids_temperature: float = quantity(
        348.15, "K", "Rotary dryer: temperature of the fuel that leaves", ge=303.15, le=373.15
    )
    heat_loss: float = fraction(
        0.08, "Rotary dryer: share of the entering heat that is lost, counted from water at 0 C", le=0.15
    )
    burner_excess_air_ratio: float = number(
        1.8, "Fines burner: air supplied over the stoichiometric air", ge=1.1, le=4
    )


class Regenerator(Section):
    """The two beds in which the reverse-flow gasifier's gas heats its oxidant."""

    mode: str = choice("approach", ("approach", "packing"), "Design by approach, or rate a given packing")
    approach: float = quantity(
        70,
        "K",
        "Inlet temperature of the gas minus outlet temperature of the oxidant",
        ge=5,
        le=500,
        difference=True,
    )
    packing_mass: float = quantity(6500, "kg", "Packing: mass of fireclay in one bed", ge=10, le=1e6)
    period: float = quantity(1 / 3, "h", "Packing: time between reversals", ge=0.01, le=5)
    particle_diameter: float = quantity(0.15, "m", "Packing: diameter of its spheres", ge=0.005, le=0.3)


class Oxygen(Section):
    """Oxygen plant, for the reverse-flow gasifier."""

    plant: str = choice(
        "none",
        ("none", "auto", "psa", "vsa"),
        "Kind of oxygen plant; auto is PSA up to 15 t a day and VSA above",
    )
    oxygen_fraction: float = fraction(
        0.4, "With an oxygen plant: O2 in the gasifier's oxidant, by moles", ge=0.215, le=0.85
    )


class Quench(Section):
    """Quench and scrubber."""

    outlet_temperature: float = quantity(
        313.15, "K", "Temperature of the gas to the engines", ge=283.15, le=353.15
    )
    water_fraction: float = fraction(
        0.05, "Mole fraction of water vapour in the gas to the engines", ge=0.001, le=0.3
    )


class Cleaning(Section):
    """Wet gas cleaning."""

    temperature: float = quantity(
        300, "K", "Temperature of the clean gas, or min_temperature if that is warmer", ge=230, le=400
    )
    min_temperature: float = quantity(
        278.15, "K", "Coldest gas allowed, against freezing (a guess)", ge=230, le=400
    )
    pressure_drop: float | None = quantity(None, "bar", "Pressure drop of the gas", ge=0, le=0.5)
