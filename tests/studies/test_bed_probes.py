import numpy as np
import pytest
from pytest import approx

from emberflow import InputError
from emberflow.studies.calibration.probes import Vessel, read_probes

pytestmark = pytest.mark.unit

# The fluid at 0.5 and 2 m and the medium at 0.5 m, after 30 and 60 minutes, in a bed of 2 m.
EXPECTED = [
    [0.5, 1, 0.5, 1, 0.5, 1],
    [0.5, 0.5, 2, 2, 0.5, 0.5],
    [0, 0, 0, 0, 1, 1],
    [100, 150, 25, 50, 75, 125],
]
WIDE = "30,100,25,75\n60,150,50,125\n"
LAYOUTS = {
    "long": "time [h],depth [m],fluid_temperature [degC],medium_temperature [degC]\n"
    "0.5,0.5,100,75\n0.5,2,25,\n1,0.5,150,125\n1,2,50,n/a\n",
    "labelled": "probe,share_of_length,time_min,temperature_degC\nwater,0.25,30,100\nwater,1,30,25\n"
    "paraffin,0.25,30,75\nwater,0.25,60,150\nwater,1,60,50\nparaffin,0.25,60,125\n",
    "heights": "Time (s),Height (cm),T air (K),T rock (°F)\n1800,150,373.15,167\n1800,0,298.15,\n"
    "3600,150,423.15,257\n3600,0,323.15,\n",
    "wide": "time [min],fluid 0.5 m [degC],fluid 2 m [degC],medium 0.5 m [degC]\n" + WIDE,
    "logger": "t_min,Tf1_500mm_C,T_outlet_C,Ts1_500mm_C\n" + WIDE,
    "brackets": "Minutes,Air (0.5 m) (°C),Air (2 m) (°C),Rock (0.5 m) (°C)\n" + WIDE,
    "shares": "Elapsed time in min,air x/L=0.25 [℃],air x/L=1 [℃],PCM x/L=0.25 [℃]\n" + WIDE,
    "unit row": "Rig 2\n\ntime,air 50 cm,air 200 cm,rock 50 cm\nmin,°C,°C,°C\n" + WIDE,
    "others": "time [min],air 0.5 m [C],air 2 m [C],rock 0.5 m [C],wall 0.5 m [C],air flow [kg/s],inlet [C]\n"
    "30,100,25,75,40,1,200\n60,150,50,125,60,1,200\n",
    "profiles": "depth [m],air 30 min [degC],air 1 h [degC],rock 30 min [degC],rock 1 h [degC]\n"
    "0.5,100,150,75,125\n2,25,50,,\n",
    "clock": "Time,air 0.5 m [C],air 2 m [C],rock 0.5 m [C]\n09:45:00,,,\n"
    "10:15:00,100,25,75\n10:45:00,150,50,125\n",
    "dates": "Timestamp,air 0.5 m [C],air 2 m [C],rock 0.5 m [C]\n2024-03-01 23:30,,,\n"
    "2024-03-02 00:00,100,25,75\n2024-03-02 00:30,150,50,125\n",
    "commas": "time [h];air 0,5 m [°C];air 2 m [°C];rock 0,5 m [°C]\n0,5;100,0;25;75\n1;150,0;50;125\n",
}


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "rig.csv").write_text(text, encoding="utf-8")
        return read_probes(tmp_path / "rig.csv", Vessel(2.0, 2.0))

    return from_text


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_readings(read, layout):
    found = read(LAYOUTS[layout])
    arrays = [found.times, found.depths, found.in_medium, found.temperatures - 273.15]
    assert np.array(arrays) == approx(np.array(EXPECTED))
    assert list(found.probes()) == [("fluid", 0.5), ("fluid", 2), ("medium", 0.5)]


def test_what_is_assumed_or_left_out_is_said(read):
    said = " ".join(read("time [h],z [m],T [K],wall [K]\n1,1,400,300\n").warnings)
    assert all(words in said for words in ("below the top", "taken as the fluid's", "not used: 'wall'"))
    assert not read(LAYOUTS["long"]).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,depth [m],air [K]\n1,1,400\n", '"time" needs a unit'),
        ("time [h],depth,air [K]\n1,1,400\n", '"depth" needs a unit'),
        ("time [h],depth [m],fluid_temperature\n1,1,400\n", '"fluid_temperature" needs a unit'),
        ("time [h],depth [m],air [degC]\n1,1,50\n2,1,-999\n", "row 3.*failed reading"),
        ("time [h],depth [m],air [K]\n1,50,400\n", "bed.height is 2 m"),
        ("time [h],depth [m],air [K]\n-1,1,400\n1,1,400\n", "start of the flow"),
        ("time [h],TC1 [K],TC2 [K]\n1,400,400\n", "both a time and a depth"),
        ("time [h],T_0_5m [K]\n1,400\n", "decimal point"),
        ("time,air 1 m [K]\n23:50:00,400\n00:10:00,400\n", "passes midnight"),
        ("time,air 1 m [K]\n10:15,400\n10:30,400\n", "elapsed time"),
    ],
)
def test_an_unclear_table_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
