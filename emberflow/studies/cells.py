"""Headings and values as the cells of a CSV file."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def heading(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    # The apostrophe stops a spreadsheet from running the text as a formula.
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
