"""Starting values for any IDAES unit, from its own Initializer, with no ipopt executable."""

import logging
from contextlib import suppress
from typing import Any

from pyomo.network import Port

from emberflow.runtime.turns import my_turn
from emberflow.solver.checkpoint import Checkpoint
from emberflow.solver.plugin import embedded_ipopt


def initialize_stock_unit(unit: Any) -> None:
    """If its Initializer fails, as when the plant and not the inlets specifies it, outlet starts as inlet."""
    from idaes.core.util.initialization import propagate_state

    if _initializes(unit):
        return
    inlet, outlet = unit.component("inlet"), unit.component("outlet")
    if isinstance(inlet, Port) and isinstance(outlet, Port):
        with suppress(KeyError, TypeError, ValueError):  # the two are of different packages
            propagate_state(destination=outlet, source=inlet)
        _initializes(unit)


@my_turn()
def _initializes(unit: Any) -> bool:
    """A failure changes nothing."""
    from idaes.core.util.exceptions import InitializationError

    if getattr(unit, "default_initializer", None) is None:
        return False
    before = Checkpoint(unit)
    quiet = logging.root.manager.disable
    # Each nested Initializer has a logger of its own, and a failure here is not yet the plant's.
    logging.disable(logging.WARNING)
    try:
        with embedded_ipopt():
            unit.default_initializer().initialize(unit)
    # The inherited Initializer gives a TypeError for a unit that has no control volume.
    except (InitializationError, ArithmeticError, ValueError, RuntimeError, TypeError):
        before.restore()
        return False
    finally:
        logging.disable(quiet)
    return True
