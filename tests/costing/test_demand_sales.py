"""The compressed, smoothed sales against the direct sum over every hour."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.environ import ConcreteModel, Var, units, value

from emberflow.costing import HourlyDemand
from emberflow.costing.demand import POWER_BANDS, compress, daily_heat_taken, daily_power_taken

pytestmark = pytest.mark.unit

TOLERANCE = 5e-4
SYNTHETIC = HourlyDemand.synthetic("power", 1).shape * 1600 * 4115 / 8760
NOISY = SYNTHETIC * np.random.default_rng(1).lognormal(0, 0.3, SYNTHETIC.shape)
# A works that is shut at weekends and at night.
WORKS = np.outer(np.arange(365) % 7 < 5, np.where((np.arange(24) >= 7) & (np.arange(24) < 19), 900.0, 40.0))


def window_model(demand):
    m = ConcreteModel()
    m.power = Var(initialize=1000, units=units.kW)
    m.start = Var(initialize=16, units=units.h)
    m.duration = Var(initialize=6, units=units.h)
    m.taken = daily_power_taken(m, demand, m.power, m.start, m.duration)
    return m


def taken(m, power, start, duration):
    m.power.value, m.start.value, m.duration.value = power, start, duration
    return value(m.taken)


def direct(profile, power, start, duration):
    hours = np.arange(48)
    overlap = np.clip(np.minimum(start + duration, hours + 1) - np.maximum(start, hours), 0, None)
    return np.minimum(power, profile).mean(axis=0)[hours % 24] @ overlap


PROFILES = {"synthetic": SYNTHETIC, "noisy": NOISY, "works": WORKS}
MODELS = {name: window_model(HourlyDemand(shape, 1.0 * units.kW)) for name, shape in PROFILES.items()}


@pytest.mark.parametrize("name", PROFILES)
def test_evening_sales_match_the_direct_sum(name):
    for power in [1, 100, 900, 4e5, *np.linspace(300, 2500, 23)]:
        expected = direct(PROFILES[name], power, 16, 6)
        assert taken(MODELS[name], power, 16, 6) == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize("name", ["synthetic", "noisy"])
@given(power=st.floats(50, 3000), start=st.floats(0, 24), duration=st.floats(3, 24))
def test_any_window_matches_the_direct_sum(name, power, start, duration):
    expected = direct(PROFILES[name], power, start, duration)
    assert taken(MODELS[name], power, start, duration) == pytest.approx(expected, rel=TOLERANCE)


def test_the_window_wraps_midnight():
    m = MODELS["synthetic"]
    assert taken(m, 700, 24, 5) == pytest.approx(taken(m, 700, 0, 5), rel=1e-6)
    assert taken(m, 700, 22, 6) == pytest.approx(taken(m, 700, 22, 2) + taken(m, 700, 0, 4), rel=1e-6)


def test_the_slope_on_the_hour_lies_between_those_of_its_two_sides():
    m = MODELS["synthetic"]
    taken(m, 5000, 16, 6)
    assert differentiate(m.taken, wrt=m.duration) == pytest.approx(SYNTHETIC[:, 21:23].mean(), rel=1e-4)


@pytest.mark.parametrize("level", [0, 500, 939, 1136, 1e6])
def test_flat_demand(level):
    m = window_model(HourlyDemand.flat(level * units.kW))
    assert taken(m, 939, 16, 6) == pytest.approx(6 * min(939, level), rel=TOLERANCE)


def test_heat_is_limited_by_each_days_total():
    demand = HourlyDemand.synthetic("heat", 2700 * units.kW)
    m = ConcreteModel()
    m.heat = Var(units=units.kWh)
    sold = daily_heat_taken(m, demand, m.heat)
    for heat in [1890, *np.linspace(15e3, 120e3, 36)]:
        m.heat.value = heat
        expected = np.minimum(heat, 2700 * demand.shape.sum(axis=1)).mean()
        assert value(sold) == pytest.approx(expected, rel=TOLERANCE)


def test_a_year_becomes_a_few_hundred_terms_with_the_same_energy():
    bands = [band for hour in range(24) for band in compress(NOISY[:, hour], POWER_BANDS)]
    assert len(bands) <= 300
    assert 365 * sum(band.share * band.level for band in bands) == pytest.approx(NOISY.sum())


def test_the_synthetic_year_has_the_published_total_and_an_evening_peak():
    assert SYNTHETIC.sum() == pytest.approx(1600 * 4115)
    assert SYNTHETIC.max() == pytest.approx(1300, rel=0.01)
    assert np.unravel_index(SYNTHETIC.argmax(), SYNTHETIC.shape) == (15, 18)


@pytest.mark.parametrize(
    "shape", [np.ones(24), np.ones((2, 23)), -np.ones((1, 24)), np.full((1, 24), np.nan)]
)
def test_a_bad_shape_is_refused(shape):
    with pytest.raises(ValueError, match="demand shape"):
        HourlyDemand(shape, units.kW)


@pytest.mark.parametrize(("carrier", "swing"), [("power", 0.15), ("heat", 0.7)])
def test_the_synthetic_year_is_one_cosine_that_peaks_in_mid_january(carrier, swing):
    days = HourlyDemand.synthetic(carrier, 1 * units.kW).shape.mean(axis=1)
    assert days == pytest.approx(1 + swing * np.cos(2 * np.pi * (np.arange(365) - 15) / 365))
