import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emberflow.errors import InputError
from emberflow.inputs import Section, count, flag, fraction, quantity
from emberflow.inputs.kinds import Count, Dimensioned, Fraction, Origin

pytestmark = pytest.mark.unit

PSI = 0.45359237 * 9.80665 / 0.0254**2 / 1e5  # bar, by definition


def read(typed, unit, **settings):
    return Dimensioned(unit=unit, **settings).read(typed, Origin(exchange_rates={"EUR": 0.8}))


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        ("450kW", "kW", 450),
        ("0.45 MW", "kW", 450),
        ("4.5e5 W", "kW", 450),
        ("450 KW", "kW", 450),
        ("0,45 MWe", "kW", 450),
        ("1 234\u00a0kW", "kW", 1234),
        ("1,234.5 kW", "kW", 1234.5),
        ("25 degC", "K", 298.15),
        ("25°C", "K", 298.15),
        ("25 Deg C", "K", 298.15),
        ("77 DEG. F", "K", 298.15),
        ("25 Degrees Celsius", "K", 298.15),
        ("25 ºC", "K", 298.15),
        ("25 ℃", "K", 298.15),
        ("25 C", "K", 298.15),
        ("25 degrees Celsius", "K", 298.15),
        ("\u221240 °F", "K", 233.15),
        ("1000 psi", "bar", 1000 * PSI),
        ("1000 psia", "bar", 1000 * PSI),
        ("3.5 MPa", "bar", 35),
        ("980 mbar", "bar", 0.98),
        ("12 p/kWh", "GBP/kWh", 0.12),
        ("£120/MWh", "GBP/kWh", 0.12),
        ("120 £ per MWh", "GBP/kWh", 0.12),
        ("100 €/MWh", "GBP/kWh", 0.08),
        ("2 k£", "GBP", 2000),
        ("900 GBP/m³", "GBP/L", 0.9),
        ("0.05 GBP/kg", "GBP/t", 50),
        ("5 m3", "m^3", 5),
        ("500 L", "m^3", 0.5),
        ("3.6 t/h", "kg/s", 1),
        ("2 kg s-1", "kg/s", 2),
        ("90 min", "h", 1.5),
        ("5 kWh/kg", "MJ/kg", 18),
        ("7 W/(m²·K)", "W/m^2/K", 7),
        ("7 W/m2°C", "W/m^2/K", 7),
        ("1.2 kJ/kg K", "J/kg/K", 1200),
    ],
)
def test_any_unit_of_the_dimension(typed, unit, expected):
    assert read(typed, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("typed", ["10 degC", "10 K", "18 degF"])
def test_a_temperature_difference_has_no_offset(typed):
    assert read(typed, "K", difference=True) == 10


@pytest.mark.parametrize("typed", ["3.301E-01", "3,301e-1"])
def test_the_digits_before_an_exponent_are_never_grouped(typed):
    assert Fraction().read(typed, Origin()) == 0.3301


def test_conversion_error_does_not_cross_a_bound():
    assert read("-20 degC", "K", ge=253.15) == 253.15


@pytest.mark.parametrize(
    ("typed", "unit", "reason"),
    [
        (450, "kW", 'as in "450 kW"'),
        ("450", "kW", 'as in "450 kW"'),
        (True, "kW", "not a number"),
        (math.nan, "kW", "finite"),
        ("inf kW", "kW", "number"),
        ("1e999 kW", "kW", "finite"),
        ("1e308 GW", "kW", "out of range"),
        ("1,234 kW", "kW", "1234 or 1.234"),
        ("450 kWh", "kW", "cannot be converted"),
        ("450 bananas", "kW", "not a known unit"),
        ("9**9**9 kW", "kW", "not a unit"),
        ("2 * 3 kW", "kW", "not a unit"),
        ("2 kW**9**9**9", "kW", "not a unit"),
        ("35 barg", "bar", "absolute"),
        ("35 bar(g)", "bar", "absolute"),
        ("500 psig", "bar", "absolute"),
        ("50 GBP/ton", "GBP/t", "more than one meaning"),
        ("4 GBP/gallon", "GBP/L", "more than one meaning"),
        ("$1/L", "GBP/L", "no exchange rate for USD"),
        ([450, "kW"], "kW", "single value"),
    ],
)
def test_refusals_give_the_reason(typed, unit, reason):
    with pytest.raises(InputError, match=reason):
        read(typed, unit)


@given(st.floats(-200, 2000))
def test_fahrenheit_follows_its_definition(degrees):
    assert read(f"{degrees!r} degF", "K") == pytest.approx((degrees + 459.67) / 1.8, rel=1e-12)


@given(st.lists(st.sampled_from([*"kWmC°/*^()-19%£_ ", "degC", "dB", "EUR", "nan", "delta_"]), max_size=6))
def test_odd_units_give_a_number_or_a_message(pieces):
    for unit in ("K", "kW", "GBP/kWh"):
        try:
            value = read("3 " + "".join(pieces), unit)
        except InputError:
            continue
        assert math.isfinite(value)


def test_fractions_and_counts():
    share, stages = Fraction(ge=0, le=1), Count(ge=2, le=6)
    assert [share.read(typed, Origin()) for typed in (0.7, "0.7", "70 %", "70%", "0,7")] == [0.7] * 5
    assert [stages.read(typed, Origin()) for typed in (3, "3", 3.0)] == [3] * 3
    with pytest.raises(InputError, match='write "70 %"'):
        share.read(70, Origin())
    for typed in (2.5, True, "3 kW", 7, 10**400):
        with pytest.raises(InputError):
            stages.read(typed, Origin())


class Pump(Section):
    power: float = quantity(3, "kW", "Power", gt=0)
    outlet: float | None = quantity(None, "K", "Outlet")
    share: float = fraction(0.5, "Share")
    stages: int = count(2, "Stages")
    spare: bool = flag(False, "Spare")


def test_code_builds_a_section_in_fixed_units():
    flat = Pump(power=5).flatten()
    assert (flat["power"].value, flat["power"].unit, flat["power"].low) == (5.0, "kW", 0)
    assert [key for key, entry in flat.items() if entry.continuous] == ["power", "share"]
    with pytest.raises(InputError, match=r"power = -1.*out of range"):
        Pump(power=-1)


def test_usual_units_do_not_load_pint():
    code = (
        "import sys; from emberflow.inputs.common_sections import Ambient;"
        "Ambient(temperature='20 degC', pressure='1 bar'); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
