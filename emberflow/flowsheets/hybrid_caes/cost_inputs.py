"""How the hybrid plant's equipment is priced."""

from emberflow.errors import InputError
from emberflow.flowsheets.common.economic_inputs import CapitalCosts, own_price
from emberflow.inputs import choice, flag


class Costs(CapitalCosts):
    """Capital costs in GBP of 2017. "published" selects the basis of Diyoke (2018)."""

    escalation: str = choice(
        "index", ("index", "published"), "How older prices reach 2017: by plant cost index, or as published"
    )

    air_store: str = choice(
        "stress",
        ("stress", "published-shell", "cavern"),
        "Air store: steel sized for its pressure, a 38 mm shell whatever the pressure, or a price per m^3",
    )
    tes: str = choice(
        "stress", ("stress", "published-shell"), "PCM tanks: sized for their pressure, or a 38 mm shell"
    )
    gasifier_and_engine: str = choice(
        "separate", ("separate", "published"), "Each on its own rating, or both on the engine's power"
    )
    cleaning: str = choice(
        "correlation", ("correlation", "published"), "Gas cleaning: its correlation, or the published sum"
    )
    exchangers: str = choice(
        "correlation", ("correlation", "published"), "Fixed cost of each exchanger: 28,000 USD, or 2,800"
    )
    include_syngas_store: bool = flag(True, "Pay for the syngas store")
    include_trim_coolers: bool = flag(True, "Pay for the trim coolers")

    compressor_price: float | None = own_price("GBP/kW", "Purchase price of compressors, on shaft power")
    expander_price: float | None = own_price("GBP/kW", "Purchase price of expanders, on electric power")
    gasifier_price: float | None = own_price("GBP/kW", "Purchase price of the gasifier, on fuel LHV input")
    engine_price: float | None = own_price("GBP/kW", "Purchase price of the engine, on electric power")
    syngas_store_price: float | None = own_price("GBP/m^3", "Purchase price of the syngas store")
    air_store_price: float | None = own_price("GBP/m^3", "Installed price of the air store, such as a cavern")
    tank_price: float | None = own_price("GBP/m^3", "Installed price of the hot-water tank")

    def check(self) -> None:
        for name in ("gasifier_price", "engine_price"):
            if getattr(self, name) is not None and self.gasifier_and_engine == "published":
                raise InputError(
                    f'costs.{name} has no effect while costs.gasifier_and_engine is "published", which '
                    'prices the two together. Set costs.gasifier_and_engine = "separate".'
                )
        if self.syngas_store_price is not None and not self.include_syngas_store:
            raise InputError(
                "costs.syngas_store_price has no effect while costs.include_syngas_store is false. "
                "Set it to true."
            )
