"""The results of an investment that are found after the solve, with their units."""

RETURNS = {"irr": "", "payback": "year", "equity_irr": "", "min_debt_cover": ""}
