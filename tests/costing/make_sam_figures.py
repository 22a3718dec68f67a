"""Write sam_figures.json: NREL's System Advisor Model (Single Owner) on the projects of test_against_sam.py.

It needs only `pip install nrel-pysam`, which is too large for the test extra.
"""

import json
from importlib.metadata import version
from pathlib import Path

from PySAM import Singleowner

OUTPUT = 20e6  # kWh a year
BASE = {
    "capital": 30e6,
    "revenue": 4.6e6,
    "operating_cost": 1.1e6,
    "discount_rate": 0.09,
    "inflation": 0.025,
    "tax_rate": 0.28,
    "lifetime": 25,
    "depreciation_period": 25,
}
LOAN = {"debt_fraction": 0.6, "debt_interest": 0.055, "debt_term": 18}
PROJECTS = {
    "no debt": {},
    "straight line": LOAN | {"depreciation_period": 12},
    "declining balance": LOAN | {"depreciation": "declining-balance", "depreciation_period": 15},
    "18 % a year": LOAN | {"depreciation": "declining-balance", "depreciation_rate": 0.18},
    "MACRS 5": LOAN | {"depreciation": "macrs", "depreciation_period": 5},
    "MACRS 7": LOAN | {"depreciation": "macrs", "depreciation_period": 7},
    "MACRS 15": LOAN | {"depreciation": "macrs", "depreciation_period": 15},
    "replacements": LOAN | {"replacement": 0.9e6, "replacement_interval": 8},
    "a loss": LOAN | {"revenue": 2.9e6, "tax_rate": 0.4, "debt_fraction": 0.3},
}
MACRS_7 = [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46]  # per cent; IRS Publication 946, table A-1


def depreciation(project):
    """SAM's own schedule where it has one. Its straight lines start with half a year, and ours do not."""
    method, period = project.get("depreciation"), project["depreciation_period"]
    if method == "macrs" and period in (5, 15):
        return {f"depr_alloc_macrs_{period}_percent": 100}
    shares = MACRS_7 if method == "macrs" else [100 / period] * period
    if method == "declining-balance":
        shares, left = [], 100.0
        for _ in range(period - 1):
            shares.append(left * project.get("depreciation_rate", 2 / period))
            left -= shares[-1]
        shares.append(left)
    return {"depr_alloc_custom_percent": 100, "depr_custom_schedule": shares}


def run(project):
    model = Singleowner.default("CustomGenerationProfileSingleOwner")
    # Switch off every incentive, fee, reserve and further cost.
    ours = (
        "depr_alloc",
        "depr_bonus_fed",
        "depr_bonus_sta",
        "itc_",
        "ptc_",
        "om_",
        "equip",
        "cost_",
        "months_",
    )
    for group in model.export().values():
        for name, given in group.items():
            if name.startswith(ours) and not name.endswith(("freq", "term")):
                model.value(name, [0] if isinstance(given, tuple) else 0)
    life, growth = project["lifetime"], 1 + project["inflation"]
    interval = project.get("replacement_interval", life)
    costs = [
        (project["operating_cost"] + project.get("replacement", 0) * (year % interval == 0 and year < life))
        * growth**year
        for year in range(1, life + 1)
    ]
    settings = {
        "gen": [OUTPUT / 8760] * 8760,
        "system_capacity": OUTPUT / 8760,
        "system_use_lifetime_output": 0,
        "degradation": [0],
        "analysis_period": life,
        "total_installed_cost": project["capital"],
        "inflation_rate": 100 * project["inflation"],
        "real_discount_rate": 100 * ((1 + project["discount_rate"]) / growth - 1),
        "federal_tax_rate": [100 * project["tax_rate"]],
        "state_tax_rate": [0],
        "debt_option": 0,
        "payment_option": 0,
        "debt_percent": 100 * project.get("debt_fraction", 0),
        "term_int_rate": 100 * project.get("debt_interest", 0),
        "term_tenor": project.get("debt_term", life),
        "ppa_soln_mode": 1,
        # SAM takes prices of year 1, and Emberflow those of year 0.
        "ppa_price_input": [project["revenue"] / OUTPUT * growth],
        "ppa_escalation": 100 * project["inflation"],
        "om_fixed": costs,
        **dict.fromkeys(
            ("property_tax_rate", "insurance_rate", "salvage_percentage", "reserves_interest"), 0
        ),
        **dict.fromkeys(("construction_financing_cost", "dscr_reserve_months", "loan_moratorium"), 0),
        **depreciation(project),
    }
    for name, setting in settings.items():
        model.value(name, setting)
    model.execute()
    found = model.Outputs
    return {
        "npv": found.project_return_aftertax_npv,
        "equity_irr": found.project_return_aftertax_irr / 100,
        "lcoe_real": found.lcoe_real / 100,
        "min_debt_cover": found.min_dscr if "debt_term" in project else None,
    }


if __name__ == "__main__":
    rows = {name: {"project": BASE | own, "sam": run(BASE | own)} for name, own in PROJECTS.items()}
    document = {"nrel-pysam": version("nrel-pysam"), "output": OUTPUT, "projects": rows}
    Path(__file__).with_name("sam_figures.json").write_text(json.dumps(document, indent=1) + "\n")
