"""A made-up straw with 20 % moisture and 8 % ash, as a laboratory would report it on each basis."""

_DRY_MATTER = {
    "carbon": 0.46,
    "hydrogen": 0.06,
    "oxygen": 0.387,
    "nitrogen": 0.008,
    "sulfur": 0.001,
    "chlorine": 0.004,
    "hhv": 18.4,
    "lhv": 17.0902,  # 18.4 - 21.83 x 0.06
}
DRY = _DRY_MATTER | {"basis": "dry", "moisture": 0.2, "ash": 0.08}
DAF = {name: x / 0.92 for name, x in _DRY_MATTER.items()} | {"basis": "daf", "moisture": 0.2, "ash": 0.08}
AS_RECEIVED = {
    "basis": "as-received",
    "moisture": 0.2,
    "carbon": 0.368,
    "hydrogen": 0.048,
    "oxygen": 0.3096,
    "nitrogen": 0.0064,
    "sulfur": 0.0008,
    "chlorine": 0.0032,
    "ash": 0.064,
    "hhv": 14.72,
    "lhv": 13.18356,  # 0.8 x 17.0902 - 0.2 x 2.443
}
REPORTS = {"dry": DRY, "as-received": AS_RECEIVED, "daf": DAF}


def overrides(basis, *heating_values):
    """The report as a case's overrides, with only these heating values."""
    report = REPORTS[basis]
    shares = {f"fuel.{name}": x for name, x in report.items() if name not in ("hhv", "lhv")}
    return shares | {f"fuel.{name}": f"{report[name]!r} MJ/kg" for name in heating_values}
