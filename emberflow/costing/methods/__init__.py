"""Costing methods for `UnitModelCostingBlock`, by kind of equipment.

Each gives its block an installed `capital_cost`, or says in `basis` what pays for the unit. Rates are read
at the first time point. A `price` (money per unit of size, with Pyomo units) replaces the item's
correlation. `indirect` is the factor from installed to total plant cost.
"""
