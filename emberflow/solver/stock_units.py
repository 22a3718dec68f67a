"""Starting values for any IDAES unit, from its own Initializer, with no ipopt executable."""

import logging
from typing import Any

from pyomo.environ import Var

from emberflow.solver.plugin import embedded_ipopt


def initialize_stock_unit(unit: Any) -> bool:
    """Whether it succeeded. If not, as when the plant and not the inlets specifies it, nothing changes."""
    from idaes.core.util.exceptions import InitializationError

    if getattr(unit, "default_initializer", None) is None:
        return False
    saved = [(var, var.value, var.fixed) for var in unit.component_data_objects(Var)]
    quiet = logging.root.manager.disable
    # Each nested Initializer has a logger of its own, and a failure here is not yet the plant's.
    logging.disable(logging.WARNING)
    try:
        with embedded_ipopt():
            unit.default_initializer().initialize(unit)
    except (InitializationError, ArithmeticError, ValueError, RuntimeError):
        for var, number, fixed in saved:
            var.set_value(number, skip_validation=True)
            var.fixed = fixed
        return False
    finally:
        logging.disable(quiet)
    return True
