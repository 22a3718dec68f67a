"""Single unit models in a case file, against hand calculations for air and water."""

import pytest

import emberflow

FEED = 'feed = { to = "unit", mass_flow = "1 kg/s", pressure = "4 bar", temperature = "300 K" }\n'
THROUGH = FEED + 'out = "unit ->"'
TWO_SIDES = """
hot = { to = "unit.hot_side", mass_flow = "1 kg/s", temperature = "320 K" }
cold = { to = "unit.cold_side", mass_flow = "1 kg/s", temperature = "300 K" }
out = "unit.cold_side ->"
cooled = "unit.hot_side ->"
"""
TWO_FEEDS = """
cold = { to = "unit.inlet_1", mass_flow = "1 kg/s", temperature = "300 K" }
hot = { to = "unit.inlet_2", mass_flow = "1 kg/s", temperature = "320 K" }
out = "unit ->"
"""
COMPRESSED, EXPANDED = 300 + 300 * (2 ** (2 / 7) - 1) / 0.8, 300 - 300 * (1 - 0.5 ** (2 / 7)) * 0.8
UA = 'area = "10 m^2", {}heat_transfer_coefficient = "100.5 W/m^2/K"'  # one transfer unit


@pytest.mark.parametrize(
    ("kind", "settings", "streams", "kelvin"),
    [
        ("idaes.Heater", 'heat_duty = "10.05 kW"', THROUGH, 310),
        ("ElectricHeater", 'heat_duty = "10.05 kW"', THROUGH, 310),
        ("idaes.Compressor", "ratioP = 2, efficiency_isentropic = 0.8", THROUGH, COMPRESSED),
        ("idaes.Turbine", "ratioP = 0.5, efficiency_isentropic = 0.8", THROUGH, EXPANDED),
        ("idaes.Pump", 'fluid = "water", deltaP = "2 bar", efficiency_pump = 0.8', THROUGH, 300),
        ("idaes.PressureChanger", 'deltaP = "-1 bar"', THROUGH, 300),
        ("idaes.Valve", 'deltaP = "-1 bar"', THROUGH, 300),
        ("Throttle", "ratioP = 0.5", THROUGH, 300),
        ("idaes.HeatExchanger", UA.format("overall_"), TWO_SIDES, 310),
        ("idaes.HeatExchangerNTU", UA.format("") + ", effectiveness = 0.5", TWO_SIDES, 310),
        ("idaes.Mixer", "cost = false", TWO_FEEDS, 310),
        (
            "idaes.Separator",
            "split_fraction.outlet_1 = 0.3",
            FEED + 'out = "unit.outlet_1 ->"\nrest = "unit.outlet_2 ->"',
            300,
        ),
    ],
    ids=lambda entry: str(entry)[:20],
)
def test_a_unit_by_its_class_gives_the_expected_temperature(kind, settings, streams, kelvin, tmp_path):
    text = f'[sections]\nunit = {{ kind = "{kind}", {settings} }}\n[streams]\n{streams}'
    (path := tmp_path / "unit.toml").write_text(text)
    assert emberflow.run(path).streams["out"]["temperature"].value == pytest.approx(kelvin, abs=0.5)


def test_rated_equipment_equals_its_design_and_is_costed_once(tmp_path):
    def solved(*points):
        text = "[points]\n" + "".join(f'{point} = "8 h"\n' for point in points) + "[sections]\n"
        text += 'charge = { kind = "exchanger", at = "charge", effectiveness = 0.7 }\n'
        text += 'discharge = { kind = "exchanger", at = "discharge", rates = "charge" }\n' * (len(points) - 1)
        text += "[streams]\n"
        for x in points:
            for side, kelvin in (("hot", 500), ("cold", 300)):
                state = f'mass_flow = "1 kg/s", temperature = "{kelvin} K"'
                text += f'{x}_{side} = {{ to = "{x}.{side}", {state} }}\n'
                text += f'{x}_{side}_out = "{x}.{side} ->"\n'
        (path := tmp_path / "rated.toml").write_text(text)
        return emberflow.run(path)

    alone, both = solved("charge"), solved("charge", "discharge")
    designed = alone.streams["charge_cold_out"]["temperature"].value
    assert both.streams["discharge_cold_out"]["temperature"].value == pytest.approx(designed)
    assert both.results["capital_cost"].value == pytest.approx(alone.results["capital_cost"].value)


def test_a_plant_with_no_generator_pays_for_what_it_draws_in_both_points(tmp_path):
    def npv(first, second):
        text = f"""
            [points]
            charge = "8 h"
            discharge = "8 h"
            [sections]
            a = {{ kind = "ElectricHeater", at = "charge", heat_duty = "{first} kW", cost = false }}
            b = {{ kind = "ElectricHeater", at = "discharge", heat_duty = "{second} kW", cost = false }}
            [streams]
            a_in = {{ to = "a", mass_flow = "1 kg/s" }}
            b_in = {{ to = "b", mass_flow = "1 kg/s" }}
            a_out = "a ->"
            b_out = "b ->"
        """
        (path := tmp_path / "two.toml").write_text(text)
        return emberflow.run(path).results["npv"].value

    assert npv(10, 90) == pytest.approx(npv(90, 10))
