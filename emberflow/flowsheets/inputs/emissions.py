"""The fossil CO2 of what a plant buys."""

from emberflow.inputs import Section, quantity

_DIESEL = 0.268  # kg/kWh of lower heating value, burnt; UK government conversion factors (DESNZ 2023)


class Emissions(Section):
    """Fossil CO2 for each kWh of power, or of a fuel's lower heating value. Supply chains are left out."""

    power: float = quantity(
        0.0,
        "kg/kWh",
        "Fossil CO2 of the power bought for charging: 0 for wind, 0.207 for the UK grid of 2023",
        ge=0,
        le=2,
    )
    diesel: float = quantity(
        _DIESEL, "kg/kWh", "Fossil CO2 of diesel; 0.331 with its supply chain", ge=0, le=2
    )
    gas: float | None = quantity(
        None,
        "kg/kWh",
        "Fossil CO2 of bought fuel gas; if not given, from its carbon, or 0 if it is made from wood",
        ge=0,
        le=2,
    )
    solid_fuel: float = quantity(0.0, "kg/kWh", "Fossil CO2 of solid fuel: 0 for biomass", ge=0, le=2)
