"""How an investment is judged."""

from typing import Any, ClassVar

from emberflow.data import read_data
from emberflow.data.tax import DEPRECIATION, MACRS_CLASSES, TAX_LOSSES
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.money import MONEY_KEYS, Money
from emberflow.inputs import choice, count, fraction
from emberflow.inputs.fields import text

_FINANCE, _ANNUITY = read_data("costs")["finance"], read_data("module_costs")["finance"]
_DISCOUNTED = _FINANCE | {"overhead_fraction": 0.0, "plant_number": 1, "shifts": 0}
_BY_METHOD = {name: _ANNUITY[name] for name, x in _DISCOUNTED.items() if _ANNUITY.get(name, x) != x}
_TAX_ONLY = {
    "depreciation": "straight-line",
    "depreciation_period": None,
    "depreciation_deflator": "exact",
    "tax_losses": "credited",
}


class Finance(Money):
    """How the investment is judged. The defaults are those of Diyoke (2018)."""

    SHOWN: ClassVar[tuple[str, ...] | None] = (
        *MONEY_KEYS,
        *("discount_rate", "inflation", "tax_rate", "tax_losses", "lifetime", "construction_years"),
        *("depreciation", "depreciation_period", "depreciation_rate", "depreciation_deflator"),
        *("debt_fraction", "debt_interest", "debt_term", "maintenance_fraction"),
        *("replacement_interval", "replacement_fraction", "replaced_items", "grant", "capacity_factor"),
    )

    discount_rate: float = fraction(_FINANCE["discount_rate"], "Nominal discount rate, after tax")
    inflation: float = fraction(_FINANCE["inflation"], "Yearly rise of every price", ge=-0.1, le=0.5)
    tax_rate: float = fraction(_FINANCE["tax_rate"], "Tax on profit", le=0.9)
    tax_losses: str = choice(
        "credited",
        TAX_LOSSES,
        "A loss is set against the owner's other profits at once, or against the plant's own later ones",
    )
    lifetime: int = count(_FINANCE["lifetime"], "Years of operation", ge=1, le=100)
    construction_years: int = count(0, "Years over which the capital is spent, before operation", ge=0, le=20)
    depreciation: str = choice("straight-line", DEPRECIATION, "How the capital is written off against tax")
    depreciation_period: int | None = count(
        None, "Years of depreciation, or the MACRS class; if not given, the lifetime", ge=1, le=100
    )
    depreciation_rate: float | None = fraction(
        None, "Share of a declining balance that is written off each year; if not given, 2 over the period"
    )
    depreciation_deflator: str = choice(
        "exact",
        ("exact", "published"),
        "Real value of depreciation: divided by (1 + inflation) a year, or times (1 - inflation)",
    )
    debt_fraction: float = fraction(0.0, "Share of the investment that is borrowed")
    debt_interest: float = fraction(_FINANCE["debt_interest"], "Nominal interest on the loan; assumed")
    debt_term: int | None = count(None, "Years of level repayments; if not given, the lifetime", ge=1, le=100)
    maintenance_fraction: float | None = fraction(
        _FINANCE["maintenance_fraction"],
        "Yearly O&M as a share of the capital before any grant; if not given, each item's own share",
    )
    replacement_interval: int | None = count(None, "Years between replacements", ge=1, le=100)
    replacement_fraction: float | None = fraction(
        None, "Share of the capital, or of the replaced items, that each replacement costs", le=2
    )
    replaced_items: str | None = text("Rows of the capital table that are replaced, with commas between them")
    grant: float = fraction(0.0, "Share of the capital that a grant pays")
    capacity_factor: float = fraction(
        _FINANCE["capacity_factor"], "Share of the year's days on which the plant runs", ge=0.01
    )
    method: str = choice(
        "discounted",
        ("annuity", "discounted"),
        "A mean year's cost less heat sales, with the defaults of Brammer (2001), or the cost after tax",
    )
    overhead_fraction: float = fraction(0.0, "Yearly overheads over capital")
    shifts: int = count(0, "Crews on the payroll", ge=0, le=10)
    plant_number: int = count(
        1, "Number of this plant in its series, for the learning curve: 1 is the first built", ge=1, le=1000
    )
    learning_ratio: float = fraction(
        _ANNUITY["learning_ratio"], "Factor on capital for each doubling of the plant number", ge=0.5
    )

    def independent_values(self) -> dict[str, Any]:
        # A case file that spelt these out would pin them when its method is changed.
        following = _BY_METHOD if "method" in (self.SHOWN or ("method",)) else {}
        return {
            name: x
            for name, x in super().independent_values().items()
            if name in self._stated or name not in following
        }

    def _derive(self) -> dict[str, Any]:
        defaults = _BY_METHOD if self.method == "annuity" else {}
        return super()._derive() | {
            name: default for name, default in defaults.items() if name not in self._stated
        }

    def check(self) -> None:
        super().check()
        for name, unset in _TAX_ONLY.items() if self.method == "annuity" else ():
            if getattr(self, name) != unset:
                raise InputError(
                    f"finance.{name} = {getattr(self, name)!r} has no effect while finance.method is "
                    '"annuity", which has no tax. Leave it out, or set finance.method = "discounted".'
                )
        for name in ("depreciation_period", "debt_term"):
            if (getattr(self, name) or 0) > self.lifetime:
                raise InputError(
                    f"finance.{name} is {getattr(self, name)} years. "
                    f"It must not exceed finance.lifetime, which is {self.lifetime}."
                )
        self._check_depreciation()
        self._check_replacements()

    def _check_depreciation(self) -> None:
        if self.depreciation == "macrs" and self.depreciation_period not in MACRS_CLASSES:
            raise InputError(
                f'finance.depreciation is "macrs", and finance.depreciation_period is '
                f"{self.depreciation_period or 'not given'}. Allowed: {', '.join(map(str, MACRS_CLASSES))}."
            )
        if self.depreciation_rate is not None and self.depreciation != "declining-balance":
            raise InputError(
                f"finance.depreciation_rate = {self.depreciation_rate:g} has no effect while "
                f'finance.depreciation is "{self.depreciation}". Set it to "declining-balance".'
            )

    def _check_replacements(self) -> None:
        interval, sized = (
            self.replacement_interval,
            self.replacement_fraction is not None or self.replaced_items,
        )
        if (interval is None) == bool(sized):
            raise InputError(
                "A replacement needs finance.replacement_interval, and also finance.replacement_fraction or "
                f"finance.replaced_items. Give {'the interval' if sized else 'one of those two'} as well."
            )
        if interval is not None and interval >= self.lifetime:
            raise InputError(
                f"finance.replacement_interval is {interval} years, so nothing is replaced. "
                f"It must be below finance.lifetime, which is {self.lifetime}."
            )


class StaffedFinance(Finance):
    """How the investment is judged. The method sets the defaults; a value that is given holds under both."""

    SHOWN = None
