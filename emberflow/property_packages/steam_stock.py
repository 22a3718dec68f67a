"""What makes stock IDAES units start on steam, and refuse a state that IAPWS-IF97 does not cover."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from idaes.core import MomentumBalanceType, UnitModelBlockData
from idaes.core.initialization import InitializationStatus, InitializerBase
from idaes.core.util.exceptions import InitializationError

from emberflow.property_packages.base import MaterialStateBlock, MaterialStateScaler


def range_problems(model: Any) -> list[str]:
    """A sentence for each steam state in `model` that is outside the regions or its declared phase."""
    blocks = model.block_data_objects(active=True, descend_into=True)
    return _problems(block for block in blocks if hasattr(type(block), "out_of_range"))


def _problems(states: Iterable[Any]) -> list[str]:
    return [f"{state.name}: {problem}" for state in states if (problem := state.out_of_range())]


def _refuse(problems: list[str]) -> None:
    if problems:
        raise InitializationError(" ".join(problems))


def _refuse_given(states: Any) -> None:
    """Only a state that is fully given is judged: the others hold mere guesses."""
    _refuse(_problems(s for s in states.values() if s.enth_mass.fixed and s.pressure.fixed))


class SteamStateInitializer(InitializerBase):
    """Settles each state with no solver, and refuses a given one that is outside the regions."""

    def fix_initialization_states(self, model: Any) -> None:
        _refuse_given(model)
        for state in model.values():
            state.start_from_inlet()

    def precheck(self, model: Any) -> None:
        """Nothing is solved, so any degrees of freedom will do."""

    def initialization_routine(self, model: Any) -> None:
        for state in model.values():
            state.settle()

    def postcheck(self, model: Any, *_: Any, **__: Any) -> Any:
        self._update_summary(model, "status", InitializationStatus.Ok)
        return InitializationStatus.Ok


class SteamStateScaler(MaterialStateScaler):
    """Also scales the state's one equation."""

    def constraint_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        self.set_constraint_scaling_factor(model.enthalpy_equation, 1e-3, overwrite=overwrite)  # to MJ/kg


class SteamStateBlock(MaterialStateBlock):
    """Methods over all indices."""

    default_initializer = SteamStateInitializer
    default_scaler = SteamStateScaler

    def initialize(
        self, state_args: dict[str, Any] | None = None, hold_state: bool = False, **_: Any
    ) -> dict[Any, bool] | None:
        """The older IDAES route, which stock units still call."""
        _refuse_given(self)
        flags = super().initialize(state_args, hold_state)
        for state in self.values():
            state.settle()
        return flags


def stock_unit_of(state: Any) -> Any:
    """The unit that holds `state`, unless there is none or, like ours, it reports its own `limits`."""
    block = state.parent_block()
    while block is not None and not isinstance(block, UnitModelBlockData):
        block = block.parent_block()
    return None if hasattr(block, "limits") else block


class _ChecksRange:
    def postcheck(self, model: Any, *arguments: Any, **keywords: Any) -> Any:
        # Before IDAES's own check, which would say only that the solver failed.
        _refuse(range_problems(model))
        return super().postcheck(model, *arguments, **keywords)  # type: ignore[misc]


@cache
def _checking(initializer: type) -> type:
    if issubclass(initializer, _ChecksRange):
        return initializer
    return type(initializer.__name__, (_ChecksRange, initializer), {"__doc__": initializer.__doc__})


def adapt(unit: Any) -> None:
    """Fit a stock unit, while it is being built, to a pure fluid with a limited range."""
    unit.default_initializer = _checking(unit.default_initializer)
    basis = unit.config.get("energy_split_basis")
    if basis is None or unit.config.momentum_balance_type == MomentumBalanceType.none:
        return
    if basis.value().name == "equal_temperature":
        # The same thing in one phase; in wet steam equal temperatures would leave the enthalpies open.
        basis.set_value(type(basis.value()).equal_molar_enthalpy)
