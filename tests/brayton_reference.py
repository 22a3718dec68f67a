"""The store of examples/pumped-thermal.toml, marched from cycle to cycle in plain numpy.

Both this and Emberflow assume: argon as an ideal gas; constant isentropic, motor and generator efficiencies;
coolers with no pressure loss; plug flow through spheres with Wakao's film and an inner resistance of d/10k;
Ergun's pressure loss; no conduction along a bed and no heat held by its gas or vessel; a wall loss spread
along the bed, with 4 idle hours after each flow; and machines that see a bed's mean outlet, not its drift.

They differ in method and data. This has finite cells and explicit steps, reads the JANAF table itself where
Emberflow has a fit, and takes argon's viscosity from Sutherland's law
(White, Viscous Fluid Flow; not checked against the source).
"""

import numpy as np

GAS_CONSTANT = 8.314462 / 0.039948  # J/kg/K
CP, EXPONENT, PRANDTL = 2.5 * GAS_CONSTANT, 0.4, 2 / 3
AMBIENT, COOLED, LOW_PRESSURE = 298.15, 308.15, 2e5
COMPRESSOR, TURBINE, MOTOR, GENERATOR = 0.9, 0.92, 0.99, 0.97
CHARGE_RATIO, DISCHARGE_RATIO = 10, 7
FLOWING, IDLE = 8 * 3600, 4 * 3600
DENSITY, CONDUCTIVITY, VOIDS, PARTICLE, WALL = 5240, 11, 0.4, 0.03, 0.2
CELLS, STEPS = 200, 300

# Fe2O3 in NIST-JANAF (Chase, 1998), in K and J/kg/K.
JANAF_KELVIN = np.array([100, 200, 298.15, 400, 500, 600, 700, 800, 900])
JANAF_CP = np.array([31.497, 76.567, 103.763, 120.123, 131.796, 141.168, 149.729, 158.218, 166.49]) / 0.159688
_KELVIN = np.arange(100.0, 901.0, 5)
_ENTHALPY = np.append(0, np.cumsum(5 * np.interp(_KELVIN[1:] - 2.5, JANAF_KELVIN, JANAF_CP)))


class Bed:
    def __init__(self, volume, aspect_ratio, top, bottom):
        diameter = (4 * volume / np.pi / aspect_ratio) ** (1 / 3)
        self.area, self.height = np.pi / 4 * diameter**2, aspect_ratio * diameter
        self.cell_mass = volume * (1 - VOIDS) * DENSITY / CELLS
        self.cell_surface = volume * 6 * (1 - VOIDS) / PARTICLE / CELLS
        self.cell_wall = WALL * (np.pi * diameter * self.height + 2 * self.area) / CELLS
        self.enthalpy = np.interp(
            np.interp(np.arange(CELLS), [0, CELLS / 2], [top, bottom]), _KELVIN, _ENTHALPY
        )

    def blow(self, flow, inlet, pressure):
        """One flow and the rest after it. Gives the mean outlet and pressure loss, and flips the cells."""
        flux, outlet, loss = flow / self.area, 0.0, 0.0
        for _ in range(STEPS):
            solid = np.interp(self.enthalpy, _ENTHALPY, _KELVIN)
            viscosity = 2.125e-5 * (solid / 273) ** 1.5 * (273 + 144) / (solid + 144)
            reynolds = flux * PARTICLE / viscosity
            film = (2 + 1.1 * reynolds**0.6 * PRANDTL ** (1 / 3)) * viscosity * CP / PRANDTL / PARTICLE
            kept = np.exp(-self.cell_surface / (1 / film + PARTICLE / 10 / CONDUCTIVITY) / (flow * CP))
            decay = np.cumprod(kept)
            gas = np.append(inlet, decay * (inlet + np.cumsum((1 - kept) * solid / decay)))
            heat = flow * CP * (gas[:-1] - gas[1:]) - self.cell_wall * (solid - AMBIENT)
            self.enthalpy += heat * FLOWING / STEPS / self.cell_mass
            friction = (1.75 + 150 * (1 - VOIDS) / reynolds) * (1 - VOIDS) / VOIDS**3 / PARTICLE
            loss += (friction * gas[1:]).mean() * flux**2 * GAS_CONSTANT / pressure * self.height / STEPS
            outlet += gas[-1] / STEPS
        solid = np.interp(self.enthalpy, _ENTHALPY, _KELVIN)
        self.enthalpy = (self.enthalpy - self.cell_wall * (solid - AMBIENT) * IDLE / self.cell_mass)[::-1]
        return outlet, loss


def _compressed(inlet, ratio):
    return inlet * (1 + (ratio**EXPONENT - 1) / COMPRESSOR)


def _expanded(inlet, ratio):
    return inlet * (1 - TURBINE * (1 - ratio**-EXPONENT))


def round_trips(megawatts, cycles):
    """The round trip of each cycle. Where a loop closes, it takes the value of the cycle before."""
    hot, cold = Bed(40 * megawatts, 1, 800, COOLED), Bed(70 * megawatts, 0.5, 140, COOLED)
    suction, cold_loss, trips = COOLED, 0.0, []
    for _ in range(cycles):
        top, high = _compressed(suction, CHARGE_RATIO), CHARGE_RATIO * LOW_PRESSURE
        work = CP * (top - suction) / MOTOR
        flow = 1e6 * megawatts / work
        spent, loss = hot.blow(flow, top, high)
        cooled = min(spent, COOLED)
        chilled = _expanded(cooled, (high - loss) / (LOW_PRESSURE + cold_loss))
        suction, cold_loss = cold.blow(flow, chilled, LOW_PRESSURE)
        taken = work - GENERATOR * CP * (cooled - chilled)

        cold_gas, loss = cold.blow(flow, COOLED, LOW_PRESSURE)
        boosted, high = _compressed(cold_gas, DISCHARGE_RATIO), DISCHARGE_RATIO * (LOW_PRESSURE - loss)
        hot_gas, loss = hot.blow(flow, min(boosted, COOLED), high)
        expanded = _expanded(hot_gas, (high - loss) / LOW_PRESSURE)
        assert expanded > COOLED
        trips.append(CP * (GENERATOR * (hot_gas - expanded) - (boosted - cold_gas) / MOTOR) / taken)
    return trips
